"""The public names are promised for good. Adding one is a decision, and removing one is a break."""

from importlib import import_module

import engine
from tests.command import ROOT

PROMISED = """
    Batch Case CaseError Control Draws Forecast FreshplanError Frontier Plan Problem Progress Replay Result Scores
    Settings caution_steps compare comparison_workbook cost_of_decisions dependence forecast frontier price_orders
    purchase_orders read_case read_plan replay roll score solve stress_test with_closing_stock write_workbook
"""


def test_the_public_names_are_the_promised_ones_and_each_is_in_the_manual():
    manual = "".join(
        (ROOT / "docs" / page).read_text(encoding="utf-8")
        for page in ("commands.md", "what-if.md", "history.md", "weekly.md", "replay.md")
    )
    assert [getattr(engine, name).__name__ for name in engine.__all__] == PROMISED.split()
    assert [name for name in engine.__all__ if f"`{name}" not in manual and f"engine.{name}" not in manual] == []


def test_solve_is_still_the_function_once_its_module_has_been_imported():
    module = import_module("engine.solve")
    assert engine.solve is module.solve
