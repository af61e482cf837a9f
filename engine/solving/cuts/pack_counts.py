"""Chvátal–Gomory inequalities on the number of packs that a product needs from the first period to each later one.

Pool all of a product's stock, and count its orders in units of the largest size that divides every pack. Buying whole
units just in time gives a count for each period. No plan gets by with fewer, since buying earlier only spoils more:

    Σ over orders up to period t of (pack / unit) × lots ≥ the count just in time.

So the relaxation pays for the part of a pack that is carried along. They hold under standard rules, for plans that
serve all demand.
"""

import math

import numpy as np

from engine.case.network import Network
from engine.case.table import Array
from engine.solving.backends.program import Rows
from engine.solving.formulation import Formulation

MOST_PERIODS = 32
"""The rows are dense, so in a longer plan only every few periods get one."""
_PARTS = 1000
"""Packs are compared in thousandths. A product with a finer one gets no cuts."""
_ROUNDING = 1e-6


def pack_counts(formulation: Formulation) -> Rows:
    network, lots = formulation.network, formulation.tables["lots"]
    if network.paper_rules or not len(lots):
        return Rows.none()
    periods = network.periods
    parts = lots["order_multiple"] * _PARTS
    is_countable = np.abs(parts - np.round(parts)) <= 1e-12 * parts
    comes_in_packs = network.products.count(lots.take(is_countable)) == network.products.count(network.offers)
    net_needs, reserves, decays = _pooled(network)
    ends = np.arange(periods - 1, -1, -math.ceil(periods / MOST_PERIODS))

    cuts = Rows.none()
    for product in np.intersect1d(np.flatnonzero(comes_in_packs), lots["product"]):
        own = np.flatnonzero(lots["product"] == product)
        unit = math.gcd(*map(round, parts[own].tolist()))
        if not (brought := unit / _PARTS * lots["kept"][own].max()):
            continue
        counts = _just_in_time(net_needs[product], reserves[product], decays[product], brought)[ends]
        row, term = np.nonzero(lots["period"][own] <= ends[:, np.newaxis])
        columns, sizes = formulation.columns["lots"][own[term]], np.round(parts[own[term]]) / unit
        rows = Rows.scaled(row, columns, sizes, counts, np.full(len(ends), np.inf))
        cuts += rows.take((counts > 0) & (np.bincount(row, minlength=len(ends)) > 0))
    return cuts


def _pooled(network: Network) -> tuple[Array, Array, Array]:
    """By product and period, the least that is sold less what comes anyway, and the least that must be left after that.

    Also each product's 1 + spoilage, unless goods can escape spoilage by being in transit.
    """
    nodes = network.nodes
    figures = nodes["demand"] - nodes["allowed_shortage"] - network.given(nodes), nodes["safety_stock"]
    net_needs, reserves = map(network.over_all_sites, figures)
    decays = 1 + network.products["spoilage_rate"] * (not network.longest_transit)
    # Goods that expire count as safety stock, and do not spoil first.
    return net_needs, reserves if network.has_shelf_life else reserves * decays[:, np.newaxis], decays


def _just_in_time(net_needs: Array, reserves: Array, decay: float, brought: float) -> Array:
    """How many units, that each bring so much, have been bought by the end of each period."""
    stock, bought = 0.0, []
    for need, reserve in zip(net_needs.tolist(), reserves.tolist(), strict=True):
        bought.append(max(math.ceil((need + reserve - stock - _ROUNDING * abs(need)) / brought - _ROUNDING), 0))
        stock = (stock + bought[-1] * brought - need) / decay
    return np.cumsum(bought, dtype=float)
