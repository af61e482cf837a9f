"""The week's work on a small chain of shops. The chain is made up."""

import csv
import io

import openpyxl
import pandas as pd
import pytest

from engine import CaseError, Control, price_orders, purchase_orders, roll, solve, with_closing_stock
from engine.views.picking import picks_of, whole_units
from engine.weekly.closing_stock import closing_sentence, cover_of
from engine.weekly.order_files import orders_csv, orders_workbook, picking_lists
from engine.weekly.own_orders import plan_for, read_orders
from engine.weekly.worth import comparison_table
from tests.cases import periods
from tests.weekly.plans import day, days, rows, shops


def planned(settings=None, **sheets):
    case = shops(settings, **sheets)
    return case, solve(case).plan


def grocer():
    """A depot that is supplied in euros, a farm that delivers to the door, and a shop that is closed on Sundays."""
    return shops(
        {"currency": "£", "company": "Greens Ltd"},
        periods=days(7),
        products=[dict(product="Lime", shelf_life=9, code="17"), dict(product="Ham", shelf_life=4, unit="kg")],
        offers=[
            dict(supplier="Import", product="Lime", deliver_to="Depot", period="Mon, Wed, Fri", price=24)
            | dict(price_per=100, lead_time=2, working_days="yes", supplier_s_code="L-1"),
            dict(supplier="Import", product="Lime", deliver_to="Depot", period="Mon, Wed, Fri", price=30)
            | dict(valid_from=day(9), valid_to=day(11)),
            dict(supplier="Farm", product="Ham", deliver_to="All outlets", price=5, lead_time=1),
        ],
        supplier_details=[
            dict(
                supplier="Import", currency="EUR", exchange_rate=0.8, code="S1", address="Dock 4", email="a@example.com"
            )
        ],
        site_details=[dict(site="Depot", code="D1", address="1 Mill Lane\nLeeds")],
        order_terms=[dict(supplier="Import", delivery_fee=10, free_from=500)],
        lanes=[
            {"from": "Depot", "to": "All outlets", "multiple": 12, "trip_cost": 1, "transit_time": 1},
            {"from": "High", "to": "Low", "product": "Ham", "cost_per_unit": 0.1},
        ],
        centres=[dict(holding_cost=0.02)],
        outlets=[dict(holding_cost=0.03, shortage_cost=20)],
        stock=[dict(site="All outlets", product="Lime", quantity=60), dict(site="High", product="Ham", quantity=3)],
        open_orders=[dict(supplier="Import", product="Lime", deliver_to="Depot", period=day(10), quantity=24)],
        standing_orders=[
            dict(supplier="Dairy", product="Ham", deliver_to="High", period="Tue", quantity=2),
            dict(supplier="Dairy", product="Ham", deliver_to="High", period=day(8), quantity=0),
        ],
        recipes=[dict(sold_as="Net", product="Lime", quantity=4)],
        bookings=[dict(outlet="Low", product="Net", period=day(12), quantity=10)],
        closed=[dict(name="Low", period="Sun"), dict(name="Farm", period=day(9))],
        demand=[
            dict(outlet=outlet, product=product, period=day(at), demand=units)
            for outlet in ("High", "Low")
            for product, units in (("Net", 3), ("Ham", 0.4))
            for at in range(7)
        ],
    )


@pytest.fixture(scope="module")
def week():
    case = grocer()
    return case, solve(case).plan


def cost_of(case, orders):
    result = plan_for(case, read_orders(orders, case)[0], Control())
    assert result.plan, result.problems
    return result.plan.cost


@pytest.mark.parametrize("step", [pytest.param(1, marks=pytest.mark.slow), 3])
def test_a_fortnight_of_solving_and_rolling_uses_each_row_once(week, step):
    case, plan = week
    received, booked = [], []
    for gone in range(0, 14, step):
        orders, bookings = case.network.open_orders, case.network.bookings
        received += rows(orders.take(orders["period"] < step).frame(), "supplier", "site", "period", "quantity")
        booked += rows(bookings.take(bookings["period"] < step).frame(), "period", "per", "quantity")
        rolled = roll(case, plan, step, extend=True, repeat_demand=True)
        assert {one.place.sheet for one in rolled.problems if one.severity != "info"} <= {"Demand", "Open orders"}
        case, plan = rolled.case, solve(rolled.case).plan
        for period, price in rows(
            case.network.offers.take(case.network.offers["supplier"] == 0).frame(), "period", "price"
        ):
            assert price == (0.24 if period in (day(9), day(11)) else 0.192), gone
    assert [row for row in received if row[0] == "Dairy"] == [("Dairy", "High", day(1), 2)]
    assert received.count(("Import", "Depot", day(10), 24)) == 1
    assert [row for row in received if row[0] == "Farm" and row[2] == day(9)] == []
    assert booked == [(day(12), 4, 10)]
    assert rows(case.tables["Standing orders"], "period", "quantity") == [("Tue", 2)]
    assert (rows(case.tables["Closed"], "name", "period"), len(case.tables["Offers"])) == ([("Low", "Sun")], 2)


@pytest.mark.parametrize("passed", [1, 3])
def test_the_rest_of_the_plan_costs_what_is_not_spent(week, passed):
    rolled, lines = roll(*week, passed), purchase_orders(*week).lines
    rest = lines[lines["order_period"].isin(rolled.case.names["period"])]
    rest = rest[["supplier", "product", "processing_point", "period"]].assign(quantity=rest["planned"])
    assert cost_of(rolled.case, rest) == pytest.approx(week[1].cost - rolled.spent)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sheet", "row"),
    [("Stock", dict(site="Shop", arrives="Mon, Sat")), ("Open orders", dict(supplier="S", period="Mon, Sat"))],
)
def test_goods_that_are_due_on_a_weekday_arrive_once(sheet, row):
    goods = {sheet.lower(): [row | dict(product="Fish", quantity=30)]}
    case, plan = planned(periods=days(4), outlets=[dict(holding_cost=1)], **goods)
    arrivals = set()
    for _ in range(3):
        due = case.expanded[sheet].frame()
        arrivals |= set(due["period"][due["quantity"] == 30])
        case = roll(case, plan, 3, extend=True).case
        plan = solve(case).plan
    assert arrivals == {day(0), day(5)}


def test_a_price_typed_ahead_is_not_overwritten_by_a_copy():
    offers = [dict(supplier="S", period=day(at), price=price) for at, price in enumerate([10, 11, 15])]
    case = roll(*planned(periods=days(2), offers=offers), 2, extend=True).case
    assert list(case.network.offers["price"]) == [15, 11]


def test_valid_dates_move_on_where_periods_are_only_numbers():
    offers = [dict(supplier="S", price=10), dict(supplier="S", price=8, valid_from="1", valid_to="2")]
    case, plan = planned(periods=periods(3), offers=offers)
    assert list(roll(case, plan, extend=True).case.network.offers["price"]) == [8, 10, 10]
    assert list(roll(case, plan, 2, extend=True).case.network.offers["price"]) == [10, 10, 10]


def test_a_holiday_is_not_repeated_and_a_closed_day_needs_no_demand():
    demand = [dict(period=day(at), demand=at + 1) for at in range(14) if at != 7]
    closed = [dict(name="All", period=day(at)) for at in (7, 15)]
    case, plan = planned(periods=days(14), demand=demand, closed=closed)
    assert rows(roll(case, plan, 2, extend=True).missing, "period") == [(day(14),)]
    rolled = roll(case, plan, 2, extend=True, repeat_demand=True).case
    assert (list(rolled.network.outlets["demand"][-2:]), len(rolled.tables["Outlets"])) == ([1, 0], 0)


def test_a_booking_that_meets_a_closure_in_an_added_period_is_named():
    bookings, closed = [dict(product="Fish", period="Thu", quantity=5)], [dict(name="All", period=day(3))]
    with pytest.raises(CaseError, match=r"(?s)The next case would have errors.*is closed"):
        roll(*planned(periods=days(3), bookings=bookings, closed=closed), extend=True)


@pytest.mark.parametrize(
    ("free_from", "spent", "terms"), [(150, 50, (None, 20, 50)), (90, 50, (0, 20, None)), (900, 65, (0, 20, None))]
)
def test_a_drop_that_is_partly_placed_keeps_its_terms_in_the_suppliers_currency(free_from, spent, terms):
    case, plan = planned(
        periods=periods(2),
        products=[dict(product=name, shelf_life=1) for name in ("Slow", "Quick")],
        offers=[dict(supplier="S", price=1), dict(supplier="S", product="Slow", lead_time=1)],
        supplier_details=[dict(supplier="S", currency="EUR", exchange_rate=0.5)],
        order_terms=[dict(supplier="S", delivery_fee=30, minimum_order_value=120, free_from=free_from)],
        contracts=[dict(supplier="S", product="Together", period="Together", maximum_spend=400)],
        demand=[dict(period="2", demand=100)],
    )
    rolled = roll(case, plan)
    assert rows(rolled.case.tables["Order terms"], "delivery_fee", "minimum_order_value", "free_from")[1] == terms
    assert (rolled.spent, solve(rolled.case).plan.cost) == (spent, 50)
    assert rolled.case.tables["Contracts"]["maximum_spend"].min() == 350


def test_a_daily_minimum_stays_as_typed_over_closed_days_and_standing_orders():
    case, plan = planned(
        periods=days(7),
        closed=[dict(name="S", period="Sun")],
        standing_orders=[dict(supplier="T", product="Fish", period="All", quantity=5)],
        contracts=[dict(supplier=name, product="Fish", period="All", minimum_quantity=5) for name in "ST"],
    )
    pd.testing.assert_frame_equal(roll(case, plan, extend=True).case.tables["Contracts"], case.tables["Contracts"])


def test_a_shop_that_is_closed_at_the_end_keeps_its_closing_stock_and_no_booking_counts():
    bookings = [dict(product="Fish", period=day(1), quantity=900)]
    case = with_closing_stock(
        shops(periods=days(7), closed=[dict(name="All outlets", period="Sun")], bookings=bookings), 2
    )
    plan = solve(case).plan
    assert "leaves 200 units at the outlets, which is 2.0 periods" in closing_sentence(case, plan)
    assert cover_of(case) == 2
    assert rows(roll(case, plan, extend=True).case.tables["Outlets"], "period", "safety_stock") == [(day(7), 200)]


def test_a_printed_order_is_ready_to_send(week):
    orders = purchase_orders(*week)
    sheet = openpyxl.load_workbook(io.BytesIO(orders_workbook(orders, picks_of(*week))))["Purchase orders"]
    assert list(sheet.iter_rows(3, 11, 1, 2, values_only=True)) == [
        ("From", "Greens Ltd"),
        ("Supplier", "Import"),
        ("Supplier code", "S1"),
        ("Supplier address", "Dock 4"),
        ("Email", "a@example.com"),
        ("Deliver to", "Depot"),
        ("Site code", "D1"),
        ("Delivery address", "1 Mill Lane, Leeds"),
        ("Order date", sheet["B11"].value),
    ]
    line = {header.value: cell for header, cell in zip(sheet[13], sheet[14], strict=True)}
    assert [line[header].value for header in ("Your code", "Price per", "Price")] == ["L-1", 100, pytest.approx(24)]
    assert "EUR" in line["Amount"].number_format
    assert next(row[-1] for row in sheet.values if row[-2] == "Delivery fee") == pytest.approx(10)


def test_the_csv_is_in_each_suppliers_currency_and_reads_back(week):
    content = orders_csv(purchase_orders(*week))
    lines = list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))
    wanted = {"Deliver to": "Depot", "Unit price": "0.24", "Price": "24", "Currency": "EUR", "Product code": "17"}
    assert wanted.items() <= lines[0].items()
    assert {(line["Unit"], line["Currency"]) for line in lines if line["Product"] == "Ham"} == {("kg", "£")}
    assert {problem.severity for problem in read_orders([("orders.csv", content)], week[0])[1]} == {"info"}
    assert cost_of(week[0], [("orders.csv", content)]) == pytest.approx(week[1].cost)


@pytest.mark.parametrize(("demand", "fee"), [(49, 8), (49.5, 0)])
def test_the_fee_goes_by_what_is_sent_and_the_date_skips_weekends_and_closures(demand, fee):
    case, plan = planned(
        {"unit": "boxes"},
        periods=days(8),
        offers=[dict(supplier="S", period=day(7), price=100, lead_time=1, working_days="yes")],
        order_terms=[dict(supplier="S", delivery_fee=8, free_from=5000)],
        closed=[dict(name="S", period="Fri")],
        demand=[dict(period=day(7), demand=demand)],
    )
    assert rows(purchase_orders(case, plan).orders, "order_period", "fees") == [(day(3), fee)]


def test_picking_covers_every_lane_in_crates_and_in_each_products_unit(week):
    lists = picking_lists(week[0], picks_of(*week).moves)
    limes, ham = (listing.frame for listing in lists.values())
    assert list(lists) == ["Picking at centres", "Sending from outlets"]
    assert list(limes["Quantity"]) == list(12 * limes["Crates"])
    assert rows(ham, "From", "To", "Unit")[0] == ("High", "Low", "kg")
    assert (ham["Quantity"] % 1 > 0).any()


def test_a_shop_that_is_fed_by_a_depot_and_by_another_shop_is_less_than_a_unit_off():
    case, plan = planned(
        products=[dict(product="Fish")],
        offers=[dict(supplier="S", deliver_to="Depot", price=10)],
        lanes=[{"from": "Depot", "to": "All outlets"}, {"from": "A", "to": "B"}],
        stock=[dict(site="A", product="Fish", quantity=0.4)],
        demand=[dict(outlet="A", demand=0), dict(outlet="B", demand=1.8)],
        outlets=[dict(outlet="A", holding_cost=1)],
    )
    moves = whole_units(case, plan).moves
    assert moves["quantity"][moves["to"] == "B"].sum() == 2


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        (dict(closed=[dict(name="S", period="Tue")]), "the supplier is closed"),
        (dict(closed=[dict(name="Shop", period="Tue")]), "the site is closed"),
        (dict(products=[dict(product="Fish", shelf_life=2)], outlets=[dict(minimum_life=3)]), "Minimum life is 3"),
        (dict(offers=[dict(supplier="S", price=1, valid_to=day(0))]), "does not hold then"),
        (
            dict(offers=[dict(supplier="S", price=1, lead_time=1)], closed=[dict(name="S", period="Mon")]),
            "1 open period",
        ),
        (
            dict(bookings=[dict(product="Fish", period="Tue", quantity=130)], demand=[dict(demand=0)]),
            "30 units of bookings",
        ),
    ],
)
def test_an_own_order_that_cannot_be_says_why(sheets, cause):
    mine = [("mine.csv", b"Supplier,Period,Quantity\nS,Tue,100")]
    priced = price_orders(shops(periods=days(2), **sheets), mine)
    assert priced.own.status == "infeasible"
    assert cause in priced.own.problems[0].message


def test_own_orders_may_name_codes_and_meet_a_dated_price():
    case = shops(
        periods=days(1),
        products=[dict(product="Fish", code="0042"), dict(product="Ham", unit="kg")],
        offers=[
            dict(supplier="S", price=10),
            dict(supplier="S", product="Fish", deliver_to="B", period=day(0), price=4, valid_from=day(0)),
        ],
        site_details=[dict(site="B", code="7")],
        demand=[dict(outlet="A", product="Ham", demand=1), dict(outlet="B", product="Fish", demand=5)],
    )
    priced = price_orders(case, [("mine.csv", b"Supplier,Product,Deliver to,Quantity\nS,0042,7,5\nS,Ham,A,1")])
    assert priced.own.plan.cost == 30
    assert {"Bought (units)", "Bought (kg)"} <= set(comparison_table(priced)["Figure"])


def test_no_saving_is_claimed_for_orders_that_let_a_booking_down():
    case = shops(bookings=[dict(product="Fish", period="1", quantity=130)], demand=[dict(demand=0)])
    priced = price_orders(case, [("mine.csv", b"Supplier,Quantity\nS,100")], allow_shortages=True)
    assert (priced.own.plan.cost, priced.saving) == (1000, None)
