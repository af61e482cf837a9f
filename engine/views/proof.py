"""How a plan was chosen and what is proven about it, in plain words. Bounds are rounded up, so the words stay true."""

import math

from engine.case.settings import Settings
from engine.solving.results.result import Result, Status
from engine.wording import money, percent

METHOD_LABELS = {
    "fgp": "Balance the two goals",
    "maxmin": "Meet both goals equally",
    "weighted": "Stay within both limits",
    "auto": "Within limits, else balance",
    "cheapest": "Lowest cost",
    "best": "Best suppliers",
    "budget": "Best suppliers for a budget",
}
WEIGHTED_METHODS = ("fgp", "weighted", "auto")
STATUS_LABELS: dict[Status, str] = {
    "optimal": "Proven optimal",
    "within_gap": "Proven near-optimal",
    "feasible": "Best found so far",
    "infeasible": "No plan exists",
    "goals_unreachable": "Goals out of reach",
    "no_plan": "No plan found in time",
    "invalid": "Input needs correcting",
}

_FOR_THE_MODEL: dict[Status, str] = {"optimal": "Model solved exactly", "within_gap": "Model solved to the gap"}
MODEL_NOTE = "What is proven is about the model that was solved, whose cost only approximates the expected cost."
_SENTENCES: dict[Status, str] = {
    "optimal": "No plan does better at these settings.",
    "within_gap": "",
    "feasible": "This plan passed every check, but a longer search may find a better one.",
    "infeasible": "No plan can meet the demand within the case's limits.",
    "goals_unreachable": "Plans exist, but none meets these goals.",
    "no_plan": "The search ended before it found a plan, which does not mean that there is none.",
    "invalid": "Nothing was solved, because the input has errors.",
}


def status_labels(settings: Settings) -> dict[Status, str]:
    """Under uncertain demand, nothing is proven of the expected cost itself."""
    return STATUS_LABELS | _FOR_THE_MODEL if settings.is_uncertain else STATUS_LABELS


def method_sentence(result: Result) -> str:
    settings = result.case.settings
    text = f"{METHOD_LABELS[result.method]}, under {settings.rules} rules"
    if result.method in WEIGHTED_METHODS:
        weight = settings.cost_weight
        text += f", with {percent(weight, 0)} of the weight on cost and {percent(1 - weight, 0)} on suppliers"
    if result.method == "budget" and settings.budget is not None:
        text += f", spending up to {money(settings.budget, settings.currency)}"
    if settings.is_uncertain:
        text += ". Demand is uncertain"
    elif settings.caution:
        text += f". Demand is taken {percent(settings.caution, 0)} of the way to its high value"
    return f"{text}."


def status_sentence(result: Result) -> str:
    """What the status means, and for a plan that is not proven optimal, how much better any plan could be."""
    sentences = [_SENTENCES[result.status]]
    if result.plan and result.status != "optimal":
        sentences += [_cost_bound(result), _score_bound(result)]
    if result.plan and result.case.settings.is_uncertain:
        sentences.append(MODEL_NOTE)
    return " ".join(sentence for sentence in sentences if sentence)


def proven_gap(gap: float) -> float:
    """A gap as it is shown, in whole hundredths of a per cent."""
    return _rounded_up(gap, 4)


def gap_text(gap: float) -> str:
    """A proven gap as a percentage, such as '0.12%'."""
    return percent(proven_gap(gap), 2)


def excess_text(result: Result) -> str:
    """'at most £180 above the best possible', among plans with suppliers as good, or '' where that says nothing."""
    best = "the model's best" if result.case.settings.is_uncertain else "the best possible"
    return f"at most {_excess(result)} above {best}" if result.excess else ""


def _excess(result: Result) -> str:
    excess = result.excess or 0.0
    return money(_rounded_up(excess, 0 if excess >= 10 else 2), result.case.settings.currency).removesuffix(".00")


def _cost_bound(result: Result) -> str:
    if result.gap is None or result.gap >= 1:
        return "Nothing is proven about its cost yet."
    saving = f"more than {_excess(result)} ({gap_text(result.gap)}) cheaper" if result.gap else "cheaper"
    return f"No plan with suppliers as good is {saving}."


def _score_bound(result: Result) -> str:
    if result.alpha is not None and result.alpha_bound is not None and result.alpha < result.alpha_bound:
        bound = _rounded_up(result.alpha_bound, 3)
        return f"No plan has a goal fit above {percent(bound)}, against this plan's {percent(result.alpha)}."
    if result.plan and result.performance_bound is not None and result.plan.performance < result.performance_bound:
        share = _rounded_up(result.case.network.performance_share(result.performance_bound), 4)
        scope = " within the budget" if result.method == "budget" else ""
        return f"No plan{scope} has supplier performance above {percent(share, 2)}."
    return ""


def _rounded_up(value: float, decimals: int) -> float:
    return math.ceil(round(value * 10**decimals, 6)) / 10**decimals
