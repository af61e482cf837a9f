"""No command destroys a case: what it replaces is carried forward, or kept."""

import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest

from engine.cli.solving import _writing_time
from engine.reading import read_case
from engine.reporting.template import template
from tests.cases import chain, periods
from tests.command import FISH, ROOT, run

SALES, DELIVERIES = (ROOT / "sample_data" / f"dairy_{name}.csv" for name in ("sales", "deliveries"))
COMMANDS = {
    "template": ("template", "--force"),
    "solve": ("solve", "case.xlsx", "--out"),
    "compare": ("compare", "case.xlsx", "--workers", 1, "--out"),
    "stress": ("stress", "case.xlsx", "--spread", "10%", "--draws", 20, "--out"),
    "forecast": ("forecast", SALES, "--periods", 2, "--template", "--out"),
    "score": ("score", DELIVERIES, "--out"),
    "roll": ("roll", "plan.xlsx", "--out"),
    "orders": ("orders", "plan.xlsx", "--out"),
}


@pytest.fixture(autouse=True)
def planned(saved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(chain({"solver": "highs"}, periods=periods(2)))
    assert run("solve", "case.xlsx", "--out", "plan.xlsx")[0] == 0


def kept(*arguments):
    """The content of the copy that the command says it has kept, if any."""
    status, _, said = run(*arguments)
    assert status == 0
    _, _, rest = said.partition("is kept as ")
    return Path(rest.splitlines()[0]).read_bytes() if rest else None


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=pytest.mark.slow) if name == "compare" else name for name in COMMANDS]
)
def test_every_command_keeps_another_case_that_it_replaces(name):
    shutil.copy(FISH, "mine.xlsx")
    assert kept(*COMMANDS[name], "mine.xlsx") == FISH.read_bytes() != Path("mine.xlsx").read_bytes()


@pytest.mark.slow
def test_a_csv_file_is_kept_too():
    Path("demand.csv").write_bytes(b"Outlet,Demand\nO,5\n")
    assert kept("orders", "plan.xlsx", "--csv", "demand.csv") == b"Outlet,Demand\nO,5\n"
    assert kept("orders", "plan.xlsx", "--csv", "demand.csv") is None


@pytest.mark.slow
def test_solving_the_same_case_again_keeps_nothing_and_each_changed_case_is_kept():
    assert kept("solve", "case.xlsx", "--out", "plan.xlsx") is None
    assert not Path(".freshplan-replaced").exists()
    for weight in 0.1, 0.2:
        before = Path("plan.xlsx").read_bytes()
        assert kept("solve", "case.xlsx", "--cost-weight", weight, "--out", "plan.xlsx") == before
    assert len(list(Path().rglob("plan.xlsx"))) == 3


@pytest.mark.slow
def test_a_template_that_is_half_filled_in_is_kept():
    Path("mine.xlsx").write_bytes(template())
    book = openpyxl.load_workbook("mine.xlsx")
    book["Offers"]["A2"] = "My supplier"
    book.save("mine.xlsx")
    before = Path("mine.xlsx").read_bytes()
    assert kept("template", "mine.xlsx", "--force") == before


@pytest.mark.slow
def test_the_same_cells_are_kept_if_another_program_saved_them():
    with zipfile.ZipFile("plan.xlsx") as ours, zipfile.ZipFile("mine.xlsx", "w") as theirs:
        for part in ours.namelist():
            theirs.writestr(part, "<Properties/>" if part == "docProps/app.xml" else ours.read(part))
    before = Path("mine.xlsx").read_bytes()
    assert kept("solve", "case.xlsx", "--out", "mine.xlsx") == before


@pytest.mark.slow
def test_the_copy_in_a_case_folder_is_no_part_of_the_case():
    Path("week").mkdir()
    shutil.copy("case.xlsx", "week")
    before = Path("case.xlsx").read_bytes()
    assert kept("solve", "week", "--cost-weight", 0.9, "--out", "week/case.xlsx") == before
    for source in "week", shutil.make_archive("week", "zip", "week"):
        case = read_case(source)
        assert (case.settings.cost_weight, case.network.total_demand, case.warnings) == (0.9, 200, ())


@pytest.mark.slow
def test_the_time_limit_allows_for_comparing_with_the_file_that_is_replaced():
    case = read_case("case.xlsx")
    assert _writing_time(case, Path("plan.xlsx")) > 2 * _writing_time(case, Path("new.xlsx"))


@pytest.mark.slow
def test_a_file_stays_if_no_copy_can_be_kept():
    shutil.copy(FISH, "mine.xlsx")
    Path(".freshplan-replaced").touch()
    status, out, said = run("solve", "case.xlsx", "--out", "mine.xlsx")
    assert (status, "no copy can be kept" in said, "Total cost" in out) == (2, True, True)
    assert Path("mine.xlsx").read_bytes() == FISH.read_bytes()
