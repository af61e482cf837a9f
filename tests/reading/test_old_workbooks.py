"""A workbook from before format 2 may use its names for other things, and still opens."""

import pytest

from engine.case.build import build_case
from engine.reading import read_case
from tests.reading.books import csv_files, errors, meaning, read, sheets, values, warnings
from tests.reading.test_units import VERSION_2, periods

VERSION_1 = [["Setting", "Value"], ["Format version", 1]]
UNUSABLE = [
    dict(Open_orders=[["Supplier", "Product", "Quantity"], ["Asha", "Rohu", 600]]),
    dict(Vehicles=[["Plate", "Driver"], ["AB 12", "Ann"]]),
    dict(Contracts=[["Signed in March, to be renewed"]]),
    dict(Stock=[["Site", "Product", "Quantity"], ["Back room", "Rohu", 5]]),
    dict(Inventory=[["Item", "Qty"], ["Rohu", 5]]),
    dict(Space=[["Site", "Space"], ["DC 1", 20]]),
    dict(Price_breaks=[["Supplier", "From quantity", "Price"], ["Asha", "ask", 5]]),
    dict(Volume=[["Year", "Tonnes"], [2025, 40]]),
    dict(Products=[["Product", "Weight", "Shelf life"], ["Rohu", 1, "short"], ["Katle", 2, "long"]]),
    dict(Products=[["Product", "Weight", "Shelf life (days)"], ["Rohu", 1, 3], ["Katle", 2, 4]]),
    dict(Products=[["Product", "Weight", "Volume", "Volume"], ["Rohu", 1, "big", 1], ["Katle", 2, "small", 1]]),
    dict(Truck_lanes=[["PP", "DC", "LTL rate", "Transit time"], ["PP 1", "DC 1", 9, 0.5]]),
]


@pytest.mark.parametrize("changes", UNUSABLE, ids=lambda changes: next(iter(changes)))
def test_a_new_name_that_cannot_be_used_is_left_out_unless_the_file_says_version_2(changes):
    case = read(**changes, Settings=VERSION_1)
    assert meaning(case) == meaning(read()) and "left out, since it cannot be used as" in warnings(case)[0]
    assert errors(**changes, Settings=VERSION_2)


def test_only_what_cannot_be_used_is_left_out_and_the_warning_says_why():
    products = [["Product", "Shelf life", "Volume"], ["Rohu", "short", 3], ["Katle", "long", 3]]
    case = read_case(csv_files(sheets(Products=products, Order_terms=[["Supplier", "Delivery fee"], ["Asha", 40]])))
    assert values(case, "Products", "volume") == {"Rohu": 3, "Katle": 3} and len(case.tables["Order terms"]) == 1
    (warning,) = warnings(case)
    assert (
        warning.startswith("Products!B1: This column is left out") and "Products!B2: Shelf life is 'short'" in warning
    )


def test_an_error_in_the_old_sheets_is_the_only_error_shown():
    (error,) = errors(**UNUSABLE[1], Offers=[["Supplier", "Price"], ["Asha", "cheap"]])
    assert error.startswith("Offers!B2")


@pytest.mark.parametrize("setting", [["Period length", "varies"], ["Acceptance losses", 0.02], ["Cost limit", "ask"]])
def test_a_new_setting_that_cannot_be_used_is_left_out(setting):
    case = read(Settings=[*VERSION_1, setting])
    assert meaning(case) == meaning(read()) and warnings(case)[0].startswith("Settings!B3: This setting is left out")


@pytest.mark.parametrize(
    ("step", "settings", "is_doubtful"), [(7, VERSION_1, True), (1, VERSION_1, False), (7, VERSION_2, False)]
)
def test_a_new_duration_with_no_unit_is_pointed_out_unless_periods_are_days(step, settings, is_doubtful):
    case = read(
        Products=[["Product", "Shelf life"], ["Rohu", 3], ["Katle", 3]], Periods=periods(step), Settings=settings
    )
    assert values(case, "Products", "shelf_life") == {"Rohu": 3, "Katle": 3} and bool(warnings(case)) == is_doubtful


def test_a_lead_time_in_days_that_cannot_be_converted_still_counts_periods():
    case = read(Offers=[["Supplier", "Price", "Lead time (days)"], ["Asha", 1, 2]], Periods=[["Period"], [1], [2], [3]])
    assert case.tables["Offers"]["lead_time"].tolist() == [2] and "taken as whole periods" in warnings(case)[0]


@pytest.mark.parametrize("title", ["Suppliers", "Supplier terms"])
def test_the_old_other_names_keep_their_meaning(title):
    demand = [["Outlet", "Product", "Volume"], *sheets()["Demand"][1:]]
    case = read(Offers=None, Demand=demand, Settings=VERSION_2, **{title: sheets()["Offers"]})
    assert meaning(case) == meaning(read()) and not case.warnings


def test_the_sheets_of_format_2_are_read_under_other_names_and_as_grids():
    case = read(
        Stock_on_hand=[["Location", "Rohu", "Katle"], ["DC 1", 5, None], ["RO 2", 1, 2], ["Total", 6, 2]],
        Discounts=[["Vendor", "Item", "Min qty", "Discount %", "Applies to"], ["Asha", "Rohu", 500, 5, "Incremental"]],
        Contracts=[["Supplier", "Product", "PP", "Period", "Max share"], ["All", "together", "Together", "All", "60%"]],
        Fleet=[["From", "To", "Vehicle type", "Cost", "Capacity"], ["PP 1", "DC 1", "Van", 90, 400]],
        Settings=[*VERSION_2, ["Acceptance losses", True]],
    )
    assert case.tables["Stock"]["quantity"].tolist() == [5, 1, 2] and case.settings.acceptance_losses == "yes"
    assert case.tables["Price breaks"][["discount", "applies_to"]].to_numpy().tolist() == [[0.05, "extra units"]]
    assert case.tables["Contracts"]["maximum_share"].tolist() == [0.6]
    assert case.tables["Vehicles"]["truck_capacity"].tolist() == [400]


def test_two_spellings_of_a_period_with_two_prices_open_at_the_first_price():
    case = read(
        Demand=[["Outlet", "Period", "Demand"], ["All", "Nov", 1], ["All", "Dec", 2], ["All", "December", 3]],
        Offers=[["Supplier", "Period", "Price"], ["Asha", "Nov", 5], ["Asha", "Dec", 6], ["Asha", "December", 7]],
    )
    assert values(case, "Offers", "price") == {"Rohu, Nov": 5, "Rohu, Dec": 6, "Katle, Nov": 5, "Katle, Dec": 6}
    assert (
        "Offers!C4: 'December' and 'Dec' are one period, so the Price in Offers!C3 is used, and this one is not. "
        "Remove one, or rename it."
    ) in warnings(case)
    assert values(build_case(case.tables), "Offers", "price") == values(case, "Offers", "price")


def test_two_spellings_of_a_code_open_as_one_product():
    case = read(
        Products=[["Product", "Weight"], ["123", 1], ["123.0", 2]],
        Offers=[["Supplier", "Price"], ["Asha", 5]],
        Demand=[["Outlet", "Product", "Demand"], ["All", "123", 1], ["All", "123.0", 2]],
    )
    assert values(case, "Products", "weight") == {"": 1}
    assert values(case, "Demand", "demand") == {"RO 1": 3, "RO 2": 3}
    assert sum("'123.0' and '123' are one product" in line for line in warnings(case)) == 2


def test_rows_that_differ_only_in_letter_case_still_clash():
    (error,) = errors(Offers=[["Supplier", "Price"], ["Asha", 5], ["ASHA", 6]])
    assert "neither row is more specific" in error
