import numpy as np
import pytest

from engine.analysis.answers import solve
from engine.analysis.what_if.caution import caution_steps
from engine.analysis.what_if.demand import Draws, with_spread
from engine.analysis.what_if.stress import outlet_shelves, play, stress_test
from engine.plan.ledger import Ledger
from engine.problems import FreshplanError
from tests.cases import chain, periods

MANY = 20_000


def stocking_case(**triple):
    """Prices rise, so the plan buys early, and carries stock that spoils at outlets and the centre."""
    return chain(
        periods=periods(3),
        products=[dict(product="Cod", spoilage_rate=0.1), dict(product="Eel", spoilage_rate=0.03)],
        offers=[dict(supplier="S", price=30), dict(supplier="S", period="1", price=10)],
        centres=[dict(holding_cost=2)],
        delivery_lanes=[dict(distribution_centre="D", outlet="All", delivery_cost=1)],
        outlets=[dict(holding_cost=1, opening_stock=7, safety_stock=5, storage_capacity=90, inspection_cost=0.5)],
        demand=[
            dict(outlet=outlet, product=product, demand=amount, **{side: amount * by for side, by in triple.items()})
            for outlet, product, amount in (("A", "Cod", 60), ("A", "Eel", 25), ("B", "Cod", 40), ("B", "Eel", 75))
        ],
    )


def one_outlet(**sheets):
    """Demand is (60, 100, 180), whose crisp value is 110."""
    return solve(chain(demand=[dict(outlet="O", demand=100, demand_low=60, demand_high=180)], **sheets))


def test_at_the_crisp_demand_it_reproduces_the_plans_stock_and_cost():
    case = stocking_case(demand_low=0.9, demand_high=1.4)
    plan = solve(case).plan
    books = Ledger(case.network, plan)
    played = [play(shelves, shelves.figures["demand"].T[:, None]) for shelves in outlet_shelves(books)]
    planned = books.stock[case.network.nodes["sells"]]
    assert planned.max() > 50
    assert np.concatenate([stock[:, 0].T.ravel() for _, stock in played]) == pytest.approx(planned)
    assert sum(tally.cost.sum() for tally, _ in played) == pytest.approx(plan.cost_parts["outlet_holding"])


def test_with_no_spread_every_draw_costs_what_was_planned():
    result = solve(stocking_case())
    test = stress_test(result, Draws(count=3, spread=0))
    stock = result.plan.stock.query("site_type == 'outlet'").groupby("product")["quantity"].sum()
    assert test.by_draw["cost"].tolist() == pytest.approx([result.plan.cost] * 3)
    assert (test.overall["fill_rate"], test.overall["any_run_out_chance"]) == (1, 0)
    assert test.by_product["waste"].tolist() == pytest.approx([0.1 * stock["Cod"], 0.03 * stock["Eel"]])
    assert test.by_outlet["left_over"].tolist() == pytest.approx([10, 10])


def test_a_product_sold_in_tiny_amounts_runs_out_as_often_as_the_others():
    amounts = {"Cod": 1e6, "Eel": 1e6, "Saffron": 1e-4}
    case = chain(
        products=[dict(product=name) for name in amounts],
        demand=[dict(outlet="O", product=name, demand=amount) for name, amount in amounts.items()],
    )
    test = stress_test(solve(case), Draws(spread=0.2, shared=True))
    assert test.by_product["run_out_chance"].tolist() == pytest.approx([0.5] * 3, abs=0.05)


@pytest.mark.parametrize("shared", [False, True])
def test_one_outlet_matches_the_triangles_closed_form(shared):
    result = one_outlet(
        products=[dict(product="Fish", spoilage_rate=0.25)], outlets=[dict(holding_cost=2, shortage_cost=50)]
    )
    overall = stress_test(result, Draws(count=MANY, shared=shared)).overall
    mean, run_out = (60 + 100 + 180) / 3, 70**2 / (120 * 80)
    unmet = run_out * 70 / 3
    stock = (110 - mean + unmet) / 1.25
    high_demand = 180 - (0.05 * 120 * 80) ** 0.5
    assert overall["run_out_chance"] == overall["any_run_out_chance"] == pytest.approx(run_out, abs=0.01)
    assert overall["fill_rate"] == pytest.approx(1 - unmet / mean, abs=0.003)
    assert overall["fill_rate_low"] == pytest.approx(110 / high_demand, abs=0.005)
    assert (overall["waste"], overall["left_over"]) == pytest.approx((0.25 * stock, stock), rel=0.03)
    assert overall["cost"] == pytest.approx(1100 + 2 * stock + 50 * unmet, rel=0.01)
    assert overall["cost_high"] == pytest.approx(1100 + 50 * (high_demand - 110), rel=0.015)


def test_what_does_not_fit_in_storage_is_waste():
    overall = stress_test(one_outlet(outlets=[dict(storage_capacity=0)]), Draws(count=MANY)).overall
    assert overall["left_over"] == 0
    assert overall["waste"] == pytest.approx(110 - overall["demand"] + overall["unmet"])


def test_shared_draws_run_out_together_and_independent_ones_do_not():
    lanes = [dict(distribution_centre="D", outlet=outlet, delivery_cost=0) for outlet in "ABC"]
    result = solve(chain(delivery_lanes=lanes, demand=[dict(outlet="All", demand=100)]))
    for shared, somewhere in ((True, 0.5), (False, 1 - 0.5**3)):
        test = stress_test(result, Draws(count=MANY, spread=0.3, shared=shared))
        assert test.overall["any_run_out_chance"] == pytest.approx(somewhere, abs=0.012)
        assert test.by_outlet["unmet"].tolist() == pytest.approx([30 / 6] * 3, rel=0.04)
        assert ("shared" if shared else "independent") in " ".join(test.assumptions)


def test_the_groups_add_up_and_the_seed_decides_the_draws():
    result = solve(stocking_case(demand_low=0.5, demand_high=2))
    test = stress_test(result, Draws(count=50))
    for rows in test.tables.values():
        for figure in ("demand", "unmet", "waste", "left_over"):
            assert rows[figure].sum() == pytest.approx(test.overall[figure])
    assert test.by_outlet_and_product["demand"].tolist() == pytest.approx([210, 87.5, 140, 262.5], rel=0.08)
    assert stress_test(result, Draws(count=50)).overall == test.overall
    assert stress_test(result, Draws(count=50, seed=2)).overall != test.overall


def test_crisp_demand_asks_for_a_spread():
    with pytest.raises(FreshplanError, match="Give a spread"):
        stress_test(solve(chain()))


def test_a_spread_widens_only_the_crisp_values():
    demand = [dict(outlet="O", period="1", demand=100), dict(outlet="O", period="2", demand=50, demand_high=90)]
    outlets = with_spread(chain(demand=demand), 0.2).network.outlets
    assert [outlets[name].tolist() for name in ("demand_low", "demand", "demand_high")] == [
        [80, 50],
        [100, 60],
        [120, 90],
    ]


def test_no_demand_is_all_met():
    test = stress_test(solve(chain(demand=[dict(outlet="O", demand=0)])), Draws(spread=0.2))
    assert (test.overall["fill_rate"], test.overall["run_out_chance"], len(test.by_outlet)) == (1, 0, 0)


@pytest.mark.parametrize("wrong", [dict(count=0), dict(count=10**9), dict(spread=20), dict(seed=-1)])
def test_draws_that_make_no_sense_are_refused(wrong):
    with pytest.raises(FreshplanError, match="must be"):
        Draws(**wrong)


@pytest.mark.slow
def test_each_step_of_caution_has_its_cost_and_the_fill_rate_it_buys():
    case = chain(offers=[dict(supplier="S", price=10, capacity=135)])
    steps = caution_steps(case, draws=Draws(count=MANY, spread=0.4)).table()
    assert steps["status"].tolist() == ["optimal"] * 4 + ["infeasible"]
    assert steps["cost"][:4].tolist() == [1000, 1100, 1200, 1300]
    assert steps["step_cost"][1:4].tolist() == [100] * 3
    unmet = [room**3 / (3 * 80 * 40) for room in (40, 30, 20, 10)]
    assert steps["fill_rate"][:4].tolist() == pytest.approx([1 - amount / 100 for amount in unmet], abs=0.002)
