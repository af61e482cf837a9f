"""What a plan should earn, and under uncertain demand what it commits to and which targets it misses."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.network import Network
from engine.case.network.sites import OUTLET
from engine.case.table import Table, dot
from engine.plan.ledger import ledger_of
from engine.plan.plan import Plan
from engine.problems import Place, Problem
from engine.simulation.expected import expected_of
from engine.uncertainty.targets import targets_of
from engine.views.frames import period_name, ratio
from engine.views.listings import Measure
from engine.views.units import in_units
from engine.wording import money, number, percent, some

SIMULATED = "A mean over many draws of demand, with later orders and picks put right for the stock that is left."
LOST_SALES_NOTE = "Some lost sales are normal: a buffer that never ran out would cost more in waste than it gains."
_MARGIN = (
    "Sales less all that is paid. Stock, open orders and standing orders are charged, and what is left at the end is "
    "credited, at their usual cost."
)
_SLIGHT = 1e-3
"""A target that is missed by less than this share of a typical quantity is not worth a word."""
_MISSES = {
    "unmet_bookings": (
        schema.BOOKINGS,
        "Bookings of {products} cannot be met at {sites} ({periods}): they are short by {amount}. "
        "Find another supply, or tell the customer.",
    ),
    "over_storage": (
        None,
        "The stock of {products} does not fit the Storage capacity at {sites} ({periods}), by up to {amount}. "
        "Find more room, or sell it off.",
    ),
    "over_space": (
        schema.SPACE,
        "The stock does not fit the Space at {sites} ({periods}), by a volume of up to {amount}. "
        "Find more room, or sell some off.",
    ),
    "below_safety": (
        schema.OUTLETS,
        "{products} should end below the Safety stock at {sites} ({periods}), by up to {amount}. "
        "It is a target, and no sale is refused to keep it.",
    ),
}


class Earning(NamedTuple):
    """A headline figure, with a few words to go beside it and its meaning in full."""

    label: str
    value: float
    measure: Measure
    note: str
    meaning: str


def earnings(case: Case, plan: Plan) -> list[Earning]:
    """Sales and margin if all that sells has a Selling price, and demand met and waste if demand is uncertain."""
    network = case.network
    if not network.uncertain:
        return _takings("Sales", "Margin", *_as_planned(network, plan), "All that the plan sells, at Selling prices.")
    expected = expected_of(network, plan)
    figures, committed = expected.figures, f"{percent(expected.committed_fill_rate)} in committed periods"
    met = f"{SIMULATED} {LOST_SALES_NOTE} The committed periods are those to which no later plan can bring more."
    wasted = f"What expires, spoils or does not fit, at its cost to buy and to throw away. {SIMULATED}"
    return [
        *_takings("Expected sales", "Expected margin", figures.sales, figures.margin, SIMULATED),
        Earning("Expected demand met", figures.fill_rate, "share", committed, met),
        Earning("Expected waste", figures.waste_cost, "money", f"{percent(figures.waste_share)} of the goods", wasted),
    ]


def _takings(first: str, second: str, sales: float | None, margin: float | None, meaning: str) -> list[Earning]:
    if sales is None or margin is None:
        return []
    return [
        Earning(first, sales, "money", "at Selling prices", meaning),
        Earning(second, margin, "money", f"{percent(margin / sales)} of sales" if sales else "", _MARGIN),
    ]


def _as_planned(network: Network, plan: Plan) -> tuple[float | None, float | None]:
    """Sales and margin, as the simulation's `Figures` define them."""
    nodes, receipts = network.nodes, network.receipts
    if not network.total_demand or np.isnan(nodes["selling_price"][nodes["demand"] > 0]).any():
        return None, None
    ledger, last = ledger_of(network, plan), network.periods - 1
    late = ledger.late_moves
    left = ledger.stock * (nodes["period"] == last) + ledger.by_node(late.assign(site=late["destination"]))
    used = dot(np.nan_to_num(network.unit_costs), ledger.by_node(receipts) - ledger.by_node(network.sent) - left)
    sales = dot(np.nan_to_num(nodes["selling_price"]), ledger.sold)
    return sales, sales - (plan.cost - plan.cost_parts["shortage"]) - used


def commitment_sentence(case: Case) -> str:
    """It is '' unless demand is uncertain."""
    network, periods = case.network, case.names["period"]
    if not network.uncertain:
        return ""
    if not len(later := np.flatnonzero(network.planned_in)):
        return "The plan has no later Order day, so all of it is a commitment."
    again = period_name(case, periods[later[0]])
    picks = f", and the picks that leave before {again}," if len(network.lanes) else ""
    return f"Only the orders to place now{picks} are commitments. The rest will be planned again, from {again} on."


def target_charges(network: Network, plan: Plan) -> float:
    """What the cost part 'shortage' holds beside the lost sales."""
    missed = ledger_of(network, plan).missed
    return sum(dot(target.rows["rate"], missed[name]) for name, target in targets_of(network).items())


def unpaid_sentence(case: Case, plan: Plan) -> str:
    """What of the total cost is never paid out. It is '' unless demand is uncertain."""
    if not (case.network.uncertain and plan.cost_parts["shortage"]):
        return ""
    targets = target_charges(case.network, plan)
    lost, missed = (
        money(round(cost, 2), case.settings.currency) for cost in (plan.cost_parts["shortage"] - targets, targets)
    )
    return (
        f"The total counts {lost} for the sales that it expects to lose, and {missed} as the price of missed targets, "
        "such as the stock to end with. Neither is paid out."
    )


def missed_targets(case: Case, plan: Plan) -> tuple[Problem, ...]:
    """Warnings of bookings that cannot be met and of stock that does not fit, and a note on Safety stock."""
    return tuple(_missed(case, plan)) if case.network.uncertain else ()


def _missed(case: Case, plan: Plan) -> Iterator[Problem]:
    network = case.network
    for name, (sheet, text) in _MISSES.items():
        rows = targets_of(network)[name].rows.assign(missed=ledger_of(network, plan).missed[name])
        has_product = "product" in rows.keys
        usual = network.typical_quantities(rows) if has_product else network.typical_volume
        if not len(rows := rows.take(rows["missed"] > _SLIGHT * usual)):
            continue
        counts = rows if name == "unmet_bookings" else rows.take(rows["missed"].argmax(axis=0, keepdims=True))
        amounts = np.array([float(f"{amount:.3g}") if amount < 100 else round(amount) for amount in counts["missed"]])
        names = rows.frame(rows.keys)
        message = text.format(
            products=some(names["product"]) if has_product else "",
            sites=some(names["site"]),
            periods=some(period_name(case, period) for period in names["period"].sort_values()),
            amount=in_units(case, counts, amounts) if has_product else number(amounts[0]),
        )
        sheet = sheet or (schema.OUTLETS if network.sites.are(OUTLET)[rows["site"][0]] else schema.CENTRES)
        yield Problem("info" if name == "below_safety" else "warning", message, Place(sheet=sheet.name))


def service_by_shelf(network: Network, plan: Plan) -> pd.DataFrame:
    """By `outlet` and `product`, the simulated `demand`, `lost`, `wasted` and `fill_rate`, with the lowest first."""
    nodes = expected_of(network, plan).nodes
    pairs = Table.distinct(network.names, ("site", "product"), [network.outlets])
    totals = {field: pairs.total(nodes, nodes[field]) for field in ("demand", "lost", "wasted")}
    pairs = pairs.assign(**totals, fill_rate=1 - ratio(totals["lost"], totals["demand"])).take(totals["demand"] > 0)
    return network.sites.frame(pairs, ("outlet", "product", *totals, "fill_rate")).sort_values("fill_rate")
