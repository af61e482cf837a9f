"""Stock at centres and outlets, batch by batch, and the demand that it meets."""

import numpy as np

from engine.case import schema
from engine.case.network import CENTRE, OUTLET, SITE_KEYS
from engine.case.table import Table
from engine.model.limits import Limit, Way, write_off
from engine.model.routes import expires
from engine.model.rules import Constraints, Model, Rules
from engine.model.variables import Role, Term, Variables, sums

RULES = Rules()

_GROUPS = {CENTRE: "centre", OUTLET: "outlet"}
STORAGE = {
    CENTRE: Limit("storage capacity", schema.CENTRES, "storage_capacity", 0.9),
    OUTLET: Limit("storage capacity", schema.OUTLETS, "storage_capacity", 0.95),
}
SPACE = {CENTRE: Limit("space", schema.SPACE, "space", 0.9), OUTLET: Limit("space", schema.SPACE, "space", 0.95)}
OPENING_STOCK = {
    CENTRE: write_off("opening stock", schema.CENTRES, "opening_stock"),
    OUTLET: write_off("opening stock", schema.OUTLETS, "opening_stock"),
}
STOCK = {key: write_off("stock", schema.STOCK, "quantity") for key in SITE_KEYS}
SAFETY_STOCK = Limit("safety stock", schema.OUTLETS, "safety_stock", 0.7, Way.LOWER, going_without=0.001)
"""It is there to be used, so it goes before demand does."""
DEMAND = Limit("the lack of an offer", schema.DEMAND, "demand", 1000.0, Way.WRITE_OFF, going_without=1.0)


def _add_stock(model: Model, key: str, batches: Table) -> None:
    """What is left of each batch at the end of a period is kept, or in the batch's last period expires."""
    name = _GROUPS[key]
    stock = model.add(f"{name}_stock", Role.DISTRIBUTION, batches.take(~expires(batches)))
    expired = model.add(f"{name}_expired", Role.DISTRIBUTION, batches.take(expires(batches)))
    model.charge(f"{name}_holding", stock, stock.table["holding_cost"])
    model.charge("disposal", expired, model.network.products.lookup("disposal_cost", expired.table))


def _drawn(model: Model, key: str) -> list[Term]:
    """The terms of I_t−1 − (1 + spoilage) I_t − expired: what a site draws from its stock, less any write-off."""
    network, stock = model.network, model[f"{_GROUPS[key]}_stock"]
    sites, rows = network.sites(key), network.stock[key]
    opening = sites.take(sites["opening_stock"] > 0)
    return [
        (stock.later(1), 1.0),
        (stock, -1 - network.products.lookup("spoilage_rate", stock.table)),
        (model[f"{_GROUPS[key]}_expired"], -1.0),
        (model.easing(OPENING_STOCK[key], opening, most=opening["opening_stock"]), -1.0),
        (model.easing(STOCK[key], rows, most=rows["quantity"]), -1.0),
    ]


def _on_hand(model: Model, key: str, rows: Table) -> list[float]:
    goods = model.network.on_hand(key)
    return rows.total(goods, goods["quantity"]).tolist()


def _unmet(model: Model) -> Variables:
    """The demand that is given up, beyond the shortage that the case itself allows."""
    outlets = model.network.outlets
    owed = outlets["demand"] - outlets["allowed_shortage"]
    return model.easing(DEMAND, outlets.take(owed > 0), most=owed[owed > 0])


@RULES.rule()
def centre_balance(model: Model) -> Constraints:
    """(1 + spoilage) I_t + expired = I_t−1 + arrivals − Σ_o F, in each batch. Under paper rules there is no I."""
    network, batches, arrivals = model.network, model.routes.at_centres, model["shipments"].arriving()
    _add_stock(model, CENTRE, batches.take(np.full(len(batches), not network.paper_rules)))
    deliveries = model.add("deliveries", Role.DISTRIBUTION, model.routes.deliveries)
    model.charge("delivery", deliveries, deliveries.table["delivery_cost"])
    if network.paper_rules:
        model.charge("centre_holding", arrivals, network.centres.lookup("holding_cost", arrivals.table))
    surplus = sums(batches, [*_drawn(model, CENTRE), (arrivals, 1.0), (deliveries, -1.0)])
    yield from (left == -given for left, given in zip(surplus, _on_hand(model, CENTRE, batches), strict=True))


@RULES.rule()
def outlet_balance(model: Model) -> Constraints:
    """Each batch sells I_t−1 + arrivals − (1 + spoilage) I_t − expired ≥ 0, and all sales + short = s × demand.
    Under paper rules, from period 2 and with s = 1.
    """
    network, arrivals = model.network, model["deliveries"].arriving()
    first_period, served = (1, 1) if network.paper_rules else (0, model.served)
    outlets = network.outlets.take(network.outlets["period"] >= first_period)
    batches = model.routes.at_outlets.take(model.routes.at_outlets["period"] >= first_period)
    _add_stock(model, OUTLET, batches)
    may_run_short = outlets.take(~np.isnan(outlets["shortage_cost"]) & (outlets["demand"] > 0))
    short = model.add("shortages", Role.DISTRIBUTION, may_run_short, most=may_run_short["shortage_limit"])
    model.charge("inspection", arrivals, network.outlets.lookup("inspection_cost", arrivals.table))
    model.charge("shortage", short, may_run_short["shortage_cost"])

    sales = [*_drawn(model, OUTLET), (arrivals, 1.0)]
    met = sums(outlets, [*sales, (short, 1.0), (_unmet(model), 1.0)])
    for supplied, given, demand in zip(met, _on_hand(model, OUTLET, outlets), outlets["demand"].tolist(), strict=True):
        yield supplied - demand * served == -given
    # A batch that is alone at its outlet sells demand − short, which is never negative.
    mixed = batches.take(outlets.count(batches)[outlets.find(batches)] > 1)
    yield from (sold >= -given for sold, given in zip(sums(mixed, sales), _on_hand(model, OUTLET, mixed), strict=True))


@RULES.rule()
def horizon_cover(model: Model) -> Constraints:
    """Under paper rules, (1 − spoilage) Σ_t I + Σ_t Σ_m F ≥ s × Σ_t demand"""
    network, stock = model.network, model["outlet_stock"]
    if network.paper_rules:
        pairs = Table.grid(network.names, ("outlet", "product"))
        fresh = 1 - network.products.lookup("spoilage_rate", stock.table)
        covers = sums(pairs, [(stock, fresh), (model["deliveries"], 1.0), (_unmet(model), 1.0)])
        for cover, demand in zip(covers, pairs.total(network.outlets, network.outlets["demand"]).tolist(), strict=True):
            yield cover >= demand * model.served


@RULES.rule()
def safety_stock(model: Model) -> Constraints:
    """I + expired ≥ safety stock, at outlets"""
    outlets = model.network.outlets.take(model.network.outlets["safety_stock"] > 0)
    terms = (model["outlet_stock"], 1.0), (model["outlet_expired"], 1.0), (model.easing(SAFETY_STOCK, outlets), 1.0)
    yield from (
        left >= least for left, least in zip(sums(outlets, terms), outlets["safety_stock"].tolist(), strict=True)
    )


@RULES.rule()
def shortage_limit(model: Model) -> Constraints:
    """short ≤ s × demand"""
    shortages = model["shortages"]
    for short, demand in zip(shortages.items, shortages.table["demand"].tolist(), strict=True):
        yield short <= demand * model.served


@RULES.rule()
def storage(model: Model) -> Constraints:
    """I ≤ storage capacity, over all batches of a product"""
    network = model.network
    for key in SITE_KEYS:
        stock = model[f"{_GROUPS[key]}_stock"]
        if network.has_shelf_life:
            yield from model.at_most(STORAGE[key], network.sites(key), [(stock, 1.0)])
        else:
            yield from model.each_at_most(STORAGE[key], stock)


@RULES.rule()
def space(model: Model) -> Constraints:
    """Σ_i volume × I ≤ space"""
    network = model.network
    for key in SITE_KEYS:
        stock = model[f"{_GROUPS[key]}_stock"]
        volumes = network.products.lookup("volume", stock.table)
        yield from model.at_most(SPACE[key], network.space[key], [(stock, volumes)], unit=network.typical_volume)
