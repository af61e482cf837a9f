"""Change a case: pick its rows, spell them out, and build it again from new sheets, checked as a workbook is."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.build import Rows, build_case
from engine.case.calendar.reading import read_labels
from engine.case.case import Case
from engine.case.network.sites import CENTRE, OUTLET
from engine.case.sites import GROUPS
from engine.case.table import MISSING, Array, Table
from engine.case.trade_tables import typed_rows


def rebuilt(case: Case, sheets: Mapping[str, Rows], *, rechecking: str | None = None) -> Case:
    """The case with these sheets in place of its own. Raises CaseError for a value that no workbook may hold.

    It keeps the case's warnings, since only the reader could know of a column that was not used. Those about the
    sheet named by `rechecking` give way to what its new rows call for.
    """
    changed = build_case({**case.tables, **sheets}, case.settings)
    if rechecking is None:
        return replace(changed, warnings=case.warnings)
    kept = [problem for problem in case.warnings if problem.place.sheet != rechecking]
    fresh = [problem for problem in changed.warnings if problem.place.sheet == rechecking]
    return replace(changed, warnings=(*kept, *fresh))


def with_gaps_filled(case: Case) -> Case:
    """The case with every period of `case.calendar.gaps` added. Rows for `All` periods cover those too."""
    filled = build_case(case.tables, replace(case.settings, fill_gaps="yes"))
    return replace(filled, warnings=tuple(problem for problem in case.warnings if problem.code != "fillable_gap"))


def spelt_out(case: Case, sheet: schema.Sheet, table: Table) -> pd.DataFrame:
    """`table` is the case's expanded sheet, perhaps with other values.

    A contract for `All` passes over a supplier who has no offer. With the name spelt out, its minimums would be errors.
    Rows that lie outside the plan follow as they were typed.
    """
    if sheet is schema.CONTRACTS:
        holds = np.isin(np.arange(len(table)), case.network.contracts["row"])
        minimums = ("minimum_quantity", "minimum_share")
        table = table.assign(**{field: np.where(holds, table[field], np.nan) for field in minimums})
    rows, outside = typed_rows(sheet, table), case.tables[sheet.name][is_outside(case, sheet)]
    return pd.concat([rows, outside], ignore_index=True) if len(outside) else rows


def is_outside(case: Case, sheet: schema.Sheet) -> Array:
    """Which of a sheet's typed rows cover no period of the plan."""
    rows, calendar = case.tables[sheet.name], case.calendar
    if schema.PERIOD not in sheet.keys:
        return np.zeros(len(rows), dtype=bool)
    senses = read_labels(sorted(set(rows["period"]) - set(calendar.labels))).senses

    @cache
    def covers(period: str, first: str, last: str) -> bool:
        valid = calendar.between(first, last)
        is_general = period in (schema.ALL, schema.TOGETHER)
        return bool(valid) if is_general else any(at in valid for at in calendar.positions(period, senses))

    cells = rows.reindex(columns=["period", schema.VALID_FROM.field, schema.VALID_TO.field]).astype(object).fillna("")
    return np.array([not covers(*row) for row in cells.to_numpy()], dtype=bool)


def matching(case: Case, table: Table, where: Mapping[str, str]) -> Array:
    """Which rows have these names. A site is a centre or an outlet, and a weekday stands for each such day.

    On Recipes a product may be what is sold.
    """

    def has(key: str, name: str) -> Array:
        if key not in table.columns or key not in table.names:
            return np.zeros(len(table), dtype=bool)
        return np.isin(table[key], [at for at, own in enumerate(table.names[key]) if own == name])

    rows = np.ones(len(table), dtype=bool)
    for key, name in where.items():
        if name in GROUPS and key in table.columns and name not in table.names[key]:
            rows &= np.isin(np.array(table.names[key])[table[key]], case.names[GROUPS[name]])
        elif key == schema.SITE.field and name in GROUPS:
            rows &= table[GROUPS[name]] != MISSING
        elif key == schema.SITE.field:
            rows &= np.any([has(site, name) for site in (key, CENTRE, OUTLET)], axis=0)
        elif key == schema.SITE_TYPE.field:
            rows &= table[schema.field_name(name)] != MISSING if schema.field_name(name) in table.columns else False
        elif key == schema.FROM_QUANTITY.field:
            rows &= table[key] == float(name)
        elif key == schema.PRODUCT.field:
            rows &= has(key, name) | has(schema.SOLD_AS.field, name)
        elif key == schema.PERIOD.field and name not in case.names[key]:
            rows &= np.isin(table[key], case.calendar.positions(name, read_labels([name]).senses))
        else:
            rows &= has(key, name)
    return rows
