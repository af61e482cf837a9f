"""Give the expanded sheets of a running business the shape in which the network reads them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.expansion import Expansion
from engine.case.schema import TOGETHER, Sheet
from engine.case.table import MISSING, Array, Names, Table
from engine.case.typed import Typed


def with_one_price(breaks: Expansion) -> Expansion:
    """Price and Discount override as one column: a specific row's Price displaces a general row's Discount."""
    breadth = {field: np.append(breaks.breadth, np.inf)[breaks.sources[field]] for field in ("price", "discount")}
    values, sources = {}, dict(breaks.sources)
    for field, rival in (("price", "discount"), ("discount", "price")):
        is_displaced = breadth[rival] < breadth[field]
        values[field] = np.where(is_displaced, np.nan, breaks.table[field])
        sources[field] = np.where(is_displaced, MISSING, sources[field])
    return replace(breaks, table=breaks.table.assign(**values), sources=sources)


def with_own_lead_times(typed: Typed, offers: Expansion) -> Expansion:
    """Working days beside a Lead time speaks of that one, and not of a more specific row's."""
    flags, times = offers.sources["working_days"], offers.sources["lead_time"]
    is_displaced = (flags != times) & np.append(typed["lead_time"] >= 0, False)[flags]
    working_days = np.where(is_displaced, np.nan, offers.table["working_days"])
    return replace(offers, table=offers.table.assign(working_days=working_days))


def trade_tables(typed: Mapping[str, Typed], expansions: Mapping[str, Expansion], names: Names) -> dict[str, Table]:
    """The sheets whose expansion is not yet what `Case.expanded` describes."""
    stock, orders, space = (expansions[sheet.name].table for sheet in (schema.STOCK, schema.OPEN_ORDERS, schema.SPACE))
    breaks = schema.PRICE_BREAKS.name
    return {
        schema.STOCK.name: _by_site_type(_undated(stock), names),
        schema.OPEN_ORDERS.name: _undated(orders),
        breaks: _ladders(typed[breaks], expansions[breaks], names),
        schema.CONTRACTS.name: _scopes(expansions[schema.CONTRACTS.name], names),
        schema.SPACE.name: _by_site_type(space, names),
    }


def _without(table: Table, field: str) -> dict[str, Array]:
    return {name: values for name, values in table.columns.items() if name != field}


def _undated(goods: Table) -> Table:
    return Table(goods.names, goods.keys, _without(goods, schema.USE_BY.field))


def _by_site_type(table: Table, names: Names) -> Table:
    site, centres = table[schema.SITE.field], len(names[schema.CENTRE.field])
    sites = {
        schema.CENTRE.field: np.where(site < centres, site, MISSING),
        schema.OUTLET.field: np.where(site < centres, MISSING, site - centres),
    }
    return Table(names, (*sites, *table.keys[1:]), sites | _without(table, schema.SITE.field))


def _ladders(typed: Typed, breaks: Expansion, names: Names) -> Table:
    applies_to = breaks.table["applies_to"]
    names = {**names, schema.POINT.field: breaks.table.names[schema.POINT.field]}
    return Table(names, schema.PRICE_BREAKS.key_fields, breaks.table.columns).assign(
        from_quantity=typed[schema.FROM_QUANTITY.field][breaks.origins],
        applies_to=np.where(pd.isna(applies_to), schema.ALL_UNITS, applies_to),
    )


def _scopes(contracts: Expansion, names: Names) -> Table:
    table = contracts.table
    names = {**names, schema.POINT.field: table.names[schema.POINT.field][:-1]}
    keys = {key: np.where(table[key] == len(names[key]), schema.TOGETHER_CODE, table[key]) for key in table.keys}
    return Table(names, table.keys, table.columns).assign(**keys, row=contracts.origins)


def typed_rows(sheet: Sheet, table: Table) -> pd.DataFrame:
    """Any table of `Case.expanded` as rows that `build_case` takes back, in the same order."""

    def named(key: str) -> Array:
        """The positions TOGETHER_CODE and MISSING count from the end."""
        return np.array([*table.names[key], TOGETHER, np.nan], dtype=object)[table[key]]

    rows = {field: values for field, values in table.columns.items() if field in sheet.fields}
    rows |= {key: named(key) for key in table.keys if key in sheet.key_fields}
    if schema.SITE_TYPE in sheet.columns:
        is_centre = table[schema.CENTRE.field] != MISSING
        rows[schema.SITE.field] = np.where(is_centre, named(schema.CENTRE.field), named(schema.OUTLET.field))
        rows[schema.SITE_TYPE.field] = np.where(is_centre, *schema.SITE_TYPE.choices).astype(object)
    if schema.ARRIVES in sheet.columns:
        rows[schema.ARRIVES.field] = named(schema.PERIOD.field)
    return pd.DataFrame(
        {field: pd.Series(rows[field], dtype=rows[field].dtype) for field in sheet.fields if field in rows}
    )
