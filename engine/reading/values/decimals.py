"""Decide, file by file, whether 1,250 is a thousand and a quarter or one and a quarter."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from engine.case.spelling import quoted
from engine.case.table import Array
from engine.reading.cells import Tab, Value
from engine.reading.values.figures import COMMA, POINT, figures

_CONVINCING = 3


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

    def add(self, tab: Tab, values: Iterable[Value | None]) -> None:
        examples = self._examples[tab.file]
        for text in dict.fromkeys(values):
            if isinstance(text, str) and (COMMA in text or POINT in text) and len(ways := figures(text, True)) == 1:
                for mark in {figure.mark for figure in ways[0] if figure.mark}:
                    examples.setdefault(mark, []).append(text)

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
        elsewhere = {mark for examples in self._examples.values() for mark in examples}
        if elsewhere == {COMMA} and tab.delimiter:
            return Convention(COMMA, "" if has_semicolons else "other files of the case have decimal commas")
        if COMMA in elsewhere or (has_semicolons and not elsewhere):
            return Convention(POINT, "nothing in this file shows which mark is for decimals")
        return Convention()
