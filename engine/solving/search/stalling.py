"""When the work on a target has stopped gaining, short of a proof."""

from engine.model import goals
from engine.model.goals import Scalarisation
from engine.solving.results.findings import MATERIAL
from engine.solving.search import parameters
from engine.solving.search.state import SearchState


def gain_needed(state: SearchState, distance: float, *, needs_proof: bool) -> float:
    """A round that began so far from the bound is poor if it gains less than this share of the cost."""
    ends = state.findings.ends
    if not needs_proof:  # An end is worth a round only while that visibly moves the levels.
        span = 1 - ends.lowest_cost / ends.highest_cost if ends and ends.has_trade_off else 0.0
        return max(parameters.END_GAIN, MATERIAL * span)
    if distance > parameters.WIDE_GAP or state.size <= parameters.SMALL_COLUMNS:
        return parameters.ROUND_GAIN * distance
    return (distance - state.gap) / parameters.ROUNDS_TO_PROOF


def patience(state: SearchState, target: Scalarisation, distance: float, *, needs_proof: bool) -> int:
    """How many poor rounds in a row end the work. With 0, it ends after the dive."""
    size, is_wide = state.size, distance > parameters.WIDE_GAP
    if not needs_proof:
        most = parameters.LARGE_COLUMNS if is_wide and target != goals.best() else parameters.MEDIUM_COLUMNS
        return int(size <= most)
    if is_wide:
        return parameters.WIDE_PATIENCE
    if size <= parameters.SMALL_COLUMNS:
        return parameters.SMALL_PATIENCE
    return int(size <= parameters.SLOW_COLUMNS or distance <= parameters.NEAR_PROOF * state.gap)
