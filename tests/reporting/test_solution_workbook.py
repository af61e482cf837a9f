"""The solution workbook, read back as its recipient and as Freshplan would."""

import io
import re
import zipfile
from dataclasses import replace
from datetime import datetime
from functools import cache

import openpyxl
import pandas as pd
import pytest

from engine.analysis.answers import frontier, solve
from engine.case import schema
from engine.problems import Problem
from engine.reading import read_case
from engine.reporting.solution import solution_workbook
from engine.views.costs import PART_LABELS
from tests.cases import chain
from tests.command import ROOT
from tests.views.plans import every_option, every_term, fish


def opened(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def table(sheet):
    """The sheet's filtered range."""
    headers, *rows = ([cell.value for cell in row] for row in sheet[sheet.auto_filter.ref])
    return pd.DataFrame(rows, columns=headers)


def summary(book):
    """The rest of each row, by its first cell."""
    return {first: rest for first, *rest in book["Summary"].values if first}


def words(book):
    return " ".join(summary(book))


@cache
def fish_content():
    return solution_workbook(fish(), frontier(fish().case, 4))


@pytest.fixture(scope="module")
def fish_book():
    return opened(fish_content())


@pytest.fixture(scope="module")
def rich_book():
    return opened(solution_workbook(every_option()))


@pytest.mark.slow
def test_the_summary_comes_first_and_states_the_answer(fish_book):
    rows = summary(fish_book)
    assert fish_book.sheetnames[0] == "Summary"
    assert rows["Total cost"][0] == pytest.approx(573_153.16)
    assert rows["Cost (C0, C0*)"][:4] == pytest.approx([559_975.05, 622_996.91, 573_153.16, 0.7909], rel=1e-4)
    assert rows["Goal fit (α)"][0] == pytest.approx(0.89545, abs=1e-5)
    assert "Proven optimal" in rows
    assert "For 2.4% more than the cheapest plan" in words(fish_book)
    assert "shortages" not in words(fish_book)


@pytest.mark.slow
def test_every_sheet_adds_up_to_the_plan(rich_book):
    plan, rows = every_option().plan, summary(rich_book)
    assert {part: rows.get(label, [0])[0] for part, label in PART_LABELS.items()} == pytest.approx(plan.cost_parts)
    totals = [
        ("orders", "Spend ($)", plan.cost_parts["purchase"]),
        ("orders", "Order cost ($)", plan.cost_parts["ordering"]),
        ("suppliers", "Spend ($)", plan.cost_parts["purchase"]),
        ("shipments", "Quantity (units)", plan.shipments["quantity"].sum()),
        ("shipments", "Trucks for the load", plan.freight["trucks"].sum()),
        ("freight", "Cost ($)", plan.cost_parts["freight"]),
        ("deliveries", "Quantity (units)", plan.deliveries["quantity"].sum()),
        ("stock", "Closing stock (units)", plan.stock["quantity"].sum()),
        ("shortages", "Not met (units)", plan.shortages["quantity"].sum()),
        *((name, "Total ($)", plan.cost) for name in ("costs", "costs by period", "cost to serve")),
    ]
    for name, header, total in totals:
        assert table(rich_book[f"Plan {name}"])[header].sum() == pytest.approx(total), (name, header)


def test_the_terms_of_format_2_have_their_sheets_only_in_a_case_that_uses_them(rich_book):
    book, plan = opened(solution_workbook(every_term())), every_term().plan
    added = {f"Plan {name}" for name in ("breaks", "drops", "contracts", "trucks", "loads", "expiry", "space")}
    assert {name for name in set(book.sheetnames) - set(rich_book.sheetnames) if name.startswith("Plan ")} == added
    assert not {"Use by", "Arrives in period"} & set(table(rich_book["Plan deliveries"]))
    assert table(book["Plan expiry"])["Disposal cost (£)"].sum() == pytest.approx(plan.cost_parts["disposal"])
    assert table(book["Plan contracts"]).loc[0, ["Limit", "This plan", "State"]].tolist() == [150, 150, "At its limit"]
    assert table(book["Plan stock"]).query("Product == 'Crisps'")["Use by"][:1].tolist() == [datetime(2027, 1, 22)]
    assert (table(book["Plan picking"])["Quantity (units)"] % 1 == 0).all()


def test_a_capacity_that_is_passed_over_several_points_is_on_the_summary(fish_book):
    assert "add a row to Contracts" in words(fish_book)


def test_the_purchase_list_runs_by_supplier_and_order_date(rich_book):
    orders = table(rich_book["Plan orders"])
    lines = [(name == "Far", int(period)) for name, period in orders[["Supplier", "Order in period"]].to_numpy()]
    assert lines == sorted(lines)
    lead_times = orders["Arrives in period"].astype(int) - orders["Order in period"].astype(int)
    assert set(zip(orders["Supplier"], lead_times, strict=True)) == {("Near", 0), ("Far", 1)}


def test_a_plan_with_shortages_says_so_under_its_title(rich_book):
    assert rich_book["Summary"]["A2"].value.startswith("This plan has shortages.")
    assert rich_book.sheetnames[1] == "Plan shortages"


def test_every_table_has_a_frozen_header_that_prints_and_formats_for_its_numbers(fish_book):
    for sheet in (sheet for sheet in fish_book if sheet.title.startswith(schema.RESULT_PREFIX)):
        header, *rows = sheet[sheet.auto_filter.ref]
        assert sheet.freeze_panes == f"A{header[0].row + 1}"
        assert sheet.print_title_rows
        assert all(
            cell.number_format != "General" for row in rows for cell in row if isinstance(cell.value, float | int)
        )


def test_every_chart_and_link_points_at_cells_that_hold_something(fish_book):
    with zipfile.ZipFile(io.BytesIO(fish_content())) as parts:
        charts = [parts.read(name).decode() for name in parts.namelist() if name.startswith("xl/charts/chart")]
    assert len(charts) == 6
    for name, cells in re.findall(r"<f>'(.+?)'!(.+?)</f>", "".join(charts)):
        area = fish_book[name][cells if ":" in cells else f"{cells}:{cells}"]
        assert all(cell.value is not None for row in area for cell in row), (name, cells)
    links = [row[0].hyperlink.location for row in fish_book["Summary"] if row[0].hyperlink]
    assert links == [f"'{name}'!A1" for name in fish_book.sheetnames[1 : len(links) + 1]]


def test_the_frontier_runs_from_the_cheapest_plan_to_the_best(fish_book):
    costs = table(fish_book["Plan frontier"])["Cost (Rs)"]
    assert [costs.iloc[0], costs.iloc[-1]] == pytest.approx([559_975.05, 622_996.91])


@pytest.mark.parametrize(
    "solved",
    [
        lambda: fish(cost_weight=0.8),
        lambda: fish("fish_paper.xlsx"),
        lambda: every_option(method="maxmin", demand_tolerance=0.2),
    ],
    ids=["a weight", "typed levels", "every option"],
)
@pytest.mark.slow
def test_uploading_it_reproduces_the_run(solved):
    first = solved()
    case = read_case([("plan.xlsx", solution_workbook(first))])
    again = solve(case)
    assert case.settings == first.case.settings
    assert len(case.warnings) == len(first.case.warnings)  # The result sheets add none.
    assert len(case.tables["Scenarios"]) == len(first.case.tables["Scenarios"])
    figures = [(result.plan.cost, result.plan.performance, result.alpha) for result in (first, again)]
    assert figures[1] == pytest.approx(figures[0])


def test_without_a_plan_it_gives_the_reason_and_the_case():
    result = solve(chain(offers=[dict(supplier="S", price=10, capacity=60)]))
    content = solution_workbook(result)
    book = opened(content)
    assert "No plan exists" in words(book)
    assert result.problems[0].message in words(book)
    assert not any(name.startswith(schema.RESULT_PREFIX) for name in book.sheetnames)
    assert read_case([("plan.xlsx", content)]).network.total_demand == 100


@pytest.mark.slow
def test_goals_out_of_reach_show_their_levels():
    book = opened(solution_workbook(fish(method="maxmin", cost_aspiration=100.0, cost_tolerance=200.0)))
    assert summary(book)["Cost (C0, C0*)"][:3] == [100, 200, None]


def test_a_plan_that_buys_nothing_makes_a_workbook():
    case = chain(demand=[dict(outlet="O", demand=0)])
    assert summary(opened(solution_workbook(solve(case), frontier(case))))["Total cost"][0] == 0


def test_no_message_is_lost_when_there_are_many():
    problems = (*(Problem("info", f"Note {number}.") for number in range(20)), Problem("warning", "Mind this."))
    book = opened(solution_workbook(replace(solve(chain()), problems=problems)))
    assert "Warning: Mind this." in summary(book)
    assert len(table(book["Plan messages"])) == 21


def test_names_stay_text():
    case = chain(
        {"name": "=A1", "currency": '<b>"&', "unit": "=2+2"},
        products=[dict(product="<b>x</b>")],
        offers=[dict(supplier="=1+1", price=10)],
    )
    book = opened(solution_workbook(solve(case)))
    assert table(book["Plan orders"]).loc[0, ["Supplier", "Product"]].tolist() == ["=1+1", "<b>x</b>"]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)


@pytest.mark.slow
def test_a_workbook_of_format_version_1_opens_whole_and_reproduces_its_run():
    """The file is the fish sample at a cost weight of 0.8. It stands for those that users keep: never rewrite it."""
    path = ROOT / "tests" / "frozen" / "solution_v1.xlsx"
    case, stated = read_case(path), summary(openpyxl.load_workbook(path))
    assert case.warnings == ()
    assert (case.settings.cost_weight, case.settings.unit, len(case.tables["Scenarios"])) == (0.8, "packets", 3)
    result = solve(case)
    assert [result.plan.cost, stated["Total cost"][0]] == pytest.approx([566_228.87] * 2)
    assert [result.alpha, stated["Overall attainment (α)"][0]] == pytest.approx([0.92061] * 2, abs=1e-5)
