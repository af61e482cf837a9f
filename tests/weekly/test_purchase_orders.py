import csv
import io

import openpyxl
import pytest

from engine.views.picking import picks_of
from engine.weekly.order_files import orders_csv, orders_workbook
from engine.weekly.purchase_orders import order_changes, order_lines, order_number, purchase_orders
from tests.cases import chain
from tests.weekly.plans import day, days, rows, solved


@pytest.fixture(scope="module")
def week():
    """One supplier brings Milk in a day and Cream in two, so each delivery is ordered on two dates."""
    return solved(
        {"currency": "£"},
        periods=days(4),
        products=[dict(product="Milk", shelf_life=1), dict(product="=Cream", shelf_life=1)],
        offers=[
            dict(supplier="S", product="Milk", price=1, lead_time=1, order_multiple=6),
            dict(supplier="S", product="=Cream", price=2, lead_time=2, order_cost=3),
        ],
        price_breaks=[dict(supplier="S", product="Milk", from_quantity=60, price=0.9)],
        order_terms=[dict(supplier="S", delivery_fee=20)],
        demand=[dict(outlet="O", period=day(position), demand=58) for position in (2, 3)],
    )


def test_orders_are_by_order_date_with_packs_breaks_and_each_fee_once(week):
    case, plan = week
    orders = purchase_orders(case, plan)
    assert rows(orders.orders, "order_period", "is_due", "lines", "goods", "fees", "total") == [
        (day(0), True, 1, 116, 23, 139),
        (day(1), False, 2, 170, 23, 193),
        (day(2), False, 1, 54, 0, 54),
    ]
    assert rows(orders.lines.iloc[1:3], "line", "period", "product", "packs", "quantity", "price") == [
        (1, day(2), "Milk", 10, 60, 0.9),
        (2, day(3), "=Cream", None, 58, 2),
    ]
    assert orders.orders["total"].sum() == pytest.approx(plan.cost)
    assert (len(orders.due().orders), orders.note) == (1, "")


def test_a_number_depends_only_on_supplier_point_and_date():
    first, later = chain(periods=days(3)), chain(periods=days(9)[2:])
    number = order_number(first, "S", "P", day(2))
    assert number.startswith("PO-270113-")
    assert number == order_number(later, "s", "P", day(2))
    others = [("T", "P", day(2)), ("S", "Q", day(2)), ("S", "P", day(1))]
    assert number not in [order_number(first, *other) for other in others]


@pytest.mark.parametrize(
    ("unit", "capacity", "sent"), [("bottles", None, 83), ("bottles", 82.5, 82), ("kg", None, 82.3)]
)
def test_counted_goods_are_ordered_in_whole_units_within_the_capacity(unit, capacity, sent):
    offers = [dict(supplier="S", price=10, capacity=capacity)]
    orders = purchase_orders(*solved({"unit": unit}, offers=offers, demand=[dict(outlet="O", demand=82.3)]))
    assert rows(orders.lines, "quantity", "planned", "spend") == [(sent, 82.3, round(10 * sent, 6))]
    assert ("rounded up" in orders.note) == (unit == "bottles")


def test_the_workbook_prints_one_order_to_a_page(week):
    orders = purchase_orders(*week)
    book = openpyxl.load_workbook(io.BytesIO(orders_workbook(orders, picks_of(*week))))
    sheet = book["Purchase orders"]
    titles = {cell.row: cell.value for cell in sheet["A"] if str(cell.value).startswith("Purchase order")}
    assert list(titles.values()) == [f"Purchase order {number}" for number in orders.orders["number"]]
    assert [page.id + 1 for page in sheet.row_breaks.brk] == list(titles)[1:]
    assert (sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight) == (True, 0)
    assert [row[6].value for row in sheet.iter_rows() if row[5].value == "Total"] == [139, 193, 54]
    assert {cell.data_type for cell in sheet["B"] if cell.value == "=Cream"} == {"s"}
    assert sheet["B5"].value == "Mon 11 Jan 2027"


def test_the_csv_is_flat_and_holds_no_formula(week):
    lines = list(csv.DictReader(io.StringIO(orders_csv(purchase_orders(*week)).decode("utf-8-sig"))))
    wanted = {"Order date": day(0), "Delivery date": day(2), "Product": "'=Cream", "Quantity": "58", "Packs": ""}
    assert wanted.items() <= lines[0].items()
    assert sum(float(line[part]) for line in lines for part in ("Line total", "Order cost", "Delivery fee")) == 386


def test_a_plan_with_no_orders_gives_empty_files():
    case, plan = solved(outlets=[dict(opening_stock=100)])
    orders = purchase_orders(case, plan)
    assert len(orders_csv(orders).splitlines()) == 1
    assert openpyxl.load_workbook(io.BytesIO(orders_workbook(orders, picks_of(case, plan)))).sheetnames[0] == "Overview"


def test_changes_leave_out_what_has_been_placed_and_what_stands():
    def planned(first, *demands):
        demand = [dict(outlet="O", period=day(at), demand=units) for at, units in enumerate(demands, first)]
        return solved(products=[dict(product="Fish", shelf_life=1)], demand=demand)

    changes = order_changes(
        order_lines(purchase_orders(*planned(0, 5, 5, 5, 5, 5))), purchase_orders(*planned(1, 5, 7, 4, 0, 9))
    )
    assert rows(changes, "period", "change", "difference") == [
        (day(2), "More", 2),
        (day(3), "Less", -1),
        (day(4), "Dropped", -5),
        (day(5), "New", 9),
    ]
