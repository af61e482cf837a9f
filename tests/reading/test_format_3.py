"""Any network, with a calendar: its sheets as people type them, and written back."""

import io
from datetime import datetime

import numpy as np
import openpyxl
import pytest

import engine
from engine.case.build import build_case
from engine.reading import Choices, read_case, read_files, read_tables
from engine.reporting.case_workbook import case_workbook, input_frames
from tests.cases import chain
from tests.reading.books import csv_files, errors, lines, meaning, read, refusal, sheets, warnings, xlsx

VERSION_3 = [["Setting", "Value"], ["Format version", 3]]
EXACT = [["Setting", "Value"], ["Method", "cheapest"], ["Gap", 0]]
DAYS = [datetime(2027, 3, day) for day in range(1, 8)]
"""Monday to Sunday."""
IMPORTER = [["Supplier", "Currency", "Exchange rate"], ["Importer", "EUR", 0.8]]


def shop(version=3, **changes):
    """One shop that sells 10 of milk a day, in pounds."""
    tables = {
        "Products": [["Product"], ["Milk"]],
        "Offers": [["Supplier", "Price"], ["Farm", 1]],
        "Demand": [["Period", "Demand"], *([day, 10] for day in DAYS)],
        "Settings": [*EXACT, ["Currency", "£"], ["Format version", version]],
    } | {name.replace("_", " "): rows for name, rows in changes.items()}
    return [("case.xlsx", xlsx({name: rows for name, rows in tables.items() if rows}))]


def clean(source):
    case = read_case(source)
    assert not warnings(case)
    return case


def column(case, sheet, field):
    return case.tables[sheet][field].tolist()


def written(case):
    """The headers of each sheet of the case's workbook, which must read back as the same case."""
    content = case_workbook(case)
    for again in (read_case([("case.xlsx", content)]), read_tables(input_frames(case, any_site=True), case.settings)):
        assert again.names == case.names and meaning(again) == meaning(case)
    return {page.title: [cell.value for cell in page[1]] for page in openpyxl.load_workbook(io.BytesIO(content))}


def test_three_sheets_with_no_outlet_are_one_shop():
    case = clean(shop(Settings=None))
    assert case.names["outlet"] == ("Shop",) and engine.solve(case).plan.cost == pytest.approx(70)
    headers = written(case)
    assert list(headers) == ["Settings", "Periods", "Products", "Offers", "Demand"]
    assert "Deliver to" in headers["Offers"] and not {"Price per", "Valid to"} & set(headers["Offers"])


@pytest.mark.parametrize("name", ["Shop", "High Street"])
def test_with_no_outlet_named_the_lanes_end_at_the_one_shop(name):
    case = clean(shop(Lanes=[["From", "To", "Cost per unit"], ["Depot", name, 0.5]]))
    assert (case.names["distribution_centre"], case.names["outlet"]) == (("Depot",), (name,))
    assert engine.solve(case).plan.cost == pytest.approx(105) and written(case)


def test_sales_must_name_their_outlet_where_there_are_several():
    (error,) = lines(refusal(shop(Outlets=[["Outlet"], ["Quay"], ["Hill"]])), "error")
    assert error.startswith("Demand: There is no column for Outlet")
    case = read_case(shop(Demand=[["Branch", "Demand"], ["Quay", 1], ["Hill", 2]]))
    assert case.names["outlet"] == ("Quay", "Hill") and "read as Outlet" in warnings(case)[0]


@pytest.mark.slow
def test_every_new_sheet_is_read_under_other_names():
    case = clean(
        shop(
            Products=[["Item", "Item code", "UoM"], ["Milk", 5012345678900, "litres"], ["Oats", 7, "kg"]],
            Offers=[["Vendor", "Item", "Ship to", "Price", "Per", "Vendor SKU"], ["Farm", "All", "Depot", 12, 6, 410]],
            Demand=[["Store", "Item", "Date", "Qty"], *(["Quay", 5012345678900, day, "9 litres"] for day in DAYS)],
            Routes=[["Origin", "Destination", "Cost per trip", "Crate size"], ["Depot", "All shops", 18, 6]],
            Holidays=[["Shop", "Date", "Reason"], ["All outlets", "6 Mar to 7 Mar", "Refit"]],
            Regular_orders=[["Supplier", "Product", "Site", "Mon, Wed", "Fri"], ["Farm", "Oats", "Depot", 5, 8]],
            Pre_orders=[["Product", "Due", "Qty"], ["Porridge", DAYS[2], 4]],
            BOM=[["Recipe", "Ingredient", "Qty"], ["Porridge", "Milk", 0.2], ["Porridge", 7, 0.05]],
            Vendor_details=[["Name", "Currency", "FX rate", "E-mail"], ["Farm", "€", "£0.80", "farm@example.com"]],
            Site_details=[["Name", "Code", "Address"], ["Depot", 12, "1 Dock Road"]],
            Settings=[*VERSION_3, ["Company name", "Quay Stores"], ["Currency", "£"]],
        )
    )
    assert (case.names["distribution_centre"], case.names["outlet"]) == (("Depot",), ("Quay",))
    assert column(case, "Products", "code") == ["5012345678900", "7"] and case.settings.company == "Quay Stores"
    assert column(case, "Offers", "supplier_s_code") == ["410"] and column(case, "Lanes", "to") == ["All outlets"]
    assert column(case, "Closed", "period") == ["2027-03-06", "2027-03-07"]
    assert case.expanded["Standing orders"]["quantity"].tolist() == [5, 5, 8]
    assert column(case, "Recipes", "product") == ["Milk", "Oats"] and column(case, "Bookings", "quantity") == [4]
    assert case.network.offers["price"][0] == pytest.approx(12 / 6 * 0.8)
    assert written(case)["Lanes"] == ["From", "To", "Product", "Period", "Multiple", "Trip cost"]


def test_lists_and_ranges_may_head_a_grid():
    demand = [["Product", "Mon-Thu", "5 Mar to 6 Mar", DAYS[6]], ["Milk", 1, 2, 3]]
    case = clean(shop(Periods=[["Period"], *([day] for day in DAYS)], Demand=demand))
    assert case.expanded["Demand"]["demand"].tolist() == [1, 1, 1, 1, 2, 2, 3]


def test_numbered_periods_may_head_a_grid_that_has_no_outlet():
    case = clean(shop(Periods=[["Period"], [1], [2]], Demand=[["Product", 1, 2], ["Milk", 5, 6]]))
    assert case.names["outlet"] == ("Shop",) and case.expanded["Demand"]["demand"].tolist() == [5, 6]


def test_dates_of_validity_are_read_and_written_as_dates():
    offers = [["Supplier", "Price", "Valid from", "Valid to"], ["Farm", 1], ["Farm", 2, DAYS[1], DAYS[2]]]
    case = clean(shop(Offers=offers))
    assert case.expanded["Offers"]["price"].tolist() == [1, 2, 2, 1, 1, 1, 1] and "Valid to" in written(case)["Offers"]
    assert list(openpyxl.load_workbook(io.BytesIO(case_workbook(case)))["Offers"].values)[2][-1] == DAYS[2]


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Lead time", "2 working days"), ("Lead time (business days)", 2), ("Lead time in workdays", 2)],
)
def test_a_lead_time_in_working_days_says_so(header, cell):
    case = clean(shop(Offers=[["Supplier", "Price", header], ["Farm", 1, cell], ["Market", 2]]))
    assert column(case, "Offers", "lead_time")[0] == 2 and list(map(str, column(case, "Offers", "working_days"))) == [
        "yes",
        "nan",
    ]


def test_a_week_has_five_working_days():
    weeks = [["Period", "Demand"], *([f"2027-W1{week}", 1] for week in range(4))]
    case = clean(shop(Offers=[["Supplier", "Price", "Lead time"], ["Farm", 1, "10 working days"]], Demand=weeks))
    assert column(case, "Offers", "lead_time") == [2]


@pytest.mark.parametrize("header", ["Price per", "Price per unit", "Price per (£)"])
def test_price_per_with_no_other_price_is_the_price(header):
    assert meaning(clean(shop(Offers=[["Supplier", header], ["Farm", 1]]))) == meaning(read_case(shop()))


def priced(farm, importer, header="Price", **changes):
    offers = [["Supplier", header], ["Farm", farm], ["Importer", importer]]
    return shop(**{"Offers": offers, "Supplier_details": IMPORTER} | changes)


@pytest.mark.parametrize("header", ["Price", "Price (£)"])
def test_a_price_may_be_marked_with_its_suppliers_currency(header):
    assert set(clean(priced("£3", "€5", header)).network.offers["price"]) == {3, 4}


@pytest.mark.parametrize(
    ("farm", "importer", "fault"),
    [
        (3, "$5", "Offers!B3: This is in USD, but 'Importer' charges in EUR"),
        ("€3", 5, "Offers!B2: This is in EUR, but the case's Currency is GBP"),
        (3, "£5", "Offers!B3: This is in GBP, but 'Importer' charges in EUR"),
    ],
)
def test_a_price_in_any_other_currency_is_an_error_from_version_3_on(farm, importer, fault):
    (error,) = lines(refusal(priced(farm, importer)), "error")
    case = read_case(priced(farm, importer, version=2))
    assert error.startswith(fault) and warnings(case) == [error] and written(case)


def test_a_sign_that_currencies_share_is_any_of_them():
    clean(shop(Offers=[["Supplier", "Price"], ["Farm", "$3"]], Settings=[*VERSION_3, ["Currency", "CAD"]]))


@pytest.mark.parametrize("version", [1, 2])
def test_below_version_3_a_missing_exchange_rate_converts_nothing_and_its_warning_is_kept(version):
    details = [["Supplier", "Currency"], ["Importer", "EUR"], ["Farm", "GBP"]]
    assert "Give an Exchange rate" in lines(refusal(priced(3, 5, Supplier_details=details)), "error")[0]
    case = read_case(priced(3, 5, Supplier_details=details, version=version))
    for each in (case, read_case([("again.xlsx", case_workbook(case))])):
        (warning,) = warnings(each)
        assert set(each.network.offers["price"]) == {3, 5} and "Supplier details!B2: 'Importer' charges in" in warning


def test_a_quantity_is_held_against_its_products_own_unit():
    products = [["Product", "Unit"], ["Ham", "kg"], ["Eggs", "trays"]]
    clean(shop(Products=products, Demand=[["Product", "Demand"], ["Ham", "2 kg"], ["Eggs", "3 trays"]]))
    case = read_case(shop(Products=products, Demand=[["Product", "Demand"], ["Ham", "2 kg"], ["Eggs", "3 kg"]]))
    (warning,) = warnings(case)
    assert warning.startswith("Demand!B3") and "this product's Unit is 'trays'" in warning


def test_a_slip_among_the_sites_is_an_error_even_with_no_version():
    demand = [["Outlet", "Demand"], ["Quayside", 1], ["Hill", 1]]
    lanes = [["From", "To"], ["Depot", "Quayside"], ["Depot", "Hill"]]
    offers = [["Supplier", "Deliver to", "Price"], ["Farm", "Depot", 1], ["Farm", "Quaysde", 1]]
    (error,) = lines(refusal(shop(None, Demand=demand, Lanes=lanes, Offers=offers)), "error")
    assert error.startswith("Offers!B3") and "Did you mean 'Quayside'?" in error


def test_a_slip_in_one_row_of_a_recipe_is_pointed_out():
    recipes = [["Sold as", "Product", "Quantity"], ["Porridge", "Milk", 1], ["Poridge", "Oats", 1]]
    demand = [["Product", "Demand"], ["Porridge", 5]]
    case = read_case(shop(Products=[["Product"], ["Milk"], ["Oats"]], Recipes=recipes, Demand=demand))
    assert warnings(case) == ["Recipes!A3: Nothing sells 'Poridge'. Did you mean 'Porridge'?"]


def test_an_empty_end_of_a_lane_is_asked_for_a_site():
    (error,) = lines(
        refusal(shop(Lanes=[["From", "To", "Trip cost"], ["Depot", "All outlets", 1], ["Depot", None, 2]])), "error"
    )
    assert error.startswith("Lanes!B3: To is empty. Type a name, or All for every site.")


def test_the_user_may_say_that_a_column_is_deliver_to():
    source = shop(Offers=[["Supplier", "Drop", "Price"], ["Farm", "Quay", 1]])
    outcome = read_files(source, Choices(columns={("case.xlsx", "Offers", 2): "deliver_to"}))
    assert outcome.case.names["outlet"] == ("Quay",) and outcome.sheets[1].columns[1].meaning == "Deliver to"


@pytest.mark.slow
def test_site_columns_keep_their_old_headers_while_they_name_only_the_old_sites():
    van = dict(vehicle="Van", truck_cost=1, truck_capacity=9)
    headers = written(chain(vehicles=[van | dict(processing_point="P", distribution_centre="D")]))
    assert "Processing point" in headers["Offers"] and headers["Vehicles"][0] == "Processing point"
    headers = written(
        chain(
            offers=[dict(supplier="S", deliver_to=site, price=1) for site in "PO"],
            lanes=[{"from": "P", "to": "O"}],
            vehicles=[van | {"from": "P", "to": "O"}],
            scenarios=[dict(scenario="Dear", sheet="Lanes", column="Cost per unit", change="2", **{"from": "P"})],
        )
    )
    assert "Deliver to" in headers["Offers"] and headers["Vehicles"][:2] == ["From", "To"]
    assert "From" in headers["Scenarios"] and "To" not in headers["Scenarios"]


def test_a_point_that_only_offers_names_is_still_one_when_it_is_written():
    offers = [dict(supplier="S", processing_point=site, price=1) for site in ("P", "All outlets")]
    case = chain(offers=offers, processing=[dict(reject_rate=0.1)], truck_lanes=[], lanes=[{"from": "All", "to": "O"}])
    assert case.names["processing_point"] == ("P",) and "Deliver to" in written(case)["Offers"]


def test_the_empty_sheets_that_a_point_needs_are_written():
    case = chain(processing=[], delivery_lanes=[])
    assert {"Processing", "Delivery lanes"} <= written(case).keys() and build_case(case.tables).names == case.names


def milk(days, **changes):
    """The old network with no Format version, as CSV files."""
    tables = sheets(
        Products=[["Product", "Shelf life"], ["Milk", 5]],
        Truck_lanes=[["Processing point", "Distribution centre", "LTL rate"], ["PP 1", "DC 1", 0]],
        Delivery_lanes=[["Distribution centre", "Outlet", "Delivery cost"], ["DC 1", "Shop", 0]],
        Centres=[["Holding cost"], [0.01]],
        Outlets=[["Holding cost"], [0.01]],
        Demand=[["Outlet", "Period", "Demand"], *(["Shop", f"2027-03-0{day}", units] for day, units in days.items())],
        Settings=[*EXACT, ["Period length", "day"]],
    )
    return engine.solve(clean(csv_files(tables | {name.replace("_", " "): rows for name, rows in changes.items()})))


def test_a_price_that_has_ended_is_not_used():
    offers = [
        ["Vendor", "Unit Price", "Start Date", "End Date"],
        ["Hill", 0.9],
        ["Old", 0.5, "2026-01-01", "2026-12-31"],
    ]
    assert milk(dict.fromkeys(range(1, 8), 10), Offers=offers).plan.cost == pytest.approx(63)


def test_a_large_drop_is_delivered_free():
    terms = [["Supplier", "Delivery fee", "Free delivery over"], ["Farm", 25, 100]]
    assert milk({1: 150}, Offers=[["Supplier", "Price"], ["Farm", 1]], Order_terms=terms).plan.cost == pytest.approx(
        150
    )


def test_an_order_in_working_days_is_never_due_at_the_weekend():
    offers = [["Supplier", "Period", "Price", "Lead time (working days)"], ["Farm", "Mon-Fri", 1, 2]]
    stock = [["Site", "Product", "Quantity"], ["Shop", "Milk", 40]]
    result = milk(dict.fromkeys(range(4, 10), 10), Offers=offers, Stock=stock)
    offers, labels = result.case.network.offers, result.case.names["period"]
    arrivals = [labels.index(period) for period in result.plan.orders["period"]]
    assert [labels[due] for due in offers["due"][np.isin(offers["period"], arrivals)]] == ["2027-03-04", "2027-03-05"]


OWN_USES = [
    dict(Offers=[[*row, cell] for row, cell in zip(sheets()["Offers"], cells, strict=True)])
    for cells in (
        ["Deliver to", "Back door", "Back door", "Gate 2"],
        ["Warehouse", "DC 1", "DC 1", "DC 1"],
        ["Shop", "RO 1", "RO 1", "RO 2"],
        ["Price per", "kg", "kg", "box"],
        ["Valid to", "further notice", "spring", "ask"],
        ["Working days", "Mon-Fri", "Mon-Sat", "Mon-Fri"],
    )
] + [
    dict(Lanes=[["From", "To", "Miles"], ["PP 1", "DC 1", 40], ["DC 1", "RO 1", 5]]),
    dict(Routes=[["From", "To", "Miles"], ["PP 1", "RO 1", 40]]),
    dict(Closed=[["Ticket", "Closed by"], [17, "Ann"]]),
    dict(Recipes=[["Recipe", "Ingredient", "Quantity"], ["Curry", "Onion", 2], ["Curry", "Salt", "a pinch"]]),
    dict(Bookings=[["Table", "Guests"], [4, 2]]),
    dict(Products=[["Product", "Weight", "Units"], ["Rohu", 1, 12], ["Katle", 2, 6]]),
    dict(Products=[["Code", "Weight"], ["Rohu", 1], ["Katle", 2]]),
    dict(Codes=[["Product", "Code"], ["Rohu", "Katle"]]),
]


@pytest.mark.parametrize("changes", OWN_USES, ids=lambda changes: str(next(iter(changes.values()))[0][-1]))
def test_an_old_workbook_may_use_a_new_name_for_something_of_its_own(changes):
    for version in (1, 2):
        case = read(**changes, Settings=[["Format version", version]])
        assert meaning(case) == meaning(read()) and warnings(case)


def test_from_to_and_deliver_to_keep_their_meaning_in_an_old_workbook():
    offers = [["Supplier", "Deliver to", "Price"], ["Asha", "PP 1", 1]]
    trucks = [["From", "To", "LTL rate"], ["PP 1", "DC 1", 9]]
    deliveries = [["From", "Deliver to", "Delivery cost"], *sheets()["Delivery lanes"][1:]]
    case = read(Offers=offers, Truck_lanes=trucks, Delivery_lanes=deliveries)
    assert meaning(case) == meaning(read(Offers=[["Supplier", "Price"], ["Asha", 1]]))


def test_a_few_bad_rows_of_a_new_sheet_are_left_out_in_version_1_and_errors_in_version_2():
    bookings = [["Outlet", "Product", "Period", "Quantity"], *(["RO 1", "Rohu", 1, units] for units in (5, 6, "lots"))]
    case = read(Bookings=bookings)
    assert column(case, "Bookings", "quantity") == [5, 6] and case.left_out[0].place.cell == "D4"
    (error,) = errors(Bookings=bookings, Settings=[["Format version", 2]])
    assert error.startswith("Bookings!D4")


def test_orders_that_name_no_point_are_left_out_of_a_version_1_workbook_as_they_were():
    orders = [["Supplier", "Product", "Arrives", "Quantity"], ["Asha", "Rohu", 1, 600]]
    assert meaning(read(Open_orders=orders)) == meaning(read())
    assert column(read(Open_orders=orders, Settings=VERSION_3), "Open orders", "quantity") == [600]
