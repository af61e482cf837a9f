"""`roll` with what was really sent, sold and counted."""

import io

import openpyxl
import pytest

from engine import CaseError, FreshplanError, purchase_orders, read_case, roll, solve, write_workbook
from engine.weekly.counts import count_sheet
from engine.weekly.order_files import orders_csv
from tests.cases import lane
from tests.command import run, run_json
from tests.weekly.plans import day, days, rows, shops


def file(text):
    return [("facts.csv", text.encode())]


TEN_SOLD = file(f"Date,Product,Quantity\n{day(0)},Fish,10\n")


def said(rolled):
    return " ".join(problem.message for problem in rolled.problems if problem.severity == "warning")


def stock(rolled):
    return sorted(rows(rolled.case.tables["Stock"], "product", "life_left", "quantity"), key=str)


def on_order(rolled):
    return rows(rolled.case.tables["Open orders"], "period", "quantity")


def planned(settings=None, **sheets):
    """A shop that sells 10 a day, has 12 for two days and 8 for three, and is two days from its supplier."""
    usual = dict(
        periods=days(5),
        products=[dict(product="Fish", shelf_life=3, code="F1")],
        offers=[dict(supplier="S", price=10, lead_time=2)],
        demand=[dict(outlet="O", demand=10)],
        outlets=[dict(holding_cost=1)],
        stock=[dict(site="O", product="Fish", quantity=amount, life_left=life) for amount, life in ((12, 2), (8, 3))],
    )
    case = shops(settings, **usual | sheets)
    return case, solve(case).plan


@pytest.fixture(scope="module")
def shop():
    return planned()


def test_what_was_sent_takes_the_place_of_the_plans_orders(shop):
    ours = orders_csv(purchase_orders(*shop).due()).decode("utf-8-sig")
    rolled = roll(*shop, 2, sent=file(ours.replace(",,,10,", ",,,14,")))
    assert (on_order(rolled), rolled.spent) == ([(day(2), 14)], 150)
    assert rolled.case.tables["Open orders"]["po_line"][0] == purchase_orders(*shop).lines["number"][0] + "/1"
    assert not said(rolled)
    assert on_order(roll(*shop, 2, sent=file(ours.splitlines()[0]))) == []


def test_without_it_each_later_order_that_is_taken_as_placed_is_named(shop):
    assert not said(roll(*shop, 1))
    rolled = roll(*shop, 2)
    assert on_order(rolled) == [(day(2), 10), (day(3), 10)]
    assert purchase_orders(*shop).lines["number"][1] in said(rolled) and "Tue 12 Jan" in said(rolled)


def test_an_order_that_is_listed_again_the_next_day_counts_once(shop):
    ours = orders_csv(purchase_orders(*shop).due())
    case = roll(*shop, sent=[("o.csv", ours)]).case
    rolled = roll(case, solve(case).plan, sent=[("o.csv", ours)])
    assert on_order(rolled) == [(day(2), 10)] and "already" in said(rolled)


def test_an_order_due_between_order_days_is_the_day_befores():
    case, plan = planned({"order_days": "Mon, Wed-Sun"})
    assert list(purchase_orders(case, plan).due().lines["period"]) == [day(2), day(3)]
    assert not said(roll(case, plan, 2))


@pytest.mark.parametrize(
    ("sold", "left"),
    [(3, [("Fish", 1, 9), ("Fish", 2, 8)]), (15, [("Fish", 2, 5)]), (0, [("Fish", 1, 12), ("Fish", 2, 8)])],
)
def test_real_sales_come_off_the_oldest(shop, sold, left):
    sales = f"Date,Product,Quantity\n{day(-1)},Fish,99\n{day(0)},F1,{sold}\n"
    assert stock(roll(*shop, sold=file(sales))) == left


def test_sales_that_the_stock_cannot_explain_or_that_are_missing_are_named(shop):
    rolled = roll(*shop, sold=file(f"Date,Product,Quantity\n{day(0)},Fish,25\n"))
    assert stock(rolled) == [] and "than should have been there, of Fish at O" in said(rolled)
    rolled = roll(*shop, 2, sold=file(f"Date,Product,Quantity\n{day(0)},Fish,1\n"))
    assert stock(rolled) == [("Fish", 1, 8)] and "missing for Tue 12 Jan" in said(rolled)
    with pytest.raises(FreshplanError, match="nothing for Mon 11 Jan"):
        roll(*shop, sold=file(f"Date,Product,Quantity\n{day(-3)},Fish,1\n"))


def test_a_recipe_that_was_sold_takes_its_products():
    case, plan = planned(recipes=[dict(sold_as="Pie", product="Fish", quantity=2)])
    sales = f"Date,Product,Quantity\n{day(0)},Fish,5\n{day(0)},Pie,4\n"
    assert stock(roll(case, plan, sold=file(sales))) == [("Fish", 2, 7)]


def test_periods_named_by_weekday_take_the_last_such_day():
    case, plan = planned(periods=[dict(period=name) for name in ("Mon", "Tue", "Wed")])
    sales = f"Date,Product,Quantity\n{day(-1)},Fish,1\n{day(0)},Fish,13\n{day(1)},Fish,2\n"
    assert stock(roll(case, plan, sold=file(sales))) == [("Fish", 2, 7)]


def test_a_depot_sends_no_more_than_really_came():
    offers = [dict(supplier="S", deliver_to="D", price=10)]
    case, plan = planned(
        offers=offers,
        lanes=[lane(transit_time=1)],
        centres=[dict(holding_cost=1)],
        stock=[],
        outlets=[dict(shortage_cost=99, holding_cost=1)],
    )
    rolled = roll(case, plan, sent=file(f"Supplier,Product,Period,Quantity\nS,Fish,{day(0)},6\n"))
    assert rows(rolled.case.tables["Stock"], "site", "arrives", "quantity") == [("O", day(1), 6)]


@pytest.mark.parametrize(
    ("counted", "left"),
    [
        ("O,Fish,9,", [("Fish", 1, 1), ("Fish", 2, 8)]),
        ("O,Fish,5,", [("Fish", 2, 5)]),
        ("O,Fish,13,", [("Fish", 1, 2), ("Fish", 2, 11)]),
        ("O,Fish,0,", []),
        ("O,Fish,,", [("Fish", 1, 2), ("Fish", 2, 8)]),
        (f"O,Fish,4,{day(3)}\no,F1,1,{day(1)}", [("Fish", 1, 1), ("Fish", 3, 4)]),
        (f"O,Fish,4,{day(0)}", []),
    ],
)
def test_a_count_replaces_the_stock_and_keeps_the_expected_ages(shop, counted, left):
    assert stock(roll(*shop, sold=TEN_SOLD, counts=file(f"Site,Product,Quantity,Use by\n{counted}\n"))) == left


def test_the_count_sheet_is_read_back(shop):
    book = openpyxl.load_workbook(io.BytesIO(count_sheet(shop[0])))
    *_, header, row = book.active.iter_rows()
    assert [cell.value for cell in header] == ["Site", "Product", "Quantity", "Unit", "Use by"]
    row[2].value = 5
    book.save(filled := io.BytesIO())
    rolled = roll(*shop, sold=TEN_SOLD, counts=[("count.xlsx", filled.getvalue())])
    assert stock(rolled) == [("Fish", 2, 5)] and not said(rolled)
    assert not any("Not used" in problem.message for problem in rolled.problems)


BAD_ROWS = [
    ("--sent", f"Supplier,Product,Period,Quantity\nS,Fish,{day(2)},5\nS,Fish,{day(3)},lots", "D3"),
    ("--sent", f"Supplier,Product,Period,Quantity\nS,Fsh,{day(2)},5", "B2"),
    ("--sent", f"Supplier,Product,Period,Quantity\nS,Fish,{day(30)},5", "C2"),
    ("--sold", f"Date,Product,Quantity\n{day(-1)},Fish,3\n{day(0)},Fish,x3", "C3"),
    ("--sold", f"Date,Product,Quantity\n{day(0)},Fish,3\nsoon,Fish,3\n{day(0)},Fish,1", "A3"),
    ("--counts", "Site,Product,Quantity\nO,Fish,-2", "C2"),
    ("--counts", "Site,Product,Quantity\nO,Fish,1\nElsewhere,Fish,2", "A3"),
    ("--counts", "Site,Product,Quantity,Use by\nO,Fish,1,fresh", "D2"),
    ("--counts", "Site,Product,Quantity,Unit\nO,Fish,1,kg", "C2"),
]


@pytest.fixture(scope="module")
def workbook(shop, tmp_path_factory):
    write_workbook(solve(shop[0]), path := tmp_path_factory.mktemp("plan") / "plan.xlsx")
    return path


@pytest.mark.parametrize(("flag", "text", "cell"), BAD_ROWS)
def test_a_bad_row_is_named_by_its_cell_and_changes_nothing(workbook, tmp_path, flag, text, cell):
    (facts := tmp_path / "facts.csv").write_text(text)
    (earlier := tmp_path / "next.xlsx").write_bytes(b"as it was")
    status, answer = run_json("roll", workbook, "--out", earlier, flag, facts)
    assert status and earlier.read_bytes() == b"as it was"
    assert [problem["cell"] for problem in answer["problems"] if problem["severity"] == "error"] == [cell]


@pytest.mark.slow
def test_a_morning_by_the_commands(workbook, tmp_path):
    sent, sheet, sales, following = (tmp_path / name for name in ("sent.csv", "count.xlsx", "sales.csv", "next.xlsx"))
    assert run("orders", workbook, "--now", "--csv", sent, "--count-sheet", sheet)[0] == 0
    sales.write_text(f"Date,Product,Quantity\n{day(0)},Fish,14\n")
    assert run("roll", workbook, "--out", following, "--sent", sent, "--sold", sales, "--counts", sheet)[0] == 0
    tables = read_case(following).tables
    assert (list(tables["Stock"]["quantity"]), list(tables["Open orders"]["quantity"])) == ([6], [10])


@pytest.mark.slow
def test_a_name_that_comes_round_again_has_a_new_number():
    week = [dict(period=name) for name in ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")]
    case, plan = planned(periods=week, stock=[], offers=[dict(supplier="S", price=10)])
    first = list(purchase_orders(case, plan).orders["number"])
    for periods in (3, 7):
        rolled = roll(case, plan, periods, extend=True, repeat_demand=True)
        following = read_case([("next.xlsx", rolled.workbook())])
        numbers = list(purchase_orders(following, solve(following).plan).orders["number"])
        assert numbers[: 7 - periods] == first[periods:] and not set(numbers[7 - periods :]) & set(first)


def test_an_order_for_a_site_that_is_closed_is_refused():
    case, plan = planned(closed=[dict(name="O", period=day(3))])
    with pytest.raises(CaseError, match="closed"):
        roll(case, plan, sent=file(f"Supplier,Product,Period,Quantity\nS,Fish,{day(3)},5\n"))


def test_the_columns_of_the_sales_can_be_chosen(workbook, tmp_path):
    (sales := tmp_path / "sales.csv").write_text(f"Date,Product,Quantity,Scanned\n{day(0)},Fish,3,14\n")
    command = "roll", workbook, "--out", tmp_path / "next.xlsx", "--column", "Quantity=Scanned"
    assert run(*command)[0] != 0 and run(*command, "--sold", sales)[0] == 0
    assert list(read_case(tmp_path / "next.xlsx").tables["Stock"]["quantity"]) == [6]
