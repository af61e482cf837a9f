"""A plan in a few figures."""

from dataclasses import dataclass

import numpy as np

from engine.case.network import Network
from engine.case.table import dot
from engine.plan.ledger import ledger_of
from engine.plan.plan import Plan


@dataclass(frozen=True)
class Headline:
    """Quantities are in the case's unit. A ratio is None where nothing is sold or bought.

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
