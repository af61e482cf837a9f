"""The linear freight cost against the paper's choice between 'TL only' and 'TL and LTL'."""

import pytest

from engine.analysis.answers import solve
from engine.model.goals import cheapest
from engine.model.model import build_model
from engine.solving.backends.branching import Brancher
from engine.solving.control import Control
from engine.solving.formulation import Formulation
from tests.cases import chain, periods

TRUCK_COST, TRUCK = 2000, 250
WEIGHTS = [*range(0, 1001, 37), 1, 222, 223, 249.5, 250, 251, 472, 473, 500, 750]


def papers_cost(weight, rate):
    """min (A Q + j K) u + (j + 1) K (1 − u), over every j, Q and u with L = Q + j ω and 0 ≤ Q ≤ ω."""
    return min(
        (rate * (weight - j * TRUCK) + j * TRUCK_COST) * u + (j + 1) * TRUCK_COST * (1 - u)
        for j in range(10)
        for u in (0, 1)
        if 0 <= weight - j * TRUCK <= TRUCK
    )


def one_weight_a_period(weights, **lane):
    return chain(
        periods=periods(len(weights)),
        demand=[dict(outlet="O", period=str(t + 1), demand=weight) for t, weight in enumerate(weights)],
        centres=[dict(storage_capacity=0)],
        outlets=[dict(storage_capacity=0)],
        truck_lanes=[dict(processing_point="P", distribution_centre="D", **lane)],
    )


@pytest.mark.parametrize("rate", [5, 8, 9, 40], ids=["LTL cheaper", "equal", "the paper's", "LTL dear"])
def test_the_linear_cost_is_the_papers_formula_minimised(rate):
    case = one_weight_a_period(WEIGHTS, truck_cost=TRUCK_COST, truck_capacity=TRUCK, ltl_rate=rate)
    expected = [papers_cost(weight, rate) for weight in WEIGHTS]

    formulation = Formulation(build_model(case.network))
    values = Brancher("highs")(formulation.task(cheapest()).program, Control()).values * formulation.units
    trucks, ltl = (values[formulation.columns[name]] for name in ("trucks", "ltl"))
    assert TRUCK_COST * trucks + rate * ltl == pytest.approx(expected, abs=1e-4)

    assert list(solve(case).plan.freight["cost"]) == pytest.approx([cost for cost in expected if cost])


@pytest.mark.parametrize(
    ("lane", "expected"),
    [
        (
            dict(truck_cost=TRUCK_COST, truck_capacity=TRUCK, ltl_rate=9),
            [("LTL", 0, 49), ("TL", 1, 0), ("TL+LTL", 1, 79)],
        ),
        (dict(truck_cost=TRUCK_COST, truck_capacity=TRUCK), [("TL", 1, 0), ("TL", 1, 0), ("TL", 2, 0)]),
        (dict(ltl_rate=9), [("LTL", 0, 49), ("LTL", 0, 240), ("LTL", 0, 329)]),
    ],
    ids=["both", "trucks only", "LTL only"],
)
def test_the_mode_follows_from_the_load_and_the_lane(lane, expected):
    freight = solve(one_weight_a_period([49, 240, 329], **lane)).plan.freight
    assert list(freight[["mode", "trucks", "ltl_weight"]].itertuples(index=False, name=None)) == expected
