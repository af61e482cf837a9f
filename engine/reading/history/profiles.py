"""What each column of an export holds, judged from rows all through it."""

import random
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from engine.case.calendar import shape
from engine.reading import synonyms
from engine.reading.cells import Value, as_text
from engine.reading.history.dates import date_text
from engine.reading.layout.table import Layout
from engine.reading.values.figures import is_dash, is_number
from engine.reading.values.units import has_currency, is_measure
from engine.reading.vocabulary import has_word, is_among

_ROWS_SAMPLED, _VALUES_JUDGED = 400, 25
_ROUNDED = re.compile(r"(?i)\d([.,]\d{1,5})?e\+\d\d")
_TIME = re.compile(r"\d\d?:\d\d|1899-|1900-")
_CENTS = re.compile(r"-?[\d.,]*\d[.,]\d\d?")


@dataclass(frozen=True, eq=False)
class Profile:
    """`values` are the filled cells of the sampled rows, and `filled` is their share of those rows."""

    header: str
    values: list[Value]
    filled: float

    @cached_property
    def texts(self) -> list[str]:
        """The distinct values."""
        return list(dict.fromkeys(map(as_text, self.values)))

    def mostly(self, holds: Callable[[str], object]) -> bool:
        texts = [text for text in self.texts[:_VALUES_JUDGED] if text != self.header]
        return bool(texts) and 2 * sum(bool(holds(text)) for text in texts) >= len(texts)

    @cached_property
    def has_figures(self) -> bool:
        return self.mostly(lambda text: is_number(text.removesuffix("-")) or is_dash(text))

    @cached_property
    def has_dates(self) -> bool:
        """Figures are dates only as Excel counts them, or in the form 20260131."""
        return self.mostly(lambda text: _is_date(date_text(text)))

    @property
    def has_names(self) -> bool:
        is_worded = self.mostly(lambda text: re.search(r"[^\W\d_]", text))
        return is_worded and not (self.has_figures or self.has_dates or self.has_units)

    @property
    def has_units(self) -> bool:
        return bool(self.texts) and all(is_measure(text.lower()) for text in self.texts)

    @property
    def has_money(self) -> bool:
        """Currency signs show it, and so do cents under a header that could be either."""
        has_cents = is_among(self.header, synonyms.VAGUE) and self.mostly(_has_cents)
        return has_cents or (self.has_figures and self.mostly(lambda text: has_currency(text.lower())))

    @property
    def may_be_units(self) -> bool:
        """Whether neither the header nor the cells speak against a quantity."""
        other = f"{synonyms.NO_QUANTITY_WORDS}, {synonyms.MONEY_WORDS}, {synonyms.RECEIPT_WORDS}, {synonyms.TIME_WORDS}"
        return self.has_figures and not (self.has_money or self.is_numbering or has_word(self.header, other))

    @property
    def is_numbering(self) -> bool:
        """Whether it only counts the rows."""
        if len(self.values) < _VALUES_JUDGED or not all(text.isdecimal() and len(text) < 16 for text in self.texts):
            return is_among(self.header, "ID")
        numbers = [int(text) for text in self.texts]
        return len(numbers) == len(self.values) and numbers == sorted(numbers)

    @property
    def is_rounded(self) -> bool:
        """Whether a spreadsheet has cut long codes to a few digits, as in 5.01235E+12."""
        return any(_ROUNDED.fullmatch(text) or re.fullmatch(r"\d{6}0{6,}", text) for text in self.texts)


def _is_date(text: str) -> bool:
    """A spreadsheet keeps a time of day as a date in 1899 or 1900."""
    return not (is_number(text) or _TIME.match(text)) and shape(text) in ("date", "week", "month")


def _has_cents(text: str) -> bool:
    return bool(_CENTS.fullmatch(text)) and not re.search("[.,]0+$", text)


def profiles(layout: Layout) -> dict[int, Profile]:
    """By column. One that is empty in all the sampled rows still gets its first value, if it has any."""
    body, rows = layout.body, layout.tab.rows
    sampled = sorted(random.Random(0).sample(body, min(len(body), _ROWS_SAMPLED)))
    values: dict[int, list[Value]] = defaultdict(list)
    for row in sampled:
        for column, value in rows[row].items():
            values[column].append(value)
    unseen = {heading.column for heading in layout.headings} - set(values)
    for row in body if unseen else ():
        if not unseen.isdisjoint(rows[row]):
            for column in unseen.intersection(rows[row]):
                values[column].append(rows[row][column])
                unseen.remove(column)
    return {
        one.column: Profile(one.text, values[one.column], len(values[one.column]) / max(len(sampled), 1))
        for one in layout.headings
    }
