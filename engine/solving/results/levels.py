"""From typed and automatic levels to the ones that are used, and what to tell the manager about them."""

from collections.abc import Sequence
from dataclasses import astuple

from engine.case.case import Case
from engine.case.settings import LEVEL_FIELDS, SETTINGS, SETTINGS_SHEET, Settings
from engine.model.goals import NOISE, Levels, PayoffTable, margin
from engine.plan.plan import Plan
from engine.problems import Place, Problem
from engine.wording import LEVEL_NAMES, money, number, percent

_SETTINGS = Place(sheet=SETTINGS_SHEET)


def resolve_levels(settings: Settings, reach: PayoffTable | None) -> Levels | None:
    """A blank level comes from the payoff table. None while that is needed and not yet known."""
    automatic = astuple(reach) if reach else (None,) * 4
    chosen = [auto if typed is None else typed for typed, auto in zip(settings.typed_levels, automatic, strict=True)]
    known = [level for level in chosen if level is not None]
    return Levels(*known) if len(known) == len(chosen) else None


def describe_reach(reach: PayoffTable | None, case: Case) -> str:
    if reach is None:
        return ""
    low, high = (money(cost, case.settings.currency) for cost in (reach.lowest_cost, reach.highest_cost))
    return (
        f" Plans run from a cost of {low} with performance {_performance(case, reach.lowest_performance)}"
        f" to a cost of {high} with performance {_performance(case, reach.highest_performance)}."
    )


def _performance(case: Case, performance: float) -> str:
    """The Settings sheet takes PR itself, so that is given too."""
    return f"{percent(case.network.performance_share(performance), 2)} (PR {number(performance)})"


def are_out_of_order(settings: Settings) -> bool:
    """Whether both levels of a goal are typed, and are equal or the wrong way round."""
    aspired_cost, tolerated_cost, aspired_score, tolerated_score = settings.typed_levels
    pairs = (aspired_cost, tolerated_cost), (tolerated_score, aspired_score)
    return any(low is not None and high is not None and low >= high for low, high in pairs)


def crossed_levels(settings: Settings, levels: Levels, strictly: bool = False) -> list[Sequence[str]]:
    """The fields of each goal whose levels are equal or in the wrong order, if both are typed or, `strictly`, one."""
    goals = (LEVEL_FIELDS[:2], levels.cost_range), (LEVEL_FIELDS[2:], levels.performance_range)
    typed = any if strictly else all
    return [
        fields for fields, span in goals if span <= 0 and typed(getattr(settings, one) is not None for one in fields)
    ]


def crossing_errors(case: Case, levels: Levels, reach: PayoffTable | None, strictly: bool = False) -> list[Problem]:
    def described(field: str) -> str:
        level = getattr(levels, field)
        figure = money(level, case.settings.currency) if field.startswith("cost") else _performance(case, level)
        source = "automatically " if getattr(case.settings, field) is None else ""
        return f"{LEVEL_NAMES[field]} ({SETTINGS[field].symbol}), {source}{figure}"

    errors = []
    for aim, limit in crossed_levels(case.settings, levels, strictly):
        order = "below" if aim.startswith("cost") else "above"
        message = f"{described(aim)}, must be {order} {described(limit)}. Change one of them, or leave both blank."
        errors.append(Problem("error", message + describe_reach(reach, case), _SETTINGS))
    return errors


def level_notes(case: Case, levels: Levels, plan: Plan) -> list[Problem]:
    """That a plan is past a tolerance."""
    notes = []
    if plan.cost > levels.cost_tolerance * (1 + NOISE):
        cost, limit = (money(value, case.settings.currency) for value in (plan.cost, levels.cost_tolerance))
        notes.append(f"This plan costs {cost}, which is past your cost limit of {limit}.")
    if plan.performance < levels.performance_tolerance - margin(plan.performance):
        score, limit = (_performance(case, value) for value in (plan.performance, levels.performance_tolerance))
        notes.append(f"This plan's performance is {score}, which is below your limit of {limit}.")
    return [Problem("warning", note, code="past_limit") for note in notes]


def slider_is_idle(levels: Levels, reach: PayoffTable) -> bool:
    """Whether every plan already meets one aspiration, so that the weights have nothing to choose between."""
    return levels.cost_aspiration >= reach.highest_cost or levels.performance_aspiration <= reach.lowest_performance
