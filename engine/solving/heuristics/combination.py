"""Construction by combination: dive on each product on its own, combine the results, then fill the trucks."""

from dataclasses import replace
from functools import partial

import numpy as np

from engine.case.table import Array
from engine.model.goals import NOISE, Scalarisation
from engine.solving.backends.program import Rows
from engine.solving.bounds.lagrangian import FINEST_GAP, LagrangianRelaxation, Option
from engine.solving.heuristics.diving import Sourcing, dive
from engine.solving.heuristics.trucks import fill_trucks
from engine.solving.results.findings import score_of
from engine.solving.search.state import SearchState

TIE_BREAK = 1e-4  # The steepness for the cheapest end, at which performance only breaks ties.
ROUNDING_LOSS = (1 / 12, 1 / 6)  # A product is spared its first dive, and its second, within these shares of the gap.
COMBINATIONS = 1500  # The most combinations that are carried from one product to the next.


class Combiner:
    """For products that only freight ties together. It keeps their options, so each further target takes less work."""

    def __init__(self, state: SearchState, relaxation: LagrangianRelaxation) -> None:
        self.state, self.relaxation = state, relaxation
        self._gap = max(state.gap, FINEST_GAP)
        self._options: list[list[Option]] = [[] for _ in relaxation.products]
        self._sourcings = [Sourcing.among(state.formulation, each.columns, Rows.none()) for each in relaxation.products]
        self._part_loads = self._detours = 0.0
        """What whole trucks added to the cost of the last plan, and what filling them took from its performance."""

    def round(self, target: Scalarisation, *, thorough: bool = True) -> None:
        """Offer a plan for a target. Unless `thorough`, trucks are not filled where the plan is good enough without.

        Whole trucks move a plan from where it was aimed. If that misses the target, it tries again, allowing for them.
        """
        for _ in range(3):
            expected = self._part_loads, self._detours
            relaxation = self.relaxation
            if (slope := relaxation.slope_for(self._allowing_for_trucks(target), relaxation.fine_dip)) is None:
                return
            if (point := relaxation.at(slope) if slope else relaxation.steep(TIE_BREAK)) is None:
                return
            self.state.side_by_side(partial(self._add_options, point.slope), range(len(self._options)))
            if all(self._options):
                self._assemble(target, point.slope, thorough)
            if self._is_on_target(target) or (self._part_loads <= expected[0] and self._detours <= expected[1]):
                return

    def _is_on_target(self, target: Scalarisation) -> bool:
        findings = self.state.findings
        if (plan := findings.best_for(target)) is None:
            return False
        is_capped = score_of(target, plan) >= target.highest
        return (findings.is_within if is_capped else findings.score_is_within)(target, plan, self._gap)

    def _allowing_for_trucks(self, target: Scalarisation) -> Scalarisation:
        floor = target.performance_floor + 2 * self._detours
        return replace(target, cost_limit=target.cost_limit - self._part_loads, performance_floor=floor)

    def _add_options(self, slope: float, at: int) -> None:
        """Dive until one of a product's options is near enough to its optimum at this slope, or the dives run out."""
        product, sourcing, options = self.relaxation.products[at], self._sourcings[at], self._options[at]
        lp, control = product.lp, self.state.control
        if (relaxed := product.relax(slope, control)) is None:
            return
        for (choose, pace), share in zip(sourcing.dives, ROUNDING_LOSS, strict=True):
            if any(each.value(slope) - relaxed.value(slope) <= share * self._gap * relaxed.cost for each in options):
                return
            if (values := dive(lp, lp.solve(control), choose, control, pace)) is not None:
                options.append(product.option(sourcing.settled(values, lp)))
            lp.release(product.program)

    def _combinations(self) -> tuple[Array, Array, Array]:
        """The efficient ways to take one option of each product, cheapest first: their costs, their performances, and
        a row for each with the position of each product's option.
        """
        costs, performances = np.array([self.relaxation.base_cost]), np.array([self.relaxation.base_performance])
        picks = np.zeros((1, 0), dtype=int)
        for options in self._options:
            costs = np.add.outer(costs, [option.cost for option in options]).ravel()
            performances = np.add.outer(performances, [option.performance for option in options]).ravel()
            kept = _efficient(costs, performances)
            costs, performances = costs[kept], performances[kept]
            picks = np.column_stack([picks[kept // len(options)], kept % len(options)])
        return costs, performances, picks

    def _choose(self, target: Scalarisation, costs: Array, performances: Array) -> int:
        """The combination that best meets the target. At the steep end, the best that can be proven cheap enough."""
        target, served, bounds = self._allowing_for_trucks(target), self.relaxation.served, self.state.findings.bounds
        figures = zip(costs.tolist(), performances.tolist(), strict=True)
        choice = int(np.argmax([target.score(cost, performance, served) for cost, performance in figures]))
        if choice < len(costs) - 1 or not self.state.gap or not target.performance_step:
            return choice
        near = np.flatnonzero(performances >= min(self.relaxation.near_the_top(), performances[-1]))
        gaps = 1 - np.array([bounds.least_cost(performances[at], served) / max(costs[at], NOISE) for at in near])
        return int(near[gaps <= max(self._gap / 2, gaps.min())][-1])

    def _assemble(self, target: Scalarisation, slope: float, thorough: bool) -> None:
        relaxation, state, formulation = self.relaxation, self.state, self.state.formulation
        costs, performances, picks = self._combinations()
        choice = self._choose(target, costs, performances)
        values = relaxation.joined([each[pick].values for each, pick in zip(self._options, picks[choice], strict=True)])
        as_loaded = formulation.cost(formulation.tidy(values))
        good_enough = state.findings.bounds.least_cost(performances[choice], relaxation.served) >= as_loaded * (
            1 - state.gap
        )
        kept = (good_enough or not state.findings.plans) and state.offer(values)
        if kept and good_enough and not thorough:
            self._part_loads = as_loaded - costs[choice]
            return
        filled = fill_trucks(formulation, values, relaxation.reduced_costs(slope), slope, state.control, careful=False)
        state.offer(values if filled is None else filled)
        if filled is not None:
            self._part_loads = formulation.cost(formulation.tidy(filled)) - costs[choice]
            self._detours = max(performances[choice] - formulation.performance(filled), self._detours / 2)


def _efficient(costs: Array, performances: Array) -> Array:
    """The positions of the points that no other dominates, cheapest first, thinned evenly if there are too many."""
    order = np.lexsort((-performances, costs))
    best_before = np.maximum.accumulate(np.append(-np.inf, performances[order][:-1]))
    kept = order[performances[order] > best_before]
    if len(kept) <= COMBINATIONS:
        return kept
    position = sum((values[kept] - values[kept[0]]) / np.ptp(values[kept]) for values in (costs, performances))
    steps = np.searchsorted(position, np.linspace(0, 2, COMBINATIONS, endpoint=False))
    return kept[np.unique(np.append(steps, len(kept) - 1))]
