"""The workbooks in sample_data/."""

import openpyxl
import pandas as pd
import pytest

from engine.analysis.answers import solve
from engine.case.schema import ABOUT_SHEET, NUMBER_SHEETS
from engine.reading import read_case
from scripts.make_samples import FOLDER, samples

SAMPLES = samples()


def test_the_folder_holds_just_the_samples():
    assert {path.name for path in FOLDER.glob("*.xlsx")} == set(SAMPLES)


@pytest.mark.parametrize("name", SAMPLES)
def test_each_file_is_what_the_script_writes_and_reads_without_warnings(name):
    case, sample = read_case(FOLDER / name), SAMPLES[name]
    assert case.settings == sample.case.settings
    for sheet, table in sample.case.tables.items():
        pd.testing.assert_frame_equal(case.tables[sheet], table, check_dtype=False)
    about = openpyxl.load_workbook(FOLDER / name)[ABOUT_SHEET]
    assert [text for (text,) in about.values if text] == [case.settings.name, *sample.about]
    assert case.warnings + case.network.warnings == ()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "cost", "performance", "alpha"),
    [("fish.xlsx", 573_153.16, 34.92383, 0.89545), ("fish_paper.xlsx", 512_370.80, 35.04, 0.78)],
)
def test_the_fish_samples_give_the_known_answers(name, cost, performance, alpha):
    result = solve(read_case(FOLDER / name))
    assert result.plan.cost == pytest.approx(cost, rel=1e-5)
    assert (result.plan.performance, result.alpha) == pytest.approx((performance, alpha), abs=1e-4)


def test_the_dairy_sample_uses_every_term_of_a_running_business():
    tables = SAMPLES["dairy.xlsx"].case.tables
    terms = [(sheet, column) for sheet in NUMBER_SHEETS for column in sheet.columns if column.since == 2]
    used = {column.name for sheet, column in terms if tables[sheet.name][column.field].notna().any()}
    assert used == {column.name for _, column in terms}


@pytest.mark.slow
def test_the_dairy_sample_has_a_trade_off_and_serves_everyone_though_some_stock_expires():
    result = solve(read_case(FOLDER / "dairy.xlsx"))
    assert result.status in ("optimal", "within_gap")
    assert 1.02 * result.reach.lowest_cost < result.plan.cost < result.reach.highest_cost / 1.02
    assert result.plan.shortages.empty and "Ricotta 250 g" in set(result.plan.expired["product"])


@pytest.mark.slow
def test_the_produce_sample_has_a_trade_off_that_is_proven_within_the_gap():
    result = solve(read_case(FOLDER / "produce.xlsx"))
    assert result.status in ("optimal", "within_gap")
    assert 1.02 * result.reach.lowest_cost < result.plan.cost < result.reach.highest_cost / 1.02


@pytest.mark.slow
def test_the_shops_sample_is_solved_within_the_gap_and_its_plan_shows_what_it_promises():
    result = solve(read_case(FOLDER / "shops.xlsx"))
    plan = result.plan
    assert result.status in ("optimal", "within_gap") and result.expected.fill_rate > 0.95
    assert 1.02 * result.reach.lowest_cost < plan.cost < result.reach.highest_cost / 1.02
    assert set(plan.orders["site_type"]) == set(plan.moves["from_type"]) == {"distribution_centre", "outlet"}
    assert plan.cost_parts["freight"] > 0
