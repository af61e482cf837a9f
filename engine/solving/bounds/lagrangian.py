"""The Lagrangian relaxation: the frontier with fractions allowed, product by product. It bounds, and guides diving.

Freight is paid by weight, and the other rows that tie products together are left out.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from engine.case.table import Array
from engine.model.goals import Scalarisation, margin
from engine.solving.backends.highs import LinearProgram
from engine.solving.backends.program import Linear, Program, Rows
from engine.solving.control import Control
from engine.solving.coupling import products_with_decisions
from engine.solving.facility_location import FacilityLocation
from engine.solving.formulation import Formulation, objective_scale
from engine.solving.results.bounds import Bounds, CostBound
from engine.solving.search.state import SearchState

FINEST_GAP = 1e-3  # Heuristics strive for the gap that was asked for, but no finer than this.
CHORD_DIP = 1 / 50  # A chord is close enough to the relaxed frontier when that dips below it by this share of the gap.
ROUGH_DIP = 1e-3  # Or, for a first guess, by this share of the cost.
STEEPNESS = (10.0, 32.0, 128.0, 1024.0, 16384.0)  # Shares of cost that are paid for the same share of PR.
TOP_OF_RANGE = 0.025  # The best-performing end lies within this share of the range of PR from the top.


@dataclass(frozen=True, eq=False)
class Option:
    """A solution for one product. Its cost has freight at the lowest rate by weight."""

    cost: float
    performance: float
    values: Array = field(repr=False)

    def value(self, slope: float) -> float:
        """cost − slope × PR, or at an infinite slope, −PR."""
        return -self.performance if slope == math.inf else self.cost - slope * self.performance


class Subproblem:
    """One product's share of the model, with its linear program kept alive."""

    def __init__(self, formulation: Formulation, columns: Array, program: Program, cost: Array) -> None:
        self.columns, self.program, self.lp = columns, program, LinearProgram(program)
        self._cost, self._performance = cost[columns], formulation.performance.weights[columns]
        self._scale = 1.0

    def relax(self, slope: float, control: Control, extra: Array | None = None) -> Option | None:
        """Minimise cost − slope × PR, with fractions allowed. `extra` has weights to add, on the full model."""
        weights = -self._performance if slope == math.inf else self._cost - slope * self._performance
        weights = weights if extra is None else weights + extra[self.columns]
        self._scale = objective_scale(weights)
        self.lp.set_objective(self._scale * weights)
        values = self.lp.solve(control)
        return None if values is None else self.option(values)

    def reduced_costs(self) -> Array:
        """What it would cost to bring each column into use, just after `relax`."""
        return self.lp.reduced_costs() / self._scale

    def option(self, values: Array) -> Option:
        return Option(float(self._cost @ values), float(self._performance @ values), values)


def split(formulation: Formulation, served: float, cuts: Rows | None = None) -> list[Subproblem]:
    """The products that have any decisions, with this share of demand served.

    Each keeps its own rows, and the shared ones that other products can only make harder to meet.
    """
    rows, owners = formulation.program.rows + (cuts or Rows.none()), formulation.owners
    program = replace(formulation.program, rows=rows)
    cost, held = formulation.with_freight_by_weight.cost.weights, np.zeros(len(program))
    held[formulation.served] = served
    only_a_ceiling = (rows.lower == -math.inf) & (np.bincount(rows.row, rows.value < 0, len(rows)) == 0)
    products = []
    for product in products_with_decisions(formulation):
        own = owners == product
        shared = rows.involving(~own & (np.arange(len(own)) != formulation.served))
        kept = rows.involving(own) & (only_a_ceiling | ~shared)
        products.append(Subproblem(formulation, own, program.part(own, held, kept).compact(), cost))
    return products


@dataclass(frozen=True, eq=False)
class Point:
    """A corner of the relaxed frontier, where a unit of PR costs `slope`, with each product's part in it."""

    slope: float
    cost: float
    performance: float
    solutions: list[Array]
    reduced_costs: list[Array]


class LagrangianRelaxation:
    """For any slope λ, the least value of cost − λ × PR is a floor under every plan's cost."""

    def __init__(self, state: SearchState, served: float, cuts: Rows | None = None) -> None:
        formulation = state.formulation
        self.state, self.served = state, served
        self.products = split(formulation, served, cuts)
        self._base = np.zeros(len(formulation.program))
        self._base[formulation.served] = served
        self.base_cost, self.base_performance = formulation.cost(self._base), formulation.performance(self._base)
        self._points: dict[float, Point] = {}

    def at(self, slope: float) -> Point | None:
        """Solve for one slope, and record the bound. None if stopped, or if there is no plan."""
        if slope not in self._points:
            if (options := self._relax(slope)) is None:
                return None
            self.prove(slope, sum(option.value(slope) for option in options))
            self._points[slope] = Point(
                slope,
                self.base_cost + sum(option.cost for option in options),
                self.base_performance + sum(option.performance for option in options),
                [option.values for option in options],
                [product.reduced_costs() for product in self.products],
            )
        return self._points[slope]

    def _relax(self, slope: float, extra: Array | None = None) -> list[Option] | None:
        solved = self.state.side_by_side(lambda each: each.relax(slope, self.state.control, extra), self.products)
        if any(product.lp.infeasible for product in self.products):
            self.prove(slope, math.inf)
        options = [option for option in solved if option]
        return options if len(options) == len(solved) else None

    def on_delivery_days(self, slope: float, held: Program) -> Array | None:
        """A solution that keeps to the days on which facility location would deliver to the shops."""
        tolls = FacilityLocation(self.state.formulation, slope).tolls(held, self.state.control)
        options = None if tolls is None else self._relax(slope, tolls)
        return self.joined([option.values for option in options]) if options else None

    def prove_with(self, slope: float, surplus: Linear) -> None:
        """Record the bound that is left when an amount that is never negative in a plan is taken off the cost."""
        if options := self._relax(slope, -surplus.weights):
            values = self.joined([option.values for option in options])
            self.prove(slope, sum(option.value(slope) for option in options) - surplus(values))

    def prove(self, slope: float, value: float) -> None:
        """Record that the products' values at this slope cannot add up to less."""
        if value == math.inf:
            floor = CostBound(math.inf, served=self.served)
        elif slope == math.inf:
            floor = CostBound(math.inf, performance=self.base_performance - value, strict=True, served=self.served)
        else:
            floor = CostBound(value + self.base_cost - slope * self.base_performance, slope, served=self.served)
        self.state.prove(Bounds((floor,)))

    def steep(self, steepness: float) -> Point | None:
        """The point at which a share of PR costs this many times the same share of cost."""
        low = self.at(0.0)
        slots = max(self.state.formulation.network.slots, 1)
        return low and self.at(steepness * (low.cost or 1.0) / (2 * slots))

    def near_the_top(self) -> float:
        """The least performance that counts as the best-performing end."""
        low, top = self.at(0.0), self.at(math.inf)
        if low is None or top is None:
            return math.inf
        by_range = TOP_OF_RANGE * (top.performance - low.performance)
        return top.performance - min(by_range, max(self.state.gap, FINEST_GAP) / 4 * abs(top.performance))

    def slope_for(self, target: Scalarisation, precision: float = ROUGH_DIP) -> float | None:
        """A finite slope at about the place where the relaxed frontier meets a target. None if there is no plan."""
        point = self.locate(target, precision)
        if point and point.slope == math.inf:
            for steepness in STEEPNESS:
                if (point := self.steep(steepness)) is None or point.performance >= self.near_the_top():
                    break
        return None if point is None else point.slope

    def solution(self, slope: float) -> Array:
        """The products' solutions at the nearest slope that has been solved, on the columns of the full model."""
        return self.joined(self._nearest(slope).solutions)

    def reduced_costs(self, slope: float) -> Array:
        return self.joined(self._nearest(slope).reduced_costs)

    def _nearest(self, slope: float) -> Point:
        return self._points[min(self._points, key=lambda solved: abs(solved - slope))]

    @property
    def fine_dip(self) -> float:
        """The precision that a proof needs."""
        return max(self.state.gap * CHORD_DIP, 1e-5)

    @property
    def is_solved(self) -> bool:
        return bool(self._points)

    def locate(self, target: Scalarisation, precision: float) -> Point | None:
        """Where the relaxed frontier meets a target, found by narrowing the chord that it crosses.

        That ends once the frontier dips below the chord by no more than the share `precision` of the cost.
        """
        low = self.at(0.0)
        if low is None or not target.wants_performance(low.cost, low.performance):
            return low
        high = self.at(math.inf)
        if high is None or target.wants_performance(high.cost, high.performance):
            return high
        for point in self._points.values():
            low, high = self._narrowed(target, low, high, point)
        while high.performance - low.performance > margin(high.performance) and high.cost > low.cost:
            slope = (high.cost - low.cost) / (high.performance - low.performance)
            repeated = slope in self._points
            if (between := self.at(slope)) is None:
                return None
            dip = low.cost - between.cost + slope * (between.performance - low.performance)
            if repeated or dip <= precision * low.cost:
                return between
            low, high = self._narrowed(target, low, high, between)
        return low if high.cost > low.cost else high

    @staticmethod
    def _narrowed(target: Scalarisation, low: Point, high: Point, point: Point) -> tuple[Point, Point]:
        if not low.slope < point.slope < high.slope:
            return low, high
        return (point, high) if target.wants_performance(point.cost, point.performance) else (low, point)

    def joined(self, parts: list[Array]) -> Array:
        """Each product's values, laid on the columns of the full model."""
        values = self._base.copy()
        for product, part in zip(self.products, parts, strict=True):
            values[product.columns] = part
        return values


def bound_by_location(state: SearchState, slope: float) -> None:
    """Record a bound that counts the shops' trips and fees, and whole packs."""
    if surplus := FacilityLocation(state.formulation, slope).surplus(state.control):
        LagrangianRelaxation(state, 1.0, state.pack_counts).prove_with(slope, surplus)
