"""Sites of every kind in one list, and the way between that list and the columns that name one kind."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.network.closures import Closures
from engine.case.schema import Sheet
from engine.case.table import MISSING, Array, Names, Table, positions

POINT, CENTRE, OUTLET = KINDS = (schema.POINT.field, schema.CENTRE.field, schema.OUTLET.field)
ENDS = ("origin", "destination")
NODE = ("site", "product", "period")
_HEADERS = (*KINDS, "site", "from", "to")
"""The columns that name a site."""
_TYPES = {"site": "site_type", "origin": "from_type", "destination": "to_type"}
"""The column that may give the kind of site, for each of the network's keys."""
_SHEETS = (schema.PROCESSING, schema.CENTRES, schema.OUTLETS)


def site_keys(columns: Iterable[str]) -> dict[str, str]:
    """The network's key for each of these columns that names a site: `site` if there is one, and ENDS if two."""
    headers = [column for column in columns if column in _HEADERS]
    return dict(zip(headers, ENDS if len(headers) > 1 else ("site",), strict=False))


class Sites:
    """A site is its kind and its name, so a name may be there twice. `kinds` has each one's position in KINDS."""

    def __init__(self, names: Names) -> None:
        self._by_kind = {kind: names[kind] for kind in KINDS}
        self.names = tuple(name for kind in KINDS for name in names[kind])
        self.kinds = np.repeat(np.arange(len(KINDS)), [len(names[kind]) for kind in KINDS])

    def are(self, kind: str) -> Array:
        return self.kinds == KINDS.index(kind)

    def joins(self, moves: Table, origin: str, destination: str) -> Array:
        """Which of these moves go from one kind of site to another."""
        return self.are(origin)[moves["origin"]] & self.are(destination)[moves["destination"]]

    def from_sheet(self, sheet: Sheet, table: Table) -> Table:
        """An expanded sheet under the network's keys. Its rows remember their `sheet`."""
        keys = {key: "site" for key in KINDS if key in table.keys and schema.SITE in sheet.keys}
        keys = keys or site_keys(table.keys)
        columns = {field: values for field, values in table.columns.items() if field not in keys}
        for kind, key in keys.items():
            # A Site has a column for each kind, of which one is MISSING. `Together` is negative too.
            has_all = len(table.names[kind]) >= len(self.names)
            own = table[kind] + (table[kind] >= 0) * (0 if has_all else np.searchsorted(self.kinds, KINDS.index(kind)))
            columns[key] = np.maximum(columns.get(key, own), own)
        names = {**table.names, **self._by_kind, **dict.fromkeys(("site", *ENDS), self.names)}
        columns["sheet"] = np.full(len(table), sheet.name, dtype=object)
        return Table(names, tuple(dict.fromkeys(keys.get(key, key) for key in table.keys)), columns)

    def as_sheet(self, sheet: Sheet, rows: Table) -> Table:
        """Rows of the network under the keys of the sheet that they come from."""
        return self.under(rows, sheet.key_fields).keyed(sheet.key_fields)

    def under(self, rows: Table, columns: Iterable[str]) -> Table:
        """The rows with their sites under those of these columns that name one.

        A column of one kind lists the sites of that kind, as the case does, and any other that the rows have.
        """
        names, headers = dict(rows.names), {key: header for header, key in site_keys(columns).items()}
        for key, header in headers.items():
            is_listed = self.are(header) if header in KINDS else self.kinds >= 0
            listed = np.union1d(np.flatnonzero(is_listed), rows[key])
            names[header] = tuple(rows.names[key][site] for site in listed.tolist())
            rows = rows.assign(**{header: np.searchsorted(listed, rows[key])})
        return rows.keyed([headers.get(key, key) for key in rows.keys], names)

    def frame(self, rows: Table, columns: Sequence[str]) -> pd.DataFrame:
        """A data frame with these columns, which may name the rows' sites and their kinds in any of the usual ways."""
        types = {column: key for key, column in _TYPES.items() if column in columns}
        rows = rows.assign(**{column: self.kinds[rows[key]] for column, key in types.items()})
        rows = rows.keyed((*rows.keys, *types), {**rows.names, **dict.fromkeys(types, KINDS)})
        return self.under(rows, columns).frame(columns)

    def in_frame(self, frame: pd.DataFrame) -> dict[str, Array]:
        """The sites of such a frame, by key. With no kind given, a shared name means its column's, or the outlet."""
        found = {}
        for header, key in site_keys(header for header in _HEADERS if header in frame).items():
            named = positions(self.names, frame[header])
            own = self._namesakes[KINDS.index(header if header in KINDS else OUTLET), named]
            found[key] = np.where(own == MISSING, named, own)
            if _TYPES[key] in frame:
                kinds = positions(KINDS, frame[_TYPES[key]])
                found[key] = np.where(kinds == MISSING, found[key], self._namesakes[kinds, named])
        return found

    @cached_property
    def _namesakes(self) -> Array:
        """By kind and site, the site of that kind with the same name. The last row and column are for MISSING."""
        sites = {pair: site for site, pair in enumerate(zip(self.kinds.tolist(), self.names, strict=True))}
        return np.array(
            [[sites.get((kind, name), MISSING) for name in (*self.names, "")] for kind in range(len(KINDS) + 1)]
        )

    def types(self, sites: Array) -> Array:
        """The Site type that each of these needs on a sheet: None, unless a centre and an outlet have its name."""
        is_shared = (self._namesakes[[KINDS.index(CENTRE), KINDS.index(OUTLET)]] != MISSING).all(axis=0)
        types = np.array([kind.replace("_", " ") for kind in KINDS], dtype=object)[self.kinds[sites]]
        return np.where(is_shared[sites], types, np.array(None))


def nodes(sites: Sites, tables: dict[Sheet, Table], closures: Closures, paper_rules: bool) -> Table:
    """Every site, product and period, with the period varying fastest.

    A node has the columns of Processing, Centres and Outlets, at their defaults where they are not of its own `sheet`.
    What its kind of site does is data too:

    - It `processes` if all that it accepts must leave at once, and then `handles` only what has a Processing row.
    - It `keeps` if goods may stay there until the next period.
    - It `sells` if it meets demand. While it is `closed` it has no safety stock.
    - Under paper rules a centre keeps nothing and charges `holding_on_arrival`. An outlet's first period keeps nothing
      either, and is the only node that is not `balanced`.
    """
    grid = Table.grid(tables[schema.OUTLETS].names, NODE)
    columns = {column.field: np.full(len(grid), column.default) for sheet in _SHEETS for column in sheet.columns}
    for sheet in _SHEETS:
        for column in sheet.columns:
            columns[column.field][tables[sheet].code(NODE)] = tables[sheet][column.field]
    processes, sells = sites.are(POINT)[grid["site"]], sites.are(OUTLET)[grid["site"]]
    passes_through, balanced = (
        paper_rules & sites.are(CENTRE)[grid["site"]],
        ~(sells & (grid["period"] == 0) & paper_rules),
    )
    closed = closures.of_site(grid)
    columns["safety_stock"][closed] = 0.0
    return grid.assign(
        **columns,
        sheet=np.array([sheet.name for sheet in _SHEETS], dtype=object)[sites.kinds[grid["site"]]],
        processes=processes,
        handles=~processes | (grid.count(tables[schema.PROCESSING]) > 0),
        keeps=~processes & ~passes_through & balanced,
        sells=sells,
        balanced=balanced,
        holding_on_arrival=columns["holding_cost"] * passes_through,
        closed=closed,
    )
