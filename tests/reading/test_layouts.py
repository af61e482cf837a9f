"""Where a table stands on its sheet, what stands around it, and grids."""

from datetime import datetime

import pytest

from engine.reading import read_case
from engine.reporting.case_workbook import case_workbook
from tests.reading.books import errors, lines, meaning, read, refusal, sheets, upload, values, warnings

DEMAND = {"RO 1, Rohu": 100, "RO 2, Katle": 150}
PRICES = {"Asha, Rohu": 134, "Asha, Katle": 90, "Bose, Rohu": 185}
TERMS = [["Supplier", "Product"], ["Asha", "Rohu"], ["Asha", "Katle"], ["Bose", "Rohu"]]


def demand(case):
    return values(case, "Demand", "demand")


def test_titles_gaps_notes_and_footnotes_change_nothing_and_are_listed():
    rows = [
        ["Products"],
        [],
        [None, None, "Vendor name", "ITEM", "unit_price (Rs)", "Remarks"],
        [None, None, "Asha", "Rohu", 134, "river"],
        [],
        [None, None, "asha ", "KATLE", 90],
        [None, None, "Vendor name", "ITEM", "unit_price (Rs)", "Remarks"],
        [None, None, "Bose", "Rohu", 185],
        [None, None, "Source: last year's quotes"],
    ]
    case = read(Offers=None, Suppliers=rows)
    assert meaning(case) == meaning(read())
    assert [(one.severity, one.place.cell) for one in case.warnings] == [("info", "F3"), ("info", "C9"), ("info", "C7")]


def test_a_title_that_is_also_a_header_word_is_not_the_header():
    assert read(Products=[["Products"], ["Product"], ["Rohu"], ["Katle"]]).names["product"] == ("Rohu", "Katle")


def test_names_that_are_also_header_words_are_data():
    case = read(
        Delivery_lanes=[["DC", "Outlet", "Cost"], ["DC 1", "Outlet", 1]], Demand=[["Outlet", "Demand"], ["Outlet", 5]]
    )
    assert demand(case) == {"Rohu": 5, "Katle": 5}


def test_a_closing_remark_does_not_become_a_site():
    case = read(Processing=[["PP", "Sorting cost"], ["PP 1", 2], ["Checked on Monday"]])
    assert case.names["processing_point"] == ("PP 1",)
    assert "taken as a note" in warnings(case)[0]


def test_an_empty_key_cell_takes_a_merged_value_and_is_otherwise_an_error():
    rows = [["Supplier", "Product", "Price"], ["Asha", "Rohu", 134], [None, "Katle", 90], ["Bose", "Rohu", 185]]
    assert values(read(Offers=rows, merges=["Offers!A2:A3"]), "Offers", "price") == PRICES
    assert errors(Offers=rows)[0].startswith("Offers!A3: Supplier is empty")


def test_a_merged_quantity_applies_to_each_row_with_a_warning():
    rows = [["Supplier", "Price", "Capacity"], ["Asha", 1, 300], ["Bose", 2]]
    case = read(Offers=rows, merges=["Offers!C2:C3"])
    assert case.tables["Offers"]["capacity"].tolist() == [300, 300]
    assert warnings(case)[0].startswith("Offers!C2: This merged Capacity applies in full")


@pytest.mark.parametrize("merges", [["Demand!B1:D1"], ["Demand!B1:D1", "Demand!A1:A2"]])
def test_a_header_of_two_rows_is_read_as_one(merges):
    case = read(Demand=[["Outlet", "Demand"], [None, "Low", "Likely", "High"], ["All", 80, 100, 130]], merges=merges)
    assert case.tables["Demand"][["demand_low", "demand", "demand_high"]].to_numpy().tolist() == [[80, 100, 130]]


def test_a_row_of_units_belongs_to_the_header():
    case = read(Offers=[["Supplier", "Price", "On-time"], [None, "(Rs)", "%"], ["Asha", 134, 95]])
    assert case.tables["Offers"]["on_time"].tolist() == [0.95]


def test_totals_and_subtotals_are_left_out():
    rows = [
        ["Outlet", "Product", "Demand"],
        ["RO 1", "Rohu", 100],
        ["RO 1 Total", None, 100],
        ["RO 2", "Katle", 150],
        ["RO 2", "Subtotal", 150],
        ["Total", "Rohu", 100],
        ["Grand total:", None, "=SUM(C2:C4)"],
    ]
    case = read(Demand=rows)
    assert demand(case) == DEMAND and not warnings(case)


def test_a_total_that_does_not_add_up_is_pointed_out_and_a_supplier_may_be_called_total():
    case = read(Demand=[["Outlet", "Demand"], ["RO 1", 1], ["RO 2", 2], ["Total", 9]])
    assert case.names["outlet"] == ("RO 1", "RO 2") and "not the sum" in warnings(case)[0]
    case = read(Offers=[*sheets()["Offers"], ["Total", "Rohu", 140]])
    assert "Total" in case.names["supplier"] and "taken as a name" in warnings(case)[0]


def test_a_misspelt_column_or_sheet_is_listed_with_a_suggestion():
    case = read(Offers=[["Supplier", "Price", "Capacty"], ["Asha", 1, 300]], Outlts=[["Safety stock"], [5]], Sheet3=[])
    assert warnings(case) == [
        "Outlts: The sheet 'Outlts' is not used. Did you mean 'Outlets'?",
        "Offers!C1: The column 'Capacty' is not used. Did you mean 'Capacity'?",
    ]


def test_figures_without_a_header_or_above_it_are_pointed_out():
    case = read(Offers=[["Bose", 7], ["Supplier", "Price"], ["Asha", 1, 300]])
    assert [line.partition(":")[0] for line in warnings(case)] == ["Offers!C3", "Offers!A1"]


def test_two_columns_for_one_value_are_never_chosen_between_silently():
    assert "both mean Price" in errors(Offers=[["Supplier", "Price", "Price (old)"], ["Asha", 1, 2]])[0]
    case = read(Offers=[["Supplier", "Cost", "Price"], ["Asha", 1, 2]])
    assert case.tables["Offers"]["price"].tolist() == [2] and "both mean Price" in warnings(case)[0]


def test_a_column_of_known_names_is_their_key_whatever_its_header():
    case = read(Demand=[["Outlet", "Fish", "Demand"], ["RO 1", "Rohu", 100], ["RO 2", "Katle", 150]])
    assert demand(case) == DEMAND and "'Fish' is read as Product" in warnings(case)[0]


def test_a_missing_sheet_key_or_required_column_is_one_error_each():
    found = errors(Processing=None, Offers=[["Supplier"], ["A"], ["B"]], Demand=[["Product", "Demand"], ["Rohu", 1]])
    assert [line.partition(".")[0] for line in found] == [
        "Demand: There is no column for Outlet",
        "Offers: There is no Price column",
        "Processing: The sheet Processing is missing",
    ]


def test_hidden_data_is_read_with_a_warning():
    def hide(book):
        book["Demand"].row_dimensions[3].hidden = True
        book["Offers"].column_dimensions["C"].hidden = True
        book["Processing"].sheet_state = "hidden"

    case = read(touch=hide)
    assert meaning(case) == meaning(read())
    assert [line.partition(":")[0] for line in warnings(case)] == ["Offers!C1", "Processing", "Demand!A3"]


@pytest.mark.parametrize(
    "rows",
    [
        [["Outlet", "Rohu", "Katle", "Total"], ["RO 1", 100, None, 100], ["RO 2", None, 150, 150], ["Total", 100, 150]],
        [["Outlet", "Rohu", "Katle"], [None, "(packets)", "-"], ["RO 1", 100], ["RO 2", None, 150]],
        [["Product", "RO 1", "RO 2"], ["Rohu", 100], ["Katle", None, 150]],
        [["Demand"], [None, "Rohu", "Katle"], ["RO 1", 100], ["RO 2", None, 150]],
        [["Outlet \\ Product", "Rohu (pcs)", "Katle (pcs)"], ["RO 1", 100], ["RO 2", None, 150]],
        [["Outlet", "Product"], [None, "Rohu", "Katle"], ["RO 1", 100], ["RO 2", None, 150]],
    ],
)
def test_a_grid_says_what_the_list_says(rows):
    case = read(Demand=rows)
    assert demand(case) == DEMAND and not warnings(case)


@pytest.mark.parametrize("periods", [(2, 1), ("W10", "W9"), (datetime(2026, 2, 1), datetime(2026, 1, 2))])
def test_a_grid_may_spread_periods_that_no_other_sheet_names(periods):
    case = read(Demand=[["Outlet", "Product", *periods], ["All", "Rohu", 20, 10]])
    assert list(demand(case).values())[:2] == [10, 20]


def test_a_grid_may_have_products_over_periods():
    rows = [["Outlet", "Rohu", None, "Katle"], [None, 1, 2, 1, 2], ["RO 1", 1, 2, 3, 4], ["RO 2", 5]]
    case = read(Demand=rows, merges=["Demand!B1:C1", "Demand!D1:E1"])
    assert demand(case) == {
        "RO 1, Rohu, 1": 1,
        "RO 1, Rohu, 2": 2,
        "RO 1, Katle, 1": 3,
        "RO 1, Katle, 2": 4,
        "RO 2, Rohu, 1": 5,
    }


@pytest.mark.parametrize(
    ("rows", "error"),
    [
        ([["Outlet", "Rohuu", "Katle"], ["RO 1", 1, 2], ["RO 2", 1, 2]], "Demand!B1: There is no product 'Rohuu'"),
        ([["Outlet", "Product", "Demnad"], ["All", "Rohu", 1]], "Demand: There is no Demand column"),
        ([["Outlet", "Jan", "Feb", "Q1"], ["All", 1, 2, 3]], "Demand!D1: 'Q1' does not look like the other periods"),
        ([["Outlet", "Early", "Late"], ["All", 1, 2]], "Demand: This looks like a grid, but"),
        ([["Outlet", 1, 2], ["Rohu"], ["All", 1, 2]], "Demand!A2: 'Rohu' cannot head a group of rows"),
        ([["Outlet", 1, 2], ["RO 1", 1, 2], ["Outlet", 3, 4], ["RO 2", 1, 2]], "Demand!A3: A second table starts"),
        ([["Outlet", "Rohu", "High"], ["All", 1, 2]], "Demand!C1: 'High' cannot stand beside a grid"),
    ],
)
def test_a_doubtful_grid_is_refused_with_its_cause(rows, error):
    (found,) = errors(Demand=rows)
    assert found.startswith(error)


def test_a_grid_on_a_sheet_of_many_values_is_refused():
    assert "not read as a grid" in errors(Offers=[["Supplier", "Rohu", "Katle"], ["Asha", 1, 2]])[0]


def test_a_dash_in_a_grid_is_no_lane():
    case = read(Delivery_lanes=[["DC", "RO 1", "RO 2"], ["DC 1", 2, "-"]])
    assert values(case, "Delivery lanes", "delivery_cost") == {"RO 1, Rohu": 2, "RO 1, Katle": 2}
    assert "dash" in warnings(case)[0]


def test_a_value_sheet_supplies_a_column_but_creates_no_offer():
    case = read(Offers=TERMS, Price=[["Supplier", "Rohu", "Katle"], ["Asha", 134, 90], ["Bose", 185, 85]])
    assert values(case, "Offers", "price") == PRICES
    (warning,) = warnings(case)
    assert warning.startswith("Price!C3: This Price is not used")


def test_a_general_value_sheet_reaches_only_existing_rows_and_yields_to_specific_ones():
    terms = [["Supplier", "Product", "Price"], ["Asha", "Rohu"], ["Asha", "Katle"], ["Bose", "Rohu", 185]]
    case = read(Offers=terms, Price=[["Product", "Value"], ["Rohu", 134], ["Katle", 90]])
    assert values(case, "Offers", "price") == PRICES and not case.warnings
    assert meaning(read_case([("again.xlsx", case_workbook(case))])) == meaning(case)


def test_a_value_sheet_that_disagrees_with_its_table_names_both_cells():
    (error,) = errors(Price=[["Supplier", "Rohu"], ["Asha", 135]])
    assert "135 in Price!B2 but 134 in Offers!C2" in error


def test_a_value_sheet_stands_in_for_a_missing_table():
    case = read(Offers=None, Prices=[["Supplier", "Rohu", "Katle"], ["Asha", 134, 90], ["Bose", 185]])
    assert meaning(case) == meaning(read())


def test_lows_and_highs_may_come_in_grids_of_their_own():
    case = read(Demand_high=[["Outlet", "Rohu", "Katle"], ["RO 1", 130], ["RO 2", None, 160]])
    assert demand(case) == DEMAND
    assert values(case, "Demand", "demand_high") == {"RO 1, Rohu": 130, "RO 2, Katle": 160}
    assert errors(Demand_high=[["Outlet", "Rohu"], ["RO 1", 90]])[0].startswith("Demand high!B2: Demand high is 90")


def test_a_unit_in_a_value_sheets_name_or_title_applies_to_its_figures():
    by_name = read(**{"Spoilage (%)": [["Product", "Value"], ["Rohu", 0.5], ["Katle", 2]]})
    assert values(by_name, "Products", "spoilage_rate") == {"Rohu": 0.005, "Katle": 0.02}
    by_title = read(Acceptance=[["Last year, in %"], ["Supplier", "Rohu"], ["Asha", 95]])
    assert values(by_title, "Offers", "acceptance") == {"Asha, Rohu": 0.95}
    assert "single units" in errors(**{"Capacity ('000)": [["Supplier", "Rohu"], ["Asha", 5]]})[0]


def test_all_outlets_is_not_taken_for_an_outlet():
    (error,) = errors(Demand=[["Outlet", "Demand"], ["RO 1", 1], ["RO 2", 2], ["All stores", 4]])
    assert error.startswith("Demand!A4: 'All stores' could be a total or mean every outlet")


def test_min_and_max_beside_a_holding_cost_are_not_its_low_and_high():
    case = read(Outlets=[["Holding cost", "Min", "Max"], [8, 5, 60]])
    assert not values(case, "Outlets", "holding_cost_high") and len(warnings(case)) == 2


def test_holding_cost_joins_the_table_whose_sites_it_names():
    case = read(Holding_cost=[["Product", "RO 1", "RO 2"], ["Rohu", 4, 5]])
    assert values(case, "Outlets", "holding_cost") == {"RO 1, Rohu": 4, "RO 2, Rohu": 5}
    assert "could belong to Centres or Outlets" in errors(Holding_cost=[["Product", "Value"], ["Rohu", 4]])[0]


def test_a_suppliers_sheet_beside_offers_adds_values_but_no_offers():
    case = read(Suppliers=[["Supplier", "On-time"], ["Bose", 0.9]])
    assert values(case, "Offers", "price") == PRICES
    assert values(case, "Offers", "on_time") == {"Bose, Rohu": 0.9}


def test_a_copy_of_a_sheet_gives_way_to_the_original():
    case = read(**{"Demand (2)": [["Outlet", "Demand"], ["All", 1]]})
    assert demand(case) == DEMAND and warnings(case)[0].startswith("Demand (2): This sheet is not used")


def test_every_problem_comes_at_once_with_file_sheet_and_cell():
    found = refusal(
        upload(
            Settings=[["Setting", "Value"], ["Cost weight", 2]],
            Offers=[["Supplier", "Price"], ["A", "cheap"], ["B", None], ["C", -1]],
            Demand=[["Outlet", "Product", "Demand"], ["RO 1", "Rohuu", 1], ["RO 2", "Rohu", 1], ["ro 2", "rohu", 1]],
        )
    )
    places = {(one.place.file, one.place.sheet, one.place.cell) for one in found if one.severity == "error"}
    cells = [
        ("Settings", "B2"),
        ("Offers", "B2"),
        ("Offers", "B3"),
        ("Offers", "B4"),
        ("Demand", "B2"),
        ("Demand", "C4"),
    ]
    assert places == {("case.xlsx", *cell) for cell in cells}
    assert "Demand!B2: There is no product 'Rohuu'. Did you mean 'Rohu'?" in lines(found, "error")


def test_hundreds_of_like_problems_are_grouped():
    found = errors(Offers=[["Supplier", "Price"], *([f"S{at}", f"ask {at}"] for at in range(500))])
    assert len(found) == 11 and found[-1].startswith("Offers!B12: 490 more")
