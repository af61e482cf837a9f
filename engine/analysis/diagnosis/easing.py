"""Solve an elastic model: a rounded solution at once, then branching for as long as it can do better."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.analysis.diagnosis.candidates import rank_in_slot
from engine.analysis.diagnosis.elastic import NOISE, Elastic
from engine.analysis.diagnosis.levers import new_values
from engine.analysis.diagnosis.supply import orderable
from engine.case.case import Case
from engine.case.network.limits import (
    CLOSURE,
    DISPATCH,
    MAX_SUPPLIERS,
    MINIMUM_QUANTITY,
    RECEIVING,
    REMOVE,
    SORTING,
    Limit,
)
from engine.case.network.supply import can_arrive
from engine.case.table import Array, Table
from engine.model.order_bound import possible_orders
from engine.solving.backends.branching import Brancher
from engine.solving.backends.highs import LinearProgram
from engine.solving.backends.program import Program, Rows
from engine.solving.control import Control, Progress

_BRANCHING_SECONDS = 15.0
"""In all. Proving that a change is the very smallest is not worth a longer wait."""
_LEAST_SECONDS = 0.2
_PRUNING_SECONDS, _PRUNING_NODES = 15.0, 200
"""For trying to do without each change: the time for one part, and the branching for one change."""
_MOST_TOGETHER = 6000
"""Combinations of outlet, product and period in one elastic model. A larger one takes minutes to solve."""


@dataclass(frozen=True)
class Easing:
    """For each limit that moved, its rows with the `amount`. `is_least` if it is proven that no less would do."""

    moved: Mapping[Limit, Table]
    is_least: bool


@dataclass(frozen=True)
class Answers:
    """The solutions of the whole elastic model to the two questions, which each part fills in for its products."""

    shortage: Array
    change: Array


def parts(
    case: Case, elastic: Elastic, control: Control, phase: str, first: Collection[int] = ()
) -> tuple[Answers, Iterator["Subproblem"]]:
    """The products one by one, starting with those in `first`.

    Products that some limit ties together are one part or, in a large network, take turns, each with what the ones
    before it left.
    """
    wide = elastic.formulation.network
    branching = control.share(0.5).within(_BRANCHING_SECONDS)
    products = sorted(range(len(wide.products)), key=lambda product: product not in first)
    is_one = elastic.are_tied and len(wide.outlets) <= _MOST_TOGETHER
    groups = [products] if is_one else [[product] for product in products]
    answers = Answers(elastic.no_flows(), elastic.no_flows())

    def in_turn() -> Iterator[Subproblem]:
        for done, group in enumerate(groups):
            control.on_progress(Progress(phase, done=done, total=len(groups)))
            seconds = max(branching.seconds_left / min(len(groups) - done + 1, 8), _LEAST_SECONDS)
            yield Subproblem(elastic, group, answers, control, case.settings.gap, seconds)

    return answers, in_turn()


class Subproblem:
    """Branching stops within `gap` of the least movement, or after `seconds`. Nothing runs past the `control`.

    Each question gives None if time ran out.
    """

    def __init__(
        self, elastic: Elastic, products: list[int], answers: Answers, control: Control, gap: float, seconds: float
    ) -> None:
        self.elastic, self.products = elastic, products
        self.takes_turns = elastic.are_tied and len(products) < len(elastic.formulation.network.products)
        self._answers, self._control, self._gap, self._seconds = answers, control, gap, seconds
        self._columns, self._rows = elastic.part(products)

    def least_shortage(self) -> Easing | None:
        """What has to go short within the limits as they are. Ties go to the plan that is cheaper to run."""
        weights = {limit: limit.shortage_weight for limit in self.elastic.levers if limit.shortage_weight}
        answer = self._answers.shortage
        program = self._own(self.elastic.program(weights), answer)
        values, is_least = self._minimise(program)
        if values is None:
            return None
        if program.objective @ values > NOISE * min(weights.values()):
            values = self._among_equals(program, values, self.elastic.formulation.cost.weights[self._columns])
        return self._recorded(answer, values, weights, is_least)

    def smallest_change(self) -> Easing | None:
        """How the limits have to give way for there to be a plan.

        More suppliers cost nothing to allow, so they come first, unless that would only lengthen the list of changes.
        A contract is not lowered if it is a shut site that stands in its way.
        """
        answer = self._answers.change
        easing = self._change(answer, barred=())
        if easing and MAX_SUPPLIERS in easing.moved and len(easing.moved) > 1 and not self.takes_turns:
            trial = answer.copy()
            other = self._change(trial, barred=[MAX_SUPPLIERS])
            if other and other.moved.keys() < easing.moved.keys():
                answer[:] = trial
                return other
        if easing and MINIMUM_QUANTITY in easing.moved and not self.takes_turns:
            trial = answer.copy()
            other = self._change(trial, barred=[MINIMUM_QUANTITY])
            if other and any(map(_reopens, other.moved, other.moved.values())):
                answer[:] = trial
                return other
        return easing

    def other_change(self, barred: Collection[Limit]) -> Easing | None:
        """The smallest change that leaves these limits alone. It is only asked about, and not kept."""
        return self._change(self._answers.change.copy(), barred)

    def _change(self, answer: Array, barred: Collection[Limit]) -> Easing | None:
        weights = {limit: limit.penalty for limit in self.elastic.levers if limit not in barred}
        whole = self.elastic.program(weights, break_ties=True)
        values, is_least = self._minimise(self._own(whole, answer))
        if values is None:
            return None
        answer[self._columns] = values
        return self._recorded(answer, self._without_needless(whole, answer), weights, is_least)

    def _own(self, whole: Program, answer: Array) -> Program:
        return whole.part(self._columns, answer, self._rows)

    def _recorded(self, answer: Array, values: Array, limits: Collection[Limit], is_least: bool) -> Easing:
        answer[self._columns] = values
        return Easing(self.elastic.moved(limits, answer, self._columns), is_least and not self.takes_turns)

    def _without_needless(self, whole: Program, answer: Array) -> Array:
        """Take back each change that the plan can do without, once the others are made as they will be typed."""
        granted, cells = self._granted(whole, answer)
        program, values = self._own(replace(whole, upper=granted), answer), answer[self._columns]
        if len(cells) < 2:
            return values
        relaxation, control = LinearProgram(program), self._control.within(_PRUNING_SECONDS)
        positions = np.cumsum(self._columns) - 1
        for columns in (positions[cell[self._columns[cell]]] for cell in cells):
            if control.is_over:
                break
            upper = program.upper.copy()
            upper[columns] = 0.0
            relaxation.set_bounds(columns, 0.0, 0.0)
            trial = replace(program, upper=upper)
            found = (
                values if np.all(values[columns] <= NOISE) else self._any_solution(trial, relaxation, values, control)
            )
            if found is None:
                relaxation.set_bounds(columns, 0.0, program.upper[columns])
            else:
                program, values = trial, found
        return values

    def _granted(self, whole: Program, answer: Array) -> tuple[Array, list[Array]]:
        """Upper bounds that allow just what the changes will, and the columns of each change, the dearest first."""
        elastic, upper, cells = self.elastic, whole.upper.copy(), []
        moved = elastic.moved(elastic.levers, answer, self._columns)
        for limit, lever in sorted(elastic.levers.items(), key=lambda pair: -pair[0].penalty):
            is_used = (answer[lever.columns] > NOISE) & self._columns[lever.columns]
            granted = np.zeros(len(lever.columns))
            if limit in moved and not limit.sheets:
                granted[:] = answer[lever.columns[is_used]].max()
                cells.append(lever.columns)
            elif limit in moved:
                granted[is_used] = answer[lever.columns[is_used]] * _headroom(limit, moved[limit])
                cells += [lever.columns[lever.cells == cell] for cell in np.unique(lever.cells[is_used])]
            upper[lever.columns] = np.minimum(upper[lever.columns], granted)
        return upper, cells

    def _any_solution(self, program: Program, relaxation: LinearProgram, near: Array, control: Control) -> Array | None:
        if relaxation.solve(control) is None:
            return None
        same_choices = LinearProgram(program.fixing(program.integer, near.round())).solve(control)
        if same_choices is not None:
            return same_choices
        found = Brancher("highs")(
            replace(program, objective=np.zeros(len(program))), control, nodes=_PRUNING_NODES
        ).values
        return None if found is None else _with_best_flows(program, found, control)

    def _among_equals(self, program: Program, values: Array, objective: Array) -> Array:
        """The best by another objective of the solutions that make the same choices and move the levers no more."""
        columns, limit = np.flatnonzero(program.objective), np.array([program.objective @ values])
        no_more = Rows(0 * columns, columns, program.objective[columns], np.array([-np.inf]), limit)
        second = replace(program, objective=objective / (objective.max() or 1.0), rows=program.rows + no_more)
        return _with_best_flows(second, values, self._control)

    def _minimise(self, program: Program) -> tuple[Array | None, bool]:
        relaxation, control = LinearProgram(program), self._control
        relaxed = relaxation.solve(control)
        if relaxed is None:
            return None, False
        bound = float(program.objective @ relaxed)
        allowance = self._gap * bound + 1e-3 * NOISE
        best, size = None, math.inf
        for values in self._roundings(relaxation, program, relaxed):
            if program.objective @ values < size:
                best, size = values, float(program.objective @ values)
            if size <= bound + allowance:
                return best, True
        outcome = Brancher("highs")(program, control.within(self._seconds), start=best, allowance=allowance)
        if outcome.values is None:
            return best, False
        return _with_best_flows(program, outcome.values, control), outcome.finished

    def _roundings(self, relaxation: LinearProgram, program: Program, relaxed: Array) -> Iterator[Array]:
        """Solutions with the largest suppliers and all else rounded up, the most used ones and down, and no orders."""
        formulation, control = self.elastic.formulation, self._control
        wide, positions = formulation.network, np.cumsum(self._columns) - 1

        def own(group: str) -> tuple[Array, Array]:
            """The positions of a group's columns in this part, and of their offers."""
            inside = self._columns[formulation.columns[group]]
            return positions[formulation.columns[group][inside]], formulation.tables[group]["offer"][inside]

        (orders, ordered), (chosen, choices), (lots, in_lots) = own("orders"), own("chosen"), own("lots")
        offers, slots, amounts = wide.offers, wide.nodes.find(wide.offers), np.zeros(len(wide.offers))
        amounts[ordered] = relaxed[orders]
        is_open = can_arrive(offers) & ~offers["ruled_out"] & (offers.columns.get("longer", 0) == 0)
        largest = np.where(is_open, orderable(offers, possible_orders(wide)), 0)
        is_used = (np.bincount(slots, amounts, len(wide.nodes)) > NOISE)[slots] | (offers["minimum_order"] == 0)
        most_lots = np.round(largest[in_lots] / offers["order_multiple"][in_lots])
        others = np.setdiff1d(np.flatnonzero(program.integer), np.append(chosen, lots))
        for sizes, direction in (
            (np.where(is_used, largest, 0), np.ceil),
            (amounts, np.floor),
            (0 * amounts, np.floor),
        ):
            is_taken = (rank_in_slot(slots, sizes) < wide.max_suppliers) & ((sizes > 0) | wide.paper_rules)
            relaxation.set_bounds(chosen, 1.0 * is_taken[choices], 1.0 * is_taken[choices])
            for columns in (lots, others):
                relaxation.set_bounds(columns, program.lower[columns], program.upper[columns])
            values = relaxation.solve(control)
            for columns, rounding, most in ((lots, direction, most_lots), (others, np.ceil, program.upper[others])):
                if values is not None and len(columns):
                    whole = np.minimum(rounding(values[columns].round(6)), most)
                    relaxation.set_bounds(columns, whole, whole)
                    values = relaxation.solve(control)
            if values is not None:
                yield values


def _reopens(limit: Limit, rows: Table) -> bool:
    return limit is CLOSURE or (limit in (RECEIVING, SORTING, DISPATCH) and not rows[limit.field].any())


def _headroom(limit: Limit, rows: Table) -> Array | float:
    """How many times its amount each change allows, once it is typed."""
    if "becomes" in rows.columns or limit.adjustment is REMOVE:
        return math.inf
    is_share = limit.field.endswith("share")
    return 1.0 if is_share else np.maximum(np.abs(new_values(limit, rows) - rows[limit.field]) / rows["amount"], 1.0)


def _with_best_flows(program: Program, values: Array, control: Control) -> Array:
    """The same choices as exactly whole numbers, with the best flows for them if there is time."""
    best = LinearProgram(program.fixing(program.integer, values.round())).solve(control)
    return values if best is None else best
