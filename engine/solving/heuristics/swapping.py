"""Improve a rounded solution by changing the suppliers of one slot at a time."""

import numpy as np

from engine.case.table import Array
from engine.solving.backends.highs import LinearProgram
from engine.solving.control import Control
from engine.solving.heuristics.diving import Sourcing

_NONE = -1


def swap_suppliers(
    lp: LinearProgram, sourcing: Sourcing, values: Array, control: Control, *, enough: float, tries: int
) -> Array:
    """Add, drop or replace a supplier while that pays, until the objective is down to `enough` or the tries run out.

    With every choice held, the reduced costs bound what a change can gain, so few changes need to be tried.
    """
    chosen = sourcing.chosen
    lp.set_bounds(chosen, values[chosen].round(), values[chosen].round())
    if (best := lp.solve(control)) is None:
        return values
    prices = lp.reduced_costs()[chosen]
    tried: set[tuple[int, int]] = set()
    while (excess := lp.objective @ best - enough) > 0 and len(tried) < tries:
        moves = (move for move in _moves(sourcing, best[chosen] > 0.5, prices, excess / 50) if move not in tried)
        for drop, add in moves:
            tried.add((drop, add))
            columns = chosen[[row for row in (drop, add) if row != _NONE]]
            lp.set_bounds(columns, 1 - best[columns], 1 - best[columns])
            trial = lp.solve(control)
            if trial is not None and lp.objective @ (best - trial) > excess / 1000:
                best, prices = trial, lp.reduced_costs()[chosen]
                break
            lp.set_bounds(columns, best[columns], best[columns])
            if len(tried) >= tries:
                break
        else:
            break
    return best


def _moves(sourcing: Sourcing, taken: Array, prices: Array, least_gain: float) -> list[tuple[int, int]]:
    """The offer to drop and the one to add, for each change that might gain enough, the most promising first."""
    slot, on, off = sourcing.slot, np.flatnonzero(taken), np.flatnonzero(~taken)
    drop, add = np.nonzero(slot[on][:, None] == slot[off])
    roomy = off[np.bincount(slot, taken)[slot[off]] < sourcing.max_suppliers]
    drops = np.concatenate([on[drop], on, np.full(len(roomy), _NONE)])
    adds = np.concatenate([off[add], np.full(len(on), _NONE), roomy])
    prices = np.append(prices, 0.0)
    gains = prices[drops] - prices[adds]
    order = np.argsort(-gains)[: np.count_nonzero(gains > least_gain)]
    return list(zip(drops[order].tolist(), adds[order].tolist(), strict=True))
