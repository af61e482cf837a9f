"""Solve an elastic model: a rounded solution at once, then branching for as long as it can do better."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.analysis.diagnosis import levers
from engine.analysis.diagnosis.candidates import rank_in_slot
from engine.analysis.diagnosis.elastic import Elastic, independent_parts
from engine.analysis.diagnosis.levers import Lever
from engine.analysis.diagnosis.supply import orderable
from engine.case.case import Case
from engine.case.network import Network, intake_limit
from engine.case.table import Array, Table
from engine.solving.branching import Brancher
from engine.solving.control import Control, Progress
from engine.solving.highs import LinearProgram
from engine.solving.program import Program, Rows

_GOING_WITHOUT = {levers.DEMAND: 1.0, levers.SAFETY_STOCK: 0.001} | dict.fromkeys(levers.WRITE_OFFS, 20.0)
"""The levers that leave every limit as it is. Safety stock is there to be used, so it goes before demand."""
_NOISE = 1e-7
_BRANCHING_SECONDS = 15.0
"""In all. Proving that a change is the very smallest is not worth a longer wait."""
_LEAST_SECONDS = 0.2


@dataclass(frozen=True)
class Easing:
    """For each lever that moved, its rows with the `amount`. `is_least` if it is proven that no less would do."""

    moved: Mapping[Lever, Table]
    is_least: bool


@dataclass(frozen=True)
class Effort:
    """Branching stops within `gap` of the least movement, or after `seconds`. Nothing runs past the `control`."""

    control: Control
    gap: float
    seconds: float


def examine(
    case: Case, wide: Network, control: Control, phase: str, first: Collection[int] = ()
) -> Iterator[tuple[Elastic, Effort]]:
    """Each independent part's elastic model and share of the time, starting with the products in `first`."""
    control = control.within(case.settings.time_limit)
    parts = sorted(independent_parts(wide), key=lambda products: products[0] not in first)
    branching = control.share(0.5).within(_BRANCHING_SECONDS)
    for done, products in enumerate(parts):
        control.on_progress(Progress(phase, done=done, total=len(parts)))
        seconds = max(branching.seconds_left / min(len(parts) - done + 1, 8), _LEAST_SECONDS)
        yield Elastic(wide, products), Effort(control, case.settings.gap, seconds)


def least_shortage(elastic: Elastic, effort: Effort) -> Easing | None:
    """What has to go short within the limits as they are, with ties going to the cheaper plan. None if time ran out."""
    program = elastic.program(_GOING_WITHOUT)
    values, is_least = _minimise(elastic, program, effort)
    if values is None:
        return None
    if _moved(elastic, _GOING_WITHOUT, values):
        columns, cost = np.flatnonzero(program.objective), elastic.running_cost()
        limit = np.array([program.objective @ values])
        no_more = Rows(0 * columns, columns, program.objective[columns], np.array([-np.inf]), limit)
        cheapest = replace(program, objective=cost / (cost.max() or 1.0), rows=program.rows + no_more)
        values = _with_best_flows(cheapest, values, effort.control)
    return Easing(_moved(elastic, _GOING_WITHOUT, values), is_least)


def smallest_change(elastic: Elastic, effort: Effort) -> Easing | None:
    """How the limits have to give way for there to be a plan. None if time ran out.

    More suppliers cost nothing to allow, so they come first, unless that would only lengthen the list of changes.
    """
    easing = _ease(elastic, elastic.eased, effort)
    if easing and levers.MAX_SUPPLIERS in easing.moved and len(easing.moved) > 1:
        other = _ease(elastic, [lever for lever in elastic.eased if lever is not levers.MAX_SUPPLIERS], effort)
        if other and other.moved.keys() < easing.moved.keys():
            return other
    return easing


def _ease(elastic: Elastic, movable: Collection[Lever], effort: Effort) -> Easing | None:
    weights = {lever: lever.weight for lever in movable}
    values, is_least = _minimise(elastic, elastic.program(weights, break_ties=True), effort)
    return None if values is None else Easing(_moved(elastic, weights, values), is_least)


def _minimise(elastic: Elastic, program: Program, effort: Effort) -> tuple[Array | None, bool]:
    relaxation = LinearProgram(program)
    relaxed = relaxation.solve(effort.control)
    if relaxed is None:
        return None, False
    bound = float(program.objective @ relaxed)
    allowance = effort.gap * bound + 1e-3 * _NOISE
    best, size = None, math.inf
    for values in _roundings(elastic, relaxation, relaxed, effort.control):
        if program.objective @ values < size:
            best, size = values, float(program.objective @ values)
        if size <= bound + allowance:
            return best, True
    outcome = Brancher("highs")(program, effort.control.within(effort.seconds), start=best, allowance=allowance)
    if outcome.values is None:
        return best, False
    return _with_best_flows(program, outcome.values, effort.control), outcome.finished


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


def _moved(elastic: Elastic, weights: Mapping[Lever, float], values: Array) -> dict[Lever, Table]:
    moved = {}
    for lever in weights:
        block = elastic.eased[lever]
        if (rows := values[block.columns] > _NOISE).any():
            moved[lever] = block.table.assign(amount=(values * elastic.units)[block.columns]).take(rows)
    return moved
