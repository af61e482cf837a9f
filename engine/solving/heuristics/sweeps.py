"""Which neighbourhoods of an incumbent are searched next. The kinds take turns, as each finds what others miss."""

import random
from typing import NamedTuple

from engine.case.table import Array
from engine.model import goals
from engine.model.goals import Scalarisation
from engine.plan.plan import Plan
from engine.solving.backends.branching import Brancher
from engine.solving.bounds.bounding import expected_performance, expected_slope
from engine.solving.heuristics.fix_and_optimise import FixAndOptimise
from engine.solving.heuristics.relax_and_fix import RelaxAndFix
from engine.solving.search import parameters
from engine.solving.search.state import SearchState


class _Kind(NamedTuple):
    """A kind of neighbourhood. It is searched by the chosen solver unless `by_highs`."""

    name: str
    products: int = 1
    by_highs: bool = False


_KINDS = (
    _Kind("single products"),
    _Kind("single products", by_highs=True),
    _Kind("pairs of products", products=2),
    _Kind("pairs of products", products=2, by_highs=True),
)


class Sweeps:
    """A kind is kept while it pays. Now and then a sweep starts from a jump to another pattern of trucks."""

    def __init__(self, *, may_jump: bool, sweeps_first: bool) -> None:
        self.has_jumped = False
        self._may_jump, self._kinds_tried, self._sweeps_to_jump = may_jump, 0, int(sweeps_first)

    @property
    def is_stuck(self) -> bool:
        """Whether every kind has failed to pay."""
        return self._kinds_tried >= len(_KINDS)

    def jump_is_due(self, state: SearchState, target: Scalarisation) -> bool:
        """A jump is slow, so it is made only where much is left to gain. A small model has branching instead."""
        if not self._may_jump or self._sweeps_to_jump > 0 or target == goals.best() or target.demand_tolerance:
            return False
        is_medium = parameters.SMALL_COLUMNS < state.size <= parameters.MEDIUM_COLUMNS
        return is_medium and (self.is_stuck or state.distance(target) > parameters.WIDE_GAP)

    def next_sweep(self, state: SearchState, target: Scalarisation, plan: Plan, dice: random.Random) -> None:
        kind, before = _KINDS[self._kinds_tried % len(_KINDS)], state.distance(target)
        landing = self._jump(state, target, plan) if self.jump_is_due(state, target) else None
        brancher = Brancher("highs") if kind.by_highs else state.branch
        with state.step(f"{kind.name}, by {brancher.solver}", target):
            FixAndOptimise(state, target, plan, dice, landing).sweep(brancher, kind.products)
        self._sweeps_to_jump -= 1
        if before - state.distance(target) < parameters.SWEEP_GAIN * before:
            self._kinds_tried += 1

    def _jump(self, state: SearchState, target: Scalarisation, plan: Plan) -> Array | None:
        """A solution with another pattern. It is worth a sweep even if it is dearer for now."""
        self.has_jumped, self._sweeps_to_jump = True, parameters.SWEEPS_PER_JUMP
        way = RelaxAndFix(state, target, expected_performance(state, target, plan), expected_slope(state, target, plan))
        with state.step("branching for a pattern", target):
            return way.by_branching(state.formulation.values(plan))
