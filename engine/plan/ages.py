"""The true last period of all the goods in a plan.

A plan does not tell apart the batches that outlast it, since the choice among them changes nothing. They matter to the
manager and to next week's plan, so here they are followed through the network, with the oldest always going first.
"""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from engine.case.network import CENTRE, OUTLET
from engine.case.table import Array, Table
from engine.plan.ledger import TOLERANCE, Ledger


@dataclass(frozen=True, eq=False)
class Ages:
    """Rows of `quantity` and `use_by`: the position of the last period of sale, infinite for goods that keep.

    Shipments and deliveries have the `period` of their departure, and their `arrival`, which for a shipment may be
    after the plan. `stock` has what each kind of site keeps at the end of each period.
    """

    shipments: Table
    deliveries: Table
    stock: dict[str, Table]


def ages(ledger: Ledger) -> Ages:
    network, shipments, deliveries = ledger.network, ledger.batch_shipments, ledger.batch_deliveries
    at_points = _Shelves(ledger, "processing_point", [ledger.output])
    shipped = _with_arrival(ledger, at_points.give(shipments))

    at_centres = _Shelves(ledger, CENTRE, [network.on_hand(CENTRE), shipped.assign(period=shipped["arrival"])])
    delivered, centre_stock = at_centres.run(deliveries, ledger.batch_stock[CENTRE])
    delivered = _with_arrival(ledger, delivered)

    sales = ledger.batches(OUTLET)
    at_outlets = _Shelves(ledger, OUTLET, [network.on_hand(OUTLET), delivered.assign(period=delivered["arrival"])])
    _, outlet_stock = at_outlets.run(sales.assign(quantity=sales["sent"]), ledger.batch_stock[OUTLET])
    return Ages(shipped, delivered, {CENTRE: centre_stock, OUTLET: outlet_stock})


def _with_arrival(ledger: Ledger, goods: Table) -> Table:
    return goods.assign(arrival=ledger.arriving(goods)["period"])


class _Shelves:
    """The goods of the last batch at one kind of site, by site, product and period, and then by `use_by`."""

    def __init__(self, ledger: Ledger, key: str, arrivals: list[Table]) -> None:
        self._network, self._key = ledger.network, key
        self._lasting = len(ledger.network.names["batch"]) - 1
        self._goods: dict[Hashable, dict[float, float]] = defaultdict(lambda: defaultdict(float))
        for goods in arrivals:
            self._put(goods)

    def _places(self, goods: Table) -> list[Hashable]:
        return list(zip(*(goods[key].tolist() for key in (self._key, "product", "period")), strict=True))

    def _put(self, goods: Table) -> None:
        goods = goods.take(goods["batch"] == self._lasting)
        for place, use_by, quantity in zip(
            self._places(goods), goods["use_by"].tolist(), goods["quantity"].tolist(), strict=True
        ):
            self._goods[place][use_by] += quantity

    def give(self, goods: Table, spoilage: Array | float = 0.0) -> Table:
        """These rows, each divided by `use_by` as it is taken off the shelf together with what spoils of it."""
        is_lasting = goods["batch"] == self._lasting
        if not self._network.has_shelf_life:
            return goods.assign(use_by=np.full(len(goods), np.inf))
        rows, use_by, quantities = [], [], []
        gross, noise = np.broadcast_to(1 + spoilage, len(goods)), TOLERANCE * self._network.typical_quantities(goods)
        for row, place in enumerate(self._places(goods)):
            wanted = float(goods["quantity"][row])
            taken = self._take(place, wanted * gross[row], noise[row]) if is_lasting[row] else {}
            shares = {last: part / sum(taken.values()) for last, part in taken.items()}
            for last, share in (shares or {np.inf if is_lasting[row] else goods["batch"][row]: 1.0}).items():
                rows.append(row)
                use_by.append(last)
                quantities.append(wanted * share)
        return goods.take(np.array(rows, dtype=int)).assign(
            use_by=np.array(use_by, float), quantity=np.array(quantities)
        )

    def _take(self, place: Hashable, wanted: float, noise: float) -> dict[float, float]:
        shelf = self._goods[place]
        taken: dict[float, float] = {}
        for use_by in sorted(shelf):
            part = min(shelf[use_by], wanted)
            if part > noise or (part > 0 and part == wanted and not taken):
                taken[use_by] = part
            shelf[use_by] -= part
            wanted -= part
        return taken

    def run(self, sent: Table, stock: Table) -> tuple[Table, Table]:
        """Period by period, what is sent and then what is kept, which is on the shelf in the next."""
        all_sent, all_kept = [], []
        for period in range(len(self._network.names["period"])):
            all_sent.append(self.give(sent.take((sent["period"] == period) & (sent["quantity"] > 0))))
            kept = stock.take(stock["period"] == period)
            all_kept.append(self.give(kept, self._network.products.lookup("spoilage_rate", kept)))
            self._put(all_kept[-1].later(1))
        return Table.stacked(all_sent, list(all_sent[0].columns)), Table.stacked(all_kept, list(all_kept[0].columns))
