"""The answer does not depend on names, on the order of rows, or on the units of money and quantity."""

import random

import pytest

from engine.case import schema
from engine.case.schema import Kind
from engine.case.settings import SOLVERS
from tests.properties.questions import assert_same, question
from tests.properties.random_cases import mostly_slow, seeds

AWKWARD_NAMES = ("A-B", "A B", "=1+1", "007", "NA", "<b>x</b>", "রুই", "e1")
PER_ORDER_OR_LOAD = ("order_cost", "truck_cost", "ltl_rate")


def rescaled(tables, factor_of):
    """The tables with each value multiplied by its column's factor."""

    def scaled(sheet, field, value):
        is_number = field not in sheet.key_fields and not isinstance(value, str)
        return value * factor_of(sheet.column(field)) if is_number else value

    return {
        name: [{field: scaled(schema.SHEETS[name], field, value) for field, value in row.items()} for row in rows]
        for name, rows in tables.items()
    }


@pytest.mark.parametrize("seed", mostly_slow(seeds(3), quick=1))
def test_renaming_and_reordering_change_nothing(seed):
    asked, dice = question(seed), random.Random(seed)
    names = asked.case().names
    renamed = {key: dict(zip(names[key], dice.sample(AWKWARD_NAMES, len(names[key])), strict=True)) for key in names}
    tables = {}
    for sheet, rows in asked.tables.items():
        rows = rows if sheet == "Periods" else dice.sample(rows, len(rows))
        tables[sheet] = [{f: renamed[f][value] if f in renamed else value for f, value in row.items()} for row in rows]
    assert_same(asked.solve(tables, solver=SOLVERS[seed % 2]), asked.exact())


@pytest.mark.parametrize("factor", mostly_slow([1000, 0.001], quick=1))
@pytest.mark.parametrize("seed", mostly_slow(seeds(2, first=2), quick=1))
def test_the_unit_of_money_changes_nothing(seed, factor):
    asked = question(seed)
    tables = rescaled(asked.tables, lambda column: factor if column.kind is Kind.MONEY else 1)
    in_money = {"budget", "cost_aspiration", "cost_tolerance"} & asked.settings.keys()
    result = asked.solve(tables, solver=SOLVERS[seed % 2], **{name: asked.settings[name] * factor for name in in_money})
    assert_same(result, asked.exact(), money=factor)


@pytest.mark.parametrize("factor", mostly_slow([1000, 0.001], quick=1))
@pytest.mark.parametrize("seed", mostly_slow(seeds(2, first=6), quick=1))
def test_the_unit_of_quantity_changes_nothing(seed, factor):
    def factor_of(column):
        if column.kind is Kind.QUANTITY:
            return factor
        is_per_unit = column.field == "weight" or (column.kind is Kind.MONEY and column.field not in PER_ORDER_OR_LOAD)
        return 1 / factor if is_per_unit else 1

    asked = question(seed)
    assert_same(asked.solve(rescaled(asked.tables, factor_of), solver=SOLVERS[1 - seed % 2]), asked.exact())
