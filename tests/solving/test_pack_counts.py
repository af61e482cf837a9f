"""No plan buys fewer packs than the counts say, and with them the relaxation pays for whole packs."""

import random
from dataclasses import replace

import numpy as np
import pytest

from engine.model import goals
from engine.solving.backends.branching import Brancher
from engine.solving.backends.highs import LinearProgram
from engine.solving.control import Control
from engine.solving.cuts.pack_counts import MOST_PERIODS, pack_counts
from tests.cases import chain, periods
from tests.properties.random_cases import mostly_slow, seeds
from tests.solving.test_cuts import state_of


def case_in_packs(seed):
    """One product, with a random few of the terms that change how many packs it needs."""
    dice = random.Random(seed)

    def sometimes(**fields):
        return {field: dice.choice(values) for field, values in fields.items() if dice.random() < 0.35}

    def perhaps(**row):
        return [row] if dice.random() < 0.35 else []

    sheets = dict(
        products=[dict(product="Fish", spoilage_rate=dice.choice([0, 0.1, 0.4]), **sometimes(shelf_life=[2, 3]))],
        offers=[
            dict(supplier=supplier, price=5, order_multiple=pack, acceptance=dice.choice([0.7, 1]))
            for supplier, pack in zip("ST", dice.choice([(12, 12), (12, 18), (2.5, 7.5), (30, 30)]), strict=True)
        ],
        processing=[dict(processing_point="P", **sometimes(reject_rate=[0.1], opening_stock=[9]))],
        truck_lanes=[
            dict(processing_point="P", distribution_centre=centre, ltl_rate=0, **extra)
            for centre, extra in (("D", {}), ("E", sometimes(transit_time=[1, 2])))
        ],
        delivery_lanes=[
            dict(distribution_centre=centre, outlet=outlet, delivery_cost=0, **extra)
            for centre, extra in (("D", {}), ("E", sometimes(transit_time=[1])))
            for outlet in "OU"
        ],
        outlets=[
            dict(outlet=outlet, **sometimes(safety_stock=[5, 11], opening_stock=[14]), **short)
            for outlet, short in (("O", {}), ("U", dice.choice([{}, {}, dict(shortage_cost=9, shortage_limit=4)])))
        ],
        demand=[
            dict(outlet=outlet, period=str(day), demand=dice.randint(0, 30)) for outlet in "OU" for day in range(1, 6)
        ],
        stock=perhaps(site="D", product="Fish", quantity=17, **sometimes(life_left=[2])),
        open_orders=perhaps(supplier="S", product="Fish", processing_point="P", period="3", quantity=25),
    )
    settings = dict(max_suppliers=2, acceptance_losses=dice.choice(["yes", "no"]))
    return chain(settings, periods=periods(5), **{name: rows for name, rows in sheets.items() if rows})


@pytest.mark.parametrize("seed", mostly_slow(seeds(30), quick=6))
def test_no_plan_has_fewer_packs_than_are_counted(seed):
    formulation = state_of(case_in_packs(seed)).formulation
    program, counts = formulation.task(goals.cheapest()).program, pack_counts(formulation)
    assert len(counts) >= 3
    for row, least in enumerate(counts.lower):
        packs = counts.worth(np.arange(len(counts)) == row, len(program))
        fewest = Brancher("highs")(replace(program, objective=packs), Control()).values
        assert packs @ fewest >= least - 1e-6


def relaxed_cost(case):
    state = state_of(case)
    program = state.formulation.task(goals.cheapest(), state.cuts).program
    return state.formulation.cost(LinearProgram(program).solve(Control()))


def test_the_relaxation_pays_for_the_part_of_a_pack_that_is_carried_along_and_spoils():
    """Each day needs 100. The first takes 4 packs and leaves 16. Then 3 leave 4.8, 4 leave 19.84, and 3 will do."""
    case = chain(
        periods=periods(4),
        products=[dict(product="Fish", spoilage_rate=0.25)],
        offers=[dict(supplier="S", price=10, order_multiple=30)],
    )
    assert relaxed_cost(case) == pytest.approx(14 * 300)


@pytest.mark.parametrize(("shortage_cost", "cost"), [(15, 900 + 10 * 15), (50, 1200)])
def test_the_relaxation_pays_for_the_last_pack_or_for_running_short(shortage_cost, cost):
    offers = [dict(supplier="S", price=10, order_multiple=30)]
    assert relaxed_cost(chain(offers=offers, outlets=[dict(shortage_cost=shortage_cost)])) == pytest.approx(
        cost, abs=0.1
    )


def test_safety_stock_that_expires_does_not_spoil_first():
    case = chain(
        products=[dict(product="Fish", spoilage_rate=0.4, shelf_life=1)],
        offers=[dict(supplier="S", price=10, order_multiple=30)],
        outlets=[dict(safety_stock=20)],
    )
    assert relaxed_cost(case) == pytest.approx(4 * 300)


@pytest.mark.parametrize(
    "change",
    [
        dict(offers=[dict(supplier="S", price=10, order_multiple=30), dict(supplier="T", price=10)]),
        dict(offers=[dict(supplier="S", price=10, order_multiple=100 / 3.5)]),
        dict(settings=dict(rules="paper")),
    ],
    ids=["also sold loose", "no common unit", "paper rules"],
)
def test_nothing_is_counted_where_no_number_of_packs_is_needed(change):
    case = chain(**dict(offers=[dict(supplier="S", price=10, order_multiple=30)]) | change)
    assert len(pack_counts(state_of(case).formulation)) == 0


def test_a_long_plan_gets_only_so_many_rows_and_one_for_its_end():
    case = chain(periods=periods(100), offers=[dict(supplier="S", price=1, order_multiple=30)])
    assert 0 < len(pack_counts(state_of(case).formulation)) <= MOST_PERIODS
    assert relaxed_cost(case) == pytest.approx(10_020)


def test_a_minimum_order_is_rounded_up_to_whole_packs_even_with_fractional_lots():
    offers = [dict(supplier="S", price=10, order_multiple=24, minimum_order=130)]
    formulation = state_of(chain(offers=offers)).formulation
    loose = formulation.task(goals.cheapest()).program.relaxing(formulation.mask("lots"))
    assert formulation.cost(Brancher("highs")(loose, Control()).values) == pytest.approx(1440)
