"""The words for units that headers and cells state."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from engine.case.calendar import duration_days
from engine.case.currencies import CURRENCIES
from engine.case.schema import Column, Kind
from engine.case.spelling import folded


def _by_word(**meanings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


_WEIGHTS = _by_word(
    kg="kg kgs kilo kilos kilogram kilograms",
    g="g gm gms gram grams",
    tonnes="t mt ton tons tonne tonnes",
    lb="lb lbs",
    quintals="qtl quintal quintals",
)
_TIMES = (
    "hour hours hr hrs day days daily week weeks wk wks weekly month months monthly year years yr annum annual yearly"
)
PIECES = {"unit", "piece", "item", "each", "packet"}
"""Words for one of whatever is sold."""
_SHORT = _by_word(piece="pc no", each="ea", packet="pkt", litre="l liter ltr", pallet="plt", case="cs", carton="ctn")
_PACKS = {"pack", "box", "litre", "case", "crate", "carton", "bag", "tray", "pallet"}
_CONTAINERS = {"bottle", "tub", "punnet", "keg", "can", "jar", "sack", "drum"}
"""Evidence of a quantity, but too like other words to be cut from a header as its unit."""
_NEUTRAL = "per in of period share money weight whole product and"
_FILLERS = {*_NEUTRAL.split(), "a", "the", "low", "likely", "high", "optional"}
_BASES = "truck order trip load"
WORKING = "working"
_WORKING_DAYS = re.compile(r"\b(?:working|business|work|week)[ -]?days?\b")
_SCALES = re.compile(
    r"(?<![\d.,])['’]?000s?\b|\b(thousands?|hundreds?|lakhs?|lacs?|crores?|millions?|mn|mio|bn|billions?|dozens?|cents|paise|pence)\b"
    r"|(?:per|/|x|×|in) ?\d+|\bk(?=[$€£₹]|$| )"
)
_WORDS = re.compile(r"\bm3|[a-z]{0,2}\$|[^\W\d_]+|[^\w\s/,.()%-]|\d+")

CURRENCY = "|".join(re.escape(sign) + r"\.?" * sign.isalpha() for sign in sorted(CURRENCIES, key=len, reverse=True))
"""A pattern for a currency sign or code in lower case, with its full stop."""


@dataclass(frozen=True)
class Unit:
    """What some words say about a figure. `measures` has each that is no currency or time, weights included."""

    currency: str | None
    weight: str | None
    time: str | None
    measures: frozenset[str]
    sign: str = ""
    """The currency as it is written."""

    @property
    def days(self) -> float | None:
        return duration_days(self.time or "")

    @property
    def timeless(self) -> "Unit":
        return replace(self, time=None)


@lru_cache(maxsize=1000)
def parse_unit(text: str) -> Unit:
    words = [word for word in _words(folded(text)) if _singular(word) not in _FILLERS]
    sign = next((word for word in words if word in CURRENCIES), "")
    weight = next((_WEIGHTS[word] for word in words if word in _WEIGHTS), None)
    time = next((word for word in words if duration_days(word)), None)
    others = (word for word in words if word[0].isalpha() and word not in CURRENCIES and word != time)
    measures = frozenset(_WEIGHTS.get(word) or _singular(word) for word in others)
    return Unit(CURRENCIES.get(sign), weight, time, measures, sign)


def _words(text: str) -> list[str]:
    return _WORDS.findall(_WORKING_DAYS.sub(f"{WORKING} days", text))


def _singular(word: str) -> str:
    stem = re.sub("(?<=[^s])s$", "", re.sub("(?<=x|h)es$", "", re.sub("ies$", "y", word)))
    return _SHORT.get(word) or _SHORT.get(stem, stem)


def is_unit(text: str) -> bool:
    """Whether text says nothing but well-known units, as 'Rs per kg' does."""
    return all(_singular(word) in PIECES | _PACKS or word in _VOCABULARY for word in _words(text))


_VOCABULARY = {*_WEIGHTS, *CURRENCIES, WORKING, *f"{_TIMES} {_BASES} {_NEUTRAL}".split()}


def is_count(word: str) -> bool:
    """Whether this is a word for a piece or a pack."""
    return _singular(word.lower()) in PIECES | _PACKS | _CONTAINERS


def is_measure(word: str) -> bool:
    return is_count(word) or word in _WEIGHTS or word in _TIMES.split()


def is_by_unit(column: Column) -> bool:
    """Whether a column counts the case's units, or gives something for each of them."""
    return column.kind is Kind.QUANTITY or "per unit" in column.unit


def scale_in(text: str) -> str | None:
    """Words such as 'thousands' or 'per 100', which would make every figure mean something else."""
    found = _SCALES.search(folded(text))
    return found[0] if found else None


def has_currency(unit: str) -> bool:
    return any(word in CURRENCIES for word in _WORDS.findall(unit))
