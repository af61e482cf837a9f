"""Recognise sheets, columns and settings under the names that people give them.

For an unknown name, a hint says what it was meant to be, but only where that is likely.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache

from engine.case import schema
from engine.case.schema import Column, Key, Sheet, field_name
from engine.case.settings import SETTINGS_SHEET
from engine.case.spelling import folded, nearest
from engine.case.typed import other_headers
from engine.reading import synonyms
from engine.reading.values.units import is_measure, is_unit, scale_in

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_FILLER = re.compile(r"\d+|\b(data|table|sheet|list|master|inputs?|grid|matrix|tbl)\b")
_TOTAL = r"(?:grand |sub ?-?|row |column )?totals?|sum|average|avg"
_MOST_ALIKE = 0.88
"""A long name may have a second slip."""
VALUE_SHEETS = [(sheet, column) for sheet in schema.NETWORK_SHEETS for column in sheet.columns if column.since < 3]
"""The columns that may have a sheet of their own. Later names, such as Unit and Code, are too common for that."""


@lru_cache(maxsize=10_000)
def plain(text: str) -> str:
    """Equal for headers that differ in case, spacing, punctuation, accents, a plural or US spelling."""
    words = unicodedata.normalize("NFKD", folded(text[:200])).replace("&", "and")
    letters = re.sub(r"[\W_]+", "", words).replace("center", "centre").replace("despatch", "dispatch")
    return re.sub("(?<=.[^s])s$", "", re.sub("ies$", "y", letters))


def bare(text: str) -> str:
    """The plain form of a header, less anything in brackets."""
    return plain(_BRACKETS.sub("", text))


def split_unit(text: str) -> tuple[str, str]:
    """A name and the words in brackets after it, if there are any."""
    found = re.fullmatch(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]", text)
    return (found[1], folded(found[2])) if found else (text, "")


def stated_units(title: str) -> list[str]:
    """The units in a title such as 'Truck capacity (tonnes)', 'Demand in cases' or 'Spoilage in %'."""
    text = folded(title)
    units = [unit for unit in _BRACKETS.findall(text) if is_unit(unit) or scale_in(unit)]
    units += [word for word in re.findall(r"\b(?:in|per) ([^\W\d]+)", _BRACKETS.sub("", text)) if is_measure(word)]
    return units + re.findall(r"(?<![\d ]) ?%", text)


def listed(words: str) -> list[str]:
    return words.split(", ") if words else []


def is_among(text: str, words: str) -> bool:
    return bare(text) in _forms(words)


@cache
def _forms(words: str) -> frozenset[str]:
    return frozenset(map(plain, listed(words)))


def total_of(text: str) -> str | None:
    """What a label such as 'Total RO 1' is the total of: '' for a bare 'Total', and None for any other label."""
    label = _BRACKETS.sub("", folded(text)).strip(" :*")
    found = re.fullmatch(f"(?:{_TOTAL})(?:[ :-]+(?:of |for )?(.+))?|(.+?)[ :-]+(?:{_TOTAL})", label)
    return found and (found[1] or found[2] or "")


def readings(text: str) -> Iterator[tuple[str, str]]:
    """Ways to split a header into a plain name and a unit, the most literal first."""
    text = re.sub(r"(?<![a-z])(percent(age)?|per cent|pct)\b", "%", folded(text[:200]).replace("_", " "))
    yield plain(text), " ".join(re.findall("[%$€£₹¥]", text))
    for bracket in _BRACKETS.finditer(text):
        kept = f"{text[: bracket.start()]} {text[bracket.end() :]}"
        yield plain(kept), f"{bracket[1]} {'%' * ('%' in kept)}"
    rest, unit = _BRACKETS.sub(" ", text), " ".join(_BRACKETS.findall(text))
    yield plain(rest), f"{unit} {'%' * ('%' in rest)}"
    for cut in reversed([found.start() for found in re.finditer("[ /,]", rest)]):
        if is_unit(rest[cut:]) and not rest[:cut].rstrip().endswith(" per"):
            yield plain(rest[:cut]), f"{rest[cut:]} {unit} {'%' * ('%' in rest[:cut])}"


def match(text: str, meanings: Mapping[str, str]) -> tuple[str | None, str]:
    """What a header means, by a table of plain names, and the unit that it states."""
    return next(((meanings[name], unit.strip()) for name, unit in readings(text) if name in meanings), (None, ""))


def column_spellings(sheet: Sheet, name: str) -> list[str]:
    """A key's or a column's own name, then its synonyms on this sheet."""
    here = synonyms.ON_ONE_SHEET.get(sheet.name, {})
    return [name, *listed(synonyms.COLUMNS.get(name, "")), *listed(here.get(name, ""))]


@cache
def headers_of(sheet: Sheet, main: str | None = None) -> dict[str, str]:
    """The field behind each plain header. `main` is the one value that the sheet is about, if there is one."""
    fields: dict[str, str] = {}
    for key, header in (*other_headers(sheet).items(), *zip(sheet.keys, sheet.keys, strict=True)):
        for name in column_spellings(sheet, header.name):
            fields |= {plain(f"{name} {end}"): key.field for end in ("", *listed(synonyms.KEY_ENDINGS))}
    for column in sheet.columns:
        names = column_spellings(sheet, column.name)
        is_main = main in column.fields
        fields |= _with_sides(column, names + [""] * is_main)
        if main and is_main:
            fields |= {plain(name): main for name in names + listed(synonyms.ANY_VALUE)}
    fields.pop("", None)
    return fields


def any_site_header(sheet: Sheet, field: str | None, text: str) -> Key | None:
    """The key's second header, under which any site may stand, if that is what this text spells."""
    for key, other in other_headers(sheet).items():
        names = (key.name, *listed(synonyms.COLUMNS[key.name]))
        own = {plain(f"{name} {end}") for name in names for end in ("", *listed(synonyms.KEY_ENDINGS))}
        if key.field == field and bare(text) not in own:
            return other
    return None


def _with_sides(column: Column, names: Iterable[str]) -> dict[str, str]:
    fields = {}
    for name in names:
        fields[plain(name)] = column.field
        for side, words in synonyms.SIDES.items() if column.fuzzy else ():
            field = field_name(f"{column.name} {side}".strip())
            fields |= {plain(both): field for word in listed(words) for both in (f"{name} {word}", f"{word} {name}")}
    return fields


@lru_cache(maxsize=2000)
def is_header_word(text: str) -> bool:
    """Whether this is a header on any sheet."""
    name = bare(text)
    return name in ("setting", "value") or any(name in headers_of(sheet) for sheet in schema.SHEETS.values())


def _words(text: str) -> list[str]:
    """The words of a header, which may be run together as in 'OrderQty'."""
    return re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text[:200]))


def has_word(text: str, words: str) -> bool:
    return any(plain(word) in _forms(words) for word in _words(text))


def fields_within(text: str, meanings: Mapping[str, str]) -> list[str]:
    """The meanings of the known names that stand among a header's words, the longest first."""
    words = _words(text)[:8]
    runs = (words[start : start + size] for size in range(len(words), 0, -1) for start in range(len(words) - size + 1))
    return [meanings[name] for run in runs if len(name := plain(" ".join(run))) > 2 and name in meanings]


def units_within(text: str) -> str:
    """The units that a header states: whatever is in brackets, and any other word that is a unit."""
    rest = _BRACKETS.sub(" ", text)
    is_about_packs = is_among(text, synonyms.HINTS["Order multiple"])
    words = [word.lower() for word in _words(rest) if is_measure(word.lower()) and not is_about_packs]
    return " ".join([*_BRACKETS.findall(folded(text)), *words, *re.findall("%", rest)])


def pivot_subject(text: str) -> str | None:
    """What a pivot table's caption is the sum of: 'Qty' for 'Sum of Qty'."""
    found = re.fullmatch(f"(?i)(?:{'|'.join(listed(synonyms.PIVOT_SUMS))}) (.+)", text)
    return found[1] if found else None


@dataclass(frozen=True)
class SheetRole:
    """What a sheet's name says it holds: a table, or one value of a table.

    `rank` is 0 for the table's own name, 1 for a synonym, and 2 for a name with more around it, as 'Demand 2026'.
    """

    name: str
    rank: int
    field: str | None = None

    @property
    def since(self) -> int:
        """The format version that brought a sheet of this name."""
        return min(((one.column(self.field) if self.field else one).since for one in self.tables), default=1)

    @property
    def tables(self) -> list[Sheet]:
        """The tables that the sheet may belong to: several for a value that several have."""
        if self.field is None:
            return [schema.SHEETS[self.name]] if self.name != SETTINGS_SHEET else []
        return [sheet for sheet, column in VALUE_SHEETS if self.field in column.fields]


@cache
def sheet_names() -> dict[str, str]:
    """The table or value column behind each plain sheet name."""
    names: dict[str, str] = {}
    for sheet, column in VALUE_SHEETS:
        spellings = [column.name, *listed(synonyms.COLUMNS.get(column.name, ""))]
        names |= {form: sheet.headers[field] for form, field in _with_sides(column, spellings).items()}
    for name, others in synonyms.SHEETS.items():
        forms = {plain(spelling): name for spelling in (name, *listed(others))}
        names = forms | names if SheetRole(name, 0).since > 1 else names | forms
    return names


@lru_cache(maxsize=2000)
def role_of(title: str, is_file_name: bool = False) -> SheetRole | None:
    """The role of a sheet with this title. A file's name may also start with the workbook's: 'Fish - Demand'."""
    trials = [title, _FILLER.sub(" ", folded(title).replace("_", " "))]
    if is_file_name:
        trials += [title[found.end() :] for found in re.finditer("[-_.]", title)]
    for trial in trials:
        name, unit = match(trial, sheet_names())
        if name:
            is_adorned = trial != title or not is_unit(unit)
            rank = 2 if is_adorned else int(bare(title) != plain(name))
            return SheetRole(name, rank, None if name in synonyms.SHEETS else field_name(name))
    return None


def misspelt(text: str, meanings: Mapping[str, str]) -> str | None:
    """The meaning of the known name that this one is a slip of the finger for."""
    form = bare(text)
    one_slip = 1 - 1.2 / max(len(form), 2)
    names = (name for name in meanings if len(name) > 3 and abs(len(name) - len(form)) <= 2)
    found = nearest(form, names, min(one_slip, _MOST_ALIKE))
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
