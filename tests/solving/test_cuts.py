"""No cut removes a plan, and with them the relaxation reaches the optimum of the problems that they were made for."""

import random
from dataclasses import replace

import numpy as np
import pytest

from engine.model import goals
from engine.model.variables import Role
from engine.reading.reader import read_case
from engine.solving.backends.branching import Brancher
from engine.solving.backends.highs import LinearProgram
from engine.solving.backends.program import Rows
from engine.solving.bounds.full_relaxation import FullRelaxation
from engine.solving.control import Control
from engine.solving.cuts.flow_graph import FlowGraph
from engine.solving.cuts.separation import Separator
from engine.solving.results.findings import Findings
from engine.solving.search.state import SearchState
from tests.cases import chain, periods
from tests.command import ROOT
from tests.properties.random_cases import seeds


def awkward_case(seed):
    """Two of everything, with a random half of the terms that a cut's validity could trip over."""
    dice = random.Random(seed)

    def sometimes(*values):
        return dice.choice(values) if dice.random() < 0.5 else None

    def rows(sheet):
        return [{field: value for field, value in row.items() if value is not None} for row in sheet]

    weeks, products = ["1", "2", "3", "4"], ("Fish", "Milk")
    sheets = dict(
        products=[
            dict(
                product=name,
                weight=dice.choice([0, 1, 1, 2.5]),
                volume=0.01,
                spoilage_rate=sometimes(0.05, 0.3),
                shelf_life=sometimes(2, 3),
            )
            for name in products
        ],
        offers=[
            dict(
                supplier=supplier,
                product=product,
                price=dice.randint(5, 9),
                order_cost=sometimes(40, 150),
                minimum_order=sometimes(30),
                order_multiple=sometimes(12),
                acceptance=0.9,
            )
            for supplier in "ST"
            for product in products
        ],
        processing=[dict(processing_point=point, reject_rate=sometimes(0.1)) for point in "PQ"],
        truck_lanes=[
            dict(
                processing_point=point,
                distribution_centre=centre,
                truck_cost=dice.randint(40, 120),
                truck_capacity=dice.choice([90, 200]),
                ltl_rate=sometimes(2),
                transit_time=sometimes(0, 1),
                truck_volume=sometimes(None, 0.8),
            )
            for point, centre in ("PD", "PE", "QE")
        ],
        centres=[dict(holding_cost=0.4)],
        delivery_lanes=[
            dict(
                distribution_centre=centre,
                outlet=outlet,
                delivery_cost=dice.randint(0, 3),
                transit_time=sometimes(0, 1),
            )
            for centre, outlet in ("DO", "EO", "EU")
        ],
        outlets=[dict(holding_cost=0.6, shortage_cost=dice.choice([15, 60]), safety_stock=sometimes(4))],
        demand=[
            dict(outlet=outlet, product=product, period=week, demand=dice.randint(0, 40))
            for outlet in "OU"
            for product in products
            for week in weeks
        ],
        stock=[
            dict(site=site, product=product, quantity=dice.randint(10, 40), life_left=sometimes(2, 3))
            for site in "OUD"
            for product in products
        ],
        open_orders=sometimes(
            [dict(supplier="S", product="Fish", processing_point="P", period=dice.choice(weeks), quantity=35)]
        ),
        order_terms=sometimes([dict(supplier="S", delivery_fee=60, minimum_order_value=200)]),
        price_breaks=sometimes(
            [dict(supplier="T", from_quantity=70, discount=0.2, applies_to=dice.choice(["all units", "extra units"]))]
        ),
        vehicles=sometimes(
            [dict(processing_point="P", distribution_centre="D", vehicle="Van", truck_cost=30, truck_capacity=40)]
        ),
    )
    settings = dict(max_suppliers=dice.choice([1, 2]), acceptance_losses=dice.choice(["yes", "no"]))
    return chain(settings, periods=periods(4), **{name: rows(sheet) for name, sheet in sheets.items() if sheet})


def state_of(case):
    return SearchState.set_up(case, Control(), Findings())


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(6))
def test_no_cut_removes_the_optimum_or_the_optimum_at_other_prices(seed):
    formulation, dice = state_of(awkward_case(seed)).formulation, np.random.default_rng(seed)
    program, separator, cuts, optima = (
        formulation.task(goals.cheapest()).program,
        Separator(formulation),
        Rows.none(),
        [],
    )
    for spread in (0.0, 1.0):
        priced = replace(program, objective=program.objective * dice.lognormal(0, spread, len(program)))
        if (optimum := Brancher("highs")(priced, Control()).values) is None:
            pytest.skip("this case has no plan")
        optima.append(formulation.tidy(optimum))
        lp = LinearProgram(priced)
        for _ in range(5):
            cuts += (found := separator.violated(lp.solve(Control())))
            lp.add_rows(found)
    assert len(cuts) > 0
    assert not any(cuts.broken(optimum).any() for optimum in optima)


@pytest.mark.parametrize("seed", seeds(6))
def test_every_flow_variable_is_an_arc_of_the_cuts_graph_and_the_arcs_balance(seed):
    formulation = state_of(awkward_case(seed)).formulation
    graphs = FlowGraph.by_product(formulation)
    in_arcs = np.concatenate([graph.flows.column for graph in graphs])
    assert set(np.flatnonzero(formulation.mask(Role.FLOW, "orders"))) <= set(in_arcs)
    assert len(formulation.columns["shortages"])

    values = LinearProgram(formulation.task(goals.cheapest()).program).solve(Control())
    for graph in graphs if values is not None else ():
        arcs, nodes = graph.arcs, graph.outside + 1
        flows = graph.flows.at(values, len(arcs.head))
        net = np.bincount(arcs.head, arcs.brought * flows, nodes) - np.bincount(arcs.tail, arcs.taken * flows, nodes)
        assert (net + graph.given)[:-1] == pytest.approx(graph.demand[:-1], abs=1e-5)


def bound_with_cuts(case):
    state = state_of(case)
    FullRelaxation(state, 1.0).tighten(state, -np.inf, cost=None)
    return state.findings.bounds.least_cost()


@pytest.mark.parametrize(
    ("sample", "plain", "with_cuts"),
    [("dairy", 3768.65, 3775.01), ("fish", 559672.89, 559680.61), ("fish_paper", 471375.84, 471375.84)],
)
def test_no_bound_on_a_sample_is_weaker_than_it_has_been(sample, plain, with_cuts):
    case = read_case(ROOT / "sample_data" / f"{sample}.xlsx")
    formulation = state_of(case).formulation
    assert formulation.cost(LinearProgram(formulation.task(goals.cheapest()).program).solve(Control())) >= plain - 0.01
    assert bound_with_cuts(case) >= with_cuts * (1 - 1e-4)


def test_the_cuts_solve_lot_sizing_with_spoilage():
    """An order for two days costs 50 + 5 × (20 + 24), which beats one a day and one for three days."""
    case = chain(
        periods=periods(12),
        products=[dict(product="Fish", spoilage_rate=0.2)],
        offers=[dict(supplier="S", price=5, order_cost=50)],
        demand=[dict(outlet="O", demand=20)],
    )
    assert bound_with_cuts(case) == pytest.approx(6 * 270)


def test_the_cuts_make_a_site_that_serves_one_outlet_in_full_pay_in_full():
    sites = ("PD", "QE")
    case = chain(
        offers=[dict(supplier="S", price=0, order_cost=100)],
        processing=[dict(processing_point=point) for point, _ in sites],
        truck_lanes=[dict(processing_point=point, distribution_centre=centre, ltl_rate=0) for point, centre in sites],
        delivery_lanes=[
            dict(distribution_centre=centre, outlet=outlet, delivery_cost=cost)
            for centre, outlet, cost in (("D", "O", 0), ("D", "U", 20), ("E", "O", 20), ("E", "U", 0))
        ],
        demand=[dict(outlet=outlet, demand=10) for outlet in "OU"],
    )
    assert bound_with_cuts(case) == pytest.approx(200)


def test_the_cuts_count_whole_trucks_over_all_products():
    case = chain(
        products=[dict(product="Fish"), dict(product="Milk")],
        truck_lanes=[dict(processing_point="P", distribution_centre="D", truck_cost=70, truck_capacity=90)],
    )
    assert bound_with_cuts(case) == pytest.approx(2 * 1000 + 3 * 70)


def test_a_plan_that_serves_less_than_all_demand_gets_no_cuts():
    state = state_of(chain(offers=[dict(supplier="S", price=5, order_cost=50)], periods=periods(3)))
    relaxation = FullRelaxation(state, 0.8)
    relaxation.tighten(state, -np.inf, cost=None)
    assert len(relaxation.cuts) == 0
    assert 0 < state.findings.bounds.least_cost(served=0.8) <= 3 * 400 + 50


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(4))
def test_branching_with_fractional_lots_raises_a_floor_that_no_exact_optimum_is_under(seed):
    state = state_of(awkward_case(seed))
    formulation = state.formulation

    def optimum(aim):
        values = Brancher("highs")(formulation.task(aim).program, Control()).values
        return formulation.plan(formulation.tidy(values))

    cheapest, best = optimum(goals.cheapest()), optimum(goals.best())
    between = optimum(goals.cheapest((cheapest.performance + best.performance) / 2))
    state.gap, relaxation = 1e-4, FullRelaxation(state, 1.0)
    relaxation.tighten(state, between.performance, cost=None)
    relaxed = state.findings.bounds.least_cost(between.performance)
    relaxation.branch(state, between, nodes=500)
    if seed < 3:  # In some cases only the lots hold the bound down.
        assert state.findings.bounds.least_cost(between.performance) > 1.01 * relaxed
    assert not any(map(state.findings.bounds.cut_off, (cheapest, between, best)))
