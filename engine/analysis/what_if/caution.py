"""Caution: what it costs to plan for more than the planning figure of demand, and what fill rate that buys."""

from dataclasses import dataclass, field
from functools import partial

import pandas as pd

from engine.analysis.what_if.comparison import VERDICT_FIELDS, Comparison
from engine.analysis.what_if.demand import Draws, with_spread
from engine.analysis.what_if.stress import StressTest, stress_plan
from engine.analysis.what_if.variants import Batch, Change, Results
from engine.case.case import Case
from engine.solving.control import Control
from engine.wording import percent

STEPS = (0.0, 0.25, 0.5, 0.75, 1.0)
_FIGURES = ("fill_rate", "run_out_chance", "waste", "left_over")


@dataclass(frozen=True, eq=False)
class CautionSteps:
    """A plan for each of STEPS, and the stress test of each that has one. All face the very same draws."""

    comparison: Comparison
    draws: Draws
    tests: tuple[StressTest | None, ...] = field(repr=False)

    @property
    def notes(self) -> tuple[str, ...]:
        meaning = (
            "Caution 0% plans for the planning figure, (low + 2 × likely + high) / 4, and 100% for the high demand. "
            "Every step's plan faces the same draws. 'Runs out' is the chance that an outlet runs out of a product "
            "in a given period. The steps are solved with Uncertain demand off, since it has no use for Caution."
        )
        return meaning, *next((test.assumptions for test in self.tests if test), ()), *self.comparison.basis

    def table(self) -> pd.DataFrame:
        """For each step: the planned cost and how it fares, with the cost and fill rate that the step itself adds."""
        plans = self.comparison.table()
        fared = pd.DataFrame([test.overall if test else {} for test in self.tests], columns=list(_FIGURES), dtype=float)
        margin = pd.Series([result.margin for result in self.comparison.results])
        step_cost = plans["cost"].diff()
        margin = margin.combine(margin.shift(), max)
        return pd.concat([plans[["name", *VERDICT_FIELDS, "cost", "performance_share"]], fared], axis=1).assign(
            caution=STEPS,
            step_cost=step_cost,
            step_fill_rate=fared["fill_rate"].diff(),
            within_gap=(margin > 0) & (step_cost.abs() <= margin),
        )


def caution_steps(
    case: Case, control: Control | None = None, batch: Batch | None = None, draws: Draws | None = None
) -> CautionSteps:
    """Solve the case at each step of caution, and put each plan under stress.

    A spread in `draws` also gives crisp demand the high value that caution plans towards. Uncertain demand has no use
    for Caution, so the steps are solved without it.
    """
    case = case.with_settings(uncertain_demand="no") if case.settings.is_uncertain else case
    draws = draws or Draws()
    draws.check(case.network)
    widened = with_spread(case, draws.spread)
    tests: dict[int, StressTest] = {}

    def report(results: Results) -> CautionSteps:
        for step, result in enumerate(results):
            if result.plan and step not in tests:
                tests[step] = stress_plan(case, result.plan, draws)
        return CautionSteps(Comparison(widened, results, "caution"), draws, tuple(map(tests.get, range(len(STEPS)))))

    return report((batch or Batch()).solve(widened, [_cautious(step) for step in STEPS], control, report))


def _cautious(caution: float) -> Change:
    words = f"Plans for {percent(caution, 0)} of the way from the planning figure to the high demand"
    return Change(f"Caution {percent(caution, 0)}", (words,), partial(Case.with_settings, caution=caution))
