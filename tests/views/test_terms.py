"""The views of format 2's terms, each against an answer worked out here."""

import math

import pytest

from engine.analysis.answers import solve
from engine.views.capacities import capacity_use, space_use
from engine.views.costs import cost_by
from engine.views.freight import alternatives, loads, truck_use
from engine.views.stock import expiries, outlet_arrivals, stock_by_age
from engine.views.story import plan_story
from engine.views.suppliers import offer_use, purchase_list
from engine.views.terms import contract_use, describe_breaks, drops, price_breaks, with_plan_warnings
from tests.cases import chain, periods
from tests.views.plans import solved
from ui.plan.chart_data import flow_links, flow_totals, life_on_delivery

LANE = dict(processing_point="P", distribution_centre="D")
WHOLE = dict(supplier="S", product="Together", processing_point="Together", period="Together")
NO_STORE = dict(centres=[dict(storage_capacity=0)], outlets=[dict(storage_capacity=0)])


def values(frame, *fields):
    return frame[list(fields)].to_numpy().tolist()


def test_an_order_shows_the_last_break_that_it_reached_and_the_next_that_it_just_missed():
    ladder = [dict(supplier="S", from_quantity=start, price=price) for start, price in ((20, 9.5), (50, 9), (110, 8))]
    both = solved(price_breaks=[*ladder, dict(supplier="S", from_quantity=120, price=7)], **NO_STORE)
    reached, missed = price_breaks(*both).to_dict("records")
    assert (reached["outcome"], reached["from_quantity"], reached["saving"]) == ("Reached", 50, 100)
    assert (missed["outcome"], missed["missed_by"], missed["extra_spend"]) == ("Just missed", 10, 110 * 8 - 900)
    assert values(purchase_list(offer_use(*both)), "price", "break_saving", "spend") == [[10, 100, 900]]


def test_a_break_that_is_far_off_or_dearer_is_not_missed_and_a_surcharge_is_no_saving():
    assert price_breaks(*solved(price_breaks=[dict(supplier="S", from_quantity=126, price=9)])).empty
    dearer = [
        dict(supplier="S", from_quantity=at, price=price, applies_to="extra units")
        for at, price in ((60, 11), (105, 12))
    ]
    breaks = price_breaks(*solved(price_breaks=dearer))
    assert breaks["outcome"].tolist() == ["Pays a higher price"]
    text = describe_breaks(breaks, "$")
    assert text == "No order reaches a lower price. Higher prices add $40.00 to 1 order."


def test_a_drop_pays_its_fee_once():
    both = solved(
        products=[dict(product="Cod"), dict(product="Eel")],
        order_terms=[dict(supplier="S", delivery_fee=30, minimum_order_value=500)],
    )
    assert purchase_list(offer_use(*both))["delivery_fee"].fillna(0).tolist() == [30, 0]
    assert values(drops(*both), "value", "minimum_order_value", "delivery_fee") == [[2000, 500, 30]]
    assert cost_by(*both, "product")["ordering"].tolist() == [15, 15]


def test_open_orders_count_towards_capacity_and_a_contracts_quantity_but_not_its_share_or_spend():
    both = solved(
        {"max_suppliers": 2},
        offers=[dict(supplier="S", price=10, capacity=90), dict(supplier="T", price=20)],
        open_orders=[dict(supplier="S", product="Fish", processing_point="P", period="1", quantity=20)],
        contracts=[WHOLE | dict(maximum_quantity=80, minimum_share=0.5, maximum_spend=1000)],
    )
    assert values(contract_use(*both), "term", "actual", "use", "state") == [
        ["Maximum quantity", 80, 1, "At its limit"],
        ["Maximum spend", 600, 0.6, "Has room"],
        ["Minimum share", 0.75, 1.5, "Has room"],
    ]
    assert values(capacity_use(*both), "used", "capacity") == [[80, 90]]


def test_goods_on_the_road_cross_the_edge_of_a_period():
    both = solved(
        periods=periods(2),
        truck_lanes=[LANE | dict(ltl_rate=0, transit_time=1)],
        demand=[dict(outlet="O", period="2", demand=100)],
    )
    for shown, ends in ([], {"bought", "sold"}), (["1"], {"bought", "outgoing"}), (["2"], {"incoming", "sold"}):
        totals = flow_totals(flow_links(*both, periods=shown))
        assert {end: total for end, total in totals.items() if total} == dict.fromkeys(ends, 100)


def test_goods_that_fail_acceptance_are_rejects():
    both = solved({"acceptance_losses": "yes"}, offers=[dict(supplier="S", price=10, acceptance=0.8)])
    assert flow_totals(flow_links(*both))["rejected"] == pytest.approx(25)


def test_age_expiry_and_space():
    """Old stock serves period 1, and 20 of it expire. Period 2's 100 are bought in period 1, and wait at the centre."""
    result = solve(
        chain(
            {"currency": "$"},
            periods=periods(2),
            products=[dict(product="Fish", shelf_life=5, disposal_cost=0.5, volume=0.1)],
            offers=[dict(supplier="S", period="1", price=10)],
            stock=[dict(site="O", product="Fish", quantity=120, life_left=1)],
            outlets=[dict(holding_cost=1, minimum_life=4)],
            space=[dict(site="D", space=40)],
        )
    )
    both = result.case.network, result.plan
    assert values(stock_by_age(*both), "site", "period", "quantity", "life_left") == [["D", "1", 100, 4]]
    assert values(expiries(*both), "site", "period", "quantity", "disposal", "worth") == [["O", "1", 20, 10, 200]]
    assert values(life_on_delivery(outlet_arrivals(*both)), "least", "mean", "tight") == [[4, 4, 1]]
    assert space_use(*both)["share"].tolist() == [0.25, 0]
    assert "It leaves 20 units of Fish to expire at O, at a disposal cost of $10.00." in plan_story(
        result.case, result.plan
    )


def test_a_bulky_load_is_full_by_volume_and_its_part_load_is_charged_for_its_bulk():
    """A truck holds 80 by volume. The other 20 weigh 20, and are charged as 2 of volume at 100 each."""
    both = solved(
        products=[dict(product="Fish", volume=0.1)],
        truck_lanes=[LANE | dict(truck_cost=500, truck_capacity=800, truck_volume=8, ltl_rate=1)],
    )
    figures = ["truck_weight", "ltl_weight", "fill", "cost", "trucks_only", "ltl_only"]
    assert values(loads(*both), *figures) == [pytest.approx([80, 200, 1, 700, 1000, 1000])]
    assert values(truck_use(*both), "weight_fill", "volume_fill") == [pytest.approx([0.1, 1])]


def test_freight_on_a_lane_where_volume_counts_is_shared_by_chargeable_weight():
    both = solved(
        products=[dict(product="Lead", weight=3, volume=0), dict(product="Foam", weight=0, volume=0.01)],
        truck_lanes=[LANE | dict(truck_cost=400, truck_capacity=800, truck_volume=8)],
    )
    assert cost_by(*both, "product")["freight"].tolist() == pytest.approx([300, 100])


def test_no_saving_is_claimed_against_trucks_that_are_not_available():
    both = solved(
        truck_lanes=[LANE | dict(truck_cost=30, truck_capacity=60, trucks_available=1, ltl_rate=2)],
        vehicles=[LANE | dict(vehicle="Van", truck_cost=20, truck_capacity=25, trucks_available=1)],
    )
    rows = loads(*both)
    assert values(rows, "kinds", "ltl_weight", "break_even") == [["1 truck + 1 × Van", 15, 10]]
    assert math.isnan(rows["trucks_only"][0])
    assert not alternatives(rows)[0].exists
    assert values(capacity_use(*both).query("full"), "site") == [["P → D, Truck"], ["P → D, Van"]]


def at_two_points(**sheets):
    """Each point takes at most 60, so both are needed."""
    case = chain(
        processing=[dict(processing_point=point, receiving_capacity=60) for point in "PQ"],
        truck_lanes=[dict(processing_point="All", distribution_centre="D", ltl_rate=0)],
        **sheets,
    )
    return with_plan_warnings(with_plan_warnings(solve(case))).problems


def test_one_capacity_that_is_passed_over_several_points_gets_one_warning_that_points_to_contracts():
    (warning,) = at_two_points(offers=[dict(supplier="S", price=10, capacity=80)])
    assert (
        "100 units of Fish from S for period 1, over 2 processing points, against a Capacity of 80" in warning.message
    )
    assert "Contracts" in warning.message


@pytest.mark.parametrize(
    "sheets",
    [
        dict(offers=[dict(supplier="S", price=10, capacity=100)]),
        dict(
            offers=[
                dict(supplier="S", processing_point=at, price=10, capacity=most) for at, most in (("P", 70), ("Q", 80))
            ]
        ),
        dict(offers=[dict(supplier="S", price=10, capacity=80)], contracts=[WHOLE | dict(maximum_quantity=120)]),
    ],
    ids=["not passed", "a capacity for each point", "a contract gives the total"],
)
def test_a_capacity_that_is_kept_or_plainly_meant_for_each_point_gets_none(sheets):
    assert at_two_points(**sheets) == ()
