"""The shortcut through long xlsx sheets reads exactly what the XML reader does."""

from datetime import datetime

import openpyxl

from engine.case.problem_log import ProblemLog
from engine.reading.formats import xlsx as xlsx_format
from engine.reading.sources import open_tabs


def test_it_reads_the_same_cells(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    sheet = book.active
    for row in range(120):
        sheet.append([datetime(2026, 1, 1 + row % 9), f"Fish & <chips> {row % 3}", row % 7 or None, row % 2 == 0])
    sheet["C20"], sheet["C40"], sheet["H60"], sheet["C81"].number_format = "=1+1", "#N/A", "far out", "0%"
    sheet.row_dimensions[100].hidden = True
    sheet.merge_cells("B110:B111")
    book.save(tmp_path / "long.xlsx")

    def read():
        (tab,) = open_tabs([("long.xlsx", (tmp_path / "long.xlsx").read_bytes())], lambda *_: True, ProblemLog())
        return list(tab.rows.items()), tab.merges, tab.hidden_rows

    ordinary, runs, shortcut = read(), [], xlsx_format.PlainRows.read
    monkeypatch.setattr(xlsx_format, "_RUN_BYTES", 1500)
    monkeypatch.setattr(xlsx_format.PlainRows, "read", lambda *given: runs.append(shortcut(*given)) or runs[-1])
    assert read() == ordinary
    assert 3 <= runs.count(None) < len(runs) / 2
