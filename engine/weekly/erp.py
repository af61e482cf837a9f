"""Purchase orders as the CSV files that the importers of Odoo and ERPNext take.

Both start a new order at every row whose order-level cells are filled, and both look up suppliers, items, units,
warehouses and currencies among their own records. Neither has a column for a fee, so the fees are one more line.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.currencies import currency_code
from engine.case.spelling import folded
from engine.problems import FreshplanError, Place, Problem
from engine.weekly.order_files import as_csv
from engine.weekly.purchase_orders import FEES, PurchaseOrders
from engine.wording import some

FEE_ITEM = "Delivery fee"
_UNITS = {
    "units unit each ea piece pieces pc pcs": ("Units", "Nos"),
    "kg kgs kilo kilos kilogram kilograms": ("kg", "Kg"),
    "g gram grams": ("g", "Gram"),
    "l litre litres liter liters": ("L", "Litre"),
    "t tonne tonnes": ("t", "Tonne"),
    "lb lbs": ("lb", "Pound"),
}
"""The names that a new Odoo and a new ERPNext have for our usual units."""
_CODES = {
    "supplier": (schema.SUPPLIER_DETAILS, "supplier"),
    "processing_point": (schema.SITE_DETAILS, "site"),
    "product": (schema.PRODUCTS, "product"),
}


@dataclass(frozen=True)
class Importer:
    """The header for each field of an order and of a line, and whether an order may have one item twice."""

    name: str
    order: dict[str, str]
    line: dict[str, str]
    units: dict[str, str]
    time: str = ""
    repeats_items: bool = True


def _units(system: int) -> dict[str, str]:
    return {word: names[system] for words, names in _UNITS.items() for word in words.split()}


IMPORTERS = {
    "odoo": Importer(
        "Odoo",
        {
            "number": "name",
            "supplier": "partner_id",
            "order_date": "date_order",
            "currency": "currency_id",
            "processing_point": "picking_type_id",
        },
        {
            "product": "order_line/product_id",
            "quantity": "order_line/product_qty",
            "unit": "order_line/product_uom",
            "price": "order_line/price_unit",
            "date": "order_line/date_planned",
        },
        _units(0),
        time=" 12:00:00",  # Midnight would be the day before in some time zones.
    ),
    "erpnext": Importer(
        "ERPNext",
        {
            "number": "name",
            "supplier": "supplier",
            "company": "company",
            "order_date": "transaction_date",
            "first_date": "schedule_date",
            "currency": "currency",
            "exchange_rate": "conversion_rate",
        },
        {
            "product": "items.item_code",
            "quantity": "items.qty",
            "unit": "items.uom",
            "price": "items.rate",
            "date": "items.schedule_date",
            "processing_point": "items.warehouse",
        },
        _units(1),
        repeats_items=False,
    ),
}


def erp_csv(orders: PurchaseOrders, importer: Importer) -> bytes:
    """Raises FreshplanError if the periods have no dates."""
    case, lines = orders.case, orders.as_sent.astype(dict.fromkeys([*_CODES, "period", "order_period"], object))
    if not case.calendar.starts:
        raise FreshplanError(
            f"{importer.name} needs dates, and the periods have none. Name them by date, such as 2027-01-11."
        )
    dates = dict(zip(case.calendar.labels, (f"{day}{importer.time}" for day in case.calendar.starts), strict=True))
    rows = lines.assign(
        **{field: lines[field].replace(case.details(sheet, "code")) for field, (sheet, _) in _CODES.items()},
        order_date=lines["order_period"].map(dates),
        date=lines["period"].map(dates),
        unit=[importer.units.get(folded(unit), unit) for unit in lines["unit"]],
        currency=lines["supplier_currency"].map(currency_code),
        company=case.settings.company,
        price=lines["price"].round(6),
        fees=lines[FEES].sum(axis=1),
    )
    if not importer.repeats_items:
        is_split = rows.duplicated(["number", "product"]).groupby(rows["number"]).transform("any").astype(bool)
        part = rows.groupby("number")["period"].transform(lambda periods: pd.factorize(periods)[0] + 1)
        rows["number"] = rows["number"].mask(is_split, rows["number"].astype(str) + "-" + part.astype(str))
    rows = rows.assign(
        order=pd.factorize(rows["number"])[0], first_date=rows.groupby("number")["date"].transform("min")
    )
    fees = rows.assign(price=rows.groupby("order")["fees"].transform("sum").round(2)).drop_duplicates("order")
    fees = fees[fees["price"] > 0].assign(product=FEE_ITEM, quantity=1.0, unit=importer.units["each"])
    rows = pd.concat([rows, fees]).sort_values("order", kind="stable")
    is_first = ~rows["order"].duplicated().to_numpy()
    heads = {header: np.where(is_first, rows[field].astype(object), "") for field, header in importer.order.items()}
    heads = {header: cells for header, cells in heads.items() if rows.empty or cells[0] != ""}
    return as_csv(heads | {header: rows[field] for field, header in importer.line.items()}).encode()


def erp_notes(orders: PurchaseOrders, importer: Importer) -> Iterator[Problem]:
    """What the importer may not find among its records."""
    case, lines, name = orders.case, orders.lines, importer.name
    for field, (sheet, what) in _CODES.items():
        if lacking := [own for own in lines[field].unique() if own not in case.details(sheet, "code")]:
            message = f"No Code is given for the {what} {some(lacking)}, so {name} must know it by that name."
            yield Problem("info", message, Place(sheet=sheet.name))
    if units := [unit for unit in lines["unit"].unique() if folded(unit) not in importer.units]:
        yield Problem("info", f"{name} must have a unit named {some(units)}.", Place(sheet=schema.PRODUCTS.name))
    for currency in lines["supplier_currency"].unique():
        code = currency_code(currency)
        if not (len(code) == 3 and code.isascii()) or (currency.upper() != code and code in ("USD", "INR")):
            taken = f"'{currency}' is written as {code}" if currency else f"None is given, so {name} takes its own"
            yield Problem("warning", f"A currency needs its three-letter code, such as GBP. {taken}.")
    if lines[FEES].to_numpy().any():
        yield Problem("info", f"Fees are a line for the item '{FEE_ITEM}'. Create that once in {name}, as a service.")
