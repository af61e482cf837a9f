"""The simulation, on a depot and two shops whose goods can be followed by hand."""

import numpy as np
import pytest

from engine.simulation.business import Business
from tests.cases import days, lane
from tests.uncertain import S, fish, random_shop

SHEETS = dict(
    periods=days(3),
    products=fish(3, selling_price=25, disposal_cost=2),
    offers=[S | dict(deliver_to="D", order_cost=7)],
    order_terms=[dict(supplier="S", delivery_fee=30, free_from=500)],
    stock=[dict(site="D", product="Fish", quantity=20, life_left=1)],
    lanes=[lane(to="A", multiple=10, trip_cost=5), lane(to="B", transit_time=1, cost_per_unit=1)],
    centres=[dict(holding_cost=0.5)],
    outlets=[dict(holding_cost=1)],
    demand=[dict(outlet=outlet, demand=10) for outlet in "AB"],
)


def played(order, picks, demands, **sheets):
    """The order and the picks for A and B are the first morning's. `demands` has those of A and B on each day."""
    network = random_shop(**SHEETS | sheets).network
    business = Business(network, 1)
    business.order(np.array([0]), np.array([[order]], dtype=float))
    business.picked[network.lanes["period"] == 0, 0] = picks
    for demand in demands:
        business.play(np.array([0, *demand], dtype=float).reshape(3, 1, 1))
    return business


def by_site(amounts):
    return amounts.reshape(3, 3).tolist()


def test_goods_are_followed_from_the_order_to_the_till_or_the_bin():
    """A gets the 20 old ones and 10 fresh. B's van takes a day, and so takes only fresh ones."""
    business = played(40, [30, 25], [(15, 4), (12, 10), (0, 5)])
    assert by_site(business.stock) == [[5, 5, 0], [10, 0, 0], [0, 15, 0]]
    assert by_site(business.lost) == [[0, 0, 0], [0, 2, 0], [4, 0, 0]]
    assert by_site(business.wasted) == [[0, 0, 5], [5, 0, 0], [0, 0, 10]]
    figures, paid = business.figures(range(3)), 400 + 7 + 30 + 5 + 25 * 1 + 10 * 0.5 + 25 * 1 + 20 * 2
    assert (figures.cost, figures.lost_sales, figures.waste) == (paid + 6 * 25, 6, 20)
    assert (figures.fill_rate, figures.waste_share) == pytest.approx((40 / 46, 20 / 60))
    assert (figures.sales, figures.stock_used, figures.margin) == (1000, 200, 1000 - paid - 200)
    assert figures.waste_cost == 10 * 10 + 10 * 11 + 20 * 2


def test_what_is_left_or_on_the_road_is_credited():
    assert played(40, [30, 25], [(15, 4)]).figures(range(1)).stock_used == 200 - (5 * 10 + 10 * 10 + 25 * 11)


def test_a_depot_that_is_short_shares_out_in_proportion_and_in_whole_crates():
    business = played(25, [50, 40], [(0, 0)])
    assert business.sent[business.network.lanes["period"] == 0, 0].tolist() == [20, 20]


@pytest.mark.parametrize(("share", "expired"), [(0, 10), (0.4, 14), (1, 20)])
def test_a_customer_who_takes_the_freshest_leaves_an_old_one_to_expire(share, expired):
    business = played(10, [30, 0], [(10, 0)], outlets=[dict(freshest_first=share)])
    assert by_site(business.expired)[1][0] == pytest.approx(expired)


def test_what_spoils_and_what_does_not_fit_is_waste():
    sheets = dict(products=fish(3, spoilage_rate=0.25), centres=[dict(storage_capacity=70)], stock=[])
    business = played(100, [0, 0], [(0, 0)] * 2, **sheets)
    assert (by_site(business.wasted)[0], by_site(business.stock)[0]) == ([30, 14, 0], [70, 56, 0])
    assert business.figures(range(2)).sales is None
