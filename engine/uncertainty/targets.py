"""What a plan should keep to under random demand, and may miss at a price, so that there is always a plan."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.case.network import Network
from engine.case.network.lanes import arriving, leaving
from engine.case.table import MISSING, Array, Table
from engine.uncertainty.outlook import Outlook, outlook_of
from engine.uncertainty.supply import NEVER, components

QUANTITIES = ("short", "stock", "expired")
_AMPLY = 10.0
"""A limit that should give way only if it must costs this many times what is at stake."""


@dataclass(frozen=True, eq=False)
class Target:
    """Each of the `rows` is missed by Σ weight × quantity − its `bound`, if that is above 0, and each unit of that
    costs its `rate`. The `terms` have their `row`, a `node`, and a weight for some of its QUANTITIES.
    """

    rows: Table
    terms: Table

    def missed(self, by_node: dict[str, Array]) -> Array:
        terms = self.terms
        weighed = sum(terms[name] * by_node[name][terms["node"]] for name in QUANTITIES if name in terms.columns)
        return np.maximum(np.bincount(terms["row"], weighed, len(self.rows)) - self.rows["bound"], 0)


@lru_cache(maxsize=4)
def targets_of(network: Network) -> dict[str, Target]:
    """By the name of what is missed. There are none unless demand is uncertain."""
    if not network.uncertain:
        return {}
    outlook, nodes = outlook_of(network), network.nodes
    worth = np.nan_to_num(nodes["shortage_cost"]) + nodes["service_penalty"]
    at_stake = np.maximum(
        worth, np.nan_to_num(nodes["unit_cost"]) + network.products["disposal_cost"][nodes["product"]]
    )
    at_stake = np.maximum(
        at_stake, network.over_all_sites(at_stake).mean(axis=1)[nodes["product"]] / len(network.sites.names)
    )
    at_stake = np.where(at_stake > 0, at_stake, 1.0)
    for_bookings = _AMPLY * at_stake + _dearest_drop(network) / np.where(nodes["booked"] > 0, nodes["booked"], 1.0)
    room, disposal = nodes["storage_capacity"], network.products["disposal_cost"][nodes["product"]]
    # Only a shelf whose demand is random cannot help having something left.
    firmly = np.where((room > 0) | (nodes["deviation"] == 0), _AMPLY, 1)
    displacing = outlook.by_node(outlook.displaced) * (np.nan_to_num(nodes["unit_cost"]) + disposal)
    return {
        # Up to one standard deviation of shortage is put down to chance. Only the rest lowers PR.
        "unserved": _at_nodes(nodes, nodes["demand"] > outlook.deviation, outlook.deviation, 0 * worth, short=1.0),
        "unmet_bookings": _at_nodes(nodes, nodes["booked"] > 0, nodes["forecast"], for_bookings, short=1.0),
        "displacing": _at_nodes(nodes, displacing > 0, 0 * worth, displacing, stock=1.0),
        "below_service": _service(outlook),
        **_safety(outlook, 1.1 * at_stake + nodes["holding_cost"]),
        "below_closing": _closing(outlook),
        "over_storage": _at_nodes(nodes, np.isfinite(room), room, at_stake * firmly, stock=1.0),
        "over_space": _space(network, at_stake),
    }


def _target(rows: Table, bound: Array, rate: Array, row: Array, node: Array, **weights: Array | float) -> Target:
    columns = {name: np.broadcast_to(weight, len(row)) for name, weight in weights.items()}
    return Target(rows.assign(bound=bound, rate=rate), Table({}, ("row",), {"row": row, "node": node, **columns}))


def _at_nodes(nodes: Table, which: Array, bound: Array, rate: Array, **weights: float) -> Target:
    at = np.flatnonzero(which)
    return _target(nodes.take(at), bound[at], rate[at], np.arange(len(at)), at, **weights)


def _dearest_drop(network: Network) -> float:
    """More than it can cost to bring the first unit of anything to a shelf."""
    offers, drops, lanes = network.offers, network.drops, network.lanes
    least = np.maximum(np.maximum(offers["minimum_order"], offers["order_multiple"]), lanes["multiple"].max(initial=0))
    outlays = (
        offers["order_cost"] + offers["price"] * least,
        drops["delivery_fee"] + drops["minimum_order_value"],
        network.trips["trip_cost"],
        network.vehicles["truck_cost"],
    )
    return 3.0 * sum(float(each.max(initial=0)) for each in outlays)


def _since_first_arrival(outlook: Outlook) -> Array:
    """By node, how many arrivals there can have been."""
    return outlook.by_node((outlook.supply.shelves.decided != NEVER).cumsum(axis=1)).astype(int)


def _service(outlook: Outlook) -> Target:
    """From one arrival to the next, no more demand is lost than the Service level allows."""
    nodes, arrivals = outlook.supply.network.nodes, _since_first_arrival(outlook)
    at = np.flatnonzero((nodes["service_penalty"] > 0) & (nodes["demand"] > 0))
    cycles = at - nodes["period"][at] + arrivals[at].clip(max=len(nodes.names["period"])) / (len(nodes) + 1)
    _, first, row = np.unique(cycles, return_index=True, return_inverse=True)
    allowed = np.bincount(row, ((1 - nodes["service_level"]) * nodes["forecast"])[at], len(first))
    is_open = arrivals[at[first]] > 0
    return _target(nodes.take(at[first]), allowed, nodes["service_penalty"][at[first]] * is_open, row, at, short=1.0)


def _safety(outlook: Outlook, rate: Array) -> dict[str, Target]:
    """A sale that is refused would add to all later stock, so a loss beyond chance costs more than that saves."""
    supply, rows, nodes = outlook.supply, outlook.rows, outlook.supply.network.nodes
    safety, is_open = nodes["safety_target"], _since_first_arrival(outlook) > 0
    rate = rate * (safety > 0) * is_open
    to_come = supply.by_pair(rate)[:, ::-1].cumsum(axis=1)[:, ::-1].ravel()
    unsold = nodes.lookup("demand", rows) - outlook.curves.most_sold(nodes.lookup("safety_target", rows))
    with_safety = outlook.at_nodes(np.maximum(unsold, 0), rows["is_all"] & ~rows["is_pool"])
    by_chance = np.minimum(outlook.by_node(outlook.lost), np.where(is_open, with_safety, np.inf))
    return {
        "below_safety": _at_nodes(nodes, rate > 0, -safety, rate, stock=-1.0, expired=-1.0),
        "refused": _at_nodes(nodes, (to_come > 0) & (nodes["demand"] > 0), by_chance, 1.1 * to_come, short=1.0),
    }


def _closing(outlook: Outlook) -> Target:
    """The plan ends with the stock that the plain rule would hold then. Buying it later would cost a little more."""
    supply, shelves, nodes = outlook.supply, outlook.supply.shelves, outlook.supply.network.nodes
    pairs, periods = supply.pairs, supply.network.periods
    last = (np.arange(len(pairs)) + 1) * periods - 1
    row, node = np.append(pairs["shelf"], pairs["pool"]), np.tile(last, 2)
    row, node = row[row != MISSING], node[row != MISSING]
    is_pooled = np.isin(np.arange(supply.count), pairs["shelf"][supply.members])
    margin = np.maximum(shelves.shortage_cost + shelves.service_penalty / _AMPLY - shelves.unit_cost, 0)
    rate = np.minimum(shelves.unit_cost, shelves.shortage_cost) * ~is_pooled + margin / 4
    rows = nodes.take(node[np.unique(row, return_index=True)[1]])
    return _target(rows, -outlook.closing, rate, row, node, stock=-1.0)


def _space(network: Network, at_stake: Array) -> Target:
    nodes, space = network.nodes, network.space.take(np.isfinite(network.space["space"]))
    volumes = network.products["volume"][nodes["product"]]
    at = np.flatnonzero((space.find(nodes) != MISSING) & (volumes > 0))
    row, rate = space.find(nodes)[at], np.zeros(len(space))
    np.maximum.at(rate, row, at_stake[at] / volumes[at])
    return _target(space, space["space"], rate * np.where(space["space"] > 0, _AMPLY, 1), row, at, stock=volumes[at])


def performance_losses(network: Network) -> tuple[Array, Array, float]:
    """What PR loses for each unit on an offer, for each unit that is unserved, and in any case.

    A buffer is no fault of a supplier's. So all demand is scored at the best offer among the sites that lanes join it
    to, and an order only by how much worse it is than that.
    """
    offers, nodes, receipts, lanes = network.offers, network.nodes, network.receipts, network.lanes
    pairs = outlook_of(network).supply.pairs
    region = components(len(pairs), pairs.find(leaving(lanes)), pairs.find(arriving(lanes)))
    best = np.full(len(pairs), np.nan)
    np.fmin.at(best, region[pairs.find(offers)], 2 - offers["on_time"] - offers["acceptance"])
    best = np.nan_to_num(best)[region]
    to_buy = np.maximum(np.bincount(region, pairs.total(nodes, nodes["demand"]) - network.given(pairs), len(pairs)), 0)
    fixed = float((receipts["loss"] * receipts["quantity"]).sum() + (best * to_buy).sum())
    unserved = targets_of(network)["unserved"].rows
    return (
        np.maximum(offers["loss"] - best[pairs.find(offers)] * offers["kept"], 0),
        2 - best[pairs.find(unserved)],
        fixed,
    )


def useful_leftovers(network: Network) -> Array:
    """By node, the most that it can pay to have left over, there or anywhere in its pool."""
    outlook, closing = outlook_of(network), targets_of(network)["below_closing"].rows
    longest = np.zeros(len(network.nodes))
    np.maximum.at(longest, network.nodes.find(outlook.rows), outlook.curves.lengths.sum(axis=1))
    decay = 1 + network.products["spoilage_rate"][network.nodes["product"]]
    return longest + decay * (network.nodes["safety_target"] + network.nodes.total(closing, -closing["bound"]))
