"""In a workbook of format 1, a few bad rows of a newer sheet or column cost only themselves."""

from dataclasses import replace

from engine.case.spelling import quoted
from engine.problems import Place
from engine.reading.attempt import Attempt, Scope, Trial
from engine.reading.cells import as_text
from engine.reading.layout.field_cells import FieldCells, TableCells
from engine.reading.layout.table import Layout
from engine.wording import some

_TOLD_IN_FULL = 10


def without_bad_rows(layout: Layout, name: str, table_cells: TableCells, attempt: Attempt) -> TableCells:
    """Leave out the rows at fault in a sheet that is on trial, and empty the cells at fault in such a column.

    Where most are at fault they all stay, so that their errors come again and end the trial.
    """
    for trial in (trial for trial in attempt.trials if trial in attempt.faults):
        if trial.scope is Scope.SHEET and trial.place == layout.tab.place():
            table_cells = _usable(trial, name, table_cells, attempt)
        for field, cells in table_cells.items() if trial.scope is Scope.COLUMN else ():
            if [trial.place] == [layout.place_of(heading) for heading in cells.headings]:
                table_cells = {**table_cells, **_usable(trial, layout.sheet.headers[field], {field: cells}, attempt)}
    return table_cells


def _usable(trial: Trial, name: str, table_cells: TableCells, attempt: Attempt) -> TableCells:
    """A row here is one of the table, which in a grid is a cell."""
    faults, fields = attempt.faults[trial], table_cells.values()
    spots = [(place, at) for cells in fields for at in range(len(cells.values)) if (place := cells.place(at)) in faults]
    rows, bad = dict(spots), {at for _, at in spots}
    filled = {at for cells in fields for at, value in enumerate(cells.values) if value is not None}
    if 2 * len(bad) > len(filled):
        return table_cells

    def warn(subject: str, place: Place, cause: str) -> None:
        message = f"{subject} is left out, since it cannot be used as {name}. {cause}"
        attempt.log.add("warning", message, place, code="left_out")

    noun, places = "row" if trial.scope is Scope.SHEET else "cell", [place for place in faults if place in rows]
    for place in places[:_TOLD_IN_FULL]:
        texts = (as_text(value) for cells in fields if (value := cells.values[rows[place]]) is not None)
        warn(f"The {noun} {quoted(', '.join(texts))}", place, faults[place].message)
    if more := places[_TOLD_IN_FULL:]:
        warn(f"Each further {noun} with a fault", more[0], f"See {some(place.cell or '' for place in more)}.")
    leave = _dropped if trial.scope is Scope.SHEET else _emptied
    return {field: leave(cells, bad) for field, cells in table_cells.items()}


def _dropped(cells: FieldCells, bad: set[int]) -> FieldCells:
    kept = [at for at in range(len(cells.values)) if at not in bad]
    values, rows, columns = cells.values, cells.rows, cells.columns
    return replace(
        cells, values=[values[at] for at in kept], rows=[rows[at] for at in kept], columns=[columns[at] for at in kept]
    )


def _emptied(cells: FieldCells, bad: set[int]) -> FieldCells:
    return replace(cells, values=[None if at in bad else value for at, value in enumerate(cells.values)])
