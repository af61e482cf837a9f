"""The first sheet: the answer in words and figures, what is proven about it, and where to find the rest."""

import math
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace

import pandas as pd
from openpyxl.chart import BarChart, ScatterChart
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter
from openpyxl.utils.units import pixels_to_EMU
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.worksheet import Worksheet

from engine.case.case import Case
from engine.case.settings import SETTINGS_SHEET
from engine.plan.plan import Plan
from engine.reporting.charts import bar_chart
from engine.reporting.saved_plan import PLAN_COLUMN, SERVED_ROW, TOTAL_ROW
from engine.reporting.solution.sheets import MOST_MESSAGES, Report, prepare
from engine.reporting.workbook import (
    BOLD,
    HEADING,
    LINK,
    NOTE,
    PERCENT,
    TITLE,
    WRAPPED,
    Block,
    Style,
    fill,
    money_format,
    put,
    put_table,
    set_widths,
)
from engine.solving.results.result import FrontierPoint, Result
from engine.views import palette
from engine.views.costs import cost_breakdown, part_labels
from engine.views.expectation import earnings, missed_targets, unpaid_sentence
from engine.views.headline import headline, unit_totals
from engine.views.listings import Measure, decimals, titled
from engine.views.proof import STATUS_LABELS, method_sentence, status_labels, status_sentence
from engine.views.story import plan_story, unmet_sentence
from engine.views.suppliers import offer_use, supplier_summary
from engine.views.terms import standing_price
from engine.views.units import common_unit
from engine.wording import listed, number

_WIDTHS = (27, 18, 18, 18, 13)
_GUTTER, _CHART_WIDTH = 3, 76
_CHART_GAP = pixels_to_EMU(10)
_LINE = 15.0
"""Points."""
_MOST_SUPPLIERS = 12
_FINE_PERCENT = "0.00%"

_ALARM = {"font": Font(name="Calibri", size=11, bold=True, color="9C2A00")} | fill("FDE9DC")
_ASIDE = NOTE | {"alignment": Alignment(indent=1, horizontal="left")}
_RULE = Border(bottom=Side("thin", color="BFCBD0"))
_SEVERITIES = {"error": "Error", "warning": "Warning", "info": "Note"}


class _Page:
    """Writes a sheet from the top down."""

    def __init__(self, sheet: Worksheet) -> None:
        self.sheet, self.row, self.chart_row = sheet, 1, 2

    def text(self, text: str, style: Style | None = None, size: float = 1.0) -> None:
        """A paragraph across the page. Merged cells do not grow by themselves, so its height is set here."""
        put(self.sheet, self.row, 1, text, WRAPPED | dict(style or {}))
        self.sheet.merge_cells(start_row=self.row, start_column=1, end_row=self.row, end_column=len(_WIDTHS))
        lines = math.ceil(size * len(text) / (1.1 * sum(_WIDTHS)))
        self.sheet.row_dimensions[self.row].height = min(size * _LINE * lines + 2, 409)
        self.row += 1

    def heading(self, text: str) -> None:
        self.row += 1
        put(self.sheet, self.row, 1, text, HEADING)
        for column in range(len(_WIDTHS)):
            self.sheet.cell(self.row, column + 1).border = _RULE
        self.row += 1

    def figure(self, label: str, value: object, format: str = "", aside: str = "") -> None:
        put(self.sheet, self.row, 1, label)
        put(self.sheet, self.row, 2, value, BOLD | {"alignment": Alignment("right")}, format)
        put(self.sheet, self.row, 3, aside, _ASIDE)
        self.row += 1

    def table(self, frame: pd.DataFrame, formats: Mapping[str, str] | None = None) -> Block:
        block = put_table(self.sheet, frame, self.row, formats=formats)
        for column in range(2, len(block.headers) + 1):
            self.sheet.cell(block.top, column).alignment = Alignment("right")
        self.row = block.bottom + 1
        return block

    def chart(self, chart: BarChart | ScatterChart) -> None:
        """Beside the text and under the last chart, across as many whole rows as its height needs."""
        top, points = self.chart_row, 0.0
        while points < chart.height * 72 / 2.54:
            points += self.sheet.row_dimensions[self.chart_row].height or _LINE
            self.chart_row += 1
        column = len(_WIDTHS) + 1
        corners = AnchorMarker(column, row=top - 1, rowOff=_CHART_GAP), AnchorMarker(column + 1, row=self.chart_row - 1)
        chart.anchor = TwoCellAnchor("twoCell", *corners)  # type: ignore[assignment]
        self.sheet.add_chart(chart)


def write_summary(sheet: Worksheet, report: Report, result: Result, points: Sequence[FrontierPoint]) -> None:
    page, plan = _Page(sheet), result.plan
    prepare(sheet)
    set_widths(sheet, (*_WIDTHS, _GUTTER, _CHART_WIDTH, _GUTTER))
    sheet.sheet_view.showGridLines = False
    sheet.page_setup.fitToHeight = 1
    page.text(result.case.settings.name or "Purchasing and distribution plan", TITLE, size=1.5)
    if plan:
        _answer(page, result, plan, points)
    else:
        page.text(f"{STATUS_LABELS[result.status]}. {status_sentence(result)}", _ALARM)
    _messages(page, result)
    if plan:
        _key_figures(page, result, plan)
    _goals(page, result)
    costs = _costs(page, result, plan) if plan else None
    _contents(page, report)
    if plan and result.status != "optimal" and not result.case.network.uncertain:
        page.text("This plan is not proven optimal, so searching on from it may find a better one.", NOTE)
    if plan and costs:
        _charts(page, report, costs, plan)
        sheet.print_area = f"A1:{get_column_letter(len(_WIDTHS) + 3)}{max(page.row, page.chart_row)}"


def _answer(page: _Page, result: Result, plan: Plan, points: Sequence[FrontierPoint]) -> None:
    case = result.case
    unmet = unmet_sentence(case, plan, headline(case.network, plan))
    if unmet:
        page.text(f"This plan has shortages. {unmet}", _ALARM)
    for problem in missed_targets(case, plan):
        if problem.severity == "warning":
            page.text(problem.message, _ALARM)
    cheapest, best = (points[0].plan, points[-1].plan) if len(points) > 1 else (None, None)
    page.text(" ".join(text for text in plan_story(case, plan, cheapest, best, result.reach) if text != unmet))
    page.heading(status_labels(case.settings)[result.status])
    page.text(status_sentence(result))


def _messages(page: _Page, result: Result) -> None:
    if result.problems:
        page.heading("To note" if result.plan else "Why, and what to do")
    for problem in sorted(result.problems, key=lambda found: list(_SEVERITIES).index(found.severity))[:MOST_MESSAGES]:
        place = f" ({problem.place})" if str(problem.place) else ""
        page.text(f"{_SEVERITIES[problem.severity]}{place}: {problem.message}")
    if len(result.problems) > MOST_MESSAGES:
        page.text(f"All {len(result.problems):,} messages are on their own sheet.", NOTE)


def _format(value: float | None, measure: Measure, currency: str = "") -> str:
    return money_format(currency, decimals(pd.Series([value]), measure))


def _key_figures(page: _Page, result: Result, plan: Plan) -> None:
    settings = result.case.settings
    figures, currency = headline(result.case.network, plan), settings.currency
    page.heading("Key figures")
    page.figure(TOTAL_ROW, plan.cost, _format(plan.cost, "money", currency))
    for one in earnings(result.case, plan):
        format = PERCENT if one.measure == "share" else _format(one.value, one.measure, currency)
        page.figure(one.label, one.value, format, one.note)
    if (standing := standing_price(result.case)) is not None:
        page.figure("Standing orders", standing, _format(standing, "money", currency), "on top of the total cost")
    if common_unit(result.case) is not None:
        page.figure("Cost per unit sold", figures.cost_per_unit, _format(figures.cost_per_unit, "price", currency))
    page.figure("Supplier performance", figures.performance_share, _FINE_PERCENT, "100% is all on time and accepted")
    page.figure("On-time", figures.on_time, PERCENT, "averaged by volume bought")
    page.figure("Acceptance", figures.acceptance, PERCENT, "averaged by volume bought")
    totals = pd.DataFrame(unit_totals(result.case, plan))
    for unit, own in totals.iterrows():
        held = {"in stock": own["in_stock"], "on order": own["on_order"]}
        besides = listed([f"{number(amount)} {where}" for where, amount in held.items() if amount])
        booked = f", with {number(own['booked'])} booked" if own["booked"] else ""
        rows = [
            ("Bought", own["bought"], f", on top of {besides}" if besides else ""),
            ("Sold", own["sold"], f", against a demand of {number(own['demand'])}{booked}"),
            *([("Expires unsold", own["expired"], "")] if result.case.network.has_shelf_life else []),
        ]
        for name, amount, aside in rows:
            label = name if len(totals) == 1 else f"{name} ({unit})"
            page.figure(label, amount, _format(amount, "count"), f"{unit}{aside}")


def _goals(page: _Page, result: Result) -> None:
    settings, levels, met, plan = result.case.settings, result.levels, result.memberships, result.plan
    page.heading("Goals")
    page.text(method_sentence(result))
    if levels is None:
        return
    share = result.case.network.performance_share
    rows = {
        "Cost (C0, C0*)": [levels.cost_aspiration, levels.cost_tolerance],
        "Performance (PR0, PR0*)": [share(levels.performance_aspiration), share(levels.performance_tolerance)],
    }
    if plan and met:
        cost, performance = rows.values()
        cost += [plan.cost, met.cost]
        performance += [share(plan.performance), met.performance]
        if plan.served < 1:
            rows[SERVED_ROW] = [1.0, 1 - settings.demand_tolerance, plan.served, met.demand]
    frame = pd.DataFrame([[goal, *figures] for goal, figures in rows.items()])
    frame.columns = pd.Index(["Goal", "Aim", "Limit", PLAN_COLUMN, "Goal met"][: frame.shape[1]])
    block = page.table(frame, dict.fromkeys(frame.columns[1:], _FINE_PERCENT) | {"Goal met": PERCENT})
    in_money = _format(levels.cost_tolerance, "money", settings.currency)
    for column in 2, 3, 4:
        page.sheet.cell(block.top + 1, column).number_format = in_money
    if result.alpha is not None:
        page.figure("Goal fit (α)", result.alpha, PERCENT, "100% meets every aim")
    typed = [level is not None for level in settings.typed_levels]
    if not all(typed):
        which = "The aims and limits left blank in the settings" if any(typed) else "The aims and limits"
        page.text(f"{which} are automatic: they come from the cheapest and the best plan found.", NOTE)


def _parts(case: Case, plan: Plan) -> pd.DataFrame:
    parts = cost_breakdown(plan, part_labels(case.network))
    return parts.query("cost > 0").sort_values("cost", ascending=False, kind="stable")


def _costs(page: _Page, result: Result, plan: Plan) -> Block:
    parts = _parts(result.case, plan)
    frame = parts[["label", "cost", "share"]].set_axis(["Part", "Cost", "Share"], axis="columns")
    format = _format(plan.cost, "money", result.case.settings.currency)
    page.heading("Where the money goes")
    block = page.table(frame, {"Cost": format, "Share": PERCENT})
    put(page.sheet, page.row, 1, "Total", BOLD)
    put(page.sheet, page.row, 2, plan.cost, BOLD, format)
    page.row += 1
    if unpaid := unpaid_sentence(result.case, plan):
        page.text(unpaid, NOTE)
    return block


def _contents(page: _Page, report: Report) -> None:
    page.heading("In this workbook")
    inputs = "The settings, then the inputs. Upload this workbook to return to this plan."
    for name, title in (report.titles | {SETTINGS_SHEET: inputs}).items():
        link = put(page.sheet, page.row, 1, name, LINK)
        link.hyperlink = Hyperlink(link.coordinate, location=f"'{name}'!A1")
        put(page.sheet, page.row, 2, title)
        page.row += 1


def _charts(page: _Page, report: Report, costs: Block, plan: Plan) -> None:
    """Cost by part, spend by supplier, and then the frontier."""
    case, parts = report.case, _parts(report.case, plan)
    if costs.rows:
        colours = [palette.COST_COLOURS[part] for part in parts["part"]]
        page.chart(bar_chart(costs, "Cost", "Cost by part", parts["cost"].max(), colours))
    spend = supplier_summary(case, offer_use(case.network, plan)).query("spend > 0")
    if len(spend):
        block = replace(report.blocks["suppliers"], rows=min(len(spend), _MOST_SUPPLIERS))
        title = "Spend by supplier" if block.rows == len(spend) else f"Spend with the {block.rows} largest suppliers"
        colours = [palette.colours(case, "supplier")[name] for name in spend["supplier"]]
        title = titled(title, "money", case.settings)
        page.chart(bar_chart(block, block.headers[1], title, spend["spend"].max(), colours))
    if report.trade_off:
        page.chart(deepcopy(report.trade_off))
