"""The Settings, Decisions and Scenarios sheets."""

import pytest

from engine.case.settings import Settings
from tests.reading.books import Formatted, errors, read, refusal, upload, warnings


def settings(*rows):
    return [["Setting", "Value"], *rows]


def scenario(sheet, column, change, product=None):
    return [["Scenario", "Sheet", "Column", "Product", "Change"], ["Test", sheet, column, product, change]]


def test_settings_are_read_under_any_ordinary_spelling():
    rows = [
        ["RULES", "Paper "],
        ["method", "Max-min"],
        ["Cost weight (%)", 70],
        ["C0", "Rs 9,50,000"],
        ["C₀*", 1_220_000],
        ["Performance aspiration (PR0)", 39],
        ["PR0*", "auto"],
        ["max_suppliers", "2"],
        ["Demand tolerance", "10%"],
        ["Name", 2026],
        ["Currency", None],
    ]
    expected = Settings(
        rules="paper",
        method="maxmin",
        cost_weight=0.7,
        cost_aspiration=950_000,
        cost_tolerance=1_220_000,
        performance_aspiration=39,
        max_suppliers=2,
        demand_tolerance=0.1,
        name="2026",
    )
    assert read(Settings=settings(*rows)).settings == read(Settings=rows).settings == expected


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([["Method", "fastest"]], "one of fgp"),
        ([["Max suppliers", 1.5]], "whole number"),
        ([["C0", "95%"]], "not a percentage"),
        ([["C0 (lakhs)", 9.5]], "single units"),
        ([["C0", 1], ["Cost aspiration", 2]], "something else in Settings!B2"),
        ([["Method", "budget"]], "needs a Budget"),
        ([["Format version", "soon"]], "not a number"),
    ],
)
def test_a_bad_setting_is_an_error_at_its_cell(rows, cause):
    (error,) = errors(Settings=settings(*rows))
    assert error.startswith(f"Settings!B{len(rows) + 1}: ") and cause in error


def test_an_unknown_setting_is_listed_with_a_suggestion():
    assert "Did you mean 'Cost weight'?" in warnings(read(Settings=settings(["Cost wieght", 0.9])))[0]


def test_a_newer_format_is_refused_before_anything_else_is_said():
    (problem,) = refusal(upload(Settings=settings(["Format version", 4]), Offers=[["Something new"]]))
    assert str(problem).startswith("Settings!B2: This workbook has Format version 4, from a newer Freshplan")


def test_result_sheets_are_passed_over_quietly_only_in_a_workbook_that_freshplan_wrote():
    results = dict(Summary=[["Cost", 1]], Plan_orders=[["Supplier", "Quantity"], ["Asha", 5]])
    assert read(Settings=settings(["Format version", 1]), **results).warnings == ()
    assert [one.severity for one in read(**results, Read_me=[["Hello"]]).warnings] == ["info"] * 3


@pytest.mark.parametrize(
    ("sheet", "column", "cell", "expected"),
    [
        ("Offers", "Price", 120, ("Offers", "Price", "120")),
        ("suppliers", "unit price", "Rs 1,200.5", ("Offers", "Price", "1200.5")),
        ("Offers", "Price", "+10%", ("Offers", "Price", "+10%")),
        ("Offers", "Price", "− 2,5 %", ("Offers", "Price", "-2.5%")),
        ("Offers", "Price", Formatted(0.07, "0%"), ("Offers", "Price", "+7%")),
        ("Demand", "Max demand", Formatted(-0.2, "0%"), ("Demand", "Demand high", "-20%")),
        ("Offers", "DT", Formatted(0.9, "0%"), ("Offers", "On-time", "0.9")),
        ("Offers", "On-time", "90%", ("Offers", "On-time", "0.9")),
        ("Offers", "On-time", "-10%", ("Offers", "On-time", "-10%")),
    ],
)
def test_a_change_sets_or_scales_as_its_cell_says(sheet, column, cell, expected):
    edit = read(Scenarios=scenario(sheet, column, cell)).tables["Scenarios"].iloc[0]
    assert (edit["sheet"], edit["column"], edit["change"], edit["product"]) == (*expected, "All")


@pytest.mark.parametrize(
    ("rows", "error"),
    [
        (scenario("Ofers", "Price", 1), "B2: Sheet is 'Ofers'. Did you mean 'Offers'?"),
        (scenario("Offers", "Prise", 1), "C2: Offers has no column 'Prise' to change. Did you mean 'Price'?"),
        (scenario("Offers", "Price", "+10"), "E2: Change is '+10', but a scenario cannot add"),
        (scenario("Offers", "Price", "double"), "E2: Change is 'double', which is not a number"),
        (scenario("Offers", "Price", "-120%"), "E2: A change of -120% would make Price negative"),
        (scenario("Offers", "Price", None), "E2: Change is empty"),
        (scenario("Offers", "On-time", 95), "E2: This sets On-time to 95"),
        (scenario("Offers", "On-time", Formatted(-0.1, "0%")), "E2: On a rate"),
        (scenario("Offers", "Price", 1, "Rohuu"), "D2: There is no product 'Rohuu'"),
        (scenario("Truck lanes", "LTL rate", 1, "Rohu"), "D2: Truck lanes has no Product column"),
    ],
)
def test_a_bad_edit_is_an_error_at_its_cell(rows, error):
    (found,) = errors(Scenarios=rows)
    assert found.startswith(f"Scenarios!{error}")


def test_decisions_are_held_in_one_spelling():
    case = read(
        Decisions=[["Vendor", "Product", "Decision"], ["asha", "Rohu", "Forbidden"], ["Bose", "Rohu", "REQUIRE"]]
    )
    assert case.tables["Decisions"]["decision"].tolist() == ["forbid", "require"]
