"""Each column of the schema in words, for the template, the editor and the reference page."""

import math
import re
from dataclasses import dataclass

from engine.case import schema
from engine.case.schema import Column, Key, Overlap, Sheet
from engine.case.typed import other_headers

_FIRST = (
    *(schema.STOCK, schema.OPEN_ORDERS, schema.CLOSED, schema.ORDER_TERMS, schema.STANDING_ORDERS, schema.BOOKINGS),
    *(schema.EVENTS, schema.OUTLETS, schema.RECIPES, schema.PRICE_BREAKS, schema.SUPPLIER_DETAILS, schema.LANES),
)
_NOT_OFFERED = (*_FIRST, schema.TRUCK_LANES, schema.DELIVERY_LANES)
FURTHER_SHEETS = (*_FIRST, *(sheet for sheet in schema.SHEETS.values() if sheet.optional and sheet not in _NOT_OFFERED))
"""The optional sheets that a new case is offered, those of a small shop first. Lanes stands for the two older ones."""
_IF_EMPTY = {
    "Volume": "allowed unless Space or a Truck volume applies",
    "Truck cost": "the lane has no trucks but those in Vehicles",
    "Truck capacity": "allowed only with no Truck cost",
    "LTL rate": "nothing goes by LTL",
    "Use by": "Life left applies",
    "Site type": "a site of either type",
    "Price": "Discount applies",
    "Discount": "Price applies",
    "From quantity": "every step",
    "Applies to": "all units",
    "Valid from": "no start",
    "Valid to": "no end",
    "Free from": "the fee is always paid",
    "Multiple": "any amount",
    "Order multiple": "any amount",
    "Exchange rate": "1, allowed only in your own currency",
}
"""Where neither the column's default nor its help says it well."""
_ANY_SITE = "All outlets, All centres or All"
_KEY_HELP = {
    schema.SITE: f"A distribution centre or an outlet, or {_ANY_SITE}.",
    schema.VEHICLE: "Your name for this kind of truck.",
    schema.DELIVER_TO: "A site, All outlets or All centres. All means every site where the supplier has an offer.",
    schema.FROM: f"The site that goods leave, or {_ANY_SITE}.",
    schema.TO: f"The centre or outlet that goods reach, or {_ANY_SITE}.",
    schema.NAME: f"A supplier or a site, or All suppliers, {_ANY_SITE}.",
    schema.EVENT: "Your name for it. Events of one name are taken to have the same effect.",
    schema.SOLD_AS: "What the till calls it. It must not be in Products.",
    schema.PERIOD: "A period, a weekday, a list or a range such as Mon-Fri, or All for every period.",
}


@dataclass(frozen=True)
class Entry:
    """One header explained. `column` is None for a key."""

    header: str
    help: str
    unit: str
    if_empty: str
    example: str
    is_required: bool
    column: Column | None = None


def noun_of(key: Key) -> str:
    """What the names under a key are."""
    nouns = dict.fromkeys((schema.DELIVER_TO, schema.FROM, schema.TO), "site")
    return (nouns | {schema.NAME: "supplier and site", schema.SOLD_AS: "recipe"}).get(key, key.name.lower())


def purpose(sheet: Sheet) -> str:
    """What a sheet is for, and how its rows combine if not by overriding."""
    return sheet.help if sheet.overlap is Overlap.OVERRIDE else f"{sheet.help} {sheet.overlap.value}"


def open_headers(sheet: Sheet) -> dict[str, str]:
    """The header of each field, with those under which any site may stand."""
    return sheet.headers | {key.field: other.name for key, other in other_headers(sheet).items()}


def entries(sheet: Sheet) -> list[Entry]:
    """The sheet's open headers, in the order shown to the user."""
    keys = {key.field: other_headers(sheet).get(key, key) for key in sheet.keys}
    required = [key.field for key in sheet.required_keys]
    return [
        _key_entry(sheet, keys[field], field in required)
        if field in keys
        else _value_entry(sheet.column(field), header)
        for field, header in sheet.headers.items()
    ]


def _key_entry(sheet: Sheet, key: Key, is_required: bool) -> Entry:
    noun = noun_of(key)
    if sheet is schema.SCENARIOS:
        return Entry(key.name, f"Change only the rows with this {key.name}.", "", f"every {noun}", key.example, False)
    help = _KEY_HELP.get(key, f"A name, or All for every {noun}.")
    if sheet is schema.CONTRACTS:
        help = f"A name, All for each {noun} on its own, or Together for their sum."
    elif len(sheet.keys) == 1 or (sheet is schema.RECIPES and key is schema.PRODUCT):
        help = f"The {noun}'s name."
    elif key is schema.DELIVER_TO and sheet in schema.GOODS_SHEETS:
        help = "A site, All outlets or All centres. All means every processing point, or else centre, or else outlet."
    elif key is schema.PERIOD and sheet is schema.EVENTS:
        help = "A period, a date, or a list or a range of dates. It may lie before or after the plan."
    elif key is schema.PRODUCT and sheet in (schema.DEMAND, schema.BOOKINGS, schema.EVENTS):
        help = "A product or a recipe, or All for every product."
    return Entry(
        key.name, help, "", "not allowed" if is_required else "All, if the whole column is", key.example, is_required
    )


def _value_entry(column: Column, header: str) -> Entry:
    if header == column.name:
        help, *said = re.split(r" If empty[:,] ", column.help)
        if_empty = _IF_EMPTY.get(header) or (said[0].removesuffix(".") if said else _default(column))
        if_empty = "required" if column.required else if_empty
        return Entry(header, help, column.unit, if_empty, f"{column.example}", column.required, column)
    is_low = header == column.headers[1]
    help = f"The {'lowest' if is_low else 'highest'} plausible value of {column.name}, if it is uncertain."
    example = float(column.example) * (0.8 if is_low else 1.2)
    example = min(example, 1) if column.kind is schema.Kind.RATE else example
    return Entry(header, help, column.unit, "the likely value", f"{round(example, 2):g}", False, column)


def _default(column: Column) -> str:
    if math.isnan(column.default):
        return "none"
    return "no limit" if column.default == schema.NO_LIMIT else f"{column.default:g}"
