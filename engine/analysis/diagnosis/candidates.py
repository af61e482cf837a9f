"""The network with all that a change could open up: offers that cannot be used, missing rows, and more time."""

from dataclasses import replace

import numpy as np

from engine.case import schema
from engine.case.case import Case
from engine.case.network import Network, build_network
from engine.case.network.batches import batch_of
from engine.case.network.lanes import LANE, arriving, on_loops, reached_from
from engine.case.network.sites import CENTRE, ENDS, OUTLET
from engine.case.network.supply import allowed_by
from engine.case.table import MISSING, Array, Table, spans

_LONGER_LIFE = 7
"""The most periods by which a Shelf life is tried longer, unless the route itself takes more."""


def widened(case: Case) -> Network:
    """The case's network with every typed offer and lane, barred or not, and `missing` rows where a link is absent.

    Rows are added for an offer that no point handles, and for the lanes of `_missing_lanes`.
    """
    network, expanded = case.network, case.expanded
    lanes = (
        build_network(expanded, case.settings, with_barred=True).lanes
        if network.closures.sites.any()
        else network.lanes
    )
    wanted = {schema.PROCESSING: expanded[schema.OFFERS.name], **_missing_lanes(case, lanes)}
    opened = {sheet.name: _with_rows(expanded[sheet.name], rows) for sheet, rows in wanted.items()}
    wide = build_network({**expanded, **opened}, case.settings, with_barred=True)
    # Price breaks can stand in the way of a plan only through a limit on spend.
    has_budget = np.isfinite(network.contracts["maximum_spend"]).any()
    return replace(
        wide,
        nodes=wide.nodes.assign(
            missing=wide.nodes["handles"] & ~network.nodes["handles"], life_asked=wide.nodes["minimum_life"]
        ),
        lanes=wide.lanes.assign(missing=lanes.find(wide.lanes) == MISSING),
        freight=wide.freight.assign(missing=network.freight.find(wide.freight) == MISSING),
        offers=_with_decisions(wide.offers, case),
        contracts=network.contracts,
        breaks=wide.breaks.take(np.full(len(wide.breaks), has_budget)),
    )


def _missing_lanes(case: Case, lanes: Table) -> dict[schema.Sheet, Table]:
    """In the paper's chain, lanes for a point or centre with no truck lane and for an outlet in need with no delivery
    lane. In any other network, lanes from the sites that buy a product to each such outlet, and from each point with
    no way out, as far as they make no loop.
    """
    network, trucks = case.network, case.expanded[schema.TRUCK_LANES.name]
    outlets = network.outlets
    if network.has_four_stages and network.names[CENTRE] and not len(case.expanded[schema.LANES.name]):
        every_lane = Table.grid(network.names, trucks.keys)
        linked = [np.isin(every_lane.code((end, "period")), trucks.code((end, "period"))) for end in trucks.keys[:2]]
        cut_off = network.sites.as_sheet(schema.OUTLETS, _cut_off(network, lanes))
        outlet, centre = cut_off.join(Table.grid(network.names, (CENTRE,)), ())
        return {
            schema.TRUCK_LANES: every_lane.take(~(linked[0] & linked[1])),
            schema.DELIVERY_LANES: cut_off.take(outlet).assign(**{CENTRE: centre}),
        }
    bought = Table.distinct(network.names, ("site", "product"), [case.sheet(schema.OFFERS), network.receipts])
    can_be = np.zeros((len(network.products), len(network.sites.names)), dtype=bool)
    can_be[bought["product"], bought["site"]] = True
    for product, sites in enumerate(can_be):
        sites |= reached_from(sites, lanes.take(lanes["product"] == product))
    cut_off = _cut_off(network, lanes.take(can_be[lanes["product"], lanes["origin"]]))
    bought = bought.take(~network.sites.are(OUTLET)[bought["site"]])
    stranded = ~np.isin(bought["site"], lanes["origin"])
    new = []
    for origins, ends in ((bought, cut_off), (bought.take(stranded), outlets.take(outlets["demand"] > 0))):
        origin, end = origins.join(ends, ("product",))
        new.append(ends.take(end).assign(origin=origins["site"][origin], destination=ends["site"][end]))
    added = Table.distinct(network.names, LANE, new)
    old = lanes.take(lanes["sheet"] != schema.LANES.name)
    is_free = ~on_loops(Table.stacked([added, lanes], LANE))[: len(added)] & ~np.isin(added.code(ENDS), old.code(ENDS))
    return {schema.LANES: network.sites.as_sheet(schema.LANES, added.take(is_free))}


def _cut_off(network: Network, lanes: Table) -> Table:
    """The outlets in need that neither an offer nor one of these lanes leads to."""
    outlets, inbound = network.outlets, arriving(lanes)
    ways = sum(outlets.count(rows) for rows in (inbound, inbound.assign(period=lanes["period"]), network.offers))
    return outlets.take((outlets["demand"] + outlets["safety_stock"] > 0) & (ways == 0))


def _with_rows(table: Table, wanted: Table) -> Table:
    """An expanded sheet with a row, free of cost and limits, for each of `wanted` that it lacks."""
    added = Table.distinct(table.names, table.keys, [wanted.take(table.find(wanted) == MISSING)])
    free = "ltl_rate" if "cost_per_unit" not in table.columns else ""
    blanks = {field: np.full(len(added), 0.0 if field == free else np.nan) for field in table.columns}
    added = added.assign(**blanks | {**added.columns})
    return Table.stacked([table, added], list(table.columns))


def _with_decisions(offers: Table, case: Case) -> Table:
    """`lifted` is the decision that would let an offer in: none, or 'require' beside another that is required."""
    decisions = case.sheet(schema.DECISIONS)
    requirements = decisions.take(decisions["decision"] == "require")
    return offers.assign(
        decision=decisions.lookup("decision", offers, "").astype(str),
        lifted=np.where(allowed_by(requirements, offers), np.array(None), "require"),
    )


def with_more_time(wide: Network, products: Array) -> Network:
    """The same with no Minimum life, and with copies of these products' offers and of the lanes, to choose from.

    A copy of an offer has a life that is `longer` by so many periods, and one of a lane arrives so many `sooner`.
    Outlets keep their Minimum life as `life_asked`.
    """
    offers, nodes = wide.offers, wide.nodes
    most = np.minimum(
        wide.products["lasting"][offers["product"]] - offers["use_by"],
        max(_LONGER_LIFE, wide.longest_transit + nodes["minimum_life"].max()),
    )
    offers = _with_copies(offers, "longer", np.where(np.isin(offers["product"], products), np.maximum(most, 0), 0))
    use_by = offers["use_by"] + offers["longer"]
    lanes = _with_copies(wide.lanes, "sooner", wide.lanes["transit_time"])
    return replace(
        wide,
        offers=offers.assign(use_by=use_by, batch=batch_of(offers, use_by, wide.products)),
        lanes=lanes.assign(transit_time=lanes["transit_time"] - lanes["sooner"]),
        nodes=nodes.assign(minimum_life=np.zeros(len(nodes))),
    )


def _with_copies(table: Table, field: str, counts: Array) -> Table:
    """The rows, and after them so many copies of each, numbered from 1 in `field`."""
    rows, numbers = spans(np.ones(len(table), dtype=int), counts.astype(int) + 1)
    table = table.take(np.append(np.arange(len(table)), rows))
    return table.assign(**{field: np.append(np.zeros(len(counts), dtype=int), numbers)})


def rank_in_slot(slots: Array, sizes: Array) -> Array:
    """Each offer's place among those of its slot, from 0 for the largest."""
    order = np.lexsort((-sizes, slots))
    ranks = np.empty(len(slots), dtype=int)
    ranks[order] = np.arange(len(slots)) - np.searchsorted(slots[order], slots[order])
    return ranks
