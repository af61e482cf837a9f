"""TEMP"""

from engine.case.case import Case
from engine.model import goals
from engine.solving.control import Control
from engine.solving.findings import Findings
from engine.solving.result import Frontier, FrontierPoint
from engine.solving.search import _Search

DEFAULT_POINTS = 15


def search_frontier(
    case: Case, control: Control, findings: Findings | None = None, points: int = DEFAULT_POINTS
) -> Findings:
    s = _Search(case, control, findings)
    s.ends()
    if (r := s.findings.reach) and r.has_trade_off:
        for k in range(1, points - 1):
            s.attack(
                goals.cheapest(
                    r.lowest_performance + k / (points - 1) * (r.highest_performance - r.lowest_performance)
                ),
                s.control.share(0.2),
            )
    return s.findings


def pick_frontier(case: Case, findings: Findings, points: int = DEFAULT_POINTS) -> Frontier:
    return Frontier(
        case=case, status="feasible", points=tuple(FrontierPoint(p, findings.gap(p)) for p in findings.full_plans)
    )
