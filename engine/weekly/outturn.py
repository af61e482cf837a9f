"""How the first periods of a plan turned out: as planned, or played with the real orders, deliveries and sales."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.network import Network
from engine.case.network.lanes import LANE, arriving, leaving
from engine.case.network.sites import NODE
from engine.case.network.supply import priced
from engine.case.table import MISSING, Array, Table
from engine.history.sales import Sales
from engine.plan.ledger import ledger_of
from engine.plan.plan import Plan
from engine.problems import Place, Problem
from engine.simulation.ages import ages_of
from engine.simulation.business import Business
from engine.views.frames import period_name
from engine.views.picking import whole_units
from engine.weekly.purchase_orders import numbered
from engine.weekly.sold import real_sales
from engine.wording import some

_BUYING = ("purchase", "ordering")
_OVERSOLD = 0.5


@dataclass(frozen=True, eq=False)
class Facts:
    """What is known. The plan stands in for whatever is None.

    - `with_sent` is the case with every order that was placed among its Open orders.
    - `open_orders` are those of its network, with the `quantity` that came and the share of it that was `kept`.
    - `picks` are the moves up to the next Order day, as in a `Picking`.
    """

    with_sent: Case | None = None
    open_orders: Table | None = None
    picks: pd.DataFrame | None = None
    sales: Sales | None = None


@dataclass(frozen=True, eq=False)
class Outturn:
    """After so many `periods` of the `case`.

    - `as_planned` has the plan's lines that are taken as placed, and `open_orders` what came of the case's own.
    - `goods` is as `Business.goods` gives it.
    - `running_cost` is what the plan gave these periods, but for buying.
    """

    case: Case
    periods: int
    as_planned: Table
    open_orders: Table
    goods: Table
    running_cost: float
    problems: tuple[Problem, ...]
    has_sales: bool


def outturn_of(case: Case, plan: Plan | None, periods: int, facts: Facts) -> Outturn:
    """With no plan, nothing was ordered or moved but what the facts say."""
    ledger, actual = plan and ledger_of(case.network, plan), facts.with_sent or case
    network = actual.network
    ordered = ledger.ordered if ledger and not facts.with_sent else np.zeros(len(network.offers))
    lines = priced(network.offers, network.breaks, network.drops, ordered)
    lines = lines.take(lines["due"] < periods)
    open_orders = network.open_orders if facts.open_orders is None else facts.open_orders
    problems = list(_unlisted(actual, lines))
    if plan and not facts.with_sent and not facts.sales:
        goods = _as_planned(network, plan, periods)
    else:
        demand, notes = real_sales(actual, facts.sales, periods) if facts.sales else (network.nodes["demand"], [])
        business = _played(network, lines, open_orders, _picks(case, plan, facts.picks), demand, periods)
        goods = business.goods()
        problems += [*notes, *(_oversold(actual, business) if facts.sales else ())]
    charges = (charge for charge in (ledger.charges() if ledger else ()) if charge.part not in _BUYING)
    cost = sum(float(charge.costs[charge.rows["period"] < periods].sum()) for charge in charges)
    return Outturn(actual, periods, lines, open_orders, goods, cost, tuple(problems), bool(facts.sales))


def _as_planned(network: Network, plan: Plan, periods: int) -> Table:
    ages = ages_of(network, plan)
    kept, moves = ages.stock.later(1), ages.moves
    kept = kept.take(kept["period"] == periods)
    coming = arriving(moves.take((moves["period"] < periods) & (moves["arrival"] >= periods)))
    goods = Table.stacked([kept, coming], (*NODE, "use_by", "quantity")).keyed(NODE)
    return goods.assign(is_coming=np.arange(len(goods)) >= len(kept))


def _picks(case: Case, plan: Plan | None, known: pd.DataFrame | None) -> Array:
    """By lane. A site that keeps nothing sends what it was not told to on the first lane that there is."""
    network, lanes = case.network, case.network.lanes

    def by_lane(moves: pd.DataFrame | None) -> Array:
        if moves is None or moves.empty:
            return np.zeros(len(lanes))
        return lanes.total(network.table(moves, LANE), moves["quantity"].to_numpy(float))

    picks = by_lane(whole_units(case, plan).moves if plan else None)
    if known is not None:
        picks = np.where(network.planned_in[lanes["period"]] == 0, by_lane(known), picks)
    origins = network.nodes.find(leaving(lanes))
    first = np.unique(origins, return_index=True)[1]
    is_idle = network.nodes["processes"] & (network.nodes.total(leaving(lanes), picks) == 0)
    picks[first[is_idle[origins[first]] & (origins[first] != MISSING)]] = 1.0
    return picks


def _played(network: Network, lines: Table, open_orders: Table, picks: Array, demand: Array, periods: int) -> Business:
    others = network.receipts.take(network.receipts["supplier"] == MISSING)
    receipts = Table.stacked([others, open_orders], list(others.columns))
    business = Business(replace(network, receipts=receipts), paths=1)
    business.order(network.offers.find(lines), lines["quantity"][:, np.newaxis])
    business.picked[:, 0] = picks
    by_site = demand.reshape(len(network.sites.names), len(network.products), -1)
    for period in range(periods):
        business.play(by_site[:, :, [period]])
    return business


def _unlisted(case: Case, lines: Table) -> Iterator[Problem]:
    """Warn of each order that is taken as placed, though it was not among those to place now."""
    later = numbered(case, lines.take(lines["due"] > 0))
    for row in np.sort(np.unique(later["number"], return_index=True)[1]).tolist():
        names, day = later.label(row), period_name(case, case.names["period"][later["due"][row]])
        message = (
            f"{later['number'][row]}, to {names['supplier']} for {names['site']}, is taken as placed on {day}, though "
            "it was not among the orders to place now. Give what was sent with --sent, or set Order days."
        )
        yield Problem("warning", message, Place(sheet=schema.OPEN_ORDERS.name))


def _oversold(case: Case, business: Business) -> Iterator[Problem]:
    nodes = case.network.nodes.take(business.lost[:, 0] > _OVERSOLD)
    if len(nodes):
        shelves = some(f"{product} at {site}" for site, product in nodes.frame(["site", "product"]).to_numpy())
        message = f"More was sold than should have been there, of {shelves}. That stock is taken as 0. Count it."
        yield Problem("warning", message, Place(sheet=schema.STOCK.name))
