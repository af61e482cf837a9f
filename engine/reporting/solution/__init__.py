"""The solution workbook: a summary, the plan's lists, and the case that they came from."""

from engine.case.schema import SUMMARY_SHEET
from engine.reporting.case_workbook import add_case
from engine.reporting.solution.sheets import Report, add_costs, add_frontier, add_lists, add_messages
from engine.reporting.solution.summary import write_summary
from engine.reporting.workbook import Book
from engine.solving.results.result import Frontier, Result
from engine.views.terms import with_plan_warnings


def solution_workbook(result: Result, frontier: Frontier | None = None) -> bytes:
    """A workbook of a result, with or without a plan. The case, its settings and the plan can all be read back."""
    result, book = with_plan_warnings(result), Book()
    summary, report = book.sheet(SUMMARY_SHEET), Report(book, result.case)
    points = frontier.points if frontier else ()
    if result.plan:
        add_lists(report, result.plan)
        add_costs(report, result.plan)
    if points:
        add_frontier(report, points, result.plan)
    add_messages(report, result.problems)
    write_summary(summary, report, result, points)
    add_case(book, result.case)
    return book.to_bytes()
