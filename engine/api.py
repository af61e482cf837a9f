"""Where the public names come from. Import them from `engine`."""
# ruff: noqa: F401

from os import PathLike
from pathlib import Path

from engine.analysis.answers import frontier
from engine.analysis.what_if.caution import caution_steps
from engine.analysis.what_if.comparison import compare
from engine.analysis.what_if.decisions import cost_of_decisions
from engine.analysis.what_if.demand import Draws
from engine.analysis.what_if.dependence import dependence
from engine.analysis.what_if.stress import stress_test
from engine.analysis.what_if.variants import Batch
from engine.case.case import Case
from engine.case.settings import Settings
from engine.history.forecast import Forecast, forecast
from engine.history.scores import Scores, score
from engine.plan.plan import Plan
from engine.playback.replay import Replay, replay
from engine.problems import CaseError, FreshplanError, Problem
from engine.reporting.comparison.workbook import comparison_workbook
from engine.reporting.saved_plan import read_plan
from engine.reporting.solution import solution_workbook
from engine.reporting.workbook import save
from engine.solve import read_case, solve
from engine.solving.control import Control, Progress
from engine.solving.results.result import Frontier, Result
from engine.weekly.closing_stock import with_closing_stock
from engine.weekly.purchase_orders import purchase_orders
from engine.weekly.roll import roll
from engine.weekly.worth import price_orders


def write_workbook(result: Result, path: str | PathLike[str], frontier: Frontier | None = None) -> None:  # noqa: F811
    """Write the solution workbook. If that fails, it raises FreshplanError and leaves an earlier file as it was."""
    save(solution_workbook(result, frontier), Path(path))
