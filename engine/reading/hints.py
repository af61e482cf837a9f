"""What an unknown sheet, column or setting was meant to be. A hint is given only where it is likely."""

import re
from collections.abc import Mapping

from engine.case import schema
from engine.case.schema import Sheet
from engine.case.spelling import nearest
from engine.reading import synonyms
from engine.reading.vocabulary import (
    bare,
    fields_within,
    has_word,
    headers_of,
    is_among,
    listed,
    plain,
    role_of,
    sheet_names,
)

_MOST_ALIKE = 0.88
"""A long name may have a second slip."""


def misspelt(text: str, meanings: Mapping[str, str]) -> str | None:
    """The meaning of the known name that this one is a slip of the finger for."""
    form = bare(text)
    one_slip = 1 - 1.2 / max(len(form), 2)
    found = nearest(
        form,
        (name for name in meanings if len(name) > 3 and abs(len(name) - len(form)) <= 2),
        min(one_slip, _MOST_ALIKE),
    )
    return meanings[found] if found else None


def likely_sheet(title: str) -> str | None:
    """'Outlts' and 'Weekly demand' are likely. 'Supplier contacts' is not, since its last word says what it holds."""
    name = re.sub(r"^.* - ", "", title)
    words = re.findall(r"[^\W\d_]{3,}", name)
    endings = (" ".join(words[start:]) for start in range(len(words)))
    by_ending = next((role.name for ending in endings if (role := role_of(ending))), None)
    is_demand = plain(schema.DEMAND.name) in map(plain, words)
    return misspelt(name, sheet_names()) or by_ending or (schema.DEMAND.name if is_demand else None)


def column_hint(text: str, sheet: Sheet, open_fields: list[str]) -> str:
    """What to say of a column that is not used. `open_fields` are those that its cells would fit, and no column has."""
    meanings = headers_of(sheet)
    hinted = (schema.field_name(name) for name, words in synonyms.HINTS.items() if is_among(text, words))
    likely = [*hinted, misspelt(text, meanings)]
    homes = _homes(text, sheet)
    if not homes and not has_word(text, "Count, Average"):
        likely += [field for field in fields_within(text, meanings) if field in sheet.value_fields]
    if field := next((field for field in likely if field in open_fields), None):
        return f"Did you mean '{sheet.headers[field]}'?"
    columns = ", ".join([*(key.name for key in sheet.keys), *(column.name for column in sheet.columns)])
    return f"{homes}The columns of {sheet.name} are {columns}."


def _homes(text: str, here: Sheet) -> str:
    """A sentence that names the other sheets which have this column, if any do."""
    found = [
        (column.name, sheet.name)
        for sheet in schema.NUMBER_SHEETS
        for column in sheet.columns
        for words in (column.name, synonyms.COLUMNS.get(column.name, ""), synonyms.HINTS.get(column.name, ""))
        if column.field not in here.fields and bare(text) in map(plain, listed(words))
    ]
    if not found:
        return ""
    name = found[0][0]
    sheets = dict.fromkeys(sheet for column, sheet in found if column == name)
    return f"{name} belongs on the sheet {' or '.join(sheets)}. "
