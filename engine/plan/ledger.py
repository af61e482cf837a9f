"""A plan's books: what arrives where, what is left, and what it all costs. The audit, the views and the stress test
all read this, and nothing here uses the model.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.batches import LASTING
from engine.case.freight_terms import lane_charges
from engine.case.network import CENTRE, OUTLET, SITE_KEYS, Network
from engine.case.supplier_terms import spend
from engine.case.table import MISSING, Array, Table, dot
from engine.plan.plan import COST_PARTS, Plan
from engine.wording import number

TOLERANCE = 1e-5
"""A quantity may be out by this share of a typical quantity."""
RELATIVE_TOLERANCE = 1e-7
"""And any figure by this share of itself."""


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


def stock_step(left: Array, spoilage: Array | float, expires: Array | bool = False) -> tuple[Array, Array, Array]:
    """What is left of a batch at the end of a period, as the stock that is kept, what spoils, and what expires."""
    kept = np.where(expires, 0.0, left / (1 + spoilage))
    return kept, spoilage * kept, np.where(expires, left, 0.0)


def freight_modes(trucks: Array, ltl_weights: Array) -> Array:
    by_truck, by_ltl = trucks > 0, ltl_weights > 0
    return np.select([by_truck & by_ltl, by_truck, by_ltl], ["TL+LTL", "TL", "LTL"], "none")


def rejects_in_stock(network: Network, ordered: Array) -> Array:
    """Under paper rules, rejects add up at the processing point, on top of its opening stock. Otherwise none do."""
    points = network.processing
    if not network.paper_rules:
        return np.zeros(len(points))
    added = points["opening_stock"] + points["reject_rate"] * points.total(network.offers, ordered)
    return pd.Series(added).groupby(points.code(("processing_point", "product"))).cumsum().to_numpy()


class Ledger:
    """A plan's quantities, laid out on the rows of the network's tables.

    - By offer: `ordered`, `chosen` and `spend`. By drop: `drop_value`, before breaks, and `is_dropped`.
    - By processing row: `received` (open orders too), `accepted`, `rejected` and `dispatched`.
    - By truck lane: `weight`, `trucks`, `ltl` and `lane_charges`. By vehicle: `trucks_by_kind`.
    - By delivery lane: `delivered`, in the period of departure.
    - By centre or outlet row: `at_centres` and `at_outlets`, which arrive then, `centre_stock`, `outlet_stock`,
      `short` and `sold`. `sites` has the whole balance.
    - `shipments`, `loads` and the `batch_` tables have only the plan's own rows, with their `quantity`.

    `strays` lists the rows that cannot be: those with no such offer, lane or site, or without a proper quantity.
    """

    def __init__(self, network: Network, plan: Plan) -> None:
        self.network, self.plan = network, plan
        self.strays: list[Breach] = []
        offers, lanes = network.offers, network.truck_lanes
        self.ordered = self._lay("offer", offers, plan.orders)
        self.chosen = self._lay("offer", offers, plan.selections.assign(quantity=1.0))
        self.delivered = self._lay("delivery lane", network.delivery_lanes, plan.deliveries)
        self.short = self._lay("outlet", network.outlets, plan.shortages.rename(columns={"site": OUTLET}))
        self.point_stock = self._lay("site", network.processing, _at(plan.stock, "processing_point"))
        self.stock = {key: self._lay("site", network.sites(key), _at(plan.stock, key)) for key in SITE_KEYS}
        self.centre_stock, self.outlet_stock = self.stock[CENTRE], self.stock[OUTLET]
        self.expired = {key: self._lay("site", network.sites(key), _at(plan.expired, key)) for key in SITE_KEYS}
        self.weight, self.trucks, self.ltl, self.lane_cost = (
            self._lay("truck lane", lanes, plan.freight, field) for field in ("weight", "trucks", "ltl_weight", "cost")
        )
        own_trucks = plan.freight[plan.freight["trucks"] > 0].assign(vehicle=schema.OWN_TRUCK)
        by_kind = plan.vehicles if len(plan.vehicles) else own_trucks
        self.trucks_by_kind = self._lay("kind of truck", network.vehicles, by_kind, "trucks")
        self.shipments = self._read("truck lane", lanes, plan.shipments, ("product", *lanes.keys))
        self.loads = self._read("kind of truck", network.vehicles, plan.loads, ("product", *network.vehicles.keys))
        self.dispatched = self._lay("processing of this product", network.processing, plan.shipments)

    def _read(
        self, what: str, rows: Table, frame: pd.DataFrame, keys: tuple[str, ...], field: str = "quantity"
    ) -> Table:
        if not len(frame):
            return Table(self.network.names, keys, {key: np.zeros(0, dtype=int) for key in keys} | {field: np.zeros(0)})
        table = Table.from_frame(self.network.names, keys, {column: frame[column] for column in (*keys, field)})
        values = table[field].astype(float)
        known = (table.code(keys) != MISSING) & (rows.find(table) != MISSING)
        proper = np.isfinite(values) & (values >= 0)
        for row in np.flatnonzero(~(known & proper)):
            rule = f"Improper {field}" if known[row] else f"No such {what}"
            self.strays.append(Breach(rule, tuple(map(str, frame[list(keys)].iloc[row])), values[row], 0.0))
        return table.assign(**{field: values}).take(known & proper)

    def _lay(self, what: str, rows: Table, frame: pd.DataFrame, field: str = "quantity") -> Array:
        table = self._read(what, rows, frame, rows.keys, field)
        return rows.total(table, table[field])

    def _by_batch(self, rows: Table, batches: pd.DataFrame, totals: pd.DataFrame, keys: tuple[str, ...]) -> Table:
        frame = batches if self.network.has_shelf_life else totals.assign(batch=LASTING)
        return self._read("batch", rows, frame, (*keys, "batch"))

    @cached_property
    def batch_shipments(self) -> Table:
        plan = self.plan
        return self._by_batch(self.network.truck_lanes, plan.batch_shipments, plan.shipments, self.shipments.keys)

    @cached_property
    def batch_deliveries(self) -> Table:
        lanes = self.network.delivery_lanes
        return self._by_batch(lanes, self.plan.batch_deliveries, self.plan.deliveries, lanes.keys)

    @cached_property
    def batch_stock(self) -> dict[str, Table]:
        plan, sites = self.plan, {key: self.network.sites(key) for key in SITE_KEYS}
        return {
            key: self._by_batch(rows, _at(plan.batch_stock, key), _at(plan.stock, key), rows.keys)
            for key, rows in sites.items()
        }

    def batch_expired(self, key: str) -> Table:
        """What expires in a period is of that period's batch."""
        sites = self.network.sites(key)
        expired = sites.assign(quantity=self.expired[key], batch=sites["period"]).take(self.expired[key] > 0)
        return expired.keyed((*sites.keys, "batch"), self.network.names)

    def flows(self) -> dict[str, Table]:
        """The plan by the names of the model's groups of variables: the inverse of `tabulate`."""
        network = self.network
        return {
            "orders": network.offers.assign(quantity=self.ordered),
            "chosen": network.offers.assign(quantity=self.chosen),
            "shipments": self.batch_shipments,
            "trucks": network.vehicles.assign(quantity=self.trucks_by_kind),
            "ltl": network.truck_lanes.assign(quantity=self.ltl),
            "loads": self.loads,
            "centre_stock": self.batch_stock[CENTRE],
            "centre_expired": self.batch_expired(CENTRE),
            "deliveries": self.batch_deliveries,
            "outlet_stock": self.batch_stock[OUTLET],
            "outlet_expired": self.batch_expired(OUTLET),
            "shortages": network.outlets.assign(quantity=self.short),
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
    def intake(self) -> Table:
        """Every order that reaches a processing point, open ones too, with `quantity`, `kept`, `loss` and its life."""
        offers, placed = self.network.offers.assign(quantity=self.ordered), self.network.open_orders
        fields = (*offers.keys, "quantity", "kept", "loss", "use_by", "batch")
        return Table.stacked([offers.take(self.ordered > 0), placed], fields)

    @cached_property
    def output(self) -> Table:
        """What the processing points have to send on, with its `quantity` and life: the intake after rejects, and
        their opening stock.
        """
        points, intake = self.network.processing, self.intake
        opening = points.assign(quantity=points["released"]).take(points["released"] > 0)
        kept = intake.assign(quantity=intake["kept"] * intake["quantity"])
        return Table.stacked([opening, kept], (*points.keys, "quantity", "use_by", "batch"))

    @cached_property
    def received(self) -> Array:
        return self.network.processing.total(self.intake, self.intake["quantity"])

    @cached_property
    def accepted(self) -> Array:
        return self.network.processing.total(self.output, self.output["quantity"])

    @cached_property
    def rejected(self) -> Array:
        return self.network.processing.total(self.intake, (1 - self.intake["kept"]) * self.intake["quantity"])

    def arriving(self, goods: Table) -> Table:
        """Shipments or deliveries, dated by their arrival. Those that arrive after the plan match no site's row."""
        lanes = self.network.delivery_lanes if OUTLET in goods.keys else self.network.truck_lanes
        return goods.later(lanes.lookup("transit_time", goods, 0))

    @cached_property
    def at_centres(self) -> Array:
        return self.network.centres.total(self.arriving(self.shipments), self.shipments["quantity"])

    @cached_property
    def at_outlets(self) -> Array:
        lanes = self.network.delivery_lanes
        return self.network.outlets.total(lanes.later(lanes["transit_time"]), self.delivered)

    @cached_property
    def sold(self) -> Array:
        """The demand that is met. Paper rules leave period 1 unbalanced: there, it is what is delivered."""
        outlets = self.network.outlets
        slack = TOLERANCE * self.network.typical_quantities(outlets)
        if self.network.paper_rules:
            differs = (outlets["period"] == 0) & (np.abs(self.at_outlets - outlets["demand"]) > slack)
            return np.where(differs, self.at_outlets, outlets["demand"])
        met = self.plan.served * outlets["demand"] - self.short
        return np.where((self.short > 0) & (np.abs(met) < slack), 0.0, met)

    def sites(self, key: str) -> Table:
        """Each row of the centres or outlets, with opening + added + received = sent + spoiled + expired + closing.

        `added` is from the Stock sheet, and what an outlet has `sent` is what it sold.
        """
        network, stock = self.network, self.stock[key]
        sites, added = network.sites(key), network.stock[key]
        return sites.assign(
            opening=np.where(sites["period"] == 0, sites["opening_stock"], np.roll(stock, 1)),
            added=sites.total(added, added["quantity"]),
            received=self.at_centres if key == CENTRE else self.at_outlets,
            sent=sites.total(network.delivery_lanes, self.delivered) if key == CENTRE else self.sold,
            spoiled=network.products.lookup("spoilage_rate", sites) * stock,
            expired=self.expired[key],
            closing=stock,
        )

    def batches(self, key: str) -> Table:
        """The same balance for each batch that is at a site in a period. Here `opening` has no goods on hand, which are
        all `added`, and an outlet has `sent` whatever is not left.
        """
        network, stock, expired = self.network, self.batch_stock[key], self.batch_expired(key)
        goods = {
            "opening": stock.later(1),
            "added": network.on_hand(key),
            "received": self.arriving(self.batch_shipments if key == CENTRE else self.batch_deliveries),
            "expired": expired,
            "closing": stock,
        }
        if key == CENTRE:
            goods["sent"] = self.batch_deliveries
        rows = Table.distinct(network.names, stock.keys, goods.values())
        rows = rows.assign(**{field: rows.total(table, table["quantity"]) for field, table in goods.items()})
        rows = rows.assign(spoiled=network.products.lookup("spoilage_rate", rows) * rows["closing"])
        left = rows["spoiled"] + rows["expired"] + rows["closing"]
        return rows if key == CENTRE else rows.assign(sent=rows["opening"] + rows["added"] + rows["received"] - left)

    def space_used(self, key: str) -> Array:
        """For each row of the network's Space, the volume that is carried into the next period."""
        sites = self.network.sites(key)
        return self.network.space[key].total(sites, self.network.products.lookup("volume", sites) * self.stock[key])

    @cached_property
    def lane_charges(self) -> Array:
        return lane_charges(self.network.truck_lanes, self.network.vehicles, self.trucks_by_kind, self.ltl)

    def charges(self) -> list[Charge]:
        """Every cost. All rows have a period, and all but those of delivery fees and freight have a product."""
        network = self.network
        offers, points, centres, outlets = network.offers, network.processing, network.centres, network.outlets
        onward = points["sorting_cost"] + points["dispatch_cost"]
        held = self.at_centres if network.paper_rules else self.centre_stock
        return [
            Charge("purchase", offers, self.spend),
            Charge("ordering", offers, offers["order_cost"] * self.chosen),
            Charge("ordering", network.drops, network.drops["delivery_fee"] * self.is_dropped),
            Charge("processing", points, points["receiving_cost"] * self.received + onward * self.accepted),
            Charge("centre_holding", centres, centres["holding_cost"] * held),
            Charge("freight", network.truck_lanes, self.lane_charges),
            Charge("delivery", network.delivery_lanes, network.delivery_lanes["delivery_cost"] * self.delivered),
            Charge("outlet_holding", outlets, outlets["holding_cost"] * self.outlet_stock),
            Charge("inspection", outlets, outlets["inspection_cost"] * self.at_outlets),
            Charge("shortage", outlets, np.nan_to_num(outlets["shortage_cost"]) * self.short),
            Charge("disposal", centres, network.products.lookup("disposal_cost", centres) * self.expired[CENTRE]),
            Charge("disposal", outlets, network.products.lookup("disposal_cost", outlets) * self.expired[OUTLET]),
        ]

    def cost_parts(self) -> dict[str, float]:
        parts = dict.fromkeys(COST_PARTS, 0.0)
        for charge in self.charges():
            parts[charge.part] += float(charge.costs.sum())
        return parts

    def performance(self) -> float:
        network, outlets = self.network, self.network.outlets
        if network.paper_rules:
            return dot(network.offers["on_time"] + network.offers["acceptance"], self.chosen)
        if not network.total_demand:
            return 2.0 * network.slots
        cut = dot(network.products.lookup("worst_loss", outlets), (1 - self.plan.served) * outlets["demand"])
        loss = dot(self.intake["loss"], self.intake["quantity"]) + 2 * self.short.sum() + cut
        return float(network.slots * (2 - loss / network.total_demand))


def _at(frame: pd.DataFrame, site_type: str) -> pd.DataFrame:
    """The rows of a table by site that are at one kind of site, under that key."""
    return frame[frame["site_type"] == site_type].rename(columns={"site": site_type}) if len(frame) else frame
