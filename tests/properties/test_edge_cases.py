"""Zero demand, weights of 0 and 1, one supplier, equal scores, equal levels, and figures of very different sizes."""

import pytest

from engine import solve
from engine.case.settings import METHODS, SOLVERS
from tests.cases import chain, periods
from tests.properties.questions import assert_same, question
from tests.properties.random_cases import seeds

FUZZY = ("fgp", "maxmin", "weighted", "auto")
AUTOMATIC = dict(cost_aspiration=None, cost_tolerance=None, performance_aspiration=None, performance_tolerance=None)
OFFERS = [dict(supplier="Poor", price=10, on_time=0.7), dict(supplier="Good", price=20, on_time=0.9)]


@pytest.mark.parametrize(("rules", "performance"), [("standard", 2 * 2), ("paper", 2 * 1.9)])
@pytest.mark.parametrize("method", METHODS)
def test_with_no_demand_nothing_is_bought(method, rules, performance):
    settings = dict(method=method, rules=rules, budget=0, demand_tolerance=0.1)
    result = solve(chain(settings, periods=periods(2), offers=OFFERS, demand=[dict(outlet="O", demand=0)]))
    assert (result.status, result.plan.cost, len(result.plan.orders)) == ("optimal", 0, 0)
    assert result.plan.performance == pytest.approx(performance)
    assert result.alpha == (1 if method in FUZZY else None)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["fgp", "weighted"])
@pytest.mark.parametrize("seed", seeds(1, first=4))
def test_weights_of_1_and_0_give_the_two_ends(seed, method):
    asked = question(seed)
    lowest_cost, highest_cost, highest_performance, lowest_performance = asked.reach
    for weight, end in (1, (lowest_cost, lowest_performance)), (0, (highest_cost, highest_performance)):
        assert_same(asked.solve(method=method, cost_weight=weight, **AUTOMATIC), (*end, 1))


@pytest.mark.parametrize(
    "offers", [OFFERS[:1], [OFFERS[0], OFFERS[1] | dict(on_time=0.7)]], ids=["one supplier", "equal scores"]
)
@pytest.mark.parametrize("method", FUZZY)
def test_with_nothing_to_trade_the_cheapest_plan_has_alpha_1_and_says_so(method, offers):
    result = solve(chain(dict(method=method, demand_tolerance=0.1), offers=offers))
    assert_same(result, (1000, 1.7, 1))
    assert "no trade-off" in result.problems[-1].message


@pytest.mark.parametrize(
    "levels",
    [
        dict(cost_aspiration=1500, cost_tolerance=1500),
        dict(performance_aspiration=1.8, performance_tolerance=1.8),
        dict(cost_aspiration=1600, cost_tolerance=1200),
        dict(performance_aspiration=1.7, performance_tolerance=1.8),
        dict(cost_aspiration=2000),
        dict(performance_tolerance=1.95),
    ],
)
def test_levels_that_are_equal_reversed_or_cross_an_automatic_one_are_refused_with_the_range(levels):
    result = solve(chain(dict(method="fgp") | levels, offers=OFFERS))
    assert (result.status, result.plan) == ("invalid", None)
    assert "from a cost of 1,000 with performance 85.00% (PR 1.7) to a cost of 2,000" in result.problems[-1].message


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("rare", [1e-3, 1e9])
def test_a_product_of_quite_another_size_is_still_supplied_and_pays_its_order_cost(rare, solver):
    amounts = {"Rice": 1e4, "Wheat": 1e4, "Saffron": rare}
    case = chain(
        dict(solver=solver),
        products=[dict(product=name) for name in amounts],
        offers=[dict(supplier="S", price=1, order_cost=50)],
        demand=[dict(outlet="O", product=name, demand=amount) for name, amount in amounts.items()],
    )
    plan = solve(case).plan
    assert list(plan.deliveries["quantity"]) == pytest.approx(list(amounts.values()))
    assert plan.cost_parts["ordering"] == 150
