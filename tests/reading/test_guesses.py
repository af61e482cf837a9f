"""Where the reader infers, it has evidence from the rest of the case, or says what it assumed."""

from datetime import datetime

import pytest

from engine.reading import read_case
from tests.reading.books import csv_files, errors, lines, meaning, read, sheets, values, warnings

DEMAND = {"RO 1, Rohu": 100, "RO 2, Katle": 150}
ANY_OUTLET = [["DC", "Outlet", "Delivery cost"], ["DC 1", "All", 2]]
MONDAY, TUESDAY = datetime(2026, 1, 5), datetime(2026, 1, 6)


def demand(case):
    return values(case, "Demand", "demand")


def with_columns(*columns):
    """Demand for two outlets, with further columns given as a header and two cells."""
    base = [["Customer", "Product ID"], ["RO 1", "Rohu"], ["RO 2", "Katle"]]
    return [[*row, *cells] for row, *cells in zip(base, *columns, strict=True)]


@pytest.mark.parametrize(
    ("header", "other"),
    [
        ("Unit quantity", "Weight"),
        ("Order qty", "Amount"),
        ("OrderQty", "Net value"),
        ("Units sold", "Sales"),
        ("Total qty", "Unit price"),
        ("Menge", "Stock qty"),
        ("Kg", "EUR"),
        ("Pcs", "Sales (€)"),
    ],
)
def test_the_quantity_is_told_from_the_other_figures_of_an_export(header, other):
    case = read_case(csv_files(sheets(Demand=with_columns([other, 14.5, 2500], [header, 100, 150]))))
    assert demand(case) == DEMAND and case.names["period"] == ("1",)
    assert any(f"'{header}' is read as Demand" in line for line in warnings(case))


def test_the_one_column_that_means_nothing_else_is_the_demand():
    assert demand(read(Demand=with_columns(["Ilość", 100, 150], ["Weight", 1, 2]))) == DEMAND


def test_a_known_header_for_units_comes_before_one_that_may_be_money():
    case = read(Demand=with_columns(["Sales", 2500, 900], ["Qty", 100, 150]))
    assert demand(case) == DEMAND and "'Sales' and 'Qty'" in warnings(case)[0]


def test_an_amount_alone_is_said_to_be_taken_as_units():
    assert "not as money" in warnings(read(Demand=with_columns(["Amount", 100, 150])))[0]


def test_headers_that_nothing_shows_to_be_periods_are_said_to_be_taken_so():
    case = read(Demand=with_columns(["Early", 1, 2], ["Late", 3, 4]))
    assert case.names["period"] == ("Early", "Late")
    assert "no other sheet has the period 'Early', 'Late'" in warnings(case)[0]
    assert not warnings(
        read(Demand=with_columns(["Early", 1, 2], ["Late", 3, 4]), Periods=[["Period"], ["Early"], ["Late"]])
    )


def test_a_column_among_the_outlets_of_a_grid_is_said_to_be_taken_as_one():
    case = read(
        Demand=[["Product", "RO 1", "RO 2", "Pallets"], ["Rohu", 10, 20, 1], ["Katle", 5, 5, 1]],
        Outlets=[["Outlet", "Holding cost"], ["RO 1", 1], ["RO 2", 1]],
        Delivery_lanes=ANY_OUTLET,
    )
    assert warnings(case)[0].startswith("Demand!D1: This is read as a grid")


@pytest.mark.parametrize(
    "column",
    [
        ["Sales date", MONDAY, TUESDAY],
        ["Posting Date", "05.01.2026", "06.01.2026"],
        ["Fiscal week", "2026-W01", "2026-W02"],
        ["Shipped on", MONDAY, TUESDAY],
        ["W/C", MONDAY, TUESDAY],
        ["Wk", 1, 2],
        ["Datum", MONDAY, TUESDAY],
    ],
)
def test_a_column_of_dates_is_the_period_of_demand(column):
    case = read(Demand=with_columns(column, ["Qty", 100, 150]))
    assert len(case.names["period"]) == 2 and sorted(demand(case).values()) == [100, 150]
    assert f"'{column[0]}' is read as Period" in warnings(case)[0]


def test_dates_under_any_header_are_the_period_if_only_they_tell_rows_apart():
    rows = [["Outlet", "Product", "When", "Qty"], ["All", "Rohu", MONDAY, 1], ["All", "Rohu", TUESDAY, 2]]
    assert read(Demand=rows).names["period"] == ("2026-01-05", "2026-01-06")


def test_of_two_dates_that_of_delivery_is_the_period():
    rows = with_columns(["Order date", MONDAY, MONDAY], ["Delivery date", TUESDAY, TUESDAY], ["Qty", 100, 150])
    assert read(Demand=rows).names["period"] == ("2026-01-06",)


@pytest.mark.parametrize("column", [["Last checked", MONDAY, TUESDAY], ["Days of cover", 3, 4]])
def test_other_dates_and_numbers_of_days_are_not_the_period(column):
    assert demand(read(Demand=with_columns(column, ["Qty", 100, 150]))) == DEMAND


def test_a_guess_that_would_refuse_the_case_is_given_up():
    case = read(Demand=with_columns(["Entry date", MONDAY, TUESDAY], ["Qty", 100, 150]), Periods=[["Period"], ["W1"]])
    assert demand(case) == DEMAND
    assert any("looks like Period, but is not taken as that" in line for line in warnings(case))


def test_a_bad_cell_under_a_guessed_header_is_the_error_shown():
    (error,) = errors(Demand=[*with_columns(["Order qty", 100, "lots"]), ["RO 1", "Katle", 5]])
    assert error.startswith("Demand!C3: Demand is 'lots'")


def test_a_required_key_is_known_by_a_word_of_its_header():
    rows = [["Ship-to customer", "Product", "Demand"], ["RO 1", "Rohu", 100], ["RO 2", "Katle", 150]]
    assert demand(read(Demand=rows, Delivery_lanes=ANY_OUTLET)) == DEMAND


def demand_of(*cells, **changes):
    rows = [["Outlet", "Product", "Demand"], ["RO 1", "Rohu", cells[0]], ["RO 2", "Katle", cells[1]]]
    return sheets(Demand=rows, **changes)


@pytest.mark.parametrize("delimiter", ",;\t")
def test_points_before_three_digits_beside_large_whole_quantities_group_thousands(delimiter):
    files = csv_files(demand_of("1.100", "950", Products=[["Product", "Weight"], ["All", "0.5"]]), delimiter)
    case = read_case(files)
    assert list(demand(case).values()) == [1100, 950]
    assert warnings(case)[0].startswith("Demand!C2: '1.100' could be 1.1 or 1100. It is read as 1100")


@pytest.mark.parametrize("cells", [("1.100", "2.250"), ("1.100", 40)])
def test_such_quantities_with_less_to_go_by_get_a_warning(cells):
    (warning,) = warnings(read(**demand_of(*cells)))
    assert "It is read as 1.1," in warning


@pytest.mark.parametrize(
    ("prices", "is_doubtful"),
    [(("2.000", 1800), True), (("1,250", 2), True), (("1.125", 2), False), (("1,250", 900), False)],
)
def test_a_price_that_could_be_read_both_ways_is_held_against_the_others(prices, is_doubtful):
    case = read(Offers=[["Supplier", "Price"], *([f"S{at}", price] for at, price in enumerate(prices))])
    assert bool(warnings(case)) == is_doubtful


GRID = [["Outlet", "Rohu", "Katle"], ["RO 1", 4, 6], ["RO 2", 12, 14]]


@pytest.mark.parametrize("label", ["Total général", "Gesamtergebnis", "Totale complessivo", "Итого", "合计", "Summe"])
def test_a_total_row_in_another_language_is_left_out(label):
    case = read(Demand=[*GRID, [label, 16, 20]], Delivery_lanes=ANY_OUTLET)
    assert sum(demand(case).values()) == 36
    assert warnings(case)[0].startswith(f"Demand!A4: '{label}' is the sum of the other rows, so it is left out")


def test_a_row_of_sums_under_any_label_is_left_out_if_the_other_rows_are_known_outlets():
    assert sum(demand(read(Demand=[*GRID, ["Whole chain", 16, 20]])).values()) == 36


def test_a_last_row_of_averages_is_named_in_any_language():
    case = read(Demand=[*GRID, ["Moyenne", 8, 10]], Delivery_lanes=ANY_OUTLET)
    assert warnings(case)[0].startswith("Demand!A4: 'Moyenne' is the average of the other rows. It is planned for")


def test_a_row_that_may_be_a_sum_by_chance_is_kept_with_a_warning():
    case = read(Demand=[*GRID, ["Harbour", 16, 20]], Delivery_lanes=ANY_OUTLET)
    assert sum(demand(case).values()) == 72 and "is the sum of the other rows. It is planned for" in warnings(case)[0]


def test_an_outlet_with_a_lane_is_no_total_whatever_its_figures():
    lanes = [*sheets()["Delivery lanes"], ["DC 1", "Harbour", 1]]
    case = read(Demand=[*GRID, ["Harbour", 16, 20]], Delivery_lanes=lanes)
    assert sum(demand(case).values()) == 72 and not case.warnings


def test_a_name_that_means_total_elsewhere_is_kept_unless_it_is_one():
    case = read(
        Demand=[*GRID, ["Soma", 5, 5]],
        Delivery_lanes=ANY_OUTLET,
        Offers=[["Supplier", "Price"], ["Asha", 5], ["Suma", 5]],
    )
    assert "Soma" in case.names["outlet"] and "Suma" in case.names["supplier"]
    (warning,) = warnings(case)
    assert "'Soma' looks like a total, but is not the sum" in warning


def test_regions_under_their_outlets_get_a_warning_each():
    rows = [*GRID, ["North", 16, 20], ["RO 3", 1, 2], ["RO 4", 5, 4], ["South", 6, 6]]
    found = warnings(read(Demand=rows, Delivery_lanes=ANY_OUTLET))
    assert [line.partition(" is the sum")[0] for line in found] == ["Demand!A4: 'North'", "Demand!A7: 'South'"]


def test_a_pivot_tables_subtotals_in_another_language_are_left_out():
    header, first, second = sheets()["Demand"]
    rows = [header, first, ["RO 1 Ergebnis", None, 100], second, ["Gesamtergebnis", None, 250]]
    assert demand(read(Demand=rows)) == DEMAND


def test_a_pivot_tables_filter_is_not_its_header():
    case = read(Demand=[["Product", "Rohu"], [], ["Row Labels", "Sum of Qty"], ["RO 1", 1], ["RO 2", 3]])
    assert sum(demand(case).values()) == 8 and "apply to every product" in warnings(case)[-1]


@pytest.mark.parametrize(
    ("column", "periods"),
    [
        (["Week", 1, 53], ("2026-W53", "2027-W01")),
        (["Month", 1, 12], ("2026-12", "2027-01")),
        (["Month", "Jan", "Dec"], ("Dec 2026", "Jan 2027")),
    ],
)
def test_a_column_of_years_is_joined_to_the_weeks_or_months(column, periods):
    case = read(Demand=with_columns(["Year", 2027, 2026], column, ["Qty", 1, 2]))
    assert case.names["period"] == periods and not warnings(case)


def test_totals_by_product_in_a_list_are_left_out():
    rows = [
        [outlet, product, units]
        for outlet, units in (("RO 1", 1), ("RO 2", 2), ("Gesamt", 3))
        for product in ("Rohu", "Katle")
    ]
    assert sum(demand(read(Demand=[["Outlet", "Product", "Demand"], *rows], Delivery_lanes=ANY_OUTLET)).values()) == 6


@pytest.mark.parametrize("header", ["Gesamt", "Whole year"])
def test_a_column_that_sums_a_grid_is_left_out(header):
    case = read(Demand=with_columns(["W1", 1, 2], ["W2", 3, 4], [header, 4, 6]))
    assert case.names["period"] == ("W1", "W2") and "left out as a total" in warnings(case)[0]


@pytest.mark.parametrize("mark", ["(blank)", "(vide)", "(Leer)", "<empty>", "?", "#NV", "#BEZUG!", "#¿NOMBRE?", "#Н/Д"])
def test_the_mark_of_a_missing_name_gets_a_warning(mark):
    case = read_case(csv_files(sheets(Demand=[*sheets()["Demand"], [mark, "Rohu", 3]], Delivery_lanes=ANY_OUTLET)))
    (warning,) = warnings(case)
    assert warning.startswith(f"Demand!A4: '{mark}' looks like the mark of a missing name")


@pytest.mark.parametrize("code", ["#NV", "#WERT!", "#N/D", "#DEEL/0!", "#VALEUR!", "Err:502", "####"])
def test_an_error_code_in_any_language_is_called_one(code):
    assert f"Demand!C2: This cell shows the error {code}" in errors(**demand_of(code, 1))[0]


@pytest.mark.parametrize("dash", ["-", " - ", "–", "—", "$ -", " €-   ", "- €", "-??"])
def test_an_accounting_dash_is_zero(dash):
    case = read_case(csv_files(demand_of(dash, 150, Outlets=[["Holding cost"], [dash]])))
    assert list(demand(case).values()) == [0, 150] and not warnings(case)
    assert "A dash under Demand is read as 0." in " ".join(lines(case.warnings, "info"))


def test_a_dash_is_no_limit_of_zero():
    assert "Capacity is a dash" in errors(Offers=[["Supplier", "Price", "Capacity"], ["Asha", 1, "-"]])[0]


@pytest.mark.parametrize("header", ["Sum of Demand", "Sum of Qty", "Summe von Demand", "Sum - Demand", "SUM of Units"])
def test_a_pivot_tables_column_of_sums_is_read(header):
    case = read(Demand=[*with_columns([header, 100, 150]), ["Grand Total", None, 250]])
    assert meaning(case) == meaning(read()) and not warnings(case)


def test_the_row_labels_of_a_pivot_table_are_the_key_that_it_lacks():
    rows = [["Sum of Demand", "Column Labels"], ["Row Labels", *GRID[0][1:]], *GRID[1:], ["Grand Total", 16, 20]]
    assert sum(demand(read(Demand=rows, Delivery_lanes=ANY_OUTLET)).values()) == 36


@pytest.mark.parametrize("lanes", [ANY_OUTLET, sheets()["Delivery lanes"]])
@pytest.mark.parametrize(
    "rows",
    [
        [
            ["Sum of Demand", "Column Labels"],
            ["Row Labels", "W1", "W2"],
            ["RO 1", 4, 6],
            ["Rohu", 1, 2],
            ["Katle", 3, 4],
        ],
        [["Row Labels", "Sum of Qty"], ["Rohu", 3], ["RO 1", 1], ["RO 2", 2], ["Grand Total", 3]],
        [["Outlet", "Product", "Sum of Demand"], ["RO 1", "Rohu", 1], [None, "Katle", 2]],
    ],
)
def test_a_pivot_table_that_leaves_names_out_of_its_rows_gets_the_option_to_change(rows, lanes):
    assert "Show in Tabular Form and Repeat All Item Labels" in errors(Demand=rows, Delivery_lanes=lanes)[0]


def offers_with(header, cell=12):
    return [["Supplier", "Price", header], ["Asha", 10, cell]]


@pytest.mark.parametrize(
    ("header", "hint"),
    [
        ("Pack size", "Did you mean 'Order multiple'?"),
        ("Case pack", "Did you mean 'Order multiple'?"),
        ("Units per case", "Did you mean 'Order multiple'?"),
        ("Weekly max capacity", "Did you mean 'Capacity'?"),
        ("Lead tiem", "Did you mean 'Lead time'?"),
        ("Safety stock", "Safety stock belongs on the sheet Outlets."),
        ("Delivery fee", "Delivery fee belongs on the sheet Order terms."),
        ("Carrying cost", "Holding cost belongs on the sheet Centres or Outlets."),
    ],
)
def test_an_unknown_column_gets_its_likely_meaning_or_its_own_sheet(header, hint):
    (warning,) = warnings(read(Offers=offers_with(header)))
    assert hint in warning


@pytest.mark.parametrize(
    "header", ["Order count", "Retail price", "Supplier phone", "Rating", "Open orders", "Lead buyer"]
)
def test_a_column_that_is_only_somewhat_like_a_known_one_gets_no_hint(header):
    (warning,) = warnings(read(Offers=offers_with(header, "Ann" if header == "Lead buyer" else 12)))
    assert "Did you mean" not in warning


@pytest.mark.parametrize(
    ("title", "meant"),
    [
        ("Weekly demand", "Demand"),
        ("Demand plan", "Demand"),
        ("Ofers", "Offers"),
        ("Order log", None),
        ("Supplier phones", None),
        ("Old orders", None),
    ],
)
def test_an_unknown_sheet_gets_a_hint_only_if_it_is_likely(title, meant):
    (warning,) = warnings(read(**{title: [["x"]]}))
    assert (f"Did you mean '{meant}'?" if meant else "The sheets of a case are") in warning


@pytest.mark.parametrize("title", ["Sales history", "Delivery history", "past sales"])
def test_a_history_in_the_workbook_is_passed_over_with_a_note(title):
    case = read(**{title: [["Date", "Product", "Qty"], [MONDAY, "Rohu", 5]]})
    assert meaning(case) == meaning(read()) and not warnings(case) and "History page" in case.warnings[0].message
