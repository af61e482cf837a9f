"""The units that headers and cells state. Nothing is converted, so units that disagree must be reported."""

import re
from collections.abc import Iterable

from engine.case.problem_log import ProblemLog
from engine.case.schema import Column, Kind
from engine.case.spelling import folded, quoted
from engine.problems import Place, Severity


def _by_word(**meanings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


_WEIGHTS = _by_word(
    kg="kg kgs kilo kilos kilogram kilograms",
    g="g gm gms gram grams",
    tonnes="t mt ton tons tonne tonnes",
    lb="lb lbs",
    quintals="qtl quintal quintals",
)
_TIMES = _by_word(
    hour="hour hours hr hrs",
    day="day days daily",
    week="week weeks wk wks weekly",
    month="month months monthly",
    year="year years yr annum annual yearly",
)
_CURRENCIES = _by_word(INR="₹ ₨ rs re inr rupee rupees", USD="$ usd us$ dollars", EUR="€ eur euro euros", GBP="£ gbp")
_CURRENCIES |= {
    sign: sign.upper()
    for sign in (  # noqa: SIM905
        "¥ ₩ ₺ ₦ ₱ ₫ ₪ ₽ ₴ ฿ ৳ a$ c$ r$ s$ hk$ nz$ kr zł kč ft fr r rm rp tk ksh lei aed aud bdt brl cad chf cny czk "
        "dkk egp hkd huf idr ils jpy kes krw lkr mxn myr ngn nok npr nzd php pkr pln rmb ron rub sar sek sgd thb try "
        "twd uah vnd zar"
    ).split()
}
_PIECES = ("unit", "piece", "pc", "item", "each", "ea", "no")
_PACKS = _by_word(
    packets="packet pack pkt",
    boxes="box boxe",
    litres="litre liter l",
    **{f"{word}s": word for word in ("case", "crate", "carton", "bag", "tray", "pallet")},
)
_NEUTRAL = "per in of truck order period trip load share money weight whole product and"
_SCALES = re.compile(
    r"(?<![\d.,])['’]?000s?\b|\b(thousands?|hundreds?|lakhs?|lacs?|crores?|millions?|mn|dozens?|cents|paise|pence)\b"
    r"|(?:per|/|x|×|in) ?\d+|\bk(?=[$€£₹]|$| )"
)
_WORDS = re.compile(r"[a-z]{0,2}\$|[^\W\d_]+|[^\w\s/,.()%-]|\d+")

CURRENCY = "|".join(re.escape(sign) + r"\.?" * sign.isalpha() for sign in sorted(_CURRENCIES, key=len, reverse=True))
"""A pattern for a currency sign or code in lower case, with its full stop."""


def is_unit(text: str) -> bool:
    """Whether text says nothing but units, as 'Rs per kg' does."""
    return all(_is_count(word) or word in _KNOWN for word in _WORDS.findall(text))


_KNOWN = {*_WEIGHTS, *_TIMES, *_CURRENCIES, *_NEUTRAL.split()}


def _is_count(word: str) -> bool:
    return word.removesuffix("s") in (*_PIECES, *_PACKS)


def measure_in(unit: str) -> str | None:
    """The unit of weight or the kind of pack that these words state."""
    found = (_WEIGHTS.get(word) or _PACKS.get(word.removesuffix("s")) for word in _WORDS.findall(unit))
    return next(filter(None, found), None)


def scale_in(text: str) -> str | None:
    """Words such as 'thousands' or 'per 100', which would make every figure mean something else."""
    found = _SCALES.search(folded(text))
    return found[0] if found else None


def has_currency(unit: str) -> bool:
    return any(word in _CURRENCIES for word in _WORDS.findall(unit))


class Units:
    """Keeps the first unit stated for each measure, and reports any that differs from it."""

    def __init__(self, period_names: Iterable[str], weight_unit: str, log: ProblemLog) -> None:
        self._initials = {name[:1] for name in period_names}
        self._weight_unit = _WEIGHTS.get(folded(weight_unit))
        self._log = log
        self._stated: dict[str, dict[str, Place]] = {"currency": {}, "weight": {}, "quantity": {}}
        self._said: set[tuple[str, str]] = set()

    def note(self, column: Column, unit: str, place: Place) -> None:
        if (column.name, unit) in self._said:
            return
        self._said.add((column.name, unit))
        if scale := scale_in(unit):
            message = f"{column.name} is marked {quoted(scale)}. Give it in single units, and remove those words."
            self._log.add("error", message, place)
            return
        words = _WORDS.findall(unit)
        weight = next((_WEIGHTS[word] for word in words if word in _WEIGHTS), None)
        if currency := next((_CURRENCIES[word] for word in words if word in _CURRENCIES), None):
            self._compare("currency", currency, place, "warning")
        if column.kind is Kind.WEIGHT or column.unit == "money per weight":
            if weight and self._weight_unit not in (None, weight) and not self._stated["weight"]:
                message = (
                    f"This is in {weight}, but the case's Weight unit is {self._weight_unit}. Nothing is converted: "
                    f"check that every weight is in {weight}, and say so in Settings."
                )
                self._log.add("warning", message, place)
            self._compare("weight", weight, place, "error")
        elif column.kind is Kind.QUANTITY or column.unit.startswith("money per unit"):
            self._compare("quantity", measure_in(unit), place, "warning")
        self._check_basis(column, unit, place)

    def _check_basis(self, column: Column, unit: str, place: Place) -> None:
        words = _WORDS.findall(unit)
        is_off_period = any(_TIMES[word][0] not in self._initials for word in words if word in _TIMES)
        is_per_trip = column.unit.startswith("money per unit") and {"truck", "trip", "order", "load"} & set(words)
        if is_off_period or is_per_trip or {"km", "mile"} & set(words):
            basis = "a share per period" if column.kind is Kind.RATE else column.unit
            message = f"{column.name} is marked {quoted(unit)}, but is taken as {basis}. Convert it if those differ."
            self._log.add("warning", message, place)

    def _compare(self, measure: str, unit: str | None, place: Place, severity: Severity) -> None:
        stated = self._stated[measure]
        if unit is None or unit in stated:
            return
        if stated:
            first, where = next(iter(stated.items()))
            message = f"This is in {unit}, but {where} is in {first}. Nothing is converted: use one {measure} unit."
            self._log.add(severity, message.replace("currency unit", "currency"), place)
        stated[unit] = place
