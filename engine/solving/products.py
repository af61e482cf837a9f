"""The model split by product. Only trucks tie products together, so with freight paid by weight they come apart."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from engine.case.table import Array
from engine.solving.branching import Brancher
from engine.solving.control import Control
from engine.solving.formulation import Formulation, objective_scale
from engine.solving.highs import LinearProgram
from engine.solving.program import Program, Rows
from engine.solving.rounding import Sourcing, dive


@dataclass(frozen=True, eq=False)
class Option:
    """A solution for one product. Its cost has freight at the lowest rate by weight."""

    cost: float
    performance: float
    values: Array = field(repr=False)

    def value(self, slope: float) -> float:
        """cost − slope × PR, or at an infinite slope, −PR."""
        return -self.performance if slope == math.inf else self.cost - slope * self.performance


class Product:
    """One product's share of the model, with its linear program kept alive, and the whole solutions found for it."""

    def __init__(self, formulation: Formulation, columns: Array, program: Program, cost: Array) -> None:
        self.columns = np.flatnonzero(columns)
        self.options: list[Option] = []
        self._cost, self._performance = cost[columns], formulation.performance.weights[columns]
        self._sourcing = Sourcing.among(formulation, columns)
        self._program = program
        self._whole = np.flatnonzero(program.integer)
        self._row_scale = objective_scale(self._performance) / 16
        scored = np.flatnonzero(self._performance)
        floor = Rows(
            0 * scored, scored, self._row_scale * self._performance[scored], np.array([-math.inf]), np.array([math.inf])
        )
        self._lp = LinearProgram(replace(program, rows=program.rows + floor))
        self._rounded: dict[tuple[float, float], float] = {}

    @property
    def infeasible(self) -> bool:
        return self._lp.infeasible

    def best(self, slope: float) -> Option | None:
        return min(self.options, key=lambda option: option.value(slope), default=None)

    def relax(self, slope: float, control: Control) -> Option | None:
        """Minimise cost − slope × PR, with fractions allowed."""
        self._lp.set_objective(self._objective(slope)[0])
        values = self._lp.solve(control)
        return None if values is None else self._option(values)

    def reduced_costs(self, slope: float, control: Control) -> Array:
        """What it would cost to bring each column into use, at the optimum for this slope."""
        self.relax(slope, control)
        return self._lp.reduced_costs() / self._objective(slope)[1]

    def round(self, slope: float, control: Control, allowance: float, floor: float = -math.inf) -> None:
        """Add an option near the optimum at this slope, with a performance of at least `floor`.

        A quick dive comes first, and a careful one if that loses more than `allowance`.
        """
        row = len(self._program.rows)
        self._lp.set_row_lower(row, floor * self._row_scale)
        for pace in (0.5, 0.0):
            relaxed = self.relax(slope, control)
            if relaxed is None:
                break
            near = [option.value(slope) for option in self.options if option.performance >= floor]
            if min(near, default=math.inf) <= relaxed.value(slope) + allowance * (0.25 if pace else 1):
                break
            values = dive(self._lp, relaxed.values, self._sourcing, control, pace)
            if values is not None:
                self.options.append(self._option(self._sourcing.settled(values, self._lp)))
            self._lp.set_bounds(self._whole, self._program.lower[self._whole], self._program.upper[self._whole])
        self._lp.set_row_lower(row, -math.inf)

    def branch(self, slope: float, brancher: Brancher, control: Control, allowance: float) -> float:
        """Branch from the best option, add what is found, and return a bound on cost − slope × PR."""
        objective, scale = self._objective(slope)
        start = self.best(slope)
        outcome = brancher(
            replace(self._program, objective=objective),
            control,
            start=start and start.values,
            allowance=allowance * scale,
        )
        if outcome.values is not None:
            self._lp.set_objective(objective)
            self.options.append(self._option(self._sourcing.settled(outcome.values, self._lp)))
        return outcome.bound / scale

    def _objective(self, slope: float) -> tuple[Array, float]:
        weights = -self._performance if slope == math.inf else self._cost - slope * self._performance
        scale = objective_scale(weights)
        return scale * weights, scale

    def _option(self, values: Array) -> Option:
        return Option(float(self._cost @ values), float(self._performance @ values), values)


def split(formulation: Formulation, served: float) -> list[Product]:
    """The products that have any decisions, with this share of demand served."""
    program, network = formulation.program, formulation.network
    lanes, routes, shipments = network.truck_lanes, formulation.tables["shipments"], formulation.columns["shipments"]
    rates = np.fmin(
        lanes["truck_cost"] / lanes["truck_capacity"], np.where(lanes["ltl_limit"] > 0, lanes["ltl_rate"], np.nan)
    )
    cost = formulation.cost.weights.copy()
    cost[shipments] += (
        np.nan_to_num(rates)[lanes.find(routes)]
        * network.products.lookup("weight", routes)
        * formulation.units[shipments]
    )
    owners = formulation.key("product")
    own_rows = ~program.rows.involving(formulation.mask("trucks", "ltl"))
    held = np.zeros(len(program))
    held[formulation.served] = served
    masks = (owners == product for product in np.unique(owners[owners >= 0]))
    return [
        Product(formulation, mask, program.part(mask, held, own_rows & program.rows.involving(mask)), cost)
        for mask in masks
    ]
