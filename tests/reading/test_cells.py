"""What one cell is read as."""

import math
from datetime import datetime

import pandas as pd
import pytest

from engine.problems import CaseError
from engine.reading import read_case, read_tables
from tests.reading.books import Formatted, csv_files, errors, lines, read, refusal, sheets, values, warnings


def offers(header, *cells):
    price = [] if header.startswith("Price") else [1]
    rows = [[f"S{at}", cell, *price] for at, cell in enumerate(cells)]
    return [["Supplier", header, *["Price"] * len(price)], *rows]


def column(case, field, sheet="Offers"):
    return case.tables[sheet][field].tolist()


def frames(**changes):
    return {name: pd.DataFrame(rows[1:], columns=rows[0], dtype=object) for name, rows in sheets(**changes).items()}


def test_numbers_typed_as_text_give_their_value():
    typed = {
        "134": 134,
        " 1,200.50 ": 1200.5,
        "Rs. 134": 134,
        "Rs.134": 134,
        "Rs.1,200/-": 1200,
        "₹1,20,000": 120_000,
        "12,34,567.5": 1_234_567.5,
        "$.50": 0.5,
        "US$ 3": 3,
        "12 €": 12,
        "INR 2,000": 2000,
        "1\u202f200.5": 1200.5,
        "1'200.5": 1200.5,
        "1.5e3": 1500,
        "１２": 12,
        "१२३": 123,
        "'77": 77,
        "1.250": 1.25,
    }
    case = read(Offers=offers("Price", *typed))
    assert column(case, "price") == list(typed.values())


@pytest.mark.parametrize(
    "text", ["abc", "1,2,3,4", "12..5", "1_000", "5k", "1½", "10²", "nan", "inf", "n/a", "-", "10-20", "1 2"]
)
def test_text_that_is_no_number_is_an_error_at_its_cell(text):
    with pytest.raises(CaseError, match=r"^Offers!B2: Price is .* not a number"):
        read_tables(frames(Offers=offers("Price", text)))


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (-5, "negative"),
        ("(5)", "negative"),
        ("−5", "negative"),
        (True, "not a number"),
        (datetime(2026, 1, 2), "date 2026-01-02"),
        ("#DIV/0!", "#DIV/0!"),
        ("=1+1", "no saved value"),
        ("5%", "not a percentage"),
        (Formatted(0.05, "0%"), "not a percentage"),
        ("(1, 2, 3)", "one number only"),
    ],
)
def test_a_bad_price_is_reported_once_with_its_cause(cell, cause):
    (error,) = errors(Offers=offers("Price", cell, 10))
    assert error.startswith("Offers!B2: ") and cause in error


def test_a_comma_before_three_digits_is_decimal_only_where_the_file_shows_decimal_commas():
    assert column(read(Offers=offers("Price", "1,250", "7")), "price") == [1250, 7]
    case = read(Offers=offers("Price", "1,250", "2.500", "2,5", "0,950", "1.200,5"))
    assert column(case, "price") == [1.25, 2500, 2.5, 0.95, 1200.5]
    assert not warnings(case)


def test_thin_evidence_for_decimal_commas_is_pointed_out():
    (warning,) = warnings(read(Offers=offers("Price", "2,000", "1,50")))
    assert "Offers!B2: '2,000' could be 2000 or 2. It is read as 2," in warning


def test_a_file_with_both_decimal_marks_refuses_only_the_figures_that_could_be_either():
    (error,) = errors(Offers=offers("Price", "2,5", "0.75", "1,250"))
    assert error.startswith("Offers!B4: '1,250' could be 1250 or 1.25")


def test_a_semicolon_file_takes_its_decimal_mark_from_the_other_files_or_says_that_it_cannot():
    demand = [["Outlet", "Demand"], ["All", "1.250"]]
    case = read_case(csv_files(sheets(Demand=demand, Offers=offers("Price", "2,5")), ";"))
    assert column(case, "demand", "Demand") == [1250]
    case = read_case(csv_files(sheets(Demand=demand), ";"))
    assert "could be 1.25 or 1250" in warnings(case)[0]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("On-time", 0.953),
        ("On-time", "95.3%"),
        ("On-time", "95,3 %"),
        ("On-time", Formatted(0.953, "0.0%")),
        ("On-time", Formatted(95.3, '0.0"%"')),
        ("On-time %", 95.3),
        ("On-time (percent)", "95.3"),
        ("On-time (%)", "95.3%"),
        ("On-time (%)", Formatted(0.953, "0%")),
    ],
)
def test_a_rate_is_divided_exactly_once(header, cell):
    case = read(Offers=offers(header, cell))
    assert column(case, "on_time") == [0.953]
    assert not warnings(case)


def test_a_rate_above_one_without_a_percent_sign_is_an_error():
    assert "On-time is 95. It is a share from 0 to 1" in errors(Offers=offers("On-time", 95))[0]


@pytest.mark.parametrize(
    ("cells", "rates"), [((0.5, 3), [0.005, 0.03]), ((0.5, 0), [0.005, 0]), ((0.03, 0), [0.03, 0])]
)
def test_small_figures_under_a_percent_header_are_never_guessed_at_silently(cells, rates):
    case = read(Products=[["Product", "Spoilage %"], ["Rohu", cells[0]], ["Katle", cells[1]]])
    assert column(case, "spoilage_rate", "Products") == rates
    assert bool(warnings(case)) == (max(cells) < 1)


def test_shares_mixed_with_percentages_under_a_percent_header_are_an_error():
    assert errors(Offers=offers("On-time %", 95, 0.9))[0].startswith("Offers!B3: Under a % header, 0.9 could be")


@pytest.mark.parametrize(
    "text",
    ["(80, 100, 120)", "(80,100,120)", "80/100/120", "80; 100; 120", "[80 100 120]", "80-100-120", "80, 100, 120"],
)
def test_a_triple_in_one_cell_fills_low_likely_and_high(text):
    case = read_tables(frames(Demand=[["Outlet", "Demand"], ["All", text]]))
    assert case.tables["Demand"][["demand_low", "demand", "demand_high"]].to_numpy().tolist() == [[80, 100, 120]]


def test_triples_may_hold_thousands_and_percentages():
    case = read(Demand=[["Outlet", "Demand"], ["All", "(1,000, 1,200, 1,400)"]], Offers=offers("On-time", "90/95/98%"))
    assert column(case, "demand_high", "Demand") == [1400]
    assert column(case, "on_time_low") == [0.9]


def test_commas_alone_do_not_make_a_triple():
    assert "one number or three" in errors(Demand=[["Outlet", "Demand"], ["All", "80,100,120"]])[0]
    assert column(read(Demand=[["Outlet", "Demand"], ["All", "1,200,000"]]), "demand", "Demand") == [1_200_000]


def test_a_triple_out_of_order_or_against_its_own_column_is_an_error_at_its_cell():
    rows = [["Outlet", "Demand", "Demand low"], ["RO 1", "(120, 100, 130)"], ["RO 2", "(80, 100, 120)", 70]]
    assert sorted(error.partition(":")[0] for error in errors(Demand=rows)) == ["Demand!B2", "Demand!B3"]


def test_no_limit_lifts_a_more_general_capacity():
    case = read(
        Offers=[["Supplier", "Product", "Price", "Capacity"], ["S", "All", 1, 50], ["S", "Rohu", None, "No limit"]]
    )
    assert values(case, "Offers", "capacity") == {"Rohu": math.inf, "Katle": 50}


def test_awkward_names_survive():
    names = ["NA", "None", "007", "7", "null", "मछली", "鱼", "<b>x</b>", "Total Foods", "Sumit", "Item"]
    tables = sheets(Offers=[["Supplier", "Price"], *([name, 1] for name in names)])
    assert read(**tables).names["supplier"] == read_case(csv_files(tables)).names["supplier"] == tuple(names)


def test_a_number_shown_with_leading_zeros_keeps_them_as_a_name():
    assert read(Offers=[["Supplier", "Price"], [Formatted(7, "000"), 1], [7.0, 2]]).names["supplier"] == ("007", "7")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (dict(Demand=[["Outlet", "Demand ('000)"], ["All", 5]]), "single units"),
        (dict(Offers=offers("Price (Rs per 100)", 5)), "single units"),
        (dict(Outlets=[["Holding cost %"], [5]]), "The header says %"),
        (dict(Demand=[["Outlet", "Demand"], ["All", "Rs 5"]]), "not money"),
        (
            dict(
                Products=[["Product", "Weight (kg)"], ["Rohu", 1], ["Katle", 1]],
                Truck_lanes=[["PP", "DC", "Truck cost", "Truck capacity (tonnes)"], ["All", "All", 1, 2]],
            ),
            "in tonnes, but Products!B1 is in kg",
        ),
    ],
)
def test_units_that_would_change_a_figure_are_refused(changes, cause):
    assert cause in errors(**changes)[0]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (dict(Offers=offers("Price", "$5", "€6")), "in EUR, but Offers!B2 is in USD"),
        (dict(Offers=offers("Minimum order", "2 pallets", 50)), "is marked 'pallets'"),
        (dict(Products=[["Product", "Weight (g)"], ["All", 500]]), "Weight unit is kg"),
        (dict(Demand=[["Outlet", "Demand (Rohu)"], ["All", 5]]), "apply to every product"),
    ],
)
def test_units_that_may_disagree_get_a_warning(changes, cause):
    (warning,) = warnings(read(**changes))
    assert cause in warning


def test_an_unquoted_comma_in_a_csv_number_is_refused():
    files = dict(csv_files(sheets())) | {"Offers.csv": b"Supplier,Price,Capacity\nA,2,500,\nB,90,\nC,80,\n"}
    (error,) = lines(refusal(list(files.items())), "error")
    assert error.startswith("Offers!A2: This row has more fields than the header")


def test_a_title_or_trailing_commas_in_a_csv_file_are_not_taken_for_split_numbers():
    files = dict(csv_files(sheets(Demand=[["Demand"], ["Outlet", "Rohu", "Katle"], ["All", 1, 2]])))
    case = read_case(list((files | {"Offers.csv": b"Supplier,Price\nA,2,\nB,90,\n"}).items()))
    assert column(case, "price") == [2, 90] and column(case, "demand", "Demand") == [1, 2]


def test_a_percent_sign_on_the_last_of_three_shares_does_not_divide_the_others():
    assert column(read(Offers=offers("On-time", "(0.9; 0.95; 99%)")), "on_time") == [0.95]


def test_the_editors_frames_are_read_like_a_file():
    rows = [["Supplier", "Price", "On-time"], ["A", "Rs 2,000", "95%"], [None, math.nan, pd.NA], ["B", 3, None]]
    case = read_tables(frames(Offers=rows))
    assert column(case, "price") == [2000, 3] and column(case, "on_time")[0] == 0.95
    with pytest.raises(CaseError, match=r"^Offers!A3: Supplier is empty"):
        read_tables(frames(Offers=[*rows[:2], [None, 5, None]]))
