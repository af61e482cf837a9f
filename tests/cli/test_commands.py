"""What the command promises: its JSON, its exit statuses, and that it never loses a file."""

import shutil

import openpyxl
import pytest

from engine.plan.plan import COST_PARTS
from tests.cases import chain
from tests.command import FISH, run, run_json


@pytest.fixture(scope="module")
def fish():
    return run_json("solve", FISH)[1]


@pytest.mark.slow
def test_the_json_has_the_promised_names(fish):
    promised = {
        "cost_parts": COST_PARTS,
        "memberships": ("cost", "performance", "demand"),
        "levels": ("cost_aspiration", "cost_tolerance", "performance_aspiration", "performance_tolerance"),
    }
    rows = {
        "orders": ("product", "supplier", "processing_point", "period", "quantity", "spend"),
        "shipments": ("product", "processing_point", "distribution_centre", "period", "quantity"),
        "freight": (
            "processing_point",
            "distribution_centre",
            "period",
            "weight",
            "trucks",
            "ltl_weight",
            "mode",
            "cost",
            "vehicles",
        ),
        "deliveries": ("product", "distribution_centre", "outlet", "period", "quantity"),
    }
    assert {key: tuple(fish[key]) for key in promised} == promised
    assert {key: tuple(name for name in fish[key][0] if name in rows[key]) for key in rows} == rows
    assert {"site"} <= set(fish["orders"][0]) and {"from", "to"} <= set(fish["freight"][0]) & set(fish["moves"][0])
    assert (fish["gap"], fish["alpha_bound"], fish["performance_bound"]) == (0, fish["alpha"], None)
    assert (fish["shortages"], fish["expired"]) == ([], [])
    (one_capacity_at_two_points,) = fish["problems"]
    assert "add a row to Contracts" in one_capacity_at_two_points["message"]
    assert sum(fish["cost_parts"].values()) == pytest.approx(fish["cost"])


def test_periods_are_text_and_no_quantity_is_solver_noise(fish):
    rows = fish["orders"] + fish["shipments"] + fish["deliveries"] + fish["stock"]
    assert {row["period"] for row in rows} == {"1", "2", "3"}
    assert min(row["quantity"] for row in rows) > 1e-3
    assert all(row["quantity"].is_integer() or abs(row["quantity"] - round(row["quantity"])) > 1e-6 for row in rows)


@pytest.mark.slow
def test_cheapest_and_best_have_no_goals_and_best_has_a_bound():
    cheapest, best = (run_json("solve", FISH, "--method", method)[1] for method in ("cheapest", "best"))
    assert [answer[key] for answer in (cheapest, best) for key in ("alpha", "memberships", "levels")] == [None] * 6
    assert (cheapest["performance_bound"], best["performance_bound"]) == (None, best["performance"])


@pytest.mark.slow
def test_a_budget_buys_the_best_suppliers_it_can():
    status, answer = run_json("solve", FISH, "--budget", 573153.17)
    assert (status, answer["status"], answer["method"]) == (0, "optimal", "budget")
    assert answer["performance"] == pytest.approx(34.92383, abs=1e-4)


def test_flags_override_settings_and_a_level_may_be_automatic(saved):
    offers = [dict(supplier="Cheap", price=10, on_time=0.8), dict(supplier="Good", price=12)]
    path = saved(chain({"method": "cheapest"}, offers=offers))
    answer = run_json("solve", path, "--method", "FGP", "--cost-weight", 0.1, "--levels", "auto", 1500, "auto", 1)[1]
    assert list(answer["levels"].values()) == [1000, 1500, 2, 1]
    assert answer["orders"][0]["supplier"] == "Good"


@pytest.mark.parametrize(
    ("flags", "exit_status", "status", "words"),
    [
        ("--cost-weight 1.5", 2, "invalid", "from 0 to 1"),
        ("--method quickest", 2, "invalid", "one of fgp"),
        ("--gap nan", 2, "invalid", "Gap is nan"),
        ("--levels 600000 590000 35 34", 2, "invalid", "Rs 559,975"),
        ("--levels 700000 auto auto auto", 2, "invalid", "automatically Rs 622,997"),
        ("--method maxmin --levels 500000 510000 35 34", 3, "goals_unreachable", "Rs 622,997"),
        ("--budget 1000", 3, "goals_unreachable", "Raise the budget"),
        ("--time-limit 0", 4, "no_plan", "Allow more time"),
    ],
)
def test_each_way_of_having_no_plan_has_its_status_and_says_what_to_do(flags, exit_status, status, words):
    code, answer = run_json("solve", FISH, *flags.split())
    assert (code, answer["status"], answer["cost"], answer["orders"]) == (exit_status, status, None, [])
    assert words in answer["problems"][0]["message"]


@pytest.mark.slow
def test_an_impossible_case_exits_with_3_unless_shortages_are_allowed(saved):
    path = saved(chain(offers=[dict(supplier="S", price=10, capacity=60)]))
    assert [run_json(command, path)[0] for command in ("check", "solve", "frontier")] == [3, 3, 3]
    status, answer = run_json("solve", path, "--allow-shortages")
    assert (status, answer["cost"]) == (0, pytest.approx(600, rel=1e-4))
    assert [(row["site"], round(row["quantity"], 2)) for row in answer["shortages"]] == [("O", 40)]


def test_check_passes_a_clean_case_and_names_the_cell_of_a_bad_one(tmp_path):
    status, answer = run_json("check", FISH)
    assert (status, answer["status"], answer["problems"]) == (0, "ok", [])
    book = openpyxl.load_workbook(FISH)
    book["Demand"]["B2"] = "Rohuu"
    book.save(tmp_path / "bad.xlsx")
    status, answer = run_json("check", tmp_path / "bad.xlsx")
    assert (status, answer["problems"][0]["sheet"], answer["problems"][0]["cell"]) == (2, "Demand", "B2")


def test_check_refuses_levels_in_the_wrong_order(saved):
    status, answer = run_json("check", saved(chain({"cost_aspiration": 2000, "cost_tolerance": 1500})))
    assert (status, answer["status"]) == (2, "invalid")
    assert "a cost of 1,000" in answer["problems"][0]["message"]


def test_a_missing_file_is_bad_input_with_nothing_on_standard_output(tmp_path):
    status, out, err = run("solve", tmp_path / "nowhere.xlsx")
    assert (status, out) == (2, "")
    assert "nowhere.xlsx" in err


def test_the_plain_answer_says_what_to_buy_and_what_is_proven():
    status, out, _ = run("solve", FISH, "--method", "cheapest")
    assert status == 0
    assert all(words in out for words in ("Proven optimal", "Buy 3,735 packets", "Rs 559,975"))


@pytest.mark.parametrize("name", ["fish.xlsx", "missing/plan.xlsx", "plan.csv"])
def test_an_output_that_is_bound_to_fail_is_refused_and_the_case_is_kept(tmp_path, name):
    case = shutil.copy(FISH, tmp_path)
    status, _, err = run("solve", case, "--out", tmp_path / name)
    assert (status, "Cannot write" in err) == (2, True)
    assert (tmp_path / "fish.xlsx").read_bytes() == FISH.read_bytes()


@pytest.mark.slow
def test_a_write_that_fails_keeps_the_earlier_file_and_still_prints_the_plan(tmp_path, saved, monkeypatch):
    case, earlier = saved(chain()), tmp_path / "plan.xlsx"
    earlier.write_bytes(b"last week's plan")

    def locked(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("os.replace", locked)
    status, answer = run_json("solve", case, "--out", earlier)
    assert (status, answer["cost"], earlier.read_bytes()) == (2, 1000, b"last week's plan")
    assert "plan.xlsx" in answer["problems"][-1]["message"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["case.xlsx", "plan.xlsx"]


@pytest.mark.slow
def test_the_template_does_not_replace_a_file_unless_forced(tmp_path):
    path = tmp_path / "case.xlsx"
    path.write_bytes(b"filled in")
    assert (run("template", path)[0], path.read_bytes()) == (2, b"filled in")
    assert run("template", path, "--force")[0] == 0
    assert "Offers" in openpyxl.load_workbook(path).sheetnames
