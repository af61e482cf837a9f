"""Diving: round a linear program's solution, a few decisions at a time, re-solving after each few."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from engine.case.table import MISSING, Array, dot
from engine.model.order_bound import smallest_orders
from engine.model.variables import Role
from engine.solving.backends.highs import LinearProgram
from engine.solving.backends.program import Rows
from engine.solving.control import Control
from engine.solving.formulation import NEGLIGIBLE, Formulation

BOLD_PACE, CAREFUL_PACE, TRUCK_PACE = 0.5, 0.15, 0.4  # The share of the open choices that one step of a dive makes.
WORTH_AN_ORDER = 0.3  # An order of less than this share of its capacity is not worth its fixed cost.
SMALL_FEE = 0.05  # Unless that cost is less than this share of its value.
WITHIN_REACH = 0.6  # A drop with less than this share of its minimum order value is closed.


class Choice(NamedTuple):
    """Push a whole-number column up to `below` + 1, or down to `below`.

    If it `stays`, it is held there once pushed down. Otherwise two lots can creep past each other without end.
    """

    column: int
    below: float
    up: bool
    stays: bool = False


Chooser = Callable[[Array, LinearProgram], list[Choice]]
"""The choices still open in a solution, in the order in which to make them."""


def dive(
    lp: LinearProgram, values: Array | None, choose: Chooser, control: Control, pace: float, tolerance: float = math.inf
) -> Array | None:
    """Make choices until none is open, and leave them in `lp`. None if that runs into a dead end.

    Each step makes the share `pace` of the open choices. If that leaves no solution, or raises the objective by more
    than `tolerance` for each choice, it tries half as many. In the end it takes the better branch of the first.
    """
    most = math.inf
    while values is not None and (choices := choose(values, lp)):
        count, before = int(min(math.ceil(pace * len(choices)), most)), dot(lp.objective, values)
        while count and (values := _attempt(lp, choices[:count], control, before + tolerance * count**0.5)) is None:
            count //= 2
        if values is None:
            values = _better_branch(lp, choices[0], control)
        most = 4 * max(count, 1)
    return values


def _better_branch(lp: LinearProgram, choice: Choice, control: Control) -> Array | None:
    columns = np.array([choice.column])
    lower, upper = lp.lower[columns], lp.upper[columns]
    opposite = _attempt(lp, [choice._replace(up=not choice.up)], control, math.inf)
    its_bounds = lp.lower[columns], lp.upper[columns]
    lp.set_bounds(columns, lower, upper)
    values = _attempt(lp, [choice], control, math.inf if opposite is None else dot(lp.objective, opposite))
    if values is None:
        lp.set_bounds(columns, *its_bounds)
    return opposite if values is None else values


def _attempt(lp: LinearProgram, choices: Sequence[Choice], control: Control, cutoff: float) -> Array | None:
    """Make the choices and solve. They are undone if there is no solution within the cutoff."""
    columns, below, up, stays = (np.array(part) for part in zip(*choices, strict=True))
    lower, upper = lp.lower[columns], lp.upper[columns]
    lp.set_bounds(columns, np.select([up, stays], [below + 1, below], lower), np.where(up, upper, below))
    values = lp.solve(control, cutoff)
    if values is None or lp.value > cutoff:
        lp.set_bounds(columns, lower, upper)
        return None
    return values


def round_by_probing(lp: LinearProgram, groups: Sequence[Array], control: Control) -> None:
    """Round each group of columns in turn, each column the cheaper way. A group that has no solution is left open.

    The columns of a group hardly affect each other, as with the crates for different shops. So one solve with all
    rounded up and one with all rounded down give the price of both ways for each.
    """
    values = lp.solve(control)
    for columns in groups:
        if values is None:
            return
        lower, upper = lp.lower[columns], lp.upper[columns]
        ways = np.floor(values[columns] + NEGLIGIBLE), np.ceil(values[columns] - NEGLIGIBLE)
        losses = []
        for whole in ways if np.any(ways[0] < ways[1]) else ():
            lp.set_bounds(columns, whole, whole)
            is_solved = lp.solve(control) is not None
            losses.append(lp.reduced_costs()[columns] * (whole - values[columns]) if is_solved else np.inf)
        whole = np.where(losses[1] <= losses[0], ways[1], ways[0]) if losses else ways[0]
        lp.set_bounds(columns, whole, whole)
        if (values := lp.solve(control)) is None:
            lp.set_bounds(columns, lower, upper)
            values = lp.solve(control)


def _positions(formulation: Formulation, columns: Array, group: str) -> Array:
    """Where each of a group's columns stands among the masked `columns`, or MISSING."""
    return np.where(columns, np.cumsum(columns) - 1, MISSING)[formulation.columns[group]]


def _goes_up_from(formulation: Formulation) -> Array:
    """Up is the safe way. But under uncertain demand, a size that is small beside the deviation goes to the nearest."""
    network, parts = formulation.network, np.zeros(len(formulation.program))
    if network.uncertain:
        spread = np.sqrt(network.over_all_sites(network.nodes["deviation"] ** 2).mean(axis=1))
        lots, crates = formulation.tables["lots"], formulation.tables["crates"]
        shelves = len(np.unique(network.nodes["site"][network.nodes["sells"]])) ** 0.5
        for group, ratio in (
            ("lots", spread[lots["product"]] / lots["order_multiple"]),
            ("crates", spread[crates["product"]] / shelves / network.lanes.lookup("multiple", crates)),
        ):
            parts[formulation.columns[group]] = 0.45 * np.minimum(ratio, 1)
    return parts


def _fractional(values: Array) -> Array:
    return np.abs(values - np.round(values)) > NEGLIGIBLE


@dataclass(frozen=True, eq=False)
class Sourcing:
    """The choices in buying, among some of a formulation's columns: suppliers, other switches such as drops, and lots.
    The crates on lanes are rounded with them.

    `terms` are the rows that speak only of what is bought, such as contracts and minimum order values.
    """

    chosen: Array
    order: Array
    slot: Array
    period: Array
    minimum: Array
    has_terms: Array
    always_counts: Array
    max_suppliers: int
    switches: Array
    drops: Array
    lots: Array
    lot_order: Array
    lot_period: Array
    crates: Array
    crate_period: Array
    terms: Rows
    goes_up_from: Array
    """By column, the part of a lot or a crate from which it is rounded up."""

    @classmethod
    def among(cls, formulation: Formulation, columns: Array, rows: Rows) -> Self:
        """`rows` are those of the program in the masked `columns`. It may have further columns after those."""
        network, tables = formulation.network, formulation.tables
        chosen, orders, lots = (_positions(formulation, columns, group) for group in ("chosen", "orders", "lots"))
        offers, in_lots = tables["chosen"].take(chosen != MISSING), tables["lots"].take(lots != MISSING)
        always_counts = network.paper_rules | (offers["order_cost"] > 0)
        is_switch = formulation.mask(Role.SWITCH) & ~formulation.mask("chosen")
        others = np.flatnonzero(~formulation.mask(Role.ORDER, "drops")[columns])
        return cls(
            chosen=chosen[chosen != MISSING],
            order=orders[offers["offer"]],
            slot=np.unique(network.nodes.find(offers), return_inverse=True)[1],
            period=offers["period"],
            minimum=smallest_orders(offers) / formulation.units[formulation.columns["orders"][offers["offer"]]],
            has_terms=always_counts | (offers["minimum_order"] > 0),
            always_counts=always_counts,
            max_suppliers=network.max_suppliers,
            switches=np.flatnonzero(is_switch[columns]),
            drops=np.flatnonzero(formulation.mask("drops")[columns]),
            lots=lots[lots != MISSING],
            lot_order=orders[in_lots["offer"]],
            lot_period=in_lots["period"],
            crates=np.flatnonzero(formulation.mask("crates")[columns]),
            crate_period=formulation.periods[formulation.mask("crates") & columns],
            goes_up_from=_goes_up_from(formulation)[columns],
            terms=rows.take(np.bincount(rows.row[np.isin(rows.column, others)], minlength=len(rows)) == 0),
        )

    @property
    def dives(self) -> tuple[tuple[Chooser, float], ...]:
        """Two ways to choose the suppliers, each with its pace."""
        return (self.by_order, BOLD_PACE), (self.by_capacity, CAREFUL_PACE)

    def by_order(self, values: Array, lp: LinearProgram) -> list[Choice]:
        """In each slot that breaks a rule, decide on the largest order."""
        return self._out_of_reach(values) or self._suppliers(values, lp, values[self.order])

    def by_capacity(self, values: Array, lp: LinearProgram) -> list[Choice]:
        """In each slot that breaks a rule, decide on the supplier with most capacity, which frees the other slots."""
        return self._out_of_reach(values) or self._suppliers(values, lp, lp.upper[self.order])

    def the_rest(self, values: Array, lp: LinearProgram) -> list[Choice]:
        return self.other_switches(values, lp) or self._crates(values) or self._lots(values)

    def other_switches(self, values: Array, lp: LinearProgram) -> list[Choice]:
        """The most nearly on come first. A drop that is still in use is needed."""
        columns = self.switches[_fractional(values[self.switches])]
        columns = columns[np.argsort(-values[columns], kind="stable")]
        needed = np.isin(columns, self.drops)
        ups = needed | (values[columns] >= 0.5)
        return [Choice(column, 0.0, up) for column, up in zip(columns, ups, strict=True)]

    def _out_of_reach(self, values: Array) -> list[Choice]:
        """Close the drops that are far below their minimum order value, the furthest first."""
        columns = self.drops[_fractional(values[self.drops])]
        if not len(columns):
            return []
        reach = values[columns] + self.terms.headroom(values)[columns]
        return [Choice(columns[at], 0.0, False) for at in np.argsort(reach) if reach[at] < WITHIN_REACH]

    def _suppliers(self, values: Array, lp: LinearProgram, preference: Array) -> list[Choice]:
        """Early periods come first, as their stock can still make up for later ones."""
        share, ordered = values[self.chosen], values[self.order]
        used = ordered > NEGLIGIBLE
        crowded = used & (np.bincount(self.slot, used)[self.slot] > self.max_suppliers)
        too_small = used & (ordered < self.minimum - NEGLIGIBLE)
        part_paid = self.always_counts & _fractional(share)
        rows = np.flatnonzero((crowded | too_small | part_paid) & (lp.lower[self.chosen] < lp.upper[self.chosen]))
        rows = rows[np.lexsort((-share[rows], -preference[rows]))]
        rows = rows[np.unique(self.slot[rows], return_index=True)[1]]
        rows = rows[np.lexsort((-share[rows], self.period[rows]))]
        fee, value = lp.objective[self.chosen], lp.objective[self.order] * ordered
        is_worth_it = (share >= WORTH_AN_ORDER) | ((fee > 0) & (fee <= SMALL_FEE * value))
        keep = crowded | np.where(part_paid, is_worth_it, ordered >= self.minimum / 2)
        return [Choice(self.chosen[row], 0.0, keep[row]) for row in rows]

    def _crates(self, values: Array) -> list[Choice]:
        """Those of the next period go up, the fullest first, since the surplus goes to stock."""
        rows = np.flatnonzero(_fractional(values[self.crates]))
        columns = self.crates[rows[np.isin(self.crate_period[rows], np.unique(self.crate_period[rows])[:1])]]
        below, part = np.divmod(values[columns], 1)
        ups = part >= self.goes_up_from[columns]
        return [Choice(columns[at], below[at], ups[at], stays=True) for at in np.argsort(-part, kind="stable")]

    def _lots(self, values: Array) -> list[Choice]:
        """The lots of the next two periods. Up is the safe way, since the surplus goes to stock, if the terms allow."""
        rows = np.flatnonzero(_fractional(values[self.lots]))
        rows = rows[np.isin(self.lot_period[rows], np.unique(self.lot_period[rows])[:2])]
        counts, orders = values[self.lots[rows]], self.lot_order[rows]
        below, part = np.divmod(counts, 1)
        fits = self.terms.headroom(values)[orders] >= (1 - part) * values[orders] / counts - NEGLIGIBLE
        fits &= part >= self.goes_up_from[self.lots[rows]]
        order = np.lexsort((np.where(fits, -part, part), fits, self.lot_period[rows]))
        return [Choice(self.lots[rows[at]], below[at], fits[at], stays=True) for at in order]

    def taken(self, values: Array) -> Array:
        """A rounded solution with just the offers that it uses chosen."""
        values = values.copy()
        values[self.chosen] = np.where(self.always_counts, values[self.chosen] > 0.5, values[self.order] > NEGLIGIBLE)
        return values

    def settled(self, values: Array, lp: LinearProgram) -> Array:
        """The same, but a slot with room left also takes the most promising offers that are free to choose."""
        values = self.taken(values)
        taken = values[self.chosen] > 0
        ranked = np.lexsort((lp.objective[self.order], self.has_terms, ~taken, self.slot))
        rank = np.empty(len(ranked), dtype=int)
        rank[ranked] = np.arange(len(ranked)) - np.searchsorted(self.slot[ranked], self.slot[ranked])
        values[self.chosen] = taken | (~self.has_terms & (rank < self.max_suppliers))
        return values


def in_turn(*choosers: Chooser) -> Chooser:
    """The choices of the first chooser that has any."""
    return lambda values, lp: next((choices for choose in choosers if (choices := choose(values, lp))), [])


def nearest_integers(columns: Array) -> Chooser:
    """Round these columns to the nearest whole number, the nearest first."""

    def choose(values: Array, lp: LinearProgram) -> list[Choice]:
        open_columns = columns[_fractional(values[columns])]
        below, part = np.divmod(values[open_columns], 1)
        return [Choice(open_columns[at], below[at], part[at] >= 0.5) for at in np.argsort(-np.abs(part - 0.5))]

    return choose
