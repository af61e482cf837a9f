"""Construction by combination: dive on each product on its own, combine the results, then fill the trucks."""

import math
from bisect import bisect_left
from dataclasses import replace

import numpy as np

from engine.case.table import Array
from engine.model.goals import NOISE, Scalarisation, margin
from engine.solving.bounds.lagrangian import Combinations, LagrangianRelaxation, Point
from engine.solving.heuristics.trucks import fill_trucks
from engine.solving.results.findings import score_of
from engine.solving.search import parameters
from engine.solving.search.state import SearchState


class Combiner:
    """For products that only freight ties together. It keeps their options, so each further target takes less work."""

    def __init__(self, state: SearchState, relaxation: LagrangianRelaxation) -> None:
        self.state, self.relaxation = state, relaxation
        self._gap = max(state.gap, parameters.FINEST_GAP)
        self._part_loads = self._detours = 0.0
        """What whole trucks added to the cost of the last plan, and what filling them took from its performance."""

    def round(self, target: Scalarisation, *, thorough: bool = True) -> None:
        """Offer a plan for a target. Unless `thorough`, trucks are not filled where the plan is good enough without.

        Whole trucks move a plan from where it was aimed. If that misses the target, it tries again, allowing for them.
        """
        for _ in range(3):
            expected = self._part_loads, self._detours
            if (point := self._round_products(target)) is None:
                return
            self._assemble(target, point, thorough)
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

    def _allowances(self, point: Point) -> Array:
        """What rounding may lose on each product."""
        return self._gap / 3 * point.costs

    def _round_products(self, target: Scalarisation) -> Point | None:
        """Give every product options near where the relaxed frontier meets the target, and return that place."""
        point = self.relaxation.locate(self._allowing_for_trucks(target))
        if point and point.slope == math.inf:
            return self._round_top()
        if point and point.slope == 0:
            point = self.relaxation.steep(parameters.TIE_BREAK)
        if point:
            self._round_at(point)
        return point

    def _round_at(self, point: Point) -> None:
        corner, allowances = self.relaxation.at(point.slope) or point, self._allowances(point)

        def round_product(at: int) -> None:
            product, wanted = self.relaxation.products[at], point.performances[at]
            product.round(point.slope, self.state.control, allowances[at])
            if abs(wanted - corner.performances[at]) > margin(corner.performance):
                product.round_to(wanted, point.slope, self.state.control, allowances[at])

        self.state.side_by_side(round_product, range(len(allowances)))

    def _round_top(self) -> Point | None:
        """Climb the steep end of the frontier for as long as rounding keeps within the gap.

        The last ten-thousandth of PR can cost a percent more, and there the relaxation proves little.
        """
        relaxation, enough, reached = self.relaxation, self.relaxation.near_the_top(), None

        def is_enough(steepness: float) -> bool:
            return (point := relaxation.steep(steepness)) is None or point.performance >= enough

        first = max(bisect_left(parameters.STEEPNESS, True, key=is_enough) - 1, 0)
        for steepness in parameters.STEEPNESS[first:]:
            if (point := relaxation.steep(steepness)) is None:
                break
            self._round_at(reached := point)
            loss = sum(product.best_value(reached.slope) for product in relaxation.products) - reached.values.sum()
            if reached.performance >= enough and loss > self._gap * reached.cost:
                break
        return reached

    def _choose(self, target: Scalarisation, combinations: Combinations) -> int:
        """The combination that best meets the target. At the steep end, the best that can be proven cheap enough."""
        target, costs, performances = self._allowing_for_trucks(target), combinations.costs, combinations.performances
        figures = zip(costs.tolist(), performances.tolist(), strict=True)
        choice = int(
            np.argmax([target.score(cost, performance, self.relaxation.served) for cost, performance in figures])
        )
        if choice < len(costs) - 1 or not self.state.gap or not target.performance_step:
            return choice
        gaps = 1 - self.relaxation.least_costs(performances)[0] / np.maximum(costs, NOISE)
        near = np.flatnonzero(performances >= min(self.relaxation.near_the_top(), performances[-1]))
        return int(near[gaps[near] <= max(self._gap / 2, gaps[near].min())][-1])

    def _assemble(self, target: Scalarisation, point: Point, thorough: bool) -> None:
        relaxation, state, formulation = self.relaxation, self.state, self.state.formulation
        if (combinations := relaxation.combinations()) is None:
            return
        choice, products = self._choose(target, combinations), relaxation.products
        values = relaxation.joined(
            [each.options[pick].values for each, pick in zip(products, combinations.picks[choice], strict=True)]
        )
        least_cost, slope = (float(figure) for figure in relaxation.least_costs(combinations.performances[choice]))
        as_loaded = formulation.cost(formulation.tidy(values))
        good_enough = least_cost >= as_loaded * (1 - state.gap)
        kept = (good_enough or not state.findings.plans) and state.offer(values)
        if kept and good_enough and not thorough:
            self._part_loads = as_loaded - combinations.costs[choice]
            return
        slope = slope or point.slope
        filled = fill_trucks(formulation, values, relaxation.reduced_costs(slope), slope, state.control, careful=False)
        state.offer(values if filled is None else filled)
        if filled is not None:
            self._part_loads = formulation.cost(formulation.tidy(filled)) - combinations.costs[choice]
            self._detours = max(combinations.performances[choice] - formulation.performance(filled), self._detours / 2)
