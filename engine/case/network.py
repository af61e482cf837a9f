"""The numbers that a plan is made from: expanded, crisp, with defaults filled in and the rules applied."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.case import batches, freight_terms, schema, supplier_terms
from engine.case.defaults import crisp, filled, on_grid, paper_warnings, triple, used_fields
from engine.case.settings import SETTINGS_SHEET, Settings
from engine.case.table import MISSING, Array, Names, Table
from engine.problems import Place, Problem

CENTRE, OUTLET = SITE_KEYS = (schema.CENTRE.field, schema.OUTLET.field)
"""The two kinds of site that hold stock."""


@dataclass(frozen=True, eq=False)
class Network:
    """One table per sheet, with the schema's fields. A fuzzy field holds its crisp value.

    - `names` has the case's keys, and `batch` and `vehicle`.
    - `offers` holds only those that can be used: not too early for their lead time, not ruled out by a
      decision, at a point that handles the product, and with some `capacity` left beyond the open orders, `placed`.
    - `offers` and `open_orders` carry `kept`, the share that is left after rejects, and `loss`, the performance
      that each unit loses.
    - Goods carry `use_by`, the last period in which they can be sold (infinite if they keep), and their `batch`.
      Goods are `offers`, `open_orders`, `stock`, and the opening stock of `processing`, `centres` and `outlets`.
    - `truck_lanes` and `vehicles` are described in `freight_terms`, and `breaks` and `contracts` in `supplier_terms`.
    - `drops` has the Order terms of each supplier, point and period that has an offer.
    - `centres` and `outlets` have a row for every site, product and period, with the period varying fastest.
      `outlets` carries `demand` (what is planned for), `demand_low`, `demand_likely`, `demand_high` and the
      `allowed_shortage`.
    - `stock` and `space` have a table for each of SITE_KEYS. Rows of `stock` and `open_orders` may share their keys.
      They, and those of `contracts`, carry `row`, their position in the case's expanded sheet.
    - `opening_stock` is 0 after the first period. `processing` carries `released`, the opening stock that is sorted
      and sent on, which under paper rules is none.
    - `products` carries `worst_loss`, the largest 2 − on-time − acceptance among the product's offers, and
      `lasting`, the period from which its batches need not be told apart.
    - `in_use` has the sheet and field of each column that differs from its default somewhere.
    """

    names: Names
    paper_rules: bool
    acceptance_losses: bool
    max_suppliers: int
    slots: int
    products: Table
    offers: Table
    open_orders: Table
    drops: Table
    breaks: Table
    contracts: Table
    processing: Table
    truck_lanes: Table
    vehicles: Table
    centres: Table
    delivery_lanes: Table
    outlets: Table
    stock: Mapping[str, Table]
    space: Mapping[str, Table]
    in_use: frozenset[tuple[str, str]]
    warnings: tuple[Problem, ...]

    def sites(self, key: str) -> Table:
        return self.centres if key == CENTRE else self.outlets

    def on_hand(self, key: str) -> Table:
        """All the goods that join this kind of site without being sent there: opening stock, and Stock rows."""
        sites = self.sites(key)
        opening = sites.assign(quantity=sites["opening_stock"]).take(sites["opening_stock"] > 0)
        return Table.stacked([self.stock[key], opening], (*sites.keys, "quantity", "use_by", "batch"))

    @cached_property
    def has_shelf_life(self) -> bool:
        """Whether any goods have a last period."""
        return any(field in ("shelf_life", "life_left") for _, field in self.in_use)

    @cached_property
    def total_demand(self) -> float:
        return float(self.outlets["demand"].sum())

    @cached_property
    def typical_quantity(self) -> float:
        """The size of an ordinary flow. Tolerances scale with it, so that the choice of unit changes nothing."""
        return _typical(self._needs, 1.0)

    def typical_quantities(self, rows: Table) -> Array:
        """The same for the product of each of these rows, as one may be sold in grams and another in tonnes."""
        return self._typical_by_product[rows["product"]]

    @cached_property
    def _needs(self) -> Array:
        return self.outlets["demand"] + self.outlets["safety_stock"]

    @cached_property
    def _typical_by_product(self) -> Array:
        shape = [len(self.names[key]) for key in self.outlets.keys]
        return np.array([_typical(needs, self.typical_quantity) for needs in self._needs.reshape(shape).swapaxes(0, 1)])

    @cached_property
    def typical_load(self) -> float:
        """What a typical quantity weighs."""
        return self._typical_total(self.products["weight"])

    @cached_property
    def typical_volume(self) -> float:
        return self._typical_total(self.products["volume"])

    @cached_property
    def typical_spend(self) -> float:
        return self._typical_total(self.offers["price"])

    def _typical_total(self, per_unit: Array) -> float:
        return self.typical_quantity * (float(np.median(per_unit[per_unit > 0])) if per_unit.any() else 1.0)

    def performance_share(self, performance: float) -> float:
        """PR as a share of a perfect score."""
        return performance / (2 * self.slots) if self.slots else 0.0


def _typical(needs: Array, otherwise: float) -> float:
    """The median need, or up to a thousand times less where that keeps the smallest need clear of the tolerances."""
    needs = needs[needs > 0]
    return float(np.clip(1e3 * needs.min(), np.median(needs) / 1e3, np.median(needs))) if len(needs) else otherwise


def build_network(expanded: Mapping[str, Table], settings: Settings, *, with_closed_offers: bool = False) -> Network:
    """Turn the expanded sheets into the network that these settings describe.

    `with_closed_offers` keeps the offers that only a capacity of 0 rules out.
    """
    paper = settings.rules == "paper"
    acceptance_losses = settings.acceptance_losses == "yes" and not paper
    tables = {sheet: filled(sheet, expanded[sheet.name], paper) for sheet in schema.NUMBER_SHEETS}
    products = _products(tables)
    lanes, vehicles = freight_terms.lanes_and_vehicles(tables[schema.TRUCK_LANES], tables[schema.VEHICLES])

    processing = batches.fresh(tables[schema.PROCESSING], products)
    processing = processing.assign(released=np.zeros(len(processing)) if paper else processing["opening_stock"])
    typed_offers = batches.dated(tables[schema.OFFERS], tables[schema.OFFERS]["shelf_life"], products)
    open_orders = _open_orders(tables[schema.OPEN_ORDERS], typed_offers, products)
    open_orders = _with_yields(open_orders, processing, acceptance_losses)
    offers = _with_yields(typed_offers, processing, acceptance_losses)
    offers = offers.take(offers["period"] >= offers["lead_time"])
    slots = len(np.unique(processing.find(offers)))
    offers = offers.take(supplier_terms.allowed_by(expanded[schema.DECISIONS.name], offers))
    contracts = supplier_terms.contracts(tables[schema.CONTRACTS], offers, open_orders)
    placed = offers.total(open_orders, open_orders["quantity"])
    offers = offers.assign(placed=placed, capacity=np.maximum(offers["capacity"] - placed, 0))
    if not with_closed_offers:
        stages = [processing[f"{stage}_capacity"] for stage in ("receiving", "sorting", "dispatch")]
        offers = offers.take((np.minimum.reduce(stages) > 0)[processing.find(offers)] & (offers["capacity"] > 0))

    outlets = _with_demand(tables[schema.OUTLETS], expanded[schema.DEMAND.name], settings.caution)
    stock, drops = tables[schema.STOCK], tables[schema.ORDER_TERMS]
    return Network(
        names={**products.names, "batch": batches.batch_names(products), "vehicle": vehicles.names["vehicle"]},
        paper_rules=paper,
        acceptance_losses=acceptance_losses,
        max_suppliers=1 if paper else int(settings.max_suppliers),
        slots=slots,
        products=products,
        offers=offers,
        open_orders=open_orders,
        drops=drops.take(drops.count(offers) > 0),
        breaks=supplier_terms.breaks(tables[schema.PRICE_BREAKS], offers),
        contracts=contracts,
        processing=processing,
        truck_lanes=lanes,
        vehicles=vehicles,
        centres=batches.fresh(tables[schema.CENTRES], products),
        delivery_lanes=tables[schema.DELIVERY_LANES],
        outlets=batches.fresh(outlets, products),
        stock=_by_kind_of_site(batches.dated(stock, stock["life_left"], products)),
        space=_by_kind_of_site(tables[schema.SPACE]),
        in_use=frozenset((sheet.name, field) for sheet in tables for field in used_fields(sheet, tables[sheet])),
        warnings=(
            *(paper_warnings(expanded, settings) if paper else ()),
            *_idle_caution(outlets, settings),
            *batches.spoilage_notes(products, offers),
            *supplier_terms.share_notes(contracts, offers),
        ),
    )


def _products(tables: Mapping[schema.Sheet, Table]) -> Table:
    products, offers = tables[schema.PRODUCTS], tables[schema.OFFERS]
    worst_loss = np.zeros(len(products))
    np.maximum.at(worst_loss, offers["product"], 2 - offers["on_time"] - offers["acceptance"])
    lasting = batches.lasting_from(tables[schema.OUTLETS], tables[schema.TRUCK_LANES], tables[schema.OPEN_ORDERS])
    return products.assign(worst_loss=worst_loss, lasting=lasting, volume=np.nan_to_num(products["volume"]))


def _open_orders(orders: Table, offers: Table, products: Table) -> Table:
    """An open order has the scores and the life of its offer, whatever the lead time. With none it loses nothing."""
    life = np.where(np.isnan(orders["life_left"]), offers.lookup("shelf_life", orders), orders["life_left"])
    scores = {field: offers.lookup(field, orders, 1.0) for field in ("on_time", "acceptance")}
    return batches.dated(orders.assign(**scores), life, products)


def _with_yields(orders: Table, processing: Table, acceptance_losses: bool) -> Table:
    """Those of these offers or orders that their point handles, with `kept` and `loss`."""
    orders = orders.take(processing.find(orders) != MISSING)
    kept = (1 - processing.lookup("reject_rate", orders)) * (orders["acceptance"] if acceptance_losses else 1.0)
    return orders.assign(kept=kept, loss=(2 - orders["on_time"] - orders["acceptance"]) * kept)


def _with_demand(outlets: Table, demand: Table, caution: float) -> Table:
    low, likely, high = triple(on_grid(demand), "demand", 0.0)
    expected = crisp(low, likely, high)
    planned = expected + caution * (high - expected)
    allowed = np.where(np.isnan(outlets["shortage_cost"]), 0.0, np.minimum(planned, outlets["shortage_limit"]))
    return outlets.assign(
        allowed_shortage=allowed, demand=planned, demand_low=low, demand_likely=likely, demand_high=high
    )


def _idle_caution(outlets: Table, settings: Settings) -> tuple[Problem, ...]:
    if not settings.caution or not np.array_equal(outlets["demand_low"], outlets["demand_high"]):
        return ()
    message = "Caution changes nothing, because no demand has a range. Fill in Demand low and Demand high."
    return (Problem("warning", message, Place(sheet=SETTINGS_SHEET)),)


def _by_kind_of_site(rows: Table) -> dict[str, Table]:
    others = [key for key in rows.keys if key not in SITE_KEYS]
    return {key: rows.take(rows[key] != MISSING).keyed((key, *others)) for key in SITE_KEYS}
