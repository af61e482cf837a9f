"""A sheet's values as they count: crisp, with defaults filled in, and without what paper rules ignore."""

from collections.abc import Iterator, Mapping

import numpy as np

from engine.case import schema
from engine.case.schema import Kind, Overlap, Sheet
from engine.case.settings import SETTINGS, SETTINGS_SHEET, Settings
from engine.case.table import Array, Table
from engine.problems import Place, Problem


def crisp(low: Array, likely: Array, high: Array) -> Array:
    """The paper's one value for a fuzzy triple: (low + 2 likely + high) / 4."""
    return (low + 2 * likely + high) / 4


def triple(table: Table, field: str, default: float) -> tuple[Array, Array, Array]:
    """Low, likely and high. A missing low or high is the likely value."""
    likely = np.where(np.isnan(table[field]), default, table[field])
    low, high = (table[f"{field}_{side}"] for side in ("low", "high"))
    return np.where(np.isnan(low), likely, low), likely, np.where(np.isnan(high), likely, high)


def filled(sheet: Sheet, table: Table, paper_rules: bool = False) -> Table:
    """An expanded sheet with a value in every cell. Where rows may share their keys, `row` tells them apart."""
    if sheet in (schema.PRODUCTS, schema.SUPPLIER_DETAILS):
        every = Table.grid(table.names, table.keys)
        table = every.assign(**{field: table.lookup(field, every) for field in sheet.value_fields})
    if sheet.overlap is not Overlap.OVERRIDE or sheet is schema.STANDING_ORDERS:
        table = table.assign(row=np.arange(len(table)))
    if paper_rules and not sheet.in_paper:
        table = table.take(np.zeros(len(table), dtype=bool))
    columns = dict(table.columns)
    for column in sheet.columns:
        if column.kind is Kind.TEXT:
            continue
        if paper_rules and not column.in_paper:
            columns[column.field] = np.full(len(table), column.default)
        elif column.fuzzy:
            columns[column.field] = crisp(*triple(table, column.field, column.default))
        else:
            columns[column.field] = np.where(np.isnan(table[column.field]), column.default, table[column.field])
    if "opening_stock" in columns:
        columns["opening_stock"] = np.where(table["period"] == 0, columns["opening_stock"], 0.0)
    return Table(table.names, table.keys, columns)


def used_fields(sheet: Sheet, table: Table) -> Iterator[str]:
    """The columns of numbers that differ from their default somewhere in a filled sheet."""
    for column in sheet.columns:
        unset = np.full(len(table), column.default)
        if column.kind is not Kind.TEXT and not np.array_equal(table[column.field], unset, equal_nan=True):
            yield column.field


def paper_warnings(expanded: Mapping[str, Table], settings: Settings) -> Iterator[Problem]:
    """Name each option that is in use, and that the paper's model does not have."""
    unset = Settings()
    ignored = [
        (SETTINGS_SHEET, SETTINGS[name].name)
        for name in ("max_suppliers", "acceptance_losses", "uncertain_demand")
        if getattr(settings, name) != getattr(unset, name)
    ]
    for sheet in (*schema.NUMBER_SHEETS, schema.CLOSED):
        if sheet.in_paper:
            used = map(sheet.column, used_fields(sheet, filled(sheet, expanded[sheet.name])))
            ignored += [(sheet.name, column.name) for column in used if not column.in_paper]
        elif len(expanded[sheet.name]):
            ignored.append((sheet.name, sheet.name))
    for sheet_name, name in ignored:
        message = f"{name} is ignored under paper rules. Use standard rules to apply it."
        yield Problem("warning", message, Place(sheet=sheet_name))
