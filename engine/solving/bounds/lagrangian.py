"""The Lagrangian relaxation: the frontier with fractions allowed, product by product. It bounds, and guides diving."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from engine.case.table import Array
from engine.model.goals import Scalarisation, margin
from engine.solving.bounds.subproblems import split
from engine.solving.results.bounds import Bounds, CostBound
from engine.solving.search import parameters
from engine.solving.search.state import SearchState


@dataclass(frozen=True, eq=False)
class Point:
    """A place on the relaxed frontier, where a unit of PR costs `slope`, with each product's share of it."""

    slope: float
    costs: Array
    performances: Array
    cost: float
    performance: float
    solutions: list[Array] = field(default_factory=list)
    reduced_costs: list[Array] = field(default_factory=list)

    @property
    def values(self) -> Array:
        """Each product's cost − slope × PR."""
        return self.costs - self.slope * self.performances


@dataclass(frozen=True, eq=False)
class Combinations:
    """Cheapest first. `picks` has a row for each, with the position of each product's option."""

    costs: Array
    performances: Array
    picks: Array


class LagrangianRelaxation:
    """For any slope λ, the least value of cost − λ × PR is a floor under every plan's cost."""

    def __init__(self, state: SearchState, served: float) -> None:
        formulation = state.formulation
        self.state, self.served = state, served
        self.products = split(formulation, served)
        self._base = np.zeros(len(formulation.program))
        self._base[formulation.served] = served
        self._cost, self._performance = formulation.cost(self._base), formulation.performance(self._base)
        self._points: dict[float, Point] = {}

    def at(self, slope: float) -> Point | None:
        """Solve for one slope, and record the bound. None if stopped, or if there is no plan."""
        if slope not in self._points:
            solved = self.state.side_by_side(lambda product: product.relax(slope, self.state.control), self.products)
            options = [option for option in solved if option]
            if any(product.infeasible for product in self.products):
                self.prove(slope, math.inf)
            if len(options) < len(solved):
                return None
            self.prove(slope, sum(option.value(slope) for option in options))
            costs, performances = np.array([(option.cost, option.performance) for option in options]).reshape(-1, 2).T
            self._points[slope] = replace(
                self._point(slope, costs, performances),
                solutions=[option.values for option in options],
                reduced_costs=[product.reduced_costs(slope) for product in self.products],
            )
        return self._points[slope]

    def prove(self, slope: float, value: float) -> None:
        """Record that the products' values at this slope cannot add up to less."""
        if value == math.inf:
            floor = CostBound(math.inf, served=self.served)
        elif slope == math.inf:
            floor = CostBound(math.inf, performance=self._performance - value, strict=True, served=self.served)
        else:
            floor = CostBound(value + self._cost - slope * self._performance, slope, served=self.served)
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
        by_range = parameters.TOP_OF_RANGE * (top.performance - low.performance)
        return top.performance - min(by_range, max(self.state.gap, parameters.FINEST_GAP) / 4 * abs(top.performance))

    def rough_slope(self, target: Scalarisation) -> float | None:
        """A finite slope at about the place where the relaxed frontier meets a target. None if there is no plan."""
        point = self.locate(target, parameters.ROUGH_DIP)
        if point is None or point.slope < math.inf:
            return None if point is None else point.slope
        for steepness in parameters.ROUGH_STEEPNESS:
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
    def is_solved(self) -> bool:
        return bool(self._points)

    def locate(self, target: Scalarisation, precision: float | None = None) -> Point | None:
        """Where the relaxed frontier meets a target, found by narrowing the chord that it crosses."""
        precision = precision or max(self.state.gap * parameters.CHORD_DIP, 1e-5)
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
                return self._crossing(target, slope, low, high)
            low, high = self._narrowed(target, low, high, between)
        return low if high.cost > low.cost else high

    @staticmethod
    def _narrowed(target: Scalarisation, low: Point, high: Point, point: Point) -> tuple[Point, Point]:
        if not low.slope < point.slope < high.slope:
            return low, high
        return (point, high) if target.wants_performance(point.cost, point.performance) else (low, point)

    def _crossing(self, target: Scalarisation, slope: float, low: Point, high: Point) -> Point:
        """The point on a chord that meets the target. Products move one at a time, so only one is caught halfway."""
        order = np.argsort(-np.abs(high.performances - low.performances))
        least, most = 0.0, float(len(order))
        for _ in range(40):
            middle, moved = (least + most) / 2, np.empty(len(order))
            moved[order] = np.clip(middle - np.arange(len(order)), 0, 1)
            point = self._point(
                slope,
                low.costs + moved * (high.costs - low.costs),
                low.performances + moved * (high.performances - low.performances),
            )
            least, most = (middle, most) if target.wants_performance(point.cost, point.performance) else (least, middle)
        return point

    def _point(self, slope: float, costs: Array, performances: Array) -> Point:
        return Point(slope, costs, performances, self._cost + costs.sum(), self._performance + performances.sum())

    def combinations(self) -> Combinations | None:
        """The efficient ways to take one option of each product. None while some product has no option."""
        costs, performances = np.array([self._cost]), np.array([self._performance])
        picks = np.zeros((1, 0), dtype=int)
        for product in self.products:
            if not (count := len(product.options)):
                return None
            costs = np.add.outer(costs, [option.cost for option in product.options]).ravel()
            performances = np.add.outer(performances, [option.performance for option in product.options]).ravel()
            kept = _efficient(costs, performances)
            costs, performances = costs[kept], performances[kept]
            picks = np.column_stack([picks[kept // count], kept % count])
        return Combinations(costs, performances, picks)

    def least_costs(self, performances: Array) -> tuple[Array, Array]:
        """The highest floor at each of these performances, and its slope."""
        floors = [
            f for f in self.state.findings.bounds.floors if f.served == self.served and f.performance == -math.inf
        ]
        costs, slopes = np.array([(floor.cost, floor.slope) for floor in (CostBound(0.0), *floors)]).T
        heights = costs + np.multiply.outer(performances, slopes)
        return heights.max(axis=-1), slopes[heights.argmax(axis=-1)]

    def joined(self, parts: list[Array]) -> Array:
        """Each product's values, laid on the columns of the full model."""
        values = self._base.copy()
        for product, part in zip(self.products, parts, strict=True):
            values[product.columns] = part
        return values


def _efficient(costs: Array, performances: Array) -> Array:
    """The positions of the points that no other dominates, cheapest first, thinned evenly if there are too many."""
    order = np.lexsort((-performances, costs))
    best_before = np.maximum.accumulate(np.append(-np.inf, performances[order][:-1]))
    kept = order[performances[order] > best_before]
    if len(kept) <= parameters.COMBINATIONS:
        return kept
    position = sum((values[kept] - values[kept[0]]) / np.ptp(values[kept]) for values in (costs, performances))
    return kept[
        np.unique(
            np.append(
                np.searchsorted(position, np.linspace(0, 2, parameters.COMBINATIONS, endpoint=False)), len(kept) - 1
            )
        )
    ]
