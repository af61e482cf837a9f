"""The cheapest plan the plain way: the whole PuLP model, handed to one solver. Prints JSON."""

import argparse
import json
from pathlib import Path

import pulp

from engine.model.model import build_model
from engine.reading import read_case
from engine.solving.backends import cbc


def solve_whole(path: Path, solver: str, gap: float, seconds: float) -> dict[str, object]:
    model = build_model(read_case(path).network)
    problem = model.problem
    problem.setObjective(pulp.lpSum(model.cost_parts.values()))
    options = {"msg": False, "gapRel": gap, "timeLimit": seconds}
    problem.solve(pulp.COIN_CMD(path=cbc.BINARY, **options) if solver == "cbc" else pulp.HiGHS(**options))
    found = problem.sol_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible)
    return {
        "cost": problem.objective.value() if found else None,
        "proven": problem.sol_status == pulp.LpSolutionOptimal,
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", type=Path)
    parser.add_argument("solver", choices=("cbc", "highs"))
    parser.add_argument("--gap", type=float, default=0.0025)
    parser.add_argument("--seconds", type=float, default=120)
    print(json.dumps(solve_whole(**vars(parser.parse_args()))))
