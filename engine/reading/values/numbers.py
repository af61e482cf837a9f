"""Read cells as the numbers that their column calls for, or say why they are not."""

import math
import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np

from engine.case.checks.values import figure as shown
from engine.case.problem_log import ProblemLog
from engine.case.schema import PRODUCT, SUPPLIER, Column, Kind
from engine.case.spelling import folded, quoted
from engine.case.table import Array
from engine.case.typed import UNREADABLE
from engine.problems import Place
from engine.reading.attempt import Attempt, Scope, Trial
from engine.reading.cells import Broken, Measured, Percent, Value, as_text, error_cell, hundredth, is_error_code
from engine.reading.layout.field_cells import FieldCells, TableCells
from engine.reading.values.figures import COMMA, POINT, Convention, Figure, figures, has_support, is_dash, with_any_unit
from engine.reading.values.unit_checks import UnitChecks, Uses
from engine.reading.values.units import WORKING, has_currency, parse_unit, scale_in

NO_LIMIT_WORDS = ("no limit", "unlimited", "infinite", "infinity", "inf", "∞")
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(:00)?")
_FIRST_DAYS = (date(1899, 12, 30), date(1899, 12, 31), date(1904, 1, 1))
_LIKELY = 1
_LONGEST_DURATION = 1e6
_SMALLEST_PERCENTAGE = 0.2
LARGE_QUANTITY = 100
"""Beside whole quantities of this size, 1.100 is eleven hundred."""


class Fault(Exception):
    """What is wrong with one cell, and what to do."""


@dataclass(frozen=True, eq=False)
class Amount:
    """A number from a cell. A percentage is already a share. `doubt` is set if its decimal mark was a guess.

    `otherwise` is its value under the other decimal mark, if that differs.
    """

    number: float
    is_percent: bool = False
    is_signed: bool = False
    unit: str = ""
    doubt: str = ""
    otherwise: float = math.nan


def amounts(
    value: Value, name: str, convention: Convention, may_be_triple: bool = False, any_unit: bool = False
) -> list[Amount]:
    """One amount, or three for a triple. `any_unit` is for a caller that reports units. Raises Fault."""
    if isinstance(value, float):
        return [Amount(float(value), unit=value.unit if isinstance(value, Measured) else "")]
    if isinstance(value, Percent):
        return [Amount(value.share, is_percent=True)]
    if isinstance(value, Broken):
        raise Fault(value.fault)
    if isinstance(value, datetime):
        raise Fault(f"{name} is the date {as_text(value)}. Format the cell as a number, and type the value again.")
    ways = figures(value, may_be_triple) or (with_any_unit(value) if any_unit else [])
    if is_error_code(value):
        raise Fault(error_cell(value).fault)
    if not ways:
        raise Fault(f"{name} is {quoted(value)}, which is not a number. Type a number, or leave the cell empty.")
    if len(ways) > 1:
        raise Fault(f"{quoted(value)} could be one number or three. Drop the separators, or write (low; likely; high).")
    if len(ways[0]) > 1 and not may_be_triple:
        raise Fault(f"{name} is {quoted(value)}, but it takes one number only. Type the likely value.")
    if scale := scale_in(ways[0][0].unit):
        raise Fault(scaled(name, scale))
    return [_amount(one, value, convention) for one in ways[0]]


def scaled(name: str, scale: str) -> str:
    how = "Give it in single units, or say under Price per how many it is for" if name == "Price" else ""
    return f"{name} is marked {quoted(scale)}. {how or 'Give it in single units'}, and remove those words."


def either_way(typed: object, readings: tuple[float, float], taken: float) -> str:
    either = " or ".join(f"{one:.12g}" for one in sorted(readings))
    return (
        f"{quoted(typed)} could be {either}. It is read as {taken:.12g}, as are others like it in this column. "
        "Write thousands without a separator, or add a decimal place, to be sure."
    )


def _amount(one: Figure, text: str, convention: Convention) -> Amount:
    doubt = ""
    if one.is_ambiguous and convention.doubt:
        either = " or ".join(f"{one.value(mark):.12g}" for mark in (POINT, COMMA))
        if convention.mark is None:
            raise Fault(f"{quoted(text)} could be {either}: {convention.doubt}. Use one decimal mark throughout.")
        doubt = (
            f"{quoted(text)} could be {either}. It is read as {one.value(convention.mark):.12g}, as are others like "
            f"it, since {convention.doubt}. Write thousands without a separator to be sure."
        )
    number = one.value(convention.mark or POINT)
    if one.is_percent:
        return Amount(hundredth(number), True, one.is_signed, one.unit, doubt)
    otherwise = next((value for value in one.readings.values() if value != number), math.nan)
    return Amount(number, False, one.is_signed, one.unit, doubt, otherwise)


@dataclass
class NumberReader:
    """Reads the numbers of one sheet."""

    convention: Convention
    units: UnitChecks
    attempt: Attempt
    table_cells: TableCells
    in_working_days: Array | None = None
    """Which cells of Lead time are so marked, once it is read."""

    @property
    def log(self) -> ProblemLog:
        return self.attempt.log

    def read(self, cells: FieldCells, column: Column, name: str) -> Array:
        """A row of low, likely and high for each cell. A cell with one number has only the likely value.

        A duration that has a unit is a timedelta.
        """
        numbers = np.full((len(cells.values), 3), np.nan)
        otherwise, is_percent = numbers.copy(), np.zeros(numbers.shape, dtype=bool)
        units = np.full(len(numbers), "", dtype=object)
        numbers[:, _LIKELY] = [value if type(value) is float else np.nan for value in cells.values]
        spots: dict[tuple[Value, str], list[int]] = {}
        for at, value in enumerate(cells.values):
            if value is not None and type(value) is not float:
                spots.setdefault((value, getattr(value, "unit", "")), []).append(at)
        doubt = ""
        for (value, _), rows in spots.items():
            found = self._cell(value, cells, rows, column, name)
            sides = slice(0, 3) if len(found) == 3 else slice(_LIKELY, _LIKELY + 1)
            numbers[rows, sides] = [amount.number for amount in found]
            otherwise[rows, sides] = [amount.otherwise for amount in found]
            is_percent[rows, sides] = [amount.is_percent for amount in found]
            units[rows] = " ".join(dict.fromkeys(amount.unit for amount in found if amount.unit))
            doubt = doubt or max(amount.doubt for amount in found)
        if np.isnan(numbers).all():
            return numbers
        self._settle_marks(cells, column, numbers, otherwise, doubt)
        self._apply_headers(cells, column, numbers, is_percent)
        is_converted = column.kind is Kind.PERIODS and self._converts(cells, column, units)
        if stated := _stated_units(cells, units):
            uses = self._uses(cells, units)
            for unit, place in stated.items():
                self.units.note(column, unit, place, uses.get(unit, {}), is_converted)
        if stated and column.field == "lead_time":
            above = {heading.column: heading.unit for heading in cells.headings}
            marks = (parse_unit(f"{own} {above[at]}") for own, at in zip(units, cells.columns, strict=True))
            self.in_working_days = np.array([WORKING in mark.measures for mark in marks]) & (numbers[:, _LIKELY] > 0)
        return self._durations(cells, column, numbers, units) if is_converted else numbers

    def _uses(self, cells: FieldCells, units: Array) -> dict[str, Uses]:
        """For each unit, the rows that are in it. A cell's own comes before its header's."""
        above = {heading.column: heading for heading in cells.headings}
        keys = (self.table_cells.get(key.field) for key in (SUPPLIER, PRODUCT))
        first: dict[tuple[str, Value | None, Value | None], int] = {}
        for at, names in enumerate(zip(*(key.values if key else [None] * len(units) for key in keys), strict=True)):
            if cells.values[at] is not None:
                first.setdefault((units[at] or above[cells.columns[at]].unit, names[0], names[1]), at)
        uses: dict[str, dict[tuple[str, str], Place]] = {}
        for (unit, supplier, product), at in first.items():
            place = cells.place(at) if units[at] else cells.layout.place_of(above[cells.columns[at]])
            uses.setdefault(unit, {})[as_text(supplier or ""), as_text(product or "")] = place
        return dict(uses)

    def _cell(self, value: Value, cells: FieldCells, rows: list[int], column: Column, name: str) -> list[Amount]:
        if column.is_limit and isinstance(value, str) and folded(value) in NO_LIMIT_WORDS:
            return [Amount(math.inf)]
        if column.kind is Kind.PERIODS and (hours := _clock_hours(value)) is not None:
            return [Amount(hours, unit="hours")]
        if column.is_life and _says_none(value):
            self.log.add("info", f"{quoted(value)} under {name} is read as an empty cell.", cells.place(rows[0]))
            return [Amount(math.nan)]
        try:
            if isinstance(value, str) and is_dash(value):
                return [self._dash(cells.place(rows[0]), column, name)]
            found = amounts(value, name, self.convention, column.fuzzy and name == column.name, any_unit=True)
            for amount in found:
                _check_kind(amount, value, column, name)
        except Fault as fault:
            message = str(fault)
            self.log.add_each("error", rows, lambda _: message, cells.place, (cells.layout.tab, name))
            return [Amount(UNREADABLE)]
        return found

    def _dash(self, place: Place, column: Column, name: str) -> Amount:
        """Accounts show 0 as a dash. Raises Fault where 'none' would mean something else, as for a limit or a price."""
        if column.default != 0 or column.field == "price":
            raise Fault(f"{name} is a dash, which is not a number here. Type 0 for zero, or leave the cell empty.")
        may_mean_no_row = column.required and column.kind is Kind.MONEY
        advice = " Remove the row if it does not apply." if may_mean_no_row else ""
        self.log.add("warning" if advice else "info", f"A dash under {name} is read as 0.{advice}", place)
        return Amount(0.0)

    def _settle_marks(self, cells: FieldCells, column: Column, numbers: Array, otherwise: Array, doubt: str) -> None:
        """Hold figures such as 1.100 against the rest of their column, and say how they were read if in doubt."""
        is_ambiguous = (otherwise > 0) & (numbers > 0)
        if not is_ambiguous.any():
            return
        at, side = (int(index[0]) for index in np.nonzero(is_ambiguous))
        clear = numbers[~is_ambiguous & (numbers > 0) & np.isfinite(numbers)]
        is_quantity = column.kind is Kind.QUANTITY
        read, others = numbers[is_ambiguous], otherwise[is_ambiguous]
        is_told = self.convention.is_shown or cells.layout.tab.delimiter in ("", COMMA)
        is_blind = is_quantity and not len(clear) and not is_told
        is_odd = column.kind is not Kind.RATE and not has_support(read, others, clear, is_quantity, self.convention)
        if is_odd or (is_blind and not doubt):
            is_large = len(clear) and np.median(clear) >= LARGE_QUANTITY and (clear % 1 == 0).all()
            if is_quantity and is_large and not self.convention.is_shown:
                numbers[is_ambiguous] = np.maximum(read, others)
            doubt = either_way(cells.values[at], (read[0], others[0]), numbers[at, side])
        if doubt:
            self.log.add("warning", doubt, cells.place(at), ("doubt", cells.layout.tab))

    def _converts(self, cells: FieldCells, column: Column, units: Array) -> bool:
        """Format 1 took a Lead time as periods whatever its unit, and still does where that cannot be converted."""
        is_format_1 = column.since == 1 and self.attempt.version == 1
        if not (is_format_1 and any(parse_unit(one).days for one in _stated_units(cells, units))):
            return True
        place = cells.layout.place_of(cells.headings[0])
        withdrawal = f"{column.name} is taken as whole periods, since its unit cannot be converted."
        return self.attempt.tries(Trial(Scope.SHEET if len(cells.headings) > 1 else Scope.COLUMN, place, withdrawal))

    def _durations(self, cells: FieldCells, column: Column, numbers: Array, units: Array) -> Array:
        """A cell's own unit comes before its header's."""
        above = {heading.column: heading.unit for heading in cells.headings}
        durations, bare = numbers.astype(object), []
        rows = np.flatnonzero((numbers[:, _LIKELY] > 0) & (numbers[:, _LIKELY] < _LONGEST_DURATION)).tolist()
        for at in rows:
            unit = units[at] if "period" in units[at] else f"{units[at]} {above[cells.columns[at]]}"
            if days := parse_unit(unit).days:
                durations[at, _LIKELY] = timedelta(days=days * numbers[at, _LIKELY])
            elif "period" not in unit:
                bare.append(at)
        if bare and (column.since > self.attempt.version or len(bare) < len(rows)):
            self.units.note_bare_duration(column, cells.place(bare[0]))
        return durations if len(bare) < len(rows) else numbers

    def _apply_headers(self, cells: FieldCells, column: Column, numbers: Array, is_percent: Array) -> None:
        for heading in cells.headings:
            if scale := scale_in(heading.unit):
                self.log.add("error", scaled(column.name, scale), cells.layout.place_of(heading))
                break
        marked = [heading for heading in cells.headings if "%" in heading.unit]
        if marked and column.kind is not Kind.RATE:
            message = f"The header says %, but {column.name} is in {column.unit}. Give the amount itself."
            self.log.add("error", message, cells.layout.place_of(marked[0]))
        elif marked:
            under = np.isin(cells.columns, [heading.column for heading in marked])[:, None]
            self._scale_percentages(
                cells, column, numbers, under & ~is_percent & (np.abs(numbers) > 0) & np.isfinite(numbers)
            )

    def _scale_percentages(self, cells: FieldCells, column: Column, numbers: Array, bare: Array) -> None:
        """Under a % header 95 is 95%. Small figures may be shares already, so the choice made is reported."""
        is_score = column.default == 1
        top = np.abs(numbers[bare]).max(initial=0)
        are_shares = top <= 1 if is_score else top < _SMALLEST_PERCENTAGE
        small = bare & (abs(numbers) <= 1 if is_score or top < 1 else abs(numbers) < _SMALLEST_PERCENTAGE)
        if small.any():
            at, side = (int(index[0]) for index in np.nonzero(small))
            number = numbers[at, side]
            either = f"Under a % header, {shown(number)} could be {shown(number)}% or {shown(100 * number)}%."
            if is_score and not are_shares:
                self.log.add("error", f"{either} Write it like the others in its column.", cells.place(at))
            else:
                taken = f"It is read as {shown(100 * number if are_shares else number)}%, and others like it too."
                self.log.add("warning", f"{either} {taken} Add the % sign to be sure.", cells.place(at))
        if not are_shares:
            numbers[bare] = [hundredth(number) for number in numbers[bare].tolist()]


def _clock_hours(value: Value) -> float | None:
    """The hours in '2:30', which Excel keeps as a time on the first day of its calendar."""
    if isinstance(value, datetime) and value.date() in _FIRST_DAYS:
        return value.hour + value.minute / 60
    found = _CLOCK.fullmatch(value) if isinstance(value, str) else None
    return int(found[1]) + int(found[2]) / 60 if found else None


def _says_none(value: Value) -> bool:
    return isinstance(value, str) and (is_dash(value) or folded(value) in ("none", "n/a"))


def _stated_units(cells: FieldCells, units: Array) -> dict[str, Place]:
    """Each unit of these headers and cells, with the first place that states it."""
    stated = {one.unit: cells.layout.place_of(one) for one in reversed(cells.headings) if one.unit}
    return stated | {unit: cells.place(int(np.argmax(units == unit))) for unit in dict.fromkeys(units) if unit}


def _check_kind(amount: Amount, value: Value, column: Column, name: str) -> None:
    if amount.is_percent and column.kind is not Kind.RATE:
        how = "Format the cell as a number" if isinstance(value, Percent) else "Give the amount itself"
        raise Fault(f"{name} is {quoted(as_text(value))}, but it is in {column.unit}, not a percentage. {how}.")
    if isinstance(value, str) and has_currency(amount.unit) and column.kind is not Kind.MONEY:
        raise Fault(f"{name} is {quoted(as_text(value))}, but it is not money. Check the column, or remove the sign.")
