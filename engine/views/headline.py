"""A plan in a few figures."""

from dataclasses import dataclass

import numpy as np

from engine.case.network import Network
from engine.plan.plan import Plan
from engine.views.ledgers import ledger_of


@dataclass(frozen=True)
class Headline:
    """Quantities are in the case's unit. A ratio is None where nothing is sold or bought.

    - `cost_per_unit` is per unit `sold`, which is the demand that is met.
    - `unmet` is the rest of `demand`: the `short` that the plan pays for, demand cut as a fuzzy goal, and what
      paper rules leave unserved in the first period.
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


def headline(network: Network, plan: Plan) -> Headline:
    ledger, offers = ledger_of(network, plan), network.offers
    met = ledger.sold
    bought, units = float(ledger.ordered.sum()), float(met.sum())
    return Headline(
        cost=plan.cost,
        cost_per_unit=plan.cost / units if units else None,
        performance=plan.performance,
        performance_share=network.performance_share(plan.performance),
        on_time=float(offers["on_time"] @ ledger.ordered) / bought if bought else None,
        acceptance=float(offers["acceptance"] @ ledger.ordered) / bought if bought else None,
        bought=bought,
        suppliers=plan.orders["supplier"].nunique(),
        orders=len(plan.orders),
        demand=network.total_demand,
        sold=units,
        short=float(ledger.short.sum()),
        unmet=float(np.maximum(network.outlets["demand"] - met, 0).sum()),
    )
