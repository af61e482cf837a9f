"""The Stress test and Caution tabs, which draw demand in the same way, and Buffers for when it is uncertain."""

from functools import partial

import streamlit as st

from engine.analysis.what_if.caution import CautionSteps, caution_steps
from engine.analysis.what_if.demand import Draws, crisp_count, has_range, with_spread
from engine.analysis.what_if.stress import FIGURES_NOTE, StressTest, stress_test
from engine.case.case import Case
from engine.reporting.comparison import tables
from engine.views.units import common_unit, in_units
from engine.wording import money, number, percent
from ui import charts, expectation, shell, widgets
from ui.binding import bound, remembered
from ui.entry import Wanted, remembered_figure
from ui.text import in_currency
from ui.what_if import plots, results, runs
from ui.workspace import Workspace

_COUNTS = (200, 1000, 5000)
_QUICK_CELLS = 10_000
"""With more outlets × products × periods than this, the test starts at the fewest draws, to keep up with the slider."""
_USUAL_SPREAD = 20.0
_SPREAD = "For each demand that has no low and high value in your case."
_WAYS = ("Independently", "All together")
_WAYS_HELP = "Independently at each outlet, product and period, or high and low everywhere at once."
_GROUPS = {"outlet": "By outlet", "product": "By product", "both": "By outlet and product"}


def stress_tab(workspace: Workspace) -> None:
    draws = _draws(workspace)
    result, _ = shell.need_plan(workspace)
    test = current_test(workspace) or stress_test(result, draws)
    workspace.scratch["stress"] = (result.plan, test)
    settings, overall = result.case.settings, test.overall
    low, high = (money(overall[name], settings.currency) for name in ("cost_low", "cost_high"))
    widgets.figures(
        [
            widgets.Figure(
                "Fill rate",
                percent(overall["fill_rate"]),
                f"Under {percent(overall['fill_rate_low'])} in 1 draw of 20",
                "The share of demand that is met.",
            ),
            widgets.Figure(
                "Chance of running out",
                percent(overall["run_out_chance"]),
                "For one outlet, product and period",
                f"The chance that any outlet runs short at least once is {percent(overall['any_run_out_chance'], 0)}.",
            ),
            _waste(result.case, test),
            widgets.Figure(
                "Mean cost", money(overall["cost"], settings.currency), f"{low} to {high}", "Range: 9 draws in 10."
            ),
        ]
    )
    left, right = st.columns(2)
    with left:
        charts.show(plots.spread_of(test.by_draw["fill_rate"], "Fill rate", ticks=".1%"), "fill-rates")
    with right:
        charts.show(plots.spread_of(test.by_draw["cost"], in_currency("Cost", result.case), test.planned_cost), "costs")
    widgets.section("Where it falls short", f"Lowest fill rate first. {FIGURES_NOTE}")
    group = st.segmented_control(
        "Group", _GROUPS, default="outlet", format_func=_GROUPS.__getitem__, required=True, label_visibility="collapsed"
    )
    results.table(tables.stress_by(test.tables[group], result.case, brief=True), settings.currency, "stress-by")
    widgets.section("What the test assumes")
    widgets.bullets(test.assumptions)


def _waste(case: Case, test: StressTest) -> widgets.Figure:
    meaning = "What spoils or expires at the outlets, or does not fit in their storage."
    if (unit := common_unit(case)) is None:
        rows = test.by_product
        waste, left = (in_units(case, rows, rows[field].round(1)) for field in ("waste", "left_over"))
        return widgets.Figure("Waste", waste, f"And {left} left at the end", meaning)
    waste, expired, upstream = (number(round(test.overall[name], 1)) for name in ("waste", "expired", "waste_upstream"))
    left = f"And {number(round(test.overall['left_over']))} left at the end"
    note = f"Of which {expired} expire" if test.overall["expired"] else left
    return widgets.Figure(
        f"Waste ({unit})", waste, note, f"{meaning} Another {upstream} are rejected or lost on the way."
    )


def current_test(workspace: Workspace) -> StressTest | None:
    """The last stress test shown, if it is of the plan on screen and the draws asked for."""
    plan, test = workspace.scratch.get("stress", (None, None))
    return test if test and plan is workspace.result.plan and test.draws == workspace.scratch.get("draws") else None


def buffers_tab(workspace: Workspace) -> None:
    result, plan = shell.need_plan(workspace)
    widgets.section("Demand met against waste")
    expectation.buffers(result.case, plan)


def caution_tab(workspace: Workspace) -> None:
    case = workspace.case
    draws = _draws(workspace)
    widens = bool(draws.spread and crisp_count(case.network))
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.slider(
            "Caution of your plan",
            0,
            100,
            step=5,
            format="%d%%",
            help="0% plans for the planning figure of demand, and 100% for the high demand. Every page follows it.",
            disabled=not (widens or has_range(case.network)),
            width=380,
            **bound("caution", round(100 * case.settings.caution), lambda step: _set_caution(workspace, step)),
        )
        runs.CAUTION.button(workspace, "Show what each step costs and buys", caution_steps, draws=draws)
    if widens:
        st.caption(
            "Caution needs a high demand. Raising it writes the spread into your Demand table, as lows and highs."
        )
    if steps := runs.CAUTION.show_state(workspace):
        _steps(steps)


def _set_caution(workspace: Workspace, step: int) -> None:
    case = with_spread(workspace.case, workspace.scratch["draws"].spread if step else None)
    if case is workspace.case:
        workspace.change(caution=step / 100)
        return
    # The steps were solved with this very spread, so they outlive the change of table.
    steps = workspace.jobs.get(runs.CAUTION.name) if runs.CAUTION.answer(workspace) else None
    workspace.replace_case(case.with_settings(caution=step / 100))
    if steps:
        workspace.jobs[runs.CAUTION.name] = steps


def _steps(steps: CautionSteps) -> None:
    results.table(tables.caution(steps), steps.comparison.case.settings.currency, "caution-steps")
    if any(steps.tests):
        charts.show(plots.caution(steps), "caution-chart")
    results.reasons(steps.comparison)
    results.notes(steps.notes[:1])
    with st.expander("What the steps assume"):
        widgets.bullets(steps.notes[1:])


def _draws(workspace: Workspace) -> Draws:
    """The controls of the draws. Once a spread is written into the case, its control goes and its value stays."""
    network, kept = workspace.case.network, partial(remembered, workspace.scratch)
    spread = workspace.scratch.get("draws", Draws()).spread
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if crisp_count(network) or not has_range(network):
            wanted = Wanted("The spread", highest=100, is_percent=True)
            options = {"label": "How far can demand be out? (± %)", "help": _SPREAD, "width": 240}
            at_first = 0.0 if has_range(network) else _USUAL_SPREAD
            spread = remembered_figure(wanted, workspace.scratch, "spread", at_first, **options) / 100
        varies = st.selectbox("Demand varies", _WAYS, help=_WAYS_HELP, width=170, **kept("varies", _WAYS[0]))
        usual = kept("count", Draws.count if len(network.outlets) <= _QUICK_CELLS else _COUNTS[0])
        count = st.selectbox("Draws", _COUNTS, format_func="{:,}".format, width=110, **usual)
        seed = workspace.scratch.get("draws", Draws()).seed
        if st.button("Draw again", help="Try other random demands. The figures should barely move."):
            seed += 1
    draws = workspace.scratch["draws"] = Draws(count=count, seed=seed, spread=spread, shared=varies == _WAYS[1])
    return draws
