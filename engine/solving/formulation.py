"""A network's model in the form that solvers take, and the way back from a solution to a plan."""

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pulp

from engine.case.network import Network
from engine.case.table import MISSING, Array
from engine.model.goals import NOISE, Scalarisation, goal_constraints
from engine.model.rules import Model
from engine.model.variables import Role
from engine.plan.ledger import Ledger
from engine.plan.plan import Plan
from engine.plan.tabulate import tabulate
from engine.solving.backends.program import Columns, Linear, Program, Rows

NEGLIGIBLE = 1e-6
"""A flow below this share of a typical one is solver noise."""
_SCORE_UNIT = 2.0**-8
_OBJECTIVE_SIZE = 16.0


@dataclass(frozen=True, eq=False)
class Task:
    """A program whose objective falls by `scale` as a target's score rises by 1."""

    program: Program
    score: Linear
    scale: float

    def score_at(self, objective: float) -> float:
        return self.score.constant - objective / self.scale


class Formulation:
    """The columns are the model's groups of variables, then the share of demand served, then a target's score."""

    def __init__(self, model: Model) -> None:
        self.network: Network = model.network
        groups = model.groups
        self.tables = {name: group.table for name, group in groups.items()}
        self.roles = {name: group.role for name, group in groups.items()}
        ends = np.cumsum([len(table) for table in self.tables.values()])
        self.columns = {
            name: np.arange(end - len(self.tables[name]), end) for name, end in zip(groups, ends, strict=True)
        }
        self.served, self.score = int(ends[-1]), int(ends[-1]) + 1
        self.balance, self._implied, self._improvements = model.balance, model.implied, model.improvements

        variables = [variable for group in groups.values() for variable in group.items]
        variables += [model.served, model.problem.add_variable("score", 0, 0)]
        units = [group.units for group in groups.values()]
        columns = Columns(variables, np.concatenate([*units, [1.0, _SCORE_UNIT]]))
        self.units, self.linear = columns.units, columns.linear
        self.program = columns.program(model.problem)
        self.cost_parts = {name: columns.linear(part) for name, part in model.cost_parts.items()}
        parts = self.cost_parts.values()
        self.cost = Linear(np.sum([part.weights for part in parts], axis=0), sum(part.constant for part in parts))
        self.performance = columns.linear(model.performance)

    def key(self, field: str) -> Array:
        """For each column, the position of its name for this key, or MISSING."""
        names = [
            table[field] if field in table.keys else np.full(len(table), MISSING) for table in self.tables.values()
        ]
        return np.concatenate([*names, [MISSING, MISSING]])

    @cached_property
    def owners(self) -> Array:
        """For each column, its product, or MISSING if products share it."""
        return self.key("product")

    @cached_property
    def periods(self) -> Array:
        return self.key("period")

    @cached_property
    def pays_freight(self) -> Array:
        """Which columns are moves on a lane that pays freight."""
        mask = self.mask("moves")
        mask[self.columns["moves"]] = self.network.freight.find(self.tables["moves"]) != MISSING
        return mask

    @cached_property
    def shops(self) -> Array:
        """For each column, the shop that it brings goods to or keeps them in, or MISSING."""
        sites = np.maximum(self.key("site"), self.key("destination"))
        return np.where(np.isin(sites, self.network.shops), sites, MISSING)

    @cached_property
    def gates(self) -> Array:
        """For each column that brings goods to a shop on a trip or in a drop, that switch's column, or else MISSING."""
        tables, columns, gates = self.tables, self.columns, np.full(len(self.program), MISSING)
        for group, switch in {"moves": "trips", "crates": "trips", "orders": "drops", "lots": "drops"}.items():
            gates[columns[group]] = np.append(columns[switch], MISSING)[tables[switch].find(tables[group])]
        return np.where((self.shops == MISSING) | self.network.paper_rules, MISSING, gates)

    @cached_property
    def is_gate(self) -> Array:
        return np.isin(np.arange(len(self.program)), self.gates)

    def gates_used(self, values: Array) -> Array:
        """Which columns are gates through which this solution brings goods."""
        return np.isin(np.arange(len(values)), self.gates[values > NEGLIGIBLE])

    @cached_property
    def with_freight_by_weight(self) -> "Formulation":
        """A relaxation with the same rows and columns, in which trucks count for nothing and their rows are empty.

        Instead each move pays its lane's lowest rate by weight, which no real load can beat.
        """
        lanes, routes, columns = self.network.freight, self.tables["moves"], self.columns["moves"]
        freight, rows = self.mask(Role.TRUCKS, Role.LOAD), self.program.rows
        cost, weights = np.where(freight, 0.0, self.cost.weights), self.network.products.lookup("weight", routes)
        cost[columns] += lanes.lookup("least_rate", routes, 0.0) * weights * self.units[columns]
        relaxed = copy.copy(self)
        relaxed.cost = Linear(cost, self.cost.constant)
        relaxed.program = replace(self.program, rows=rows.emptying(rows.involving(freight)))
        return relaxed

    def mask(self, *groups: Role | str) -> Array:
        """Which columns belong to the groups with these roles or names."""
        mask = np.zeros(len(self.program), dtype=bool)
        for name, role in self.roles.items():
            mask[self.columns[name]] = name in groups or role in groups
        return mask

    def task(self, target: Scalarisation, cuts: Rows | None = None) -> Task:
        """The program that maximises a target's score."""
        lower, upper = self.program.lower.copy(), self.program.upper.copy()
        lower[self.served], upper[self.served] = (0, 1) if target.demand_tolerance else (target.served, target.served)
        if target.is_bounded:
            lower[self.score], upper[self.score] = target.lowest / _SCORE_UNIT, target.highest / _SCORE_UNIT
            score = self._single(self.score)
        elif target.cost_step:  # With one objective, solvers do better on that than on a score tied to it by a row.
            score, target = Linear(-self.cost.weights, -self.cost.constant), replace(target, cost_limit=math.inf)
        else:
            score, target = self.performance, replace(target, performance_floor=-math.inf)
        scale = objective_scale(score.weights)
        rows = self.program.rows + ((cuts or Rows.none()) + self._goal_rows(target))
        return Task(Program(-scale * score.weights, lower, upper, self.program.integer, rows), score, scale)

    def performance_floor(self, columns: Array) -> tuple[Rows, float]:
        """A row for the performance of the masked columns, with no limit yet, and the factor that it is scaled by."""
        weights, unbounded = self.performance.weights[columns], np.array([math.inf])
        scale, scored = objective_scale(weights) / _OBJECTIVE_SIZE, np.flatnonzero(weights)
        return Rows(np.zeros_like(scored), scored, scale * weights[scored], -unbounded, unbounded), scale

    def _single(self, column: int) -> Linear:
        return Linear(np.where(np.arange(len(self.units)) == column, self.units, 0.0))

    def _goal_rows(self, target: Scalarisation) -> Rows:
        """The target's constraints, written over four stand-ins that are then replaced by what they stand for."""
        meanings = self.cost, self.performance, self._single(self.served), self._single(self.score)
        scratch = pulp.LpProblem()
        stand_ins = [scratch.add_variable(name) for name in ("cost", "performance", "served", "score")]
        rows = Columns(stand_ins, np.ones(4)).rows(goal_constraints(target, *stand_ins))
        matrix = np.zeros((len(rows), 4))
        matrix[rows.row, rows.column] = rows.value
        dense = np.einsum("rm,mc->rc", matrix, [meaning.weights for meaning in meanings])
        constants = matrix @ np.array([meaning.constant for meaning in meanings])
        row, column = np.nonzero(dense)
        return Rows.scaled(row, column, dense[row, column], rows.lower - constants, rows.upper - constants)

    def tidy(self, values: Array) -> Array:
        """A solution without noise, with the choices that its flows imply, and each load carried the cheapest way."""
        values = np.where(self.program.integer, np.round(values), values)
        flows = np.arange(len(values)) < self.served
        values[flows & (values < NEGLIGIBLE)] = 0.0
        values[self.served] = 1.0 if values[self.served] > 1 - NOISE else values[self.served]
        values = self.with_implied(values)
        amounts = self.amounts(values)
        for improve in self._improvements:
            better = self._values(amounts | {**improve(amounts)}, *values[self.served :])
            if self._meets_rows(better) or not self._meets_rows(values):
                values, amounts = better, self.amounts(better)
        return values

    def with_implied(self, values: Array) -> Array:
        """These flows, with the choices that they imply."""
        return self._values(self._with_implied(self.amounts(values)), *values[self.served :])

    def _meets_rows(self, values: Array) -> bool:
        return replace(self.program, lower=values, upper=values).admits(values)

    def amounts(self, values: Array) -> dict[str, Array]:
        """A solution by group, in the user's units."""
        amounts = values * self.units
        return {name: amounts[columns] for name, columns in self.columns.items()}

    def _with_implied(self, amounts: dict[str, Array]) -> dict[str, Array]:
        for name, implied in self._implied.items():
            amounts[name] = implied(amounts)
        return amounts

    def _values(self, amounts: Mapping[str, Array], served: float, scaled_score: float) -> Array:
        groups = [amounts[name] for name in self.columns]
        return np.concatenate([*groups, [served, scaled_score * _SCORE_UNIT]]) / self.units

    def plan(self, values: Array) -> Plan:
        """The plan that a tidy solution describes, with its totals from the model's own expressions."""
        flows = {name: self.tables[name].assign(quantity=amount) for name, amount in self.amounts(values).items()}
        parts = {name: part(values) for name, part in self.cost_parts.items()}
        return tabulate(self.network, flows, parts, self.performance(values), float(values[self.served]))

    def values(self, plan: Plan, score: float = 0.0) -> Array:
        """The solution that a plan describes. Flows for which this model has no variable are left out."""
        flows = Ledger(self.network, plan).flows()
        amounts = {
            name: table.total(flows[name], flows[name]["quantity"])
            for name, table in self.tables.items()
            if name not in self._implied
        }
        return self._values(self._with_implied(amounts), plan.served, score / _SCORE_UNIT)


def objective_scale(weights: Array) -> float:
    """A factor that brings an objective's coefficients to a size that suits the solvers' fixed tolerances."""
    sizes = np.abs(weights[weights != 0])
    return _OBJECTIVE_SIZE / 2.0 ** round(float(np.log2(sizes).mean())) if len(sizes) else 1.0
