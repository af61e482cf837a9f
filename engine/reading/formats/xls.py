"""Excel 97–2003 workbooks."""

import io
from collections.abc import Callable, Mapping
from typing import Any

from engine.reading.cells import (
    BUILT_IN_FORMATS,
    Allowance,
    Refusal,
    Tab,
    Value,
    Wanted,
    error_cell,
    formatter,
    number_cell,
    text_or_none,
)
from engine.reading.formats.archive import PROTECTED

SIGNATURE = b"\xd0\xcf\x11\xe0"


def read_xls(file: str, content: bytes, wanted: Wanted, allowance: Allowance) -> list[Tab]:
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in content:
        raise Refusal(PROTECTED)
    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise Refusal(PROTECTED) from error
        raise
    codes = BUILT_IN_FORMATS | {number: one.format_str for number, one in book.format_map.items() if one.format_str}
    readers = [formatter(codes.get(style.format_key, ""), book.datemode == 1) for style in book.xf_list]
    converters: dict[int, Callable[[Any], Value | None]] = {
        xlrd.XL_CELL_TEXT: lambda cell: text_or_none(cell.value),
        xlrd.XL_CELL_BOOLEAN: lambda cell: "TRUE" if cell.value else "FALSE",
        xlrd.XL_CELL_ERROR: lambda cell: error_cell(xlrd.error_text_from_code.get(cell.value, "#VALUE!")),
        xlrd.XL_CELL_NUMBER: lambda cell: number_cell(float(cell.value), readers[cell.xf_index]),
    }
    converters[xlrd.XL_CELL_DATE] = converters[xlrd.XL_CELL_NUMBER]
    tabs = []
    for index in range(book.nsheets):
        tabs.append(_tab(file, book.sheet_by_index(index), converters, wanted, allowance))
        book.unload_sheet(index)
    return tabs


def _tab(
    file: str, sheet: Any, converters: Mapping[int, Callable[[Any], Value | None]], wanted: Wanted, allowance: Allowance
) -> Tab:
    tab = Tab(file, sheet.name, is_hidden=sheet.visibility != 0)
    tab.merges = [(top + 1, left + 1, bottom, right) for top, bottom, left, right in sheet.merged_cells]
    tab.hidden_rows = [range(at + 1, at + 2) for at, row in sheet.rowinfo_map.items() if row.hidden]
    tab.hidden_columns = [range(at + 1, at + 2) for at, column in sheet.colinfo_map.items() if column.hidden]
    is_wanted = wanted(tab.name)
    for row in range(sheet.nrows):
        filled = ((at, cell) for at, cell in enumerate(sheet.row(row), 1) if cell.ctype in converters)
        cells = {at: value for at, cell in filled if (value := converters[cell.ctype](cell)) is not None}
        allowance.add_row(tab, row + 1, cells)
        if tab.rows and not is_wanted:
            break
    return tab
