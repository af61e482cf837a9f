"""Refuse a case that would be too large once `All` is spelt out, before any memory is spent on it."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.axes import Axis
from engine.case.limits import MAX_COMBINATIONS, MAX_FLOWS
from engine.case.problem_log import ProblemLog
from engine.case.schema import Sheet
from engine.case.spelling import quoted
from engine.case.table import Array, Names, Table
from engine.problems import Place

_FLOWS = "possible orders, shipments, deliveries and stocks"
_LIVES = {
    schema.PRODUCTS: "shelf_life",
    schema.OFFERS: "shelf_life",
    schema.OPEN_ORDERS: "life_left",
    schema.STOCK: "life_left",
}
_BY_PRODUCT = (schema.DELIVERY_LANES, schema.LANES)
_REMEDY = "Name only the offers and lanes that exist instead of All, or plan fewer periods or products at a time."


def check_coverage(axes: Mapping[Sheet, Sequence[Axis]], names: Names, log: ProblemLog) -> bool:
    """Whether the sheets can be expanded at all."""
    covered = {sheet: _covered(own) for sheet, own in axes.items()}
    largest = max(covered, key=covered.__getitem__)
    if covered[largest] > MAX_COMBINATIONS:
        message = (
            f"With All spelt out, the rows of {largest.name} cover {covered[largest]:,.0f} combinations of names. "
            f"The limit is {MAX_COMBINATIONS:,}. {_REMEDY}"
        )
        log.add("error", message, Place(sheet=largest.name))
        return False
    at_least = {sheet: min(covered[sheet], _reach(axes[sheet])) for sheet in schema.NETWORK_SHEETS}
    return _fits(at_least, names, log, slack=2)


def check_flows(expanded: Mapping[str, Table], names: Names, log: ProblemLog) -> None:
    fits = _fits({schema.SHEETS[name]: len(table) for name, table in expanded.items()}, names, log)
    has_lives = any(not np.isnan(expanded[sheet.name][field]).all() for sheet, field in _LIVES.items())
    if fits and has_lives and not log.failed:
        _check_batches(expanded, names, log)


def _fits(rows: Mapping[Sheet, float], names: Names, log: ProblemLog, slack: int = 1) -> bool:
    products = len(names[schema.PRODUCT.field])
    flows = {sheet: rows.get(sheet, 0) for sheet in (schema.OFFERS, schema.PRICE_BREAKS, *_BY_PRODUCT)}
    flows |= {sheet: rows.get(sheet, 0) * products for sheet in (schema.TRUCK_LANES, schema.VEHICLES)}
    flows |= {sheet: _grid(sheet, names) for sheet in (schema.CENTRES, schema.OUTLETS)}
    total = sum(flows.values())
    if total <= slack * MAX_FLOWS:
        return True
    message = f"With All spelt out, the case has about {total:,.0f} {_FLOWS}. The limit is {MAX_FLOWS:,}. {_REMEDY}"
    log.add("error", message, Place(sheet=max(flows, key=flows.__getitem__).name))
    return False


def _check_batches(expanded: Mapping[str, Table], names: Names, log: ProblemLog) -> None:
    """Goods that expire in different periods are shipped, delivered and stocked apart, which multiplies the flows."""
    batches = _live_batches(expanded, names)
    places = np.full(batches.shape, len(names[schema.CENTRE.field]) + len(names[schema.OUTLET.field]))
    places += np.bincount(expanded[schema.TRUCK_LANES.name]["period"], minlength=batches.shape[1])
    for lanes in (expanded[sheet.name] for sheet in _BY_PRODUCT):
        np.add.at(places, (lanes["product"], lanes["period"]), 1)
    flows = (batches * places).sum(axis=1)
    total = int(flows.sum()) + len(expanded[schema.OFFERS.name])
    if total > MAX_FLOWS:
        worst = int(np.argmax(flows))
        message = (
            f"With shelf life, each batch is planned on its own: {quoted(names[schema.PRODUCT.field][worst])} has "
            f"up to {batches[worst].max():,} at a time. That makes about {total:,} {_FLOWS}. "
            f"The limit is {MAX_FLOWS:,}. Plan fewer periods or products at a time, use longer periods, "
            "or clear the Shelf life of goods that sell long before they expire."
        )
        has_life = not np.isnan(expanded[schema.PRODUCTS.name]["shelf_life"]).all()
        log.add("error", message, Place(sheet=(schema.PRODUCTS if has_life else schema.OFFERS).name))


def _live_batches(expanded: Mapping[str, Table], names: Names) -> Array:
    """How many batches of each product (down) can be on hand in each period (across).

    Those that outlast the plan by more than any Minimum life count as one.
    """
    periods, products = len(names[schema.PERIOD.field]), expanded[schema.PRODUCTS.name]
    lives = products.lookup("shelf_life", Table.grid(names, products.keys))
    lasting = periods + np.nanmax(expanded[schema.OUTLETS.name]["minimum_life"] - 1, initial=0)
    sources = []
    for sheet in (schema.OFFERS, schema.OPEN_ORDERS, schema.STOCK):
        goods, field = expanded[sheet.name], _LIVES[sheet]
        life = np.where(np.isnan(goods[field]), lives[goods["product"]], goods[field])
        last = np.fmin(goods["period"] + life - 1, lasting).astype(int)
        sources.append(pd.DataFrame({"product": goods["product"], "last": last, "first": goods["period"]}))
    batches = pd.concat(sources).groupby(["product", "last"], as_index=False).min()
    changes = np.zeros((len(lives), periods + 1), dtype=int)
    np.add.at(changes, (batches["product"], batches["first"]), 1)
    np.add.at(changes, (batches["product"], np.minimum(batches["last"] + 1, periods)), -1)
    return np.maximum(changes.cumsum(axis=1)[:, :-1], 1)


def _grid(sheet: Sheet, names: Names) -> int:
    return math.prod(max(len(names[key]), 1) for key in sheet.key_fields)


def _reach(axes: Sequence[Axis]) -> int:
    """The combinations of all the names that a sheet's cells stand for."""
    return math.prod(len({position for positions, _ in axis.covers for position in positions}) for axis in axes)


def _covered(axes: Sequence[Axis]) -> float:
    return float(np.prod([axis.sizes for axis in axes], axis=0, dtype=float).sum())
