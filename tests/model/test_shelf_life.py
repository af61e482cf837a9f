"""Shelf life, transit, goods on hand and open orders, each on a case whose answer is worked out here.

These shape which variables exist, so each case is also solved without the term, which must then give another answer.
"""

import pytest

from engine.analysis.answers import solve
from engine.model.model import build_model
from tests.cases import chain, periods

S, P, D = dict(supplier="S", price=10), dict(processing_point="P"), dict(distribution_centre="D")
LANE, DELIVERY = P | D | dict(ltl_rate=0), D | dict(outlet="O", delivery_cost=0)
OPEN = dict(supplier="S", product="Fish", processing_point="P", period="1")
PRICE_RISE = dict(periods=periods(4), offers=[S | dict(period="1"), S | dict(price=30)])
LATER = dict(periods=periods(3), demand=[dict(outlet="O", period="3", demand=100)])
FALLING = LATER | dict(
    offers=[S | dict(period=period, price=price) for period, price in (("1", 30), ("2", 20), ("3", 10))]
)


def fish(**values):
    return dict(products=[dict(product="Fish") | values])


WORKED = {
    "a life of two periods covers two": (PRICE_RISE, fish(shelf_life=2), 4000, 200 * 10 + 200 * 30),
    "an offer's own life": (
        PRICE_RISE | fish(shelf_life=2),
        dict(offers=[S | dict(period="1", shelf_life=3), S | dict(price=30)]),
        8000,
        300 * 10 + 100 * 30,
    ),
    "a minimum life sends goods to the dear shelf early": (
        LATER | fish(shelf_life=3) | dict(offers=[S | dict(period="1")], outlets=[dict(holding_cost=1)]),
        dict(outlets=[dict(holding_cost=1, minimum_life=2)]),
        1000,
        1000 + 100,
    ),
    "a minimum life that reaches past the plan": (
        dict(offers=[S | dict(shelf_life=4), dict(supplier="T", price=12, shelf_life=5)]),
        dict(outlets=[dict(minimum_life=5)]),
        1000,
        1200,
    ),
    "what expires pays for disposal, and not for holding": (
        dict(offers=[S | dict(minimum_order=130)], centres=[dict(holding_cost=1)], outlets=[dict(holding_cost=1)]),
        fish(shelf_life=1, disposal_cost=4),
        1300 + 30,
        1300 + 30 * 4,
    ),
    "what expires counts as safety stock, and does not spoil first": (
        dict(outlets=[dict(safety_stock=20)]) | fish(spoilage_rate=0.5),
        fish(spoilage_rate=0.5, shelf_life=1),
        1300,
        1200,
    ),
    "opening stock is fresh": (
        dict(periods=periods(3), outlets=[dict(opening_stock=300)]),
        fish(shelf_life=2),
        0,
        1000,
    ),
    "transit to the centre": (FALLING, dict(truck_lanes=[LANE | dict(transit_time=1)]), 1000, 2000),
    "transit to the outlet": (FALLING, dict(delivery_lanes=[DELIVERY | dict(transit_time=2)]), 1000, 3000),
    "goods do not spoil on the road": (
        LATER | fish(spoilage_rate=1) | dict(offers=[S | dict(period="1")]),
        dict(truck_lanes=[LANE | dict(transit_time=2)]),
        4000,
        1000,
    ),
    "goods age on the road": (
        LATER | dict(offers=[S, dict(supplier="T", price=12, shelf_life=3)], truck_lanes=[LANE | dict(transit_time=2)]),
        fish(shelf_life=2),
        1000,
        1200,
    ),
    "inspection is paid in the period of arrival": (
        LATER
        | dict(offers=[S | dict(period="1")], outlets=[dict(inspection_cost=5), dict(period="1", inspection_cost=0)]),
        dict(delivery_lanes=[DELIVERY | dict(transit_time=1)]),
        1000,
        1500,
    ),
    "stock rows add up, and old stock serves only while it lasts": (
        dict(periods=periods(2)),
        dict(stock=[dict(site="D", product="Fish", quantity=70, life_left=1)] * 2),
        2000,
        1000,
    ),
    "goods on the road need no minimum life": (
        dict(periods=periods(2), outlets=[dict(minimum_life=2)]),
        dict(stock=[dict(site="O", product="Fish", quantity=150, arrives="2", life_left=1)]),
        2000,
        1000,
    ),
    "an open order is paid for, but is processed and loses rejects": (
        dict(processing=[P | dict(reject_rate=0.2, receiving_cost=1)]),
        dict(open_orders=[OPEN | dict(quantity=50)]),
        125 * 11,
        75 * 10 + 125,
    ),
    "an open order uses its offer's capacity, but no place among the suppliers": (
        dict(offers=[S | dict(capacity=100), dict(supplier="T", price=20)], demand=[dict(outlet="O", demand=130)]),
        dict(open_orders=[OPEN | dict(quantity=60)]),
        130 * 20,
        70 * 20,
    ),
    "an open order counts towards no minimum order value": (
        dict(order_terms=[dict(supplier="S", minimum_order_value=500)]),
        dict(open_orders=[OPEN | dict(quantity=90)]),
        1000,
        500,
    ),
}


@pytest.mark.parametrize(("base", "term", "without", "cost"), WORKED.values(), ids=WORKED)
def test_a_term_decides_its_worked_case(base, term, without, cost):
    results = solve(chain(**base)), solve(chain(**base | term))
    assert [(result.status, result.plan.cost) for result in results] == [
        ("optimal", pytest.approx(without)),
        ("optimal", pytest.approx(cost)),
    ]


def test_acceptance_losses_are_paid_for_and_count_in_the_loss():
    sheets = dict(offers=[S | dict(acceptance=0.8)], processing=[P | dict(reject_rate=0.5, sorting_cost=1)])
    scored, lost = (solve(chain(dict(acceptance_losses=answer), **sheets)).plan for answer in ("no", "yes"))
    assert (scored.cost, lost.cost) == (200 * 10 + 100, 250 * 10 + 100)
    assert scored.performance == lost.performance == pytest.approx(2 - 0.2)


def test_an_open_order_adds_its_offers_loss_whatever_the_lead_time_and_one_with_no_offer_adds_none():
    offers = [S | dict(on_time=0.5, lead_time=1), dict(supplier="T", price=10), dict(supplier="U", price=1, period="2")]
    orders = [OPEN | dict(quantity=40), OPEN | dict(supplier="U", quantity=10)]
    plan = solve(chain(periods=periods(2), offers=offers, open_orders=orders)).plan
    assert plan.performance == pytest.approx(2 * (2 - 0.5 * 40 / 200))


def test_what_expires_is_listed_where_it_does():
    plan = solve(chain(stock=[dict(site="O", product="Fish", quantity=130, life_left=1)])).plan
    assert plan.expired.to_numpy().tolist() == [["outlet", "O", "Fish", "1", 30]]


def test_a_life_far_beyond_the_plan_adds_no_variables():
    def size(**sheets):
        return {
            name: len(group.items) for name, group in build_model(chain(**PRICE_RISE | sheets).network).groups.items()
        }

    assert size(**fish(shelf_life=500)) == size()


@pytest.mark.slow
def test_spoilage_over_a_long_plan_does_not_swamp_the_solver():
    for offer in (S, S | dict(minimum_order=1)):
        result = solve(chain(dict(gap=0.0025), periods=periods(765), offers=[offer], **fish(spoilage_rate=0.05)))
        assert (result.status, result.plan.cost) == ("optimal", pytest.approx(765 * 1000))
        assert "more than 99.9% of an order would spoil" in result.problems[0].message


def test_with_a_capacity_an_order_may_be_kept_however_much_of_it_spoils():
    last = [dict(outlet="O", period="12", demand=1)]
    case = chain(
        periods=periods(12), offers=[S | dict(period="1", capacity=5000)], demand=last, **fish(spoilage_rate=1)
    )
    assert solve(case).plan.cost == pytest.approx(10 * 2**11)


def test_paper_rules_ignore_each_term_and_name_it():
    sheets = PRICE_RISE | fish(shelf_life=1) | dict(order_terms=[dict(supplier="S", delivery_fee=9)])
    result = solve(chain(dict(rules="paper", acceptance_losses="yes"), **sheets))
    assert result.plan.cost == solve(chain(dict(rules="paper"), **PRICE_RISE)).plan.cost
    ignored = [problem.message.partition(" is ignored")[0] for problem in result.problems]
    assert ignored == ["Acceptance losses", "Shelf life", "Order terms"]


def test_an_order_may_spend_longer_on_the_road_than_it_could_be_kept():
    """Goods in transit do not spoil."""
    case = chain(
        periods=periods(13),
        products=[dict(product="Fish", spoilage_rate=1)],
        delivery_lanes=[dict(distribution_centre="D", outlet="O", delivery_cost=0, transit_time=12)],
        demand=[dict(outlet="O", period="13", demand=100)],
    )
    assert solve(case).plan.cost == pytest.approx(1000)
