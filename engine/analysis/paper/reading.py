"""The published tables read as a plan, so that the audit can go through them."""

from collections import defaultdict

import numpy as np
import pandas as pd
import pulp

from engine.analysis.paper import published
from engine.case.network import Network
from engine.case.network.lanes import arriving, leaving
from engine.case.table import Array, Table
from engine.model.variables import Role, Variables
from engine.plan.audit import audit
from engine.plan.ledger import Breach, Ledger
from engine.plan.plan import DELIVERIES, Plan
from engine.solving.backends.highs import LinearProgram
from engine.solving.backends.program import Columns
from engine.solving.control import Control


class PublishedPlan:
    """The published plan with these `orders`, on the network of the fish case under paper rules.

    The paper gives what each site receives, but not from where. Each is taken to draw on its sources in
    proportion, so the audit's findings on single lanes, and its delivery cost, say nothing about the paper.
    """

    def __init__(self, network: Network, orders: pd.DataFrame) -> None:
        self.network, self.orders = network, orders
        stocks = {"processing_point": published.POINT_STOCK, "outlet": published.OUTLET_STOCK}
        plan = Plan(
            orders=orders,
            selections=orders.drop(columns="quantity"),
            shipments=_in_proportion(orders, published.AT_CENTRES),
            freight=published.FREIGHT.assign(cost=0.0),
            deliveries=_in_proportion(published.AT_CENTRES, published.AT_OUTLETS),
            stock=pd.concat(table.rename(columns={key: "site"}).assign(site_type=key) for key, table in stocks.items()),
            cost_parts=published.COST_PARTS,
            performance=published.PERFORMANCE,
        )
        self.ledger = Ledger(network, plan)
        self.breaches: dict[str, list[Breach]] = defaultdict(list)
        for breach in audit(network, plan):
            self.breaches[breach.rule].append(breach)


def implied_orders(network: Network) -> pd.DataFrame:
    """The orders whose rejects add up to the stock in Table 8."""
    points = network.processing
    stock = on_rows(network, points, published.POINT_STOCK).reshape(-1, network.periods)
    received = points.assign(quantity=(np.diff(stock, prepend=0).ravel() / points["reject_rate"]).round())
    return published.ORDERS.assign(quantity=received.lookup("quantity", network.table(published.ORDERS, points.keys)))


def on_rows(network: Network, rows: Table, frame: pd.DataFrame) -> Array:
    """A published column, summed onto the rows of one of the network's tables."""
    return rows.total(network.table(frame, rows.keys), frame["quantity"].to_numpy(float))


def delivery_cost_range(network: Network) -> tuple[float, float]:
    """The least and the most that it can cost to take the goods of Table 11 to the outlets of Table 12."""
    problem, lanes = pulp.LpProblem(), network.lanes.take(network.sites.joins(network.lanes, *DELIVERIES))
    items = [problem.add_variable(f"deliver_{row}", 0) for row in range(len(lanes))]
    deliveries = Variables(Role.FLOW, lanes, items, np.ones(len(lanes)))
    for ends, table in (leaving(lanes), published.AT_CENTRES), (arriving(lanes), published.AT_OUTLETS):
        nodes = Table.distinct(network.names, ends.keys, [ends])
        for total, amount in zip(deliveries.at(ends).sums(nodes), on_rows(network, nodes, table).tolist(), strict=True):
            problem.addConstraint(total == amount)
    transport, costs = LinearProgram(Columns(items, deliveries.units).program(problem)), []
    for sign in (1.0, -1.0):
        transport.set_objective(sign * lanes["cost_per_unit"])
        costs.append(float(lanes["cost_per_unit"] @ transport.solve(Control())))
    return costs[0], costs[1]


def _in_proportion(sources: pd.DataFrame, arrivals: pd.DataFrame) -> pd.DataFrame:
    keys = ["product", "period"]
    shares = sources.assign(share=sources["quantity"] / sources.groupby(keys)["quantity"].transform("sum"))
    flows = shares.drop(columns="quantity").merge(arrivals, on=keys)
    return flows.assign(quantity=flows["quantity"] * flows["share"])
