"""What was sent is a fact: the order book, the manager's edits, and the next morning."""

import io

import openpyxl
import pytest

from engine import Control, purchase_orders, solve
from engine.case.rebuilding import rebuilt
from engine.views.expectation import earnings
from engine.views.picking import picks_of
from engine.weekly import drafts
from engine.weekly.book import OrderBook, cancel, send, take_back
from engine.weekly.morning import Came, Morning, usual_periods
from engine.weekly.order_files import orders_workbook
from engine.weekly.purchase_orders import order_changes, order_lines
from tests.cases import chain, lane, periods
from tests.weekly.plans import day, days, rows, shops


def shop(settings=None, **sheets):
    """It sells 10 a day, and has today's. Cheap and Good both take a day, and Cheap charges 5 for a drop."""
    usual = dict(
        periods=days(3),
        products=[dict(product="Fish", shelf_life=1, selling_price=20)],
        offers=[
            dict(supplier="Cheap", price=10, on_time=0.8, lead_time=1),
            dict(supplier="Good", price=12, lead_time=1),
        ],
        order_terms=[dict(supplier="Cheap", delivery_fee=5)],
        demand=[dict(outlet="O", demand=10)],
        stock=[dict(site="O", product="Fish", quantity=10)],
    )
    return shops(settings, **usual | sheets)


def sent(case, edits=None):
    plan = solve(case).plan
    return send(case, OrderBook(), drafts.drafted(case, plan, edits or {}), picks_of(case, plan, now=True))


def on_order(case):
    return rows(case.tables["Open orders"], "supplier", "period", "quantity")


@pytest.mark.slow
def test_a_sent_order_stays_whatever_the_goal_and_counts_in_the_cost():
    case, _ = sent(shop())
    assert solve(case).plan.cost == solve(shop()).plan.cost == pytest.approx(210)
    assert earnings(case, solve(case).plan) == earnings(shop(), solve(shop()).plan)
    best = solve(case.with_settings(method="best")).plan
    assert (rows(best.orders, "supplier", "period"), best.cost) == ([("Good", day(2))], pytest.approx(225))
    assert solve(case.with_settings(method="budget", budget=209)).plan is None


@pytest.mark.parametrize(
    ("terms", "cost"), [(dict(maximum_spend=150), 225), (dict(maximum_share=0.5), 225), (dict(minimum_share=0.5), 210)]
)
def test_a_sent_order_counts_under_a_contract(terms, cost):
    together = dict(supplier="Cheap", product="Together", processing_point="Together", period="Together")
    case = rebuilt(sent(shop())[0], {"Contracts": [together | terms]})
    assert solve(case).plan.cost == pytest.approx(cost)


@pytest.mark.slow
def test_more_can_join_a_sent_drop_for_no_second_fee():
    offers = [dict(supplier="S", product=name, price=1, lead_time=lead) for name, lead in (("Fish", 2), ("Eels", 1))]
    case = shop(
        products=[dict(product=name, shelf_life=1) for name in ("Fish", "Eels")],
        offers=offers,
        order_terms=[dict(supplier="S", delivery_fee=5, minimum_order_value=20)],
        demand=[dict(outlet="O", period=day(2), demand=10)],
        stock=[],
    )
    case, book = sent(case)
    assert solve(case).plan.cost == pytest.approx(25)
    assert solve(Morning(case, None, book, 1).rolled()[0].case).plan.orders["quantity"].tolist()[0] == pytest.approx(10)


@pytest.mark.slow
def test_a_plan_that_wants_other_orders_gives_changes_to_send():
    case, book = sent(shop())
    number, case = book.sending.lines["number"][0], case.with_settings(method="best")
    wanted = drafts.wanted_now(case, Control())
    changes = order_changes(order_lines(purchase_orders(shop(), solve(shop()).plan).due()), wanted[0])
    assert sorted(rows(changes, "supplier", "change")) == [("Cheap", "Dropped"), ("Good", "New")]
    case, book = send(case, book, *wanted)
    assert on_order(case) == [("Good", day(1), 10)] and list(book.states) == ["Cancelled", "Sent"]
    assert book.sending.is_revised and book.sending.problems[0].message == f"Cancel {number} with Cheap."


@pytest.mark.slow
def test_an_edit_is_priced_and_says_which_limit_it_passes():
    case = shop({"currency": "£"}, offers=[dict(supplier="Cheap", price=10, lead_time=1, capacity=12)])
    plan = solve(case).plan

    def effects(quantity):
        orders = drafts.drafted(case, plan, {("Cheap", "Fish", "O", day(1)): quantity})
        priced = drafts.price_edits(drafts.drafted(case, plan, {}), orders, Control())
        return " ".join([*(problem.message for problem in orders.problems), *priced.sentences])

    assert effects(12) == "2 units more would expire. The whole plan would cost £20.00 more."
    assert effects(7) == "3 units more of the demand would go unmet. The whole plan would cost £30.00 less."
    assert "the supplier's Capacity leaves 12" in effects(13)


def test_rounding_says_which_limit_it_passes():
    limit = dict(
        supplier="Together", product="Together", processing_point="Together", period="Together", maximum_spend=205
    )
    case = shop(
        {"currency": "£", "method": "budget", "budget": 215},
        offers=[dict(supplier="Cheap", price=10)],
        contracts=[limit],
        periods=days(2),
        demand=[dict(outlet="O", demand=10.2)],
        stock=[],
    )
    spend, budget = (problem.message for problem in purchase_orders(case, solve(case).plan).problems)
    assert "you spend £220.00, but the Maximum spend is £205.00" in spend and "the Budget is £215.00" in budget


@pytest.mark.slow
def test_only_what_was_sent_is_on_order_the_next_morning():
    case = shop()
    assert on_order(Morning(case, solve(case).plan, OrderBook(), 1).rolled()[0].case) == []
    case, book = sent(case, {("Cheap", "Fish", "O", day(1)): 14})
    elsewhere = solve(case.with_settings(method="best")).plan
    assert on_order(Morning(case, elsewhere, book, 1).rolled()[0].case) == [("Cheap", day(1), 14)]
    assert on_order(Morning(case, elsewhere, book, 2).rolled()[0].case) == []
    assert on_order(Morning(case, elsewhere, book, 2, placed_later=True).rolled()[0].case) == [("Good", day(2), 10)]


@pytest.mark.parametrize(
    ("came", "state", "late", "on_time"),
    [
        (Came(10), "Received", [], 1),
        (Came(10, rejected=4), "Received", [], 1),
        (Came(0), "Late", [10], 0),
        (Came(6), "Received in part", [4], 0),
        (Came(6, is_rest_cancelled=True), "Received in part", [], 1),
        (Came(0, is_rest_cancelled=True), "Cancelled", [], 0),
    ],
)
def test_what_came_goes_into_the_book_the_stock_and_the_scores(came, state, late, on_time):
    products, demand = [dict(product="Fish", shelf_life=9)], [dict(outlet="O", period=day(0), demand=10)]
    closed = [dict(name="Cheap", period=day(2))]
    case, book = sent(shop(products=products, demand=demand, closed=closed), {("Cheap", "Fish", "O", day(1)): 10})
    (key,) = Morning(case, None, book, 2).deliveries["key"]
    rolled, book = Morning(case, None, book, 2, {key: came}).rolled()
    assert list(book.states) == [state] and on_order(rolled.case) == [("Cheap", day(3), amount) for amount in late]
    assert rolled.case.tables["Stock"]["quantity"].sum() == came.quantity - came.rejected
    (scores,) = book.scores().table.to_dict("records")
    assert (scores["deliveries"], scores["late"]) == (1, 1 - on_time)
    assert not came.rejected or scores["acceptance"] == pytest.approx(0.6)


def test_taking_back_cancelling_and_an_older_copy_of_the_case():
    case, book = sent(shop())
    assert book.on_order_in(case) is case and book.on_order_in(shop()).fingerprint == case.fingerprint
    free, empty = take_back(case, book)
    assert free.fingerprint == shop().fingerprint and empty.lines.empty
    free, book = cancel(case, book, book.sending.lines["number"][0])
    assert on_order(book.on_order_in(free)) == [] and list(book.states) == ["Cancelled"]


def test_the_morning_after_skips_to_an_order_day():
    assert [usual_periods(shop({"order_days": text}), None) for text in ("", "Mon, Wed", "Mon")] == [1, 2, 3]


def test_todays_picks_print_with_their_dates_when_nothing_is_ordered():
    stock = [dict(site="D", product="Fish", quantity=amount, life_left=life) for amount, life in ((10, 1), (20, 3))]
    offers, outlets = [dict(supplier="Cheap", deliver_to="D", price=10)], [dict(holding_cost=1)]
    case = shop(offers=offers, lanes=[lane()], stock=stock, outlets=outlets)
    plan = solve(case).plan
    content = orders_workbook(purchase_orders(case, plan).due(), picks_of(case, plan, now=True))
    *_, header, row = openpyxl.load_workbook(io.BytesIO(content))["Picking at centres"].values
    assert header[:5] == ("Leaves", "To", "Product", "Quantity (units)", "Use by")
    assert (row[3], row[4].day) == (10, 11)
    assert rows(picks_of(case, plan).moves, "period", "use_by") == [(day(0), 0), (day(1), 2), (day(2), 2)]


@pytest.mark.parametrize(("edits", "has_plan"), [({}, True), ({("S", "Fish", "P", "1"): 105}, False)])
def test_rounding_up_may_overfill_a_processing_point_but_an_edit_may_not(edits, has_plan):
    case = chain(periods=periods(1), processing=[dict(processing_point="P", reject_rate=0.03, sorting_capacity=100)])
    case, book = sent(case, edits)
    assert "Sorting capacity is 100" in book.sending.problems[0].message
    assert bool(solve(case).plan) == has_plan
