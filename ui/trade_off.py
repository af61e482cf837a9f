"""The parts of the Trade-off page. Opening a plan sets the method to 'budget', so that the workbook reproduces it."""

from collections.abc import Sequence
from itertools import pairwise

import pandas as pd
import streamlit as st

from engine.plan.plan import Plan
from engine.solving.results.levels import resolve_levels
from engine.solving.results.result import Result
from engine.views.changes import describe_moves
from engine.views.proof import gap_text
from engine.views.story import describe_step
from ui import charts, controls, entry, widgets
from ui.text import capitalised, in_currency, plain
from ui.trade_off_charts import frontier_chart, membership_chart
from ui.workspace import Workspace

_CHART = "frontier"


def _open(budget: float) -> None:
    controls.change(method="budget", budget=budget)


def _open_clicked() -> None:
    if points := st.session_state[_CHART]["selection"]["points"]:
        _open(float(points[0]["x"]))


def frontier(workspace: Workspace, plans: Sequence[Plan]) -> None:
    result = workspace.result
    settings = result.case.settings
    levels = resolve_levels(settings, workspace.findings.reach)
    if levels and not (levels.cost_range and levels.performance_range):
        levels = None
    note = "Each point is the cheapest plan found for its supplier performance. Click one to open it."
    if any(level is not None for level in settings.typed_levels):
        note += " An aim or limit that is far from every plan lies off the chart."
    if len(plans) == 1:
        note = (
            "More plans are on their way." if workspace.is_busy else "One plan is both the cheapest and the best found."
        )
    widgets.section("What better suppliers cost", note)
    chart = frontier_chart(result.case, plans, result.plan, levels)
    charts.show(chart, _CHART, on_select=_open_clicked, selection_mode="points")


def within_budget(result: Result, cheapest: Plan) -> None:
    settings = result.case.settings
    lowest = result.reach.lowest_cost if result.reach else cheapest.cost
    extra = None
    if settings.method == "budget" and settings.budget is not None and settings.budget >= lowest > 0:
        extra = round(100 * (settings.budget / lowest - 1), 2)

    def apply(entered: float | None) -> None:
        if entered is None:
            controls.change(method="fgp")
        else:
            _open(lowest * (1 + entered / 100))

    entry.field(
        entry.Wanted("The margin", is_percent=True),
        "within",
        extra,
        apply,
        "Best suppliers within this % of the lowest cost",
        placeholder="For example 2",
        help="Sets a budget that much above the cheapest plan, and finds the best suppliers that it pays for.",
    )


def neighbours(result: Result, plans: Sequence[Plan]) -> None:
    """What one step each way would change, with a button that takes it."""
    if (plan := result.plan) is None or plan.served < 1:
        return
    cheaper = [other for other in plans if other.cost < plan.cost][-1:]
    better = [other for other in plans if other.performance > plan.performance][:1]
    for others, title, icon in (
        (better, "One step better", "arrow_upward"),
        (cheaper, "One step cheaper", "arrow_downward"),
    ):
        for other in others:
            with st.container(border=True, gap="xxsmall"):
                st.button(
                    f"**{title}**", on_click=_open, args=(other.cost,), type="tertiary", icon=f":material/{icon}:"
                )
                st.caption(plain(describe_step(result.case, plan, other, "this plan")))


def memberships(result: Result) -> None:
    if not (result.levels and result.plan and result.levels.cost_range > 0 and result.levels.performance_range > 0):
        st.caption("Goals apply when there is a trade-off, and a method that weighs cost against suppliers.")
        return
    st.caption("A goal counts as met in full at your aim and beyond it, and as not met at your limit.")
    charts.show(membership_chart(result.case, result.plan, result.levels), "memberships")


def steps(workspace: Workspace, plans: Sequence[Plan]) -> None:
    case = workspace.result.case
    cost, extra = in_currency("Cost", case), in_currency("Extra", case)
    costs = pd.Series([plan.cost for plan in plans])
    known = workspace.scratch.get("moves", {})
    moves = workspace.scratch["moves"] = {
        pair: known.get(pair) or describe_moves(*pair, most=1) or "other quantities or timing"
        for pair in pairwise(plans)
    }
    frame = pd.DataFrame(
        {
            cost: costs,
            extra: costs.diff(),
            "Performance": [100 * case.network.performance_share(plan.performance) for plan in plans],
            "Proven within": [gap_text(workspace.findings.gap(plan)) for plan in plans],
            "What changes from the plan above": ["The cheapest plan", *map(capitalised, moves.values())],
        }
    )
    if any(len(plan.shortages) for plan in plans):
        short = pd.Series([plan.shortages["quantity"].sum() for plan in plans])
        frame.insert(0, "Demand unmet", 100 * short / case.network.total_demand)
    amounts, shares = widgets.amount_format(costs), dict.fromkeys(("Demand unmet", "Performance"), "%.2f%%")
    widgets.table(frame, {cost: amounts, extra: amounts, **shares}, height="content")
