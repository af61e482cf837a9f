"""The ways to a good plan without a proof: aggregation, placing in turn, mending, and relax-and-fix."""

import numpy as np
import pytest

from engine.analysis.answers import solve
from engine.model import goals
from engine.solving.backends.highs import LinearProgram
from engine.solving.bounds.full_relaxation import FullRelaxation
from engine.solving.control import Control
from engine.solving.heuristics import sequential_fixing
from engine.solving.heuristics.aggregation import AggregatedModel
from engine.solving.heuristics.blocks import BlockProblem
from engine.solving.heuristics.construction import Construction
from engine.solving.heuristics.relax_and_fix import RelaxAndFix
from engine.solving.heuristics.sequential_fixing import ProductDive
from tests.cases import chain, periods
from tests.properties.random_cases import mostly_slow, seeds
from tests.solving.test_cuts import awkward_case, state_of

SHOPS = [f"Shop {number}" for number in range(8)]


def shops(**sheets):
    """Eight shops of different sizes, which two centres serve by halves."""
    return chain(
        periods=periods(3),
        products=[dict(product="Fish", shelf_life=2)],
        truck_lanes=[dict(processing_point="P", distribution_centre=centre, ltl_rate=1) for centre in "DE"],
        delivery_lanes=[
            dict(distribution_centre=centre, outlet=shop, delivery_cost=1 + number / 10 + 3 * (number % 2 == side))
            for side, centre in enumerate("DE")
            for number, shop in enumerate(SHOPS)
        ],
        demand=[
            dict(outlet=shop, period=str(day), demand=5 + (7 * number * day) % 23)
            for number, shop in enumerate(SHOPS)
            for day in (1, 2, 3)
        ],
        **dict(outlets=[dict(holding_cost=1, shortage_cost=90)]) | sheets,
    )


def solved_aggregated(case):
    """The relaxation's cost in the full model and in an aggregated one, and the deliveries that the latter keeps."""
    state = state_of(case)
    formulation, program = state.formulation, state.formulation.task(goals.cheapest()).program
    relaxed = LinearProgram(program).solve(Control())
    aggregated, values = AggregatedModel.around(formulation, relaxed), relaxed.copy()
    block = ~aggregated.closed
    reduced = aggregated.reduced(program.part(block, relaxed), block)
    values[block] = aggregated.expanded(LinearProgram(reduced).solve(Control()), block)
    assert program.relaxing(program.integer).admits(values)
    to_shops = np.isin(formulation.key("destination"), formulation.network.outlets["site"])
    kept = np.count_nonzero(aggregated.leaders(block) & formulation.mask("moves") & to_shops)
    return formulation.cost(relaxed), formulation.cost(values), kept


def test_shops_that_are_served_alike_are_pooled_at_no_cost():
    full, pooled, deliveries = solved_aggregated(shops())
    assert pooled == pytest.approx(full)
    assert deliveries == 2 * 5  # Two pools, which can get one batch in the first period and two in each other.


@pytest.mark.parametrize("special", [dict(safety_stock=3), dict(opening_stock=4)])
def test_a_shop_with_stock_stays_out_of_its_pool(special):
    outlets = [dict(holding_cost=1, shortage_cost=90), dict(outlet=SHOPS[2], **special)]
    full, pooled, deliveries = solved_aggregated(shops(outlets=outlets))
    assert pooled == pytest.approx(full)
    assert deliveries > 2 * 5


@pytest.mark.parametrize("seed", mostly_slow(seeds(8), quick=2))
def test_an_aggregated_model_never_beats_the_full_model(seed):
    full, pooled, _ = solved_aggregated(awkward_case(seed))
    assert pooled >= full * (1 - 1e-7)


def test_a_drop_that_no_product_can_fill_or_leave_alone_is_closed():
    """Each of four products has a little from Small, whose capacities come to less than its minimum order value."""
    products = [dict(product=name) for name in "ABCD"]
    offers = [dict(supplier="Small", price=9, capacity=10), dict(supplier="Large", price=10)]
    terms = [dict(supplier="Small", minimum_order_value=500)]
    tempted = solve(chain(dict(max_suppliers=2), products=products, offers=offers)).plan
    state = state_of(chain(dict(max_suppliers=2), products=products, offers=offers, order_terms=terms))
    sequential_fixing.repair(state, tempted, 0.0)
    assert (tempted.cost, state.findings.plans[0].cost) == pytest.approx((3960, 4000))


@pytest.mark.parametrize(("available", "is_by_weight"), [(None, True), (2, False)])
def test_a_rough_plan_leaves_the_trucks_out_only_if_there_are_enough(available, is_by_weight):
    near = dict(processing_point="P", distribution_centre="D", truck_cost=10, truck_capacity=30)
    case = chain(
        truck_lanes=[
            near | ({"trucks_available": available} if available else {}),
            dict(processing_point="P", distribution_centre="E", ltl_rate=2),
        ],
        delivery_lanes=[dict(distribution_centre=centre, outlet="O", delivery_cost=0) for centre in "DE"],
    )
    state = state_of(case)
    problem = BlockProblem(state, goals.cheapest(), 0.0, is_rough=True)
    assert (problem.columns(0) & state.formulation.mask("trucks")).any() != is_by_weight
    relaxation = Construction(state).relaxation
    relaxation.at(0.0)
    sequential_fixing.place_all(problem, relaxation.solution(0.0), ProductDive.roughly)
    assert state.findings.plans[0].cost == pytest.approx(1040 if is_by_weight else 1100)


def creamery(spoilage_rate=0.02):
    """Two products in packs, with order costs, that share whole trucks."""
    return chain(
        periods=periods(5),
        products=[dict(product=name, spoilage_rate=spoilage_rate) for name in ("Milk", "Cream")],
        offers=[dict(supplier="S", price=1, order_multiple=12, minimum_order=50, order_cost=15)],
        truck_lanes=[dict(processing_point="P", distribution_centre="D", truck_cost=70, truck_capacity=300)],
        centres=[dict(holding_cost=0.02)],
        outlets=[dict(holding_cost=0.05)],
        demand=[dict(outlet="O", period=str(day), demand=40 + (29 * day) % 50) for day in range(1, 6)],
    )


def test_relax_and_fix_comes_near_the_optimum_by_diving_and_reaches_it_by_branching():
    case = creamery()
    state, optimum = state_of(case), solve(case).plan.cost
    relaxation = FullRelaxation(state, 1.0)
    relaxation.tighten(state, -np.inf, cost=None)
    state.cuts = relaxation.cuts
    way = RelaxAndFix(state, goals.cheapest(), -np.inf, 0.0)
    dived = way.by_diving(relaxation.long_detours())
    assert state.findings.plans[0].cost == pytest.approx(optimum, rel=0.08)
    way.by_branching(dived)
    assert state.findings.plans[0].cost == pytest.approx(optimum, rel=1e-3)


def test_a_starting_plan_keeps_its_lots_where_other_flows_make_them_fit(monkeypatch):
    before, state = solve(creamery()).plan, state_of(creamery(spoilage_rate=0.01))
    monkeypatch.setattr(sequential_fixing, "mend", lambda *_: None)
    sequential_fixing.repair(state, before, 0.0)
    assert state.findings.plans[0].orders["quantity"].tolist() == pytest.approx(before.orders["quantity"].tolist())
