"""Labels that only count: 1, 2, 3, or 'Day 1', 'P12', 'Round 3' and '2026 P01'."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from engine.case.calendar import words
from engine.case.spelling import folded

_NUMBER = re.compile(r"-?\d{1,15}(\.\d+)?")
_FIGURE = re.compile(r"\d{1,15}")
_PERIOD_WORDS = ("p", "per", "period", "periode", "periodo", "t", "m")
_COUNTED = re.compile(r"([^\W\d_]+)[ ._-]*\d{1,4}|\d{4}[ _-]*([^\W\d_]+)[ _-]*\d\d?")


@dataclass(frozen=True)
class Series:
    """`ranks` sort the labels. Where one whole number tells them apart, it is the figure at `place` in each."""

    ranks: list[tuple[float, ...]]
    place: int | None = None

    def respelt(self, label: str, number: int, width: int) -> str:
        start, end = list(_FIGURE.finditer(label))[self.place or 0].span()
        return f"{label[:start]}{number:0{width}}{label[end:]}"

    def width(self, labels: Sequence[str]) -> int:
        """The digits that leading zeros fill the number to."""
        figures = (_FIGURE.findall(label)[self.place or 0] for label in labels)
        return max((len(figure) for figure in figures if figure.startswith("0")), default=1)


def series_of(labels: Sequence[str]) -> Series | None:
    """Numbers, or labels that differ only in one number, or in a year and one number."""
    forms = [folded(label) for label in labels]
    if all(_NUMBER.fullmatch(form) for form in forms):
        is_whole = all(re.fullmatch(r"\d+(\.0+)?", form) for form in forms)
        return Series([(float(form),) for form in forms], 0 if is_whole else None)
    if len({re.sub(r"[\s._-]", "", _FIGURE.sub("#", form)) for form in forms}) != 1:
        return None
    figures = [[int(figure) for figure in _FIGURE.findall(label)] for label in labels]
    columns = dict(enumerate(zip(*figures, strict=False)))
    varying = [place for place, column in columns.items() if len(set(column)) > 1] or list(columns)[-1:]
    years = [place for place in varying if min(columns[place]) >= 1900]
    others = [place for place in varying if place not in years]
    if not varying or len(others) > 1 or len(years) > 1:
        return None
    ranks = [tuple(float(own[place]) for place in (*years, *others)) for own in figures]
    return Series(ranks, varying[0] if len(varying) == 1 else None)


def counted_word(label: str) -> str | None:
    """The word for a period that a label counts, as 'day' in 'Day 3' and 'p' in 'P12'. A number has ''."""
    form = words.plain(folded(label))
    if _NUMBER.fullmatch(form):
        return ""
    found = _COUNTED.fullmatch(form)
    word = found and (found[1] or found[2])
    is_period = word in _PERIOD_WORDS or word == "d" or (word in words.UNITS and len(word or "") > 2) or word == "w"
    return word if is_period else None


def plain_identity(label: str) -> str | float:
    """Equal for '1' and '1.0', and for 'P01', 'P 1' and 'p1'."""
    form = folded(label)
    return float(form) if _NUMBER.fullmatch(form) else re.sub(r"(?<=[^\W\d]) ?0*(?=\d)", "", form)
