"""Both solvers prove the published optimum of each problem."""

import pytest

from engine.analysis.answers import solve
from engine.case.build import build_case
from engine.case.settings import SOLVERS, Settings
from tests.published import problems

OPTIMA = {
    problems.wagner_whitin: 864,
    problems.dantzig: 153.675,
    problems.balinski: 471.55,
    problems.cap41: 1_040_444.375,
    problems.bid: 15_210_109.512,  # Published only as lying between 15,210,000 and 15,210,200.
    problems.gasoline: 26_113.5,
    problems.steel: 229_850,
    problems.two_trucks: 4170,
    problems.expiring_stock: 2,
}
RUNS = [
    pytest.param(
        problem,
        solver,
        id=f"{problem.__name__} {solver}",
        marks=[pytest.mark.slow] if (problem, solver) == (problems.balinski, "cbc") else [],
    )
    for problem in OPTIMA
    for solver in SOLVERS
]


@pytest.mark.parametrize(("problem", "solver"), RUNS)
def test_the_published_optimum_is_proven(problem, solver):
    settings = Settings(method="cheapest", gap=0, solver=solver, max_suppliers=5, time_limit=600)
    result = solve(build_case(problem(), settings))
    assert result.status == "optimal"
    assert result.plan.cost == pytest.approx(OPTIMA[problem], rel=1e-6)
