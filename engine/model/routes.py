"""Where each batch can be, and when. A variable exists only there, which keeps a model with shelf life small."""

import numpy as np

from engine.case.network import Network
from engine.case.network.lanes import LANE, arriving, leaving
from engine.case.network.sites import NODE
from engine.case.table import MISSING, Table, spans

_BATCH = (*NODE, "batch")


class Routes:
    """`batches` has each node, and `moves` each lane, with every `batch` that can be there.

    They are found by following the offers and the receipts along the lanes, until no new node is reached. A product
    that never expires has its one batch at every node.
    """

    def __init__(self, network: Network) -> None:
        self._network, names, nodes = network, network.names, network.nodes
        lasting = nodes.take(np.isnan(network.products["shelf_life"])[nodes["product"]] & nodes["handles"])
        lasting = lasting.assign(batch=np.full(len(lasting), len(names["batch"]) - 1))
        new = reached = self._kept(Table.distinct(names, _BATCH, [network.offers, network.receipts, lasting]))
        moves: list[Table] = []
        while len(new) or not moves:
            moves.append(self._sent(new))
            arrivals = Table.distinct(names, _BATCH, [arriving(moves[-1])])
            new = self._kept(arrivals.take(reached.find(arrivals) == MISSING))
            new = new.take(reached.find(new) == MISSING)
            reached = Table.distinct(names, _BATCH, [reached, new])
        self.batches = nodes.take(nodes.find(reached)).assign(batch=reached["batch"]).keyed(_BATCH, names)
        every = Table.stacked(moves, list(moves[0].columns))
        self.moves = every.take(np.lexsort((every["batch"], every["lane"])))

    def _kept(self, goods: Table) -> Table:
        """These batches at their nodes, and where they can be kept, until their last period or that of the plan."""
        network = self._network
        stays = goods.take(network.nodes.lookup("keeps", goods, False))
        stays = stays.take(np.unique(stays.code(("site", "product", "batch")), return_index=True)[1])
        rows, periods = spans(stays["period"], np.minimum(stays["batch"] + 1, network.periods))
        return Table.distinct(network.names, _BATCH, [goods, stays.take(rows).assign(period=periods)])

    def _sent(self, goods: Table) -> Table:
        """Each lane from these nodes with each batch that would arrive in date, and with any Minimum life asked for.

        Nothing arrives after the plan, but for an open order that cannot stay where it is.
        """
        network, nodes = self._network, self._network.nodes
        lane, batch = leaving(network.lanes).join(goods, NODE)
        moves = network.lanes.take(lane).assign(lane=lane, batch=goods["batch"][batch])
        moves = moves.keyed((*LANE, "batch"), network.names)
        arrivals = arriving(moves)
        is_fresh = arrivals["batch"] - arrivals["period"] + 1 >= np.maximum(
            nodes.lookup("minimum_life", arrivals, 0), 1
        )
        must_leave = nodes["processes"] & (nodes.count(network.open_orders) > 0)
        return moves.take(is_fresh & ((arrivals["period"] < network.periods) | must_leave[nodes.find(leaving(moves))]))
