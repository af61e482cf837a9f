"""A plan against its suppliers' terms: price breaks, order terms, standing orders, contracts and capacity."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.defaults import filled
from engine.case.network import Network
from engine.case.network.contracts import MARKET, in_scope, owed, scope_totals
from engine.case.network.supply import in_own_money, reaches
from engine.case.table import Array, Table
from engine.plan.ledger import TOLERANCE, Ledger, ledger_of
from engine.plan.plan import Plan
from engine.problems import Place, Problem
from engine.solving.results.result import Result
from engine.views.expectation import missed_targets
from engine.views.frames import buying_key, is_chain, period_name, ratio
from engine.views.stock import with_use_by
from engine.views.units import units_of
from engine.wording import counted, money, number, percent, some

NEARLY = 0.8
"""An order of this share of a From quantity, or more, has just missed it."""
REACHED, MISSED, SURCHARGED, AVOIDED = "Reached", "Just missed", "Pays a higher price", "Stops at a higher price"
AT_LIMIT, HAS_ROOM, PASSED_BY_OPEN_ORDERS = "At its limit", "Has room", "Passed by open orders"

BREAKS_NOTE = (
    f"An order has just missed a lower price if it is at least {percent(NEARLY, 0)} of the From quantity. The search "
    "has weighed buying more: the extra goods must also be carried, stored and sold in time."
)
DROPS_NOTE = "A drop is all that one supplier brings to one site in one period."
STANDING_NOTE = "These come unasked. Their value is at the offers' prices, and is not in the plan's cost."
CONTRACTS_NOTE = (
    "A term at its limit may be what keeps out a cheaper or better plan. Open orders count towards quantities, "
    "but towards shares and spend only if they were sent in this plan. A share counts what was bought before."
)


def price_breaks(network: Network, plan: Plan) -> pd.DataFrame:
    """The last break that each order has reached, and the next if it is a lower price that was just missed.

    A row has the order's keys and `quantity`, the `outcome`, and the break's `from_quantity` and `price`. One that is
    reached has the order's whole `saving`, which is negative for a surcharge. One that is missed has `missed_by`, and
    the `extra_spend` that would reach it, which is negative where more would cost less.
    """
    ledger, steps = ledger_of(network, plan), network.breaks
    ordered, spend, start = ledger.ordered[steps["offer"]], ledger.spend[steps["offer"]], steps["from_quantity"]
    is_reached = reaches(ordered, start)
    is_last = is_reached & ~reaches(ordered, steps["to_quantity"])
    is_next = ~is_reached & ((np.diff(steps["offer"], prepend=-1) != 0) | np.roll(is_reached, 1))
    is_missed = is_next & (ordered > 0) & (ordered >= NEARLY * start) & (steps["change"] < 0)
    price_before = steps["price"] - steps["change"]
    extra = np.where(steps["all_units"], steps["price"] * start - spend, price_before * (start - ordered))
    saving = network.offers["price"][steps["offer"]] * ordered - spend
    saving[np.abs(saving) <= TOLERANCE * spend] = 0.0
    is_at_start = ordered <= start * (1 + TOLERANCE)
    rows = steps.assign(
        quantity=ordered,
        outcome=np.select([~is_reached, steps["change"] <= 0, is_at_start], [MISSED, REACHED, AVOIDED], SURCHARGED),
        saving=np.where(is_reached, saving, np.nan),
        missed_by=np.where(is_reached, np.nan, start - ordered),
        extra_spend=np.where(is_reached, np.nan, extra),
    )
    fields = ("site_type", "quantity", "outcome", "from_quantity", "price", "saving", "missed_by", "extra_spend")
    return network.frame(rows.take(is_last | is_missed), schema.OFFERS, *fields)


def describe_breaks(breaks: pd.DataFrame, currency: str) -> str:
    """What rows of `price_breaks` come to."""
    savings, missed = breaks["saving"], int((breaks["outcome"] == MISSED).sum())
    saved, paid = savings[savings > 0], savings[savings < 0]
    sentences = ["No order reaches a lower price."]
    if len(saved):
        sentences = [f"Price breaks save {money(saved.sum(), currency)} on {counted(len(saved), 'order')}."]
    if len(paid):
        sentences.append(f"Higher prices add {money(-paid.sum(), currency)} to {counted(len(paid), 'order')}.")
    if missed:
        sentences.append(f"A lower price is just missed by {counted(missed, 'order')}.")
    return " ".join(sentences)


def has_order_terms(network: Network) -> bool:
    return any(sheet == schema.ORDER_TERMS.name for sheet, _ in network.in_use)


def drops(network: Network, plan: Plan) -> pd.DataFrame:
    """Each drop that the plan makes under Order terms: its `value`, `minimum_order_value` and `free_from`, the
    `delivery_fee` that it pays, and the fee that is `waived`.
    """
    ledger, terms = ledger_of(network, plan), network.drops
    has_terms = (terms["minimum_order_value"] > 0) | (terms["delivery_fee"] > 0)
    figures = {
        "value": ledger.drop_value,
        "free_from": np.where(np.isinf(terms["free_from"]), np.nan, terms["free_from"]),
        "delivery_fee": ledger.fees,
        "waived": terms["delivery_fee"] - ledger.fees,
    }
    made = terms.assign(**figures).take(ledger.is_dropped & has_terms)
    return network.frame(made, schema.ORDER_TERMS, "site_type", "minimum_order_value", *figures)


def describe_drops(rows: pd.DataFrame, currency: str) -> str:
    """What rows of `drops` come to."""
    free = rows["waived"][rows["waived"] > 0]
    paid = rows["delivery_fee"][rows["delivery_fee"] > 0]
    text = (
        f"Fees come to {money(paid.sum(), currency)} on {counted(len(paid), 'drop')}."
        if len(paid)
        else "No fee is paid."
    )
    return text + (
        f" Free delivery saves {money(free.sum(), currency)} on {counted(len(free), 'drop')}." if len(free) else ""
    )


def placed_orders(case: Case, sheet: schema.Sheet) -> pd.DataFrame:
    """The open orders or the standing orders that arrive, with their `quantity`, `use_by` and `value`.

    That is at the price of their offer, or else at the supplier's average for the product, and NaN if it has none.
    """
    network = case.network
    orders = with_use_by(network, network.open_orders.take(network.open_orders["sheet"] == sheet.name))
    value = orders["quantity"] * _list_prices(case, orders) if len(orders) else np.zeros(0)
    return network.frame(orders.assign(value=value), sheet, "site_type", "quantity", "use_by", "value")


def _list_prices(case: Case, orders: Table) -> Array:
    """From every row of Offers, since the network has only those that can still be used."""
    offers, suppliers = (
        case.network.sites.from_sheet(sheet, filled(sheet, case.expanded[sheet.name], False))
        for sheet in (schema.OFFERS, schema.SUPPLIER_DETAILS)
    )
    offers, pairs = in_own_money(offers, suppliers), Table.grid(case.names, ("supplier", "product"))
    usual = ratio(pairs.total(offers, offers["price"]), pairs.count(offers))[pairs.find(orders)]
    return np.where(np.isnan(own := offers.lookup("price", orders)), usual, own)


def standing_price(case: Case) -> float | None:
    """What the standing orders cost, outside the plan's cost. It is None if none of them has a price."""
    values = placed_orders(case, schema.STANDING_ORDERS)["value"].dropna()
    return float(values.sum()) if len(values) else None


def standing_sentence(case: Case) -> str:
    """It is '' if no standing order arrives."""
    orders, price = placed_orders(case, schema.STANDING_ORDERS), standing_price(case)
    paid = f"Standing orders cost {money(price, case.settings.currency)} on top of that." if price is not None else ""
    lacking = some(orders["product"][orders["value"].isna()])
    unpriced = f"Standing orders for {lacking} are not priced, as Offers has no price for them." if lacking else ""
    return f"{paid} {unpriced}".strip()


_TAKEN = {"maximum_quantity": "placed", "maximum_spend": "spent"}


def contract_use(network: Network, plan: Plan) -> pd.DataFrame:
    """A row for each `term` of each contract's scope, with those nearest to their `limit` first.

    `actual` is the plan's figure, of which `placed` is open orders, and `use` is its ratio to the limit. `measure`
    is 'quantity', 'share' or 'money'. A share counts what was bought before, which may leave something `owed`. A share
    of no orders at all is left out.
    """
    contracts, parts = network.contracts, []
    for field, measure, actual, is_set in _terms(ledger_of(network, plan)):
        limit = contracts[field]
        use = np.where((limit == 0) & (actual == 0), 1.0, ratio(actual, limit))
        is_passed = field in _TAKEN and contracts[_TAKEN[field]] > limit
        state = np.select([is_passed, np.abs(use - 1) <= TOLERANCE], [PASSED_BY_OPEN_ORDERS, AT_LIMIT], HAS_ROOM)
        placed = contracts["placed"] if measure == "quantity" else np.full(len(contracts), np.nan)
        behind = owed(contracts) if field == "minimum_share" else np.full(len(contracts), np.nan)
        figures = {"limit": limit, "actual": actual, "use": use, "state": state, "placed": placed, "owed": behind}
        frame = network.frame(contracts.assign(**figures).take(is_set & ~np.isnan(actual)), schema.CONTRACTS, *figures)
        parts.append(frame.assign(term=schema.CONTRACTS.headers[field], measure=measure))
    terms = pd.concat(parts, ignore_index=True)
    room = (terms["use"] - 1).abs().where(terms["state"] == HAS_ROOM, 0.0)
    return terms.iloc[np.argsort(room.to_numpy(), kind="stable")].reset_index(drop=True)


def owed_sentence(case: Case) -> str:
    """What suppliers lack of their Minimum share so far. It is '' if none does."""
    contracts = case.network.contracts.assign(owed=owed(case.network.contracts).round(1))
    rows = case.network.frame(contracts.take(contracts["owed"] > 0), schema.CONTRACTS, "owed")
    debts = [
        f"{supplier} is owed {number(amount)} {'units' if product == schema.TOGETHER else f'of {product}'}"
        for supplier, product, amount in rows[["supplier", "product", "owed"]].to_numpy()
    ]
    return f"Of its Minimum share so far, {some(debts)}. The plan makes that up by its end." if debts else ""


def _terms(ledger: Ledger) -> Iterator[tuple[str, str, Array, Array]]:
    """Each field of a contract, with its measure, the plan's figures, and where it limits anything."""
    contracts, offers = ledger.network.contracts, ledger.network.offers
    ordered = scope_totals(contracts, offers, ledger.ordered)
    quantity = ordered + contracts["placed"]
    market = contracts["bought_from_all"] + scope_totals(contracts, offers, ledger.ordered, MARKET)
    share = ratio(contracts["bought_before"] + ordered, market)
    spend = contracts["spent"] + scope_totals(contracts, offers, ledger.spend)
    yield "minimum_quantity", "quantity", quantity, contracts["minimum_quantity"] > 0
    yield "maximum_quantity", "quantity", quantity, np.isfinite(contracts["maximum_quantity"])
    yield "minimum_share", "share", share, contracts["minimum_share"] > 0
    yield "maximum_share", "share", share, contracts["maximum_share"] < 1
    yield "maximum_spend", "money", spend, np.isfinite(contracts["maximum_spend"])


def pooled_capacity(case: Case, plan: Plan) -> pd.DataFrame:
    """Where one Capacity is drawn on at several sites, and by more than that Capacity in all.

    By `supplier`, `product` and `period`, with the largest excess first: the `capacity`, the `quantity` with open
    orders, and the number of `points`. Capacities that differ by point are plainly meant so, and are not added up.
    Nor are those of a supplier whose total for the product a contract already limits.
    """
    network, intake = case.network, ledger_of(case.network, plan).intake
    intake = intake.assign(capacity=case.sheet(schema.OFFERS).lookup("capacity", intake))
    contracts = network.contracts
    is_total = np.isfinite(contracts["maximum_quantity"])
    for key, is_together in ("site", True), ("supplier", False):
        is_total &= (contracts[key] == len(network.names[key])) == is_together
    is_open = np.isfinite(intake["capacity"])
    is_open[in_scope(contracts.take(is_total), intake)[1]] = False
    orders = intake.take(is_open).frame((*intake.keys, "capacity", "quantity"))
    pools = orders.groupby(["supplier", "product", "period", "capacity"], as_index=False).agg(
        quantity=("quantity", "sum"), points=("site", "nunique")
    )
    pools = pools[(pools["points"] > 1) & (pools["quantity"] > pools["capacity"] * (1 + TOLERANCE))]
    return pools.iloc[np.argsort((pools["capacity"] - pools["quantity"]).to_numpy(), kind="stable")]


def pooled_capacity_warnings(case: Case, plan: Plan) -> tuple[Problem, ...]:
    """A warning for `pooled_capacity`, if there is any. The paper means it so, and its rules have no contracts."""
    if case.network.paper_rules or len(np.unique(case.network.offers["site"])) < 2:
        return ()
    if (pools := pooled_capacity(case, plan)).empty:
        return ()
    worst, site = pools.iloc[0], "processing point" if is_chain(case.network) else "site"
    message = (
        f"The plan takes {number(worst['quantity'])} {units_of(case, pools)[0]} of {worst['product']} from "
        f"{worst['supplier']} for {period_name(case, worst['period'])}, over {worst['points']} {site}s, "
        f"against a Capacity of {number(worst['capacity'])}. "
    )
    if len(pools) > 1:
        message += f"This happens {counted(len(pools), 'time')} in all, with {some(pools['supplier'])}. "
    message += (
        f"Capacity applies at each {site} on its own. If it is all that the supplier has, add a row to Contracts with "
        f"{schema.TOGETHER} under {buying_key(case.network).name}, All as the Period, and that Maximum quantity."
    )
    return (Problem("warning", message, Place(sheet=schema.OFFERS.name)),)


def with_plan_warnings(result: Result) -> Result:
    """The result with the warnings that only its plan can show."""
    case, plan = result.case, result.plan
    found = (*missed_targets(case, plan), *pooled_capacity_warnings(case, plan)) if plan else ()
    return replace(result, problems=(*result.problems, *(new for new in found if new not in result.problems)))
