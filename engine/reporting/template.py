"""An empty case to fill in, which explains each column and checks what is typed into it."""

from collections.abc import Iterable, Mapping

import pandas as pd
from openpyxl.comments import Comment
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.worksheet import Worksheet

from engine.case import schema
from engine.case.glossary import FURTHER_SHEETS, Entry, entries, open_headers, purpose
from engine.case.schema import Column, Kind, Sheet
from engine.case.settings import SETTINGS, Setting, Settings
from engine.reporting.case_workbook import DATED_HEADERS, add_input, add_settings
from engine.reporting.workbook import (
    ACCENT,
    BOLD,
    HEADER,
    HEADING,
    LINK,
    NOTE,
    TITLE,
    WRAPPED,
    Book,
    fill,
    put,
    put_table,
    set_widths,
)

_LAST_ROW = 5000
_TEXT = "@"
_OPTIONAL_HEADER = HEADER | BOLD | fill("DCE8EC")
_NEEDED = [sheet for sheet in schema.SHEETS.values() if not sheet.optional]
_HOMES = {
    schema.PRODUCT: schema.PRODUCTS,
    schema.SUPPLIER: schema.OFFERS,
    schema.OUTLET: schema.DEMAND,
    schema.PERIOD: schema.PERIODS,
}
_RULES = (
    "Fill in one row under another. The dark columns are needed, and the pale ones are optional.",
    "Type All in a name column for every name. A more specific row overrides a general one.",
    "Fill in a name column on every row, or on none if it is pale. With one shop, leave Outlet and Deliver to empty.",
    "An empty value takes the more general row's value, or else the default below.",
    "A period is a date, a week, a month or a number. Where periods are days, Mon stands for every Monday.",
    "A Period cell may hold a list or a range: Mon, Wed, Fri, or Mon-Sat, or 25 Dec to 28 Dec.",
    "A duration counts periods, unless you give it a unit: 3 days, 48 h, 2 working days.",
    "An offer's Capacity applies separately at each site. For a supplier's total, see Contracts.",
    "For an uncertain figure, fill in its low and high columns, or type all three in one cell: (80, 100, 120).",
    "Give each product's quantities in its one Unit, and use one unit of weight and one of volume. None is converted.",
)
_ON_A_NEEDED_SHEET = (
    (schema.PRODUCTS, "Do goods keep only so long? Fill in Shelf life."),
    (schema.OFFERS, "Are there lead times, minimum orders, pack sizes or prices per box? Each has a column."),
    (schema.OFFERS, "Does a supplier come only on some days, or a price end? Fill in Period, or Valid to."),
)
_UNHIDE = "Each of these has a sheet ready, out of sight. To show one, right-click any tab and choose Unhide."


def template(rows: Mapping[str, pd.DataFrame] | None = None, start: Settings | None = None) -> bytes:
    """The template, with any `rows` (by sheet name, under the schema's fields) already filled in.

    An optional sheet without rows is hidden, so that a small business meets only what it needs.
    """
    book = Book()
    _add_guide(book.sheet(schema.GUIDE_SHEET))
    for sheet in (*_NEEDED, *FURTHER_SHEETS):
        _add_sheet(book, sheet, (rows or {}).get(sheet.name, pd.DataFrame()))
    settings = add_settings(book, start or Settings())
    for row, setting in enumerate(SETTINGS.values(), settings.top + 1):
        _attach(settings.sheet, _setting_rule(setting), f"B{row}", setting.name, setting.help)
    return book.to_bytes()


def _add_guide(page: Worksheet) -> None:
    page.sheet_view.showGridLines = False
    set_widths(page, (22, 70, 28, 24, 14))
    put(page, 1, 1, "How to fill in this case", TITLE)
    _put_heading(page, "Start with these three sheets")
    _put_sheets(page, [(sheet, sheet.help) for sheet in _NEEDED])
    _put_heading(page, "Add more only where your answer is yes")
    _put_sheets(page, _ON_A_NEEDED_SHEET)
    put(page, page.max_row + 2, 1, _UNHIDE, NOTE)
    _put_sheets(page, [(sheet, sheet.question) for sheet in FURTHER_SHEETS])
    _put_heading(page, "On every sheet")
    for line in _RULES:
        put(page, page.max_row + 1, 1, line)
    for sheet in (*_NEEDED, *FURTHER_SHEETS):
        _put_columns(page, sheet)


def _put_heading(page: Worksheet, text: str) -> None:
    put(page, page.max_row + 2, 1, text, HEADING)


def _put_sheets(page: Worksheet, lines: Iterable[tuple[Sheet, str]]) -> None:
    """A link cannot open a hidden sheet, so only the needed ones get one."""
    for sheet, text in lines:
        name = put(page, page.max_row + 1, 1, sheet.name, BOLD if sheet.optional else LINK)
        if not sheet.optional:
            name.hyperlink = Hyperlink(name.coordinate, location=f"{quote_sheetname(sheet.name)}!A2")
        put(page, page.max_row, 2, text)


def _put_columns(page: Worksheet, sheet: Sheet) -> None:
    _put_heading(page, f"{sheet.name} (optional)" if sheet.optional else sheet.name)
    put(page, page.max_row + 1, 1, purpose(sheet), NOTE)
    rows = [(one.header, one.help, one.unit, one.if_empty, one.example) for one in entries(sheet)]
    frame = pd.DataFrame(rows, columns=["Column", "Meaning", "Unit", "If empty", "Example"])
    block = put_table(page, frame, page.max_row + 1)
    for cells in page.iter_rows(min_row=block.top + 1, max_row=block.bottom):
        for cell in cells:
            cell.alignment = WRAPPED["alignment"]


def _add_sheet(book: Book, sheet: Sheet, rows: pd.DataFrame) -> None:
    filled = rows.assign(**{key: schema.ALL for key in sheet.key_fields if key not in rows})
    frame = filled.reindex(columns=list(sheet.headers)).rename(columns=open_headers(sheet))
    page = add_input(book, sheet.name, frame).sheet
    page.auto_filter.ref = None
    page.sheet_properties.tabColor = "BFCFD4" if sheet.optional else ACCENT
    if sheet.optional and rows.empty:
        page.sheet_state = "hidden"
    for column, entry in enumerate(entries(sheet), 1):
        letter = get_column_letter(column)
        header = put(page, 1, column, entry.header, HEADER if entry.is_required else _OPTIONAL_HEADER)
        header.comment = Comment(_explanation(entry), "Freshplan", height=150, width=320)
        dimensions = page.column_dimensions[letter]
        dimensions.width = max(dimensions.width, 14)
        # As text, Excel leaves 007 and +10% as they are typed.
        if entry.header not in DATED_HEADERS and (entry.column is None or entry.column.kind is Kind.TEXT):
            dimensions.number_format = _TEXT
        rule = _value_rule(entry.column) if entry.column else _name_rule(sheet, entry.header)
        _attach(page, rule, f"{letter}2:{letter}{_LAST_ROW}", entry.header, _explanation(entry))


def _explanation(entry: Entry) -> str:
    unit = f"Unit: {entry.unit}.\n" if entry.unit else ""
    if_empty = f"If empty: {entry.if_empty}.\n" if entry.column and not entry.is_required else ""
    return f"{entry.help}\n{unit}{if_empty}Example: {entry.example}"


def _attach(page: Worksheet, rule: DataValidation, cells: str, title: str, prompt: str) -> None:
    rule.allow_blank = rule.showInputMessage = True
    rule.showErrorMessage = bool(rule.error)
    rule.promptTitle = rule.errorTitle = title
    rule.prompt = prompt[:255]
    rule.add(cells)
    page.add_data_validation(rule)


def _choices(choices: tuple[str, ...]) -> DataValidation:
    return DataValidation("list", formula1=f'"{",".join(choices)}"', error=f"Choose one of {', '.join(choices)}.")


def _between(lowest: float, highest: float, is_whole: bool) -> DataValidation:
    wanted = f"from {lowest:g} to {highest:g}" if highest < schema.NO_LIMIT else f"of {lowest:g} or more"
    return DataValidation(
        "whole" if is_whole else "decimal",
        operator="between" if highest < schema.NO_LIMIT else "greaterThanOrEqual",
        formula1=f"{lowest:g}",
        formula2=f"{highest:g}" if highest < schema.NO_LIMIT else None,
        error=f"Type a {'whole number' if is_whole else 'number'} {wanted}.",
    )


def _setting_rule(setting: Setting) -> DataValidation:
    if setting.type is str:
        return _choices(setting.choices) if setting.choices else DataValidation()
    return _between(setting.lowest, setting.highest, setting.type is int)


def _value_rule(column: Column) -> DataValidation:
    if column.kind is Kind.TEXT:
        return _choices(column.choices) if column.choices else DataValidation()
    if column.field == "uplift":
        return _between(-1, 10, False)
    rule = _between(0, 1 if column.kind is Kind.RATE else schema.NO_LIMIT, column.kind in (Kind.PERIODS, Kind.COUNT))
    if text := _text_allowed(column):
        rule.errorStyle = "warning"
        rule.error = f"{rule.error} {text} is fine too."
    return rule


def _text_allowed(column: Column) -> str:
    if column.fuzzy:
        return "A triple such as (80, 100, 120)"
    if column.kind is Kind.PERIODS:
        return "A duration with its unit, such as 3 days,"
    return "No limit" if column.is_limit else ""


def _name_rule(sheet: Sheet, header: str) -> DataValidation:
    """A dropdown of the names typed where they are first needed. It refuses nothing, since All is always allowed."""
    key = next((key for key in _HOMES if key.name == header), None)
    if key is None or (home := _HOMES[key]) is sheet:
        return DataValidation()
    letter = get_column_letter(list(home.headers).index(key.field) + 1)
    return DataValidation("list", formula1=f"{quote_sheetname(home.name)}!${letter}$2:${letter}${_LAST_ROW}")
