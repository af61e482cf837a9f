"""Numbers typed as text: currency signs, grouping, decimal commas, percentages and triples."""

import re
import unicodedata
from dataclasses import dataclass, replace

from engine.case.calendar import shape
from engine.case.spelling import trimmed
from engine.reading.cells import Percent, Value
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


def _tidy(text: str) -> str:
    narrow = "".join(unicodedata.normalize("NFKC", sign) if sign >= "\uff00" else sign for sign in text[:200])
    return " ".join(trimmed(narrow).translate(_SIGNS).lower().split()).removeprefix("'")


def _figure(text: str) -> Figure | None:
    found = _FIGURE.fullmatch(text)
    if (
        not found
        or (found["sign"] and found["late"])
        or not is_unit(found["after"])
        or found["after"][:1] in ("-", ")")
    ):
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
                return [Figure(figure.readings, True, figure.is_signed, figure.unit) for figure in found]
            return found
    return None
