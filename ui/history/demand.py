"""From a sales export to Demand: see the forecast, type over it, and use it."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from engine.case import schema
from engine.case.build import build_case
from engine.case.case import Case
from engine.case.schema import ALL
from engine.case.settings import SETTINGS
from engine.history.demand import FIELDS, awaits_periods, replaced_figures, with_demand
from engine.history.events import events_of
from engine.history.forecast import Forecast, from_model, most_periods
from engine.history.model import Model, fit
from engine.history.sales import STEPS, Sales, Step, added_sales, in_words, read_sales, series_name
from engine.problems import CaseError, FreshplanError, Problem
from engine.reading.history.dates import DAY
from engine.reporting.history import demand_sheets, demand_template, demand_workbook
from engine.wording import counted, some
from ui import ROOT, charts, controls, shell, widgets
from ui.binding import remembered
from ui.entry import Wanted, remembered_figure
from ui.history import intake, plots
from ui.history.figures import TYPED, Figures, Typed, heeding, of_other_steps, out_of_order
from ui.samples import blank_case
from ui.text import capitalised, plain
from ui.workspace import Workspace

TAB = "Demand from sales"
EXPORT = intake.Export(
    "sales history",
    "A sales export with Date, Product, Quantity and, if you have several, Outlet. One row for each sale or each day.",
    ROOT / "sample_data" / "dairy_sales.csv",
    Sales,
    read_sales,
    added_sales,
)
_THIS_CASE, _NEW_CASE = "This case", "A new case"
_USUAL_PERIODS: dict[Step, int] = {"day": 14, "week": 4, "month": 3}
_REMEMBERED = 3
_THIN = ("no sales", "stopped", "paused", "short history", "few sales")


def kept_model(workspace: Workspace) -> Model | None:
    """The model of the sales history that is kept with the case, if there is one."""
    sales = workspace.kept(EXPORT.name, Sales)
    if sales is None:
        return None
    model: Model | None = workspace.scratch.get("sales model")
    events = events_of(workspace.case)
    if model is None or model.sales is not sales or model.events != events:
        with st.spinner("Forecasting"):
            model = model.with_events(events) if model and model.sales is sales else fit(sales, events)
        workspace.scratch.update({"sales model": model, "forecasts": {}})
    return model


def show(workspace: Workspace) -> None:
    model = kept_model(workspace)
    if model is None:
        widgets.section(
            "Upload your sales", "Freshplan forecasts low, likely and high demand. You check it before use."
        )
    else:
        widgets.section(f"Sales to {in_words(model.sales.end - DAY)}", _extent(model.sales))
    intake.uploader(workspace, EXPORT, is_first=model is None)
    if model is None:
        return
    forecast, case = _chosen(workspace, model)
    figures = Figures(workspace, forecast, case)
    with workspace.unasked():
        if figures.settle():
            st.rerun()
    intake.messages(forecast.problems)
    figures.editor(_picture(workspace, forecast, figures.rows))
    _actions(workspace, figures, case)


def _extent(sales: Sales) -> str:
    outlets, products = (sales.series[key].nunique() for key in ("outlet", "product"))
    where = f" at {counted(outlets, 'outlet')}" if outlets else ""
    return f"{counted(sales.length, sales.step)} of {counted(products, 'product')}{where}."


def _chosen(workspace: Workspace, model: Model) -> tuple[Forecast, Case | None]:
    """The forecast that the controls ask for, and the open case if it is for that."""
    case, scratch, step = workspace.case, workspace.scratch, model.sales.step
    misfit = ""
    try:
        _forecast(workspace, model, case, _USUAL_PERIODS[step], step)
    except FreshplanError as error:
        misfit = str(error)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        aim = _NEW_CASE
        if not misfit:
            options = (_THIS_CASE, _NEW_CASE)
            aim = st.radio("Forecast for", options, horizontal=True, **remembered(scratch, "forecast for", _THIS_CASE))
        target, by, periods = case if aim == _THIS_CASE else None, step, _USUAL_PERIODS[step]
        if target is None or awaits_periods(case):
            by = st.selectbox("By", STEPS, format_func=str.title, width=130, **remembered(scratch, f"by {step}", step))
            ahead = Wanted(f"{by.title()}s ahead", 1, most_periods(model.sales, by), is_whole=True)
            periods = remembered_figure(ahead, scratch, f"{by}s ahead", _USUAL_PERIODS[by], width=150)
        about = SETTINGS["country"].help
        st.text_input(
            "Country", placeholder="No holidays", help=about, width=180, **controls.setting(workspace, "country")
        )
    if misfit:
        st.info(plain(f"{misfit} The forecast below is for a new case."))
    return _forecast(workspace, model, target, periods, by), target


def _forecast(workspace: Workspace, model: Model, case: Case | None, periods: int, by: Step) -> Forecast:
    """The last few are remembered, each with its backtest."""
    typed = {} if case else of_other_steps(workspace.kept(TYPED, Typed) or {}, by)
    fitted = case and (*_spellings(case), case.calendar.days, awaits_periods(case), _events(case))
    key = (periods, by, fitted, str(typed))
    made: dict[Any, Forecast] = workspace.scratch["forecasts"]
    if key not in made:
        forecast = from_model(heeding(model, typed), periods, by)
        made[key] = forecast.for_case(case) if case else forecast
    made[key] = made.pop(key)
    for old in list(made)[:-_REMEMBERED]:
        del made[old]
    return made[key]


def _events(case: Case) -> str:
    """Those for periods without dates are not among the model's."""
    return case.tables[schema.EVENTS.name].to_csv()


def _spellings(case: Case) -> list[tuple[object, ...]]:
    """Every name, recipe and code that a history could match."""
    codes = (tuple(case.by_code(key).items()) for key in (schema.PRODUCT, schema.OUTLET))
    return [*case.expanded[schema.DEMAND.name].names.values(), *codes]


def _picture(workspace: Workspace, forecast: Forecast, rows: pd.DataFrame) -> np.ndarray:
    """The chart and the backtest of the chosen series. Returns which rows are theirs."""
    numbers = rows.index.to_numpy() // len(forecast.starts)
    table = forecast.series
    thin = table[table["remark"].isin(_THIN)]
    names = {
        number: series_name(outlet, product) + (f" ({remark})" if remark else "")
        for number, outlet, product, _, remark in table.loc[np.unique(numbers)].itertuples()
    }
    options = [-1, *names] if len(names) > 1 else list(names)
    state = remembered(workspace.scratch, f"series {hash(tuple(names.values()))}", options[-len(names)])
    shown = st.selectbox(
        "Show", options, format_func=lambda at: names.get(at, "Everything together"), width=420, **state
    )
    series = np.array(list(names) if shown < 0 else [shown])
    chosen = np.isin(numbers, series)
    left, right = st.columns([2, 1], gap="large")
    with left:
        charts.show(plots.history_chart(forecast, rows[chosen], series), "history")
    with right:
        widgets.section("How good is it?")
        widgets.bullets(forecast.backtest.sentences(series))
    if len(thin):
        with st.expander(f"Where the history is too thin: {len(thin):,} of {len(table):,}", type="compact"):
            headers = {"periods": f"{forecast.model.sales.step.title()}s of history", "remark": "Why"}
            listing = thin.assign(remark=thin["remark"].map(capitalised)).dropna(axis="columns", how="all")
            widgets.table(listing.rename(columns=lambda name: headers.get(name, name.title())))
    return chosen


def _actions(workspace: Workspace, figures: Figures, case: Case | None) -> None:
    rows = figures.rows
    if len(wrong := out_of_order(rows)):
        places = (f"{series_name(row['outlet'], row['product'])} in {row['period']}" for _, row in wrong.iterrows())
        widgets.problems([Problem("error", f"Low, likely and high are out of order for {some(places)}. Change one.")])
    is_used = case is not None and _has_demand(case, rows)
    if case and not is_used:
        widgets.problems(replaced_figures(case, rows))
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        text = "Use as Demand" if case else "Start a case with this demand"
        use = st.button(text, type="primary", disabled=is_used or not wrong.empty)
        if case is None:
            widgets.download(
                "Template with this demand",
                partial(demand_template, rows, workspace.case.settings.country, figures.new_events()),
                "freshplan-case.xlsx",
            )
        widgets.download("Demand sheet", partial(demand_workbook, rows), "demand.xlsx")
        figures.undo_button()
    if is_used:
        st.success(f"The case's Demand has these {len(rows):,} rows.", icon=":material/check:")
        shell.link("Overview", "See the plan", icon=":material/arrow_forward:")
    else:
        starter = " The new case gets one supplier, with an example price for you to type over."
        st.caption(f"This takes the whole forecast, {counted(len(rows), 'row')}.{'' if case else starter}")
    if use:
        try:
            _use(workspace, figures, case)
        except CaseError as error:
            widgets.problems(error.problems)


def _use(workspace: Workspace, figures: Figures, case: Case | None) -> None:
    if case:
        workspace.replace_case(with_demand(case, figures.rows))
        st.rerun()
    model = figures.forecast.model
    starter = _starter_case(figures.rows, figures.new_events()).with_settings(country=model.events.country)
    workspace.open_case(starter, kept={EXPORT.name: model.sales, EXPORT.memory_name: intake.memory(workspace, EXPORT)})
    st.session_state["data"] = "Tables"
    st.switch_page(shell.PAGES["Data"])


def _starter_case(rows: pd.DataFrame, events: pd.DataFrame) -> Case:
    """The blank case, with its one supplier serving every product and outlet of the forecast."""
    blank = blank_case()
    general = {
        name: table.assign(**{key: ALL for key in ("product", "outlet") if key in table})
        for name, table in blank.tables.items()
    }
    return build_case(general | demand_sheets(rows, events), replace(blank.settings, uncertain_demand="yes"))


def _has_demand(case: Case, rows: pd.DataFrame) -> bool:
    """Whether `with_demand` would change no figure."""
    new = rows.rename(columns=FIELDS)
    return len(new.merge(case.tables[schema.DEMAND.name], on=list(schema.DEMAND.fields))) == len(new)
