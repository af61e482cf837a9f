"""Supply: which offers may be used, their packs and prices, and the receipts that come whatever the plan does."""

from collections.abc import Callable

import numpy as np

from engine.case import schema
from engine.case.network.batches import dated
from engine.case.network.closures import Closures
from engine.case.network.sites import NODE
from engine.case.table import MISSING, Array, Table

OFFER = ("supplier", "product", "site", "period")
_NEARLY = 1 - 2e-7
"""An order that is this share of a From quantity reaches it. The rest is a solver's rounding error."""


def in_own_money(offers: Table, suppliers: Table) -> Table:
    """The offers with a `price` for one unit, and that and the `order_cost` in the case's currency."""
    rate = suppliers.lookup("exchange_rate", offers)
    price = offers["price"] * rate / offers["price_per"]
    return offers.assign(exchange_rate=rate, price=price, order_cost=offers["order_cost"] * rate)


def drops(terms: Table, suppliers: Table) -> Table:
    """The Order terms of each supplier, site and period, in the case's currency."""
    rate = suppliers.lookup("exchange_rate", terms)
    return terms.assign(exchange_rate=rate, **{field: terms[field] * rate for field in schema.ORDER_TERMS.value_fields})


def with_bars(offers: Table, nodes: Table, closures: Closures, decisions: Table) -> Table:
    """The offers with whatever bars each: a `closed_supplier` or `closed_site`, a life that is `too_short` for an
    outlet's Minimum life, or being `ruled_out` by a decision.
    """
    return offers.assign(
        closed_supplier=closures.of_supplier(offers),
        closed_site=closures.of_site(offers),
        too_short=offers["use_by"] - offers["period"] + 1 < nodes.lookup("minimum_life", offers),
        ruled_out=~allowed_by(decisions, offers),
    )


def can_arrive(offers: Table) -> Array:
    return ~(offers["too_early"] | offers["closed_supplier"] | offers["closed_site"] | offers["too_short"])


def placed_orders(open_orders: Table, standing: Table, closures: Closures) -> Table:
    """The open orders, and the standing orders that are not skipped."""
    standing = standing.take((standing["quantity"] > 0) & ~closures.of_supplier(standing) & ~closures.of_site(standing))
    standing = standing.assign(life_left=np.full(len(standing), np.nan))
    return Table.stacked([open_orders, standing], (*OFFER, "quantity", "life_left", "sheet", "row"))


def with_yields(orders: Table, nodes: Table, acceptance_losses: bool) -> Table:
    """Those of these offers or orders that their site handles.

    They have `kept`, the share that is left after rejects, and `loss`, the performance that each unit loses.
    """
    orders = orders.take(nodes.lookup("handles", orders, False))
    kept = (1 - nodes.lookup("reject_rate", orders)) * (orders["acceptance"] if acceptance_losses else 1.0)
    return orders.assign(kept=kept, loss=(2 - orders["on_time"] - orders["acceptance"]) * kept)


def with_room_for_rounding(nodes: Table, open_orders: Table, numbered: Table) -> Table:
    """A processing point takes in open orders that pass its capacities by less than a unit for each `numbered` line.

    Otherwise a plan's own orders, once rounded up and sent, could leave no plan.
    """
    received = nodes.total(open_orders, open_orders["quantity"])
    accepted = nodes.total(open_orders, open_orders["kept"] * open_orders["quantity"]) + nodes["opening_stock"]
    needs, slack = {"receiving": received, "sorting": accepted, "dispatch": accepted}, nodes.count(numbered)
    limits = {f"{stage}_capacity": (nodes[f"{stage}_capacity"], need) for stage, need in needs.items()}
    return nodes.assign(
        **{field: np.where(need < own + slack, np.maximum(own, need), own) for field, (own, need) in limits.items()}
    )


def allowed_by(decisions: Table, offers: Table) -> Array:
    """Which offers the manager's decisions leave. Several suppliers required in one slot all stay."""
    decision, slot = decisions.lookup("decision", offers, "").astype(str), decisions.keys[1:]
    is_reserved = np.isin(offers.code(slot), decisions.code(slot)[decisions["decision"] == "require"])
    return (decision == "require") | ((decision != "forbid") & ~is_reserved)


def in_packs(offers: Table, quantities: Array, rounding: Callable[[Array], Array]) -> Array:
    """A quantity for each offer, rounded to its Order multiple if it has one. A hair's difference does not count."""
    has_packs = offers["order_multiple"] > 0
    size = np.where(has_packs, offers["order_multiple"], 1.0)
    return np.where(has_packs, size * rounding(np.round(quantities / size, 9)), quantities)


def breaks(rows: Table, offers: Table) -> Table:
    """The steps of each offer's ladder of prices, in rising order of quantity.

    A step has its `offer`, its `price` with any discount worked out, the `change` from the price before it, the
    `to_quantity` at which the next step starts, and whether the price is for `all_units`.
    """
    rows = rows.assign(offer=offers.find(rows))
    rows = rows.take(rows["offer"] != MISSING)
    rows = rows.take(np.lexsort((rows["from_quantity"], rows["offer"])))
    own_price, per_unit = offers["price"][rows["offer"]], (offers["exchange_rate"] / offers["price_per"])[rows["offer"]]
    price = np.where(np.isnan(rows["price"]), own_price * (1 - rows["discount"]), rows["price"] * per_unit)
    is_first, is_last = np.diff(rows["offer"], prepend=MISSING) != 0, np.diff(rows["offer"], append=MISSING) != 0
    return rows.assign(
        price=price,
        change=price - np.where(is_first, own_price, np.roll(price, 1)),
        to_quantity=np.where(is_last, np.inf, np.roll(rows["from_quantity"], -1)),
        all_units=rows["applies_to"] == schema.ALL_UNITS,
    )


def reaches(ordered: Array, quantities: Array) -> Array:
    """Whether each order is placed, and is at least this quantity."""
    return (ordered > 0) & (ordered >= _NEARLY * quantities)


def is_delivered_free(terms: Table, offers: Table, ordered: Array) -> Array:
    """Which drops hold something, and are worth their Free from."""
    value = terms.total(offers, offers["price"] * ordered)
    return (terms.total(offers, ordered) > 0) & (value >= _NEARLY * terms["free_from"])


def spend(offers: Table, steps: Table, ordered: Array) -> Array:
    """What the order on each offer costs after its price breaks."""
    order, start = ordered[steps["offer"]], steps["from_quantity"]
    units = np.where(reaches(order, start), np.where(steps["all_units"], order, order - start), 0.0)
    return offers["price"] * ordered + np.bincount(steps["offer"], steps["change"] * units, len(offers))


def priced(offers: Table, steps: Table, terms: Table, ordered: Array) -> Table:
    """The offers that are ordered from, as the lines of orders, with their `quantity` and `spend`.

    A drop's `delivery_fee` stands on the first line that is ordered for it.
    """
    lines = offers.assign(quantity=ordered, spend=spend(offers, steps, ordered)).take(ordered > 0)
    lines = lines.take(np.lexsort([lines[key] for key in ("product", "period", "site", "supplier", "due")]))
    terms = terms.assign(fee=terms["delivery_fee"] * ~is_delivered_free(terms, offers, ordered))
    opens_drop = np.isin(np.arange(len(lines)), np.unique(lines.code(terms.keys), return_index=True)[1])
    return lines.assign(delivery_fee=opens_drop * terms.lookup("fee", lines, 0.0))


def less_lines(terms: Table, lines: Table) -> Table:
    """The terms that are left for more to join these lines in their drops. Those that had any are `is_begun`."""
    is_begun = (terms.count(lines) > 0) & ((terms["delivery_fee"] > 0) | (terms["minimum_order_value"] > 0))
    value = terms.total(lines, lines["price"] * lines["quantity"])
    return terms.assign(
        is_begun=is_begun,
        delivery_fee=terms["delivery_fee"] * ~is_begun,
        minimum_order_value=np.maximum(terms["minimum_order_value"] - value, 0),
    )


_FIELDS = (*NODE, "supplier", "quantity", "kept", "loss", "use_by", "batch", "sheet", "row")


def on_their_offers(orders: Table, offers: Table, products: Table) -> Table:
    """An open order has the scores and the life of its offer, whatever the lead time. With none it loses nothing."""
    life = np.where(np.isnan(orders["life_left"]), offers.lookup("shelf_life", orders), orders["life_left"])
    scores = {field: offers.lookup(field, orders, 1.0) for field in ("on_time", "acceptance")}
    return dated(orders.assign(**scores), life, products)


def receipts(nodes: Table, stock: Table, open_orders: Table, products: Table) -> Table:
    """Each has its node, `quantity`, `use_by` and `batch`, and the `sheet` and expanded `row` that it comes from.

    An open order has its `supplier`, `kept` and `loss`. The others have no supplier, and lose nothing.
    """
    # Opening stock has all its life before it.
    opening = nodes.assign(quantity=nodes["opening_stock"], row=np.arange(len(nodes)))
    opening = opening.take(opening["quantity"] > 0)
    on_hand = dated(opening, np.full(len(opening), np.nan), products), dated(stock, stock["life_left"], products)
    whole = [
        goods.assign(supplier=np.full(len(goods), MISSING), kept=np.ones(len(goods)), loss=np.zeros(len(goods)))
        for goods in on_hand
    ]
    return Table.stacked([*whole, open_orders], _FIELDS)
