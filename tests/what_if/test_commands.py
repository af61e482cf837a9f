import json
import signal
import subprocess
import sys

import psutil
import pytest
from openpyxl import load_workbook

from engine.analysis.what_if.scenarios import scenarios_of
from engine.reading import read_case
from engine.reporting.case_workbook import case_workbook
from tests.command import ROOT, run
from tests.what_if.networks import edit, market

pytestmark = pytest.mark.slow

SCENARIOS = [
    edit("Offers", "Price", "+10%", "=1+1"),
    edit("Offers", "Capacity", "40", "Scarce"),
    edit("Offers", "Capacity", "0", "No Cheap", supplier="Cheap"),
]


@pytest.fixture
def command(tmp_path):
    def call(name, case, *flags):
        path = tmp_path / "case.xlsx"
        path.write_bytes(case_workbook(case))
        status, out, errors = run(name, path, *flags)
        return status, json.loads(out) if "--json" in flags else out, errors

    return call


def rows(sheet):
    return [[value for value in row if value is not None] for row in sheet.iter_rows(values_only=True)]


def test_compare_gives_json_and_a_workbook_that_agree_and_reads_back(command, tmp_path):
    case, out = market({"method": "best"}, scenarios=SCENARIOS), tmp_path / "book.xlsx"
    status, answer, errors = command("compare", case, "--json", "--method", "cheapest", "--out", out)
    assert status == 0
    assert [(one["name"], one["status"], one["cost"], one["performance"]) for one in answer["scenarios"]] == [
        ("Baseline", "optimal", 1000, 1.8),
        ("=1+1", "optimal", 1100, 1.8),
        ("Scarce", "infeasible", None, None),
        ("No Cheap", "optimal", 1200, 2),
    ]
    assert answer["scenarios"][3]["supplier_moves"][0]["supplier"] == "Good"
    assert "error: " in errors
    assert "In 'Scarce'" in errors

    book = load_workbook(out)
    assert [row[:4] for row in rows(book["Summary"])[4:8]] == [
        ["Baseline", 0, 1000, 0.9],
        ["=1+1", 0, 1100, 100],
        ["Scarce", 0.6, 400, 0.36],
        ["No Cheap", 0, 1200, 200],
    ]
    assert book["Summary"]["A6"].data_type == "s"
    assert rows(book["Plan messages"])[1][:2] == ["Scarce", "Error"]
    again = read_case(out)
    assert (scenarios_of(again), again.settings.method, again.warnings) == (scenarios_of(case), "cheapest", ())


@pytest.mark.parametrize("name", ["compare", "check"])
def test_an_edit_that_matches_nothing_is_bad_input(command, name):
    status, answer, _ = command(name, market(scenarios=[edit("Centres", "Holding cost", "+10%")]), "--json")
    assert (status, answer["status"]) == (2, "invalid")
    assert "matches no row" in answer["problems"][0]["message"]


def test_a_scenario_can_rescue_an_infeasible_baseline(command):
    offers = [dict(supplier="S", price=10, capacity=80)]
    status, text, _ = command("compare", market(offers=offers, scenarios=[edit("Offers", "Capacity", "+25%")]))
    assert status == 3
    assert [" ".join(line.split()) for line in text.splitlines()[1:3]] == [
        "Baseline No plan exists",
        "Test 0.0% 1,000 100.00% Proven optimal",
    ]


def test_dependence_compares_cheapest_plans_whatever_the_workbooks_method(command, tmp_path):
    out = tmp_path / "book.xlsx"
    _, answer, _ = command("compare", market({"method": "best"}), "--study", "dependence", "--json", "--out", out)
    assert [one["cost"] for one in answer["scenarios"][:4]] == [1000, None, 1200, 1000]
    assert rows(load_workbook(out)["Plan tornado"])[4][:5] == ["Prices", 0, 0, -100, 100]


def test_stress_asks_for_a_spread_and_with_it_follows_caution(command, tmp_path):
    status, _, errors = command("stress", market())
    assert (status, "Give a spread" in errors) == (2, True)
    out = tmp_path / "book.xlsx"
    _, answer, _ = command("stress", market(), "--spread", "20%", "--caution", 1, "--json", "--out", out)
    assert (answer["planned_cost"], answer["overall"]["fill_rate"]) == (1200, 1)
    assert read_case(out).network.total_demand == 120


def test_stress_steps_lists_each_step(command):
    _, answer, _ = command("stress", market(), "--spread", 0.2, "--steps", "--json")
    assert [(step["caution"], step["step_cost"]) for step in answer["steps"]] == [
        *((0, None), (0.25, 50), (0.5, 50), (0.75, 50), (1, 50))
    ]


@pytest.mark.parametrize(
    ("name", "flags", "key"), [("compare", [], "scenarios"), ("stress", ["--spread", 0], "overall")]
)
def test_a_workbook_that_cannot_be_written_leaves_one_json_object_with_the_answer(command, tmp_path, name, flags, key):
    (out := tmp_path / "taken.xlsx").mkdir()
    status, answer, _ = command(name, market(), *flags, "--json", "--out", out)
    assert (status, bool(answer[key])) == (2, True)
    assert "Could not write" in answer["problems"][-1]["message"]


def test_a_spread_does_not_hide_what_the_reader_passed_over(tmp_path):
    path = tmp_path / "case.xlsx"
    path.write_bytes(case_workbook(market()))
    book = load_workbook(path)
    book["Offers"]["Z1"], book["Offers"]["Z2"] = "Colour", 5
    book.save(path)
    assert "'Colour'" in run("stress", path, "--spread", 0.2)[2]


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process")
def test_ctrl_c_prints_what_is_finished_and_leaves_nothing_behind(tmp_path, monkeypatch):
    path, temporary = tmp_path / "case.xlsx", tmp_path / "temporary"
    path.write_bytes(
        case_workbook(market(scenarios=[edit("Offers", "Price", f"+{n}%", f"S{n}") for n in range(1, 60)]))
    )
    temporary.mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    eager = "import engine.cli as c; c.terminal._QUIET_SECONDS = 0; c.main()"
    arguments = [sys.executable, "-c", eager, "compare", path, "--json"]
    pipes = dict(stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    with subprocess.Popen(arguments, cwd=ROOT, **pipes) as process:
        next(line for line in process.stderr if ": 4 of 60" in line)
        family = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGINT)
        statuses = [one["status"] for one in json.loads(process.communicate()[0])["scenarios"]]
    assert 4 <= statuses.count("optimal") < len(statuses) == 60
    assert family
    assert [child for child in family if child.is_running()] == list(temporary.iterdir()) == []
