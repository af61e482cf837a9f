"""A case's tables as the text that the editor shows, and edits to that text: carried to another case, or read.

Streamlit's own number cells take a pasted 1,35 for 135 and drop 95%. So every cell is text, and the reader reads it.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import cache

import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.glossary import open_headers
from engine.case.rebuilding import rebuilt
from engine.case.schema import ALL, Kind, Sheet
from engine.case.settings import SETTINGS
from engine.reading import read_tables
from engine.reading.values.figures import figures
from engine.reading.values.numbers import NO_LIMIT_WORDS
from engine.reporting.case_workbook import input_frames

Edits = Mapping[str, pd.DataFrame]
"""Whole tables of text, by the name of their sheet."""
Row = tuple[str, ...]
KEPT_AS = "drafts"
"""The name under which the edits that wait to be checked are saved with a case."""


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else NO_LIMIT_WORDS[0] if value == math.inf else f"{value:.12g}"
    return "" if value is None else str(value)


def as_text(sheet: Sheet, frame: pd.DataFrame) -> pd.DataFrame:
    """Under all of today's headers, since edits that were saved may have older ones, and numbers."""
    headers = open_headers(sheet)
    frame = frame.rename(columns={sheet.headers[field]: header for field, header in headers.items()})
    columns = {}
    for header, cells in frame.reindex(columns=list(headers.values())).items():
        codes, values = pd.factorize(cells)
        columns[header] = pd.Index([*map(cell_text, values.tolist()), ""], dtype=object)[codes]
    return pd.DataFrame(columns, dtype=object)


def frames(case: Case) -> dict[str, pd.DataFrame]:
    """The one period of a case that names none is not listed, so that Demand is free to name its own."""
    found, periods = input_frames(case, any_site=True), schema.PERIODS.name
    if case.names["period"] == ("1",) and (case.tables[schema.DEMAND.name]["period"] == ALL).all():
        found[periods] = found[periods][:0]
    return found


def changed_tables(before: Case, after: Case) -> list[str]:
    if before.tables is after.tables:
        return []
    return [name for name in schema.SHEETS if not before.tables[name].equals(after.tables[name])]


def differences(before: Case, after: Case) -> list[str]:
    """The names of the tables and settings that differ."""
    old, new = asdict(before.settings), asdict(after.settings)
    return changed_tables(before, after) + [SETTINGS[field].name for field in old if old[field] != new[field]]


def frames_with(case: Case, edits: Edits) -> dict[str, pd.DataFrame]:
    """Every table as the reader takes it, with these edits."""
    found = frames(case)
    for name, edited in edits.items():
        numeric = [header for one in schema.SHEETS[name].columns if one.kind is not Kind.TEXT for header in one.headers]
        cells = edited.assign(**{header: _numbers(edited[header], found[name][header]) for header in numeric})
        found[name] = cells.where(edited != "", None)
    return found


def read(case: Case, edits: Edits) -> Case:
    """The case with these edits, checked as an upload is. Raises CaseError."""
    edited = read_tables(frames_with(case, edits), case.settings)
    return replace(edited, warnings=(*case.left_out, *edited.warnings))


def _numbers(cells: pd.Series, originals: pd.Series) -> pd.Series:
    """A figure that the case had keeps all its digits. What has a unit, or is in doubt, is left for the reader.

    Each column shows its own decimal mark, as one may have been pasted and another typed.
    """
    known: dict[str, object] = {cell_text(value): value for value in originals.dropna().unique().tolist()}
    ways = {text: figures(text, True) for text in cells.unique() if text and text not in known}
    typed = {text: found[0][0] for text, found in ways.items() if [len(way) for way in found] == [1]}
    marks = {figure.mark for figure in typed.values() if figure.mark}
    for text, figure in typed.items():
        if not (figure.unit or figure.is_percent or (figure.is_ambiguous and len(marks) != 1)):
            known[text] = figure.value(*marks if figure.is_ambiguous else ())
    return pd.Series([known.get(text, text) for text in cells], cells.index, dtype=object)


def carried(edits: Edits, before: Case, after: Case) -> Edits:
    """Edits of one case, made again on another. Those that the other already has are dropped."""
    if not (changed := edits.keys() & changed_tables(before, after) if edits else ()):
        return edits
    old, new, result = frames(before), frames(after), dict(edits)
    for name in changed:
        sheet = schema.SHEETS[name]
        target = as_text(sheet, new[name])
        rows = _merged(sheet, *map(_rows, (as_text(sheet, old[name]), edits[name], target)))
        result[name] = pd.DataFrame(rows, columns=target.columns, dtype=object)
        if result[name].equals(target):
            del result[name]
    return result


def made_again(before: Case, after: Case, other: Case) -> Case:
    """The other case, with the changes that made `after` of `before`. Raises CaseError if they do not fit it."""
    found = frames(after)
    changes = {name: as_text(schema.SHEETS[name], found[name]) for name in changed_tables(before, after)}
    if changes.keys() & changed_tables(before, other):
        other = read(other, carried(changes, before, other))
    elif changes:
        other = rebuilt(other, {name: after.tables[name] for name in changes})
    settings = dict(asdict(after.settings).items() - asdict(before.settings).items())
    return other.with_settings(**settings) if settings else other


def _rows(frame: pd.DataFrame) -> list[Row]:
    return list(frame.itertuples(index=False, name=None))


def _unmatched(rows: list[Row], others: list[Row]) -> tuple[list[int], dict[int, int]]:
    """The positions of the rows that the others lack, and where among the others each of the rest is."""
    places = defaultdict(list)
    for at, row in reversed(list(enumerate(others))):
        places[row].append(at)
    found = {at: places[row].pop() for at, row in enumerate(rows) if places[row]}
    return [at for at in range(len(rows)) if at not in found], found


def _merged(sheet: Sheet, before: list[Row], edited: list[Row], after: list[Row]) -> list[Row]:
    """A three-way merge, cell by cell, in which the edit wins. Rows are told apart by their keys.

    An edit follows its row into the rows that were spelt out from it. If the row has gone, it comes back.
    """
    fields = list(sheet.headers)
    named = set(fields) - {"change"} if sheet is schema.SCENARIOS else sheet.row_keys
    keys = [at for at, field in enumerate(fields) if field in named]
    needed = [fields.index(column.field) for column in sheet.value_columns if column.required]
    fresh, unchanged = _unmatched(after, before)[0], _unmatched(before, after)[1]

    def key(row: Row, blind: tuple[int, ...] = ()) -> Row:
        return tuple(ALL if at in blind else row[at] or ALL for at in keys)

    @cache
    def fresh_by_key(blind: tuple[int, ...]) -> dict[Row, list[int]]:
        groups = defaultdict(list)
        for at in fresh:
            groups[key(after[at], blind)].append(at)
        return groups

    typed: dict[Row, list[Row]] = defaultdict(list)
    for at in _unmatched(edited, before)[0]:
        typed[key(edited[at])].append(edited[at])
    result: dict[int, Row] = dict(enumerate(after))
    taken, added = set[int](), list[Row]()
    for at in _unmatched(before, edited)[0]:
        old = before[at]
        new = typed[key(old)].pop(0) if typed[key(old)] else None
        alike = [unchanged[at]] if at in unchanged else [one for one in fresh_by_key(())[key(old)] if one not in taken]
        covered = fresh_by_key(tuple(one for one in keys if old[one] == ALL))[key(old)]
        narrower = [one for one in covered if key(after[one]) != key(old)]
        copies = [one for one in narrower if all(after[one][cell] in ("", old[cell]) for cell in needed)]
        taken.update(alike[:1])
        for place in (one for one in (*alike[:1], *copies) if one in result):
            if new is None:
                del result[place]
            else:
                result[place] = _changed(result[place], old, new, place in alike, inherits=bool(alike))
        if new and not (alike or copies):
            added.append(new)
    for own, rows in typed.items():
        if rows and sheet.overlap is schema.Overlap.OVERRIDE:
            for place in fresh_by_key(())[own]:
                result.pop(place, None)
        added += rows
    return [*result.values(), *added]


def _changed(row: Row, old: Row, new: Row, is_own: bool, inherits: bool) -> Row:
    """A copy of the edited row follows it only where it still agrees. An empty cell that `inherits` needs no change."""
    return tuple(
        to if to != was and (is_own or (now == was and (now or not inherits))) else now
        for was, to, now in zip(old, new, row, strict=True)
    )
