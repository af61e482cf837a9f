"""The what-if results as plain dictionaries and lists, ready to be written as JSON."""

from dataclasses import asdict
from typing import Any

from engine.analysis.what_if.caution import CautionSteps
from engine.analysis.what_if.comparison import Comparison
from engine.analysis.what_if.dependence import Dependence
from engine.analysis.what_if.stress import StressTest
from engine.analysis.what_if.variants import ScenarioResult, Shortfall
from engine.reporting.json import problems_json, records_json
from engine.views.changes import mode_changes, supplier_moves


def comparison_json(comparison: Comparison) -> dict[str, Any]:
    scenarios = [_scenario_json(comparison, result) for result in comparison.results]
    return {"scenarios": scenarios, "basis": list(comparison.basis)}


def dependence_json(dependence: Dependence) -> dict[str, Any]:
    """The baseline, then the losses in their ranking, then the swings."""
    losses, swings = comparison_json(dependence.losses), comparison_json(dependence.swings)
    return {
        "scenarios": losses["scenarios"] + swings["scenarios"][1:],
        "tornado": records_json(dependence.tornado()),
        "basis": [*dependence.loss_notes, *dependence.swing_notes],
    }


def stress_json(test: StressTest) -> dict[str, Any]:
    tables = {name: records_json(getattr(test, name)) for name in ("by_outlet", "by_product", "by_outlet_and_product")}
    figures = {"draws": asdict(test.draws), "planned_cost": test.planned_cost, "overall": test.overall}
    return figures | tables | {"assumptions": list(test.assumptions)}


def caution_json(steps: CautionSteps) -> dict[str, Any]:
    reasons = [problems_json(steps.comparison.problems(result)) for result in steps.comparison.results]
    rows = [row | {"problems": problems} for row, problems in zip(records_json(steps.table()), reasons, strict=True)]
    return {"steps": rows, "draws": asdict(steps.draws), "assumptions": list(steps.notes)}


def _scenario_json(comparison: Comparison, result: ScenarioResult) -> dict[str, Any]:
    figures = ("name", "status", "cost", "performance", "performance_share", "method", "alpha", "gap", "unmet_share")
    difference, base, plan = comparison.difference(result), comparison.baseline.plan, result.plan
    plans = (base, plan) if difference and base and plan else None
    return {name: getattr(result, name) for name in figures} | {
        "changes": list(result.changes),
        "cost_parts": plan and dict(plan.cost_parts),
        "levels": result.levels and asdict(result.levels),
        "difference": difference and asdict(difference) | {"within_gap": difference.within_gap},
        "supplier_moves": records_json(supplier_moves(*plans)) if plans else [],
        "mode_changes": records_json(mode_changes(*plans)) if plans else [],
        "with_shortages": result.with_shortages and _shortfall_json(result.with_shortages),
        "problems": problems_json(comparison.problems(result)),
    }


def _shortfall_json(shortfall: Shortfall) -> dict[str, Any]:
    plan = shortfall.plan
    return {"cost": plan.cost, "performance": plan.performance, "unmet": shortfall.unmet, "note": shortfall.note}
