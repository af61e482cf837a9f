"""How a plan was chosen, in plain words."""

from engine.solving.results.result import Result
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


def method_sentence(result: Result) -> str:
    settings = result.case.settings
    text = f"{METHOD_LABELS[result.method]}, under {settings.rules} rules"
    if result.method in WEIGHTED_METHODS:
        weight = settings.cost_weight
        text += f", with {percent(weight, 0)} of the weight on cost and {percent(1 - weight, 0)} on suppliers"
    if result.method == "budget" and settings.budget is not None:
        text += f", spending up to {money(settings.budget, settings.currency)}"
    if settings.caution:
        text += f". Demand is taken {percent(settings.caution, 0)} of the way to its high value"
    return f"{text}."
