"""Exports that name an order's date, outlet or supplier only on its first line."""

from itertools import pairwise

from engine.reading import synonyms
from engine.reading.cells import Value
from engine.reading.layout.marks import speaks_of_status
from engine.reading.layout.table import Heading, Layout
from engine.reading.vocabulary import has_word
from engine.wording import counted

_ROWS_SEARCHED = 1000
_OF_A_LINE = ("product", "variant", "quantity", "rejected", "in_stock", "sold_out")
_OF_AN_ORDER = ("date", "outlet", "supplier")

Row = dict[int, Value]


def fill_continued(layout: Layout) -> str:
    """Give each further line what its order's first line says. Returns a note on that, if there are any."""
    rows = layout.tab.rows
    lines = {one.column for one in layout.headings if one.field in ("product", "quantity")}
    sample = [rows[row] for row in layout.body[:_ROWS_SEARCHED] if not lines.isdisjoint(rows[row])]
    if not sample or (sign := _sign(layout, sample)) is None:
        return ""
    own = {column for row in sample if sign not in row for column in row}
    shared = [
        one.column
        for one in layout.headings
        if _is_of_an_order(one)
        or (one.column not in own and (one.field not in _OF_A_LINE if one.field else speaks_of_status(one)))
    ]
    names = {one.column for one in layout.headings if one.field == "product"} or lines
    count = 0
    for above, row in pairwise(map(rows.__getitem__, layout.body)):
        if sign not in row and not names.isdisjoint(row):
            row |= {column: above[column] for column in shared if column in above and column not in row}
            count += 1
    return f"What is empty in {counted(count, 'row')} is taken from the row above, as further lines of one order."


def _is_of_an_order(heading: Heading) -> bool:
    """An empty Customer is more often nobody than the one above."""
    return heading.field in _OF_AN_ORDER and not has_word(heading.text, synonyms.BUYERS)


def _sign(layout: Layout, sample: list[Row]) -> int | None:
    """A column that is empty on just the further lines. The first column is then empty too, or repeats the order."""
    first = layout.headings[0]
    keys = {one.column for one in layout.headings if _is_of_an_order(one)}
    further = [row for row in sample if first.column not in row]
    if further:
        lacks_key = any(all(key not in row for row in further) for key in keys & sample[0].keys())
        is_usual = len(further) >= max(2, len(sample) / 20)
        return first.column if lacks_key and is_usual and first.column in sample[0] else None
    if [one for one in layout.headings if one.field and one.field == first.field] == [first]:
        return None
    starts = [sample[0], *(row for above, row in pairwise(sample) if row[first.column] != above[first.column])]
    always = set(sample[0]).intersection(*starts)
    gaps = {
        column: gap
        for column in sorted(always)
        if (gap := tuple(at for at, row in enumerate(sample) if column not in row))
    }
    alike = list(gaps.values())
    return next(
        (column for column, gap in gaps.items() if alike.count(gap) > 2 or (column in keys and len(gap) > 1)), None
    )
