"""An empty case to fill in, which explains each column and checks what is typed into it."""

import pandas as pd
from openpyxl.comments import Comment
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from engine.case import schema
from engine.case.glossary import Entry, entries
from engine.case.names import OWN_SHEETS
from engine.case.schema import Column, Kind, Sheet
from engine.case.settings import SETTINGS, Setting, Settings
from engine.reporting.case_workbook import add_settings
from engine.reporting.workbook import (
    ACCENT,
    BOLD,
    HEADER,
    HEADING,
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
_HOW_TO = (
    "Fill in the sheets with dark tabs, one row under another. The other sheets and the pale columns are optional.",
    "Type All in a name column for every name, or delete that column. A more specific row overrides a general one.",
    "Never leave a name cell empty. An empty value takes the more general row's value, or else the default below.",
    "An offer's Capacity applies separately at each processing point.",
    "For an uncertain figure, fill in its low and high columns, or type all three in one cell: (80, 100, 120).",
    "Use one currency, one unit of quantity and one unit of weight throughout. Nothing is converted.",
)


def template() -> bytes:
    book = Book()
    _add_guide(book.sheet(schema.GUIDE_SHEET))
    settings = add_settings(book, Settings())
    for row, setting in enumerate(SETTINGS.values(), settings.top + 1):
        _attach(settings.sheet, _setting_rule(setting), f"B{row}", setting.name, setting.help)
    for sheet in schema.SHEETS.values():
        _add_sheet(book, sheet)
    return book.to_bytes()


def _add_guide(page: Worksheet) -> None:
    page.sheet_view.showGridLines = False
    set_widths(page, (22, 70, 28, 24, 14))
    put(page, 1, 1, "How to fill in this case", TITLE)
    for row, line in enumerate(_HOW_TO, 2):
        put(page, row, 1, line)
    for sheet in schema.SHEETS.values():
        top = page.max_row + 2
        put(page, top, 1, f"{sheet.name}{' (optional)' * sheet.optional}", HEADING)
        put(page, top + 1, 1, sheet.help, NOTE)
        rows = [(one.header, one.help, one.unit, one.if_empty, one.example) for one in entries(sheet)]
        frame = pd.DataFrame(rows, columns=["Column", "Meaning", "Unit", "If empty", "Example"])
        block = put_table(page, frame, top + 2)
        for cells in page.iter_rows(min_row=block.top + 1, max_row=block.bottom):
            for cell in cells:
                cell.alignment = WRAPPED["alignment"]


def _add_sheet(book: Book, sheet: Sheet) -> None:
    described = entries(sheet)
    page = book.table(sheet.name, pd.DataFrame(columns=[entry.header for entry in described])).sheet
    page.auto_filter.ref = None
    page.sheet_properties.tabColor = "BFCFD4" if sheet.optional else ACCENT
    for column, entry in enumerate(described, 1):
        letter = get_column_letter(column)
        header = put(page, 1, column, entry.header, HEADER if entry.is_required else _OPTIONAL_HEADER)
        header.comment = Comment(_explanation(entry), "Freshplan", height=150, width=320)
        page.column_dimensions[letter].width = max(len(entry.header) + 4, 14)
        # As text, Excel leaves 007 and +10% as they are typed.
        if entry.header != schema.PERIOD.name and (entry.column is None or entry.column.kind is Kind.TEXT):
            page.column_dimensions[letter].number_format = _TEXT
        rule = _value_rule(entry.column) if entry.column else _name_rule(sheet, entry.header)
        _attach(page, rule, f"{letter}2:{letter}{_LAST_ROW}", entry.header, _explanation(entry))


def _explanation(entry: Entry) -> str:
    unit = f"Unit: {entry.unit}.\n" if entry.unit else ""
    return f"{entry.help}\n{unit}Example: {entry.example}"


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
        error=f"Type a {'whole ' * is_whole}number {wanted}.",
    )


def _setting_rule(setting: Setting) -> DataValidation:
    if setting.type is str:
        return _choices(setting.choices) if setting.choices else DataValidation()
    return _between(setting.lowest, setting.highest, setting.type is int)


def _value_rule(column: Column) -> DataValidation:
    if column.kind is Kind.TEXT:
        return _choices(column.choices) if column.choices else DataValidation()
    rule = _between(0, 1 if column.kind is Kind.RATE else schema.NO_LIMIT, column.kind in (Kind.PERIODS, Kind.COUNT))
    if column.fuzzy or column.is_limit:
        rule.errorStyle = "warning"
        rule.error = f"{rule.error} {'A triple such as (80, 100, 120)' if column.fuzzy else 'No limit'} is fine too."
    return rule


def _name_rule(sheet: Sheet, header: str) -> DataValidation:
    """A dropdown of the names typed where they are first needed. It refuses nothing, since All is always allowed."""
    key = next(key for key in sheet.keys if key.name == header)
    if key is schema.SITE:
        return DataValidation()
    home = {schema.CENTRE: schema.TRUCK_LANES, schema.OUTLET: schema.DELIVERY_LANES}.get(key, OWN_SHEETS[key])
    if home is sheet:
        return DataValidation()
    letter = get_column_letter(list(home.headers).index(key.field) + 1)
    return DataValidation("list", formula1=f"{quote_sheetname(home.name)}!${letter}$2:${letter}${_LAST_ROW}")
