"""Cost, performance and the differences between the two sets of rules, worked out on small cases."""

import pytest

from engine.analysis.answers import solve
from tests.cases import chain, periods

GOOD = dict(supplier="Good", price=12, on_time=0.95, acceptance=0.95)
POOR = dict(supplier="Poor", price=10, on_time=0.7, acceptance=0.8)
EVERY_COST = dict(
    periods=periods(2),
    offers=[POOR | dict(period="1", order_cost=33, capacity=200)],
    processing=[dict(processing_point="P", receiving_cost=1, sorting_cost=2, dispatch_cost=3, reject_rate=0.2)],
    truck_lanes=[dict(processing_point="P", distribution_centre="D", truck_cost=90, truck_capacity=150, ltl_rate=2)],
    centres=[dict(holding_cost=0.5, holding_cost_low=0.3, holding_cost_high=1.1)],
    delivery_lanes=[dict(distribution_centre="D", outlet="O", delivery_cost=0.7)],
    outlets=[dict(holding_cost=4, inspection_cost=0.1, safety_stock=5), dict(period="2", shortage_cost=80)],
)


def plan(settings=None, **sheets):
    return solve(chain(settings, **sheets)).plan


def test_the_parts_of_cost():
    """200 are bought and 160 kept. 105 go to the outlet at once and 55 later, which leaves period 2 short by 45."""
    assert plan(**EVERY_COST).cost_parts == pytest.approx(
        {
            "purchase": 200 * 10,
            "ordering": 33,
            "processing": 200 * 1 + 160 * (2 + 3),
            "centre_holding": 55 * (0.3 + 2 * 0.5 + 1.1) / 4,
            "freight": 90 + 10 * 2,
            "delivery": 160 * 0.7,
            "outlet_holding": 2 * 5 * 4,
            "inspection": 160 * 0.1,
            "disposal": 0,
            "shortage": 45 * 80,
        }
    )


def test_performance_loses_by_volume_kept_and_2_for_each_unit_short():
    """Only period 1 has an offer, so there is one slot."""
    assert plan(**EVERY_COST).performance == pytest.approx(1 * (2 - (0.5 * 160 + 2 * 45) / 200))


def test_with_no_stock_performance_is_the_mean_score_by_volume_times_the_slots():
    offers = [GOOD | dict(period="1"), POOR | dict(period="2")]
    demand = [dict(outlet="O", period="1", demand=300), dict(outlet="O", period="2", demand=100)]
    assert plan(offers=offers, demand=demand).performance == pytest.approx(2 * (0.75 * 1.9 + 0.25 * 1.5))


def test_fuzzy_demand_and_scores_enter_at_their_crisp_values():
    fuzzy = plan(
        offers=[POOR | dict(on_time_low=0.5, acceptance_high=1)],
        demand=[dict(outlet="O", demand=100, demand_low=80, demand_high=160)],
    )
    assert (fuzzy.cost, fuzzy.performance) == pytest.approx((110 * 10, 0.65 + 0.85))


def test_nothing_arrives_before_the_lead_time_and_those_periods_are_no_slots():
    late = plan(periods=periods(3), offers=[POOR | dict(lead_time=2)], outlets=[dict(opening_stock=200)])
    assert (list(late.orders["period"]), late.performance) == (["3"], pytest.approx(1 * (2 - 0.5 * 100 / 300)))


@pytest.mark.parametrize("decision", [("Poor", "forbid"), ("Good", "require")])
def test_a_decision_removes_an_offer(decision):
    assert plan(offers=[GOOD, POOR], decisions=[dict(supplier=decision[0], decision=decision[1])]).cost == 1200


def test_a_slot_that_a_decision_empties_still_counts():
    decisions = [dict(supplier="Poor", period="2", decision="forbid")]
    assert plan(periods=periods(2), offers=[POOR], decisions=decisions).performance == pytest.approx(2 * 1.5)


def test_under_paper_rules_a_supplier_scores_in_full_with_no_order():
    """The best supplier is chosen in period 1, whose demand is covered by stock in period 2."""
    idle = plan(dict(rules="paper"), periods=periods(2), offers=[GOOD, POOR])
    assert (list(idle.orders["supplier"]), list(idle.selections["supplier"])) == (["Poor"], ["Good", "Poor"])
    assert idle.performance == pytest.approx(1.9 + 1.5)


def test_under_paper_rules_later_orders_may_pass_the_demand_still_to_come():
    demand = [dict(outlet="O", period="1", demand=100), dict(outlet="O", period="2", demand=10)]
    assert plan(dict(rules="paper"), offers=[POOR | dict(period="2")], demand=demand).cost == (10 + 100 / 2) * 10


def test_under_paper_rules_centres_charge_for_all_that_arrives_and_rejects_pile_up():
    processing = [dict(processing_point="P", reject_rate=0.2, opening_stock=7)]
    paper = plan(dict(rules="paper"), processing=processing, centres=[dict(holding_cost=3)])
    assert (paper.cost_parts["purchase"], paper.cost_parts["centre_holding"]) == (125 * 10, 100 * 3)
    assert paper.stock[["site", "quantity"]].to_numpy().tolist() == [["P", 7 + 25]]


def test_under_paper_rules_each_option_that_is_ignored_is_named():
    result = solve(
        chain(
            dict(rules="paper", max_suppliers=2),
            offers=[POOR | dict(minimum_order=500, order_multiple=70, order_cost=9, lead_time=0)],
            centres=[dict(opening_stock=10, storage_capacity=0)],
            outlets=[dict(safety_stock=20, shortage_cost=1)],
        )
    )
    assert result.plan.cost == 1000
    assert [problem.message.partition(" is ignored")[0] for problem in result.problems] == [
        "Max suppliers",
        "Minimum order",
        "Order multiple",
        "Order cost",
        "Opening stock",
        "Storage capacity",
        "Safety stock",
        "Shortage cost",
    ]
