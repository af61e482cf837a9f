"""Good plans in a moment: round each product on its own, combine the results, then fill the trucks."""

import math
from dataclasses import replace

import numpy as np

from engine.case.table import Array
from engine.model import goals
from engine.model.goals import NOISE, Aim
from engine.solving.bench import Bench
from engine.solving.control import Control
from engine.solving.formulation import NEGLIGIBLE, objective_scale
from engine.solving.highs import LinearProgram
from engine.solving.products import Option
from engine.solving.relaxation import Point, Relaxation
from engine.solving.rounding import dive, whole_numbers

_STEEPNESS = (1e-4, 1.0, 4.0, 8.0, 16.0, 32.0, 128.0, 1024.0, 16384.0)
"""Slopes, as the share of cost that is paid for the same share of PR. The first only breaks ties."""
_NEAR_THE_TOP = 0.01
"""The best-performing end is sought within this share of the whole range of PR from its top."""
_DETOURS = 0.3
"""The share of the unused deliveries and stocks, the most promising first, that may be used to fill trucks."""


class Rounder:
    """Finds plans that serve one share of demand."""

    def __init__(self, bench: Bench, served: float = 1.0) -> None:
        self.bench, self.relaxation = bench, Relaxation(bench, served)
        self._part_loads = 0.0
        """What whole trucks added to the cost of the last plan."""

    def round(self, aim: Aim, control: Control, *, thorough: bool = True) -> None:
        """Offer a plan for an aim. Unless `thorough`, trucks are not filled where the plan is good enough without."""
        for _ in range(3):
            expected = self._part_loads
            if (point := self._round_products(aim, control)) is None:
                return
            self._assemble(aim, point, control, thorough)
            plan = self.bench.findings.best_for(aim)
            on_target = plan and self.bench.findings.score_is_within(aim, plan, max(self.bench.gap, 1e-3) / 4)
            if on_target or self._part_loads <= expected or _is_end(aim):
                return

    def tighten(self, aim: Aim, control: Control) -> None:
        """Branch on the products that rounding served worst, for better plans and a higher bound."""
        if (point := self._round_products(aim, control)) is None:
            return
        slope, products = point.slope, self.relaxation.products
        if (relaxed := self.relaxation.at(slope, control)) is None:
            return
        bounds = relaxed.costs - slope * relaxed.performances
        losses = (
            np.array([best.value(slope) if (best := product.best(slope)) else math.inf for product in products])
            - bounds
        )
        allowances = self._allowances(point) / 2
        queue = [at for at in np.argsort(-losses) if losses[at] > allowances[at]]

        def branch(turn: int) -> None:
            at, rounds_left = queue[turn], math.ceil((len(queue) - turn) / control.threads)
            bounds[at] = max(
                bounds[at],
                products[at].branch(slope, self.bench.branch, control.share(0.85 / rounds_left), allowances[at]),
            )

        self.bench.side_by_side(branch, range(len(queue)))
        if math.inf not in bounds:
            self.relaxation.prove(slope, bounds.sum())
        self._assemble(aim, point, control, thorough=True)

    def _allowances(self, point: Point) -> Array:
        """What rounding may lose on each product."""
        return max(self.bench.gap, 1e-3) / 3 * point.costs

    def _round_products(self, aim: Aim, control: Control) -> Point | None:
        """Give every product options near the place where the relaxed frontier meets the aim, and return that place."""
        point = self.relaxation.locate(replace(aim, cost_limit=aim.cost_limit - self._part_loads), control)
        if point is None:
            return None
        if point.slope == math.inf:
            return self._round_top(control)
        if point.slope == 0 and (point := self._steep(_STEEPNESS[0], control)) is None:
            return None
        self._round_at(point, control)
        return point

    def _steep(self, steepness: float, control: Control) -> Point | None:
        low = self.relaxation.at(0.0, control)
        slots = max(self.bench.formulation.network.slots, 1)
        return low and self.relaxation.at(steepness * (low.cost or 1.0) / (2 * slots), control)

    def _round_at(self, point: Point, control: Control) -> None:
        corner, allowances = self.relaxation.at(point.slope, control) or point, self._allowances(point)

        def round_product(at: int) -> None:
            product, wanted = self.relaxation.products[at], point.performances[at]
            product.round(point.slope, control, allowances[at])
            if abs(wanted - corner.performances[at]) > NOISE * abs(corner.performance):
                product.round(point.slope, control, allowances[at], wanted)

        self.bench.side_by_side(round_product, range(len(allowances)))

    def _round_top(self, control: Control) -> Point | None:
        """Climb the steep end of the frontier for as long as the plans there can still be proven cheap enough.

        The last ten-thousandth of PR can cost a percent more, and rounding does badly there.
        """
        low, top = self.relaxation.at(0.0, control), self.relaxation.at(math.inf, control)
        points = [point for steepness in _STEEPNESS if (point := self._steep(steepness, control))]
        if low is None or top is None or len(points) < len(_STEEPNESS):
            return None
        enough = top.performance - _NEAR_THE_TOP * (top.performance - low.performance)
        reached = None
        for point in [point for point in points[:-1] if point.performance >= enough] + points[-1:]:
            self._round_at(point, control)
            if (options := self.relaxation.best_options(point.slope)) is None:
                return reached or point
            cost, performance = self.relaxation.figures(options)
            if self.bench.findings.bounds.least_cost(performance, self.relaxation.served) < cost * (
                1 - self.bench.gap / 2
            ):
                return reached or point
            reached = point
        return reached

    def _assemble(self, aim: Aim, point: Point, control: Control, thorough: bool) -> None:
        relaxation, bench = self.relaxation, self.bench
        at_end = (
            _is_end(aim)
            or aim.wants_performance(point.cost * (1 + bench.gap) + self._part_loads, point.performance)
            and point.slope > 0
            and False
        )
        options = relaxation.best_options(point.slope) if at_end else relaxation.combine(aim, self._part_loads)
        if options is None:
            return
        values = relaxation.joined([option.values for option in options])
        cost, performance = relaxation.figures(options)
        as_loaded = bench.formulation.cost(bench.formulation.tidy(values))
        good_enough = bench.findings.bounds.least_cost(performance, relaxation.served) >= as_loaded * (1 - bench.gap)
        if (good_enough or not bench.findings.plans) and bench.offer(values) and good_enough and not thorough:
            self._part_loads = as_loaded - cost
            return
        filled = self._fill_trucks(values, point.slope, control)
        bench.offer(values if filled is None else filled)
        if filled is not None:
            extra_performance = bench.formulation.performance(filled) - performance
            self._part_loads = (
                bench.formulation.cost(bench.formulation.tidy(filled)) - cost - point.slope * extra_performance
            )

    def _fill_trucks(self, values: Array, slope: float, control: Control) -> Array | None:
        """With the suppliers kept, re-route all products together and round the trucks."""
        formulation, products = self.bench.formulation, self.relaxation.products
        price_of_use = self.relaxation.joined(
            self.bench.side_by_side(lambda product: product.reduced_costs(slope, control), products)
        )
        unused = formulation.mask("deliveries", "centre_stock", "outlet_stock", "shortages") & (values < NEGLIGIBLE)
        free = formulation.mask(
            "orders", "shipments", "trucks", "ltl", "deliveries", "centre_stock", "outlet_stock", "shortages"
        )
        if unused.sum() > 1000:
            free &= ~(unused & (price_of_use > np.quantile(price_of_use[unused], _DETOURS)))
        if control.is_over or not free.any():
            return None
        weights = formulation.cost.weights - slope * formulation.performance.weights
        program = replace(formulation.program, objective=weights * objective_scale(weights)).part(free, values)
        lp = LinearProgram(program, presolve=True)
        filled = dive(lp, lp.solve(control), whole_numbers(np.flatnonzero(program.integer)), control, pace=0.4)
        if filled is None:
            return None
        values = values.copy()
        values[free] = filled
        return values


def _is_end(aim: Aim) -> bool:
    return aim in (goals.cheapest(served=aim.served), goals.best(served=aim.served))
