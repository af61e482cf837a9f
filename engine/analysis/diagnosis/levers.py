"""What may give way when no plan exists, and the change to the case that this amounts to."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.analysis.diagnosis.changes import Change
from engine.case import schema
from engine.case.case import Case
from engine.case.defaults import crisp, triple
from engine.case.network import limits
from engine.case.network.lanes import LANE, TRIP, arriving, leaving
from engine.case.network.limits import Adjustment, Limit
from engine.case.network.sites import NODE
from engine.case.schema import Kind, Overlap, Sheet
from engine.case.settings import SETTINGS_SHEET
from engine.case.table import MISSING, Array, Table
from engine.solving.formulation import Formulation


@dataclass(frozen=True, eq=False)
class Lever:
    """The columns of the elastic model that are 0 unless a limit gives way, with a row of its sheet for each.

    `sizes` is how far a column's 1 moves it, in ordinary amounts. Rows may say what their cell `becomes`.
    """

    rows: Table
    columns: Array
    sizes: Array

    @property
    def cells(self) -> Array:
        """A number for each column, equal where one change to the case would open them."""
        return self.rows["row"] if "row" in self.rows.columns else self.rows.code(self.rows.keys)


def openings(formulation: Formulation) -> Iterator[tuple[Limit, Lever]]:
    """The flows that only the widened network has."""
    wide, orders, moves = formulation.network, formulation.tables["orders"], formulation.tables["moves"]

    def opening(limit: Limit, group: str, rows: Table, steps: Array, new: Array | float) -> tuple[Limit, Lever]:
        rows, columns = rows.assign(becomes=np.broadcast_to(new, len(rows))), formulation.columns[group][steps > 0]
        sizes = steps[steps > 0] * formulation.units[columns] / wide.typical_quantity
        return limit, Lever(rows.take(steps > 0), columns, sizes)

    def joined(limit: Limit, *parts: tuple[str, Table, Array, Array | float]) -> tuple[Limit, Lever]:
        levers = [opening(limit, *part)[1] for part in parts]
        rows = Table.stacked([each.rows for each in levers], (*levers[0].rows.keys, limit.field, "becomes"))
        return limit, Lever(
            rows, *(np.concatenate(each) for each in zip(*((one.columns, one.sizes) for one in levers), strict=True))
        )

    def closure(rows: Table, key: str) -> Table:
        """Closed has the suppliers and then the sites under one key."""
        names = {**wide.names, "name": (*wide.names["supplier"], *wide.names["site"])}
        name = rows[key] + (key == "site") * len(wide.names["supplier"])
        return rows.assign(name=name, closed=np.ones(len(rows))).keyed(schema.CLOSED.key_fields, names)

    for_all = moves["sheet"] == schema.TRUCK_LANES.name
    lanes = moves.keyed(LANE).assign(row=moves.assign(product=moves["product"] * ~for_all).code(LANE))
    yield opening(limits.LEAD_TIME, "orders", orders, orders["too_early"], orders["time_to_order"].astype(float))
    yield joined(
        limits.CLOSURE,
        ("orders", closure(orders, "supplier"), orders["closed_supplier"], 0.0),
        ("orders", closure(orders, "site"), orders["closed_site"], 0.0),
        ("moves", closure(leaving(moves), "site"), moves["closed_origin"], 0.0),
        ("moves", closure(arriving(moves), "site"), wide.closures.of_site(arriving(moves)), 0.0),
    )
    life = np.minimum(orders["use_by"] - orders["period"] + 1, wide.nodes.lookup("life_asked", orders))
    asked = orders.keyed(NODE).assign(minimum_life=wide.nodes.lookup("life_asked", orders))
    direct = "orders", asked, asked["minimum_life"] - life, life
    yield opening(limits.DECISION, "orders", orders, orders["ruled_out"], orders["lifted"])
    yield opening(limits.NO_PROCESSING, "orders", orders.keyed(NODE), wide.nodes.lookup("missing", orders, False), 0.0)
    for limit in (limits.NO_TRUCK_LANE, limits.NO_DELIVERY_LANE, limits.NO_LANE):
        yield opening(limit, "moves", lanes, lanes["missing"] & (lanes["sheet"] == limit.sheet), 0.0)
    if "longer" not in orders.columns:
        yield joined(limits.MINIMUM_LIFE, direct)
        return
    life = orders["use_by"] - orders["period"] + 1
    as_typed = orders.assign(shelf_life=life - orders["longer"])
    yield opening(limits.SHELF_LIFE, "orders", as_typed, orders["longer"], life)
    as_typed = lanes.assign(transit_time=lanes["transit_time"] + lanes["sooner"])
    yield opening(limits.TRANSIT_TIME, "moves", as_typed, lanes["sooner"], lanes["transit_time"])
    arrivals = arriving(moves).keyed(NODE)
    life, least = arrivals["batch"] - arrivals["period"] + 1.0, wide.nodes.lookup("life_asked", arrivals, 0.0)
    yield joined(limits.MINIMUM_LIFE, direct, ("moves", arrivals.assign(minimum_life=least), least - life, life))


def changes(case: Case, limit: Limit, rows: Table) -> Iterator[Change]:
    """What to type into the case, where a limit gave way by the `amount` of each row."""
    if not limit.sheets:
        was = getattr(case.settings, limit.field)
        yield Change(SETTINGS_SHEET, {}, {limit.field: was + round(rows["amount"].max())}, was)
    if limit is limits.SUPPLIER_CAPACITY:
        rows = rows.assign(capacity=rows["capacity"] + rows["placed"])
    if limit is limits.CLOSURE:
        closed = Table.distinct(rows.names, rows.keys, [rows])
        yield from (Change(limit.sheet, closed.label(row), was="closed") for row in range(len(closed)))
        return
    if limit is limits.DEMAND:
        rows = _behind_demand(case.network.demands, rows)
    if limit is limits.BOOKINGS:
        rows = rows.assign(amount=rows["amount"] / rows["per"])
    if limit in (limits.DEMAND, limits.BOOKINGS):
        rows = rows.assign(product=rows["sold_as"]).keyed(rows.keys, {**rows.names, "product": rows.names["sold_as"]})
    for sheet in limit.sheets:
        own = rows.take(limit.is_on(sheet, rows))
        if sheet is schema.LANES and "product" not in own.keys:  # The rows of all its products must agree.
            trip, lane = own.join(case.sheet(sheet), TRIP)
            own = own.take(trip).assign(product=case.sheet(sheet)["product"][lane])
        own = case.network.sites.as_sheet(sheet, own)
        yield from _new_cells(case, limit, sheet, own) if limit.name else _new_rows(case, sheet, own)


def _behind_demand(demands: Table, nodes: Table) -> Table:
    """The rows of Demand that meet at these nodes, each with its share of the `amount` that is given up."""
    demands = demands.take((nodes.find(demands) != MISSING) & (demands["per"] > 0))
    node, figures = nodes.find(demands), crisp(*triple(demands, "demand", 0.0))
    figures *= (nodes["forecast"] / nodes.total(demands, demands["per"] * figures))[node]
    return demands.assign(demand=figures, amount=figures * (nodes["amount"] / nodes["forecast"])[node]).take(
        figures > 0
    )


def _new_rows(case: Case, sheet: Sheet, rows: Table) -> Iterator[Change]:
    added, values = Table.distinct(rows.names, rows.keys, [rows]), _dearest(sheet, case.expanded[sheet.name])
    yield from (Change(sheet.name, added.label(row), values) for row in range(len(added)))


def _new_cells(case: Case, limit: Limit, sheet: Sheet, rows: Table) -> Iterator[Change]:
    emptied = dict.fromkeys(sheet.column(limit.field).fields)
    for row, (old, new) in enumerate(zip(rows[limit.field].tolist(), new_values(limit, rows).tolist(), strict=True)):
        where = rows.label(row)
        if schema.SITE in sheet.keys and (site_type := case.network.sites.types(rows["site"][[row]])[0]):
            where[schema.SITE_TYPE.field] = site_type
        position = None if sheet.overlap is Overlap.OVERRIDE else int(rows["row"][row])
        yield Change(sheet.name, where, emptied | {limit.field: new}, old, position)


def new_values(limit: Limit, rows: Table) -> Array:
    """What each cell becomes. Limits move on to a round figure."""
    if "becomes" in rows.columns:
        return rows["becomes"]
    old, amount = rows[limit.field], rows["amount"]
    # Not a round figure, since less stock or demand than was found to fit may not fit.
    reduced = rounded(np.where(amount < old * (1 - 1e-9), old - amount, 0.0))
    return {
        Adjustment.RAISE: rounded(old + amount, np.ceil, 3),
        Adjustment.LOWER: rounded(reduced, np.floor, 3),
        Adjustment.REMOVE: np.zeros(len(rows)),
        Adjustment.WRITE_OFF: reduced,
    }[limit.adjustment]


def rounded(values: Array, direction: Callable[[Array], Array] = np.round, digits: int = 10) -> Array:
    """To `digits` significant digits, but never coarser than whole numbers."""
    scale = 10.0 ** np.maximum(digits - 1 - np.floor(np.log10(np.where(values > 0, values, 1.0))), 0)
    return direction(np.round(np.maximum(values, 0) * scale, 6)) / scale


def _dearest(sheet: Sheet, table: Table) -> dict[str, Any]:
    """The figures, less limits and stock, of the sheet's dearest row. Where there are none, a cost of 0."""
    costs = [column.field for column in sheet.columns if column.kind is Kind.MONEY]
    if sheet is schema.LANES:  # Its other costs are shared with the rows that a lane may have already.
        return {"cost_per_unit": float(np.nanmax(table["cost_per_unit"], initial=0))}
    if not len(table):
        return {costs[-1]: 0.0}
    row = np.argmax(np.nansum([table[field] for field in costs], axis=0))
    fields = [field for field in (*costs, "truck_capacity") if field in table.columns]
    figures = {field: float(table[field][row]) for field in fields if not np.isnan(table[field][row])}
    return figures or ({costs[-1]: 0.0} if sheet is schema.TRUCK_LANES else {})
