"""Settle the periods of a case: which spellings are one period, their order, and what lies between them."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from datetime import date

import numpy as np

from engine.case import schema
from engine.case.calendar import Calendar, odd_ones
from engine.case.calendar.labels import Moment, Sense
from engine.case.calendar.lengths import in_words
from engine.case.calendar.ordering import Doubt, Successions, in_time_order
from engine.case.calendar.reading import Senses, read_labels, swapped_by_excel, weekday_named
from engine.case.calendar.respelling import plainly
from engine.case.calendar.series import plain_identity
from engine.case.schema import ALL, PERIOD
from engine.case.settings import SETTINGS_SHEET, Settings
from engine.case.spelling import is_all, quoted, trimmed
from engine.case.typed import Typed
from engine.problems import Place, Severity
from engine.wording import counted

Tables = Mapping[str, Typed]

GAP_REMEDY = "To plan them too, with no demand, set Fill gaps to yes in Settings."
_OWN_ORDER = "To set the order yourself, list the periods in a Periods sheet."
_EITHER_WAY = "These dates can be read day first or month first"


def settle_periods(tables: Tables, settings: Settings) -> Calendar:
    """The case's calendar. Period cells are rewritten in its labels, but for weekdays that stand for its days."""
    listed, demand = tables[schema.PERIODS.name], tables[schema.DEMAND.name]
    others = [typed for typed in tables.values() if typed.field_of(PERIOD) and typed not in (listed, demand)]
    _respell(listed, demand, others)
    listed.flag(listed[PERIOD.field] == ALL, PERIOD.field, "'All' is not a period. List each period by name.")
    listed.flag(
        listed.same_keys() != np.arange(len(listed)),
        PERIOD.field,
        lambda row: f"The period {quoted(listed[PERIOD.field][row])} is listed twice. Remove one, or rename it.",
    )
    if labels := listed.named(PERIOD):
        source = listed
    elif labels := _less_weekdays(demand.named(PERIOD)):
        source, labels = demand, _in_time_order(labels, demand)
    else:
        elsewhere = {name for typed in others if typed.sheet in schema.NETWORK_SHEETS for name in typed.named(PERIOD)}
        return Calendar.of(list(elsewhere) if len(elsewhere) == 1 else ["1"], settings.period_length)

    calendar = Calendar.of(labels, settings.period_length)
    if (start := calendar.start(0)) and len(labels[0]) == 5 and labels[0].isdecimal():
        note = f"{quoted(labels[0])} is read as Excel's number for {start}. Format these cells as dates to be sure."
        _flag(source, labels[0], "warning", note)
    if swapped := swapped_by_excel(labels):
        _warn_of_swap(source, *swapped)
    elif settings.fill_gaps == "yes" and calendar.gaps:
        calendar = Calendar.of(calendar.filled, settings.period_length)
        _adopt(calendar, others)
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
    return {cell: calendar.positions(cell, read) for cell in cells if weekday_named(cell, read)}


def _less_weekdays(labels: Sequence[str]) -> list[str]:
    """Beside dates, a weekday is not one more period."""
    read = read_labels(labels).senses
    if not any(sense.moment.unit == "day" for sense in read.values()):
        return list(labels)
    return [label for label in labels if label not in read or read[label].moment.unit != "weekday"]


def _respell(listed: Typed, demand: Typed, others: Sequence[Typed]) -> None:
    using = [listed, demand, *others]
    spellings = list(dict.fromkeys(name for typed in using for name in typed.named(PERIOD)))
    read = read_labels(spellings).senses
    keeps_times = any(_has_shifts(typed, read) for typed in (listed, *others))
    same = _identities(spellings, read, keeps_times)
    same |= _listed_apart(listed.named(PERIOD), same)
    first: dict[Hashable, str] = {}
    shown = {}
    for name in spellings:
        drops_time = (
            name in read and read[name].time and not read[name].is_partial and not keeps_times and not len(listed)
        )
        label = plainly(read[name].moment) if drops_time else trimmed(name)
        shown[name] = ALL if is_all(name) else first.setdefault(same[name], label)
    if not keeps_times and not len(listed):
        _note_dropped_times(demand, read)
    for typed in using:
        typed.respell(PERIOD, shown)


def _has_shifts(typed: Typed, read: Senses) -> bool:
    """Whether a sheet of terms tells two times of one day apart. Sales and receipts only happen to have times."""
    if typed.sheet.overlap is schema.Overlap.ADD_UP:
        return False
    times = {(read[name].moment, read[name].time) for name in typed.named(PERIOD) if name in read}
    return len(times) > len({moment for moment, _ in times})


def _identities(spellings: Sequence[str], read: Senses, keeps_times: bool) -> dict[str, Hashable]:
    """A value that is equal for the spellings of one period: 'Dec' and 'December', '5 Jan' and '2026-01-05'."""
    whole = {name: sense for name, sense in read.items() if not sense.is_partial}
    dated = defaultdict(set)
    for sense in whole.values():
        if (moment := sense.moment).year:
            dated[moment._replace(year=None)].add(moment)
            if moment.day == 1:
                dated[Moment("month", None, moment.number)].add(moment)

    def identity(sense: Sense) -> Hashable:
        with_year = dated.get(sense.moment, set())
        moment = next(iter(with_year)) if len(with_year) == 1 else sense.moment
        is_start = moment.year and moment.unit != "quarter"
        return moment.start() if is_start else moment, sense.time if keeps_times else 0

    return {name: identity(whole[name]) if name in whole else plain_identity(name) for name in spellings}


def _listed_apart(listed: Sequence[str], same: Mapping[str, Hashable]) -> dict[str, Hashable]:
    """The Periods sheet wins: if it lists both 'Mon' and 'Monday', those are two periods. A date is only one."""
    counts = Counter(same[name] for name in listed)
    shared = {identity for identity, count in counts.items() if count > 1}
    return {
        name: plain_identity(name)
        for name, identity in same.items()
        if identity in shared and not (isinstance(identity, tuple) and isinstance(identity[0], date))
    }


def _adopt(calendar: Calendar, sheets: Sequence[Typed]) -> None:
    """Rewrite the cells that name a period which was only filled in."""
    spellings = list(dict.fromkeys([*calendar.labels, *(name for typed in sheets for name in typed.named(PERIOD))]))
    same = _identities(spellings, read_labels(spellings).senses, keeps_times=False)
    labels = {same[label]: label for label in calendar.labels}
    for typed in sheets:
        typed.respell(PERIOD, {name: labels.get(same[name], name) for name in spellings})


def _in_time_order(labels: list[str], demand: Typed) -> list[str]:
    order = in_time_order(labels, _successions(demand, set(labels)))
    start, turn = order.labels[0], order.labels.index(labels[0])
    notes: dict[Doubt | None, tuple[Severity, str]] = {
        Doubt.DAY_OR_MONTH: (
            "info",
            f"{_EITHER_WAY}. They are read day first. To be sure, write them like 2026-01-31.",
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
        _flag(demand, labels[0], *notes[order.doubt])
    elif order.is_counted and turn and len(labels) > 2 and order.labels[turn:] + order.labels[:turn] == labels:
        note = f"The periods start with {quoted(labels[0])} here, but are planned from {quoted(start)}. {_OWN_ORDER}"
        _flag(demand, labels[0], "warning", note)
    for odd in [] if order.is_counted else odd_ones(labels)[:1]:
        note = f"{quoted(odd)} is not like the other periods, so the rows decide their order. Check it. {_OWN_ORDER}"
        _flag(demand, odd, "warning", note)
    return order.labels


def _successions(demand: Typed, labels: Collection[str]) -> Successions:
    runs: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for outlet, product, period in zip(*(demand[key] for key in schema.DEMAND.key_fields), strict=True):
        if period in labels:
            runs[outlet, product][period] = None
    return {pair for run in runs.values() for pair in itertools.pairwise(run)}


def _flag(source: Typed, label: str, severity: Severity, message: str) -> None:
    source.flag([int(np.argmax(source[PERIOD.field] == label))], PERIOD.field, message, severity)


def _note_dropped_times(demand: Typed, read: Senses) -> None:
    for name in [name for name in demand.named(PERIOD) if name in read and read[name].time][:1]:
        note = (
            "Times of day are left out, so that each day is one period. To plan by shift, list the shifts in Periods."
        )
        _flag(demand, name, "info", note)


def _warn_of_swap(source: Typed, label: str, meant: date, text: str) -> None:
    message = (
        f"Excel seems to have swapped day and month: {quoted(label)} was probably typed as {meant.day} {meant:%B %Y}, "
        f"while {quoted(text)} stayed text. The dates are planned as they stand. Retype them all like 2026-01-31."
    )
    _flag(source, label, "warning", message)


def _has_durations(tables: Tables) -> bool:
    columns = [(typed, column) for typed in tables.values() for column in typed.sheet.columns]
    return any((typed[column.field] > 0).any() for typed, column in columns if column.kind is schema.Kind.PERIODS)


def _warn_of_gaps(source: Typed, calendar: Calendar) -> None:
    after = calendar.first_gap or 0
    earlier, later = calendar.labels[after - 1 : after + 1]
    message = (
        f"There is a gap between {quoted(earlier)} and {quoted(later)}. In all, {counted(calendar.missing, 'period')} "
        f"{'is' if calendar.missing == 1 else 'are'} missing. Lead times, lives, spoilage and holding costs count only "
        f"the periods that are there. {GAP_REMEDY if calendar.gaps else 'Check these two for a slip.'}"
    )
    _flag(source, later, "warning", message)


def _warn_of_other_length(source: Typed, calendar: Calendar) -> None:
    stated, shown = calendar.stated_days, calendar.spacing
    if stated and shown and abs(stated - shown) > shown / 10:
        message = (
            f"Period length is {in_words(stated)}, but the periods in {source.sheet.name} are {in_words(shown)} apart. "
            "Durations are converted by the setting. Correct it, or clear it."
        )
        source.log.add("warning", message, Place(sheet=SETTINGS_SHEET))
