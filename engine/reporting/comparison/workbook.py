"""The comparison workbook: each what-if result with its chart, then the details, then the case they came from."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd
from openpyxl.chart import BarChart
from openpyxl.chart.legend import Legend
from openpyxl.styles import Alignment
from openpyxl.worksheet.worksheet import Worksheet

from engine.analysis.what_if.caution import CautionSteps
from engine.analysis.what_if.comparison import Comparison
from engine.analysis.what_if.dependence import Dependence
from engine.analysis.what_if.stress import FIGURES_NOTE, StressTest
from engine.case.case import Case
from engine.case.schema import RESULT_PREFIX, SUMMARY_SHEET
from engine.reporting.case_workbook import add_case
from engine.reporting.charts import column_chart, label_axis
from engine.reporting.comparison import tables
from engine.reporting.workbook import (
    NOTE,
    TITLE,
    WRAPPED,
    Block,
    Book,
    money_format,
    put,
    put_table,
    set_widths,
)
from engine.views.listings import Listing, Measure
from engine.views.palette import HIGHLIGHT

Study = Comparison | Dependence | StressTest | CautionSteps

_MOST_BARS = 40
_DETAILS = {
    "changes": tables.what_moved,
    "cost parts": tables.cost_parts,
    "supplier moves": tables.supplier_moves,
    "freight moves": tables.freight_moves,
    "levels": tables.levels_used,
    "messages": tables.messages,
}


@dataclass(frozen=True)
class _Front:
    """A sheet with one short table, notes under it, and a bar chart of the `charted` columns."""

    name: str
    title: str
    listing: Listing
    notes: Sequence[str]
    charted: Sequence[str] = ()
    warning: str = ""


def comparison_workbook(case: Case, *studies: Study) -> bytes:
    """One workbook of these what-if results. It holds the case too, so uploading it brings the scenarios back."""
    book, currency = Book(), case.settings.currency
    for at, front in enumerate(front for study in studies for front in _fronts(case, study)):
        _add_front(book.sheet(RESULT_PREFIX + front.name if at else SUMMARY_SHEET), front, case)
    for name, listing in _details(case, studies).items():
        if len(listing.frame):
            book.table(RESULT_PREFIX + name, listing.frame, _formats(listing, currency))
    add_case(book, case)
    return book.to_bytes()


def _fronts(case: Case, study: Study) -> list[_Front]:
    if isinstance(study, Comparison):
        return [_side_by_side(study, f"{study.subject.capitalize()} side by side", "Scenario", study.basis)]
    if isinstance(study, Dependence):
        swings, warning = tables.tornado(study), tables.unmet_warning(study.swings)
        costs = [header for header, measure in swings.measures.items() if measure == "money change"]
        return [
            _side_by_side(study.losses, "The cost of losing a supplier or point", "Case", study.loss_notes),
            _Front("tornado", "The cost of a 10% swing", swings, study.swing_notes, costs, warning),
        ]
    if isinstance(study, CautionSteps):
        return [
            _Front("caution", "What caution costs and buys", tables.caution(study), study.notes, ["Fill rate gained"])
        ]
    overall = tables.stress_overall(study, case)
    return [_Front("stress test", "The plan under uncertain demand", overall, (FIGURES_NOTE, *study.assumptions))]


def _side_by_side(comparison: Comparison, title: str, noun: str, notes: Sequence[str]) -> _Front:
    warning = tables.unmet_warning(comparison)
    charted = [tables.UNMET if warning else "Cost change"]
    return _Front(comparison.subject, title, tables.side_by_side(comparison, noun), notes, charted, warning)


def _details(case: Case, studies: Sequence[Study]) -> dict[str, Listing]:
    comparisons: list[Comparison] = []
    details: dict[str, Listing] = {}
    for study in studies:
        if isinstance(study, StressTest):
            details |= {f"stress by {name}": tables.stress_by(rows, case) for name, rows in study.tables.items()}
        elif isinstance(study, Dependence):
            comparisons += [study.losses, study.swings]
        else:
            comparisons.append(study.comparison if isinstance(study, CautionSteps) else study)
    for name, table in _DETAILS.items() if comparisons else ():
        listings = [table(comparison) for comparison in comparisons]
        frames = [listing.frame for listing in listings]
        keys = [comparison.subject.capitalize() for comparison in comparisons]
        frame = pd.concat(frames, keys=keys, names=["Study"]).reset_index("Study") if frames[1:] else frames[0]
        details[name] = Listing(frame, listings[0].measures)
    return details


def _formats(listing: Listing, currency: str) -> dict[str, str]:
    amounts = listing.frame[[header for header, measure in listing.measures.items() if measure.startswith("money")]]
    amount = money_format(currency, 0 if (amounts.abs() >= 1000).any(axis=None) else 2)
    formats: dict[Measure, str] = {
        "money": amount,
        "money change": f"+{amount};−{amount};{amount}",
        "share": "0.0%",
        "small share": "0.00%",
        "share change": "+0.00%;−0.00%;0.00%",
        "points": "+0.00%;−0.00%;0.00%",
        "quantity": "#,##0.0",
    }
    return {header: formats[measure] for header, measure in listing.measures.items() if measure in formats}


def _add_front(sheet: Worksheet, front: _Front, case: Case) -> None:
    frame, formats = front.listing.frame, _formats(front.listing, case.settings.currency)
    sheet.sheet_view.showGridLines = False
    put(sheet, 1, 1, front.title, TITLE)
    put(sheet, 2, 1, case.settings.name, NOTE)
    put(sheet, 3, 1, front.warning or None)
    block = put_table(sheet, frame, 4, formats=formats)
    worded = front.listing.worded(case.settings.currency)
    widths = [min(max([12, *worded[header].str.len()]) + 4, 60) for header in frame]
    set_widths(sheet, widths)
    sheet.row_dimensions[block.top].height = 32
    _align(block, formats)
    row = block.bottom + 2
    for note in (*tables.marks_explained(front.listing), *front.notes):
        put(sheet, row, 1, note, NOTE | WRAPPED)
        sheet.merge_cells(start_row=row, start_column=1, end_row=row, end_column=len(widths))
        sheet.row_dimensions[row].height = 15 * math.ceil(len(note) / sum(widths)) + 2
        row += 1
    if front.charted and len(frame) <= _MOST_BARS and frame[list(front.charted)].notna().any(axis=None):
        sheet.add_chart(_bars(block, front.charted, formats, sum(widths)), f"A{row + 1}")


def _align(block: Block, formats: dict[str, str]) -> None:
    """Figures and their headers flush right, and text clear of the figures before it."""
    for header in block.headers:
        column = block.column(header)
        side, indent = ("right", 0) if header in formats else ("left", int(column > 1))
        for row in range(block.top, block.bottom + 1):
            block.sheet.cell(row, column).alignment = Alignment(side, "center", wrap_text=True, indent=indent)


def _bars(block: Block, headers: Sequence[str], formats: dict[str, str], width: float) -> BarChart:
    """Flat bars that may run either way from 0, with their names clear of them. A second column shares each row."""
    first, *others = headers
    chart = column_chart(block, first, "" if others else first, (0.19 * width, 4 + 0.7 * block.rows))
    for header in others:
        chart.add_data(block.reference(header, with_header=True), titles_from_data=True)
        chart.series[-1].graphicalProperties.solidFill = HIGHLIGHT.lstrip("#")
        chart.legend = Legend("b", overlay=False)
    for series in chart.series:
        series.invertIfNegative = False
    chart.barDir, chart.overlap = "bar", 100
    chart.x_axis.scaling.orientation, chart.x_axis.tickLblPos = "maxMin", "low"
    chart.y_axis.scaling.min, chart.y_axis.crosses = None, "max"
    label_axis(chart.y_axis, "", formats[first])
    return chart
