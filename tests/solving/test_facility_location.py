"""Facility location chooses the shops' delivery days, and its bound and the rounded counts of packs cut off no plan."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from engine.analysis.answers import solve
from engine.model import goals
from engine.solving import facility_location
from engine.solving.backends.branching import Brancher
from engine.solving.bounds.lagrangian import bound_by_location
from engine.solving.control import Control, Effort
from engine.solving.facility_location import FacilityLocation
from engine.solving.search import strategy
from engine.solving.search.driver import search
from tests.cases import lane, periods, shop
from tests.properties.random_cases import mostly_slow, seeds
from tests.solving.test_cuts import state_of


def small_chain(seed, **settings):
    """A depot and two shops, with a random few of the terms that change what a delivery is worth."""
    dice, products, shops, days = random.Random(seed), ("Fish", "Eels"), ("O", "U"), [str(day) for day in range(1, 5)]

    def sometimes(**fields):
        return {field: dice.choice(values) for field, values in fields.items() if dice.random() < 0.4}

    def some(*rows):
        return [row for row in rows if dice.random() < 0.5]

    sheets = dict(
        periods=periods(len(days)),
        products=[dict(product=name, **sometimes(shelf_life=[2, 3], spoilage_rate=[0.2])) for name in products],
        offers=[
            dict(
                supplier=supplier, product=name, deliver_to=site, price=dice.uniform(4, 6), on_time=dice.uniform(0.8, 1)
            )
            | sometimes(order_multiple=[6, 10], acceptance=[0.8], capacity=[60])
            for supplier, site in (("S", "D"), ("T", "O"))
            for name in products
        ],
        lanes=[
            *(lane("D", outlet, trip_cost=dice.choice([15, 60]), **sometimes(cost_per_unit=[0.5])) for outlet in shops),
            *some(lane("D", "U", product="Fish", multiple=4), lane("D", "O", product="Eels", multiple=5)),
        ],
        centres=[dict(distribution_centre="D", holding_cost=dice.choice([0, 0.3]))],
        outlets=[
            dict(outlet=outlet, holding_cost=dice.choice([0.1, 1]), shortage_cost=dice.choice([7, 30]))
            | sometimes(storage_capacity=[12], shortage_limit=[3], safety_stock=[2])
            for outlet in shops
        ],
        demand=[
            dict(outlet=outlet, product=name, period=day, demand=dice.choice([0, 3.5, 7, 11]))
            for outlet in shops
            for name in products
            for day in days
        ],
        order_terms=[dict(supplier="T", delivery_fee=12, **sometimes(free_from=[70], minimum_order_value=[30]))],
        price_breaks=some(dict(supplier="S", product="Fish", from_quantity=25, discount=0.1)),
        stock=some(
            *(
                dict(site=site, product=name, quantity=dice.choice([5, 12]), life_left=dice.choice([1, 2]))
                for site, name in (("D", "Fish"), ("O", "Fish"), ("U", "Fish"), ("U", "Eels"))
            )
        ),
        open_orders=some(dict(supplier="T", product="Fish", deliver_to="O", period="2", quantity=8)),
    )
    return shop(dict(acceptance_losses=dice.choice(["yes", "no"]), max_suppliers=2) | settings, **sheets)


def least(formulation, weights):
    """A whole-number solution with the least of these weights, which may be negative on goods that nobody needs."""
    program = formulation.task(goals.cheapest()).program
    return Brancher("highs")(replace(program, objective=weights), Control()).values


@pytest.mark.parametrize("seed", mostly_slow(seeds(15), quick=6))
def test_no_plan_is_cut_off(seed, monkeypatch):
    monkeypatch.setattr(facility_location, "LONGEST_WAIT", (16, 16, 1)[seed % 3])
    state = state_of(small_chain(seed))
    formulation, slope = state.formulation, (0.0, 400.0)[seed % 2]
    surplus = FacilityLocation(formulation, slope).surplus(Control())
    assert surplus(least(formulation, surplus.weights)) >= -1e-4

    best = least(formulation, formulation.cost.weights - slope * formulation.performance.weights)
    bound_by_location(state, slope)
    assert state.findings.bounds.floors
    assert state.findings.bounds.least_cost(formulation.performance(best)) <= formulation.cost(best) + 1e-4
    for row in np.random.default_rng(seed).permutation(len(state.pack_counts))[:4]:
        weights = state.pack_counts.worth(np.arange(len(state.pack_counts)) == row, len(best))
        assert weights @ least(formulation, weights) >= state.pack_counts.lower[row] - 1e-5


@pytest.fixture
def as_a_chain(monkeypatch):
    monkeypatch.setattr(strategy, "EXACT_INTEGERS", -1)
    monkeypatch.setattr(strategy, "MANY_TRIPS", 0)
    monkeypatch.setattr(strategy, "BY_COLUMNS", {math.inf: strategy.LARGE})


def van_round(life, **sheets):
    """A shop sells 10 a day for six days, at 10 each. A trip costs 50, and keeping a unit for a day costs 1."""
    usual = dict(
        periods=periods(6),
        products=[dict(product="Fish", shelf_life=life)],
        offers=[dict(supplier="S", deliver_to="D", price=10)],
        lanes=[lane(trip_cost=50)],
        centres=[dict(distribution_centre="D", holding_cost=1)],
        outlets=[dict(outlet="O", holding_cost=1)],
        demand=[dict(outlet="O", demand=10)],
    )
    return shop(dict(gap=0.001), **usual | sheets)


@pytest.mark.parametrize(("life", "cost"), [(6, 600 + 2 * (50 + 30)), (2, 600 + 3 * (50 + 10))])
def test_the_trips_of_a_van_are_found_and_proven(as_a_chain, life, cost):
    result = solve(van_round(life), effort=Effort.BRIEF)
    assert (result.plan.cost, result.gap) == pytest.approx((cost, 0), abs=1e-4)


def test_a_shop_with_no_room_gets_the_trips_that_it_needs(as_a_chain):
    result = solve(van_round(6, outlets=[dict(outlet="O", holding_cost=1, storage_capacity=10)]))
    assert result.plan.cost <= 600 + 4 * 50 + 20 + 1e-4


def test_the_last_part_of_a_crate_is_left_short_where_that_is_cheaper(as_a_chain):
    """60 are wanted. A fifth crate of 14 costs 140, and the 4 that it would sell lose 80."""
    outlets = [dict(outlet="O", holding_cost=0, shortage_cost=20)]
    result = solve(van_round(6, lanes=[lane(trip_cost=50, multiple=14)], outlets=outlets), effort=Effort.BRIEF)
    assert result.plan.cost == pytest.approx(4 * 140 + 50 + 80)


@pytest.mark.parametrize("method", ["cheapest", "fgp"])
@pytest.mark.parametrize("seed", mostly_slow(seeds(3, first=30), quick=1))
def test_a_chains_search_gives_a_plan_and_true_bounds(as_a_chain, seed, method):
    case = small_chain(seed, gap=0.001, method=method)
    findings, formulation = search(case, Control()), state_of(case).formulation
    assert findings.plans and not findings.notes
    for slope in (0.0, 100.0, 1000.0):
        best = least(formulation, formulation.cost.weights - slope * formulation.performance.weights)
        assert findings.bounds.least_cost(formulation.performance(best)) <= formulation.cost(best) * (1 + 1e-6)
