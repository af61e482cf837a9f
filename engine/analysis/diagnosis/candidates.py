"""The network with all that a change could open up: offers that cannot be used, and rows that are missing."""

from dataclasses import replace

import numpy as np

from engine.case import schema
from engine.case.case import Case
from engine.case.network import Network
from engine.case.table import MISSING, Array, Table


def widened(case: Case) -> Network:
    """The case's network with every typed offer, and with `missing` rows where a link in the chain is absent.

    Offers are marked `too_early` for their lead time and `ruled_out` by a decision. Rows are added for an offer that
    no point handles, for a point or centre with no truck lane, and for an outlet in need with no delivery lane.
    """
    network, offers = case.network, _all_offers(case)
    outlets, lanes, deliveries = network.outlets, network.truck_lanes, network.delivery_lanes

    every_lane = Table.grid(network.names, lanes.keys)
    linked = [np.isin(every_lane.code((end, "period")), lanes.code((end, "period"))) for end in lanes.keys[:2]]
    cut_off = outlets.take((outlets["demand"] + outlets["safety_stock"] > 0) & (count(outlets, deliveries) == 0))
    return replace(
        network,
        offers=offers,
        processing=_with_rows(network.processing, schema.PROCESSING, offers),
        truck_lanes=_with_rows(lanes, schema.TRUCK_LANES, every_lane.take(~(linked[0] & linked[1]))),
        delivery_lanes=_with_rows(deliveries, schema.DELIVERY_LANES, crossed(cut_off, "distribution_centre")),
    )


def count(rows: Table, other: Table) -> Array:
    """For each of `rows`, how many rows of `other` share its keys."""
    return rows.total(other, np.ones(len(other)))


def crossed(rows: Table, key: str) -> Table:
    """Each row with each name of another key."""
    names = np.arange(len(rows.names[key]))
    columns = {field: np.repeat(rows[field], len(names)) for field in rows.keys} | {key: np.tile(names, len(rows))}
    return Table(rows.names, (*rows.keys, key), columns)


def rank_in_slot(slots: Array, sizes: Array) -> Array:
    """Each offer's place among those of its slot, from 0 for the largest."""
    order = np.lexsort((-sizes, slots))
    ranks = np.empty(len(slots), dtype=int)
    ranks[order] = np.arange(len(slots)) - np.searchsorted(slots[order], slots[order])
    return ranks


def allowed_shortage(outlets: Table) -> Array:
    """The demand that the case itself lets go unmet."""
    return np.where(np.isnan(outlets["shortage_cost"]), 0.0, np.minimum(outlets["demand"], outlets["shortage_limit"]))


def ltl_only_limit(lanes: Table) -> Array:
    """The most weight that each lane can take. Trucks are never scarce, so only a lane without them has a limit."""
    return np.where(np.isnan(lanes["truck_cost"]) & ~lanes["missing"], lanes["ltl_limit"], np.inf)


def _all_offers(case: Case) -> Table:
    given, decisions = case.expanded[schema.OFFERS.name], case.expanded[schema.DECISIONS.name]
    terms = {
        field: np.nan_to_num(given[field]) * (not case.network.paper_rules)
        for field in ("minimum_order", "order_multiple", "lead_time")
    }
    decision = decisions.lookup("decision", given, "").astype(str)
    slot = schema.PROCESSING.key_fields
    reserved = np.isin(given.code(slot), decisions.code(slot)[decisions["decision"] == "require"])
    return given.assign(
        **terms,
        capacity=np.where(np.isnan(given["capacity"]), np.inf, given["capacity"]),
        too_early=given["period"] < terms["lead_time"],
        ruled_out=(decision == "forbid") | (reserved & (decision != "require")),
        decision=decision,
        reserved=reserved,
    )


def _with_rows(table: Table, sheet: schema.Sheet, wanted: Table) -> Table:
    """The table with a row of defaults for each of `wanted` that it lacks."""
    added = Table.from_codes(table.names, table.keys, np.unique(wanted.code(table.keys)[table.find(wanted) == MISSING]))
    defaults = {column.field: column.default for column in sheet.columns}
    columns = {
        field: np.append(values, added[field] if field in table.keys else np.full(len(added), defaults.get(field, 0.0)))
        for field, values in table.columns.items()
    }
    return Table(table.names, table.keys, columns).assign(missing=np.arange(len(table) + len(added)) >= len(table))
