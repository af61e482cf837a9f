"""Improve a plan by branching on one part of it at a time, with the rest held."""

import itertools
import random
import threading
from collections.abc import Iterator

import numpy as np

from engine.case.table import MISSING, Array
from engine.model import goals
from engine.model.goals import Aim
from engine.solving.control import Control
from engine.solving.search.full_model import cheapest_as_good, polish, score_of, start_for
from engine.solving.search.state import Bench

_WHOLE_NUMBERS = 45
"""About how many whole-number decisions a part has."""
_SECONDS = 1.5
_ALL_FLOWS = 3000
"""In a model with up to this many columns, flows outside the part stay free too."""
_PATIENCE = 12
"""Parts tried in a row, without a better plan, before giving up."""


def improve(bench: Bench, aim: Aim, control: Control) -> None:
    parts, lock, misses = _parts(bench), threading.Lock(), 0

    def work(_: int) -> None:
        nonlocal misses
        while misses < _PATIENCE and not control.is_over and not bench.is_done(aim):
            with lock:
                part = next(parts)
            misses = 0 if _try(bench, aim, part, control.within(_SECONDS)) else misses + 1

    if bench.findings.best_for(aim):
        bench.side_by_side(work, range(control.threads))


def _try(bench: Bench, aim: Aim, free: Array, control: Control) -> bool:
    formulation, before = bench.formulation, bench.findings.best_for(aim)
    if before is None:
        return False
    wanted = aim
    if aim == goals.best() or score_of(aim, before) >= aim.highest:
        wanted = cheapest_as_good(aim, before)
    task = formulation.task(wanted.loosened())
    values = start_for(bench, wanted, before)
    allowance = task.scale * bench.findings.score_allowance(wanted, before, 1e-4)
    outcome = bench.branch(task.program.part(free, values), control, start=values[free], allowance=allowance)
    if outcome.values is None or task.program.objective[free] @ (values[free] - outcome.values) <= allowance / 10:
        return False
    values[free] = outcome.values
    polish(bench, wanted, values, control)
    return bench.findings.best_for(aim) is not before


def _parts(bench: Bench) -> Iterator[Array]:
    """Masks of columns, without end: all trucks, some periods, some products, or some products in some periods."""
    formulation, draw = bench.formulation, random.Random(0)
    whole, names = formulation.program.integer, formulation.network.names
    keys = {key: formulation.key(key) for key in ("period", "product")}
    always = ~whole if len(whole) <= _ALL_FLOWS else np.arange(len(whole)) >= formulation.served
    share = min(_WHOLE_NUMBERS / max(whole.sum(), 1), 0.75)

    def some(key: str, share: float, adjacent: bool) -> Array:
        count = len(names[key])
        size = min(max(round(share * count), 1), count)
        first = draw.randrange(count - size + 1)
        picked = range(first, first + size) if adjacent else draw.sample(range(count), size)
        return np.isin(keys[key], [*picked, MISSING])

    yield always | formulation.mask("trucks") | ~whole
    for turn in itertools.count():
        if turn % 3 == 0:
            yield always | some("period", share, adjacent=True)
        elif turn % 3 == 1:
            yield always | some("product", share / 2, adjacent=False)
        else:
            periods = some("period", share**0.5, adjacent=draw.random() < 0.5)
            yield always | periods & some("product", share**0.5, adjacent=False)
