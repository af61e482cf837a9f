"""Figures that are typed into a field or a cell, read as a workbook's are. Streamlit's own fields know only 1234.5."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from engine.case.spelling import quoted
from engine.reading.values.figures import COMMA, POINT, Convention
from engine.reading.values.numbers import Fault, amounts
from engine.wording import number
from ui.binding import bound
from ui.edits import cell_text
from ui.text import plain


@dataclass(frozen=True)
class Wanted:
    """What a figure must be. One that `is_percent` is typed and given as 95, with or without the sign."""

    name: str
    lowest: float = 0.0
    highest: float = math.inf
    is_percent: bool = False
    is_whole: bool = False

    def read(self, text: str | None) -> float | None:
        """None for an empty text. Raises Fault. If the decimal mark is in doubt, the user is told how it was read."""
        if not (text := (text or "").strip()):
            return None
        (amount,) = amounts(text, self.name, Convention(POINT))
        if amount.is_percent and not self.is_percent:
            raise Fault(f"{self.name} is {quoted(text)}, but it is not a percentage. Give the figure itself.")
        taken = round(100 * amount.number, 12) if amount.is_percent else amount.number
        if not math.isnan(amount.otherwise):
            taken = taken if self._fits(taken) or not self._fits(amount.otherwise) else amount.otherwise
            if self._fits(amount.number) and self._fits(amount.otherwise):
                mark = "thousands" if COMMA in text else "decimals"
                st.toast(plain(f"{quoted(text)} is read as {cell_text(taken)}, with its mark for {mark}."))
        if not self._fits(taken):
            limits = f"from {number(self.lowest)} to {number(self.highest)}"
            limits = limits if self.highest < math.inf else f"of {number(self.lowest)} or more"
            raise Fault(f"{self.name} is {quoted(text)}. Type a {'whole ' * self.is_whole}number {limits}.")
        return taken

    def _fits(self, figure: float) -> bool:
        return math.isfinite(figure) and self.lowest <= figure <= self.highest and not (self.is_whole and figure % 1)


def refuse(reason: object) -> None:
    st.toast(plain(reason), icon=":material/error:", duration="long")


def field(
    wanted: Wanted, key: str, value: float | None, apply: Callable[[Any], None], label: str = "", **options: Any
) -> None:
    """A field that shows `value`, and calls `apply` with the figure that is typed, or refuses it and goes back.

    It may be emptied, which gives None, only if it has a placeholder to say what that means.
    """

    def take(text: str) -> None:
        try:
            figure = wanted.read(text)
        except Fault as fault:
            refuse(fault)
        else:
            if figure is not None or "placeholder" in options:
                apply(int(figure) if wanted.is_whole and figure is not None else figure)

    label = label or (f"{wanted.name} (%)" if wanted.is_percent else wanted.name)
    st.text_input(label, autocomplete="off", **bound(key, cell_text(value), take), **options)


def remembered_figure(wanted: Wanted, memory: dict[str, Any], key: str, default: float, **options: Any) -> Any:
    """A field that only feeds a form or a view, and its figure, which is kept in `memory`."""
    value = min(max(memory.get(key, default), wanted.lowest), wanted.highest)
    field(wanted, key, value, lambda entered: memory.update({key: entered}), **options)
    return value
