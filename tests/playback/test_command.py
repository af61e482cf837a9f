"""`freshplan replay`."""

import openpyxl
import pytest

from engine.reporting.case_workbook import case_workbook
from tests.command import run, run_json
from tests.history.exports import sales
from tests.playback.shops import fishmonger, own


@pytest.fixture
def command(tmp_path):
    def arguments(case, periods=2):
        files = [("case.xlsx", case_workbook(case)), *sales(Fish=[10] * 21), *own(19, 10, 20)]
        for name, content in files:
            (tmp_path / name).write_bytes(content)
        paths = [tmp_path / name for name, _ in files]
        return "replay", paths[0], "--history", paths[1], "--orders", paths[2], "--periods", periods

    return arguments


@pytest.mark.slow
def test_it_prints_the_verdict_and_writes_a_workbook_with_charts(command, tmp_path):
    status, out, err = run(*command(fishmonger(dict(name="=1+1"))), "--out", tmp_path / "book.xlsx")
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert (status, book.sheetnames) == (0, ["Replay", "Gain so far", "By day"])
    assert out.splitlines()[0] == book["Replay"]["A2"].value
    assert [cell.value for cell in book["Replay"][7][:2]] == ["Your own orders", 60 - 30 - 1]
    assert len(book["Replay"]._charts) == 2
    assert "only a floor" in err


@pytest.mark.slow
def test_json_has_null_for_a_margin_without_prices(command):
    status, answer = run_json(*command(fishmonger(products=[dict(product="Fish", shelf_life=1)])))
    assert (status, answer["status"]) == (0, "ok")
    assert [policy["name"] for policy in answer["policies"]] == ["freshplan", "rule", "own"]
    mine = {"cost": 30, "margin": None, "fill_rate": 1, "waste_share": 1 / 3}
    assert mine.items() <= answer["policies"][-1].items()


def test_bad_input_still_gives_json(command):
    status, answer = run_json(*command(fishmonger(), periods=99))
    assert (status, answer["status"], answer["policies"]) == (2, "invalid", [])
    assert "Choose from 1 to 7" in answer["problems"][0]["message"]
