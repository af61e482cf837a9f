"""Made-up exports in the layouts of common tills and ERPs."""

import json
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

import engine
from engine import CaseError, FreshplanError
from engine.cli import run
from engine.history.sales import added_sales, read_sales
from engine.history.scores import Scores, added_scores
from engine.reading.history import tables
from engine.reading.history.exports import DELIVERIES, SALES, kind_of_export
from engine.reading.history.tables import Reading
from engine.store.encoding import Packed
from tests.history.exports import MONDAY, csv, sales, workbook

MILK_AND_BREAD = {"Milk": 20, "Bread": 8}
AT_QUAY = {"Milk at Quay": 20, "Bread at Quay": 8}


def daily(header, *rows, days=14, first=date(2027, 2, 8), name="export.csv"):
    """The rows again for each day. {d} is its date, {g} that in German, and {n} its number."""
    dates = [first + timedelta(days=at) for at in range(days)]
    lines = (row.format(d=day, g=f"{day:%d.%m.%Y}", n=day.toordinal()) for day in dates for row in rows)
    return csv(header, *lines, name=name)


def a_day(source, **columns):
    """What each series sold on an average day, and the warnings."""
    read = read_sales(source, Reading(columns))
    names = [product + (f" at {outlet}" if outlet else "") for outlet, product in read.series.to_numpy()]
    said = " ".join(problem.message for problem in read.warnings if problem.severity == "warning")
    return dict(zip(names, read.sold.mean(axis=1).round(3).tolist(), strict=True)), said


EXPORTS = {
    "buyers beside a location": (
        ("Date,Item,Qty,Customer Name,Location", "{d},Milk,20,Ann,Quay", "{d},Bread,8,,Quay"), AT_QUAY, ""),
    "an empty customer": (
        ("Date,Time,Category,Item,Qty,Price Point Name,SKU,Net Sales,Event Type,Location,Customer ID,Unit,Count",
         "{d},09:12:00,Food,Milk,20.0,Regular,,$40.00,Payment,Quay,,ea,1",
         "{d},09:12:00,Food,Bread,8.0,Regular,,$9.00,Payment,Quay,,ea,1"), AT_QUAY, ""),
    "a wholesaler's customers": (
        ("Date,Customer,Item,Qty", "{d},Quay,Milk,20", "{d},Quay,Bread,8"), AT_QUAY, "'Customer' is read as Outlet"),
    "a type beside a title": (
        ("day,product_type,product_title,product_vendor,net_quantity,total_sales",
         "{d},Food,Milk,Me,20,60", "{d},Food,Bread,Me,8,24", "{d},,,,0,5"), MILK_AND_BREAD, ""),
    "sales in money": (
        ("Date,Item,Sales,Net items sold", "{d},Milk,49.80,20", "{d},Bread,19.92,8"), MILK_AND_BREAD, ""),
    "only money": (("Date,Item,Sales", "{d},Milk,49.80"), {"Milk": 49.8}, "looks like money"),
    "a list of groups": (
        ("id,Datum,Warengruppe,Absatz", "{n}1,{d},1,120", "{n}2,{d},2,45"), {"1": 120, "2": 45}, "read as Product"),
    "unknown headers": (("Pvm,Tuote,Määrä", "{d},Milk,20", "{d},Bread,8"), MILK_AND_BREAD, "read as Quantity"),
    "an outlet among other words": (
        ("sales_outlet_id,transaction_date,product_id,quantity_sold", "3,{d},71,8", "5,{d},71,15"),
        {"71 at 3": 8, "71 at 5": 15}, "read as Outlet"),
    "an unknown column that splits rows": (
        ("Date,Myymälä,Item,Qty", "{d},Quay,Milk,8", "{d},Hill,Milk,15"), {"Milk": 23}, "differ only in 'Myymälä'"),
    "sizes": (
        ("Date,Item,Qty,Price Point Name,SKU", "{d},Milk,10,1 l,M1", "{d},Milk,4,2 l,M2", "{d},Bread,8,Large,B"),
        {"Milk 1 l": 10, "Milk 2 l": 4, "Bread": 8}, ""),
    "two codes of one name": (("Date,Item,Qty,SKU", "{d},Milk,10,M1", "{d},Milk,4,M2"), {"Milk": 14}, "only in 'SKU'"),
    "rounded barcodes beside names": (
        ("Date,SKU,Description,Qty", "{d},5.01235E+12,Milk,20", "{d},5.01235E+12,Bread,8"), MILK_AND_BREAD, ""),
    "rounded barcodes alone": (("Date,SKU,Qty", "{d},5.01235E+12,20"), {"5.01235E+12": 20}, "rounded its codes"),
    "voids": (
        ("Location,Order Id,Sent Date,Order Date,Server,Item Id,Menu Item,Menu Group,Net Price,Qty,Void?",
         "Quay,{n},{d} 9:05,{d} 9:00,Ann,7,Milk,Cold,3.00,3,true",
         "Quay,{n},{d} 9:05,{d} 9:00,Ann,7,Milk,Cold,3.00,20,false",
         "Quay,{n},{d} 9:05,{d} 9:00,Ann,8,Bread,Hot,3.00,8,false"), AT_QUAY, "'Void?' is 'true' in 14 rows"),
    "a count of voids": (("Date,Item,Qty,Voids", "{d},Milk,20,1", "{d},Bread,8,0"), MILK_AND_BREAD, ""),
    "refunds": (
        ("Date,Type,Transaction ID,Quantity,Description,Category,SKU,Price (Gross)",
         "{d} 09:12,Sale,T{n},24,Milk,Food,,2.40", "{d} 09:15,Refund,R{n},4,Milk,Food,,0.40",
         "{d} 09:12,Sale,T{n},9,Bread,Food,B,2.40", "{d} 09:15,Refund,R{n},-1,Bread,Food,B,0.40"),
        MILK_AND_BREAD, "taken off the sales"),
    "a negative line that voids another": (
        ("Datum;Bon;Art;Artikelnummer;Bezeichnung;Menge;Umsatz", "{g};{n};Verkauf;1;Milk;23;2,30",
         "{g};{n};Storno;1;Milk;3-;-0,30", "{g};{n};Verkauf;2;Bread;8;9,60"), MILK_AND_BREAD, "'Storno'"),
    "French": (
        ("Date de vente;Magasin;Famille;Libellé;Qté;CA TTC;Statut", "{g} à 9h05;Quay;Frais;Milk;20;2,30;Payé",
         "{g} à 9h05;Quay;Frais;Milk;5;2,30;Annulé", "{g} à 9h05;Quay;Frais;Bread;8;9,60;Payé"), AT_QUAY, "'Annulé'"),
    "receipts above their lines": (
        ("Date,Receipt Number,Line Type,Customer Name,Quantity,Total,Details,Sku,Status",
         "{d} 9:00,{n},Sale,,28,30,20 X Milk + 8 X Bread,,CLOSED", "{d} 9:00,{n},Sale Line,,20,20,Whole,Milk,",
         "{d} 9:00,{n},Sale Line,,8,10,White,Bread,", "{d} 9:00,{n},Payment,,,,Cash,,"), MILK_AND_BREAD, "'Line Type'"),
    "three decimals": (("Date\tProduct\tQty", "{g}\tMilk\t20,252"), {"Milk": 20.252}, ""),
    "three decimals beside money": (
        ("Billing Date\tMaterial\tBilled Quantity\tSales unit\tNet value", "{d}\tMilk\t20,000\tPC\t1.234,50"),
        {"Milk": 20}, ""),
    "thousands beside money": (("Date\tItem\tQty\tTotal", "{d}\tMilk\t20,000\t12.50"), {"Milk": 20_000}, ""),
    "nothing shows the mark": (("Date\tItem\tQty", "{d}\tMilk\t20,252"), {"Milk": 20_252}, "20.252 or 20252"),
    "a row for each unit": (
        ("Date,Time,Transaction,Item", "{d},09:00,{n},Bap", "{d},09:01,{n},Bap", "{d},09:01,{n},Tea"),
        {"Bap": 2, "Tea": 1}, "one unit"),
    "a PLU and a description": (
        ("Trading Date,Branch,PLU,Description,Qty Sold", "{d},Quay,1,Milk,20", "{d},Quay,2,Bread,8"), AT_QUAY, ""),
    "a plain name": (
        ("Date,Time,Receipt number,Staff,Name,Variant,Unit,Quantity,Price (GBP),SKU",
         "{d},9:00,{n},Ann,Milk,,,20,1.20,",
         "{d},9:00,{n},Ann,Bread,,,8,2.00,B1"), MILK_AND_BREAD, "'Name' is read as Product"),
    "lines that repeat the order": (
        ("Name,Financial Status,Total,Created at,Lineitem quantity,Lineitem name,Cancelled at,Vendor,Location",
         "#{n}1,paid,10,{d} 10:00:00 -0500,20,Milk,,Me,Quay", "#{n}1,,,{d} 10:00:00 -0500,8,Bread,,Me,",
         "#{n}2,paid,10,{d} 11:00:00 -0500,5,Milk,{d} 12:00:00 -0500,Me,Quay",
         "#{n}2,,,{d} 11:00:00 -0500,5,Bread,,Me,"),
        AT_QUAY, "'Cancelled at'"),
    "lines that leave it empty": (
        ("Order Reference,Order Date,Status,Order Lines/Product,Order Lines/Quantity",
         "S{n},{d} 10:00:00,Sales Order,Milk,20.0", ",,,Bread,8.0",
         "Q{n},{d} 10:00:00,Cancelled,Milk,5.0", ",,,Bread,5.0"),
        MILK_AND_BREAD, "in 28 rows"),
    "a stray full stop": (("Date,Item,Qty", "{d},Milk.,5", "{d},Milk,15"), {"Milk": 20}, ""),
    "no outlet at all": (("Date,Shop,Item,Qty", "{d},,Milk,20"), {"Milk": 20}, "'Shop' is empty"),
    "a buyer on some lines": (
        ("Invoice,Description,Quantity,Date,Customer ID", "{n},Milk,20,{d},17", "{n},Bread,8,{d},"),
        MILK_AND_BREAD, ""),
    "draft beer": (("Date,Item,Qty,Category", "{d},Lager,2,Draft"), {"Lager": 2}, ""),
    "returns beside sales": (("Date,Item,Qty,Quantity returned", "{d},Milk,20,2"), {"Milk": 20}, "not taken off"),
    "online orders": (
        ("Date,Item,Qty,POS location name", "{d},Milk,20,Quay", "{d},Milk,3,"),
        {"Milk at Quay": 20, "Milk at No outlet": 3}, "kept apart"),
    "today's stock": (("Date,Item,Qty,In stock", "{d},Milk,20,45", "{d},Bread,8,0"), MILK_AND_BREAD, "never changes"),
}  # fmt: skip


@pytest.mark.parametrize(("lines", "sold", "warning"), EXPORTS.values(), ids=EXPORTS)
def test_an_export_is_read_as_its_till_means_it(lines, sold, warning):
    read, said = a_day(daily(*lines))
    assert read == sold
    assert warning in said if warning else not said


def test_a_product_that_starts_late_in_a_grid_is_kept():
    lines = [f"{MONDAY + timedelta(days=at // 60)} 8:{at % 60:02},2,{'1' * (at == 599)}" for at in range(600)]
    assert a_day(csv("Date,Bun,Tart", *lines))[0] == {"Bun": 120, "Tart": 0.1}


def test_a_list_of_unknown_figures_is_a_question_that_a_choice_answers():
    source = daily("Datum,Ryhmä,Kpl", "{d},1,120", "{d},2,45")
    with pytest.raises(CaseError, match="Choose among 'Ryhmä' and 'Kpl'"):
        read_sales(source)
    assert a_day(source, product="ryhmä", Quantity="Kpl") == ({"1": 120, "2": 45}, "")
    assert a_day(source, Product="Ryhmä", Quantity=None)[0] == {"1": 1, "2": 1}


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"Product": "Itme"}, "Did you mean 'Item'"),
        ({"Colour": "Item"}, "are Date"),
        ({"Product": "Item", "Outlet": "Item"}, "twice"),
    ],
)
def test_a_choice_that_cannot_be_met_is_refused(columns, words):
    with pytest.raises(FreshplanError, match=words):
        engine.forecast(daily("Date,Item,Qty", "{d},Milk,1"), 1, columns=columns)


def test_the_command_takes_the_choice(tmp_path, capsys):
    (tmp_path / "till.csv").write_bytes(daily("Date,Shop,SKU,Description,Qty", "{d},Quay,M1,Milk,20")[0][1])
    choices = ["--column", "Product=Description", "--column", "Outlet="]
    assert run(["forecast", str(tmp_path / "till.csv"), "--periods", "1", "--json", *choices]) == 0
    (row,) = json.loads(capsys.readouterr().out)["demand"]
    assert (row["outlet"], row["product"]) == (None, "Milk")


def test_days_in_two_files_count_once_but_two_tills_add_up():
    def rolls(units, day, name):
        return daily("Date,Item,Qty", f"{{d}},Roll,{units}", first=date(2027, 2, day), name=name)

    assert a_day(rolls(50, 8, "b.csv") + rolls(50, 1, "a.csv"))[0] == {"Roll": 50}
    assert a_day(rolls(80, 8, "b.csv") + rolls(50, 1, "a.csv"))[0] == {"Roll": 70}
    sold, said = a_day(rolls(50, 1, "a.csv") + rolls(5, 1, "b.csv"))
    assert sold == {"Roll": 55} and "added up" in said


def test_a_new_export_adds_to_the_saved_sales():
    saved = read_sales(sales("2025-01-06,Hill,Milk,7", Milk=[1, 2, 3]))
    both = added_sales(saved, read_sales(sales(first=MONDAY + timedelta(days=2), outlet="o", MILK=[4, 5], Eggs=[0, 6])))
    assert both.series.to_numpy().tolist() == [["O", "Milk"], ["Hill", "Milk"], ["O", "Eggs"]]
    np.testing.assert_array_equal(both.sold, [[1, 2, 4, 5], [7, 0, 0, np.nan], [0, 0, 0, 6]])
    later = added_sales(read_sales(sales(first=MONDAY + timedelta(days=5), Milk=[9, 9])), saved)
    np.testing.assert_array_equal(later.sold[0], [1, 2, 3, np.nan, np.nan, 9, 9])
    assert "covers the 2 days" in later.warnings[0].message
    with pytest.raises(FreshplanError, match="by day and this export by week"):
        added_sales(saved, read_sales(sales(days_apart=7, Milk=[1, 2, 3])))


@pytest.mark.parametrize(
    ("lines", "scores"),
    [
        (
            ("Vendor Type,Vendor Title,Due,Received", "Farm,Hill,{d},{d}", "Farm,Vale,{d},{d}"),
            [["Hill", 14, 0], ["Vale", 14, 0]],
        ),
        (("Supplier,Due,Received,Status", "Hill,{d},,Cancelled", "Hill,{d},{d},Done"), [["Hill", 14, 0]]),
        (("Vendor,Delivery Date,GR Date", "Hill,{g},15.02.2027"), [["Hill", 14, 7]]),
        (("Lieferant;Liefertermin;Lieferdatum;Menge", "Hill;{g};15.02.2027;5"), [["Hill", 14, 7]]),
        (("Contact,Required By,Date", "Hill,{d},2027-02-15"), [["Hill", 14, 7]]),
        (("Supplier,Due,Received", "Hill,{d},2026-11-01"), [["Hill", 14, 0]]),
    ],
)
def test_deliveries_are_read_as_an_erp_means_them(lines, scores):
    assert engine.score(daily(*lines)).table[["supplier", "deliveries", "late"]].to_numpy().tolist() == scores


def test_a_dash_is_no_rejects():
    source = daily("Supplier,Due,Received,Quantity,Rejected", "Hill,{d},{d},100,-", "Hill,{d},{d},100,10")
    assert engine.score(source).table["acceptance"].tolist() == [0.95]


def test_deliveries_in_two_exports_count_once():
    old, new = (
        daily("Supplier,Due,Received", "Hill,{d},{d}", first=date(2027, 2, day), name=f"{day}.csv") for day in (1, 8)
    )
    saved = Packed.of(engine.score(old)).read(Scores)
    for scores in (engine.score(old + new), added_scores(saved, engine.score(new))):
        assert scores.table["deliveries"].tolist() == [21]


def test_an_export_is_told_from_a_part_of_a_case():
    assert kind_of_export(daily("Date,Item,Qty", "{d},Milk,1", name="items-2027.csv")) is SALES
    assert kind_of_export(daily("Supplier,Due,Received", "Hill,{d},{d}", name="Deliveries.csv")) is DELIVERIES
    assert kind_of_export(daily("Date,Item,Qty", "{d},Milk,1", name="Demand.csv")) is None
    assert kind_of_export(csv("Supplier,Product,Price", "Hill,Milk,1")) is None


def test_too_many_pairs_of_supplier_and_product_are_refused(monkeypatch):
    monkeypatch.setattr("engine.reading.history.tables.MAX_NAMES", 4)
    with pytest.raises(CaseError, match="5 pairs of supplier and product"):
        engine.score(daily("Supplier,Product,Due,Received", *(f"Hill,{name},{{d}},{{d}}" for name in "ABCDE")))


@pytest.mark.parametrize("kind", ["files", "sheets"])
def test_the_limit_on_rows_is_for_all_the_parts_of_an_export(monkeypatch, kind):
    parts = {name: [["Date", "Product", "Qty"], *([f"2026-03-0{at}", name, "1"] for at in (2, 3, 4))] for name in "AB"}
    files = [csv(*map(",".join, rows), name=f"{name}.csv")[0] for name, rows in parts.items()]
    export = files if kind == "files" else workbook(**parts)
    monkeypatch.setattr(tables, "_LONG_BYTES", 0)
    monkeypatch.setattr(tables, "LIMITS", replace(tables.LIMITS, rows=8))
    assert len(engine.forecast(export, 1).series) == 2
    monkeypatch.setattr(tables, "LIMITS", replace(tables.LIMITS, rows=5))
    with pytest.raises(CaseError, match="more than 5 rows"):
        engine.forecast(export, 1)


def test_too_long_a_forecast_of_many_series_is_refused(monkeypatch):
    monkeypatch.setattr("engine.history.forecast._MOST_ROWS", 10)
    with pytest.raises(FreshplanError, match="up to 5 days"):
        engine.forecast(sales(Milk=[1, 2], Eggs=[1, 2]), 6)


def with_sheet(name, *lines):
    return engine.read_case(
        csv("Product,Shelf life", "Milk,10", name="Products.csv")
        + csv("Supplier,Product,Price", "Farm,Milk,1.1", name="Offers.csv")
        + daily("Period,Outlet,Product,Demand", "{d},Shop,Milk,10", name="Demand.csv")
        + csv(*lines, name=f"{name}.csv")
    )


@pytest.mark.parametrize(
    "lines",
    [
        (
            "Date,Required By,Supplier,Item Code,Qty,Received Qty,Pending Qty",
            "2027-02-08,2027-02-11,Farm,Milk,50,30,20",
            "2027-01-01,2027-01-02,Farm,Milk,9,9,0",
        ),
        (
            "Due,Supplier,Item,Qty,Received,Status",
            "2027-02-11,Farm,Milk,50,30,Open",
            "2027-02-12,Farm,Milk,9,0,Cancelled",
        ),
    ],
)
def test_an_open_order_brings_what_is_still_to_come_on_its_due_date(lines):
    orders = with_sheet("Open orders", *lines).tables["Open orders"]
    assert orders[["period", "quantity"]].to_numpy().tolist() == [["2027-02-11", 20]]


@pytest.mark.parametrize(
    "lines",
    [("Item\tSite\tUse by\tQty", "Milk\tShop\t12.02.2027\t120,000"), ("Item,Site,On hand,Counted", "Milk,Shop,99,120")],
)
def test_a_count_is_read_as_stock(lines):
    assert with_sheet("Stock", *lines).tables["Stock"]["quantity"].tolist() == [120]
