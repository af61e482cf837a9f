"""A plan in a few figures, and why its supplier performance, which is measured against demand, is not the mean of
the rates of what is bought.
"""

from dataclasses import dataclass

import numpy as np

from engine.case import schema
from engine.case.case import Case
from engine.case.network import Network
from engine.case.table import dot
from engine.plan.ledger import ledger_of
from engine.plan.plan import Plan
from engine.views.units import by_unit, in_units
from engine.wording import percent, some


@dataclass(frozen=True)
class Headline:
    """Quantities are over all products: show those of `unit_totals`. A ratio is None where nothing is sold or bought.

    - `cost_per_unit` is per unit `sold`, which is the demand that is met.
    - `unmet` is the rest of `demand`: the `short` that the plan pays for, demand cut as a fuzzy goal, and what
      paper rules leave unserved in the first period.
    - `bought` is what the plan orders, for `spend`. It comes on top of what is `in_stock` at the start or on the road,
      and what is `on_order`. Of all that, some is `rejected`, `spoiled` or `expired`.
    - `on_time` and `acceptance` are the suppliers' scores, averaged by the volume `bought`.
    """

    cost: float
    cost_per_unit: float | None
    performance: float
    performance_share: float
    on_time: float | None
    acceptance: float | None
    bought: float
    suppliers: int
    orders: int
    demand: float
    sold: float
    short: float
    unmet: float
    spend: float
    in_stock: float
    on_order: float
    rejected: float
    spoiled: float
    expired: float


def headline(network: Network, plan: Plan) -> Headline:
    ledger, offers = ledger_of(network, plan), network.offers
    met = ledger.sold
    bought, units = float(ledger.ordered.sum()), float(met.sum())
    return Headline(
        cost=plan.cost,
        cost_per_unit=plan.cost / units if units else None,
        performance=plan.performance,
        performance_share=network.performance_share(plan.performance),
        on_time=dot(offers["on_time"], ledger.ordered) / bought if bought else None,
        acceptance=dot(offers["acceptance"], ledger.ordered) / bought if bought else None,
        bought=bought,
        suppliers=plan.orders["supplier"].nunique(),
        orders=len(plan.orders),
        demand=network.total_demand,
        sold=units,
        short=float(ledger.short.sum()),
        unmet=float(np.maximum(network.nodes["demand"] - met, 0).sum()),
        spend=plan.cost_parts["purchase"],
        in_stock=float(network.on_hand.sum()),
        on_order=float(network.open_orders["quantity"].sum()),
        rejected=float(ledger.rejected.sum()),
        spoiled=float(ledger.balance["spoiled"].sum()),
        expired=float(ledger.expired.sum()),
    )


def unmet_share(network: Network, plan: Plan) -> float:
    unmet = np.maximum(network.nodes["demand"] - ledger_of(network, plan).sold, 0).sum()
    return round(float(unmet) / network.total_demand, 9) if network.total_demand else 0.0


def unscored_sentence(case: Case) -> str:
    """That an empty On-time and Acceptance count as 100%. It is '' if every supplier has some score."""
    offers = case.expanded[schema.OFFERS.name]
    is_scored = ~(np.isnan(offers["on_time"]) & np.isnan(offers["acceptance"]))
    unscored = np.setdiff1d(offers["supplier"], offers["supplier"][is_scored])
    if not len(unscored):
        return ""
    who = some(offers.names["supplier"][at] for at in unscored) if is_scored.any() else "any supplier"
    return f"Offers has no On-time or Acceptance for {who}, which counts as a perfect record. Type an estimate."


def unit_totals(case: Case, plan: Plan) -> dict[str, dict[str, float]]:
    """The headline's quantities, and the demand that is `booked`, each for every unit of the case."""
    network, nodes, ledger = case.network, case.network.nodes, ledger_of(case.network, plan)
    by_node = {field: nodes[field] for field in ("demand", "booked")} | {
        "bought": nodes.total(network.offers, ledger.ordered),
        "on_order": ledger.by_node(network.open_orders),
        "in_stock": network.on_hand,
        "sold": ledger.sold,
        "unmet": np.maximum(nodes["demand"] - ledger.sold, 0),
        "expired": ledger.expired,
    }
    return {name: by_unit(case, nodes, quantities) for name, quantities in by_node.items()}


def performance_sentence(case: Case, plan: Plan, figures: Headline) -> str:
    """It is '' where the two agree to a tenth of a point, or nothing is bought."""
    if figures.on_time is None or figures.acceptance is None:
        return ""
    mean = (figures.on_time + figures.acceptance) / 2
    if abs(figures.performance_share - mean) < 5e-4:
        return ""
    both = f"The on-time and acceptance rates of what is bought average {percent(mean, 2)}, "
    both += f"but supplier performance is {percent(figures.performance_share, 2)}"
    if case.network.paper_rules:
        return f"{both}: under the paper's rules each choice of supplier counts in full, whatever is bought."
    if not figures.demand:
        return f"{both}: it is measured against demand, and there is none."
    if case.network.uncertain:
        return f"{both}, as it is measured against demand. A buffer, or a sale lost by chance, is no supplier's fault."
    points = {cause: 100 * units / figures.demand for cause, units in _causes(case, plan, figures, 1 - mean).items()}
    named = [f"{'+' if up > 0 else '−'}{abs(up):.2f} for {cause}" for cause, up in points.items() if round(up, 2)]
    return f"{both}, as it is measured against demand. In points: {'; '.join(named)}."


def _causes(case: Case, plan: Plan, figures: Headline, usual: float) -> dict[str, float]:
    """The failed units that each cause saves, against meeting all demand with goods of which a `usual` share fails."""
    intake, placed = ledger_of(case.network, plan).intake, case.network.open_orders
    kept, failed = dot(intake["kept"], intake["quantity"]), dot(intake["loss"], intake["quantity"]) / 2
    saved, perfect = placed["quantity"] * (usual * placed["kept"] - placed["loss"] / 2), placed["loss"] == 0
    unrated = f"{in_units(case, placed, placed['quantity'] * perfect)} on order"
    unmet_failed = (1 - figures.performance_share) * figures.demand - failed
    return {
        "stock, which counts as perfect": usual * figures.in_stock,
        f"{unrated}, which have no rates for their period and count as perfect": saved[perfect].sum(),
        "orders already placed, at their offers' rates": saved[~perfect].sum(),
        "unmet demand": usual * figures.unmet - unmet_failed,
        "goods that go unsold": usual * (figures.sold - kept - figures.in_stock),
        "rejects": usual * kept - failed - saved.sum(),
    }
