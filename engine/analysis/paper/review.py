"""The published results beside ours, as the dashboard and the manual show them.

The published tables are read as a plan, so that the audit can go through them. The checks then say where they agree
with the paper's own inputs and equations, and where they differ.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import pulp

from engine.analysis.answers import solve
from engine.analysis.paper import published
from engine.case.case import Case
from engine.case.network import Network
from engine.case.network.lanes import arriving, cheapest_loads, lane_charges, leaving
from engine.case.network.sites import OUTLET
from engine.case.table import Array, Table
from engine.model.goals import fgp, weighted
from engine.model.variables import Role, Variables
from engine.plan.audit import audit
from engine.plan.ledger import Breach, Ledger
from engine.plan.plan import DELIVERIES, Plan
from engine.problems import FreshplanError
from engine.solving.backends.highs import LinearProgram
from engine.solving.backends.program import Columns
from engine.solving.control import Control
from engine.solving.results.result import Result
from engine.wording import listed, number

_ROUNDING = 1.01
"""The paper prints whole packets and, mostly, whole rupees."""
ASSUMPTIONS = (
    "We worked from a text copy of the paper, so a difference may be our misreading. Supplier 2's scores for Katle and "
    "Pomfret are illegible in it, and are assumed. The weight of a packet (1 kg) is inferred from Tables 10 and 11, "
    "and equal goal weights from the reported α."
)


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


@dataclass(frozen=True)
class Check:
    """What the paper reports on a topic, and what its own inputs and tables give."""

    topic: str
    reported: str
    found: str
    agrees: bool


def checks(ours: Result) -> list[Check]:
    """`ours` is the answer to the fish case under paper rules, at the paper's levels."""
    network = ours.case.network
    printed, implied = PublishedPlan(network, published.ORDERS), PublishedPlan(network, implied_orders(network))
    return [
        *_orders(printed, implied),
        *_flows(implied),
        *_loads(implied),
        *_costs(printed, implied),
        *_goals(ours, printed),
    ]


def _place(where: tuple[str, ...]) -> str:
    return f"{where[0]} at {where[1]} in period {where[2]}"


def _orders(printed: PublishedPlan, implied: PublishedPlan) -> Iterator[Check]:
    breaches, largest = printed.breaches, number(printed.orders["quantity"].max())
    rules = ("Supplier capacity", "Max suppliers", "Slot with no supplier")
    broken = sum(len(breaches[rule]) for rule in rules)
    yield Check(
        "Supplier capacity and sourcing",
        f"Orders of up to {largest}, one supplier at a time (Table 7)",
        f"{broken or 'No'} orders break a supplier's capacity or the rule of one supplier",
        not broken,
    )
    points = printed.network.processing
    over = {breach.where[:2]: breach.expected for breach in breaches["Receiving capacity"]}
    pairs = len(np.unique(points.code(("site", "product"))))
    yield Check(
        "Processing capacity",
        f"Orders of up to {largest} (Table 7)",
        f"Above the capacity in Table 2 for {len(over)} of the {pairs} pairs of product and processing point, "
        f"whose capacities are {number(min(over.values()))} to {number(max(over.values()))}",
        not over,
    )
    keys = ["product", "processing_point", "period"]
    small = [reading.orders.nsmallest(1, "quantity").iloc[0] for reading in (printed, implied)]
    yield Check(
        "The one smaller order",
        f"{number(small[0]['quantity'])} of {_place(tuple(small[0][keys]))} (Table 7)",
        f"The rejects in Table 8 make it {number(small[1]['quantity'])} of {_place(tuple(small[1][keys]))}",
        not breaches["Stock where none is kept"],
    )
    bought, demand = printed.orders["quantity"].sum(), printed.network.total_demand
    yield Check(
        "Quantity bought",
        f"{number(bought)} packets (Table 7)",
        f"Demand is {number(demand)} (Table 6). The equations allow the surplus, but it adds to the cost",
        bool(np.isclose(printed.ledger.accepted.sum(), demand, rtol=0.1)),
    )


def _flows(implied: PublishedPlan) -> Iterator[Check]:
    network, ledger = implied.network, implied.ledger
    pools = Table.grid(network.names, ("product", "period"))
    sent = pools.total(network.nodes, ledger.accepted)
    apart = max(
        np.abs(on_rows(network, pools, table) - sent).max() for table in (published.AT_CENTRES, published.AT_OUTLETS)
    )
    yield Check(
        "Flow through the centres",
        f"{number(published.AT_OUTLETS['quantity'].sum())} packets arrive (Tables 11 and 12)",
        f"{number(sent.sum())} leave the processing points. With the smaller order where Table 8 has it, "
        f"the largest difference for any product and period is {number(round(apart))}",
        apart <= _ROUNDING,
    )
    at_outlets = [breach for breach in implied.breaches["Balance"] if breach.where[0] in network.names[OUTLET]]
    apart = max((abs(breach.actual - breach.expected) for breach in at_outlets), default=0)
    yield Check(
        "Outlet stock after period 1",
        "Table 9",
        f"Arrivals, demand and spoilage give the same, to within {number(apart)} of a packet",
        apart <= _ROUNDING,
    )
    spare = (ledger.arrived - network.nodes["demand"])[~network.nodes["balanced"]]
    yield Check(
        "Demand in period 1",
        "No shortages are allowed (section 4)",
        f"{(spare < 0).sum()} of the {len(spare)} pairs of outlet and product get less than their demand, by "
        f"{number(-spare[spare < 0].sum())} packets in all, and {number(spare[spare > 0].sum())} spare packets at the "
        "others do not appear as stock. The equations allow both, as period 1 has no balance",
        bool((spare >= 0).all()),
    )
    short = implied.breaches["Demand over the horizon"]
    cases = [f"{b.where[1]} at {b.where[0]} ({number(b.actual)} against {number(b.expected)})" for b in short]
    yield Check(
        "Demand over the horizon",
        "Stock and arrivals cover it (section 4.5.2)",
        f"They fall short for {listed(cases)}. A tolerance on demand, which the paper has but does not quantify, "
        "could account for this",
        not short,
    )


def _loads(implied: PublishedPlan) -> Iterator[Check]:
    network, ledger = implied.network, implied.ledger
    lanes, nodes, apart = network.freight, network.nodes, 0.0
    for end, amounts in ("origin", ledger.accepted), ("destination", ledger.arrived):
        ends = Table.distinct(network.names, (end, "period"), [lanes])
        weights = ends.total(nodes.assign(**{end: nodes["site"]}), amounts * network.products.lookup("weight", nodes))
        apart = max(apart, np.abs(ends.total(lanes, ledger.weight) - weights).max())
    yield Check(
        "Weight on the lanes",
        f"{number(ledger.weight.sum())} kg (Table 10)",
        f"At 1 kg a packet, the largest difference from what any site sends or receives is {number(round(apart))}",
        apart <= _ROUNDING,
    )
    unequal = np.flatnonzero(ledger.weight != lanes["truck_capacity"] * ledger.trucks + ledger.ltl).tolist()
    cases = [
        "{origin} to {destination} in period {period}".format_map(lanes.label(row))
        + f" ({number(ledger.weight[row])} kg, j = {ledger.trucks[row]:.0f}, Q = {ledger.ltl[row]:.0f})"
        for row in unequal
    ]
    yield Check(
        "Loads as trucks and overhead",
        "L = Q + j ω (section 4.5.2)",
        f"Holds for {len(lanes) - len(unequal)} of the {len(lanes)} loads in Table 10, but not for {listed(cases)}",
        not unequal,
    )


def _costs(printed: PublishedPlan, implied: PublishedPlan) -> Iterator[Check]:
    network, ledger, found = implied.network, implied.ledger, implied.ledger.cost_parts()

    def part(name: str, topic: str, how: str, value: float | None = None) -> Check:
        reported, value = published.COST_PARTS[name], found[name] if value is None else value
        return Check(topic, number(reported), how.format(number(value)), bool(abs(reported - value) <= _ROUNDING))

    as_printed = number(printed.ledger.cost_parts()["purchase"])
    yield part("purchase", "Purchase cost", f"{as_printed} at Table 1's prices, or {{}} with the smaller order moved")
    yield part("processing", "Processing cost", "{}")
    rate = number(published.COST_PARTS["centre_holding"] / ledger.arrived[~network.nodes["sells"]].sum())
    yield part(
        "centre_holding", "Centre holding cost", f"{{}} at the stated rates. The figure reported is {rate} a packet"
    )

    lanes = network.freight
    freight_cost = partial(lane_charges, lanes, network.vehicles)
    by_truck = on_rows(network, lanes, published.FREIGHT.assign(quantity=published.FREIGHT["mode"] == "TL"))
    formula = freight_cost(ledger.trucks + by_truck, ledger.ltl * (1 - by_truck)).sum()
    full, rest = np.divmod(ledger.weight, lanes["truck_capacity"])
    cheaper = np.minimum(freight_cost(full, rest), freight_cost(full + 1, 0 * rest)).sum()
    cheapest = freight_cost(*cheapest_loads(lanes, network.vehicles, ledger.weight)).sum()
    how = (
        f"{{}} by the paper's formula with Table 10's j, Q and modes. With each load at its cheaper mode it is "
        f"{number(cheaper)}, or {number(cheapest)} if Q may be a whole truckload"
    )
    yield part("freight", "Freight cost", how, formula)

    least, most = delivery_cost_range(network)
    how = f"Between {number(least)} and {number(most)}, depending on routes that the paper does not give"
    yield part("delivery", "Delivery cost", how, float(np.clip(published.COST_PARTS["delivery"], least, most)))
    yield part("outlet_holding", "Outlet holding cost", "{} for the stock in Table 9")
    yield part("inspection", "Inspection cost", "{}")
    total = sum(published.COST_PARTS.values())
    yield Check(
        "Total cost",
        number(published.COST),
        f"The parts reported add up to {number(total)}",
        abs(total - published.COST) <= _ROUNDING,
    )


def _goals(ours: Result, printed: PublishedPlan) -> Iterator[Check]:
    settings, levels = ours.case.settings, ours.levels
    assert levels and ours.plan and ours.reach
    performance = number(printed.ledger.performance())
    yield Check("Performance", number(published.PERFORMANCE), performance, not printed.breaches["Performance"])
    most = 2 * printed.network.slots
    yield Check(
        "Performance aspiration",
        number(levels.performance_aspiration),
        f"Out of reach: perfect suppliers would score {most}, and the best of these score "
        f"{number(ours.reach.highest_performance)}",
        levels.performance_aspiration <= most,
    )
    aim = fgp(levels, settings)
    alpha, alone = aim.score(published.COST, published.PERFORMANCE), aim.score(0.0, published.PERFORMANCE)
    yield Check(
        "Satisfaction α",
        f"About {published.ALPHA}",
        f"{alpha:.3f} for the reported cost and performance at equal weights. Performance alone gives {alone:.2f}",
        abs(alpha - published.ALPHA) < 0.005,
    )
    alpha = weighted(levels, settings).score(ours.plan.cost, ours.plan.performance)
    yield Check(
        "The weighted problem P1",
        "Has no solution (section 5.2)",
        f"Our plan solves it, with α = {number(alpha)} at equal weights",
        alpha == -np.inf,
    )


@dataclass(frozen=True)
class Pair:
    """A published figure, and ours."""

    published: float
    ours: float


@dataclass(frozen=True)
class Review:
    """`cost_parts` has the parts that the paper reports. `caveat` is to be shown wherever the two costs are."""

    plan: Plan
    cost: Pair
    cost_parts: dict[str, Pair]
    performance: Pair
    alpha: Pair
    bought: Pair
    caveat: str
    checks: tuple[Check, ...]


def review(case: Case) -> Review:
    """Solve the fish case as published, which is the sample fish_paper.xlsx, and check the paper's results."""
    result = solve(case)
    plan = result.plan
    if plan is None or result.alpha is None or result.status != "optimal":
        raise FreshplanError("The paper's case was not solved in the time allowed. Try again.")
    bought = Pair(published.ORDERS["quantity"].sum(), round(plan.orders["quantity"].sum()))
    caveat = (
        "The difference in cost is not a like-for-like saving. "
        f"Against a demand of {number(case.network.total_demand)} packets, the published plan buys "
        f"{number(bought.published)} and ours buys {number(bought.ours)}. Ours buys less than the demand because the "
        "paper's equations let period 1 go unserved, so it is not a plan to carry out. "
        "Standard rules serve every period."
    )
    return Review(
        plan=plan,
        cost=Pair(published.COST, plan.cost),
        cost_parts={part: Pair(cost, plan.cost_parts[part]) for part, cost in published.COST_PARTS.items()},
        performance=Pair(published.PERFORMANCE, plan.performance),
        alpha=Pair(published.ALPHA, result.alpha),
        bought=bought,
        caveat=caveat,
        checks=tuple(checks(result)),
    )
