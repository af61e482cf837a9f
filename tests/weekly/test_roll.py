import pandas as pd
import pytest

from engine import forecast, read_case, solve
from engine.problems import CaseError, FreshplanError
from engine.weekly.roll import roll
from tests.cases import chain, periods
from tests.weekly.plans import day, days, rows, solved

DEAR_TO_KEEP = [dict(holding_cost=1)]
NO_KEEPING = dict(centres=DEAR_TO_KEEP, outlets=DEAR_TO_KEEP)


def said(rolled):
    return " ".join(problem.message for problem in rolled.problems)


@pytest.fixture(scope="module")
def week():
    """An order takes two days, and a day more to the outlet. Stock sees the shop through until then."""
    return solved(
        {"budget": 9000, "cost_tolerance": 8000, "performance_tolerance": 9},
        periods=days(7),
        products=[dict(product="Fish", shelf_life=30)],
        offers=[dict(supplier="S", price=10, lead_time=2), dict(supplier="S", period="Sun", price=11)],
        delivery_lanes=[dict(distribution_centre="D", outlet="O", delivery_cost=0, transit_time=1)],
        centres=DEAR_TO_KEEP,
        outlets=[dict(holding_cost=2, opening_stock=100)],
        stock=[dict(site="D", product="Fish", quantity=100, life_left=life) for life in (12, 20)],
        demand=[dict(outlet="O", period=day(position), demand=100) for position in range(7)],
        scenarios=[
            dict(scenario="Dear", sheet="Offers", column="Price", change="+10%"),
            dict(scenario="Busy Monday", sheet="Demand", column="Demand", change="+10%", period=day(0)),
        ],
        decisions=[dict(supplier="S", decision="require")],
    )


def test_stock_keeps_its_true_age_and_opening_stock_counts_once(week):
    case = roll(*week).case
    assert case.names["period"] == tuple(day(position) for position in range(1, 7))
    stock = rows(case.tables["Stock"], "site", "arrives", "quantity", "life_left")
    assert stock == [("D", None, 100, 19), ("O", day(1), 100, 11)]
    assert not case.network.outlets["opening_stock"].any()


def test_placed_orders_are_open_and_cannot_be_placed_again(week):
    case = roll(*week).case
    assert rows(case.tables["Open orders"], "supplier", "period", "quantity") == [("S", day(2), 100)]
    assert case.network.offers.label(0)["period"] == day(3)
    assert solve(case).plan.cost == 3000


def test_general_rows_scenarios_and_decisions_stay_as_typed(week):
    rolled = roll(*week)
    for name in ("Offers", "Decisions", "Delivery lanes"):
        pd.testing.assert_frame_equal(rolled.case.tables[name], week[0].tables[name])
    assert list(rolled.case.tables["Scenarios"]["scenario"]) == ["Dear"]
    assert "Busy Monday" in said(rolled)


def test_money_goals_shrink_with_the_plan_and_performance_keeps_its_percentage(week):
    shorter, as_long = roll(*week), roll(*week, extend=True)
    assert shorter.spent == 1100
    assert (shorter.case.settings.budget, shorter.case.settings.cost_tolerance) == (7900, 6900)
    assert shorter.case.network.performance_share(shorter.case.settings.performance_tolerance) == pytest.approx(0.9)
    assert (as_long.case.settings.budget, as_long.case.settings.performance_tolerance) == (9000, 9)


def test_demand_that_is_missing_stops_the_workbook_from_being_solved(week):
    rolled = roll(*week, 2, extend=True)
    assert rows(rolled.missing, "outlet", "period") == [("O", day(7)), ("O", day(8))]
    assert "is missing" in rolled.case.warnings[0].message
    with pytest.raises(CaseError) as refusal:
        read_case([("next.xlsx", rolled.workbook())])
    assert [str(problem.place) for problem in refusal.value.problems] == ["Demand!D2", "Demand!D3"]


def test_a_history_gives_demand_for_the_added_periods_only(week):
    sales = "Date,Product,Quantity\n" + "".join(f"{day(position)},Fish,40\n" for position in range(-42, 1))
    rolled = roll(*week, extend=True, forecast=forecast([("sales.csv", sales.encode())], 1))
    assert rolled.missing.empty
    assert list(rolled.case.network.outlets["demand"]) == pytest.approx([100] * 6 + [40], abs=1)


def test_added_days_copy_the_same_weekday_and_say_which_offers_end():
    case, plan = solved(
        periods=days(7),
        offers=[
            *(dict(supplier="S", period=day(position), price=10 + position) for position in range(7)),
            dict(supplier="Once", period=day(0), price=5, capacity=1),
        ],
        order_terms=[dict(supplier="Once", delivery_fee=1)],
        demand=[dict(outlet="O", period=day(position), demand=position + 1) for position in range(7)],
        centres=[dict(storage_capacity=0)],
        outlets=[dict(storage_capacity=0)],
    )
    rolled = roll(case, plan, 2, extend=True, repeat_demand=True)
    assert rows(rolled.case.network.offers.frame(), "period", "price")[-2:] == [(day(7), 10), (day(8), 11)]
    assert list(rolled.case.network.outlets["demand"]) == [3, 4, 5, 6, 7, 1, 2]
    assert "Once had rows for certain periods only" in said(rolled)
    assert "Once" in rolled.case.names["supplier"]


def test_weekdays_as_periods_come_round_again():
    week = [dict(period=name) for name in ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")]
    offers = [dict(supplier="S", price=10), dict(supplier="S", period="Mon", price=12)]
    case = roll(*solved(periods=week, offers=offers, **NO_KEEPING), extend=True).case
    assert case.names["period"][-2:] == ("Sun", "Mon")
    assert case.network.offers["price"][-1] == 12


def test_a_last_lone_week_is_still_a_week_long():
    case, plan = solved(periods=[dict(period=day(0)), dict(period=day(7))])
    assert roll(case, plan).case.calendar.after(1) == [day(14)]


def test_contracts_are_less_what_was_used():
    everywhere = dict(product="Together", processing_point="Together")
    case, plan = solved(
        periods=periods(4),
        offers=[dict(supplier="S", price=10, lead_time=1), dict(supplier="T", price=20)],
        contracts=[
            dict(supplier="S", **everywhere, period="Together", maximum_quantity=500, maximum_spend=4000),
            dict(supplier="All", **everywhere, period="Together", minimum_quantity=100),
            dict(supplier="Together", **everywhere, period="All", maximum_spend=2500),
        ],
        **NO_KEEPING,
    )
    contracts = roll(case, plan, 2).case.tables["Contracts"]
    assert rows(contracts, "supplier", "period", "minimum_quantity", "maximum_quantity", "maximum_spend") == [
        ("S", "Together", None, 400, 2000),
        ("S", "Together", 0, None, None),
        ("T", "Together", 0, None, None),
        ("Together", "All", None, None, 2500),
        ("Together", "3", None, None, 1500),
    ]


def test_a_share_that_no_further_order_can_meet_is_left_out_with_a_warning():
    scope = dict(supplier="S", product="Fish", processing_point="P", period="2")
    offers = [dict(supplier="S", price=10, lead_time=1), dict(supplier="T", price=20)]
    rolled = roll(*solved(periods=periods(3), offers=offers, contracts=[scope | dict(minimum_share=0.5)]))
    assert rolled.case.tables["Contracts"].empty
    assert "A minimum for S is left out" in said(rolled)


def test_a_drop_that_is_partly_placed_pays_its_fee_once():
    case, plan = solved(
        periods=periods(2),
        products=[dict(product=name, shelf_life=1) for name in ("Slow", "Quick")],
        offers=[dict(supplier="S", price=1), dict(supplier="S", product="Slow", lead_time=1)],
        order_terms=[dict(supplier="S", delivery_fee=30, minimum_order_value=150)],
        demand=[dict(outlet="O", period="2", demand=100)],
    )
    rolled = roll(case, plan)
    assert (rolled.spent, solve(rolled.case).plan.cost) == (130, 100)


def test_goods_that_arrive_after_the_plan_are_listed_only_once_it_reaches_them():
    planned = solved(
        periods=periods(2),
        truck_lanes=[dict(processing_point="P", distribution_centre="D", ltl_rate=0, transit_time=2)],
        outlets=[dict(opening_stock=200)],
        open_orders=[dict(supplier="S", product="Fish", processing_point="P", period="1", quantity=7)],
    )
    assert "7 units of Fish are on the road" in said(roll(*planned))
    assert ("D", "3", 7) in rows(roll(*planned, extend=True).case.tables["Stock"], "site", "arrives", "quantity")


def test_a_whole_plan_can_be_rolled_but_is_warned_of_its_lead_times(week):
    rolled = roll(*week, 7, extend=True, repeat_demand=True)
    assert rolled.case.names["period"][0] == day(7)
    assert "had to be placed already" in said(rolled)


@pytest.mark.parametrize(("count", "remedy"), [(0, "Choose from 1 to 7"), (8, "Choose from 1 to 7"), (7, "--extend")])
def test_a_roll_past_the_plan_is_refused(week, count, remedy):
    with pytest.raises(FreshplanError, match=remedy):
        roll(*week, count)


def test_paper_rules_are_refused():
    with pytest.raises(FreshplanError, match="standard rules"):
        roll(*solved({"rules": "paper"}, periods=periods(2)))


def test_offers_by_weekday_need_no_warning_even_when_their_day_is_gone():
    case, plan = solved(
        periods=days(3),
        offers=[dict(supplier="S", period="Mon", price=10)],
        scenarios=[dict(scenario="Dear", sheet="Offers", column="Price", change="+10%", period="Mon")],
    )
    for rolled in (roll(case, plan, 2), roll(case, plan, extend=True)):
        assert list(rolled.case.tables["Offers"]["period"]) == ["Mon"]
        assert "certain periods only" not in said(rolled)


def test_an_allowance_for_shortages_is_not_passed_on_silently():
    case = chain(periods=periods(2), offers=[dict(supplier="S", price=10, capacity=0)])
    short = solve(case, allow_shortages=True)
    assert "Shortage cost of 0" in said(roll(short.case, short.plan))
