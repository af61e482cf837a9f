"""Why each order line and pick is as large as it is, when demand is uncertain."""

from collections import defaultdict
from functools import lru_cache

import numpy as np
import pandas as pd

from engine.case.case import Case
from engine.case.network import Network
from engine.case.network.lanes import arriving, leaving
from engine.case.network.sites import NODE
from engine.case.table import Array, Table, spans
from engine.plan.ledger import Ledger, ledger_of
from engine.plan.plan import Plan
from engine.simulation.expected import expected_of
from engine.views.frames import ratio
from engine.views.listings import Columns, Listing, product_listing

COMMITTED, OPEN = "Commitment", "Planned again"
REASONS_NOTE = (
    "Buffer = On hand + On its way − Used first + Quantity − Expected demand. On hand is the stock when the line is "
    "decided. Used first is what is sold or thrown away before it arrives, rejected, or passed on. Expected demand is "
    "from its arrival until the next delivery, or else the plan's end. Sells out is the chance of that in the worst "
    "period in between. A line to a depot counts the depot with all the shops that it serves, and has their average "
    "chance. Quantities are before any rounding."
)
_COLUMNS: Columns = {
    "source": ("From", "text"),
    "site": ("To", "text"),
    "product": ("Product", "text"),
    "period": ("Arrives", "position"),
    "quantity": ("Quantity", "quantity"),
    "demand": ("Expected demand", "quantity"),
    "until": ("Until", "position"),
    "on_hand": ("On hand", "quantity"),
    "coming": ("On its way", "quantity"),
    "used": ("Used first", "quantity"),
    "buffer": ("Buffer", "quantity"),
    "sell_out_chance": ("Sells out", "share"),
    "decided": ("Decided", "position"),
    "state": ("State", "text"),
}


def reason_listing(case: Case, rows: pd.DataFrame) -> Listing:
    """For rows of `reasons`."""
    return product_listing(case, rows, _COLUMNS)


@lru_cache(maxsize=2)
def reasons(network: Network, plan: Plan) -> pd.DataFrame:
    """The order lines and the picks, which are `is_pick`, in the order in which they are decided."""
    ledger, nodes, periods = ledger_of(network, plan), network.nodes, network.periods
    lines, books = _lines(ledger), ledger.balance
    shelf = lines.code(("site", "product"))
    arrivals = np.append(np.unique(shelf * (periods + 1) + lines["period"].clip(max=periods)), np.iinfo(int).max)
    following = arrivals[np.searchsorted(arrivals, shelf * (periods + 1) + lines["period"].clip(max=periods), "right")]
    end = np.minimum(following - shelf * (periods + 1), periods)

    # Each line with each shelf that it serves, and each of those with every period until the next delivery is there.
    pools = _pools(ledger, np.unique(shelf))
    line, member = spans(*(np.searchsorted(pools[:, 0], shelf, side) for side in ("left", "right")))
    served, lag = pools[member, 1], pools[member, 2]
    share, period = spans(lines["decided"][line], np.minimum(end[line] + lag, periods))
    node, start = served[share] * periods + period, (lines["period"][line] + lag)[share]

    def total(by_node: Array, counts: Array | bool = True) -> Array:
        return np.bincount(line[share], by_node[node] * counts, len(lines)).astype(float)

    is_covered, is_shop = period >= start, nodes["sells"][shelf * periods]
    demand = total(nodes["demand"], is_covered)
    there = total(books["opening"], period == start)
    there += total(books["accepted"] + books["arrived"] - books["sent"], is_covered)
    opening = books["opening"] + network.on_hand * (nodes["period"] == 0)
    on_hand = total(opening, period == lines["decided"][line][share])
    used = total(books["sold"] + books["spoiled"] + books["expired"], ~is_covered)
    used += is_shop * total(books["sent"]) + (1 - lines["kept"]) * lines["quantity"]
    coming = there + used - on_hand - lines["quantity"]

    worst = np.zeros(len(line))
    np.maximum.at(worst, share, expected_of(network, plan).nodes["sell_out_chance"][node] * is_covered)
    sells = np.bincount(share, nodes["demand"][node] * is_covered, len(line)) > 0
    figures = {
        "demand": demand,
        "until": np.where(end > lines["period"], end - 1, np.nan),
        "on_hand": on_hand,
        "coming": np.maximum(coming, 0),
        "used": used - np.minimum(coming, 0),
        "buffer": there - demand,
        "sell_out_chance": ratio(np.bincount(line, worst * sells, len(lines)), np.bincount(line, sells, len(lines))),
        "state": np.where(lines["decided"] == 0, COMMITTED, OPEN),
    }
    rows = lines.frame(("site", "product", "source", "quantity", "decided", "is_pick"))
    rows = rows.assign(period=lines["period"], **figures).round(6)
    return rows.sort_values(["decided", "source", "site", "period", "product"], ignore_index=True)


def _lines(ledger: Ledger) -> Table:
    """At the node where they arrive, each with its `source` and the period in which it is `decided`."""
    network, offers, lanes = ledger.network, ledger.network.offers, ledger.network.lanes
    orders = offers.assign(
        quantity=ledger.ordered,
        source=np.array(network.names["supplier"], dtype=object)[offers["supplier"]],
        decided=offers["due"],
        is_pick=np.zeros(len(offers), dtype=bool),
    )
    picks = arriving(lanes).assign(
        quantity=lanes.total(ledger.moves, ledger.moves["quantity"]),
        source=np.array(network.sites.names, dtype=object)[lanes["origin"]],
        decided=network.planned_in[lanes["period"]],
        is_pick=np.ones(len(lanes), dtype=bool),
        kept=np.ones(len(lanes)),
    )
    lines = Table.stacked([orders, picks], (*NODE, "quantity", "kept", "source", "decided", "is_pick")).keyed(NODE)
    return lines.take(lines["quantity"] > 0)


def _pools(ledger: Ledger, shelves: Array) -> Array:
    """Rows of a shelf, one that it serves, and the periods on the road between them.

    A shop serves itself. Any other site also serves all that the plan's moves reach from it.
    """
    moves, network, pair = ledger.moves, ledger.network, ("site", "product")
    heads = moves.assign(site=moves["destination"]).code(pair)
    onward: dict[int, dict[int, int]] = defaultdict(dict)
    for tail, head, transit in zip(leaving(moves).code(pair), heads, moves["transit_time"], strict=True):
        onward[tail][head] = int(transit)
    rows = []
    for shelf in shelves.tolist():
        lags, waiting = {shelf: 0}, [] if network.nodes["sells"][shelf * network.periods] else [shelf]
        while waiting:
            tail = waiting.pop(0)
            reached = {head: lags[tail] + transit for head, transit in onward[tail].items() if head not in lags}
            lags, waiting = lags | reached, [*waiting, *reached]
        rows += [(shelf, *item) for item in lags.items()]
    return np.array(rows, dtype=int).reshape(-1, 3)
