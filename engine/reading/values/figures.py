"""Numbers typed as text: currency signs, grouping, decimal commas, percentages and triples.

Whether 1,250 is a thousand and a quarter or one and a quarter is decided file by file.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from engine.case.calendar import shape
from engine.case.spelling import quoted, trimmed
from engine.case.table import Array
from engine.reading.cells import Percent, Tab, Value
from engine.reading.values.units import CURRENCY, is_unit

POINT, COMMA = ".", ","
DASHES = ("-", "–", "—", "−", "--")

_PLAIN = re.compile(r"\d{1,15}")
_PLAIN_DECIMAL = re.compile(r"\d{1,15}\.(\d\d?|\d{4,20})")
_SIGNS = str.maketrans("−–’\u00a0\u202f\u2009٫٬", "--'   .,", "\u200b\u200e\u200f\ufeff")
_FIGURE = re.compile(
    rf"(?P<sign>[+-]?) ?(?P<before>{CURRENCY})? ?(?P<late>[+-]?)"
    r"(?P<digits>[.,]?\d(?:[\d.,']| (?=\d))*(?:e[+-]?\d{1,3})?)(?:/-|[.,]?-(?<=[.,]-))?"
    r" ?(?P<percent>%|percent|pct)? ?(?P<after>\D*)"
)
_ANY_UNIT = re.compile(r"(.*?\d) ?/? ?((?:[^\W\d_]{2,}|[hdw]|m[3³])\.?(?:[ /]+[^\W\d_]+\.?)*)")
_DASH = re.compile(rf"(?:{CURRENCY})? ?[-—]{{1,2}} ?\?* ?(?:{CURRENCY})?")
_SEPARATORS = (r"\s*;\s*", r"\s*[/|]\s*", r",\s+", r"\s*(?:-|\.\.+|\bto\b)\s*", r"\s+", ",")
_CONVINCING = 3
_CONTINENTAL = re.compile(r"\d\d?\.\d\d?\.(\d\d){1,2}( .*)?|-?(\d{1,3}(\.\d{3})+|\d+),\d\d( ?€)?")
"""A date such as 31.01.2026, or money such as 1.234,50. Nobody who writes those groups thousands with a comma."""
_ROWS_SEARCHED = 100


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    mark, group = re.escape(mark), re.escape(group)
    grouped = "|".join(rf"(?!0)\d{{1,3}}(?:{one}\d{{3}})+" for one in (group, " ", "'"))
    indian = rf"(?!0)\d\d?(?:{group}\d\d)+{group}\d{{3}}"
    return re.compile(rf"(?:(?:\d+|{grouped}|{indian})(?:{mark}\d*)?|{mark}\d+)(?:e[+-]?\d+)?")


_CONVENTIONS = {POINT: _pattern(POINT, COMMA), COMMA: _pattern(COMMA, POINT)}


@dataclass(frozen=True)
class Figure:
    """One number as typed. `readings` has its value under each decimal mark that makes sense of it."""

    readings: dict[str, float]
    is_percent: bool = False
    is_signed: bool = False
    unit: str = ""

    @property
    def mark(self) -> str | None:
        """The decimal mark that this figure gives away, as 2,5 and 1,200.50 do."""
        return next(iter(self.readings)) if len(self.readings) == 1 else None

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1

    def value(self, mark: str = POINT) -> float:
        return self.readings[self.mark or mark]


def figures(text: str, may_be_triple: bool = False) -> list[list[Figure]]:
    """Each way to read a cell, as one figure or as three. More than one way means that it is ambiguous."""
    if _PLAIN.fullmatch(text):
        return [[Figure(dict.fromkeys(_CONVENTIONS, float(text)))]]
    if _PLAIN_DECIMAL.fullmatch(text):
        return [[Figure({POINT: float(text)})]]
    text = _tidy(text)
    inside = re.fullmatch(r"[(\[{<] ?(.*?) ?[)\]}>]( ?%)?", text)
    one = _figure(f"-{inside[1]}" if inside and text[0] == "(" and not inside[2] else text)
    three = _triple(inside[1] if inside else text, bool(inside and inside[2]))
    if one and three:
        values = [figure.value() for figure in three]
        has_padding = re.search(r"[ ,]0\d", text)
        if not may_be_triple or has_padding or (values != sorted(values) and not inside):
            three = None
        elif inside:
            one = None
    return [way for way in (one and [one], three) if way]


def with_any_unit(text: str) -> list[list[Figure]]:
    """The same for a figure with words after it that are no known unit, as in '8 kegs'. '5k' and '5 Jan' are none."""
    found = _ANY_UNIT.fullmatch(_tidy(text))
    figure = _figure(found[1]) if found and not shape(text) else None
    return [[replace(figure, unit=f"{figure.unit} {found[2]}".strip())]] if found and figure else []


def is_dash(text: str) -> bool:
    """Whether this is the zero of an accounting format: a dash, perhaps with a currency sign or places for cents."""
    return bool(_DASH.fullmatch(_tidy(text)))


def is_figure(value: Value | None) -> bool:
    return isinstance(value, float | Percent) or (isinstance(value, str) and bool(figures(value, True)))


def is_number(text: str) -> bool:
    """Unlike `is_figure`, this does not take 2026-01-05 for a triple."""
    return any(len(way) == 1 for way in figures(text))


def _tidy(text: str) -> str:
    narrow = "".join(unicodedata.normalize("NFKC", sign) if sign >= "\uff00" else sign for sign in text[:200])
    return " ".join(trimmed(narrow).translate(_SIGNS).lower().split()).removeprefix("'")


def _figure(text: str) -> Figure | None:
    found = _FIGURE.fullmatch(text)
    if not found or (found["sign"] and found["late"]):
        return None
    if not is_unit(found["after"]) or found["after"][:1] in ("-", ")"):
        return None
    sign, digits = found["sign"] or found["late"], found["digits"]
    readings = {
        mark: float(sign + re.sub(rf"[^\de+{mark}-]", "", digits).replace(mark, "."))
        for mark, pattern in _CONVENTIONS.items()
        if pattern.fullmatch(digits) and not (digits.endswith(COMMA) and mark == COMMA and "-" not in text)
    }
    unit = f"{found['before'] or ''} {found['after']}".strip()
    return Figure(readings, bool(found["percent"]), bool(sign), unit) if readings else None


def _triple(text: str, is_percent: bool) -> list[Figure] | None:
    for separator in _SEPARATORS:
        parts = re.split(separator, text)
        found = [figure for part in parts if (figure := _figure(part))] if len(parts) == 3 else []
        if len(found) == 3:
            # In '90/95/98%' the one sign covers all three.
            shares_sign = found[2].is_percent and all(not one.is_percent and one.value() > 1 for one in found[:2])
            if is_percent or shares_sign:
                return [replace(figure, is_percent=True) for figure in found]
            return found
    return None


@dataclass(frozen=True)
class Convention:
    """The decimal mark for figures that could be read both ways, or None if the file uses both.

    `doubt` says why the user should be told of such figures. `is_shown` if this very file has figures that show it.
    """

    mark: str | None = POINT
    doubt: str = ""
    is_shown: bool = False


def has_support(read: Array, otherwise: Array, clear: Array, is_quantity: bool, convention: Convention) -> bool:
    """Whether the rest of a column bears out the way that its ambiguous figures were read.

    `otherwise` is their value under the other mark, and `clear` has the column's other figures.
    """
    are_thousands = bool((read >= otherwise).all())
    if is_quantity and (clear % 1 == 0).all():
        return are_thousands
    if convention.is_shown or not len(clear):
        return convention.is_shown or are_thousands
    typical = np.log(np.median(clear))
    return bool(np.abs(np.log(read) - typical).sum() <= np.abs(np.log(otherwise) - typical).sum())


class Evidence:
    """The figures that give away each file's decimal mark."""

    def __init__(self) -> None:
        self._examples: dict[str | None, dict[str, list[str]]] = defaultdict(dict)
        self._unclear: dict[Tab, set[str]] = defaultdict(set)

    def add(self, tab: Tab, values: Iterable[Value | None]) -> None:
        examples = self._examples[tab.file]
        for text in dict.fromkeys(values):
            if isinstance(text, str) and (COMMA in text or POINT in text) and len(ways := figures(text, True)) == 1:
                for mark in {figure.mark for figure in ways[0] if figure.mark}:
                    examples.setdefault(mark, []).append(text)
                if any(figure.is_ambiguous for figure in ways[0]):
                    self._unclear[tab].add(COMMA if COMMA in text else POINT)

    def convention(self, tab: Tab) -> Convention:
        own = self._examples[tab.file]
        has_semicolons = tab.delimiter == ";"
        if len(own) == 2:
            return Convention(None, f"this file has both {quoted(own[POINT][0])} and {quoted(own[COMMA][0])}")
        if COMMA in own:
            is_clear = has_semicolons or len(own[COMMA]) >= _CONVINCING
            return Convention(
                COMMA, "" if is_clear else f"this file has a decimal comma in {quoted(own[COMMA][0])}", True
            )
        if POINT in own:
            return Convention(is_shown=True)
        if self._unclear[tab] == {COMMA} and tab.delimiter != COMMA and _is_continental(tab):
            return Convention(COMMA)
        elsewhere = {mark for examples in self._examples.values() for mark in examples}
        if elsewhere == {COMMA} and tab.delimiter:
            return Convention(COMMA, "" if has_semicolons else "other files of the case have decimal commas")
        if COMMA in elsewhere or (has_semicolons and not elsewhere):
            return Convention(POINT, "nothing in this file shows which mark is for decimals")
        return Convention()


def _is_continental(tab: Tab) -> bool:
    cells = (value for row in islice(tab.rows.values(), _ROWS_SEARCHED) for value in row.values())
    return any(isinstance(value, str) and _CONTINENTAL.fullmatch(value) for value in cells)
