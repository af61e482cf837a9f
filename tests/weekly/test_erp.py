"""The files for Odoo and ERPNext, read by their importers' rule: a row with an order-level cell starts an order."""

import csv
import io

import pytest

from engine import FreshplanError, purchase_orders, solve
from engine.weekly.erp import IMPORTERS, erp_csv, erp_notes
from engine.weekly.order_files import csv_notes
from tests.cases import periods
from tests.weekly.plans import day, days, shops

LINE = {"odoo": "order_line/", "erpnext": "items."}


def imported(orders, system):
    found = []
    for row in csv.DictReader(io.StringIO(erp_csv(orders, IMPORTERS[system]).decode("ascii"))):
        head = {header: cell for header, cell in row.items() if not header.startswith(LINE[system])}
        if any(head.values()):
            found.append((head, []))
        found[-1][1].append([cell for header, cell in row.items() if header not in head])
    return found


def dairy(settings=None, **sheets):
    usual = dict(
        periods=days(1),
        products=[dict(product="Milk", unit="litres", code="M1"), dict(product="Cream", shelf_life=1)],
        offers=[dict(supplier="Farm", product="Milk", price=1), dict(supplier="Farm", product="Cream", price=2)],
        demand=[dict(outlet="O", product="Milk", demand=40), dict(outlet="O", product="Cream", demand=12)],
        order_terms=[dict(supplier="Farm", delivery_fee=15)],
        site_details=[dict(site="O", code="WH")],
    )
    case = shops({"currency": "£", "company": "Us"} | (settings or {}), **usual | sheets)
    return purchase_orders(case, solve(case).plan)


def test_odoo_gets_one_order_with_codes_and_its_fee():
    noon = f"{day(0)} 12:00:00"
    [(head, lines)] = imported(dairy(), "odoo")
    assert list(head.values())[1:] == ["Farm", noon, "GBP", "WH"]
    assert lines == [
        ["M1", "40", "L", "1", noon],
        ["Cream", "12", "Units", "2", noon],
        ["Delivery fee", "1", "Units", "15", noon],
    ]


def test_erpnext_gets_the_suppliers_currency():
    details = [dict(supplier="Farm", currency="€", exchange_rate=0.8, code="S1")]
    [(head, lines)] = imported(dairy(supplier_details=details), "erpnext")
    assert list(head.values())[1:] == ["S1", "Us", day(0), day(0), "EUR", "0.8"]
    assert lines[0] == ["M1", "40", "Litre", "1", day(0), "WH"]
    assert sum(float(line[1]) * float(line[3]) for line in lines) == 79


def test_erpnext_never_has_an_item_twice_in_an_order():
    orders = dairy({"order_days": "Mon"}, periods=days(2))
    assert len(imported(orders, "odoo")) == 1
    found = imported(orders, "erpnext")
    assert [head["name"][-2:] for head, _ in found] == ["-1", "-2"]
    assert all(len({line[0] for line in lines}) == len(lines) for _, lines in found)
    total = sum(float(line[1]) * float(line[3]) for _, lines in found for line in lines)
    assert total == orders.orders["total"].sum()


def test_what_an_importer_may_not_know_is_said():
    notes = " ".join(map(str, erp_notes(dairy({"currency": "kr"}), IMPORTERS["odoo"])))
    assert all(text in notes for text in ("supplier Farm", "product Cream", "three-letter code", "'Delivery fee'"))
    undated = dairy(periods=periods(1))
    assert csv_notes(undated.case) and not csv_notes(dairy().case)
    with pytest.raises(FreshplanError, match="needs dates"):
        erp_csv(undated, IMPORTERS["odoo"])
    assert imported(dairy(stock=[dict(site="O", product="All", quantity=50)]), "erpnext") == []
