"""The result sheets' common form."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd
from openpyxl.chart import ScatterChart
from openpyxl.styles import Alignment
from openpyxl.worksheet.worksheet import Worksheet

from engine.case.case import Case
from engine.case.schema import RESULT_PREFIX
from engine.reporting.workbook import ACCENT, Block, Book, number_format, set_widths
from engine.views.listings import Listing

_MARGIN = "_0"
"""A digit's width after each number, to keep it off the text in the next column."""
_WEEKDAY = len("Mon ")


def formats(listing: Listing) -> dict[str, str]:
    return {
        header: number_format(places) + ("%" if header in listing.shares else "") + _MARGIN
        for header, places in listing.decimals.items()
    }


def prepare(sheet: Worksheet) -> None:
    """Mark a sheet as a result, and number its printed pages."""
    sheet.sheet_properties.tabColor = ACCENT
    sheet.page_setup.paperSize = 9  # A4
    sheet.page_margins.left = sheet.page_margins.right = sheet.page_margins.top = 0.5
    sheet.page_margins.bottom, sheet.page_margins.footer = 0.7, 0.3
    if footer := sheet.oddFooter:
        footer.left.text, footer.right.text = "&A", "Page &P of &N"


@dataclass
class Report:
    """The result sheets written so far, by name, each with its table and its title, and the frontier's chart."""

    book: Book
    case: Case
    blocks: dict[str, Block] = field(default_factory=dict)
    titles: dict[str, str] = field(default_factory=dict)
    trade_off: ScatterChart | None = None

    def add(self, name: str, title: str, listing: Listing, notes: Sequence[str] = ()) -> Block:
        """A sheet with one table, under a title and notes that are no wider than it."""
        frame = listing.named(self.case.calendar)
        widths = _widths(listing, frame)
        room = max(round(1.1 * sum(widths)), 80)
        lines = [line for note in notes for line in textwrap.wrap(note, room)]
        block = self.book.table(RESULT_PREFIX + name, frame, formats(listing), title, lines, listing.periods)
        sheet = block.sheet
        prepare(sheet)
        set_widths(sheet, widths)
        if sum(widths) < 110:
            sheet.page_setup.orientation = "portrait"
        for header in block.headers:
            side = "right" if header in formats(listing) else "left"
            # Filter buttons sit at the foot of a cell, so a header at its top is not hidden.
            sheet.cell(block.top, block.column(header)).alignment = Alignment(
                side, "top", wrap_text=True, indent=1 if side == "right" else 0
            )
        sheet.row_dimensions[block.top].height = 46
        self.blocks[name], self.titles[sheet.title] = block, title
        return block


def _widths(listing: Listing, frame: pd.DataFrame) -> list[float]:
    """Wide enough for the contents, and for the header on two lines."""
    widths = []
    for header, values in frame.items():
        if header in listing.shares:
            content = 8
        elif header in listing.decimals:
            largest = values[values.abs() < float("inf")].abs().max()
            content = max(len(f"{-largest:,.{listing.decimals[str(header)]}f}"), 8)
        else:
            content = max((len(str(value)) for value in values.unique()), default=0)
            content += _WEEKDAY if header in listing.periods and content >= len("2027-01-11") else 0
        two_lines = next(
            width for width in range(8, 999) if len(textwrap.wrap(str(header), width, break_long_words=False)) <= 2
        )
        longest_word = max(map(len, str(header).split()))
        widths.append(min(max(content, two_lines, longest_word) + 4, 100.0))
    return widths
