"""The same changes of the fish case made twice: as scenarios, and cell by cell in its workbook."""

import io
from functools import cache

import pytest
from openpyxl import load_workbook

from engine.analysis.answers import solve
from engine.analysis.what_if.scenarios import rebuilt
from engine.reading import read_case
from scripts.make_samples import FOLDER
from tests.what_if.networks import edit

_FISH = FOLDER / "fish.xlsx"
_IN_THE_WORKBOOK = {
    "Dearer Supplier 1": ("Offers", "Price", "Supplier 1", 1.15),
    "Less Pomfret": ("Demand", "Demand", "Pomfret", 0.8),
}


def fish_with_scenarios():
    rows = [
        edit("Offers", "Price", "+15%", "Dearer Supplier 1", supplier="Supplier 1"),
        edit("Demand", "Demand", "-20%", "Less Pomfret", product="Pomfret"),
    ]
    return rebuilt(read_case(_FISH), {"Scenarios": rows}).with_settings(cost_weight=0.3)


@cache
def _solved_after_editing(sheet, column, name, factor):
    book, saved = load_workbook(_FISH), io.BytesIO()
    header, *rows = book[sheet].iter_rows()
    at = [cell.value for cell in header].index(column)
    for row in rows:
        if name in [cell.value for cell in row]:
            row[at].value *= factor
    book.save(saved)
    return solve(read_case([("edited.xlsx", saved.getvalue())]).with_settings(cost_weight=0.3))


def assert_same_as_in_the_workbook(comparison):
    assert [result.name for result in comparison.results] == ["Baseline", *_IN_THE_WORKBOOK]
    for result in comparison.results[1:]:
        expected = _solved_after_editing(*_IN_THE_WORKBOOK[result.name])
        assert result.status == expected.status == "optimal"
        assert result.cost != pytest.approx(comparison.baseline.cost)
        assert (result.cost, result.performance, result.alpha) == pytest.approx(
            (expected.plan.cost, expected.plan.performance, expected.alpha), rel=1e-6
        )
