"""Each column of the schema in words, for the template and the reference page."""

import math
from dataclasses import dataclass

from engine.case import schema
from engine.case.schema import Column, Key, Overlap, Sheet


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


def purpose(sheet: Sheet) -> str:
    """What a sheet is for, and how its rows combine if not by overriding."""
    return sheet.help if sheet.overlap is Overlap.OVERRIDE else f"{sheet.help} {sheet.overlap.value}"


def entries(sheet: Sheet) -> list[Entry]:
    """The sheet's headers, in the order shown to the user."""
    keys = {key.field: key for key in sheet.keys}
    return [
        _key_entry(sheet, keys[field]) if field in keys else _value_entry(sheet.column(field), header)
        for field, header in sheet.headers.items()
    ]


def _key_entry(sheet: Sheet, key: Key) -> Entry:
    noun = key.name.lower()
    if sheet is schema.SCENARIOS:
        return Entry(key.name, f"Change only the rows of this {noun}.", "", f"every {noun}", key.example, False)
    help = f"The {noun}'s name." if len(sheet.keys) == 1 else f"A name, or All for every {noun}."
    if sheet is schema.CONTRACTS:
        help = f"A name, All for each {noun} on its own, or Together for their sum."
    elif key is schema.SITE:
        help = "A distribution centre or an outlet, or All for every one."
    elif key is schema.VEHICLE:
        help = "Your name for this kind of truck."
    return Entry(key.name, help, "", "not allowed", key.example, key in sheet.required_keys)


def _value_entry(column: Column, header: str) -> Entry:
    if header == column.name:
        return Entry(header, column.help, column.unit, _default(column), f"{column.example}", column.required, column)
    is_low = header == column.headers[1]
    help = f"The {'lowest' if is_low else 'highest'} plausible value of {column.name}, if it is uncertain."
    example = float(column.example) * (0.8 if is_low else 1.2)
    example = min(example, 1) if column.kind is schema.Kind.RATE else example
    return Entry(header, help, column.unit, "the likely value", f"{round(example, 2):g}", False, column)


def _default(column: Column) -> str:
    if column.required:
        return "required"
    if math.isnan(column.default):
        return "see the meaning"
    return "no limit" if column.default == schema.NO_LIMIT else f"{column.default:g}"
