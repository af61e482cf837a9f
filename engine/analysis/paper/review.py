"""The published results beside ours, as the dashboard and the manual show them."""

from dataclasses import dataclass

from engine.analysis.answers import solve
from engine.analysis.paper import published
from engine.analysis.paper.checks import Check, checks
from engine.case.case import Case
from engine.plan.plan import Plan
from engine.problems import FreshplanError
from engine.wording import number

ASSUMPTIONS = (
    "We worked from a text copy of the paper, so a difference may be our misreading. Supplier 2's scores for Katle and "
    "Pomfret are illegible in it, and are assumed. The weight of a packet (1 kg) is inferred from Tables 10 and 11, "
    "and equal goal weights from the reported α."
)


@dataclass(frozen=True)
class Pair:
    """A published figure, and ours."""

    published: float
    ours: float


@dataclass(frozen=True)
class Review:
    """`cost_parts` has the parts that the paper reports. `caveat` is to be shown wherever the two costs are."""

    plan: Plan
    cost: Pair
    cost_parts: dict[str, Pair]
    performance: Pair
    alpha: Pair
    bought: Pair
    caveat: str
    checks: tuple[Check, ...]


def review(case: Case) -> Review:
    """Solve the fish case as published, which is the sample fish_paper.xlsx, and check the paper's results."""
    result = solve(case)
    plan = result.plan
    if plan is None or result.alpha is None or result.status != "optimal":
        raise FreshplanError("The paper's case was not solved in the time allowed. Try again.")
    bought = Pair(published.ORDERS["quantity"].sum(), round(plan.orders["quantity"].sum()))
    caveat = (
        "The difference in cost is not a like-for-like saving. "
        f"Against a demand of {number(case.network.total_demand)} packets, the published plan buys "
        f"{number(bought.published)} and ours buys {number(bought.ours)}. Ours buys less than the demand because the "
        "paper's equations let period 1 go unserved, so it is not a plan to carry out. "
        "Standard rules serve every period."
    )
    return Review(
        plan=plan,
        cost=Pair(published.COST, plan.cost),
        cost_parts={part: Pair(cost, plan.cost_parts[part]) for part, cost in published.COST_PARTS.items()},
        performance=Pair(published.PERFORMANCE, plan.performance),
        alpha=Pair(published.ALPHA, result.alpha),
        bought=bought,
        caveat=caveat,
        checks=tuple(checks(result)),
    )
