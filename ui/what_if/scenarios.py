"""The Scenarios tab: the comparison, the list of scenarios, and the form that adds one."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from engine.analysis.what_if.comparison import Comparison, compare
from engine.analysis.what_if.scenarios import (
    Edit,
    Scenario,
    adding,
    if_any,
    point_out,
    prices_changed,
    scenarios_of,
    supplier_out,
    with_scenarios,
)
from engine.case import schema
from engine.case.case import Case
from engine.case.checks.edits import plain_figure
from engine.case.schema import Kind, Sheet
from engine.reporting.comparison import tables
from engine.views.frames import with_short_dates
from engine.wording import counted, listed
from ui import charts, widgets
from ui.entry import Wanted, remembered_figure
from ui.text import plain
from ui.what_if import forms, plots, results, runs
from ui.workspace import Workspace, current

_MOST_CHANGES = 4
_POINT_OUT, _RATE = "A processing point is out", "Exchange rates change"
_EXCHANGE_RATE = Edit(schema.SUPPLIER_DETAILS.name, "Exchange rate", "+10%")


def tab(workspace: Workspace) -> None:
    case = workspace.case
    scenarios = scenarios_of(case)
    if scenarios:
        text = f"Compare {counted(len(scenarios), 'scenario')} with the baseline"
        runs.SCENARIOS.button(workspace, text, compare, baseline=runs.on_screen(workspace))
    comparison = runs.SCENARIOS.show_state(workspace) if scenarios else None

    def without(at: int) -> Case:
        return with_scenarios(case, scenarios[:at] + scenarios[at + 1 :])

    with st.expander(f"Your scenarios ({len(scenarios):,})", expanded=not comparison, icon=":material/edit:"):
        forms.listing(
            workspace, [(one.name, with_short_dates(case, _in_brief(one))) for one in scenarios], without, "scenario"
        )
        _form(workspace)
    if comparison:
        runs.note_if_bettered(comparison.baseline, runs.on_screen(workspace))
        _comparison(comparison)


def _comparison(comparison: Comparison) -> None:
    currency = comparison.case.settings.currency
    results.warn_of_unmet_demand(comparison)
    results.side_by_side(comparison, "scenarios", "Scenario")
    results.reasons(comparison)
    if any(difference and difference.cost for difference in map(comparison.difference, comparison.results)):
        is_cut = len(comparison.results) > plots.MOST_BARS + 1
        cut = f" The {plots.MOST_BARS} that differ most are drawn." if is_cut else ""
        widgets.section("Where the cost changes", f"Each cost part, against the baseline.{cut}")
        charts.show(plots.cost_part_changes(comparison), "cost-part-changes")
    with st.expander("The cost parts side by side"):
        results.table(tables.cost_parts(comparison), currency, "cost-parts")
    results.moves(comparison)
    results.like_with_like(comparison)


def _in_brief(scenario: Scenario) -> str:
    if scenario.changes == (scenario.name,):
        return ""
    rest = len(scenario.changes) - _MOST_CHANGES
    return "; ".join(scenario.changes[:_MOST_CHANGES]) + (f"; and {rest:,} more" if rest > 0 else "")


def _form(workspace: Workspace) -> None:
    case = workspace.case
    widgets.section("Add a scenario", "Scenarios are saved in every workbook that you download.")
    lacking = {_POINT_OUT: not case.names["processing_point"], _RATE: not if_any(case, _EXCHANGE_RATE)}
    events = [event for event in _EVENTS if not lacking.get(event)]
    event = st.segmented_control(
        "What happens", events, default="Prices change", required=True, key="event", label_visibility="collapsed"
    )
    with st.container(horizontal=True):
        scenario = _EVENTS[event](case)
    hint = "Use the name of a scenario that you have, to add this change to it."
    name = st.text_input("Name", placeholder=scenario.name, help=hint, key=f"name-{workspace.edition}", width=480)
    forms.change_button(
        workspace, "Add scenario", lambda: adding(case, replace(scenario, name=name.strip() or scenario.name))
    )


def _scaled(sheet: Sheet, column: str, case: Case, usual: float = 10.0) -> Scenario:
    change = remembered_figure(Wanted("Change", -100, is_percent=True), current().scratch, f"scale-{column}", usual)
    return _one_edit(case, sheet, column, f"{'+' if change >= 0 else ''}{plain_figure(change + 0.0)}%")


def _prices(case: Case) -> Scenario:
    scenario = _scaled(schema.OFFERS, "Price", case)
    return replace(scenario, edits=prices_changed(case, scenario.edits[0].change, scenario.edits[0].where))


def _one_edit(case: Case, sheet: Sheet, column: str, change: str) -> Scenario:
    edit = Edit(sheet.name, column, change, forms.narrowing(case, sheet, sheet.keys, f"edit-{sheet.name}"))
    return Scenario(with_short_dates(case, str(edit)), (edit,))


def _out(key: schema.Key, case: Case) -> Scenario:
    names, every = case.names[key.field], case.names["period"]
    name = st.selectbox(key.name, names, key=f"out-{key.field}-{hash(names)}")
    chosen = st.multiselect(
        "In periods", every, format_func=case.calendar.short, placeholder="All", key=f"out-periods-{hash(every)}"
    )
    periods = [period for period in every if period in chosen]
    edits = (supplier_out if key is schema.SUPPLIER else point_out)(case, name, periods)
    return Scenario(
        f"{name} out{f' in {listed([case.calendar.short(period) for period in periods])}' if periods else ''}", edits
    )


def _other(case: Case) -> Scenario:
    has_sites = {schema.CENTRES: bool(case.names["distribution_centre"]), schema.OUTLETS: True}
    in_use = [sheet.name for sheet in schema.NUMBER_SHEETS if has_sites.get(sheet, len(case.expanded[sheet.name]))]
    sheet = schema.SHEETS[st.selectbox("Sheet", in_use, key="edit-sheet")]
    numbers = [column for column in sheet.columns if column.kind is not Kind.TEXT and not column.is_key]
    headers = [header for column in numbers for header in column.headers]
    header = st.selectbox("Column", headers, key=f"edit-column-{sheet.name}")
    if st.selectbox("How", ("Scale it", "Set it"), key="edit-how", filter_mode=None) == "Scale it":
        return _scaled(sheet, header, case)
    column = sheet.column(schema.field_name(header))
    is_rate = column.kind is Kind.RATE
    wanted = Wanted("New value", highest=100, is_percent=True) if is_rate else Wanted("New value")
    value = remembered_figure(wanted, current().scratch, f"set-{header}", 0.0, help=plain(column.help))
    return _one_edit(case, sheet, header, plain_figure(round(value / 100, 14) if is_rate else value))


_EVENTS: dict[str, Callable[[Case], Scenario]] = {
    "Prices change": _prices,
    "Demand changes": lambda case: _scaled(schema.DEMAND, "Demand", case, -20.0),
    _RATE: lambda case: _scaled(schema.SUPPLIER_DETAILS, _EXCHANGE_RATE.column, case),
    "A supplier is out": lambda case: _out(schema.SUPPLIER, case),
    _POINT_OUT: lambda case: _out(schema.POINT, case),
    "Something else": _other,
}
