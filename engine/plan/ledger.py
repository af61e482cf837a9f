"""A plan's books: what arrives where, what is left, and what it all costs. The audit, the views and the stress test
all read this, and nothing here uses the model.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.network import Network, limits
from engine.case.network.lanes import LANE, TRIP, arriving, lane_charges, leaving
from engine.case.network.sites import NODE
from engine.case.network.supply import is_delivered_free, spend
from engine.case.table import MISSING, Array, Table, dot
from engine.plan.paper import sold_under_paper_rules
from engine.plan.plan import COST_PARTS, Plan, holding_parts
from engine.uncertainty.targets import performance_losses, targets_of
from engine.wording import number

TOLERANCE = 1e-5
"""A quantity may be out by this share of a typical quantity."""
RELATIVE_TOLERANCE = 1e-7
"""And any figure by this share of itself."""
_FREIGHT = ("weight", "trucks", "ltl_weight", "cost")


@dataclass(frozen=True)
class Breach:
    """A rule that a plan breaks at `where`: it has `actual`, against the `expected` value or limit."""

    rule: str
    where: tuple[str, ...]
    actual: float
    expected: float

    def __str__(self) -> str:
        place = f" ({', '.join(self.where)})" if self.where else ""
        return f"{self.rule}{place}: {number(self.actual)} against {number(self.expected)}"


class Charge(NamedTuple):
    """Some of a cost part, on each of the rows where it arises."""

    part: str
    rows: Table
    costs: Array


class Use(NamedTuple):
    """How much of a capacity a plan uses on each of the rows that have it. `unit` is an ordinary amount."""

    limit: limits.Limit
    rows: Table
    used: Array
    unit: Array | float


def freight_modes(trucks: Array, ltl_weights: Array) -> Array:
    by_truck, by_ltl = trucks > 0, ltl_weights > 0
    return np.select([by_truck & by_ltl, by_truck, by_ltl], ["TL+LTL", "TL", "LTL"], "none")


class Ledger:
    """A plan's quantities, laid out on the rows of the network's tables.

    - By offer: `ordered`, `chosen` and `spend`. By drop: `drop_value`, before breaks, `is_dropped` and `fees`.
    - By node: what is `received` from suppliers (open orders too), `rejected` and `accepted`, what has `arrived` by
      a lane, and what is `sold`, `short`, `expired` and left in `stock`. `balance` has it all.
    - By row of the network's freight: `weight`, `trucks`, `ltl` and `lane_charges`. By vehicle: `trucks_by_kind`.
      By row of its trips: `trip_charges`.
    - `moves`, `loads`, `batch_stock` and `freight` have only the plan's own rows.

    `strays` lists the rows that cannot be: those with no such offer, lane or site, or without a proper quantity.
    """

    def __init__(self, network: Network, plan: Plan) -> None:
        self.network, self.plan = network, plan
        self.strays: list[Breach] = []
        offers, nodes, lanes, vehicles = network.offers, network.nodes, network.lanes, network.vehicles
        self.ordered = self._lay("offer", offers, plan.orders)
        self.chosen = self._lay("offer", offers, plan.selections.assign(quantity=1.0))
        self.short, self.expired = (self._lay("site", nodes, rows) for rows in (plan.shortages, plan.expired))
        stated = self._lay("site", nodes, plan.stock)
        self.stock, self.rejects_in_stock = stated * ~nodes["processes"], stated * nodes["processes"]
        if network.has_shelf_life:
            self.batch_stock = self._read("site or batch", nodes, plan.batch_stock, (*NODE, "batch"))
            moves = self._read("lane or batch", lanes, plan.moves, (*LANE, "batch"))
        else:
            lasting = len(network.names["batch"]) - 1
            self.batch_stock = self._in_batch(nodes.assign(quantity=self.stock).take(self.stock > 0), lasting)
            moves = self._in_batch(self._read("lane", lanes, plan.moves, LANE), lasting)
        lane = lanes.find(moves)
        self.moves = moves.assign(**{field: lanes[field][lane] for field in ("transit_time", "cost_per_unit")})

        self.freight = self._read("lane with freight", network.charged_lanes, plan.freight, TRIP, *_FREIGHT)
        self.weight, self.trucks, self.ltl = (
            network.freight.total(self.freight, self.freight[f]) for f in _FREIGHT[:3]
        )
        by_kind = plan.vehicles
        if not len(by_kind):
            by_kind = plan.freight[plan.freight["trucks"] > 0].assign(vehicle=schema.OWN_TRUCK)
        self.trucks_by_kind = self._lay("kind of truck", vehicles, by_kind, "trucks")
        self.loads = self._read("kind of truck", vehicles, plan.loads, ("product", *vehicles.keys))

    def _read(self, what: str, rows: Table, frame: pd.DataFrame, keys: tuple[str, ...], *fields: str) -> Table:
        names, fields = self.network.names, fields or ("quantity",)
        if not len(frame):
            return Table(names, keys, dict.fromkeys(keys, np.zeros(0, dtype=int)) | dict.fromkeys(fields, np.zeros(0)))
        table = self.network.table(frame, keys)
        values = np.array([frame[field].to_numpy(float) for field in fields])
        known = (table.code(keys) != MISSING) & (rows.find(table) != MISSING)
        proper = np.isfinite(values) & (values >= 0)
        for row in np.flatnonzero(~(known & proper.all(axis=0))):
            field = int(np.argmin(proper[:, row]))
            rule = f"Improper {fields[field]}" if known[row] else f"No such {what}"
            where = (str(frame[column].iloc[row]) for column in frame if column in (*names, "from", "to"))
            self.strays.append(Breach(rule, tuple(where), values[field, row], 0.0))
        return table.assign(**dict(zip(fields, values, strict=True))).take(known & proper.all(axis=0))

    def _lay(self, what: str, rows: Table, frame: pd.DataFrame, field: str = "quantity") -> Array:
        table = self._read(what, rows, frame, rows.keys, field)
        return rows.total(table, table[field])

    def _in_batch(self, goods: Table, batch: Array | int) -> Table:
        return goods.assign(batch=np.broadcast_to(batch, len(goods))).keyed((*goods.keys, "batch"), self.network.names)

    @cached_property
    def batch_expired(self) -> Table:
        """What expires in a period is of that period's batch."""
        expired = self.network.nodes.assign(quantity=self.expired).take(self.expired > 0)
        return self._in_batch(expired, expired["period"])

    def flows(self) -> dict[str, Table]:
        """The plan by the names of the model's groups of variables: the inverse of `tabulate`."""
        network = self.network
        return {
            "orders": network.offers.assign(quantity=self.ordered),
            "chosen": network.offers.assign(quantity=self.chosen),
            "moves": self.moves,
            "trucks": network.vehicles.assign(quantity=self.trucks_by_kind),
            "ltl": network.freight.assign(quantity=self.ltl),
            "loads": self.loads,
            "stock": self.batch_stock,
            "expired": self.batch_expired,
            "shortages": network.nodes.assign(quantity=self.short),
        }

    @cached_property
    def spend(self) -> Array:
        return spend(self.network.offers, self.network.breaks, self.ordered)

    @cached_property
    def stated_spend(self) -> Array:
        """What the plan's own table says, if it has that column."""
        orders = self.plan.orders
        return self._lay("offer", self.network.offers, orders, "spend") if "spend" in orders else self.spend

    @cached_property
    def drop_value(self) -> Array:
        offers = self.network.offers
        return self.network.drops.total(offers, offers["price"] * self.ordered)

    @cached_property
    def is_dropped(self) -> Array:
        return self.network.drops.total(self.network.offers, self.ordered) > 0

    @cached_property
    def fees(self) -> Array:
        drops = self.network.drops
        return drops["delivery_fee"] * (self.is_dropped & ~is_delivered_free(drops, self.network.offers, self.ordered))

    @cached_property
    def intake(self) -> Table:
        """Every order, open ones too, with `quantity`, `kept`, `loss` and its life."""
        return self._orders_and(self.network.open_orders)

    @cached_property
    def supply(self) -> Table:
        """All that enters the network, as the `quantity` that is left after rejects: the orders and the receipts."""
        goods = self._orders_and(self.network.receipts)
        return goods.assign(quantity=goods["kept"] * goods["quantity"])

    def _orders_and(self, receipts: Table) -> Table:
        orders = self.network.offers.assign(quantity=self.ordered).take(self.ordered > 0)
        return Table.stacked([orders, receipts], (*orders.keys, "quantity", "kept", "loss", "use_by", "batch"))

    def by_node(self, goods: Table) -> Array:
        return self.network.nodes.total(goods, goods["quantity"])

    @cached_property
    def received(self) -> Array:
        return self.by_node(self.intake)

    @cached_property
    def accepted(self) -> Array:
        return self.by_node(self.supply)

    @cached_property
    def rejected(self) -> Array:
        return self.network.nodes.total(self.intake, (1 - self.intake["kept"]) * self.intake["quantity"])

    @cached_property
    def arrived(self) -> Array:
        return self.by_node(arriving(self.moves))

    @cached_property
    def late_moves(self) -> Table:
        """Those that arrive after the plan."""
        return self.moves.take(arriving(self.moves)["period"] >= self.network.periods)

    @cached_property
    def sold(self) -> Array:
        """The demand that is met."""
        nodes = self.network.nodes
        slack = TOLERANCE * self.network.typical_quantities(nodes)
        if self.network.paper_rules:
            return sold_under_paper_rules(self.network, self.arrived, slack)
        met = self.network.wanted(self.plan.served) - self.short
        return np.where((self.short > 0) & (np.abs(met) < slack), 0.0, met)

    @cached_property
    def balance(self) -> Table:
        """Each node, with opening + accepted + arrived = sent + sold + spoiled + expired + closing.

        `opening` is what the period before has left, so the opening stock is among what is `accepted`.
        """
        nodes = self.network.nodes
        return nodes.assign(
            opening=np.where(nodes["period"] == 0, 0.0, np.roll(self.stock, 1)),
            accepted=self.accepted,
            arrived=self.arrived,
            sent=self.by_node(leaving(self.moves)),
            sold=self.sold,
            spoiled=self.network.products["spoilage_rate"][nodes["product"]] * self.stock,
            expired=self.expired,
            closing=self.stock,
        )

    @cached_property
    def batches(self) -> Table:
        """The same balance for each batch that is at a node. Here whatever is not left or sent counts as `sold`."""
        goods = {
            "opening": self.batch_stock.later(1),
            "accepted": self.supply,
            "arrived": arriving(self.moves),
            "sent": leaving(self.moves),
            "expired": self.batch_expired,
            "closing": self.batch_stock,
        }
        rows = Table.distinct(self.network.names, self.batch_stock.keys, goods.values())
        rows = rows.assign(**{field: rows.total(table, table["quantity"]) for field, table in goods.items()})
        spoiled = self.network.products.lookup("spoilage_rate", rows) * rows["closing"]
        used = rows["sent"] + spoiled + rows["expired"] + rows["closing"]
        return rows.assign(spoiled=spoiled, sold=rows["opening"] + rows["accepted"] + rows["arrived"] - used)

    @cached_property
    def space_used(self) -> Array:
        """For each row of the network's Space, the volume that is carried into the next period."""
        nodes = self.network.nodes
        return self.network.space.total(nodes, self.network.products["volume"][nodes["product"]] * self.stock)

    def capacities(self) -> Iterator[Use]:
        network, nodes = self.network, self.network.nodes
        quantities = network.typical_quantities(nodes)
        yield Use(limits.SUPPLIER_CAPACITY, network.offers, self.ordered, network.typical_quantities(network.offers))
        yield Use(limits.RECEIVING, nodes, self.received, quantities)
        yield Use(limits.SORTING, nodes, self.accepted, quantities)
        yield Use(limits.DISPATCH, nodes, self.accepted, quantities)
        yield Use(limits.LTL_LIMIT, network.freight, self.ltl, network.typical_load)
        yield Use(limits.TRUCKS_AVAILABLE, network.vehicles, self.trucks_by_kind, 0.0)
        yield Use(limits.STORAGE, nodes, self.stock, quantities)
        yield Use(limits.SPACE, network.space, self.space_used, network.typical_volume)

    @cached_property
    def lane_charges(self) -> Array:
        return lane_charges(self.network.freight, self.network.vehicles, self.trucks_by_kind, self.ltl)

    @cached_property
    def trip_charges(self) -> Array:
        trips = self.network.trips
        return trips["trip_cost"] * (trips.total(self.moves, self.moves["quantity"]) > 0)

    @cached_property
    def missed(self) -> dict[str, Array]:
        """Under uncertain demand, by how much each row of each target is missed."""
        by_node = {"short": self.short, "stock": self.stock, "expired": self.expired}
        return {name: target.missed(by_node) for name, target in targets_of(self.network).items()}

    def charges(self) -> list[Charge]:
        """Every cost. All rows have a period, and all but those of delivery fees and freight have a product."""
        network, offers, nodes, sent = self.network, self.network.offers, self.network.nodes, self.network.sent
        onward = nodes["sorting_cost"] + nodes["dispatch_cost"]
        holding = nodes["holding_cost"] * self.stock + nodes["holding_on_arrival"] * self.arrived
        return [
            Charge("purchase", offers, self.spend),
            Charge("ordering", offers, offers["order_cost"] * self.chosen),
            Charge("ordering", network.drops, self.fees),
            Charge("purchase", sent, sent["spend"]),
            Charge("ordering", sent, sent["order_cost"] + sent["delivery_fee"]),
            Charge("processing", nodes, nodes["receiving_cost"] * self.received + onward * self.accepted),
            *(Charge(part, nodes, holding * is_own) for part, is_own in holding_parts(nodes)),
            Charge("freight", network.freight, self.lane_charges),
            Charge("freight", network.trips, self.trip_charges),
            Charge("delivery", self.moves, self.moves["cost_per_unit"] * self.moves["quantity"]),
            Charge("inspection", nodes, nodes["inspection_cost"] * (self.arrived + self.received)),
            Charge("shortage", nodes, np.nan_to_num(nodes["shortage_cost"]) * self.short),
            *(
                Charge("shortage", each.rows, each.rows["rate"] * self.missed[name])
                for name, each in targets_of(network).items()
            ),
            Charge("disposal", nodes, network.products["disposal_cost"][nodes["product"]] * self.expired),
        ]

    def cost_parts(self) -> dict[str, float]:
        parts = dict.fromkeys(COST_PARTS, 0.0)
        for charge in self.charges():
            parts[charge.part] += float(charge.costs.sum())
        return parts

    def performance(self) -> float:
        network, nodes = self.network, self.network.nodes
        if network.paper_rules:
            return dot(network.offers["on_time"] + network.offers["acceptance"], self.chosen)
        if not network.total_demand:
            return 2.0 * network.slots
        cut = dot(network.products["worst_loss"][nodes["product"]], (1 - self.plan.served) * nodes["forecast"])
        loss = dot(self.intake["loss"], self.intake["quantity"]) + 2 * self.short.sum() + cut
        if network.uncertain:
            on_orders, on_unserved, loss = performance_losses(network)
            loss += dot(on_orders, self.ordered) + dot(on_unserved, self.missed["unserved"])
        return float(network.slots * (2 - loss / network.total_demand))


@lru_cache(maxsize=8)
def ledger_of(network: Network, plan: Plan) -> Ledger:
    """A page asks for several views of the same few plans, and laying a plan out is most of the work of each."""
    return Ledger(network, plan)
