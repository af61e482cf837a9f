"""How files were understood, in a form that shows a misreading at a glance."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from engine.case import schema
from engine.reading.assembly import Assembly
from engine.reading.cells import Tab, as_text
from engine.reading.layout.table import Heading, Layout
from engine.reading.roles import is_aside

_EXAMPLES = 3
_MOST_COLUMNS = 1000


@dataclass(frozen=True)
class ColumnReading:
    """One column of a sheet. `meaning` is None if it is not used.

    A column of a grid has no `field`, and `across` names the key whose names head such columns.
    """

    number: int
    header: str
    field: str | None
    meaning: str | None
    across: str | None
    is_assumed: bool
    examples: tuple[str, ...]


@dataclass(frozen=True)
class SheetReading:
    """One sheet of a file. `meaning` is a table or one of its values, and None if the sheet is not used."""

    file: str | None
    name: str
    meaning: str | None
    table: str | None = None
    rows: int = 0
    columns: tuple[ColumnReading, ...] = ()

    @property
    def is_unknown(self) -> bool:
        """Whether it is left out, and is not plainly prose or a history."""
        return self.meaning is None and not is_aside(self.name)


def sheet_readings(tabs: Sequence[Tab], assembly: Assembly) -> tuple[SheetReading, ...]:
    """Every sheet that has something in it, but for those that Freshplan writes beside the inputs."""
    readings = []
    for tab in (tab for tab in tabs if tab.rows and (tab in assembly.roles or not schema.is_output_sheet(tab.name))):
        meaning = assembly.roles[tab].name if tab in assembly.roles else None
        if layout := assembly.layouts.get(tab):
            columns = tuple(_column(layout, heading) for heading in layout.headings[:_MOST_COLUMNS])
            readings.append(SheetReading(tab.file, tab.name, meaning, layout.sheet.name, len(layout.body), columns))
        else:
            readings.append(SheetReading(tab.file, tab.name, meaning))
    return tuple(readings)


def _column(layout: Layout, heading: Heading) -> ColumnReading:
    field = layout.main if heading.across else heading.field or heading.joins
    cells = (layout.tab.rows[row].get(heading.column) for row in layout.body[:200])
    examples = dict.fromkeys(as_text(value) for value in cells if value is not None)
    return ColumnReading(
        heading.column,
        heading.text,
        heading.field,
        layout.sheet.headers[field] if field else None,
        heading.across.name if heading.across else None,
        heading.is_assumed,
        tuple(islice(examples, _EXAMPLES)),
    )
