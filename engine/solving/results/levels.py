"""From typed and automatic levels to the ones that are used, and what to tell the manager about them."""

from dataclasses import astuple

from engine.case.settings import LEVEL_FIELDS, SETTINGS, SETTINGS_SHEET, Settings
from engine.model.goals import NOISE, Levels, Reach
from engine.plan.plan import Plan
from engine.problems import Place, Problem
from engine.wording import money, number

_SETTINGS = Place(sheet=SETTINGS_SHEET)


def resolve_levels(settings: Settings, reach: Reach | None) -> Levels | None:
    """A blank level comes from the payoff table. None while that is needed and not yet known."""
    automatic = astuple(reach) if reach else (None,) * 4
    chosen = [auto if typed is None else typed for typed, auto in zip(settings.typed_levels, automatic, strict=True)]
    known = [level for level in chosen if level is not None]
    return Levels(*known) if len(known) == len(chosen) else None


def describe_reach(reach: Reach | None, settings: Settings) -> str:
    if reach is None:
        return ""
    low, high = (money(cost, settings.currency) for cost in (reach.lowest_cost, reach.highest_cost))
    return (
        f" Plans run from a cost of {low} with performance {number(reach.lowest_performance)}"
        f" to a cost of {high} with performance {number(reach.highest_performance)}."
    )


def are_out_of_order(settings: Settings) -> bool:
    """Whether both levels of a goal are typed, and are equal or the wrong way round."""
    aspired_cost, tolerated_cost, aspired_score, tolerated_score = settings.typed_levels
    pairs = (aspired_cost, tolerated_cost), (tolerated_score, aspired_score)
    return any(low is not None and high is not None and low >= high for low, high in pairs)


def level_errors(settings: Settings, levels: Levels, reach: Reach | None) -> list[Problem]:
    """Pairs of levels that are equal or in the wrong order, unless both are automatic."""
    errors = []
    pairs = (LEVEL_FIELDS[:2], levels.cost_range, "below"), (LEVEL_FIELDS[2:], levels.performance_range, "above")
    for fields, span, order in pairs:
        if span <= 0 and any(getattr(settings, field) is not None for field in fields):
            aspiration, tolerance = (
                f"{SETTINGS[field].name} ({SETTINGS[field].symbol}, "
                f"{'automatically ' if getattr(settings, field) is None else ''}{number(getattr(levels, field))})"
                for field in fields
            )
            remedy = "Change one of them, or leave both blank."
            errors.append(
                Problem(
                    "error",
                    f"{aspiration} must be {order} {tolerance}. {remedy}{describe_reach(reach, settings)}",
                    _SETTINGS,
                )
            )
    return errors


def level_notes(settings: Settings, levels: Levels, plan: Plan) -> list[Problem]:
    """That a plan is past a tolerance."""
    notes = []
    if plan.cost > levels.cost_tolerance * (1 + NOISE):
        cost, tolerance = (money(value, settings.currency) for value in (plan.cost, levels.cost_tolerance))
        notes.append(Problem("warning", f"This plan costs {cost}, which is past your cost tolerance of {tolerance}."))
    if plan.performance < levels.performance_tolerance - NOISE * abs(plan.performance):
        score, tolerance = number(plan.performance), number(levels.performance_tolerance)
        notes.append(
            Problem("warning", f"This plan's performance is {score}, which is below your tolerance of {tolerance}.")
        )
    return notes


def slider_is_idle(levels: Levels, reach: Reach) -> bool:
    """Whether every plan already meets one aspiration, so that the weights have nothing to choose between."""
    return levels.cost_aspiration >= reach.highest_cost or levels.performance_aspiration <= reach.lowest_performance
