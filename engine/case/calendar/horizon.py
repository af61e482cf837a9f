"""Settle the periods of a case: which there are, their order, and what lies between them."""

import itertools
from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date

import numpy as np

from engine.case import schema
from engine.case.calendar import Calendar, odd_ones
from engine.case.calendar.cells import adopt_filled, respell_periods
from engine.case.calendar.labels import MONTH_FIRST
from engine.case.calendar.lengths import in_words
from engine.case.calendar.ordering import Doubt, Successions, in_time_order
from engine.case.calendar.reading import read_labels, swapped_by_excel, weekdays_named
from engine.case.schema import ALL, PERIOD
from engine.case.settings import SETTINGS_SHEET, Settings
from engine.case.spelling import quoted
from engine.case.typed import Tables, Typed
from engine.problems import Place, Severity
from engine.wording import counted

_GAP_REMEDY = "To plan them too, with no demand, set Fill gaps to yes in Settings."
_OWN_ORDER = "To set the order yourself, list the periods in a Periods sheet."
_EITHER_WAY = "These dates can be read day first or month first"


def settle_periods(tables: Tables, settings: Settings) -> Calendar:
    """The case's calendar. Period cells are rewritten in its labels, but for weekdays that stand for its days."""
    listed, demand = tables[schema.PERIODS.name], tables[schema.DEMAND.name]
    others = [typed for typed in tables.values() if typed.field_of(PERIOD) and typed not in (listed, demand)]
    respell_periods(listed, demand, others)
    listed.flag(listed[PERIOD.field] == ALL, PERIOD.field, "'All' is not a period. List each period by name.")
    listed.flag(
        listed.same_keys() != np.arange(len(listed)),
        PERIOD.field,
        lambda row: f"The period {quoted(listed[PERIOD.field][row])} is listed twice. Remove one, or rename it.",
    )
    if labels := listed.named(PERIOD):
        source = listed
    elif labels := less_weekdays(demand.named(PERIOD)):
        source, labels = demand, _in_time_order(labels, demand)
    else:
        elsewhere = {name for typed in others if typed.sheet in schema.NETWORK_SHEETS for name in typed.named(PERIOD)}
        return Calendar.of(list(elsewhere) if len(elsewhere) == 1 else ["1"], settings.period_length)

    calendar = Calendar.of(labels, settings.period_length)
    if (start := calendar.start(0)) and len(labels[0]) == 5 and labels[0].isdecimal():
        note = f"{quoted(labels[0])} is read as Excel's number for {start}. Format these cells as dates to be sure."
        source.flag_name(PERIOD, labels[0], note, "warning")
    if swapped := swapped_by_excel(labels):
        _warn_of_swap(source, *swapped)
    elif settings.fill_gaps == "yes" and calendar.gaps:
        calendar = Calendar.of(calendar.filled, settings.period_length)
        adopt_filled(calendar, others)
    elif calendar.missing and (source is demand or _has_durations(tables)):
        _warn_of_gaps(source, calendar)
    _warn_of_other_length(source, calendar)
    return calendar


def weekday_cells(tables: Tables, calendar: Calendar) -> dict[str, list[int]]:
    """Where the periods are days, the positions that each weekday in a Period cell stands for."""
    if calendar.weekdays is None:
        return {}
    named = (name for typed in tables.values() if typed.field_of(PERIOD) for name in typed.named(PERIOD))
    cells = sorted(set(named) - set(calendar.labels))
    read = read_labels(cells).senses
    return {cell: calendar.positions(cell, read) for cell in cells if weekdays_named(cell, read)}


def less_weekdays(labels: Sequence[str]) -> list[str]:
    """Beside dates, a weekday is not one more period."""
    read = read_labels(labels).senses
    if not any(sense.moment.unit == "day" for sense in read.values()):
        return list(labels)
    return [label for label in labels if not weekdays_named(label, read)]


def _in_time_order(labels: list[str], demand: Typed) -> list[str]:
    order = in_time_order(labels, _successions(demand, set(labels)))
    start, turn = order.labels[0], order.labels.index(labels[0])
    notes: dict[Doubt | None, tuple[Severity, str]] = {
        Doubt.DAY_OR_MONTH: (
            "info",
            f"{_EITHER_WAY}. They are read {_first_part(labels)} first. To be sure, write them like 2026-01-31.",
        ),
        Doubt.ORDER_AS_TYPED: (
            "warning",
            f"{_EITHER_WAY}, and their order depends on which. They are taken as they appear. {_OWN_ORDER}",
        ),
        Doubt.ORDER_UNKNOWN: (
            "error",
            f"{_EITHER_WAY}, and their order depends on which. Write them like 2026-01-31. {_OWN_ORDER}",
        ),
        Doubt.START: (
            "warning",
            f"These periods do not show which comes first. They are planned from {quoted(start)} "
            f"to {quoted(order.labels[-1])}. {_OWN_ORDER}",
        ),
        Doubt.NEW_YEAR: (
            "warning",
            f"These periods seem to cross a new year, so they are planned from {quoted(start)}. {_OWN_ORDER}",
        ),
    }
    if order.doubt:
        severity, note = notes[order.doubt]
        demand.flag_name(PERIOD, labels[0], note, severity)
    elif order.is_counted and turn and len(labels) > 2 and order.labels[turn:] + order.labels[:turn] == labels:
        note = f"The periods start with {quoted(labels[0])} here, but are planned from {quoted(start)}. {_OWN_ORDER}"
        demand.flag_name(PERIOD, labels[0], note, "warning")
    for odd in [] if order.is_counted else odd_ones(labels)[:1]:
        note = f"{quoted(odd)} is not like the other periods, so the rows decide their order. Check it. {_OWN_ORDER}"
        demand.flag_name(PERIOD, odd, note, "warning")
    return order.labels


def _first_part(labels: Sequence[str]) -> str:
    return "month" if any(MONTH_FIRST in sense.assumes for sense in read_labels(labels).senses.values()) else "day"


def _successions(demand: Typed, labels: Collection[str]) -> Successions:
    runs: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for outlet, product, period in zip(*(demand[key] for key in schema.DEMAND.key_fields), strict=True):
        if period in labels:
            runs[outlet, product][period] = None
    return {pair for run in runs.values() for pair in itertools.pairwise(run)}


def _warn_of_swap(source: Typed, label: str, meant: date, text: str) -> None:
    message = (
        f"Excel seems to have swapped day and month: {quoted(label)} was probably typed as {meant.day} {meant:%B %Y}, "
        f"while {quoted(text)} stayed text. The dates are planned as they stand. Retype them all like 2026-01-31."
    )
    source.flag_name(PERIOD, label, message, "warning")


def _has_durations(tables: Tables) -> bool:
    columns = [(typed, column) for typed in tables.values() for column in typed.sheet.columns]
    return any((typed[column.field] > 0).any() for typed, column in columns if column.kind is schema.Kind.PERIODS)


def _warn_of_gaps(source: Typed, calendar: Calendar) -> None:
    after = calendar.first_gap or 0
    earlier, later = calendar.labels[after - 1 : after + 1]
    message = (
        f"There is a gap between {quoted(earlier)} and {quoted(later)}. In all, {counted(calendar.missing, 'period')} "
        f"{'is' if calendar.missing == 1 else 'are'} missing. Lead times, lives, spoilage and holding costs count only "
        f"the periods that are there. {_GAP_REMEDY if calendar.gaps else 'Check these two for a slip.'}"
    )
    source.flag_name(PERIOD, later, message, "warning", "fillable_gap" if calendar.gaps else None)


def _warn_of_other_length(source: Typed, calendar: Calendar) -> None:
    stated, shown = calendar.stated_days, calendar.spacing
    if stated and shown and abs(stated - shown) > shown / 10:
        message = (
            f"Period length is {in_words(stated)}, but the periods in {source.sheet.name} are {in_words(shown)} apart. "
            "Durations are converted by the setting. Correct it, or clear it."
        )
        source.log.add("warning", message, Place(sheet=SETTINGS_SHEET))
