"""Habits of people who keep spreadsheets, each of which must give the clean case or name its cell."""

import pytest

from engine.reading import read_case
from tests.reading.books import csv_files, errors, meaning, read, sheets, values, warnings
from tests.reading.test_units import VERSION_2, periods

GRID = [["RO 1", 100], ["RO 2", None, 150]]


@pytest.mark.parametrize("footnote", [[["Source: accounts"]], [[], ["Prepared by Asha"]], [[], ["Confidential"]]])
def test_one_footnote_under_several_sheets_is_not_a_name(footnote):
    tables = {name: rows + footnote for name, rows in sheets().items() if name != "Processing"}
    assert meaning(read(**tables)) == meaning(read())


@pytest.mark.parametrize("footnote", [[["Prepared by Asha"]], [[], ["Draft"]]])
def test_a_footnote_under_the_periods_is_not_one_more_period(footnote):
    case = read(Periods=[["Period"], ["W1"], ["W2"], *footnote])
    assert case.names["period"] == ("W1", "W2") and "taken as a note" in warnings(case)[0]


def test_a_period_with_a_name_of_its_own_is_kept():
    assert read(Periods=[["Period"], ["W1"], ["W2"], ["Christmas"]]).names["period"] == ("W1", "W2", "Christmas")


def test_a_long_name_alone_on_the_last_row_is_a_site_if_another_sheet_has_it():
    plant = "Navi Mumbai Cold Plant"
    case = read(
        Processing=[["Processing point", "Sorting cost"], ["PP 1", 1], [plant]],
        Truck_lanes=[*sheets()["Truck lanes"], [plant, "DC 1", 5]],
    )
    assert len(case.expanded["Processing"]) == 4 and not case.warnings


@pytest.mark.parametrize(
    "top",
    [
        [["Demand (packets)", "Rohu", "Katle"]],
        [["Month", "March"], [], [None, "Rohu", "Katle"]],
        [["Sum of Demand", "Column Labels"], ["Row Labels", "Rohu", "Katle"]],
    ],
)
def test_a_grid_may_have_a_title_in_its_corner_or_a_caption_above(top):
    assert meaning(read(Demand=top + GRID)) == meaning(read())


def test_numbered_outlets_across_a_grid_are_not_the_periods_with_those_numbers():
    case = read(
        Periods=[["Period"], [1], [2]],
        Delivery_lanes=[["DC", 1, 2], ["DC 1", 5, 6]],
        Demand=[["Product", 1, 2], ["Rohu", 100, 150]],
    )
    assert values(case, "Demand", "demand") == {
        "1, Rohu, 1": 100,
        "1, Rohu, 2": 100,
        "2, Rohu, 1": 150,
        "2, Rohu, 2": 150,
    }


def test_a_supplier_called_total_is_kept_though_one_figure_matches_another_row():
    case = read(Offers=[["Supplier", "Product", "Price", "Capacity"], ["Asha", "All", 1, 50], ["Total", "All", 2, 50]])
    assert case.names["supplier"] == ("Asha", "Total")


def test_a_total_of_all_outlets_is_left_out():
    assert meaning(read(Demand=[*sheets()["Demand"], ["All outlets total", None, 250]])) == meaning(read())


@pytest.mark.parametrize("mark", ['"', "”", "〃", "-do-", "Ditto", "same as above", "*", "(All)"])
def test_a_mark_that_stands_for_other_names_does_not_become_a_supplier(mark):
    (error,) = errors(Offers=[*sheets()["Offers"], [mark, "Katle", 80]])
    assert error.startswith("Offers!A5")


def test_an_abbreviated_sheet_name_may_be_a_plural():
    case = read(DCs=[["DC", "Holding cost"], ["DC 1", 4]])
    assert values(case, "Centres", "holding_cost") == {"Rohu": 4, "Katle": 4}


def test_settings_may_lie_across_their_sheet():
    case = read(Settings=[["Currency", "Cost weight", "Max supliers"], ["Rs", 0.8, 2]])
    assert (case.settings.currency, case.settings.cost_weight) == ("Rs", 0.8)
    assert warnings(case)[0].startswith("Settings!C1") and "Max suppliers" in warnings(case)[0]


def test_polish_letters_are_not_taken_for_western_signs():
    names = ("Białystok", "Kraków", "Wrocław")
    tables = sheets(Offers=[["Supplier", "Price"], *([name, 1] for name in names)])
    assert read_case(csv_files(tables, encoding="cp1250")).names["supplier"] == names


def test_a_method_that_shares_its_name_with_a_setting_does_not_turn_the_sheet():
    case = read(Settings=[["Method", "budget"], ["Budget", 5000]])
    assert (case.settings.method, case.settings.budget) == ("budget", 5000)


def test_a_line_of_text_under_the_products_is_pointed_out():
    (warning,) = warnings(read(Products=[*sheets()["Products"], ["Prepared by Asha"]]))
    assert warning.startswith("Products!A4: No other sheet names")


def due(day):
    header = ["Supplier", "Product", "Processing point", "Due date", "Quantity"]
    return dict(Settings=VERSION_2, Periods=periods(7), Open_orders=[header, ["Asha", "Rohu", "PP 1", day, 60]])


@pytest.mark.parametrize("day", ["2026-01-14", "18/01/2026"])
def test_goods_due_in_the_middle_of_a_week_arrive_in_that_week(day):
    case = read(**due(day))
    assert values(case, "Open orders", "quantity") == {"Asha, Rohu, 2026-01-12": 60}
    assert any(line.startswith(f"Open orders!D2: '{day}' falls in the period '2026-01-12'") for line in warnings(case))


@pytest.mark.parametrize(
    ("day", "advice"),
    [("2026-01-04", "overdue"), ("Together", "only in Contracts")],
)
def test_goods_due_in_no_period_are_told_what_to_do(day, advice):
    (error,) = errors(**due(day))
    assert advice in error


def test_together_as_a_site_is_told_where_it_belongs():
    case = read(Offers=[["Supplier", "Processing point", "Price"], ["Asha", "Together", 1]])
    assert any("only in Contracts" in line for line in warnings(case))


def test_sales_in_units_come_before_sales_in_money():
    case = read(Demand=[["Outlet", "Product", "Sales (£)", "Sales (units)"], ["RO 1", "Rohu", 250, 100]])
    assert values(case, "Demand", "demand") == {"RO 1, Rohu": 100}
    assert any(line.startswith("Demand!C1") and "not used" in line for line in warnings(case))


def test_days_left_is_pointed_to_life_left():
    case = read(Stock=[["Site", "Product", "Quantity", "Days left"], ["RO 1", "Rohu", 5, 2]])
    assert any(line.endswith("Did you mean 'Life left'?") for line in warnings(case))
