"""The lines that `--verbose` prints: each step of the search, its time, and what it did to the plan and the bound."""

import logging

from engine.model.goals import Scalarisation
from engine.solving.results.findings import Findings
from engine.wording import number, percent

LOG = logging.getLogger("engine.solving")


def describe_step(name: str, seconds: float, target: Scalarisation, before: Findings, after: Findings) -> str:
    old, new = _figures(target, before), _figures(target, after)
    changes = [
        f"{label} {figure}" if old.get(label, figure) == figure else f"{label} {old[label]} -> {figure}"
        for label, figure in new.items()
    ]
    return f"{name:<66}{seconds:6.2f} s  {', '.join(changes)}"


def _figures(target: Scalarisation, findings: Findings) -> dict[str, str]:
    if (plan := findings.best_for(target)) is None:
        return {"plan": "none", "bound": number(findings.bounds.least_cost(served=target.served))}
    return {
        "cost": number(plan.cost),
        "PR": f"{plan.performance:.3f}",
        "bound": number(findings.bounds.least_cost(plan.performance, plan.served)),
        "gap": percent(findings.gap(plan), 2),
    }
