"""Find a table on its sheet: the header, wherever it stands, and the rows beneath it."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice, zip_longest

from engine.case import schema
from engine.case.limits import MAX_CELLS
from engine.case.network.sites import KINDS
from engine.case.schema import Sheet
from engine.case.sites import is_group
from engine.case.spelling import folded
from engine.problems import Place
from engine.reading import synonyms
from engine.reading.cells import Refusal, Tab, Value, as_text
from engine.reading.values.figures import is_figure
from engine.reading.values.units import is_count, is_unit
from engine.reading.vocabulary import any_site_header, bare, headers_of, is_among, match, pivot_subject, plain

_ROWS_SEARCHED = 60
_CELLS_SEARCHED = 60
_MAIN_FIELDS = {
    schema.DEMAND.name: "demand",
    schema.DELIVERY_LANES.name: "delivery_cost",
    **{sheet.name: "quantity" for sheet in (schema.STOCK, schema.STANDING_ORDERS, schema.BOOKINGS, schema.RECIPES)},
}
_USUAL_KEYS = {
    schema.DEMAND.name: schema.OUTLET,
    schema.BOOKINGS.name: schema.OUTLET,
    schema.OPEN_ORDERS.name: schema.POINT,
    schema.CONTRACTS.name: schema.POINT,
}
_ANY_SITE = (schema.DELIVER_TO.field, schema.FROM.field, schema.TO.field)
_ALSO_UNDER = {
    schema.PRODUCT.field: (schema.SOLD_AS.field,),
    schema.SITE.field: (schema.CENTRE.field, schema.OUTLET.field),
    schema.NAME.field: (schema.SUPPLIER.field, *KINDS, *_ANY_SITE),
}

Cell = tuple[int, int]
_EVERY = (schema.ALL.lower(), schema.TOGETHER.lower())


@dataclass
class Heading:
    """The header of one column. `above` is the text over it, and `field` is None until it is recognised.

    In a grid, `across` is the key that the header is a name of. A column of years `joins` the field Period.
    `any_site` is the key's second header, such as Deliver to, if the column stands under that.
    """

    row: int
    column: int
    text: str
    above: str = ""
    field: str | None = None
    unit: str = ""
    across: schema.Key | None = None
    joins: str | None = None
    is_reported: bool = False
    is_assumed: bool = False
    is_chosen: bool = False
    any_site: schema.Key | None = None

    @property
    def names(self) -> str | None:
        """The field under which its cells go to the case."""
        return self.any_site.field if self.field and self.any_site else self.field


@dataclass(eq=False)
class Layout:
    """A table found on a sheet.

    `main` is the one value that the sheet is about, if it may be a grid. `anchors` leads from each cell
    that a merged range filled to the cell that holds the value.
    """

    tab: Tab
    sheet: Sheet
    main: str | None
    anchors: Mapping[Cell, Cell]
    headings: list[Heading] = field(default_factory=list)
    titles: list[int] = field(default_factory=list)
    body: list[int] = field(default_factory=list)

    def place(self, row: int, column: int) -> Place:
        return self.tab.place(*self.anchors.get((row, column), (row, column)))

    def place_of(self, heading: Heading) -> Place:
        return self.place(heading.row, heading.column)

    def values(self, column: int) -> list[Value | None]:
        rows = self.tab.rows
        return [rows[row].get(column) for row in self.body]

    def sample(self, column: int) -> list[str]:
        """The first filled cells of a column, as text."""
        cells = (self.tab.rows[row].get(column) for row in self.body)
        return [as_text(value) for value in islice((cell for cell in cells if cell is not None), _CELLS_SEARCHED)]

    def own_cells(self, row: int) -> dict[int, Value]:
        """A row's cells from left to right, less those that only continue a merged range."""
        cells = self.tab.rows.get(row, {})
        return {column: cells[column] for column in sorted(cells) if (row, column) not in self.anchors}

    @property
    def may_be_grid(self) -> bool:
        return self.main is not None and all(heading.field != self.main for heading in self.headings)

    @property
    def is_pivot(self) -> bool:
        """Whether the headers or titles have the captions of a pivot table, such as 'Sum of Demand'."""
        texts = [as_text(value) for row in self.titles for value in self.tab.rows[row].values()]
        texts += [heading.text for heading in self.headings[:_CELLS_SEARCHED]]
        return any(pivot_subject(text) or is_among(text, synonyms.ROW_LABELS) for text in texts)

    @property
    def keys(self) -> list[Heading]:
        return [heading for heading in self.headings if heading.field in self.sheet.key_fields]

    @property
    def expected_keys(self) -> list[schema.Key]:
        """The required keys, and any that only a case with one such site has no use for."""
        keys = (*self.sheet.required_keys, _USUAL_KEYS.get(self.sheet.name))
        return [key for key in self.sheet.keys if key in keys]

    @property
    def absent_keys(self) -> list[schema.Key]:
        present = {heading.field for heading in self.headings}
        return [key for key in self.sheet.keys if key.field not in present]


def fill_merges(tab: Tab) -> dict[Cell, Cell]:
    """Give each cell of a merged range the range's value, but only in rows and columns that are in use."""
    anchors: dict[Cell, Cell] = {}
    rows = sorted(tab.rows) if tab.merges else []
    columns = sorted({column for row in rows for column in tab.rows[row]})
    room = MAX_CELLS
    for top, left, bottom, right in tab.merges:
        value = tab.rows.get(top, {}).get(left)
        if value is None:
            continue
        down = rows[bisect_left(rows, top) : bisect_right(rows, bottom)]
        across = columns[bisect_left(columns, left) : bisect_right(columns, right)]
        if (room := room - len(down) * len(across)) < 0:
            raise Refusal(f"The merged ranges of this sheet cover more than {MAX_CELLS:,} cells. Unmerge them.")
        for row in down:
            tab.rows[row] |= dict.fromkeys(across, value)
            anchors |= {(row, column): (top, left) for column in across}
        del anchors[top, left]
    return anchors


def find_layout(tab: Tab, anchors: Mapping[Cell, Cell], sheet: Sheet, main: str | None = None) -> Layout:
    """Raises Refusal if the sheet has no header."""
    layout = Layout(tab, sheet, main or _MAIN_FIELDS.get(sheet.name), anchors)
    rows = sorted(tab.rows)
    top = bottom = _header_row(layout, rows[:_ROWS_SEARCHED])
    if _has_first_row_above(layout, top):
        top -= 1
    elif _has_second_row(layout, top):
        bottom += 1
    layout.titles = [row for row in rows[:_ROWS_SEARCHED] if row < top]
    layout.body = rows[bisect_right(rows, bottom) :]
    layout.headings = _headings(layout, top, bottom)
    return layout


def _meaning(layout: Layout, text: str) -> tuple[str | None, str]:
    """A header's field and unit. Only values have units, so 'Store T' is not the key Store in tonnes."""
    meanings = headers_of(layout.sheet, layout.main)
    found, unit = match(text, meanings)
    return (None, "") if found in layout.sheet.key_fields and bare(text) not in meanings else (found, unit)


def _recognised(layout: Layout, row: int) -> dict[int, str]:
    texts = islice(sorted(layout.tab.rows[row].items()), _CELLS_SEARCHED)
    return {at: found for at, text in texts if isinstance(text, str) and (found := _meaning(layout, text)[0])}


def _header_row(layout: Layout, rows: list[int]) -> int:
    """The row with most known headers. A title such as 'Products' loses to a wider row, or to the exact header."""
    exact = {header.lower() for header in layout.sheet.headers.values()}

    def merit(row: int) -> tuple[int, int, bool, int]:
        cells = layout.own_cells(row)
        is_exact = any(as_text(value).lower() in exact for value in cells.values())
        words = sum(isinstance(value, str) for value in cells.values())
        return len(set(_recognised(layout, row).values())), len(cells) if layout.main else min(words, 2), is_exact, -row

    for row in rows:
        if any(is_among(as_text(value), synonyms.ROW_LABELS) for value in islice(layout.tab.rows[row].values(), 1)):
            return row  # A pivot table's filters stand above this, and look like headers.
    wide = [row for row in rows if len(layout.own_cells(row)) > 1] if layout.main else []
    wide = [row for row, below in zip_longest(wide, wide[1:]) if not (below and _is_caption(layout, row, below))]
    best = max(wide or rows, key=merit)
    if merit(best)[0]:
        return best
    if wide:
        return wide[0]
    cells = layout.own_cells(best).values()
    if len(cells) > 1 and best != rows[-1] and not any(map(is_figure, cells)):
        return best
    raise Refusal(f"No header row was found. Above the data, add headers such as {layout.sheet.example_headers}.")


def _is_caption(layout: Layout, row: int, below: int) -> bool:
    """Whether this is a pair such as 'Month', 'March' over a grid's header, which may have no known word at all."""
    pair, header = layout.own_cells(row), layout.own_cells(below)
    is_pair = len(pair) == 2 and len(_recognised(layout, row)) < 2
    return is_pair and max(header) > max(pair) and not any(map(is_figure, header.values()))


def _has_first_row_above(layout: Layout, row: int) -> bool:
    """Whether this is the lower half of a header whose keys stand, merged or not, in the row above."""
    if any(layout.anchors.get((row, column), (row,))[0] < row for column in layout.tab.rows[row]):
        return True
    has_keys = not set(layout.sheet.key_fields).isdisjoint(_recognised(layout, row).values())
    return row - 1 in layout.tab.rows and not has_keys and _has_second_row(layout, row - 1)


def _has_second_row(layout: Layout, top: int) -> bool:
    """Whether the header runs on into the next row: units, Low and High under Demand, or a grid's names."""
    upper, lower, recognised = layout.tab.rows[top], layout.own_cells(top + 1), _recognised(layout, top)
    keys = [column for column, found in recognised.items() if found in layout.sheet.key_fields]
    if not lower or not keys or keys[0] in lower:
        return False
    texts = {column: as_text(value) for column, value in lower.items()}
    if all(_is_unit_text(text) or _joint(layout, as_text(upper.get(at, "")), text) for at, text in texts.items()):
        return True
    spans_columns = any((top, column) in layout.anchors for column in lower)
    is_only_labels = len(keys) == len(layout.own_cells(top)) and len(lower) > 1
    return layout.main is not None and (spans_columns or is_only_labels)


def _is_unit_text(text: str) -> bool:
    return not bare(text) or is_unit(" ".join(word for word in text.lower().split() if not is_count(word)))


def _joint(layout: Layout, above: str, text: str) -> str | None:
    """The field that two header cells name together, as 'Capacity' over 'Sorting' does."""
    meanings = headers_of(layout.sheet, layout.main)
    both = (bare(f"{above} {text}"), bare(f"{text} {above}")) if plain(above) and bare(text) else ()
    return next((meanings[name] for name in both if name in meanings), None)


def _headings(layout: Layout, top: int, bottom: int) -> list[Heading]:
    upper, lower = layout.tab.rows.get(bottom - 1, {}), layout.tab.rows[bottom]
    is_unit_row = all(_is_unit_text(as_text(value)) for value in layout.own_cells(bottom).values())
    headings = []
    for column in sorted({*lower, *(upper if top < bottom else ())}):
        above, text = as_text(upper.get(column, "")), as_text(lower.get(column, ""))
        row = bottom
        takes_unit = top < bottom and above not in ("", text) and (is_unit_row or _meaning(layout, above)[0])
        if takes_unit and _is_unit_text(text):
            unit = text.strip("()[]-– ")
            row, text, above = top, f"{above} ({unit})" if unit else above, ""
        elif not text:
            row, text, above = top, above, ""
        if layout.anchors.get((row, column), (row, column))[1] != column:
            continue
        heading = Heading(row, column, text, "" if above == text else above, *_meaning(layout, text))
        if joint := _joint(layout, heading.above, text):
            heading.field, heading.unit = joint, f"{_meaning(layout, above)[1]} {heading.unit}".strip()
        else:
            heading.any_site = any_site_header(layout.sheet, heading.field, text)
        headings.append(heading)
    return headings


class NameIndex:
    """The names that the sheets use under their key columns. They tell what a grid's headers are."""

    def __init__(self) -> None:
        self._sheets: dict[str, dict[str, set[Tab]]] = defaultdict(dict)

    def add(self, key: str, values: Iterable[Value | None], tab: Tab) -> None:
        for value in set(values):
            if value is not None and (name := folded(as_text(value))) not in _EVERY and not is_group(name):
                self._sheets[key].setdefault(name, set()).add(tab)

    def has(self, key: str, text: str, besides: Tab | None = None) -> bool:
        """A site whose kind no sheet shows may be of any kind."""
        name, keys = folded(text), (key, *_ALSO_UNDER.get(key, ()))
        if key in (*KINDS, schema.SITE.field) and not any(name in self._sheets[kind] for kind in KINDS):
            keys += _ANY_SITE
        return any(self._sheets[one].get(name, set()) - {besides} for one in keys)

    def of(self, key: str) -> list[str]:
        """The names of a key, in lower case."""
        return list(self._sheets[key])
