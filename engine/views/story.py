"""A plan in a few sentences. They hold the user's names as plain text, so a page must escape them."""

from engine.case.case import Case
from engine.model.goals import NOISE, PayoffTable, margin
from engine.plan.plan import Plan
from engine.views.changes import describe_moves
from engine.views.expectation import commitment_sentence
from engine.views.headline import Headline, headline, performance_sentence, unit_totals, unscored_sentence
from engine.views.terms import standing_sentence
from engine.views.units import common_unit, in_units, worded
from engine.wording import counted, listed, money, percent, some


def plan_story(
    case: Case, plan: Plan, cheapest: Plan | None = None, best: Plan | None = None, reach: PayoffTable | None = None
) -> list[str]:
    """What to buy and what it costs; what is unmet or expires; the gain on the cheapest plan; what better would cost.

    Without the plans at the two ends of the trade-off, `reach` gives a shorter comparison. A plan that cuts demand
    is not compared, since the ends serve it all.
    """
    figures = headline(case.network, plan)
    sentences = [
        _what_to_buy(case, plan, figures),
        standing_sentence(case),
        commitment_sentence(case),
        unmet_sentence(case, plan, figures),
        _what_expires(case, plan, figures),
    ]
    if cheapest and best:
        reach = PayoffTable(cheapest.cost, best.cost, best.performance, cheapest.performance)
    if reach and plan.served == 1:
        sentences.append(_against_cheapest(case, plan, reach.lowest_cost, reach.lowest_performance, cheapest))
        sentences.append(_against_best(case, plan, reach.highest_cost, reach.highest_performance))
    return list(filter(None, [*sentences, performance_sentence(case, plan, figures), unscored_sentence(case)]))


def unmet_sentence(case: Case, plan: Plan, figures: Headline) -> str:
    """How much demand the plan does not meet, and why. It is '' if the plan meets all of it, or loses
    sales only as random demand must.
    """
    if not figures.unmet or case.network.uncertain:
        return ""
    amount = f"{worded(unit_totals(case, plan)['unmet'])} of demand"
    if common_unit(case) is not None:
        amount += f" ({_small(figures.unmet / figures.demand)})"
    if case.network.paper_rules:
        return f"It leaves {amount} unmet, as the paper's rules allow in the first period."
    causes = []
    if figures.short:
        causes.append(f"shortages at {counted(plan.shortages['site'].nunique(), 'outlet')}")
    if plan.served < 1:
        causes.append(f"a cut of {_small(1 - plan.served)} under the demand tolerance")
    return f"It leaves {amount} unmet, through {listed(causes)}."


def describe_step(case: Case, before: Plan, after: Plan, before_name: str) -> str:
    """'For 2.4% more than the cheapest plan (an extra Rs 13,178), on-time delivery rises …, by moving …'"""
    moves = describe_moves(before, after)
    price = _price_of_step(case, before.cost, after.cost, before_name)
    return f"{price}, {_service_changes(case, before, after)}{', by ' if moves else ''}{moves}."


def _what_to_buy(case: Case, plan: Plan, figures: Headline) -> str:
    totals, currency = unit_totals(case, plan), case.settings.currency
    if case.network.uncertain:
        totals["bought"] = {unit: round(total) if total > 10 else total for unit, total in totals["bought"].items()}
    placed = f", on top of {worded(totals['on_order'])} already on order" if figures.on_order else ""
    if not figures.bought:
        return f"Nothing needs to be bought{placed}. The plan costs {money(plan.cost, currency)}."
    measure = "spend" if common_unit(case) is None and figures.spend else "quantity"
    shares = plan.orders.groupby("supplier")[measure].sum() / plan.orders[measure].sum()
    source = str(shares.idxmax())
    if figures.suppliers > 1:
        source = f"{figures.suppliers} suppliers, led by {source} with {percent(shares.max(), 0)}"
        source += " of the spend" if measure == "spend" else ""
    return (
        f"Buy {worded(totals['bought'])} in {counted(figures.orders, 'order line')} from {source}{placed}. "
        f"The whole plan costs {money(plan.cost, currency)}."
    )


def _what_expires(case: Case, plan: Plan, figures: Headline) -> str:
    if not figures.expired or case.network.uncertain:
        return ""
    products, sites = (some(plan.expired.sort_values("quantity", ascending=False)[key]) for key in ("product", "site"))
    disposal = plan.cost_parts["disposal"]
    cost = f", at a disposal cost of {money(disposal, case.settings.currency)}" if disposal else ""
    amount = in_units(case, plan.expired, plan.expired["quantity"])
    if common_unit(case) is None:
        return f"It leaves {amount} to expire ({products}) at {sites}{cost}."
    return f"It leaves {amount} of {products} to expire at {sites}{cost}."


def _against_cheapest(case: Case, plan: Plan, cost: float, performance: float, cheapest: Plan | None) -> str:
    if plan.cost <= cost * (1 + NOISE):
        return "It is the cheapest plan found."
    if cheapest:
        return describe_step(case, cheapest, plan, "the cheapest plan")
    price = _price_of_step(case, cost, plan.cost, "the cheapest plan")
    return f"{price}, {_performance_change(case, performance, plan.performance)}."


def _against_best(case: Case, plan: Plan, cost: float, performance: float) -> str:
    if plan.performance >= performance - margin(performance):
        return "No plan found has better supplier performance."
    now, then = _told_apart(*map(case.network.performance_share, (plan.performance, performance)))
    difference = _difference(case, plan.cost, cost, "")
    return f"The best suppliers would cost {difference}, and take supplier performance from {now} to {then}."


def _price_of_step(case: Case, before: float, after: float, before_name: str) -> str:
    if abs(after - before) <= NOISE * before:
        return f"For the same cost as {before_name}"
    return f"For {_difference(case, before, after, f' than {before_name}')}"


def _difference(case: Case, before: float, after: float, than: str) -> str:
    amount = money(abs(after - before), case.settings.currency)
    side, aside = ("more", "an extra") if after >= before else ("less", "a saving of")
    return f"{_small(abs(after / before - 1))} {side}{than} ({aside} {amount})" if before else f"{amount} {side}{than}"


def _service_changes(case: Case, before: Plan, after: Plan) -> str:
    """The plain shares that move visibly, or failing those the performance score."""
    old, new = headline(case.network, before), headline(case.network, after)
    shares = [("on-time delivery", old.on_time, new.on_time), ("acceptance", old.acceptance, new.acceptance)]
    if old.demand and not case.network.uncertain:
        shares.insert(0, ("demand met", 1 - old.unmet / old.demand, 1 - new.unmet / new.demand))
    changes = [_change(name, a, b) for name, a, b in shares if a is not None and b is not None and abs(a - b) >= 5e-4]
    return listed(changes) or _performance_change(case, before.performance, after.performance)


def _performance_change(case: Case, before: float, after: float) -> str:
    if abs(after - before) <= NOISE * abs(before):
        return "supplier performance stays the same"
    return _change("supplier performance", *map(case.network.performance_share, (before, after)))


def _change(name: str, before: float, after: float) -> str:
    old, new = _told_apart(before, after)
    return f"{name} {'rises' if after > before else 'falls'} from {old} to {new}"


def _told_apart(first: float, second: float) -> tuple[str, str]:
    """Two shares as percentages, with enough decimals to differ."""
    decimals = next((count for count in range(1, 6) if percent(first, count) != percent(second, count)), 6)
    return percent(first, decimals), percent(second, decimals)


def _small(share: float) -> str:
    """A share above 0 as a percentage that does not read as 0."""
    return _told_apart(share, 0.0)[0]
