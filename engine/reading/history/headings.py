"""Settle which column of an export is which: by the user's word, by its header, and by what it holds."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from engine.case import schema
from engine.case.calendar import shape
from engine.case.schema import Sheet
from engine.case.spelling import folded, quoted
from engine.problems import Severity
from engine.reading import synonyms
from engine.reading.cells import column_letters
from engine.reading.history.dates import date_text
from engine.reading.history.lines import fill_continued
from engine.reading.history.profiles import Profile, profiles
from engine.reading.layout.headers import is_aside
from engine.reading.layout.table import Heading, Layout
from engine.reading.values.units import has_currency, scale_in
from engine.reading.vocabulary import (
    bare,
    column_spellings,
    fields_within,
    has_word,
    headers_of,
    is_among,
    plain,
    units_within,
)

Columns = Mapping[str, str | None]
"""The user's word: for a column such as Product, the header that it has in the export, or None if it has none."""

_DATES = ("date", "due", "received", "ordered")
_AMOUNTS = ("quantity", "rejected")
_CODES = f"{synonyms.CODE_WORDS}, Nr"
_NO_NAME = (
    "Type, Group, Category, Class, Status, Vendor, Customer, Billing, Shipping, Storage, Address, City, Country, "
    "Phone, Email, Manager, Credit, Note, Modifier, Price, Cost, Tax, Discount, Total, Count, Qty, Quantity, Sold"
)
"""With one of these words, a header that mentions a product or an outlet is about something else."""
_NAME, _CODE, _DESCRIPTION, _BARCODE, _GUESS, _LAST_RESORT = range(6)
_ROWS_SEARCHED = 2000
_NEARLY_ALL = 0.95


def required(sheet: Sheet) -> list[str]:
    return [key.name for key in sheet.required_keys] + [column.name for column in sheet.columns if column.required]


def labels(layout: Layout) -> dict[str, Heading]:
    """Each column under its header, with its letter if another has the same."""
    counts = Counter(folded(one.text) for one in layout.headings)
    return {
        one.text if counts[folded(one.text)] == 1 else f"{one.text} ({column_letters(one.column)})": one
        for one in layout.headings
    }


@dataclass(eq=False)
class Headings:
    """A table whose headings are settled, so that at most one has each field.

    `picks` are the fields that the user has spoken of. A grid's columns are `across`, and each is one `spread`.
    """

    layout: Layout
    picks: Mapping[str, Heading | None]
    holds: Mapping[int, Profile] = field(default_factory=dict)
    spread: str = ""
    across: list[Heading] = field(default_factory=list)
    counts_rows: bool = False
    remarks: list[tuple[Severity, str, Heading]] = field(default_factory=list)

    @property
    def chosen(self) -> dict[str, Heading]:
        return {one.field: one for one in self.layout.headings if one.field}

    @property
    def unused(self) -> list[Heading]:
        in_grid = {one.column for one in self.across}
        return [one for one in self.layout.headings if not one.field and one.column not in in_grid]

    @property
    def lacking(self) -> list[str]:
        present = {*self.chosen, self.spread, "quantity" if self.across or self.counts_rows else ""}
        return [name for name in required(self.layout.sheet) if schema.field_name(name) not in present]

    def is_open(self, name: str) -> bool:
        return name in self.layout.sheet.headers and name not in self.picks and name not in self.chosen


def settled(layout: Layout, picks: Mapping[str, Heading | None]) -> Headings:
    table = Headings(layout, picks, profiles(layout))
    misfits = _claim_by_header(table)
    _claim_within_words(table, (*_DATES, "supplier", "outlet", "period"))
    _guess(table, "date", lambda holds: holds.has_dates and not holds.has_figures)
    _claim_within_words(table, ("product",), lambda holds: holds.has_names)
    if not _find_grid(table):
        _claim_within_words(table, ("product", *_AMOUNTS))
        if table.is_open("product") and "variant" in table.chosen and "variant" not in picks:
            table.chosen["variant"].field = "product"
        if layout.sheet.name == synonyms.SALES and "date" in table.chosen:
            _guess(table, "product", lambda holds: holds.has_names and not has_word(holds.header, "Supplier, Vendor"))
            if "product" in table.chosen and "quantity" not in misfits:
                _guess(table, "quantity", lambda holds: holds.may_be_units)
    if {"supplier", "due"} <= table.chosen.keys():
        _guess(table, "received", lambda holds: holds.has_dates and is_among(holds.header, "Date, Datum"))
    if table.is_open("quantity") and (units := misfits.get("received")) and table.holds[units.column].has_figures:
        units.field = "quantity" if "received" in table.chosen else None
    for name, heading in misfits.items():
        is_needed = layout.sheet.headers[name] in table.lacking and not table.holds[heading.column].has_units
        heading.field = name if is_needed and not heading.field else heading.field
    if (empty := misfits.get("outlet")) and table.is_open("outlet") and not has_word(empty.text, synonyms.BUYERS):
        table.remarks.append(("warning", f"{quoted(empty.text)} is empty, so all sales are of one outlet.", empty))
    if continued := fill_continued(layout):
        table.holds = profiles(layout)
        table.remarks.append(("info", continued, layout.headings[0]))
    _drop_buyers(table)
    _take_due_from_received(table)
    _choose(table)
    _count_rows(table)
    return table


def _fits(name: str, holds: Profile) -> bool:
    if name in _DATES:
        return holds.has_dates
    return holds.has_figures if name in _AMOUNTS else bool(holds.values)


def _claim_by_header(table: Headings) -> dict[str, Heading]:
    """Returns the first column for each field whose cells belie its header."""
    layout, misfits = table.layout, dict[str, Heading]()
    meanings = headers_of(layout.sheet)
    for one in layout.headings:
        name = bare(one.text.rpartition("/")[2])  # An ERP heads a column with its path: Order Lines/Product.
        titled = meanings.get(name.removesuffix("title"))
        one.field = one.field or (titled if titled in layout.sheet.key_fields else None)
        one.field = one.field or (meanings.get(name) if has_word(one.text, "Line, Ligne, Position") else None)
        if one.field in table.picks or one.field == "status":
            one.field = None
        elif one.field and layout.body and not _fits(one.field, table.holds[one.column]):
            misfits.setdefault(one.field, one)
            one.field = None
    for name, heading in table.picks.items():
        if heading:
            heading.field, heading.is_chosen = name, True
    return misfits


def _claim_within_words(
    table: Headings, names: tuple[str, ...], fits: Callable[[Profile], bool] = lambda holds: True
) -> None:
    """A column may have its name among other words, as in 'Till qty'."""
    layout = table.layout
    for name in (name for name in names if name in layout.sheet.headers and name not in table.picks):
        if any(one.field == name and _tier(table, one) < _GUESS for one in layout.headings) or name == "ordered":
            continue
        for one in table.unused:
            if name not in fields_within(one.text, headers_of(layout.sheet)) or is_aside(one):
                continue
            holds = table.holds[one.column]
            if name in _AMOUNTS:
                others = f"{synonyms.NO_QUANTITY_WORDS}, Refunded, Void" if name == "quantity" else "Value, Rate"
                is_priced = has_word(one.text, synonyms.MONEY_WORDS) and not has_word(one.text, "Qty, Quantity, Sold")
                is_other = has_word(one.text, others) or is_priced or holds.has_money
            else:
                words = _NO_NAME.replace("Vendor, ", "") if name == "supplier" else _NO_NAME
                is_figure = holds.has_figures and not has_word(one.text, _CODES)
                is_other = name in ("supplier", "outlet", "product") and (has_word(one.text, words) or is_figure)
            if not is_other and _fits(name, holds) and fits(holds):
                one.field, one.unit, one.is_assumed = name, units_within(one.text) if name in _AMOUNTS else "", True


def _guess(table: Headings, name: str, fits: Callable[[Profile], bool]) -> None:
    """With no header to go by, take the only column whose cells would do."""
    unused = table.unused if table.is_open(name) else []
    fitting = [one for one in unused if not is_aside(one) and fits(table.holds[one.column])]
    if len(fitting) == 1:
        fitting[0].field, fitting[0].is_assumed = name, True


def _find_grid(table: Headings) -> bool:
    """Whether these are sales with a column for each date, or for each product."""
    fields = set(table.chosen)
    if table.layout.sheet.name != synonyms.SALES or "quantity" in fields or {"date", "product"} <= fields:
        return False
    others = [one for one in table.unused if not is_aside(one)]
    if "product" in fields:
        spread, across = "date", [one for one in others if shape(one.text) in ("date", "week", "month")]
    else:
        others = [one for one in others if not table.holds[one.column].is_numbering]
        spread, across = "product", [one for one in others if table.holds[one.column].has_figures]
    if len(across) < 2 or (spread == "product" and _is_list(table, others)):
        return False
    table.spread, table.across = spread, across
    is_money = [one for one in across if has_word(one.text, synonyms.MONEY_WORDS) or table.holds[one.column].has_money]
    table.remarks.append(("info", f"Each column from here on is read as the sales of one {spread}.", across[0]))
    for one in is_money[:1]:
        table.remarks.append(("warning", f"{quoted(one.text)} looks like money, but is read as units sold.", one))
    return True


def _is_list(table: Headings, others: list[Heading]) -> bool:
    """In a list the dates repeat, and a column with the same few values on each date tells those rows apart."""
    layout = table.layout
    rows = [layout.tab.rows[row] for row in layout.body[:_ROWS_SEARCHED]]
    keys = [tuple(row.get(one.column) for one in layout.keys) for row in rows]
    if len(set(keys)) > 0.7 * len(keys):
        return False
    for one in (one for one in others if table.holds[one.column].filled >= _NEARLY_ALL):
        values = [row.get(one.column) for row in rows]
        if len(set(zip(keys, values, strict=True))) >= _NEARLY_ALL * len(rows) >= 1.5 * len(set(values)):
            return True
    return False


def _is_buyers(heading: Heading) -> bool:
    return heading.field == "outlet" and has_word(heading.text, synonyms.BUYERS)


def _drop_buyers(table: Headings) -> None:
    """A wholesaler's customers are its outlets. A till's are many, or are named on only some rows."""
    for one in table.layout.headings:
        holds = table.holds[one.column]
        if _is_buyers(one) and not one.is_chosen:
            are_many = len(holds.texts) > max(10, len(holds.values) / 4)
            if holds.filled < _NEARLY_ALL or (are_many and _has_receipts(table)):
                one.field = None


def _take_due_from_received(table: Headings) -> None:
    """Beside the date of a goods receipt, a Delivery date is the one that was agreed."""
    headings = table.layout.headings
    either = [one for one in headings if is_among(one.text, synonyms.DUE_OR_RECEIVED) and not one.is_chosen]
    if table.is_open("due") and either and any(one.field == "received" and one is not either[0] for one in headings):
        either[0].field, either[0].is_assumed = "due", True


def _tier(table: Headings, one: Heading) -> int:
    """How well a column says what it is read as. Less is better."""
    holds, is_name = table.holds[one.column], one.field in ("product", "outlet", "supplier")
    is_vague = is_among(one.text, f"{synonyms.GROUPS}, Name, Contact, Count, {synonyms.VAGUE}")
    if is_vague or _is_buyers(one) or (is_name and bare(one.text).endswith("type")):
        return _LAST_RESORT
    if one.is_assumed or not is_name:
        return _GUESS if one.is_assumed else _NAME
    if is_among(one.text, f"{synonyms.DESCRIPTIONS}, {synonyms.BARCODES}"):
        return _BARCODE if is_among(one.text, synonyms.BARCODES) else _DESCRIPTION
    return _CODE if has_word(one.text, _CODES) or holds.has_figures else _NAME


def _choose(table: Headings) -> None:
    """Of the columns that claim a field, keep the best, and say so where that is in doubt."""
    sheet = table.layout.sheet

    def rank(one: Heading) -> tuple[int, ...]:
        holds, tier = table.holds[one.column], _tier(table, one)
        names = [plain(name) for name in column_spellings(sheet, sheet.headers[one.field or ""])]
        is_code = tier in (_CODE, _BARCODE)
        is_patchy = one.field in sheet.key_fields and holds.filled < (_NEARLY_ALL if is_code else 0.2)
        is_unsound = has_currency(one.unit) or holds.has_money or (is_code and holds.is_rounded) or is_patchy
        is_preferred = is_among(one.text, synonyms.PREFERRED[sheet.name])
        is_group = is_among(one.text, synonyms.GROUPS) or bare(one.text).endswith("type") or _is_buyers(one)
        order = names.index(bare(one.text)) if bare(one.text) in names else has_word(one.text, _CODES)
        return is_group, is_unsound, not is_preferred, tier, order

    ranks = {one.column: rank(one) for one in table.layout.headings if one.field}
    best: dict[str, Heading] = {}
    for one in sorted((one for one in table.layout.headings if one.field), key=lambda one: ranks[one.column]):
        first, name = best.setdefault(one.field or "", one), sheet.headers[one.field or ""]
        if first is one:
            _remark_on(table, one, name)
            continue
        cells = [list(map(date_text, table.holds[each.column].values)) for each in (first, one)]
        is_close = ranks[first.column][:-1] == ranks[one.column][:-1] and cells[0] != cells[1]
        message = f"{quoted(first.text)} is read as {name}, so {quoted(one.text)} is not used."
        if is_close and (bare(first.text) != plain(name) or bare(one.text) == plain(name)):
            table.remarks.append(("warning", f"{message} If that is wrong, choose the column for {name}.", one))
        else:
            table.remarks.append(("info", message, one))
        one.field, one.is_reported = None, True


def _remark_on(table: Headings, one: Heading, name: str) -> None:
    holds, said = table.holds[one.column], f"The column {quoted(one.text)} is read as {name}"
    is_doubtful = one.is_assumed or (_tier(table, one) == _LAST_RESORT and one.field != "quantity")
    if one.field in _AMOUNTS and (has_currency(one.unit) or "%" in one.unit or scale_in(one.unit)):
        message = f"{quoted(one.text)} is not in single units. Give a column {name} that is."
        table.remarks.append(("error", message, one))
    elif one.field in table.layout.sheet.key_fields and holds.is_rounded:
        message = f"{said}, but a spreadsheet seems to have rounded its codes, so that several may have become one."
        table.remarks.append(("warning", f"{message} Use the export as the till wrote it.", one))
    elif one.field in _AMOUNTS and holds.has_money and not one.is_chosen:
        table.remarks.append(("warning", f"{said}, but it looks like money. If it is, export the units sold.", one))
    elif is_doubtful and not one.is_chosen:
        table.remarks.append(("warning", f"{said}. If that is wrong, choose the column for {name}.", one))


def _has_receipts(table: Headings) -> bool:
    """Whether the rows are lines of receipts, rather than totals."""
    dates = table.holds[table.chosen["date"].column].texts if "date" in table.chosen else []
    return any(":" in text for text in dates) or any(has_word(one.text, synonyms.RECEIPT_WORDS) for one in table.unused)


def _count_rows(table: Headings) -> None:
    """Some tills write a row for each unit. A product then comes up several times a day."""
    layout, chosen = table.layout, table.chosen
    if layout.sheet.name != synonyms.SALES or table.lacking != ["Quantity"]:
        return
    if "quantity" in table.picks:
        table.counts_rows = True
        return
    rows = [layout.tab.rows[row] for row in layout.body[:_ROWS_SEARCHED]]
    names = [one.column for one in layout.keys if one.field != "date"]
    sold = {(date_text(row.get(chosen["date"].column)), *map(row.get, names)) for row in rows}
    figures = [table.holds[one.column] for one in table.unused if table.holds[one.column].has_figures]
    is_plain = not any(holds.may_be_units for holds in figures) and (_has_receipts(table) or not figures)
    if is_plain and len(sold) < len(rows):
        table.counts_rows = True
        message = "No column holds a Quantity, so each row is read as one unit. If one does, choose it."
        table.remarks.append(("warning", message, chosen["product"]))
