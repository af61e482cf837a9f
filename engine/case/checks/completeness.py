"""Checks that need `All` spelt out: clashing rows and missing values."""

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.checks.values import figure
from engine.case.expansion import Expansion
from engine.case.schema import Column, Kind
from engine.case.spelling import quoted
from engine.case.table import MISSING, Array
from engine.case.typed import UNREADABLE, Typed


def check_expansion(typed: Typed, expansion: Expansion) -> None:
    for column in typed.sheet.value_columns:
        _check_clashes(typed, column, expansion)
        if column.required:
            missing = expansion.sources[column.field] == MISSING
            remedy = "Fill it in, or remove the row."
            flag_gaps(typed, expansion, missing, column.field, f"There is no {column.name} for {{}}. {remedy}")


def _check_clashes(typed: Typed, column: Column, expansion: Expansion) -> None:
    if not expansion.clashes[column.field]:
        return
    unreadable = np.any([typed[field] == UNREADABLE for field in column.fields], axis=0)
    rivals = {later: one for one, later in expansion.clashes[column.field] if not unreadable[[one, later]].any()}

    def shown(row: int) -> str:
        likely, *sides = (typed[field][row] for field in column.fields)
        if column.kind is Kind.TEXT:
            return quoted(likely)
        if np.isnan(sides).all():
            return figure(likely)
        low, high = np.where(np.isnan(sides), likely, sides)
        return f"({figure(low)}; {figure(likely)}; {figure(high)})"

    typed.flag(
        sorted(rivals),
        column.field,
        lambda row: (
            f"{column.name} is {shown(row)} in {typed.address(row, column.field)} but {shown(rivals[row])} in "
            f"{typed.address(rivals[row], column.field, row)}, and neither row is more specific. "
            f"{_way_out(typed, row, rivals[row])}"
        ),
    )


def _way_out(typed: Typed, row: int, rival: int) -> str:
    """Two rows for the very same names are often a second price or a second truck, which have sheets of their own."""
    if all(str(typed[key][row]) == str(typed[key][rival]) for key in typed.sheet.row_keys):
        pairs = {field: typed[field][[row, rival]] for field in typed.sheet.value_fields}
        differing = {field for field, pair in pairs.items() if pair[0] != pair[1] and pd.notna(pair).any()}
        if typed.sheet is schema.OFFERS and {"price", "minimum_order"} <= differing:
            return "If the price falls with the quantity, keep the first price here and put the others in Price breaks."
        if typed.sheet in schema.LANE_SHEETS and differing & {"truck_cost", "truck_capacity"}:
            return "If these are two kinds of truck, keep one here and put the other in Vehicles. Otherwise remove one."
    if typed.sheet is schema.OFFERS and pd.notna([typed[end][row] for end in ("valid_from", "valid_to")]).any():
        return "Give them dates that do not overlap."
    return "Remove one, or add a row for the names where they overlap."


def flag_gaps(typed: Typed, expansion: Expansion, gaps: Array, field: str, wording: str) -> None:
    """Report each typed row that has a gap once, naming its first combination of names without a value."""

    def message(at: int) -> str:
        label = expansion.table.label(at)
        period = label.pop(schema.PERIOD.field, "")
        is_by_period = schema.PERIOD in typed.sheet.keys and (typed[schema.PERIOD.field] != schema.ALL).any()
        return wording.format(", ".join([*label.values(), *([f"period {period}"] if is_by_period else [])]))

    expansion.flag(typed, gaps, field, message)
