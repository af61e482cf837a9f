import pytest

from engine import FreshplanError, roll, solve, with_closing_stock
from engine.weekly.closing_stock import closing_sentence
from tests.cases import chain, periods
from tests.weekly.plans import days, solved


def safety(case):
    return list(case.network.outlets["safety_stock"])


@pytest.mark.slow
def test_a_plan_runs_down_unless_it_is_given_a_cover():
    case, plan = solved(periods=periods(3))
    assert "leaves 0 units" in closing_sentence(case, plan)
    covered = with_closing_stock(case, 1.5)
    plan = solve(covered).plan
    assert plan.cost == 4500
    assert "150 units at the outlets, which is 1.5 periods" in closing_sentence(covered, plan)
    assert safety(roll(covered, plan, extend=True).case) == [0, 0, 150]


def test_a_new_cover_replaces_the_old_and_never_lowers_a_typed_safety_stock():
    case = with_closing_stock(chain(periods=periods(2), outlets=[dict(safety_stock=60)]), 2)
    assert [safety(with_closing_stock(case, cover)) for cover in (1, 0.5, 0)] == [[60, 100], [60, 60], [60, 60]]


@pytest.mark.parametrize(
    ("sheets", "kept", "reason"),
    [
        (dict(products=[dict(product="Fish", shelf_life=2)]), 100, "keeps for"),
        (dict(products=[dict(product="Fish", shelf_life=1)]), 0, "keeps for"),
        (dict(outlets=[dict(storage_capacity=40)]), 40, "room"),
        (dict(products=[dict(product="Fish", volume=0.1)], space=[dict(site="O", space=5)]), 50, "room"),
    ],
)
def test_no_more_is_asked_for_than_keeps_and_fits(sheets, kept, reason):
    case = with_closing_stock(chain(periods=periods(2), **sheets), 3)
    assert safety(case) == [0, kept]
    assert reason in case.warnings[0].message


def test_what_expires_at_the_end_is_not_counted_as_cover():
    case = chain(periods=periods(2), stock=[dict(site="O", product="Fish", quantity=230, life_left=2)])
    covered = with_closing_stock(case, 1)
    sentence = closing_sentence(covered, solve(covered).plan)
    assert "leaves 70 units" in sentence
    assert "30 units less than was asked for" in sentence


def test_a_negative_cover_is_refused():
    with pytest.raises(FreshplanError, match="0 or more"):
        with_closing_stock(chain(), -1)


@pytest.mark.slow
def test_the_cover_follows_the_delivery_days_as_the_plan_moves_on():
    case = chain(
        periods=days(3),
        products=[dict(product="Fish", shelf_life=3), dict(product="Salt")],
        offers=[
            dict(supplier="S", product="Salt", price=1),
            *(dict(supplier="S", product="Fish", period=weekday, price=10) for weekday in ("Mon", "Thu")),
        ],
    )
    covered = with_closing_stock(case, 1)
    assert safety(covered) == [0, 0, 0, 0, 0, 100]
    assert safety(roll(covered, solve(covered).plan, extend=True).case) == [0, 0, 100, 0, 0, 100]


def test_a_typed_closing_stock_moves_on_as_it_is():
    products = [dict(product=name) for name in ("Fish", "Salt")]
    planned = solved(periods=periods(2), products=products, outlets=[dict(product="Fish", period="2", safety_stock=7)])
    assert safety(roll(*planned, extend=True).case) == [0, 7, 0, 0]
