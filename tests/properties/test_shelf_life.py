"""What must hold of shelf life in any case."""

import random
from dataclasses import replace

import pytest

from engine.analysis.answers import solve
from tests.cases import chain
from tests.properties.random_cases import as_case, chosen_seeds, mostly_slow
from tests.properties.reference.facts import Facts
from tests.properties.replay import replay
from tests.properties.trade_cases import trade_input

LIVES = ("shelf_life", "life_left")
BURDENS_OF_STOCK = ("holding_cost", "holding_cost_low", "holding_cost_high", "storage_capacity", "safety_stock")
SHORT_LIVES = chosen_seeds(446, 78, 340, 495, 29, 87, 504)


def without(tables, fields):
    return {
        sheet: [{field: value for field, value in row.items() if field not in fields} for row in rows]
        for sheet, rows in tables.items()
    }


def with_lives(tables, change):
    return {
        sheet: [row | {field: change(row[field]) for field in LIVES if field in row} for row in rows]
        for sheet, rows in tables.items()
    }


def cheapest(tables, rules):
    return solve(as_case(tables, rules, method="cheapest", solver="highs"))


@pytest.mark.parametrize("seed", mostly_slow(SHORT_LIVES, quick=1))
def test_where_stock_is_no_burden_a_longer_life_never_raises_the_least_cost(seed):
    (tables, rules), dice = trade_input(seed), random.Random(seed)
    tables = without(tables, BURDENS_OF_STOCK) | {"Space": []}
    before = cheapest(tables, rules)
    after = cheapest(with_lives(tables, lambda life: life + dice.choice([0, 1, 1, 3])), rules)
    assert before.status == "infeasible" or after.plan.cost <= before.plan.cost * (1 + 1e-6)


@pytest.mark.parametrize(
    ("burden", "outcomes"),
    [
        (dict(outlets=[dict(holding_cost=1)]), [0, 50]),
        (dict(space=[dict(site="O", space=10)]), [0, None]),
    ],
    ids=["holding cost", "space"],
)
def test_where_stock_is_a_burden_a_longer_life_can_cost_more(burden, outcomes):
    """Nothing may be thrown away before it expires. So Space, too, counts as a storage limit above."""

    def least_cost(life):
        stock = [dict(site="O", product="Fish", quantity=150, life_left=life)]
        plan = solve(chain(products=[dict(product="Fish", volume=1)], stock=stock, **burden)).plan
        return plan and plan.cost

    assert [least_cost(1), least_cost(2)] == pytest.approx(outcomes)


@pytest.mark.parametrize("seed", mostly_slow(SHORT_LIVES, quick=1))
def test_a_life_far_beyond_the_horizon_equals_none(seed):
    (tables, rules), dice = trade_input(seed), random.Random(seed)
    endless = cheapest(without(tables, LIVES), rules)
    long = cheapest(with_lives(tables, lambda _: dice.randint(20, 5000)), rules)
    assert long.status == endless.status
    if endless.plan:
        assert (long.plan.cost, long.plan.performance) == pytest.approx((endless.plan.cost, endless.plan.performance))
        assert long.plan.expired.empty


def test_the_replay_counts_what_expires_and_catches_a_sale_out_of_date():
    tables, rules = trade_input(446)
    result = cheapest(tables, rules)
    assert replay(Facts(tables, rules), result.case, result.plan) > 1
    with pytest.raises(AssertionError):
        replay(Facts(with_lives(tables, lambda _: 1), rules), result.case, result.plan)
    with pytest.raises(AssertionError):
        replay(Facts(tables, rules), result.case, replace(result.plan, expired=result.plan.expired.iloc[:0]))
