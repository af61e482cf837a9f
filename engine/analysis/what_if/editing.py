"""One edit of a scenario, and what it does to a sheet whose `All` has been spelt out."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from engine.case import schema
from engine.case.case import Case
from engine.case.network.lanes import default_ltl_limit
from engine.case.rebuilding import matching
from engine.case.schema import Column, Kind
from engine.case.table import MISSING, Array, Table
from engine.problems import Severity
from engine.wording import number, percent, period_prefix

Remark = tuple[Severity, str]

_ROWS_IMPLIED = (schema.PRODUCTS, schema.CENTRES, schema.OUTLETS)
"""Here a missing row means the defaults. Elsewhere it means no offer, no lane or no demand."""


@dataclass(frozen=True)
class Edit:
    """A row of the Scenarios sheet. `change` is a number to set, or text such as '+10%' to scale by.

    `where` narrows the rows, by key field: {'product': 'Rohu'}.
    """

    sheet: str
    column: str
    change: str
    where: Mapping[str, str] = field(default_factory=dict)

    @property
    def factor(self) -> float | None:
        """What the values are multiplied by, or None for an edit that sets them."""
        return (100 + float(self.change[:-1])) / 100 if self.change.endswith("%") else None

    @property
    def value_column(self) -> Column:
        return schema.SHEETS[self.sheet].column(schema.field_name(self.column))

    def __str__(self) -> str:
        if self.factor is None:
            value = float(self.change)
            is_rate = self.value_column.kind is Kind.RATE
            change = f"set to {percent(value, 2).replace('.00', '') if is_rate else number(value)}"
        else:
            change = self.change.replace("-", "−", 1) if self.factor < 1 else self.change
        # A column of format 1 keeps its short name, unless another sheet of that format has it too.
        rivals = [sheet for sheet in schema.NUMBER_SHEETS if sheet.since <= schema.SHEETS[self.sheet].since]
        is_shared = sum(self.value_column.name in sheet.headers.values() for sheet in rivals) > 1
        column = f"{self.column} in {self.sheet}" if is_shared else self.column
        return f"{column} {change}{narrowed_to(self.where)}"


def narrowed_to(where: Mapping[str, str]) -> str:
    """' for Rohu, period 2', or nothing where there are no names."""
    names = [period_prefix([name]) + name if key == "period" else name for key, name in where.items()]
    return f" for {', '.join(names)}" if names else ""


@dataclass(frozen=True)
class Edited:
    """A sheet after an edit. `reached` holds a number for each of the rows that the edit matched."""

    table: Table
    reached: Array
    remarks: tuple[Remark, ...]


def apply_edit(case: Case, table: Table, edit: Edit) -> Edited:
    """Make the edit. An empty cell counts as its default, so a capacity with no limit keeps none unless cut to 0."""
    sheet, has_rows = schema.SHEETS[edit.sheet], matching(case, table, edit.where).any()
    if sheet in _ROWS_IMPLIED:
        table = _with_implied_rows(case, table, edit)
    rows = matching(case, table, edit.where)
    before = _values(table.take(rows), edit.value_column)
    after, remarks = _fitted(_changed(before, edit), edit)
    is_idle = all(np.array_equal(before[name], after[name], equal_nan=True) for name in before)
    if not rows.any() or (is_idle and not has_rows):
        remarks = [("error", f"matches no row of {edit.sheet}. Check its names, or add the row there.")]
    elif is_idle:
        remarks = [("warning", f"changes nothing, since {_why_idle(before, edit)}.")]
    elif edit.factor is not None:
        remarks += _left_out(after[edit.value_column.field])
    if sheet is schema.PRICE_BREAKS and edit.factor is None:  # A step has a Price or a Discount, and never both.
        after = {"price": np.full(rows.sum(), np.nan), "discount": np.full(rows.sum(), np.nan)} | after
    columns = {name: table[name].copy() for name in after}
    for name, values in after.items():
        columns[name][rows] = values
    reached = table.code(table.keys)[rows] if sheet in _ROWS_IMPLIED else np.flatnonzero(rows)
    return Edited(table.assign(**columns), reached, tuple(remarks))


def _with_implied_rows(case: Case, table: Table, edit: Edit) -> Table:
    grid = Table.grid(table.names, table.keys)
    grid = grid.take(matching(case, grid, edit.where) | (table.find(grid) != MISSING))
    return grid.assign(**{name: table.lookup(name, grid) for name in table.columns if name not in table.keys})


def _values(table: Table, column: Column) -> dict[str, Array]:
    """A column's fields as they count: defaults filled in, and a missing low or high equal to the likely value."""
    default: Array | float = column.default
    if column.field == "ltl_limit":
        default = default_ltl_limit(table)
    likely = np.where(np.isnan(table[column.field]), default, table[column.field])
    return {name: np.where(np.isnan(table[name]), likely, table[name]) for name in column.fields}


def _changed(values: Mapping[str, Array], edit: Edit) -> dict[str, Array]:
    """An edit of a fuzzy column changes its whole triple, and one of its low or high value only that."""
    named = schema.field_name(edit.column)
    changed = dict(values)
    for name in values if named == edit.value_column.field else [named]:
        if edit.factor is None:
            changed[name] = np.full(len(values[name]), float(edit.change))
        else:
            changed[name] = values[name] * edit.factor if edit.factor else np.where(np.isnan(values[name]), np.nan, 0)
    return changed


def _fitted(values: dict[str, Array], edit: Edit) -> tuple[dict[str, Array], list[Remark]]:
    """Keep scaled rates within 100% and scaled times and counts whole, and say where that was needed."""
    kind = edit.value_column.kind
    if kind is Kind.RATE:
        fitted = {name: np.minimum(given, 1.0) for name, given in values.items()}
        remark = "takes {} past 100%, and stops there."
    elif edit.value_column.is_life:
        fitted = {
            name: np.where(given > 0, np.maximum(np.floor(given.round(9)), 1), given) for name, given in values.items()
        }
        remark = "leaves {} between whole periods, and rounds down, but not below 1."
    elif kind is Kind.COUNT:
        fitted = {name: np.floor(given.round(9)) for name, given in values.items()}
        remark = "leaves {} between whole numbers, and rounds down."
    elif kind is Kind.PERIODS:
        fitted = {name: np.ceil(given.round(9)) for name, given in values.items()}
        remark = "leaves {} between whole periods, and rounds up."
    else:
        return values, []
    moved = np.any([~np.isclose(fitted[name], values[name], equal_nan=True) for name in values], axis=0)
    return fitted, [("warning", remark.format(_some(moved)))] if moved.any() else []


def _why_idle(before: Mapping[str, Array], edit: Edit) -> str:
    values = before[schema.field_name(edit.column)]
    if edit.factor is None or edit.factor == 1 or (np.isfinite(values) & (values > 0)).any():
        return "the values end as they were"
    state = "has no limit" if np.isinf(values).all() else "is empty, 0 or without limit"
    return f"{edit.column} {state} there. To give it a value, set a number instead"


def _left_out(values: Array) -> Iterator[Remark]:
    if (unlimited := np.isinf(values)).any():
        yield "warning", f"leaves {_some(unlimited)} with no limit, as before. To limit those, set a number."


def _some(rows: Array) -> str:
    if len(rows) == 1:
        return "its value"
    return f"all {len(rows):,} values" if rows.all() else f"{rows.sum():,} of its {len(rows):,} values"
