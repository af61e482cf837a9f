"""A plan acted out from the typed rows, one true batch at a time."""

from collections import Counter, defaultdict

import pytest

from engine.simulation.ages import ages_of
from tests.properties.reference.facts import OFFER, SLOT, key_of, keyed

CENTRE, OUTLET = "distribution_centre", "outlet"
NOISE = 1e-3


def replay(facts, case, plan):
    """Fail if goods are sent or sold out of date, or come from nowhere. Return how much expires."""
    aged, sites = ages_of(case.network, plan), case.network.sites

    def moves(*ends):
        return _rows(sites.under(aged.moves.take(sites.joins(aged.moves, *ends)), ends))

    arriving, leaving = _on_hand(facts), defaultdict(Counter)
    lanes = keyed(facts["Truck lanes"], ("processing_point", CENTRE, "period"))
    dispatched = Counter()
    for row in moves("processing_point", CENTRE):
        arrival = row["period"] + lanes[key_of(row, ("processing_point", CENTRE, "period"))].get("transit_time", 0)
        assert arrival <= row["batch"]
        dispatched[*key_of(row, SLOT), row["batch"]] += row["quantity"]
        arriving[row["product"], row[CENTRE], arrival][row["batch"]] += row["quantity"]
    _assert_equal(dispatched, _accepted(facts, plan))

    lanes = keyed(facts["Delivery lanes"], ("product", CENTRE, OUTLET, "period"))
    outlets = keyed(facts["Outlets"], ("product", OUTLET, "period"))
    for row in moves(CENTRE, OUTLET):
        arrival = row["period"] + lanes[key_of(row, ("product", CENTRE, OUTLET, "period"))].get("transit_time", 0)
        there = row["product"], row[OUTLET], arrival
        assert row["batch"] - arrival + 1 >= max(outlets[there].get("minimum_life", 0), 1)
        leaving[key_of(row, ("product", CENTRE, "period"))][row["batch"]] += row["quantity"]
        arriving[there][row["batch"]] += row["quantity"]

    kept = defaultdict(Counter)
    for site in (CENTRE, OUTLET):
        for row in _rows(sites.under(aged.stock.take(sites.are(site)[aged.stock["site"]]), [site])):
            assert row["period"] < row["batch"]
            kept[key_of(row, ("product", site, "period"))][row["batch"]] += row["quantity"]
    expired, short = (_by_site(facts, frame) for frame in (plan.expired, plan.shortages))

    def given_out(key):
        """Of each batch, what was at the site and is neither kept, spoilt nor expired."""
        product, site, period = key
        shelf = kept[product, site, period - 1] + arriving[key]
        decay = 1 + facts.products[product].get("spoilage_rate", 0)
        shelf.subtract({batch: decay * quantity for batch, quantity in kept[key].items()})
        shelf[period] -= expired[key]
        return shelf

    for key in keyed(facts["Centres"], ("product", CENTRE, "period")):
        _assert_equal(given_out(key), leaving[key])
    for key in outlets:
        sold = given_out(key)
        assert all(batch >= key[-1] and quantity > -NOISE for batch, quantity in sold.items())
        assert sold.total() + short[key] == pytest.approx(plan.served * facts.demand.get(key, 0), abs=NOISE)
    return expired.total()


def _rows(table):
    """With names, and with periods and batches counted from 1."""
    for row in range(len(table)):
        counted = {"period": int(table["period"][row]) + 1, "batch": float(table["use_by"][row]) + 1}
        if table["quantity"][row] > 0:
            yield table.label(row) | counted | {"quantity": float(table["quantity"][row])}


def _by_site(facts, frame):
    return Counter({(row.product, row.site, facts.number[row.period]): row.quantity for row in frame.itertuples()})


def _on_hand(facts):
    goods = defaultdict(Counter)
    opening = [
        dict(product=row["product"], site=row[site], quantity=row["opening_stock"])
        for sheet, site in (("Centres", CENTRE), ("Outlets", OUTLET))
        for row in facts[sheet]
        if "opening_stock" in row
    ]
    for row in opening + facts["Stock"]:
        product, period = row["product"], row.get("arrives", 1)
        goods[product, row["site"], period][facts.batch(product, period, row.get("life_left"))] += row["quantity"]
    return goods


def _accepted(facts, plan):
    accepted = Counter()
    for slot, point in facts.points.items():
        accepted[*slot, facts.batch(slot[0], 1)] += point.get("opening_stock", 0)
    orders = [row | {"period": facts.number[row["period"]]} for row in plan.orders.to_dict("records")]
    for row in orders + facts["Open orders"]:
        slot, offer = key_of(row, SLOT), facts.offers.get(key_of(row, OFFER), {})
        batch = facts.batch(row["product"], row["period"], row.get("life_left", offer.get("shelf_life")))
        accepted[*slot, batch] += facts.kept(slot, offer) * row["quantity"]
    return accepted


def _assert_equal(ours, theirs):
    keys = ours.keys() | theirs.keys()
    assert {key: ours[key] for key in keys} == pytest.approx({key: theirs[key] for key in keys}, abs=NOISE)
