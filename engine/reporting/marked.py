"""The user's own workbook, with the bad cells marked and a list of the problems."""

import io
import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import pandas as pd
from openpyxl import Workbook, load_workbook
from openpyxl.cell import MergedCell
from openpyxl.comments import Comment
from openpyxl.styles import PatternFill
from openpyxl.utils import quote_sheetname
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.worksheet import Worksheet

from engine.case.problem_log import ProblemGroup, ProblemLog, places_of
from engine.case.schema import PROBLEMS_SHEET
from engine.problems import CaseError, Problem
from engine.reading.attempt import Choices
from engine.reading.cells import Allowance, Measured, Percent, Tab, as_text
from engine.reading.formats.archive import Archive, elements
from engine.reading.roles import assign_roles
from engine.reading.sources import File, Source, load_files, open_tabs
from engine.reading.vocabulary import role_of
from engine.reporting.workbook import LINK, NOTE, TITLE, WRAPPED, Book, fill, legal, put, put_table, set_widths

Pages = Mapping[tuple[str | None, str | None], Worksheet]
"""The sheet of the marked workbook that stands for each file and sheet of the upload."""

_AUTHOR = "Freshplan"
_TITLE = "Problems in this case"
_MARKS = {"error": fill("FFC7CE"), "warning": fill("FFEB9C")}
_MOST_MERGED_CELLS = 100_000
_SAFE_LINKS = {
    *("officeDocument", "worksheet", "styles", "theme", "sharedStrings", "hyperlink", "comments", "vmlDrawing"),
    *("table", "drawing", "chart", "image", "core-properties", "extended-properties", "custom-properties"),
    *("calcChain", "printerSettings", "thumbnail", "customXml", "customXmlProps", "chartStyle", "chartColorStyle"),
    *("person", "threadedComment", "classificationlabels"),
}
"""Kinds of part that openpyxl either writes back whole, or drops with nothing left pointing at them."""


def marked_workbook(source: Source, problems: Sequence[Problem]) -> bytes:
    """An xlsx file that can be corrected and uploaded as it is.

    One xlsx upload keeps its formulas and formatting. Of anything else, and of a workbook with links, queries or
    other parts that would not survive, the values are copied to the same cells.
    """
    files: list[File] = []
    tabs: list[Tab] = []
    with suppress(CaseError):
        files = load_files(source, ProblemLog())
        tabs = open_tabs(files, lambda *_: True, ProblemLog())
    tabs = [tab for tab in tabs if tab.rows.get(1) != {1: _TITLE}]
    if original := _original(files, tabs):
        with suppress(Exception):  # openpyxl cannot write back all that it can read.
            return _finished(Book(original), {(tab.file, tab.name): original[tab.name] for tab in tabs}, problems)
    book = Book()
    return _finished(book, _copies(book, tabs), problems)


def _finished(book: Book, pages: Pages, problems: Sequence[Problem]) -> bytes:
    _mark(pages, problems)
    _add_list(book, pages, problems)
    return book.to_bytes()


def _has_few_merges(tab: Tab) -> bool:
    return sum((bottom - top + 1) * (right - left + 1) for top, left, bottom, right in tab.merges) < _MOST_MERGED_CELLS


def _original(files: Sequence[File], tabs: Sequence[Tab]) -> Workbook | None:
    """The upload itself, less the marks of an earlier check, if openpyxl can load it."""
    if len(files) != 1 or not tabs or not all(map(_has_few_merges, tabs)):
        return None
    try:
        if not _link_kinds(files[0][1]) <= _SAFE_LINKS:
            return None
        with warnings.catch_warnings(action="ignore"):
            workbook = load_workbook(io.BytesIO(files[0][1]))
    except Exception:
        return None
    workbook.template = False
    for page in workbook.worksheets:
        page.sheet_view.tabSelected = False
        page.page_setup.id = None  # The printer's settings are not written back.
    if PROBLEMS_SHEET in workbook and workbook[PROBLEMS_SHEET]["A1"].value == _TITLE:
        _unmark(workbook)
    return workbook


def _link_kinds(content: bytes) -> set[str]:
    archive = Archive(content, Allowance())
    lists = (archive.read(part) for part in archive.parts if part.endswith(".rels"))
    return {link["Type"].rpartition("/")[2] for xml in lists for _, link in elements(xml, "Relationship")}


def _unmark(workbook: Workbook) -> None:
    del workbook[PROBLEMS_SHEET]
    colours = {mark["fill"].fgColor.rgb[-6:] for mark in _MARKS.values()}
    for page in workbook.worksheets:
        cells: Any = page._cells  # iter_rows would pad out to the farthest cell
        for cell in cells.values():
            if cell.has_style and str(getattr(cell.fill, "fgColor", None) and cell.fill.fgColor.rgb)[-6:] in colours:
                is_ours = cell.comment is None or cell.comment.author == _AUTHOR
                cell.fill, cell.comment = PatternFill(), None if is_ours else cell.comment


def _copies(book: Book, tabs: Sequence[Tab]) -> Pages:
    roles, _ = assign_roles(tabs, ProblemLog(), Choices())
    pages: dict[tuple[str | None, str | None], Worksheet] = {}
    for tab in tabs:
        is_named_by_file = tab in roles and not role_of(tab.name)
        page = pages[tab.file, tab.name] = book.sheet(roles[tab].name if is_named_by_file else tab.name)
        for row, cells in tab.rows.items():
            for column, value in cells.items():
                if isinstance(value, Percent):
                    put(page, row, column, value.share, format="0.0#%")
                elif isinstance(value, Measured):
                    put(page, row, column, float(value), format=f'General" {legal(value.unit)}"')
                else:
                    put(page, row, column, value if isinstance(value, float) else as_text(value))
        for top, left, bottom, right in tab.merges if _has_few_merges(tab) else ():
            page.merge_cells(start_row=top, start_column=left, end_row=bottom, end_column=right)
        set_widths(page, [18] * min(page.max_column, 50))
    return pages


def _mark(pages: Pages, problems: Sequence[Problem]) -> None:
    found = defaultdict(list)
    for problem in problems:
        for place in places_of(problem):
            if place.cell and problem.severity in _MARKS and (place.file, place.sheet) in pages:
                found[place].append(problem)
    for place, here in found.items():
        cell = pages[place.file, place.sheet][place.cell or ""]
        if isinstance(cell, MergedCell):
            continue
        cell.fill = _MARKS["error" if any(problem.severity == "error" for problem in here) else "warning"]["fill"]
        messages = [problem.message for problem in here if not isinstance(problem, ProblemGroup)]
        if messages and cell.comment is None:
            cell.comment = Comment(legal("\n".join(messages)), _AUTHOR, height=140, width=340)


def _add_list(book: Book, pages: Pages, problems: Sequence[Problem]) -> None:
    page = book.sheet(PROBLEMS_SHEET)
    book.workbook.move_sheet(page, 1 - len(book.workbook.sheetnames))
    book.workbook.active = 0
    put(page, 1, 1, _TITLE, TITLE)
    put(page, 2, 1, "Errors are red and warnings amber. Correct them, save, and upload this workbook again.", NOTE)
    headers = ["Severity", "File", "Sheet", "Cell", "What is wrong, and what to do"]
    rows = [
        (one.severity.capitalize(), one.place.file, one.place.sheet, one.place.cell, one.message) for one in problems
    ]
    block = put_table(page, pd.DataFrame(rows, columns=headers, dtype=str), 4)
    set_widths(page, (11, 24, 18, 9, 100))
    page.freeze_panes = f"A{block.top + 1}"
    for row, (problem, values) in enumerate(zip(problems, rows, strict=True), block.top + 1):
        cells = [put(page, row, column, value, WRAPPED) for column, value in enumerate(values, 1)]
        cells[0].fill = _MARKS.get(problem.severity, {"fill": PatternFill()})["fill"]
        if problem.place.cell and (target := pages.get((problem.place.file, problem.place.sheet))):
            link = Hyperlink(cells[3].coordinate, location=f"{quote_sheetname(target.title)}!{problem.place.cell}")
            cells[3].hyperlink, cells[3].font = link, LINK["font"]
