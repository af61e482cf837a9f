"""Gather the sheets of a case into the tables of the schema.

In a workbook of format 1, a few bad rows of a newer sheet or column cost only themselves. From format 2 on they are
errors.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import compress

from engine.case import schema
from engine.case.schema import Key, Kind, Sheet
from engine.case.spelling import quoted
from engine.problems import Place
from engine.reading.attempt import Attempt, Scope, Trial
from engine.reading.cells import Refusal, Tab, as_text
from engine.reading.layout.field_cells import FieldCells, TableCells, cells_by_field, report_new_names
from engine.reading.layout.headers import labelled_keys
from engine.reading.layout.rows import learn_names
from engine.reading.layout.table import Layout, NameIndex, fill_merges, find_layout
from engine.reading.values.figures import Evidence
from engine.reading.values.numbers import NumberReader
from engine.reading.values.sheet_rows import SheetRows, read_rows, stand_in
from engine.reading.values.unit_checks import UnitChecks
from engine.reading.vocabulary import SheetRole
from engine.wording import some

_MAKES_ROWS = ("price", "truck_cost", "ltl_rate", "delivery_cost", "weight", "spoilage_rate")
"""Value sheets that may stand in for their whole table."""
_TOLD_IN_FULL = 10


@dataclass(frozen=True, eq=False)
class _Found:
    role: SheetRole
    layout: Layout
    table_cells: TableCells


@dataclass
class Assembly:
    """Reads sheets in two passes, since a grid's headers and a file's decimal mark show only in other sheets."""

    attempt: Attempt
    roles: Mapping[Tab, SheetRole] = field(default_factory=dict)
    layouts: dict[Tab, Layout] = field(default_factory=dict)
    evidence: Evidence = field(default_factory=Evidence)
    _name_index: NameIndex = field(default_factory=NameIndex)
    _found: list[_Found] = field(default_factory=list)
    _unread: list[SheetRole] = field(default_factory=list)

    def lay_out(self, roles: Mapping[Tab, SheetRole]) -> None:
        """The first pass: find each table, its columns and its rows."""
        self.roles = roles
        options: dict[Tab, list[Layout]] = {}
        for tab, role in roles.items():
            with self._reading(tab, role):
                if not tab.rows and role.field is None and _is_only_source(tab, roles):
                    raise Refusal(
                        f"This sheet is empty. Fill it in, under headers such as {role.tables[0].example_headers}."
                    )
                anchors = fill_merges(tab)
                options[tab] = [find_layout(tab, anchors, sheet, role.field) for sheet in role.tables if tab.rows]
                for layout in options[tab]:
                    learn_names(layout, self._name_index, self.attempt.is_old)
        for tab in sorted((tab for tab in options if options[tab]), key=lambda tab: roles[tab].field is not None):
            with self._reading(tab, roles[tab]):
                layout = self.layouts[tab] = self._choose(options[tab], roles[tab])
                table_cells = cells_by_field(layout, roles[tab].field is not None, self._name_index, self.attempt)
                table_cells = without_bad_rows(layout, roles[tab].name, table_cells, self.attempt)
                for key in (key for key in layout.keys if key.is_chosen or key.is_assumed):
                    self._name_index.add(key.names or "", layout.values(key.column), tab)
                self._found.append(_Found(roles[tab], layout, table_cells))
                for name, cells in table_cells.items():
                    is_number = name in layout.sheet.value_fields and layout.sheet.column(name).kind is not Kind.TEXT
                    self.evidence.add(tab, cells.values if is_number or name == "change" else ())
        for found in self._found:
            report_new_names(found.layout, self._name_index, self.attempt.log)

    def rows_by_table(self, units: UnitChecks) -> dict[str, list[SheetRows]]:
        """The second pass: read the cells. A table that no sheet mentions is left out."""
        tables = {}
        for name, sheet in schema.SHEETS.items():
            found = [one for one in self._found if one.layout.sheet is sheet]
            found.sort(key=lambda one: (one.role.field is not None, one.role.rank))
            unread = [role for role in self._unread if sheet in role.tables]
            leaders = self._leaders(sheet, found)
            if leaders or (found and sheet.optional) or any(role.field is None for role in unread):
                tables[name] = [
                    read_rows(one.layout, one.table_cells, one not in leaders, self._reader(one, units))
                    for one in found
                    if one.table_cells and (one in leaders or self._has_values(one))
                ]
                tables[name] += self._stand_ins(sheet, found, unread)
        return tables

    @contextmanager
    def _reading(self, tab: Tab, role: SheetRole) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            self.attempt.log.add("error", str(refusal), tab.place())
            self._unread.append(role)

    def _reader(self, found: _Found, units: UnitChecks) -> NumberReader:
        return NumberReader(self.evidence.convention(found.layout.tab), units, self.attempt, found.table_cells)

    def _choose(self, options: list[Layout], role: SheetRole) -> Layout:
        """A value such as Holding cost belongs to the table whose keys the sheet names."""
        if len(options) == 1:
            return options[0]
        named = {layout: self._keys_named(layout) for layout in options}
        most = max(map(len, named.values()))
        fitting = [layout for layout, keys in named.items() if len(keys) == most and layout.sheet.keys[0] in keys]
        if len(fitting) != 1:
            raise Refusal(
                f"{role.name} could belong to {' or '.join(one.sheet.name for one in options)}. Give this sheet one "
                f"column headed {' or '.join(one.sheet.keys[0].name for one in options)}."
            )
        return fitting[0]

    def _keys_named(self, layout: Layout) -> list[Key]:
        texts = [text for heading in layout.headings for text in (heading.text, heading.above)]
        texts += [as_text(layout.tab.rows[row][min(layout.tab.rows[row])]) for row in layout.body[:5]]
        return [
            key
            for key in layout.sheet.keys
            if any(self._name_index.has(key.field, text) or key in labelled_keys(layout, text) for text in texts)
        ]

    def _leaders(self, sheet: Sheet, found: list[_Found]) -> list[_Found]:
        """The sheets whose rows say what exists. The others only add values to those rows."""
        whole = [one for one in found if one.role.field is None]
        filled = [one for one in whole if one.layout.body]
        if sheet in (schema.CENTRES, schema.OUTLETS):
            return whole + [one for one in found if one.role.field in [column.field for column in sheet.columns]]
        if filled:
            return [one for one in whole if one.role.rank == filled[0].role.rank or sheet not in schema.NETWORK_SHEETS]
        return whole + [one for one in found if one.role.field in _MAKES_ROWS]

    def _has_values(self, found: _Found) -> bool:
        if found.table_cells.keys() & set(found.layout.sheet.value_fields):
            return True
        message = f"This sheet has no values for {found.layout.sheet.name}, so it is not used."
        self.attempt.log.add("warning", message, found.layout.tab.place())
        return False

    def _stand_ins(self, sheet: Sheet, found: list[_Found], unread: list[SheetRole]) -> list[SheetRows]:
        """Report a required column that no sheet supplies, once."""
        fields = [role.field for role in unread if role.field]
        filled = [one.layout for one in found if one.layout.body]
        for column in sheet.columns:
            is_given = column.field in fields or any(column.field in one.table_cells for one in found)
            if column.required and filled and not is_given:
                message = f"There is no {column.name} column. Add it, or correct its header."
                self.attempt.log.add("error", message, filled[0].tab.place())
                fields.append(column.field)
        return [stand_in(name) for name in fields if sheet is not schema.SCENARIOS]


def _is_only_source(tab: Tab, roles: Mapping[Tab, SheetRole]) -> bool:
    """Whether the case needs this sheet's table, and no filled sheet has anything for it."""
    needed = {sheet for sheet in roles[tab].tables if not sheet.optional}
    return bool(needed) and not any(other.rows and needed.intersection(role.tables) for other, role in roles.items())


def without_bad_rows(layout: Layout, name: str, table_cells: TableCells, attempt: Attempt) -> TableCells:
    """Leave out the rows at fault in a sheet that is on trial, and empty the cells at fault in such a column.

    Where most are at fault they all stay, so that their errors come again and end the trial.
    """
    for trial in [trial for trial in attempt.trials if trial in attempt.faults]:
        if trial.scope is Scope.SHEET and trial.place == layout.tab.place():
            table_cells = _usable(trial, name, table_cells, attempt)
        for own, cells in table_cells.items() if trial.scope is Scope.COLUMN else ():
            if [trial.place] == [layout.place_of(heading) for heading in cells.headings]:
                table_cells = {**table_cells, **_usable(trial, layout.sheet.headers[own], {own: cells}, attempt)}
    return table_cells


def _usable(trial: Trial, name: str, table_cells: TableCells, attempt: Attempt) -> TableCells:
    """A row here is one of the table, which in a grid is a cell."""
    faults, fields = attempt.faults[trial], table_cells.values()
    spots = [(place, at) for cells in fields for at in range(len(cells.values)) if (place := cells.place(at)) in faults]
    rows, bad = dict(spots), {at for _, at in spots}
    filled = {at for cells in fields for at, value in enumerate(cells.values) if value is not None}
    if 2 * len(bad) > len(filled):
        return table_cells
    if attempt.version > 1 and bad:
        attempt.trials.remove(trial)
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
    return {own: _less(cells, bad, trial.scope) for own, cells in table_cells.items()}


def _less(cells: FieldCells, bad: set[int], scope: Scope) -> FieldCells:
    if scope is not Scope.SHEET:
        return replace(cells, values=[None if at in bad else value for at, value in enumerate(cells.values)])
    is_kept = [at not in bad for at in range(len(cells.values))]
    rows, columns = list(compress(cells.rows, is_kept)), list(compress(cells.columns, is_kept))
    return replace(cells, values=list(compress(cells.values, is_kept)), rows=rows, columns=columns)
