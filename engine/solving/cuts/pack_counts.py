"""Chvátal–Gomory inequalities on the number of packs that a product needs from the first period to each later one.

Pool all of a product's stock, and count its orders in units of the largest size that divides every pack. Buying whole
units just in time gives a count for each period. No plan gets by with fewer, since buying earlier only spoils more:

    Σ over orders up to period t of (pack / unit) × lots ≥ the count just in time.

So the relaxation pays for the part of a pack that is carried along. The same goes for the crates that reach a site
which gets a product in no other way.

Where demand may run short, mixed-integer rounding makes it pay for that part either way. Let the demand up to period t,
less the receipts, be W, and let r be what is left of it after taking as many packs of size C as it holds. With s for
the shortages and the goods that come loose, and n packs of each size c,

    s + Σ (r × ⌊c/C⌋ + min(r, c mod C)) × n ≥ r × ⌈W/C⌉.

They all hold under standard rules, for plans that serve all demand.
"""

import math
from collections.abc import Iterator

import numpy as np

from engine.case.network import Network
from engine.case.network.batches import beyond_receipts
from engine.case.network.lanes import arriving
from engine.case.network.sites import NODE
from engine.case.table import Array, Table
from engine.solving.backends.program import Rows
from engine.solving.formulation import Formulation

MOST_PERIODS = 32
"""The rows are dense, so in a longer plan only every few periods get one."""
_PARTS = 1000
"""Packs are compared in thousandths. A product with a finer one gets no cuts."""
_LEAST_REST = 0.02
"""With less than this share of a pack left over or lacking, a cut gains nothing."""
_ROUNDING = 1e-6


def pack_counts(formulation: Formulation) -> Rows:
    if formulation.network.paper_rules:
        return Rows.none()
    cuts = [Rows.none(), *_for_orders(formulation), *_for_crates(formulation), *_with_shortages(formulation)]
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


def _with_shortages(formulation: Formulation) -> Iterator[Rows]:
    """For each product, in the whole network and in each shop."""
    network, nodes, tables = formulation.network, formulation.network.nodes, formulation.tables
    if network.uncertain or not len(tables["shortages"]):  # An expected shortage leaves no part of a pack to pay for.
        return

    def ways(group: str, rows: Table, size: Array | float = 0.0) -> Table:
        columns, sizes = formulation.columns[group], np.broadcast_to(size, len(rows))
        is_packed = formulation.program.integer[columns] & (sizes > 0)
        return rows.assign(column=columns, size=sizes).take(is_packed | (sizes == 0))

    lots, crates, moves = tables["lots"], tables["crates"], tables["moves"]
    bought = [
        ways("shortages", tables["shortages"]),
        ways("orders", network.offers, network.offers["order_multiple"]),
        ways("lots", lots, lots["order_multiple"] * lots["kept"]),
    ]
    lanes = network.lanes.take(network.lanes.find(crates))
    sent = [ways("moves", arriving(moves), moves["multiple"]), ways("crates", arriving(lanes), lanes["multiple"])]
    pools = Table.stacked(bought, (*NODE, "column", "size"))
    shelves = Table.stacked(bought + sent, (*NODE, "column", "size"))
    in_all = network.over_all_sites(nodes["demand"] - network.given(nodes))
    in_shop = beyond_receipts(nodes, network.receipts)[0].reshape(-1, *in_all.shape)
    for product in np.unique(tables["shortages"]["product"]):
        yield _rounded(formulation, pools.take(pools["product"] == product), in_all[product])
        own = shelves.take(shelves["product"] == product)
        for shop in network.shops if len(network.sites.names) > 1 else ():
            yield _rounded(formulation, own.take(own["site"] == shop), in_shop[shop, product])


def _rounded(formulation: Formulation, ways: Table, needs: Array) -> Rows:
    """The cuts for one pool of stock, by its smallest pack. A way whose `size` is 0 is loose."""
    sizes, ends = ways["size"], _ends(len(needs))
    if not sizes.any():
        return Rows.none()
    pack = sizes[sizes > 0].min()
    full, rest = np.divmod(np.cumsum(needs)[ends] * (1 - _ROUNDING), pack)
    row, term = np.nonzero(ways["period"] <= ends[:, np.newaxis])
    whole, part = np.divmod(sizes[term], pack)
    columns = ways["column"][term]
    weights = np.where(sizes[term] > 0, rest[row] * whole + np.minimum(rest[row], part), formulation.units[columns])
    rows = Rows.scaled(row, columns, weights, rest * (full + 1), np.full(len(ends), np.inf))
    return rows.take((full >= 0) & (rest > _LEAST_REST * pack) & (rest < (1 - _LEAST_REST) * pack))


def _ends(periods: int) -> Array:
    return np.arange(periods - 1, -1, -math.ceil(periods / MOST_PERIODS))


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
    ends = _ends(network.periods)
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
