"""A unit is honoured, or named in a warning."""

from datetime import datetime, timedelta

import pandas as pd
import pytest

from engine.case import schema
from engine.case.schema import Kind
from engine.reading import read_tables
from tests.reading.books import Formatted, errors, read, sheets, values, warnings

VERSION_2 = [["Setting", "Value"], ["Format version", 2]]
NAMES = {
    "supplier": "Asha",
    "product": "Rohu",
    "processing_point": "PP 1",
    "distribution_centre": "DC 1",
    "outlet": "RO 1",
    "site": "DC 1",
    "vehicle": "Van",
    "from": "PP 1",
    "to": "RO 1",
    "sold_as": "Curry",
}
NEEDED = {
    "Truck lanes": {"Truck cost": 5, "Truck capacity": 9},
    "Lanes": {"Truck cost": 5, "Truck capacity": 9},
    "Outlets": {"Shortage cost": 9},
    "Contracts": {"Bought from all": 9},
}
COLUMNS = [
    (sheet, column) for sheet in schema.NUMBER_SHEETS for column in sheet.columns if column.kind is not Kind.TEXT
]


def periods(step):
    return [["Period"], *([datetime(2026, 1, 5) + timedelta(days=step * at)] for at in range(4))]


def offers(header, *cells):
    return [["Supplier", "Price", header], *([f"S{at}", 1, cell] for at, cell in enumerate(cells))]


@pytest.mark.parametrize("is_in_header", [True, False])
@pytest.mark.parametrize(("sheet", "column"), COLUMNS, ids=lambda one: one.name)
def test_a_strange_unit_is_named_in_every_column(sheet, column, is_in_header):
    figure = 0.5 if column.kind is Kind.RATE else 2
    row = {
        key.name: NAMES.get(key.field, "All")
        for key in sheet.keys
        if key is not schema.PERIOD or key in sheet.required_keys
    }
    row |= {one.name: 9 for one in sheet.columns if one.required} | NEEDED.get(sheet.name, {})
    if sheet is schema.PRICE_BREAKS and column.name == "From quantity":
        row["Price"] = 1
    if sheet is schema.PRODUCTS:
        row["Product"] = "All"
    row.pop(column.name, None)
    row |= {f"{column.name} (firkins)": figure} if is_in_header else {column.name: f"{figure} firkins"}
    tables = sheets(Products=[["Product", "Volume"], ["Rohu", 1], ["Katle", 1]]) | {
        sheet.name: [list(row), list(row.values())]
    }
    case = read_tables({name: pd.DataFrame(rows[1:], columns=rows[0], dtype=object) for name, rows in tables.items()})
    (warning,) = [line for line in warnings(case) if "firkins" in line]
    assert warning.startswith(f"{sheet.name}!") and f"{column.name} is marked 'firkins'" in warning


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Minimum order", "2 pallets"),
        ("Minimum order", "2plt"),
        ("Minimum order", "2 m³"),
        ("Minimum order", Formatted(2, '0 "pallets"')),
        ("MOQ in kegs", 2),
        ("Minimum order [cases]", 2),
        ("Minimum order kg", 2),
    ],
)
def test_a_unit_is_named_wherever_it_is_written(header, cell):
    case = read(Offers=offers(header, cell))
    (warning,) = warnings(case)
    assert "Minimum order is marked" in warning and case.tables["Offers"]["minimum_order"].tolist() == [2]


def test_a_price_per_case_beside_demand_in_bottles_names_both():
    case = read(
        Offers=[["Supplier", "Price (per case)"], ["Asha", 120]], Demand=[["Outlet", "Demand (bottles)"], ["All", 9]]
    )
    assert "Price is marked 'per case'" in warnings(case)[0] and "Demand!B1 says 'bottles'" in warnings(case)[0]


def test_the_cases_own_unit_needs_no_warning():
    tables = dict(Offers=[["Supplier", "Price per crate", "MOQ"], ["Asha", 1, "2 crates"]])
    assert not warnings(read(**tables, Settings=[["Setting", "Value"], ["Unit", "Crates"]]))
    assert not warnings(read(**tables, Demand=[["Outlet", "Demand (crates)"], ["All", 9]]))


def test_pieces_are_named_in_a_case_that_counts_in_weight():
    assert warnings(read(Offers=offers("MOQ", "12 pcs"), Settings=[["Setting", "Value"], ["Unit", "kg"]]))


@pytest.mark.parametrize(("step", "is_named"), [(7, False), (1, True)])
def test_a_figure_per_week_is_named_unless_periods_are_weeks(step, is_named):
    assert bool(warnings(read(Offers=offers("Capacity per week", 500), Periods=periods(step)))) == is_named


def test_volumes_in_one_measure_need_no_warning():
    def volume_warnings(measure):
        products = [["Product", "Volume (pallets)"], ["Rohu", 0.1], ["Katle", 0.2]]
        return warnings(read(Products=products, Space=[["Site", "Space"], ["DC 1", f"8 {measure}"]]))

    assert not volume_warnings("pallets") and "Space is marked 'm3'" in volume_warnings("m3")[1]


def test_a_currency_other_than_that_of_settings_is_named():
    case = read(Offers=[["Supplier", "Price (USD)"], ["Asha", 1]], Settings=[["Setting", "Value"], ["Currency", "£"]])
    assert "in USD, but the case's Currency is GBP" in warnings(case)[0]


def test_a_unit_in_a_scenario_or_a_setting_is_named():
    case = read(
        Scenarios=[["Scenario", "Sheet", "Column", "Change"], ["Late", "Offers", "Lead time", "3 days"]],
        Settings=[["Setting", "Value"], ["Time limit (minutes)", 2]],
        Periods=periods(7),
    )
    assert [line.partition(",")[0] for line in warnings(case)] == [
        "Settings!B2: Time limit is marked 'minutes'",
        "Scenarios!D2: Lead time is marked 'days'",
    ]


@pytest.mark.parametrize(
    ("header", "cell", "step", "expected"),
    [
        ("Lead time (days)", 14, 7, 2),
        ("Lead time in days", 11, 7, 2),
        ("Lead time days", 3, 7, 0),
        ("Lead time", "48 h", 1, 2),
        ("Lead time", "36h", 1, 2),
        ("Lead time", "2 weeks", 7, 2),
        ("Lead time", "2 Tage", 1, 2),
        ("Lead time (weeks)", "2 days", 1, 2),
        ("Lead time (days)", "2 periods", 7, 2),
        ("Lead time", Formatted(14, '0" days"'), 7, 2),
        ("Lead time", Formatted(2, "[h]:mm"), 1, 2),
        ("Lead time", Formatted(2, "[h]:mm:ss"), 1, 2),
        ("Shelf life (days)", 20, 7, 2),
        ("Shelf life", "1 month", 7, 4),
        ("Shelf life", "3 days", 7, 1),
    ],
)
def test_a_duration_with_a_unit_is_converted_to_periods(header, cell, step, expected):
    case = read(Offers=offers(header, cell), Periods=periods(step))
    field = "lead_time" if header.startswith("Lead") else "shelf_life"
    assert case.tables["Offers"][field].tolist() == [expected]
    assert not [line for line in warnings(case) if "is marked" in line or "no unit" in line]


@pytest.mark.parametrize("length", [["Period length", "week"], ["Period length", 7], ["Period length (weeks)", 1]])
def test_the_setting_gives_the_length_of_numbered_periods(length):
    case = read(Offers=offers("Shelf life", "14 days"), Settings=[*VERSION_2, length])
    assert case.tables["Offers"]["shelf_life"].tolist() == [2]


def test_working_days_that_cannot_be_told_from_others_are_converted_as_days_with_a_warning():
    settings = [*VERSION_2, ["Period length", "day"]]
    case = read(Offers=offers("Lead time", "2 working days"), Periods=[["Period"], [1], [2], [3]], Settings=settings)
    assert any("'working days'" in line for line in warnings(case))


def test_a_bare_duration_among_others_with_units_is_pointed_out():
    case = read(Offers=offers("Lead time", "7 days", 2), Periods=periods(7), Settings=VERSION_2)
    assert warnings(case)[0].startswith("Offers!C3: This Lead time has no unit")


def test_a_duration_with_a_unit_needs_the_length_of_a_period():
    (error,) = errors(Offers=offers("Lead time (days)", 2), Settings=VERSION_2)
    assert error.startswith("Offers!C2") and "Period length" in error


@pytest.mark.parametrize("use_by", [datetime(2026, 1, 7), "7 Jan 2026", "2026-01-07"])
def test_a_use_by_date_gives_the_life_left(use_by):
    case = read(Stock=[["Store", "Item", "Qty", "Best before"], ["RO 1", "Rohu", 5, use_by]], Periods=periods(1))
    assert case.expanded["Stock"]["life_left"].tolist() == [3]


def test_a_performance_level_may_be_a_share_of_a_perfect_record():
    case = read(
        Settings=[["Setting", "Value"], ["Performance aim", "97%"], ["Performance limit", Formatted(0.9, "0%")]]
    )
    shares = [case.network.performance_share(level) for level in case.settings.typed_levels[2:]]
    assert shares == pytest.approx([0.97, 0.9])


def test_a_sheet_of_shelf_lives_joins_the_table_whose_keys_it_names():
    by_product = read(**{"Shelf life (days)": [["Product", "Value"], ["Rohu", 14]]}, Periods=periods(7))
    assert values(by_product, "Products", "shelf_life") == {"Rohu": 2}
    by_supplier = read(Shelf_life=[["Supplier", "Rohu"], ["Bose", 3]])
    assert values(by_supplier, "Offers", "shelf_life") == {"Bose, Rohu": 3}


def test_a_scale_is_refused_where_it_is_typed_and_named_where_only_a_format_shows_it():
    assert "single units" in errors(Offers=offers("Capacity", "5 thousand"))[0]
    assert "Capacity is marked 'k'" in warnings(read(Offers=offers("Capacity", Formatted(5, '0"k"'))))[0]


@pytest.mark.parametrize(
    ("rows", "unit"),
    [
        ([["Prices per case of 12"], ["Supplier", "Price"], ["Asha", 1]], "'case'"),
        ([["Supplier", "Price"], [None, "per keg"], ["Asha", 1]], "'per keg'"),
        ([["Supplier", "Price", "UoM"], ["Asha", 1, "case"], ["Bose", 1, "KG"]], "'case' and 'KG'"),
    ],
)
def test_a_unit_in_a_title_a_second_row_or_a_column_of_its_own_is_named(rows, unit):
    (warning,) = warnings(read(Offers=rows))
    assert unit in warning


def test_a_column_of_units_is_not_the_demand():
    case = read(Demand=[["Outlet", "Qty", "Unit"], ["All", 9, "crate"]])
    assert case.tables["Demand"]["demand"].tolist() == [9] and "holds the units 'crate'" in warnings(case)[0]


@pytest.mark.parametrize(
    ("cell", "days"), [("2:30", 0), ("36:00", 2), (Formatted(0.5, "h:mm"), 1), (Formatted(0.25, "h:mm:ss"), 0)]
)
def test_a_duration_may_be_hours_and_minutes(cell, days):
    case = read(Settings=VERSION_2, Periods=periods(1), Offers=offers("Lead time", cell))
    assert set(values(case, "Offers", "lead_time").values()) == {days}


@pytest.mark.parametrize(("days", "weeks"), [(10, 2), (7, 1), (1, 1), (0, 0)])
def test_a_minimum_life_is_rounded_up(days, weeks):
    case = read(Outlets=[["Outlet", "Minimum life (days)"], ["All", days]], Periods=periods(7))
    assert case.tables["Outlets"]["minimum_life"].tolist() == [weeks]
    assert any("rounded up" in line for line in warnings(case)) == bool(days % 7)


@pytest.mark.parametrize("cell", ["-", "None", "n/a"])
def test_a_product_may_say_that_it_has_no_shelf_life(cell):
    case = read(Periods=periods(1), Products=[["Product", "Shelf life (days)"], ["Rohu", 2], ["Katle", cell]])
    assert values(case, "Products", "shelf_life") == {"Rohu": 2}
    assert not warnings(case)
