"""Chvátal–Gomory inequalities on the number of packs that a product needs from the first period to each later one.

Pool all of a product's stock, and count its orders in units of the largest size that divides every pack. Buying whole
units just in time gives a count for each period. No plan gets by with fewer, since buying earlier only spoils more:

    Σ over orders up to period t of (pack / unit) × lots ≥ the count just in time.

So the relaxation pays for the part of a pack that is carried along. The same goes for the crates that reach a site
which gets a product in no other way. They hold under standard rules, for plans that serve all demand.
"""

import math
from collections.abc import Iterator

import numpy as np

from engine.case.network import Network
from engine.case.network.lanes import arriving
from engine.case.table import Array, Table
from engine.solving.backends.program import Rows
from engine.solving.formulation import Formulation

MOST_PERIODS = 32
"""The rows are dense, so in a longer plan only every few periods get one."""
_PARTS = 1000
"""Packs are compared in thousandths. A product with a finer one gets no cuts."""
_ROUNDING = 1e-6


def pack_counts(formulation: Formulation) -> Rows:
    if formulation.network.paper_rules:
        return Rows.none()
    cuts = [Rows.none(), *_for_orders(formulation), *_for_crates(formulation)]
    while len(cuts) > 1:  # In pairs, as there may be thousands.
        cuts = [sum(cuts[at : at + 2], Rows.none()) for at in range(0, len(cuts), 2)]
    return cuts[0]


def _for_orders(formulation: Formulation) -> Iterator[Rows]:
    network, lots = formulation.network, formulation.tables["lots"]
    lots = lots.assign(size=lots["order_multiple"], column=formulation.columns["lots"])
    needs, reserves = map(network.over_all_sites, _needs(network))
    for product in np.unique(lots["product"]):
        own = lots.take(lots["product"] == product)
        if len(own) == np.count_nonzero(network.offers["product"] == product):
            # Goods can escape spoilage by being in transit.
            decay = 1 + network.products["spoilage_rate"][product] * (not network.longest_transit)
            yield _counts(network, own, needs[product], reserves[product], decay)


def _for_crates(formulation: Formulation) -> Iterator[Rows]:
    network, crates, moves = formulation.network, formulation.tables["crates"], formulation.tables["moves"]
    lanes = network.lanes.take(network.lanes.find(crates))
    crates = arriving(
        lanes.assign(size=lanes["multiple"], kept=np.ones(len(lanes)), column=formulation.columns["crates"])
    )
    shelves = Table.grid(network.names, ("site", "product"))
    other_ways = shelves.count(network.offers) + shelves.count(arriving(moves.take(moves["multiple"] == 0)))
    needs, reserves = (figures.reshape(len(shelves), -1) for figures in _needs(network))
    at, decays = shelves.find(crates), 1 + network.products.lookup("spoilage_rate", shelves)
    for shelf in np.unique(at[other_ways[at] == 0]):
        yield _counts(network, crates.take(at == shelf), needs[shelf], reserves[shelf], decays[shelf])


def _needs(network: Network) -> tuple[Array, Array]:
    """By node, the least that is sold less what comes anyway, and the least that must be left after that."""
    nodes = network.nodes
    return nodes["demand"] - nodes["allowed_shortage"] - network.given(nodes), nodes["safety_stock"]


def _counts(network: Network, packs: Table, needs: Array, reserves: Array, decay: float) -> Rows:
    """The cuts for one pool of stock. Each of its `packs` has its `size`, the share `kept`, and its `column`."""
    parts = packs["size"] * _PARTS
    unit = math.gcd(*map(round, parts.tolist()))
    if np.any(np.abs(parts - np.round(parts)) > 1e-12 * parts) or not (brought := unit / _PARTS * packs["kept"].max()):
        return Rows.none()
    ends = np.arange(network.periods - 1, -1, -math.ceil(network.periods / MOST_PERIODS))
    # Goods that expire count as safety stock, and do not spoil first.
    counts = _just_in_time(needs, reserves if network.has_shelf_life else reserves * decay, decay, brought)[ends]
    row, term = np.nonzero(packs["period"] <= ends[:, np.newaxis])
    rows = Rows.scaled(row, packs["column"][term], np.round(parts[term]) / unit, counts, np.full(len(ends), np.inf))
    return rows.take((counts > 0) & (np.bincount(row, minlength=len(ends)) > 0))


def _just_in_time(net_needs: Array, reserves: Array, decay: float, brought: float) -> Array:
    """How many units, that each bring so much, have been bought by the end of each period."""
    stock, bought = 0.0, []
    for need, reserve in zip(net_needs.tolist(), reserves.tolist(), strict=True):
        bought.append(max(math.ceil((need + reserve - stock - _ROUNDING * abs(need)) / brought - _ROUNDING), 0))
        stock = (stock + bought[-1] * brought - need) / decay
    return np.cumsum(bought, dtype=float)
