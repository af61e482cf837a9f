"""The true last period of all the goods in a plan.

A plan does not tell apart the batches that outlast it, since the choice among them changes nothing. They matter to the
manager and to next week's plan, so here they are followed through the network, with the oldest always going first.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.case.network import Network
from engine.case.network.lanes import arriving, leaving, longest_paths
from engine.case.network.shelf import Shelf
from engine.case.table import MISSING, Array, Table
from engine.plan.ledger import TOLERANCE, Ledger, ledger_of
from engine.plan.plan import Plan


@dataclass(frozen=True, eq=False)
class Ages:
    """Rows of `quantity` and `use_by`: the position of the last period of sale, infinite for goods that keep.

    Moves have the `period` of their departure, and their `arrival`, which may be after the plan. `stock` has what each
    site keeps at the end of each period.
    """

    moves: Table
    stock: Table


@lru_cache(maxsize=4)
def ages_of(network: Network, plan: Plan) -> Ages:
    ledger = ledger_of(network, plan)
    moves, stock = ledger.moves.assign(arrival=arriving(ledger.moves)["period"]), ledger.batch_stock
    if not network.has_shelf_life:
        return Ages(*(goods.assign(use_by=np.full(len(goods), np.inf)) for goods in (moves, stock)))
    outflows = _outflows(ledger)
    rows, use_by, quantities = np.array(sorted(_by_age(ledger, outflows))).reshape(-1, 3).T

    def divided(goods: Table, first: int) -> Table:
        own = (rows >= first) & (rows < first + len(goods))
        return goods.take(rows[own].astype(int) - first).assign(use_by=use_by[own], quantity=quantities[own])

    return Ages(divided(moves, 0), divided(stock, len(outflows) - len(stock)))


def _outflows(ledger: Ledger) -> Table:
    """The moves, the sales and the stock, at the `node` that they leave and with the one that they go `to`, if any.

    `gross` is what each unit takes off the shelf, with what spoils of it.
    """
    network, nodes, moves, stock = ledger.network, ledger.network.nodes, ledger.moves, ledger.batch_stock
    sales = ledger.batches.take((ledger.batches["sold"] > 0) & nodes.lookup("sells", ledger.batches, False))
    decay = 1 + network.products.lookup("spoilage_rate", stock)
    parts = [
        leaving(moves).assign(to=nodes.find(arriving(moves)), gross=np.ones(len(moves))),
        sales.assign(quantity=sales["sold"], to=np.full(len(sales), MISSING), gross=np.ones(len(sales))),
        stock.assign(to=nodes.find(stock.later(1)), gross=decay),
    ]
    outflows = Table.stacked(parts, (*stock.keys, "quantity", "to", "gross"))
    return outflows.assign(node=nodes.find(outflows))


def _by_age(ledger: Ledger, outflows: Table) -> Iterator[tuple[int, float, float]]:
    """Each outflow's row with each `use_by` that it holds, and how much of it."""
    network, lasting = ledger.network, len(ledger.network.names["batch"]) - 1
    shelves: dict[int, Shelf] = defaultdict(Shelf)
    supply = ledger.supply.take(ledger.supply["batch"] == lasting)
    for node, use_by, quantity in zip(network.nodes.find(supply), supply["use_by"], supply["quantity"], strict=True):
        shelves[node].put(use_by, quantity)
    noise = TOLERANCE * network.typical_quantities(outflows)
    for row in _in_turn(network, outflows).tolist():
        wanted, batch = outflows["quantity"][row], outflows["batch"][row]
        if batch != lasting:
            yield row, batch, wanted
            continue
        taken = shelves[outflows["node"][row]].take(wanted * outflows["gross"][row])[0]
        least = min(noise[row], max(map(float, taken.values()), default=0.0))
        parts = {use_by: float(part) for use_by, part in taken.items() if part > 0 and part >= least} or {np.inf: 1.0}
        for use_by, part in parts.items():
            quantity = wanted * (part / sum(parts.values()))
            shelves[outflows["to"][row]].put(use_by, quantity)
            yield row, use_by, quantity


def _in_turn(network: Network, outflows: Table) -> Array:
    """The rows in an order in which all that reaches a node comes before all that leaves it."""
    onward = outflows.take((outflows["to"] != MISSING) & (outflows["batch"] == len(network.names["batch"]) - 1))
    onward = onward.take(network.nodes["period"][onward["to"]] == onward["period"])
    depth = longest_paths(onward["node"], onward["to"], 1.0, len(network.nodes), len(network.sites.names))
    return np.lexsort((depth[outflows["node"]], outflows["period"]))
