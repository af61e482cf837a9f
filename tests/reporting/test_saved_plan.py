"""A solution workbook gives its plan back, or says why not."""

import io
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

import engine
from engine.analysis.answers import solve
from engine.case import schema
from engine.plan.plan import COLUMNS
from engine.problems import CaseError
from engine.reading import read_case
from engine.reporting.case_workbook import case_workbook
from engine.reporting.saved_plan import SavedPlan, read_plan, read_saved_plan
from engine.reporting.solution import solution_workbook
from tests.cases import chain, periods
from tests.command import ROOT, run_json
from tests.views.plans import every_link, every_option, every_term, fish, one_shop

FROZEN = ROOT / "tests" / "frozen"
LANE = dict(processing_point="P", distribution_centre="D", truck_cost=50, truck_capacity=80, ltl_rate=1)
slow = pytest.mark.slow


def saved_in(content):
    source = [("plan.xlsx", content)]
    return read_saved_plan(source, read_case(source))


@pytest.fixture(scope="module")
def small():
    """It buys 100 at 10, of a capacity of 120, and sends them by one truck and 20 of LTL."""
    return solution_workbook(solve(chain(offers=[dict(supplier="S", price=10, capacity=120)], truck_lanes=[LANE])))


def edited(content, sheet, header, value):
    """The workbook with the cell under this header changed, and that cell's address."""
    book = openpyxl.load_workbook(io.BytesIO(content))
    cell = next(cell for cell in book[sheet][book[sheet].auto_filter.ref][0] if cell.value == header).offset(1)
    cell.value = value
    book.save(changed := io.BytesIO())
    return changed.getvalue(), cell.coordinate


@pytest.mark.slow
@pytest.mark.parametrize(
    "solved",
    [
        every_term,
        every_link,
        one_shop,
        pytest.param(lambda: every_option(method="maxmin", demand_tolerance=0.2), marks=slow),
        pytest.param(lambda: fish("fish_paper.xlsx"), marks=slow),
        pytest.param(lambda: every_option(rules="paper"), marks=slow),
        lambda: solve(chain(demand=[dict(outlet="O", demand=0)])),
        lambda: solve(chain(products=[dict(product="=Fish (1)", shelf_life=9e8)], periods=periods(2))),
        lambda: solve(chain(offers=[dict(supplier="S", price=10, capacity=60)]), allow_shortages=True),
    ],
    ids=[
        "every term",
        "every link",
        "one shop",
        "demand cut",
        "as published",
        "paper rules",
        "no demand",
        "a long life",
        "with shortages",
    ],
)
def test_the_whole_plan_comes_back(solved):
    plan, saved = solved().plan, saved_in(solution_workbook(solved()))
    assert saved.problems == ()
    for table in COLUMNS:
        pd.testing.assert_frame_equal(getattr(saved.plan, table), getattr(plan, table), check_dtype=False, obj=table)
    assert saved.plan.cost_parts == pytest.approx(plan.cost_parts)
    assert (saved.plan.performance, saved.plan.served) == pytest.approx((plan.performance, plan.served))


def test_a_workbook_of_format_version_1_gives_its_plan():
    plan = read_plan(FROZEN / "solution_v1.xlsx", read_case(FROZEN / "solution_v1.xlsx"))
    assert (plan.cost, plan.performance, len(plan.orders)) == pytest.approx((566_228.865, 34.792749, 18))


def test_a_workbook_of_format_version_2_opens_whole_and_gives_its_plan():
    """The file uses every term of the format. It stands for those that users keep: never rewrite it."""
    case = read_case(FROZEN / "solution_v2.xlsx")
    saved = read_saved_plan(FROZEN / "solution_v2.xlsx", case)
    assert (case.warnings, saved.problems) == ((), ())
    assert all(len(case.tables[sheet.name]) for sheet in schema.TRADE_SHEETS if sheet.since == 2)
    assert all(len(getattr(saved.plan, table)) for table in COLUMNS.keys() - {"shortages"})
    assert saved.plan.cost == pytest.approx(495.5196)


def test_a_workbook_of_format_version_3_opens_whole_and_gives_its_plan():
    """The file has every sheet of the format, and two sites of one name. Never rewrite it."""
    case = read_case(FROZEN / "solution_v3.xlsx")
    saved = read_saved_plan(FROZEN / "solution_v3.xlsx", case)
    assert (case.warnings, saved.problems) == ((), ())
    new = [sheet for sheet in schema.SHEETS.values() if sheet.since == 3 and sheet is not schema.EVENTS]
    assert all(len(case.tables[sheet.name]) for sheet in new)
    assert (saved.plan.cost, len(saved.plan.moves)) == pytest.approx((148.41, 7))


@pytest.mark.slow
def test_a_cut_in_demand_spares_the_bookings_when_it_is_read_back():
    booked = [dict(outlet="O", product="Fish", period="1", quantity=50)]
    levels = dict(cost_aspiration=1000.0, cost_tolerance=1500.0, performance_aspiration=1.0, performance_tolerance=0.5)
    offers, outlets = [dict(supplier="S", price=10, capacity=100)], [dict(shortage_cost=10)]
    result = solve(
        chain(dict(method="maxmin", demand_tolerance=0.2) | levels, bookings=booked, offers=offers, outlets=outlets)
    )
    assert result.plan.served < 1 and len(result.plan.shortages)
    assert saved_in(solution_workbook(result)).plan.cost == pytest.approx(result.plan.cost)


def test_a_case_with_no_plan_in_it_says_so_only_when_a_plan_is_needed():
    source = [("case.xlsx", case_workbook(chain()))]
    assert read_saved_plan(source, chain()) == SavedPlan()
    with pytest.raises(CaseError, match="There is no plan here"):
        read_plan(source, chain())


def test_a_changed_price_keeps_the_plan_at_its_new_cost(small):
    saved = saved_in(edited(small, "Offers", "Price", 12)[0])
    assert saved.plan.cost == 1270
    assert "It now costs 1,270, where its Summary has 1,070" in saved.problems[0].message


@pytest.mark.parametrize(
    ("sheet", "header", "value", "reason"),
    [
        ("Offers", "Capacity", 90, "Supplier capacity (S, Fish, P, 1): the plan has 100 against 90."),
        ("Demand", "Demand", 110, "100 are there or arrive, but 110 are sent on, sold, lost or kept."),
        ("Plan orders", "Quantity (units)", 105, "105 are there or arrive, but 100 are sent on, sold, lost or kept."),
        ("Plan freight", "Trucks", 0, "Truck capacity (P, D, 1): the plan has 100 against 20."),
        ("Offers", "Lead time", 1, "The case has no offer that can be used for this row (S, Fish, P, 1)."),
    ],
)
def test_an_edit_that_breaks_the_plan_is_named(small, sheet, header, value, reason):
    saved = saved_in(edited(small, sheet, header, value)[0])
    assert saved.plan is None
    assert "cannot be used as it stands" in saved.problems[0].message
    assert saved.problems[1].message.endswith(reason)


@pytest.mark.parametrize(
    ("sheet", "header", "value", "reason"),
    [
        ("Plan orders", "Supplier", "Nobody", "The case has no supplier 'Nobody'."),
        ("Plan orders", "Product", None, "This cell needs the product."),
        ("Plan deliveries", "Quantity (units)", "lots", "'lots' is not a number of 0 or more."),
        ("Plan shipments", "Quantity (units)", -1, "'-1' is not a number of 0 or more."),
        ("Plan freight", "Trucks", 1.5, "'1.5' is not a whole number of 0 or more."),
    ],
)
def test_a_cell_that_cannot_be_read_is_named(small, sheet, header, value, reason):
    content, cell = edited(small, sheet, header, value)
    saved = saved_in(content)
    assert saved.plan is None
    assert [str(problem) for problem in saved.problems[1:]] == [f"{sheet}!{cell}: {reason}"]


def test_a_missing_sheet_or_column_is_named_and_notes_and_totals_do_no_harm(small):
    book = openpyxl.load_workbook(io.BytesIO(small))
    book["Plan orders"].insert_cols(1)
    book["Plan orders"].append([None, "Total", None, None, None, None, 100])
    book.save(harmless := io.BytesIO())
    assert saved_in(harmless.getvalue()).plan.cost == 1070
    del book["Plan stock"]
    book["Plan deliveries"].delete_cols(2)
    book.save(damaged := io.BytesIO())
    assert [str(problem) for problem in saved_in(damaged.getvalue()).problems[1:]] == [
        "plan.xlsx: The sheet 'Plan stock' is missing.",
        "Plan deliveries: The column 'Outlet' is missing.",
    ]


@slow
def test_the_command_and_python_keep_the_workbooks_plan_even_with_no_time_to_search(tmp_path):
    hurried = replace(every_term(), case=every_term().case.with_settings(time_limit=0.001))
    (tmp_path / "plan.xlsx").write_bytes(solution_workbook(hurried))
    status, answer = run_json("solve", tmp_path / "plan.xlsx")
    assert (status, answer["cost"]) == (0, pytest.approx(every_term().plan.cost))
    case = engine.read_case(tmp_path / "plan.xlsx").with_settings(solver="cbc")
    assert engine.solve(case).plan.cost == pytest.approx(every_term().plan.cost)
