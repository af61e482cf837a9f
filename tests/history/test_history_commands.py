"""`forecast` and `score`, and the way from their workbooks to a plan."""

import openpyxl
import pytest
from pytest import approx

import engine
from engine.reporting.case_workbook import case_workbook
from scripts.make_history_samples import EXPORTS, FOLDER, text_of
from tests.cases import chain
from tests.command import run, run_json
from tests.history.exports import sales, workbook


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sales.csv").write_bytes(sales(Fish=[20] * 28)[0][1])
    rows = [f"S,2026-03-02,2026-03-0{day}" for day in (2, 2, 2, 3)]
    (tmp_path / "deliveries.csv").write_text("\n".join(["Supplier,Due,Received", *rows]))
    (tmp_path / "case.xlsx").write_bytes(case_workbook(chain(periods=[dict(period="2025-W06")])))
    return tmp_path


TERMS = {
    "Products": [["Product"], ["Fish"]],
    "Offers": [["Supplier", "Price"], ["S", 10]],
    "Processing": [["Processing point"], ["P"]],
    "Truck lanes": [["Processing point", "Distribution centre", "LTL rate"], ["P", "D", 0]],
    "Delivery lanes": [["Distribution centre", "Outlet", "Delivery cost"], ["D", "O", 0]],
}


def test_forecast_prints_its_figures_as_json_and_in_words(folder):
    status, content = run_json("forecast", "sales.csv", "--periods", 2)
    assert (status, content["status"], content["by"], content["backtest"]["error"]) == (0, "ok", "day", approx(0))
    assert [list(row) for row in content["demand"]] == [["outlet", "product", "period", "low", "likely", "high"]] * 2
    assert [(row["period"], round(row["likely"])) for row in content["demand"]] == [
        ("2025-02-03", 20),
        ("2025-02-04", 20),
    ]
    _, out, _ = run("forecast", "sales.csv", "--periods", 1, "--by", "week")
    assert "Fish at O  2025-02-03" in out and "missed a week's sales by 0%" in out


def test_score_prints_its_figures_as_json_and_in_words(folder):
    status, content = run_json("score", "deliveries.csv")
    (row,) = content["scores"]
    assert (status, row["product"], row["deliveries"], row["on_time"], row["acceptance"]) == (0, None, 4, 0.75, None)
    assert "75.0% (35.6% to 94.2%)" in run("score", "deliveries.csv")[1]


def test_both_workbooks_are_read_as_part_of_a_case(folder):
    (folder / "terms.xlsx").write_bytes(workbook(**TERMS)[0][1])
    assert run("forecast", "sales.csv", "--periods", 3, "--out", "demand.xlsx")[0] == 0
    assert run("score", "deliveries.csv", "--out", "scores.xlsx")[0] == 0
    case = engine.read_case(["terms.xlsx", "demand.xlsx", "scores.xlsx"])
    assert [problem for problem in case.warnings if problem.severity != "info"] == []
    assert (case.network.total_demand, set(case.expanded["Offers"]["on_time"])) == (approx(60, abs=0.2), {0.75})


@pytest.mark.slow
def test_into_writes_the_whole_case(folder):
    status, content = run_json("forecast", "sales.csv", "--into", "case.xlsx", "--out", "next.xlsx")
    assert (status, content["demand"][0]["period"]) == (0, "2025-W06")
    assert run("score", "deliveries.csv", "--into", "next.xlsx", "--out", "scored.xlsx")[0] == 0
    case = engine.read_case("scored.xlsx")
    assert (case.network.total_demand, set(case.expanded["Offers"]["on_time"])) == (approx(140, abs=0.1), {0.75})


@pytest.mark.slow
def test_from_a_sales_export_and_the_template_to_a_plan(folder):
    assert run("forecast", "sales.csv", "--periods", 3, "--template", "--out", "mine.xlsx")[0] == 0
    book = openpyxl.load_workbook("mine.xlsx")
    book["Offers"].append([{"Supplier": "S", "Price": 10}.get(header.value) for header in book["Offers"][1]])
    book.save("mine.xlsx")
    status, plan = run_json("solve", "mine.xlsx")
    assert (status, plan["expected"]["fill_rate"]) == (0, approx(0.95, abs=0.03))
    assert plan["cost_parts"]["purchase"] == approx(3 * 20 * 10, rel=0.05)


def test_a_case_keeps_its_history_in_sheets_of_its_own(folder):
    sheets = TERMS | {
        "Demand": [["Outlet", "Demand"], ["O", 1]],
        "Sales history": [["Date", "Product", "Quantity"], ["2026-03-02", "Fish", 8]],
        "Delivery history": [["Supplier", "Due", "Received"], ["S", "2026-03-02", "2026-03-02"]],
    }
    source = workbook(**sheets)
    assert [problem for problem in engine.read_case(source).warnings if problem.severity != "info"] == []
    assert engine.forecast(source, 1).demand["period"].tolist() == ["2026-03-03"]
    assert engine.score(source).table["deliveries"].tolist() == [1]


@pytest.mark.parametrize(
    ("arguments", "key", "words"),
    [
        (("forecast", "sales.csv"), "demand", "--periods"),
        (("forecast", "deliveries.csv", "--periods", 1), "demand", "Date, Product and Quantity"),
        (("forecast", "sales.csv", "--into", "case.xlsx"), "demand", "--out"),
        (("score", "sales.csv"), "scores", "Supplier, Due and Received"),
        (("score", "missing.csv"), "scores", "cannot be opened"),
    ],
)
def test_a_refusal_has_the_commands_own_keys(folder, arguments, key, words):
    status, content = run_json(*arguments)
    assert (status, content["status"], content[key]) == (2, "invalid", [])
    assert words in content["problems"][0]["message"]


@pytest.mark.parametrize("name", EXPORTS)
def test_the_example_exports_are_up_to_date_with_their_samples(name):
    assert (FOLDER / f"{name}.csv").read_text(encoding="utf-8") == text_of(name)
