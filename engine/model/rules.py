"""What a rule is, and the model that rules add to.

A rule is one function. It adds its variables to the model, charges its costs, and yields its constraints, with each
limit passed through the model so that a diagnosis can relax it. Its docstring is its equation.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pulp

from engine.case.network import Network
from engine.case.network.limits import Limit
from engine.case.table import Array, Table
from engine.model.routes import Routes
from engine.model.variables import Role, Term, Variables, sums

Constraints = Iterator[pulp.LpConstraint]
Amounts = Mapping[str, Array]
"""A solution: the values of each group of variables, in the user's units."""
OrderBound = Callable[[Network, Array], Array]
"""From the order that earlier rules may make worth placing on each offer, beyond any need, to what this one may."""


@dataclass(frozen=True)
class Rule:
    add_to: Callable[["Model"], Constraints]
    order_bound: OrderBound | None = None

    @property
    def name(self) -> str:
        return self.add_to.__name__


class Rules(list[Rule]):
    """The rules of one module, in the order in which they are declared."""

    def rule(self, order_bound: OrderBound | None = None) -> Callable[[Callable[["Model"], Constraints]], Rule]:
        """Declare a rule. One under which it can pay to buy more than is needed must give an `order_bound`."""

        def declare(add_to: Callable[["Model"], Constraints]) -> Rule:
            self.append(Rule(add_to, order_bound))
            return self[-1]

        return declare


@dataclass(frozen=True, eq=False)
class Eased:
    """The group of variables by which a limit gives way. For a share, each is `per` some expression."""

    group: str
    per: Sequence[pulp.LpAffineExpression] | None


class BalanceTerm(NamedTuple):
    """Each variable of a group brings its weight in goods to the node `at` its row. A negative weight takes them."""

    group: str
    at: Table
    weights: Array | float


class Model:
    """The constraints in `problem`, which has no objective yet, and the expressions to make one from.

    Variables are named by position, so no name of the user's reaches a solver. In an elastic model every limit can give
    way, so it always has a solution.
    """

    def __init__(self, network: Network, largest_orders: Array, is_elastic: bool) -> None:
        self.network, self.largest_orders, self.is_elastic = network, largest_orders, is_elastic
        self.problem = pulp.LpProblem("freshplan", pulp.LpMinimize)
        self.groups: dict[str, Variables] = {}
        self.served = self.problem.add_variable("served", 1, 1)
        """The share of demand planned for, which is 1 unless an aim frees it."""
        self.cost_parts: dict[str, pulp.LpAffineExpression] = defaultdict(pulp.LpAffineExpression)
        self.performance = pulp.LpAffineExpression()
        self.balance: list[BalanceTerm] = []
        """All that the plan's decisions add to a node or take from it. The cuts take their arcs from this too."""
        self.eased: dict[Limit, Eased] = {}
        self.implied: dict[str, Callable[[Amounts], Array]] = {}
        """For each group that a plan does not record, how its values follow from those of the groups before it."""
        self.improvements: list[Callable[[Amounts], Amounts]] = []
        """Quick ways to better values for some groups, with all others as they are."""

    def __getitem__(self, name: str) -> Variables:
        return self.groups[name]

    @cached_property
    def routes(self) -> Routes:
        return Routes(self.network)

    def add(
        self,
        name: str,
        role: Role,
        table: Table,
        *,
        most: Array | float = math.inf,
        unit: Array | float | None = None,
        implied: Callable[[Amounts], Array] | None = None,
    ) -> Variables:
        """A variable of 0 or more for each row. Its `unit`, an ordinary value, is by default that of its product."""
        if unit is None:
            unit = 1.0 if role.is_whole else self.network.typical_quantities(table)
        kind = pulp.LpInteger if role.is_whole else pulp.LpContinuous
        limits = np.broadcast_to(1 if role is Role.SWITCH else most, len(table)).tolist()
        items = [
            self.problem.add_variable(f"{name}_{row}", 0, limit if limit < math.inf else None, kind)
            for row, limit in enumerate(limits)
        ]
        self.groups[name] = Variables(role, table, items, np.broadcast_to(unit, len(table)))
        if implied:
            self.implied[name] = implied
        return self.groups[name]

    def charge(self, part: str, variables: Variables, rates: Array, fixed: float = 0.0) -> None:
        """Add Σ rate × variable, and a fixed sum, to a part of the cost."""
        self.cost_parts[part] += variables.total(rates) + fixed

    def easing(
        self,
        limit: Limit,
        rows: Table,
        *,
        most: Array | float = math.inf,
        unit: float | None = None,
        per: Sequence[pulp.LpAffineExpression] | None = None,
    ) -> Variables:
        """Variables for how far the limit in each of these rows gives way. Only an elastic model has any.

        Rules that share a limit get the same variables.
        """
        if not self.is_elastic:
            return Variables(Role.EASING, rows.take(np.zeros(0, dtype=int)), [], np.zeros(0))
        if limit not in self.eased:
            eased = self.eased[limit] = Eased(f"easing{len(self.eased)}", per)
            self.add(eased.group, Role.EASING, rows, most=most, unit=unit or self.network.typical_quantity)
        return self[self.eased[limit].group]

    def at_most(
        self, limit: Limit, rows: Table, terms: Sequence[Term], *, used: Array | float = 0.0, unit: float | None = None
    ) -> Constraints:
        """For each of `rows`, the terms that share its keys and what is `used` already are within its limit."""
        room = rows[limit.field] - used
        rows, room = rows.take(np.isfinite(room)), room[np.isfinite(room)]
        eased = self.easing(limit, rows, unit=unit)
        for total, most in zip(sums(rows, [*terms, (eased, -1.0)]), room.tolist(), strict=True):
            if len(total) or most < 0:
                yield total <= most

    def each_at_most(self, limit: Limit, variables: Variables, *, unit: float | None = None) -> Constraints:
        """Each variable is within the limit in its own row. That takes no constraint unless the limit can give way."""
        if self.is_elastic:
            yield from self.at_most(limit, variables.table, [(variables, 1.0)], unit=unit)
            return
        for variable, most in zip(variables.items, variables.table[limit.field].tolist(), strict=True):
            if most < math.inf:
                variable.upBound = most


def or_zero(variables: Variables, count: int) -> Sequence[pulp.LpVariable | int]:
    """The variables of an easing, or 0 for each of its rows in a model that has none."""
    return variables.items or [0] * count


def by_offer(variables: Variables, offers: Table) -> Sequence[pulp.LpVariable | None]:
    """The variable that a group has for each of these offers, if any."""
    items = dict(zip(variables.table["offer"].tolist(), variables.items, strict=True))
    return [items.get(offer) for offer in offers["offer"].tolist()]
