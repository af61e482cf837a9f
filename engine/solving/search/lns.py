"""Large neighbourhood search: branch on one part of the incumbent at a time, with the rest held."""

import itertools
import random
import threading
from collections.abc import Iterator

import numpy as np

from engine.case.table import MISSING, Array
from engine.model import goals
from engine.model.goals import Aim
from engine.solving.control import Control
from engine.solving.results.findings import score_of
from engine.solving.search import parameters
from engine.solving.search.full_model import cheapest_as_good, polish, start_for
from engine.solving.search.state import SearchState


def improve(state: SearchState, aim: Aim, control: Control) -> None:
    parts, lock, misses = _neighbourhoods(state), threading.Lock(), 0

    def work(_: int) -> None:
        nonlocal misses
        while misses < parameters.PATIENCE and not control.is_over and not state.is_done(aim):
            with lock:
                part = next(parts)
            misses = 0 if _try(state, aim, part, control.within(parameters.NEIGHBOURHOOD_SECONDS)) else misses + 1

    if state.incumbent(aim):
        state.side_by_side(work, range(control.threads))


def _try(state: SearchState, aim: Aim, free: Array, control: Control) -> bool:
    formulation, before = state.formulation, state.incumbent(aim)
    if before is None:
        return False
    wanted = aim
    if aim == goals.best() or score_of(aim, before) >= aim.highest:
        wanted = cheapest_as_good(aim, before)
    task = formulation.task(wanted.loosened())
    values = start_for(state, wanted, before)
    allowance = task.scale * state.findings.score_allowance(wanted, before, 1e-4)
    outcome = state.branch(task.program.part(free, values), control, start=values[free], allowance=allowance)
    if outcome.values is None or task.program.objective[free] @ (values[free] - outcome.values) <= allowance / 10:
        return False
    values[free] = outcome.values
    polish(state, wanted, values, control)
    return state.incumbent(aim) is not before


def _neighbourhoods(state: SearchState) -> Iterator[Array]:
    """Masks of columns, without end: all trucks, some periods, some products, or some products in some periods."""
    formulation, draw = state.formulation, random.Random(0)
    integer, names = formulation.program.integer, formulation.network.names
    keys = {key: formulation.key(key) for key in ("period", "product")}
    always = ~integer if len(integer) <= parameters.FREE_FLOW_COLUMNS else np.arange(len(integer)) >= formulation.served
    share = min(parameters.NEIGHBOURHOOD_INTEGERS / max(integer.sum(), 1), 0.75)

    def some(key: str, share: float, adjacent: bool) -> Array:
        count = len(names[key])
        size = min(max(round(share * count), 1), count)
        first = draw.randrange(count - size + 1)
        picked = range(first, first + size) if adjacent else draw.sample(range(count), size)
        return np.isin(keys[key], [*picked, MISSING])

    yield always | formulation.mask("trucks") | ~integer
    for turn in itertools.count():
        if turn % 3 == 0:
            yield always | some("period", share, adjacent=True)
        elif turn % 3 == 1:
            yield always | some("product", share / 2, adjacent=False)
        else:
            periods = some("period", share**0.5, adjacent=draw.random() < 0.5)
            yield always | periods & some("product", share**0.5, adjacent=False)
