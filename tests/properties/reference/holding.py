"""Stock at centres and outlets, batch by batch, and sales."""

from collections import defaultdict
from math import inf

from tests.properties.reference.facts import crisp, keyed, matching, score

_SITES = {"Centres": "distribution_centre", "Outlets": "outlet"}


def add_stock(model):
    """The goods that are there at the start, or on the road."""
    facts = model.facts
    for sheet, site in _SITES.items():
        for row in matching(facts[sheet], period=1):
            if opening := row.get("opening_stock"):
                model.arriving[row["product"], row[site], 1][facts.batch(row["product"], 1)] += opening
    for row in facts["Stock"]:
        product, period = row["product"], row.get("arrives", 1)
        batch = facts.batch(product, period, row.get("life_left"))
        model.arriving[product, row["site"], period][batch] += row["quantity"]


def hold(model):
    facts = model.facts
    for key, row in _rows(facts, "Centres"):
        stock, _ = _balance(model, key, row)
        if facts.paper:
            model.require(stock == 0)
        model.cost += crisp(row, "holding_cost") * (model.total(model.arriving[key].values()) if facts.paper else stock)
    if facts.paper:
        _sell_as_printed(model)
    else:
        _sell(model)
    for room in facts["Space"]:
        used = model.total(
            product.get("volume", 0) * model.total(model.stock[name, room["site"], room["period"]].values())
            for name, product in facts.products.items()
        )
        model.require(used <= room["space"])


def _rows(facts, sheet):
    """By product, site and period, with the periods in order."""
    return sorted(keyed(facts[sheet], ("product", _SITES[sheet], "period")).items())


def _balance(model, key, row):
    """What is carried into the next period, and what expires."""
    product, site, period = key
    terms = model.facts.products[product]
    for batch in model.batches_so_far(*key):
        left = model.stock[product, site, period - 1][batch] + model.arriving[key][batch] - model.leaving[key][batch]
        rest = model.amount()
        if batch == period:
            model.require(rest == left)
            model.expired[key] += rest
        else:
            model.require((1 + terms.get("spoilage_rate", 0)) * rest == left)
            model.stock[key][batch] += rest
    stock = model.total(model.stock[key].values())
    model.require(stock <= row.get("storage_capacity", inf))
    model.cost += terms.get("disposal_cost", 0) * model.expired[key]
    return stock, model.expired[key]


def _sales(model, key):
    """They come from any batch that has arrived and has not expired."""
    sales = {batch: model.amount() for batch in model.batches_so_far(*key)}
    for batch, sold in sales.items():
        model.leaving[key][batch] += sold
    return model.total(sales.values())


def _sell(model):
    facts = model.facts
    for key, row in _rows(facts, "Outlets"):
        demand = facts.demand.get(key, 0)
        short = model.amount(row.get("shortage_limit", inf) if "shortage_cost" in row else 0)
        model.require(_sales(model, key) + short == demand * model.served + facts.booked.get(key, 0))
        model.require(short <= demand * model.served)
        stock, expired = _balance(model, key, row)
        model.require(stock + expired >= (0 if key[1:] in facts.closed else row.get("safety_stock", 0)))
        model.cost += crisp(row, "holding_cost") * stock + row.get("shortage_cost", 0) * short
        worst = max((2 - score(offer) for offer in matching(facts["Offers"], product=key[0])), default=0)
        model.loss += 2 * short + worst * demand * (1 - model.served)


def _sell_as_printed(model):
    """The first period has no balance. One row over the horizon stands in for it."""
    facts, cover = model.facts, defaultdict(model.total)
    for key, row in _rows(facts, "Outlets"):
        product, outlet, period = key
        demand = facts.demand.get(key, 0)
        cover[product, outlet] += model.total(model.arriving[key].values()) - demand * model.served
        if period > 1:
            model.require(_sales(model, key) == demand)
            stock, _ = _balance(model, key, row)
            cover[product, outlet] += (1 - facts.products[product].get("spoilage_rate", 0)) * stock
            model.cost += crisp(row, "holding_cost") * stock
    for surplus in cover.values():
        model.require(surplus >= 0)
