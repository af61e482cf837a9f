"""The model split by product, with freight paid by weight and the other rows that tie products together left out."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from engine.case.table import Array
from engine.model.goals import NOISE
from engine.solving.backends.highs import LinearProgram
from engine.solving.backends.program import Program, Rows
from engine.solving.control import Control
from engine.solving.coupling import products_with_decisions
from engine.solving.formulation import Formulation, objective_scale
from engine.solving.heuristics.diving import Chooser, Sourcing, dive
from engine.solving.heuristics.swapping import swap_suppliers
from engine.solving.search import parameters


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
    """One product's share of the model, with its linear program kept alive, and the whole solutions found for it."""

    def __init__(self, formulation: Formulation, columns: Array, program: Program, cost: Array) -> None:
        self.columns = np.flatnonzero(columns)
        self.options: list[Option] = []
        self._cost, self._performance = cost[columns], formulation.performance.weights[columns]
        self._sourcing = Sourcing.among(formulation, columns, Rows.none())
        self._program = program
        self._integers = np.flatnonzero(program.integer)
        floor, self._row_scale = formulation.performance_floor(columns)  # For `round_to` to set.
        self._lp = LinearProgram(replace(program, rows=program.rows + floor))
        self._losses: dict[float, float] = {}

    @property
    def infeasible(self) -> bool:
        return self._lp.infeasible

    def best(self, slope: float) -> Option | None:
        return min(self.options, key=lambda option: option.value(slope), default=None)

    def best_value(self, slope: float) -> float:
        return min((option.value(slope) for option in self.options), default=math.inf)

    def relax(self, slope: float, control: Control) -> Option | None:
        """Minimise cost − slope × PR, with fractions allowed."""
        self._lp.set_objective(self._objective(slope)[0])
        values = self._lp.solve(control)
        return None if values is None else self._option(values)

    def reduced_costs(self, slope: float) -> Array:
        """What it would cost to bring each column into use, just after `relax` at this slope."""
        return self._lp.reduced_costs() / self._objective(slope)[1]

    def round(self, slope: float, control: Control, allowance: float) -> None:
        """Add options until one is within `allowance` of the optimum at this slope, or as near as rounding gets."""
        if (relaxed := self.relax(slope, control)) is None:
            return

        def loss() -> float:
            return self.best_value(slope) - relaxed.value(slope)

        nearby = [
            left
            for tried, left in self._losses.items()
            if tried / parameters.NEARBY_SLOPE <= slope <= tried * parameters.NEARBY_SLOPE
        ]
        if loss() <= max(allowance / 4, 1.2 * min(nearby, default=0.0)):
            return
        for choose, pace in self._sourcing.dives:
            self._dive(choose, pace, control)
            if loss() <= allowance / 2:
                return
        worth_swapping = self._sourcing.has_terms.any() or len(self.columns) <= parameters.SWAP_COLUMNS
        if loss() > allowance and worth_swapping and (best := self.best(slope)):
            enough = (relaxed.value(slope) + allowance / 2) * self._objective(slope)[1]
            self._keep(
                swap_suppliers(self._lp, self._sourcing, best.values, control, enough=enough, tries=parameters.SWAPS)
            )
        if self.options:
            self._losses[slope] = loss()

    def round_to(self, performance: float, slope: float, control: Control, allowance: float) -> None:
        """Add an option with just this performance, which lies between two optima at this slope."""
        row = len(self._program.rows)
        self._lp.set_row_lower(row, performance * self._row_scale)
        relaxed = self.relax(0.8 * slope, control)
        for choose, pace in self._sourcing.dives:
            costs = [option.cost for option in self.options if option.performance >= performance - NOISE]
            if relaxed and min(costs, default=math.inf) > relaxed.cost + allowance:
                self._dive(choose, pace, control)
        self._lp.set_row_lower(row, -math.inf)

    def _dive(self, choose: Chooser, pace: float, control: Control) -> None:
        self._keep(dive(self._lp, self._lp.solve(control), choose, control, pace))

    def _keep(self, values: Array | None) -> None:
        """Add a rounded solution to the options, and free the choices that led to it."""
        if values is not None:
            self.options.append(self._option(self._sourcing.settled(values, self._lp)))
        self._lp.set_bounds(self._integers, self._program.lower[self._integers], self._program.upper[self._integers])

    def _objective(self, slope: float) -> tuple[Array, float]:
        weights = -self._performance if slope == math.inf else self._cost - slope * self._performance
        scale = objective_scale(weights)
        return scale * weights, scale

    def _option(self, values: Array) -> Option:
        return Option(float(self._cost @ values), float(self._performance @ values), values)


def split(formulation: Formulation, served: float) -> list[Subproblem]:
    """The products that have any decisions, with this share of demand served.

    Each keeps its own rows, and the shared ones that other products can only make harder to meet.
    """
    program, rows, owners = formulation.program, formulation.program.rows, formulation.owners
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
