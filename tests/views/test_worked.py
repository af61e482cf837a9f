"""Each view against an answer worked out here."""

import math

import pytest

from engine.views.capacities import capacity_use, tightest_capacities
from engine.views.changes import describe_moves, mode_changes, supplier_moves
from engine.views.costs import cost_by, cost_to_serve
from engine.views.freight import alternatives, dispatch_list, loads
from engine.views.headline import headline
from engine.views.suppliers import offer_use, purchase_list, supplier_summary
from tests.cases import chain, periods
from tests.views.plans import every_option, solved
from ui.plan.chart_data import ENDS, flow_links, flow_totals, price_and_score, stock_by_period

TWO_SUPPLIERS = [
    dict(supplier="Cheap", price=10, capacity=75, on_time=0.8, acceptance=0.9),
    dict(supplier="Dear", price=30, capacity=100),
]


def lane(**terms):
    return [dict(processing_point="P", distribution_centre="D", **terms)]


def load_of(weight, **terms):
    return loads(*solved(truck_lanes=lane(**terms), demand=[dict(outlet="O", demand=weight)]))


def test_scores_are_averaged_by_volume_and_cost_is_per_unit_sold():
    figures = headline(*solved({"max_suppliers": 2}, offers=TWO_SUPPLIERS))
    assert (figures.on_time, figures.acceptance) == pytest.approx((0.75 * 0.8 + 0.25, 0.75 * 0.9 + 0.25))
    assert figures.cost_per_unit == pytest.approx((750 + 750) / 100)


def test_a_unit_short_is_not_a_unit_sold():
    figures = headline(*solved(offers=TWO_SUPPLIERS[:1], outlets=[dict(shortage_cost=30)]))
    assert (figures.sold, figures.short, figures.unmet) == pytest.approx((75, 25, 25))
    assert figures.cost_per_unit == pytest.approx((750 + 25 * 30) / 75)


def test_there_is_no_ratio_where_nothing_is_bought():
    figures = headline(*solved(demand=[dict(outlet="O", demand=0)]))
    assert (figures.cost_per_unit, figures.on_time, figures.acceptance) == (None, None, None)


def test_supplier_shares_capacity_and_price_index():
    use = offer_use(*solved({"max_suppliers": 2}, offers=TWO_SUPPLIERS))
    summary = supplier_summary(chain(), use).set_index("supplier")
    figures = ["volume_share", "spend_share", "capacity_used", "full_orders"]
    assert list(summary.loc["Cheap", figures]) == pytest.approx([0.75, 0.5, 1, 1])
    assert list(summary.loc["Dear", figures]) == pytest.approx([0.25, 0.5, 0.25, 0])
    offers = price_and_score(use)
    assert [*offers["price_index"], *offers["score"]] == pytest.approx([0.5, 1.5, 0.85, 1])


def test_a_supplier_without_a_limit_has_no_share_of_capacity():
    assert math.isnan(supplier_summary(chain(), offer_use(*solved()))["capacity_used"][0])


def test_an_order_is_placed_its_lead_time_before_it_arrives():
    use = offer_use(
        *solved(
            periods=periods(3),
            products=[dict(product="Fish", spoilage_rate=0.1)],
            offers=[dict(supplier="S", price=10, lead_time=2)],
            demand=[dict(outlet="O", period="3", demand=100)],
        )
    )
    assert purchase_list(use)[["order_period", "period", "spend"]].to_numpy().tolist() == [["1", "3", 1000]]


def test_freight_is_shared_among_products_by_weight():
    both = solved(
        products=[dict(product="Light", weight=1), dict(product="Heavy", weight=3)],
        truck_lanes=lane(truck_cost=800, truck_capacity=500),
    )
    assert list(cost_by(*both, "product")["freight"]) == pytest.approx([200, 600])
    assert list(dispatch_list(*both)["weight"][:2]) == pytest.approx([100, 300])


def test_cost_to_serve_follows_the_goods_through_their_own_centre():
    served = cost_to_serve(
        *solved(
            truck_lanes=[*lane(ltl_rate=1), dict(processing_point="P", distribution_centre="Remote", ltl_rate=5)],
            delivery_lanes=[
                dict(distribution_centre="D", outlet="A", delivery_cost=2),
                dict(distribution_centre="D", outlet="B", delivery_cost=3),
                dict(distribution_centre="Remote", outlet="C", delivery_cost=2),
            ],
            demand=[dict(outlet="A", demand=10), dict(outlet="B", demand=30), dict(outlet="C", demand=60)],
        )
    )
    assert list(served["per_unit"]) == pytest.approx([10 + 1 + 2, 10 + 1 + 3, 10 + 5 + 2])


def test_the_cost_of_stock_that_goes_nowhere_is_shared_by_demand():
    served = cost_to_serve(
        *solved(
            truck_lanes=[*lane(ltl_rate=0), dict(processing_point="P", distribution_centre="Idle", ltl_rate=1)],
            centres=[dict(distribution_centre="Idle", opening_stock=20, holding_cost=2)],
            delivery_lanes=[dict(distribution_centre="D", outlet="All", delivery_cost=0)],
            demand=[dict(outlet="A", demand=25), dict(outlet="B", demand=75)],
        )
    )
    assert list(served["centre_holding"]) == pytest.approx([10, 30])


def test_a_mixed_load_against_trucks_only_and_ltl_only():
    rows = load_of(300, truck_cost=2000, truck_capacity=250, ltl_rate=9)
    assert (rows["mode"][0], rows["fill"][0], rows["break_even"][0]) == ("TL+LTL", 1, pytest.approx(2000 / 9))
    assert rows["part_load"][0] == 50
    trucks, ltl = alternatives(rows)
    assert (trucks.saving, ltl.saving) == pytest.approx((4000 - 2450, 2700 - 2450))
    assert ltl.describe("$") == (
        "By LTL only, the same loads would cost $2,700. The plan saves $250.00 (9.3%). "
        "That disregards the LTL limit, which 1 load would exceed."
    )


def test_a_load_that_just_fills_its_trucks_needs_no_more():
    assert load_of(500, truck_cost=2000, truck_capacity=250, ltl_rate=9)["trucks_only"][0] == 4000


def test_an_ltl_limit_that_forces_a_truck_shows_as_a_loss_not_a_saving():
    rows = load_of(100, truck_cost=2000, truck_capacity=250, ltl_rate=9, ltl_limit=50)
    assert (rows["fill"][0], rows["part_load"][0]) == pytest.approx((0.4, 100))
    assert "would cost 1,100 less. That disregards the LTL limit" in alternatives(rows)[1].describe("")


@pytest.mark.parametrize(
    ("terms", "lacking"),
    [
        (dict(ltl_rate=9), 0),
        (dict(truck_cost=2000, truck_capacity=250), 1),
        (dict(truck_cost=2000, truck_capacity=250, ltl_rate=9, ltl_limit=0), 1),
    ],
)
def test_a_lane_with_one_mode_has_no_break_even_and_claims_no_saving(terms, lacking):
    rows = load_of(100, **terms)
    assert math.isnan(rows["break_even"][0])
    assert [other.saving for other in alternatives(rows)] == [0, 0]
    assert alternatives(rows)[lacking].describe("").startswith("None of these loads can go by")


def bought_ahead():
    """Only period 1 has an offer. Period 2's 100 need 100 in stock, 110 before spoilage, and 137.5 before rejects."""
    return solved(
        periods=periods(2),
        products=[dict(product="Fish", spoilage_rate=0.1)],
        offers=[dict(supplier="S", period="1", price=10)],
        processing=[dict(processing_point="P", reject_rate=0.2, sorting_capacity=110, receiving_capacity=275)],
        centres=[dict(storage_capacity=0)],
        demand=[dict(outlet="O", period="2", demand=100)],
    )


def test_flows_show_rejects_and_spoilage():
    both = bought_ahead()
    whole = dict.fromkeys(ENDS, 0) | dict(bought=137.5, sold=100, rejected=27.5, spoiled=10)
    assert flow_totals(flow_links(*both)) == pytest.approx(whole)
    assert flow_totals(flow_links(*both, periods=["1"])) == pytest.approx(whole | dict(sold=0, closing=100))


def test_stock_stands_against_demand():
    stock = stock_by_period(*bought_ahead())
    assert [*stock["outlet_stock"], *stock["demand"], *stock["delivered"]] == pytest.approx([100, 0, 0, 100, 110, 0])


def test_the_full_capacity_comes_first_and_a_limit_not_drawn_on_is_left_out():
    limits = tightest_capacities(capacity_use(*bought_ahead()))
    assert limits[["limit", "full_periods", "peak"]].to_numpy().tolist() == [
        ["Sorting capacity", 1, pytest.approx(1)],
        ["Receiving capacity", 0, pytest.approx(0.5)],
    ]


def test_what_changes_between_two_plans():
    _, before = solved({"max_suppliers": 2}, offers=TWO_SUPPLIERS)
    _, after = solved(offers=TWO_SUPPLIERS, truck_lanes=lane(truck_cost=40, truck_capacity=250))
    assert supplier_moves(before, after)[["supplier", "moved"]].to_numpy().tolist() == [["Dear", 75], ["Cheap", -75]]
    assert describe_moves(before, after) == "moving Fish to Dear"
    assert describe_moves(after, before) == "moving some Fish to Cheap"
    assert mode_changes(before, after)[["before", "after"]].to_numpy().tolist() == [["LTL", "TL"]]


def test_buying_more_from_the_same_supplier_is_no_move():
    assert describe_moves(solved()[1], solved(demand=[dict(outlet="O", demand=500)])[1]) == ""


def test_stock_can_be_narrowed_to_some_products_and_outlets():
    result = every_option()
    stock = stock_by_period(result.case.network, result.plan, ["Eel"], ["O2"])
    assert [*stock["demand"], *stock["centre_stock"]] == pytest.approx([31.5, 0, 47.25, 0, 0, 0])
