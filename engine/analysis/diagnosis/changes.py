"""A suggested change as data, and the case that results from making it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from engine.case import schema
from engine.case.build import build_case
from engine.case.case import Case
from engine.case.settings import SETTINGS, SETTINGS_SHEET


@dataclass(frozen=True)
class Change:
    """New `values`, by field, for the row of `sheet` with the names in `where`. None empties a cell.

    `was` is the present value of the first field. It is None where the row does not exist yet: the values are then
    stand-ins, from the dearest row of that sheet.
    """

    sheet: str
    where: Mapping[str, str]
    values: Mapping[str, Any] = field(default_factory=dict)
    was: float | str | None = None

    @property
    def column(self) -> str:
        """The header of the first field, or nothing for a new row."""
        if self.was is None:
            return ""
        first = next(iter(self.values))
        return SETTINGS[first].name if self.sheet == SETTINGS_SHEET else schema.SHEETS[self.sheet].headers[first]

    @property
    def value(self) -> Any:
        """The new value of the first field."""
        return next(iter(self.values.values()), None)


def apply_changes(case: Case, changes: Iterable[Change]) -> Case:
    """The case with these changes. Each gets a row of its own, so a row that says `All` keeps its value elsewhere."""
    by_sheet = defaultdict(list)
    for change in changes:
        by_sheet[change.sheet].append(change)
    settings = case.settings
    for change in by_sheet.pop(SETTINGS_SHEET, []):
        settings = replace(settings, **change.values)
    tables = dict(case.tables)
    for name, edits in by_sheet.items():
        sheet = schema.SHEETS[name]
        if sheet is schema.DECISIONS:  # No row can lift a more general decision, so `All` has to be spelt out.
            tables[name] = _changed(sheet, case.expanded[name].frame(), edits).dropna(subset="decision")
        else:
            tables[name] = _changed(sheet, tables[name], edits)
    return build_case(tables, settings)


def _changed(sheet: schema.Sheet, table: pd.DataFrame, changes: list[Change]) -> pd.DataFrame:
    wanted: dict[tuple[str, ...], dict[str, Any]] = defaultdict(dict)
    for change in changes:
        wanted[tuple(change.where[key] for key in sheet.key_fields)] |= {**change.where, **change.values}
    rows: list[dict[Any, Any]] = table.to_dict("records")
    keys = [tuple(row[key] for key in sheet.key_fields) for row in rows]
    kept = [row | wanted.get(key, {}) for key, row in zip(keys, rows, strict=True)]
    present = set(keys)
    return pd.DataFrame(kept + [row for key, row in wanted.items() if key not in present], columns=list(sheet.fields))
