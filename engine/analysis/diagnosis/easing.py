"""Solve an elastic model: a rounded solution at once, then branching for as long as it can do better."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.analysis.diagnosis import levers
from engine.analysis.diagnosis.candidates import ltl_only_limit, rank_in_slot
from engine.analysis.diagnosis.elastic import Elastic
from engine.analysis.diagnosis.levers import Lever
from engine.analysis.diagnosis.supply import orderable
from engine.case.case import Case
from engine.case.network import Network, intake_limit
from engine.case.table import Array, Table
from engine.solving.backends.branching import Brancher
from engine.solving.backends.highs import LinearProgram
from engine.solving.backends.program import Program, Rows
from engine.solving.control import Control, Progress

_GOING_WITHOUT = {levers.DEMAND: 1.0, levers.SAFETY_STOCK: 0.001} | dict.fromkeys(levers.WRITE_OFFS, 20.0)
"""The levers that leave every limit as it is. Safety stock is there to be used, so it goes before demand."""
_NOISE = 1e-7
_BRANCHING_SECONDS = 15.0
"""In all. Proving that a change is the very smallest is not worth a longer wait."""
_LEAST_SECONDS = 0.2
_MOST_TOGETHER = 6000
"""Combinations of outlet, product and period in one elastic model. A larger one takes minutes to solve."""


@dataclass(frozen=True)
class Easing:
    """For each lever that moved, its rows with the `amount`. `is_least` if it is proven that no less would do."""

    moved: Mapping[Lever, Table]
    is_least: bool


def parts(case: Case, wide: Network, control: Control, phase: str, first: Collection[int] = ()) -> Iterator["Part"]:
    """The products one by one, starting with those in `first`.

    Only an LTL limit on a lane without trucks ties products together. They are then one part or, in a large network,
    take turns, each with the room that the ones before it left.
    """
    control = control.within(case.settings.time_limit)
    branching = control.share(0.5).within(_BRANCHING_SECONDS)
    products = sorted(range(len(wide.products)), key=lambda product: product not in first)
    are_tied = bool(np.isfinite(ltl_only_limit(wide.truck_lanes)).any())
    groups = [products] if are_tied and len(wide.outlets) <= _MOST_TOGETHER else [[product] for product in products]
    taken = np.zeros(len(wide.truck_lanes))
    for done, group in enumerate(groups):
        control.on_progress(Progress(phase, done=done, total=len(groups)))
        seconds = max(branching.seconds_left / min(len(groups) - done + 1, 8), _LEAST_SECONDS)
        part = Part(Elastic(wide, group, taken), control, case.settings.gap, seconds, are_tied and len(groups) > 1)
        yield part
        taken = taken + part.carried


@dataclass
class Part:
    """Branching stops within `gap` of the least movement, or after `seconds`. Nothing runs past the `control`.

    Either question gives None if time ran out. `carried` is the weight on each lane in the last answer.
    """

    elastic: Elastic
    control: Control
    gap: float
    seconds: float
    takes_turns: bool
    carried: Array | float = 0.0

    def least_shortage(self) -> Easing | None:
        """What has to go short within the limits as they are. Ties go to the plan that is cheaper to run."""
        program = self.elastic.program(_GOING_WITHOUT)
        return self._answer(program, _GOING_WITHOUT, self.elastic.running_cost())

    def smallest_change(self) -> Easing | None:
        """How the limits have to give way for there to be a plan.

        More suppliers cost nothing to allow, so they come first, unless that would only lengthen the list of changes.
        """
        easing = self._change(self.elastic.eased)
        if easing and levers.MAX_SUPPLIERS in easing.moved and len(easing.moved) > 1 and not self.takes_turns:
            other = self._change([lever for lever in self.elastic.eased if lever is not levers.MAX_SUPPLIERS])
            if other and other.moved.keys() < easing.moved.keys():
                return other
        return easing

    def _change(self, movable: Collection[Lever]) -> Easing | None:
        weights = {lever: lever.weight for lever in movable}
        return self._answer(self.elastic.program(weights, break_ties=True), weights)

    def _answer(self, program: Program, movable: Collection[Lever], cost: Array | None = None) -> Easing | None:
        values, is_least = self._minimise(program)
        if values is None:
            return None
        if self.takes_turns:
            values = self._among_equals(program, values, self.elastic.crowding())
        elif cost is not None and _moved(self.elastic, movable, values):
            values = self._among_equals(program, values, cost)
        self.carried = self.elastic.weights_carried(values)
        return Easing(_moved(self.elastic, movable, values), is_least and not self.takes_turns)

    def _among_equals(self, program: Program, values: Array, objective: Array) -> Array:
        """The best by another objective of the solutions that make the same choices and move the levers no more."""
        columns, limit = np.flatnonzero(program.objective), np.array([program.objective @ values])
        no_more = Rows(0 * columns, columns, program.objective[columns], np.array([-np.inf]), limit)
        second = replace(program, objective=objective / (objective.max() or 1.0), rows=program.rows + no_more)
        return _with_best_flows(second, values, self.control)

    def _minimise(self, program: Program) -> tuple[Array | None, bool]:
        relaxation = LinearProgram(program)
        relaxed = relaxation.solve(self.control)
        if relaxed is None:
            return None, False
        bound = float(program.objective @ relaxed)
        allowance = self.gap * bound + 1e-3 * _NOISE
        best, size = None, math.inf
        for values in _roundings(self.elastic, relaxation, relaxed, self.control):
            if program.objective @ values < size:
                best, size = values, float(program.objective @ values)
            if size <= bound + allowance:
                return best, True
        outcome = Brancher("highs")(program, self.control.within(self.seconds), start=best, allowance=allowance)
        if outcome.values is None:
            return best, False
        return _with_best_flows(program, outcome.values, self.control), outcome.finished


def _roundings(elastic: Elastic, relaxation: LinearProgram, relaxed: Array, control: Control) -> Iterator[Array]:
    """Solutions with the largest suppliers and lots rounded up, the most used ones and lots down, and no orders."""
    network = elastic.network
    offers, chosen, lots = network.offers, elastic.chosen.columns, elastic.lots.columns
    slots, orders = network.processing.find(offers), relaxed[elastic.orders.columns]
    is_open = ~(offers["too_early"] | offers["ruled_out"])
    largest = np.where(
        is_open, orderable(offers, np.minimum(offers["capacity"], intake_limit(network.processing)[slots])), 0
    )
    is_used = (np.bincount(slots, orders, len(network.processing)) > _NOISE)[slots] | (offers["minimum_order"] == 0)
    always = relaxation.lower[chosen]
    for sizes, direction in ((np.where(is_used, largest, 0), np.ceil), (orders, np.floor), (0 * orders, np.floor)):
        taken = np.maximum((rank_in_slot(slots, sizes) < network.max_suppliers) & (sizes > 0), always)
        relaxation.set_bounds(chosen, taken, taken)
        relaxation.set_bounds(lots, 0, np.inf)
        values = relaxation.solve(control)
        if values is not None and len(lots):
            most = np.round(largest[offers.find(elastic.lots.table)] / elastic.lots.table["order_multiple"])
            whole = np.minimum(direction(values[lots].round(6)), most)
            relaxation.set_bounds(lots, whole, whole)
            values = relaxation.solve(control)
        if values is not None:
            yield values


def _with_best_flows(program: Program, values: Array, control: Control) -> Array:
    """The same choices as exactly whole numbers, with the best flows for them if there is time."""
    best = LinearProgram(program.fixing(program.integer, values.round())).solve(control)
    return values if best is None else best


def _moved(elastic: Elastic, movable: Collection[Lever], values: Array) -> dict[Lever, Table]:
    moved = {}
    for lever in movable:
        block = elastic.eased[lever]
        if (rows := values[block.columns] > _NOISE).any():
            moved[lever] = block.table.assign(amount=(values * elastic.units)[block.columns]).take(rows)
    return moved
