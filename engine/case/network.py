"""The numbers that a plan is made from: expanded, crisp, with defaults filled in and the rules applied."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.case import schema
from engine.case.schema import NO_LIMIT, Sheet
from engine.case.settings import SETTINGS_SHEET, Settings
from engine.case.table import MISSING, Array, Names, Table
from engine.problems import Place, Problem

_NOT_IN_THE_PAPER = {
    schema.OFFERS.name: ("Minimum order", "Order multiple", "Order cost", "Lead time"),
    schema.CENTRES.name: ("Opening stock", "Storage capacity"),
    schema.OUTLETS.name: ("Opening stock", "Safety stock", "Storage capacity", "Shortage cost", "Shortage limit"),
}


@dataclass(frozen=True, eq=False)
class Network:
    """One table per sheet, with the schema's fields. A fuzzy field holds its crisp value.

    - `offers` holds only those that can be used: not too early for their lead time, not ruled out by a
      decision, with some capacity, and at a point that handles the product.
    - `truck_lanes` has NaN for the truck cost of an LTL-only lane, and an LTL limit of 0 on a trucks-only one.
    - `centres` and `outlets` have a row for every site, product and period, with the period varying fastest.
      `outlets` carries `demand` (what is planned for) and `demand_low`, `demand_likely` and `demand_high`.
    - `opening_stock` is 0 after the first period. `processing` carries `released`, the opening stock that is sorted
      and sent on, which under paper rules is none.
    - `products` carries `worst_loss`, the largest 2 − on-time − acceptance among the product's offers.
    """

    names: Names
    paper_rules: bool
    max_suppliers: int
    slots: int
    products: Table
    offers: Table
    processing: Table
    truck_lanes: Table
    centres: Table
    delivery_lanes: Table
    outlets: Table
    warnings: tuple[Problem, ...]

    @cached_property
    def total_demand(self) -> float:
        return float(self.outlets["demand"].sum())

    @cached_property
    def typical_quantity(self) -> float:
        """The size of an ordinary flow. Tolerances scale with it, so that the choice of unit changes nothing."""
        return _typical(self._needs, 1.0)

    def typical_quantities(self, rows: Table) -> Array:
        """The same for the product of each of these rows, as one may be sold in grams and another in tonnes."""
        return self._typical_by_product[rows["product"]]

    @cached_property
    def _needs(self) -> Array:
        return self.outlets["demand"] + self.outlets["safety_stock"]

    @cached_property
    def _typical_by_product(self) -> Array:
        shape = [len(self.names[key]) for key in self.outlets.keys]
        return np.array([_typical(needs, self.typical_quantity) for needs in self._needs.reshape(shape).swapaxes(0, 1)])

    @cached_property
    def typical_load(self) -> float:
        """What a typical quantity weighs."""
        weights = self.products["weight"]
        return self.typical_quantity * (float(np.median(weights[weights > 0])) if weights.any() else 1.0)

    def performance_share(self, performance: float) -> float:
        """PR as a share of a perfect score."""
        return performance / (2 * self.slots) if self.slots else 0.0


def _typical(needs: Array, otherwise: float) -> float:
    """The median need, or up to a thousand times less where that keeps the smallest need clear of the tolerances."""
    needs = needs[needs > 0]
    return float(np.clip(1e3 * needs.min(), np.median(needs) / 1e3, np.median(needs))) if len(needs) else otherwise


def crisp(low: Array, likely: Array, high: Array) -> Array:
    """The paper's one value for a fuzzy triple: (low + 2 likely + high) / 4."""
    return (low + 2 * likely + high) / 4


def intake_limit(processing: Table) -> Array:
    """The most that each processing row can receive, given all three of its capacities."""
    onward = np.minimum(processing["sorting_capacity"], processing["dispatch_capacity"])
    room = np.maximum(onward - processing["released"], 0) / (1 - processing["reject_rate"])
    return np.minimum(processing["receiving_capacity"], room)


def build_network(expanded: Mapping[str, Table], settings: Settings) -> Network:
    """Turn the expanded sheets into the network that these settings describe."""
    paper = settings.rules == "paper"
    names = expanded[schema.PRODUCTS.name].names
    tables = {sheet.name: _filled(sheet, expanded[sheet.name]) for sheet in schema.NETWORK_SHEETS}
    warnings = _drop_what_the_paper_lacks(tables, settings) if paper else ()

    products, offers, processing = (tables[s.name] for s in (schema.PRODUCTS, schema.OFFERS, schema.PROCESSING))
    worst_loss = np.zeros(len(products))
    np.maximum.at(worst_loss, offers["product"], 2 - offers["on_time"] - offers["acceptance"])
    offers = offers.take((processing.find(offers) != MISSING) & (offers["period"] >= offers["lead_time"]))
    slots = len(np.unique(processing.find(offers)))

    stages = [processing[f"{stage}_capacity"] for stage in ("receiving", "sorting", "dispatch")]
    is_open = (np.minimum.reduce(stages) > 0)[processing.find(offers)] & (offers["capacity"] > 0)
    outlets = _with_demand(tables[schema.OUTLETS.name], expanded[schema.DEMAND.name], settings.caution)
    if settings.caution and np.array_equal(outlets["demand_low"], outlets["demand_high"]):
        message = "Caution changes nothing, because no demand has a range. Fill in Demand low and Demand high."
        warnings += (Problem("warning", message, Place(sheet=SETTINGS_SHEET)),)
    return Network(
        names=names,
        paper_rules=paper,
        max_suppliers=1 if paper else int(settings.max_suppliers),
        slots=slots,
        products=products.assign(worst_loss=worst_loss),
        offers=offers.take(is_open & _allowed(offers, processing, expanded[schema.DECISIONS.name])),
        processing=processing.assign(released=processing["opening_stock"] * (not paper)),
        truck_lanes=_with_ltl_limits(tables[schema.TRUCK_LANES.name]),
        centres=tables[schema.CENTRES.name],
        delivery_lanes=tables[schema.DELIVERY_LANES.name],
        outlets=outlets,
        warnings=warnings,
    )


def _triple(table: Table, field: str, default: float) -> tuple[Array, Array, Array]:
    likely = np.where(np.isnan(table[field]), default, table[field])
    low, high = (table[f"{field}_{side}"] for side in ("low", "high"))
    return np.where(np.isnan(low), likely, low), likely, np.where(np.isnan(high), likely, high)


def _on_grid(table: Table) -> Table:
    grid = Table.grid(table.names, table.keys)
    return grid.assign(**{f: table.lookup(f, grid) for f in table.columns if f not in table.keys})


def _filled(sheet: Sheet, table: Table) -> Table:
    """A sheet with crisp values and defaults."""
    if sheet in (schema.PRODUCTS, schema.CENTRES, schema.OUTLETS):
        table = _on_grid(table)
    columns = {key: table[key] for key in table.keys}
    for column in sheet.columns:
        if column.fuzzy:
            columns[column.field] = crisp(*_triple(table, column.field, column.default))
        else:
            columns[column.field] = np.where(np.isnan(table[column.field]), column.default, table[column.field])
    if "opening_stock" in columns:
        columns["opening_stock"] = np.where(table["period"] == 0, columns["opening_stock"], 0.0)
    return Table(table.names, table.keys, columns)


def _drop_what_the_paper_lacks(tables: dict[str, Table], settings: Settings) -> tuple[Problem, ...]:
    """Reset the options that the paper's model does not have, and warn of each that was in use."""
    ignored = [] if settings.max_suppliers == 1 else [(SETTINGS_SHEET, "Max suppliers")]
    for sheet_name, column_names in _NOT_IN_THE_PAPER.items():
        for column in schema.SHEETS[sheet_name].columns:
            table = tables[sheet_name]
            unset = np.full(len(table), column.default)
            if column.name in column_names and not np.array_equal(table[column.field], unset, equal_nan=True):
                tables[sheet_name] = table.assign(**{column.field: unset})
                ignored.append((sheet_name, column.name))
    return tuple(
        Problem("warning", f"{name} is ignored under paper rules. Use standard rules to apply it.", Place(sheet=sheet))
        for sheet, name in ignored
    )


def _allowed(offers: Table, processing: Table, decisions: Table) -> Array:
    """Which offers the manager's decisions leave. Several suppliers required in one slot all stay."""
    decision = decisions.lookup("decision", offers, "").astype(str)
    reserved = processing.total(decisions, (decisions["decision"] == "require").astype(float)) > 0
    return (decision != "forbid") & ((decision == "require") | ~reserved[processing.find(offers)])


def _with_ltl_limits(lanes: Table) -> Table:
    default = np.where(np.isnan(lanes["truck_cost"]), NO_LIMIT, lanes["truck_capacity"])
    limit = np.where(np.isnan(lanes["ltl_limit"]), default, lanes["ltl_limit"])
    return lanes.assign(ltl_limit=np.where(np.isnan(lanes["ltl_rate"]), 0.0, limit))


def _with_demand(outlets: Table, demand: Table, caution: float) -> Table:
    low, likely, high = _triple(_on_grid(demand), "demand", 0.0)
    expected = crisp(low, likely, high)
    planned = expected + caution * (high - expected)
    return outlets.assign(demand=planned, demand_low=low, demand_likely=likely, demand_high=high)
