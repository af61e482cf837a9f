import csv

import pytest

from engine import read_case
from engine.reporting.case_workbook import case_workbook
from tests.cases import chain
from tests.command import run, run_json
from tests.weekly.plans import day, days


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """It holds case.xlsx and its plan.xlsx: 100 a day at 10, ordered a day ahead."""
    folder = tmp_path_factory.mktemp("week")
    case = chain(
        periods=days(3),
        offers=[dict(supplier="S", price=10, lead_time=1)],
        centres=[dict(holding_cost=1)],
        outlets=[dict(holding_cost=1, opening_stock=100)],
        demand=[dict(outlet="O", period=day(position), demand=100) for position in range(3)],
    )
    (folder / "case.xlsx").write_bytes(case_workbook(case))
    assert run("solve", folder / "case.xlsx", "--out", folder / "plan.xlsx")[0] == 0
    return folder


@pytest.mark.slow
def test_orders_writes_both_files_and_can_keep_to_those_due(folder):
    status, out, _ = run(
        "orders", folder / "plan.xlsx", "--now", "--out", folder / "po.xlsx", "--csv", folder / "now.csv"
    )
    assert (status, (folder / "po.xlsx").exists()) == (0, True)
    assert "To place now" in out
    assert "To place later" not in out
    with (folder / "now.csv").open(encoding="utf-8-sig") as file:
        assert [line["Delivery date"] for line in csv.DictReader(file)] == [day(1)]


@pytest.mark.slow
@pytest.mark.parametrize("source", ["all.csv", "plan.xlsx"])
def test_a_plans_own_orders_give_its_cost(folder, source):
    run("orders", folder / "plan.xlsx", "--csv", folder / "all.csv")
    status, answer = run_json("solve", folder / "case.xlsx", "--orders", folder / source)
    assert (status, answer["cost"], answer["comparison"]["saving"]) == (0, 2000, 0)


@pytest.mark.slow
def test_short_orders_are_infeasible_until_shortages_are_allowed(folder):
    (folder / "mine.csv").write_text(f"Supplier,Product,Processing point,Period,Quantity\nS,Fish,P,{day(1)},150\n")
    command = ("solve", folder / "case.xlsx", "--orders", folder / "mine.csv")
    status, answer = run_json(*command)
    assert (status, answer["status"], answer["comparison"]) == (3, "infeasible", None)
    status, out, _ = run(*command, "--allow-shortages")
    assert status == 0
    assert "no saving is claimed" in out


@pytest.mark.slow
def test_roll_then_solve_then_see_what_changed(folder):
    command = ("roll", folder / "plan.xlsx", "--out", folder / "next.xlsx", "--extend")
    status, answer = run_json(*command)
    assert (status, answer["missing_demand"]) == (0, [dict(outlet="O", product="Fish", period=day(3))])
    assert run("check", folder / "next.xlsx")[0] == 2
    assert run(*command, "--repeat-demand", "--closing-stock", 0.5)[0] == 0
    assert list(read_case(folder / "next.xlsx").network.outlets["safety_stock"]) == [0, 0, 50]
    run("solve", folder / "next.xlsx", "--out", folder / "next plan.xlsx")
    _, answer = run_json("orders", folder / "next plan.xlsx", "--against", folder / "plan.xlsx")
    assert [(line["period"], line["change"], line["after"]) for line in answer["changes"]] == [(day(3), "New", 150)]


def test_solve_keeps_a_closing_stock(folder):
    status, out, _ = run("solve", folder / "case.xlsx", "--closing-stock", 2)
    assert status == 0
    assert "leaves 200 units at the outlets" in out


def test_a_case_with_no_plan_is_refused_and_nothing_is_written(folder):
    status, answer = run_json("roll", folder / "case.xlsx", "--out", folder / "none.xlsx")
    assert (status, answer["status"], (folder / "none.xlsx").exists()) == (2, "invalid", False)
    assert "solution workbook" in answer["problems"][0]["message"]
