"""Period cells: which spellings are one period, and what becomes of those that name none."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from datetime import date
from functools import partial

from engine.case import schema
from engine.case.calendar import Calendar, read_dates, shape
from engine.case.calendar.labels import Moment, Sense
from engine.case.calendar.reading import Senses, read_labels, weekdays_named
from engine.case.calendar.respelling import plainly
from engine.case.calendar.series import plain_identity
from engine.case.names import flag_unknown
from engine.case.schema import ALL, PERIOD
from engine.case.spelling import did_you_mean, is_all, quoted, trimmed
from engine.case.typed import UNREADABLE, Tables, Typed
from engine.wording import counted


def respell_periods(listed: Typed, demand: Typed, others: Sequence[Typed]) -> None:
    """Rewrite each Period cell as Periods first spells that period, or else Demand."""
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


def periods_named(labels: Sequence[str], texts: Iterable[str]) -> dict[str, str]:
    """The label that each of these texts is a spelling of, if any."""
    spellings = list(dict.fromkeys([*labels, *texts]))
    same = _identities(spellings, read_labels(spellings).senses, keeps_times=False)
    by_identity = {same[label]: label for label in labels}
    return {name: by_identity[same[name]] for name in spellings if same[name] in by_identity}


def adopt_filled(calendar: Calendar, sheets: Sequence[Typed]) -> None:
    """Rewrite the cells that name a period which was only filled in."""
    labels = periods_named(calendar.labels, (name for typed in sheets for name in typed.named(PERIOD)))
    for typed in sheets:
        typed.respell(PERIOD, labels)


def _note_dropped_times(demand: Typed, read: Senses) -> None:
    for name in [name for name in demand.named(PERIOD) if name in read and read[name].time][:1]:
        note = (
            "Times of day are left out, so that each day is one period. To plan by shift, list the shifts in Periods."
        )
        demand.flag_name(PERIOD, name, note, "info")


_GOODS = (schema.STOCK, schema.OPEN_ORDERS, schema.BOOKINGS)
_MAY_BE_EARLY = (schema.OFFERS, schema.STANDING_ORDERS, schema.CLOSED)
_MAY_BE_LATE = (*_MAY_BE_EARLY, schema.OPEN_ORDERS, schema.BOOKINGS)


def settle_unknown_periods(tables: Tables, calendar: Calendar, weekdays: Collection[str]) -> None:
    """Goods that are due on a day arrive in that day's week or month. Some sheets may have dates outside the plan,
    which are left in ISO form. Any other unknown period is an error.
    """
    known = {*calendar.labels, *weekdays}
    for typed in tables.values():
        if typed.field_of(PERIOD) and (unknown := [name for name in typed.named(PERIOD) if name not in known]):
            positions, outside = _positions(unknown, calendar), _outside(typed.sheet, unknown, calendar)
            if typed.sheet in _GOODS:
                _move_into_periods(typed, positions, calendar)
            _note_outside(typed, outside)
            typed.respell(PERIOD, outside)
            flag_unknown(typed, PERIOD, {*known, *outside.values()}, partial(_advice, typed, calendar, positions))


def _outside(sheet: schema.Sheet, names: list[str], calendar: Calendar) -> dict[str, str]:
    """The dates that this sheet may have though they are in no period, each in the spelling that is kept."""
    kept = {}
    for name, day in calendar.dates_of(names if sheet in _MAY_BE_LATE else []).items():
        position = calendar.position_on(day)
        is_left_out = sheet is schema.CLOSED and calendar.weekdays is not None
        if position >= len(calendar.labels) or (position < 0 and sheet in _MAY_BE_EARLY) or is_left_out:
            kept[name] = day.isoformat() if shape(name) == "date" else name
    return kept


def _note_outside(typed: Typed, outside: Collection[str]) -> None:
    rows = [row for row, cell in enumerate(typed[typed.field_of(PERIOD)]) if cell in outside]
    if rows and typed.sheet is not schema.CLOSED:
        others = f", like {counted(len(rows) - 1, 'other row')}" if len(rows) > 1 else ""
        message = f"{quoted(typed[PERIOD.field][rows[0]])} lies outside the plan{others}. It is kept, and not used."
        typed.flag(rows[:1], PERIOD.field, message, "info")


def read_validity(offers: Typed, calendar: Calendar) -> None:
    """Leave each Valid from and Valid to as an ISO date or, where the periods have no dates, as one of their labels."""
    ends = [offers[column.field] for column in (schema.VALID_FROM, schema.VALID_TO)]
    if not (texts := [cell for cell in dict.fromkeys(itertools.chain(*ends)) if isinstance(cell, str)]):
        return
    read = periods_named(calendar.labels, texts)
    read |= {text: day.isoformat() for text, day in calendar.dates_of(texts).items()}
    wanted = "a date" if calendar.starts else f"one of the periods, such as {quoted(calendar.labels[0])}"
    for column, cells in zip((schema.VALID_FROM, schema.VALID_TO), ends, strict=True):
        for text in set(texts) - set(read):
            offers.flag(cells == text, column.field, f"{column.name} is {quoted(text)}. It must be {wanted}.")
        cells[:] = [read.get(cell, UNREADABLE) if isinstance(cell, str) else cell for cell in cells]
    order = {label: f"{at:06}" for at, label in enumerate(() if calendar.starts else calendar.labels)}
    offers.flag(
        [
            row
            for row, (first, last) in enumerate(zip(*ends, strict=True))
            if isinstance(first, str) and isinstance(last, str) and order.get(last, last) < order.get(first, first)
        ],
        schema.VALID_TO.field,
        "Valid to is before Valid from. Correct one of them.",
    )


def _positions(names: list[str], calendar: Calendar) -> dict[str, int]:
    """The period in which each day among these names falls, counting on past both ends of the plan."""
    if not (calendar.starts and calendar.days):
        return {}
    days = read_dates([*calendar.labels, *names]).dates
    return {name: calendar.position_on(days[name]) for name in names if name in days and shape(name) == "date"}


def _move_into_periods(typed: Typed, positions: dict[str, int], calendar: Calendar) -> None:
    labels = {
        name: calendar.labels[at]
        for name, at in positions.items()
        if 0 <= at < len(calendar.labels) and not calendar.missing
    }
    cells = typed[typed.field_of(PERIOD)]
    typed.flag(
        [row for row, name in enumerate(cells) if name in labels],
        typed.field_of(PERIOD),
        lambda row: (
            f"{quoted(cells[row])} falls in the period {quoted(labels[cells[row]])}, so these goods count for all of "
            "it. If they come too late for that, write the next period."
        ),
        "warning",
    )
    typed.respell(PERIOD, labels)


def _advice(typed: Typed, calendar: Calendar, positions: dict[str, int], name: str) -> str:
    """One date is never a slip for another, so a label that is a period in itself is told the plan's span instead."""
    first, last = quoted(calendar.labels[0]), quoted(calendar.labels[-1])
    span = f"The plan runs from {first} to {last}." if first != last else f"The only one is {first}."
    remedy = f"{span} Correct it, or list every period in a Periods sheet."
    if (position := positions.get(name)) is not None:
        if 0 <= position < len(calendar.labels):
            return f"That day falls in the period {quoted(calendar.labels[position])}. Write that instead."
        if typed.sheet in _GOODS and typed.sheet is not schema.BOOKINGS and position < 0:
            return f"{span} If these goods are overdue, write when they will come. If they came, count them in Stock."
        if typed.sheet is schema.STOCK:
            return f"{span} If these goods come after that, remove the row until the plan reaches them."
    if weekdays_named(name, {}) and calendar.weekdays is None:
        return f"A weekday stands for each such day only where the periods are days with dates. {remedy}"
    return remedy if shape(name) else did_you_mean(name, calendar.labels, remedy)
