"""The lines that `--verbose` prints: each step of the search, its time, and what it did to the plan and the bound."""

import logging

from engine.model.goals import Aim
from engine.solving.results.findings import Findings
from engine.wording import number, percent

LOG = logging.getLogger("engine.solving")


def describe_step(name: str, seconds: float, aim: Aim, before: Findings, after: Findings) -> str:
    old, new = _figures(aim, before), _figures(aim, after)
    changes = [
        f"{label} {figure}" if old.get(label, figure) == figure else f"{label} {old[label]} -> {figure}"
        for label, figure in new.items()
    ]
    return f"{name:<66}{seconds:6.2f} s  {', '.join(changes)}"


def _figures(aim: Aim, findings: Findings) -> dict[str, str]:
    if (plan := findings.best_for(aim)) is None:
        return {"plan": "none", "bound": number(findings.bounds.least_cost(served=aim.served))}
    return {
        "cost": number(plan.cost),
        "PR": f"{plan.performance:.3f}",
        "bound": number(findings.bounds.least_cost(plan.performance, plan.served)),
        "gap": percent(findings.gap(plan), 2),
    }
