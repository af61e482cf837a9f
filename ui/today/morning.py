"""The facts of the next morning: the till's export, what came, and the counts. All that is entered is saved."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from engine.case import schema
from engine.case.case import Case
from engine.case.problem_log import ProblemLog
from engine.history.forecast import Forecast, from_model
from engine.history.sales import DAYS_IN, Sales, in_words, read_sales
from engine.problems import FreshplanError, Problem
from engine.reading import FILE_TYPES, Source
from engine.reading.history.dates import DAY
from engine.reading.history.tables import Reading
from engine.reading.sources import File
from engine.weekly.book import OrderBook
from engine.weekly.counts import SHELF, count_sheet, expected_stock, read_counts
from engine.weekly.morning import Came, Morning, usual_periods
from engine.weekly.purchase_orders import order_lines, purchase_orders
from engine.weekly.roll import Roll
from engine.weekly.sold import periods_covered
from engine.wording import counted, number, some
from ui import detour, entry, files, shell, widgets
from ui.binding import bound, bound_choice
from ui.history import demand, intake, scores
from ui.orders import purchases
from ui.plan import parts
from ui.text import file_name, plain
from ui.today import grid, orders
from ui.workspace import Workspace

_ENTRIES, _BEFORE, _NOTES, _REFUSED = "morning", "morning before", "morning notes", "counts refused"
_LEAST_DAYS = 21
"""A shorter history would forecast worse than the case's own Demand."""
_NOT_SCORED = Problem(
    "warning", "What came cannot join the saved supplier scores. Upload their export once more, on the History page."
)
_REST = {False: "Comes later", True: "Cancelled"}


@dataclass(frozen=True, eq=False)
class _Entries:
    """What has been entered since the `period` that the case starts with.

    Where periods have no dates, only sales past the date `sales_end` are news. `counts` is as `read_counts` gives it.
    """

    period: str
    sales_end: str | None = None
    periods: int | None = None
    placed_later: bool = False
    came: Mapping[str, Came] = field(default_factory=dict)
    counts: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=[*SHELF, "quantity", "life_left"]))


@dataclass(frozen=True, eq=False)
class _Before:
    """How things stood before the morning whose first `period` this is."""

    period: str
    case: Case
    book: OrderBook
    entries: _Entries


KEPT = {_ENTRIES: _Entries, _BEFORE: _Before}


def _entries(workspace: Workspace) -> _Entries:
    entries, period = workspace.kept(_ENTRIES, _Entries), workspace.case.names["period"][0]
    return entries if entries and entries.period == period else _Entries(period)


def _enter(workspace: Workspace, **changes: Any) -> None:
    workspace.keep(_ENTRIES, replace(_entries(workspace), **changes))


def is_begun(workspace: Workspace) -> bool:
    entries = _entries(workspace)
    return bool(entries.came or len(entries.counts))


def _read_strictly(source: Source, reading: Reading) -> Sales:
    reading.is_strict = True
    return read_sales(source, reading)


def _new_sales(workspace: Workspace) -> Sales | None:
    case, known = workspace.case, _entries(workspace).sales_end
    sales = intake.own_history(workspace, demand.EXPORT)
    if not isinstance(sales, Sales):
        return None
    is_new = periods_covered(case, sales) > 0 if case.calendar.starts else known is not None and str(sales.end) > known
    return sales if is_new else None


def show(workspace: Workspace) -> None:
    case, entries, sales = workspace.case, _entries(workspace), _new_sales(workspace)
    periods = min(entries.periods or usual_periods(case, sales), len(case.names["period"]))
    morning = Morning(case, workspace.result.plan, workspace.book, periods, entries.came, entries.placed_later)
    st.divider()
    st.header("The next morning", anchor=False)
    _sales(workspace, morning, sales)
    try:
        rolled = _expected(workspace, morning, sales)
    except FreshplanError as error:
        widgets.problems(intake.problems_of(error))
        return
    widgets.problems(
        [one for one in rolled.problems if (one.severity, one.place.sheet) == ("warning", schema.STOCK.name)]
    )
    _deliveries(workspace, morning, entries)
    _counts(workspace, rolled.case, entries.counts)
    today = purchases.first_period(rolled.case).removeprefix("in ")
    st.button(plain(f"Plan {today}"), "plan-today", on_click=_start, args=(workspace, morning, sales), type="primary")


def _expected(workspace: Workspace, morning: Morning, sales: Sales | None) -> Roll:
    """The next case, as far as its stock goes."""
    basis = (morning.case, morning.plan, morning.periods, dict(morning.came), morning.placed_later, sales)
    if workspace.scratch.get("morning basis") != basis:
        workspace.scratch.update({"morning expected": morning.rolled(sales)[0], "morning basis": basis})
    rolled: Roll = workspace.scratch["morning expected"]
    return rolled


def _upload(workspace: Workspace, name: str, label: str, take: Callable[[list[File]], None]) -> None:
    key = f"upload-{name}-{workspace.uploads}"
    uploads = st.file_uploader(label, FILE_TYPES, True, key, width=640)
    if uploads:
        sources = [(upload.name, upload.getvalue()) for upload in uploads]
        files.forget(uploads)
        workspace.uploads += 1
        with st.spinner("Reading"):
            take(sources)
        st.rerun()


def _sales(workspace: Workspace, morning: Morning, sales: Sales | None) -> None:
    case, export = morning.case, replace(demand.EXPORT, read=_read_strictly)

    def take(sources: list[File]) -> None:
        if not case.calendar.starts and _entries(workspace).sales_end is None:
            _enter(workspace, sales_end="")
        intake.take(workspace, export, sources)

    saved = intake.own_history(workspace, export)
    note = f"The saved sales end on {in_words(saved.end - DAY)}." if isinstance(saved, Sales) else ""
    planned = "" if sales else " With no new export, the planning figures come off the stock."
    widgets.section("1. What was sold", note + planned)
    _upload(workspace, "sales", "The till's export. It adds to the saved history.", take)
    if refusal := intake.refusal_of(workspace, export):
        widgets.problems([Problem("error", "That export was not used, and nothing has changed."), *refusal])
        shell.link("History", "See how it was read, and choose its columns", icon=":material/history:")
    elif sales:
        widgets.problems([problem for problem in sales.warnings if problem.severity == "warning"])
    options = range(1, len(case.names["period"]) + 1)
    choice = bound_choice("morning-of", options, morning.periods, lambda count: _enter(workspace, periods=count))
    st.selectbox("It is now the morning of", format_func=case.calendar.short_label, width=260, **choice)


def _deliveries(workspace: Workspace, morning: Morning, entries: _Entries) -> None:
    case, due = morning.case, morning.deliveries
    note = (
        f"{counted(len(due), 'line')} from {some(due['supplier'])} were due. All came, unless you say otherwise."
        if len(due)
        else "Nothing was due."
    )
    widgets.section("2. What came", note)
    if (
        morning.plan
        and not morning.book.sending_of(case)
        and len(unsent := purchase_orders(case, morning.plan).due().orders)
    ):
        message = (
            f"The plan has {counted(len(unsent), 'order')} that you did not mark as sent. Nothing of that is on order."
        )
        widgets.problems([Problem("warning", message)])
    if later := morning.later_orders:
        days = some(map(case.calendar.short, later.lines["order_period"]))
        choice = bound("placed-later", entries.placed_later, lambda placed: _enter(workspace, placed_later=placed))
        st.checkbox(plain(f"I also placed the plan's {counted(len(later.orders), 'order')} for {days}"), **choice)
    if due.empty:
        return
    odd = due[due["key"].isin(entries.came)]
    if len(odd):
        widgets.bullets(map(_in_words, odd.to_dict("records")))
    if supplier := grid.choice(
        workspace, "If a delivery differed, choose its supplier", list(due["supplier"].unique())
    ):
        _came(workspace, case, due[due["supplier"] == supplier], entries)


def _in_words(line: Mapping[Any, Any]) -> str:
    came, rest = f"{number(line['came'])} of {number(line['quantity'])} came", line["quantity"] - line["came"]
    rejected = f", and {number(line['rejected'])} of that was rejected" if line["rejected"] else ""
    fate = f" The other {number(rest)} will {'' if line['awaited'] else 'not '}come later." if rest > 0 else ""
    return f"{line['product']} from {line['supplier']}, to {line['processing_point']}: {came}{rejected}.{fate}"


def _came(workspace: Workspace, case: Case, rows: pd.DataFrame, entries: _Entries) -> None:
    keys, ordered = rows["key"].tolist(), rows["quantity"].tolist()

    def take(row: int, header: str, value: Any) -> None:
        known, whole = dict(_entries(workspace).came), Came(ordered[row])
        came = known.pop(keys[row], whole)
        if header == "Came":
            came = replace(came, quantity=ordered[row] if value is None else value)
        elif header == "Rejected":
            came = replace(came, rejected=value or 0.0)
        else:
            came = replace(came, is_rest_cancelled=value == _REST[True])
        if came.rejected > came.quantity:
            entry.refuse("More would be rejected than came. Count the rejects among what came.")
        else:
            _enter(workspace, came=known if came == whole else {**known, keys[row]: came})

    table = {
        "Product": purchases.line_names(case, rows),
        "Ordered": grid.figures(rows["quantity"]),
        "Came": grid.figures(rows["came"]),
        "Rejected": grid.figures(rows["rejected"]),
        "Any rest": [_REST[key in entries.came and entries.came[key].is_rest_cancelled] for key in keys],
    }
    rest = st.column_config.SelectboxColumn(options=list(_REST.values()), required=True, width=110)
    grid.show(
        workspace,
        "came",
        rows["supplier"].iloc[0],
        pd.DataFrame(table),
        {"Came": None, "Rejected": None, "Any rest": rest},
        take,
    )


def _with_counts(workspace: Workspace, shelves: pd.DataFrame, counts: pd.DataFrame) -> None:
    """These counts take the place of any that were entered for the shelves."""
    known = _entries(workspace).counts
    others = known[~known.set_index(SHELF).index.isin(shelves.set_index(SHELF).index)]
    rows = pd.concat([frame for frame in (others, counts) if len(frame)] or [others], ignore_index=True)
    _enter(workspace, counts=rows)


def _counts(workspace: Workspace, case: Case, counts: pd.DataFrame) -> None:
    def take_file(sources: list[File]) -> None:
        try:
            found = read_counts(sources, case, log := ProblemLog())
        except FreshplanError as error:
            lead = Problem("error", "That count sheet was not used, and nothing has changed.")
            workspace.scratch[_REFUSED] = (lead, *intake.problems_of(error))
        else:
            workspace.scratch[_REFUSED] = tuple(problem for problem in log.problems if problem.severity != "info")
            _with_counts(workspace, found, found)

    rows = expected_stock(case).join(counts.groupby(SHELF)["quantity"].sum().rename("counted"), on=SHELF)
    done = f"You have counted {rows['counted'].count()} of {len(rows):,}. The rest stand as expected."
    widgets.section("3. What is there", done if len(counts) else "Count before today's deliveries, where you doubt it.")
    sites = {
        f"{site} ({kind})" if kind else str(site): own for (site, kind), own in rows.groupby(SHELF[:2], sort=False)
    }
    if sites:
        site = next(iter(sites))
        site = grid.choice(workspace, "Site", list(sites), site) or site if len(sites) > 1 else site
        _count_grid(workspace, case, sites[site])
    _upload(workspace, "counts", "Or upload a count sheet, with Site, Product, Quantity and perhaps Use by.", take_file)
    widgets.problems(workspace.scratch.get(_REFUSED, ()))
    widgets.download(
        "Empty count sheet", partial(count_sheet, case), file_name(case.settings.name, "count"), type="tertiary"
    )


def _count_grid(workspace: Workspace, case: Case, rows: pd.DataFrame) -> None:
    def take(row: int, _: str, quantity: float | None) -> None:
        shelf = rows.iloc[[row]][SHELF]
        counted = shelf.assign(quantity=quantity, life_left=float("nan")).dropna(subset="quantity")
        _with_counts(workspace, shelf, counted)

    expected, counts = grid.figures(rows["expected"].round(1)), grid.figures(rows["counted"])
    table = {"Product": purchases.line_names(case, rows), "Expected": expected, "Counted": counts}
    grid.show(workspace, "counts", str(rows[SHELF[:2]].iloc[0].tolist()), pd.DataFrame(table), {"Counted": None}, take)


def _forecast(workspace: Workspace) -> Forecast | None:
    sales = intake.own_history(workspace, demand.EXPORT)
    is_enough = isinstance(sales, Sales) and sales.length * DAYS_IN[sales.step] >= _LEAST_DAYS
    model = demand.kept_model(workspace) if is_enough else None
    return from_model(model, 1, model.sales.step) if model else None


def _start(workspace: Workspace, morning: Morning, sales: Sales | None) -> None:
    case, entries, history = workspace.case, _entries(workspace), workspace.kept(demand.EXPORT.name, Sales)
    try:
        rolled, book = replace(morning, case=case).rolled(sales, _forecast(workspace))
        rolled = rolled.counted(entries.counts)
    except FreshplanError as error:
        entry.refuse(error)
        return
    period = rolled.case.names["period"][0]
    workspace.keeper.mark("Before the next morning")
    workspace.keep(_BEFORE, _Before(period, case, workspace.book, entries))
    workspace.keep(_ENTRIES, _Entries(period, str(history.end) if history else None))
    workspace.keep(purchases.LAST_ORDERS, morning.plan and order_lines(purchase_orders(case, morning.plan)))
    orders.keep_edits(workspace, {})
    if received := book.scores():
        try:
            intake.add(workspace, scores.EXPORT, received)
        except FreshplanError:
            rolled = rolled.noting(_NOT_SCORED)
    detour.end(workspace)
    workspace.scratch.update({_NOTES: (period, rolled.summary, rolled.problems), _REFUSED: ()})
    workspace.record(rolled.case, book, (morning.plan,) if morning.plan else ())


def _take_back(workspace: Workspace, before: _Before) -> None:
    workspace.keep(_ENTRIES, before.entries)
    workspace.keep(_BEFORE, None)
    workspace.keep(purchases.LAST_ORDERS, None)
    workspace.record(before.case, before.book)


def report(workspace: Workspace) -> None:
    """Until today's orders are sent: what this morning's facts came to, and the way back to them."""
    before, first = workspace.kept(_BEFORE, _Before), workspace.case.names["period"][0]
    if before is None or before.period != first or workspace.book.sending_of(workspace.case):
        return
    period, summary, problems = workspace.scratch.get(_NOTES, ("", "", ()))
    problems = problems if period == first else ()
    news = [one for one in problems if one.severity != "info" and one.place.sheet != schema.STOCK.name]
    widgets.problems(news)
    with st.expander("This morning's figures", type="compact"):
        if period == first:
            widgets.bullets([summary, *(str(problem) for problem in problems if problem not in news)])
        parts.note("Going back keeps what you entered. It drops changes that you have made to the case since.")
        st.button("Go back and correct them", on_click=_take_back, args=(workspace, before))
