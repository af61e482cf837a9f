"""The numbers that a plan is made from: expanded, crisp, with defaults filled in and the rules applied."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.calendar import Calendar
from engine.case.calendar.reading import weekdays_named
from engine.case.defaults import filled, paper_warnings, used_fields
from engine.case.network import batches, supply, uncertain
from engine.case.network.closures import Closures
from engine.case.network.contracts import contracts, in_scope, share_notes
from engine.case.network.lanes import TRIP, for_all_products, freight_and_vehicles, lanes_of, leaving, longest_paths
from engine.case.network.sales import in_products, with_demand
from engine.case.network.sites import CENTRE, OUTLET, POINT, Sites, nodes
from engine.case.network.supply import OFFER
from engine.case.settings import SETTINGS_SHEET, Settings
from engine.case.table import MISSING, Array, Names, Table, positions
from engine.case.units import is_counted
from engine.problems import Place, Problem
from engine.wording import some

IN_THIS_PLAN = "yes"
_ALREADY_SENT = Problem(
    "info",
    "The first period's orders have been sent. They count in the cost, and the plan neither changes nor adds to them.",
    Place(sheet=schema.OPEN_ORDERS.name),
)


@dataclass(frozen=True, eq=False)
class Network:
    """Tables with the schema's fields, in which a fuzzy field holds its crisp value. The function that makes each one
    says what else it has.

    - `names` has the case's keys, and `site`, `origin`, `destination`, `batch` and `vehicle`.
    - `nodes` are the `sites` by product and period. Their demand comes from `demands` and `bookings`.
    - `lanes` join the nodes, unless an end is closed. For all products together, `trips` has the lanes with a Trip
      cost, and `freight` those that pay by weight, with their `vehicles`.
    - `offers` holds only those that can be used: with nothing to bar them, at a site that handles the product, and
      with some `capacity` left beyond the open orders, `placed`. Standing orders are among the open orders.
    - `sent` has the open orders that are In this plan, as `supply.priced` gives them. If there are any, the first
      period `is_sent`, and no offer that is due then can be used.
      `drops` and `contracts` allow for them.
    - `planned_in` has, for each period, the last Order day. What is `due` in the first is a commitment.
    - If demand is `uncertain`, the nodes are as `with_lost_sales` describes them.
    - All money is in the case's currency, and every price is for one unit.
    - `offers` and `receipts` carry `use_by`, the last period in which the goods can be sold (infinite if they keep),
      and their `batch`. Receipts may share their keys.
    - `products` carries `worst_loss`, the largest 2 − on-time − acceptance among the product's offers, and
      `lasting`, the period from which its batches need not be told apart.
    - It `has_four_stages` if every offer and lane, barred or not, is on the paper's way to an outlet.
    - `in_use` has the sheet and field of each column that differs from its default somewhere. Lanes and Closed
      are there with an empty field if they have any row.
    """

    names: Names
    paper_rules: bool
    acceptance_losses: bool
    uncertain: bool
    is_daily: bool
    planned_in: Array
    max_suppliers: int
    slots: int
    has_four_stages: bool
    sites: Sites
    closures: Closures
    products: Table
    nodes: Table
    demands: Table
    bookings: Table
    lanes: Table
    trips: Table
    freight: Table
    vehicles: Table
    offers: Table
    is_sent: bool
    sent: Table
    receipts: Table
    drops: Table
    breaks: Table
    contracts: Table
    space: Table
    in_use: frozenset[tuple[str, str]]
    warnings: tuple[Problem, ...]

    @cached_property
    def outlets(self) -> Table:
        """The nodes that sell."""
        return self.nodes.take(self.nodes["sells"])

    @cached_property
    def shops(self) -> Array:
        """The sites that sell, and that no lane leaves."""
        return np.setdiff1d(self.outlets["site"], self.lanes["origin"])

    @cached_property
    def processing(self) -> Table:
        """The nodes that have a Processing row."""
        return self.nodes.take(self.nodes["processes"] & self.nodes["handles"])

    @cached_property
    def open_orders(self) -> Table:
        """The receipts that come from a supplier."""
        return self.receipts.take(self.receipts["supplier"] != MISSING).keyed(OFFER)

    @cached_property
    def charged_lanes(self) -> Table:
        """The rows of `freight` and of `trips` together, which a plan's freight may have."""
        return Table.distinct(self.names, TRIP, [self.freight, self.trips])

    @cached_property
    def unit_costs(self) -> Array:
        return uncertain.unit_costs(self.nodes, self.offers, self.lanes, self.receipts)

    @cached_property
    def on_hand(self) -> Array:
        """By node, the other receipts: opening stock, and the rows of Stock."""
        return self.nodes.total(self.receipts, self.receipts["quantity"] * (self.receipts["supplier"] == MISSING))

    def wanted(self, served: float) -> Array:
        """By node, the demand that is planned for if only this share of it is. Bookings are never cut."""
        return self.nodes["booked"] + served * self.nodes["forecast"]

    def given(self, rows: Table) -> Array:
        """What the receipts bring after rejects, totalled onto these rows."""
        return rows.total(self.receipts, self.receipts["kept"] * self.receipts["quantity"])

    def table(self, frame: pd.DataFrame, keys: Sequence[str]) -> Table:
        """The keys of a frame that `sites.frame` made, or of one like it. An unknown name becomes MISSING."""
        sites = self.sites.in_frame(frame)
        others = {key: positions(self.names[key], frame[key]) for key in keys if key not in sites}
        return Table(self.names, tuple(keys), sites | others)

    def frame(self, rows: Table, sheet: schema.Sheet, *fields: str) -> pd.DataFrame:
        """The keys of these rows as this sheet has them, and these fields."""
        return self.sites.frame(rows, (*sheet.key_fields, *fields))

    def over_all_sites(self, by_node: Array) -> Array:
        """A figure for each node, totalled into a row for each product and a column for each period."""
        return by_node.reshape(-1, len(self.products), self.periods).sum(axis=0)

    @property
    def periods(self) -> int:
        return len(self.names["period"])

    @cached_property
    def longest_transit(self) -> float:
        """The most periods that goods can spend on the road between a supplier and a shelf."""
        ways = self.lanes["origin"], self.lanes["destination"], self.lanes["transit_time"]
        return float(longest_paths(*ways, len(self.sites.names), len(self.sites.names)).max(initial=0))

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
        return self.nodes["demand"] + self.nodes["safety_stock"]

    @cached_property
    def _typical_by_product(self) -> Array:
        shape = [len(self.names[key]) for key in self.nodes.keys]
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


def build_network(expanded: Mapping[str, Table], settings: Settings, *, with_barred: bool = False) -> Network:
    """Turn the expanded sheets into the network that these settings describe.

    `with_barred` keeps the offers and lanes that cannot be used, for a diagnosis to open.
    """
    paper, sites = settings.rules == "paper", Sites(expanded[schema.PRODUCTS.name].names)
    calendar = Calendar.of(expanded[schema.PRODUCTS.name].names["period"], settings.period_length)
    acceptance_losses = settings.acceptance_losses == "yes" and not paper
    sheets = {sheet: filled(sheet, expanded[sheet.name], paper) for sheet in (*schema.NUMBER_SHEETS, schema.CLOSED)}
    tables = {sheet: sites.from_sheet(sheet, table) for sheet, table in sheets.items()}
    demand, decisions = (sites.from_sheet(sheet, expanded[sheet.name]) for sheet in (schema.DEMAND, schema.DECISIONS))
    closures, suppliers = Closures.of(sheets[schema.CLOSED]), tables[schema.SUPPLIER_DETAILS]

    caution, planned_in = 0.0 if settings.is_uncertain else settings.caution, _planned_in(calendar, closures, settings)
    demands, bookings = (in_products(sales, tables[schema.RECIPES]) for sales in (demand, tables[schema.BOOKINGS]))
    lost, demands = demands.take(closures.of_site(demands)), demands.take(~closures.of_site(demands))
    all_nodes = with_demand(nodes(sites, tables, closures, paper), demands, bookings, caution)
    lanes = lanes_of(tables[schema.TRUCK_LANES], tables[schema.DELIVERY_LANES], tables[schema.LANES], closures)
    trips = for_all_products(tables[schema.LANES])
    freight, vehicles = freight_and_vehicles(tables[schema.TRUCK_LANES], trips, tables[schema.VEHICLES])
    open_orders = supply.placed_orders(tables[schema.OPEN_ORDERS], tables[schema.STANDING_ORDERS], closures)
    lasting = batches.lasting_from(all_nodes, lanes, open_orders)
    products = _products(tables[schema.PRODUCTS].assign(lasting=lasting), tables[schema.OFFERS], settings.unit)
    prices = all_nodes["selling_price"], products["selling_price"][all_nodes["product"]]
    all_nodes = all_nodes.assign(
        selling_price=np.where(np.isnan(prices[0]) & all_nodes["sells"], prices[1], prices[0]),
        safety_target=all_nodes["safety_stock"],
    )

    offers = closures.with_due_dates(supply.in_own_money(tables[schema.OFFERS], suppliers), calendar.days_of_week)
    offers = batches.dated(offers.assign(due=planned_in[offers["due"]]), offers["shelf_life"], products)
    open_orders = supply.on_their_offers(open_orders, offers, products)
    open_orders, offers = (supply.with_yields(goods, all_nodes, acceptance_losses) for goods in (open_orders, offers))
    numbered = tables[schema.OPEN_ORDERS].take(pd.notna(tables[schema.OPEN_ORDERS]["po_line"]))
    all_nodes = supply.with_room_for_rounding(all_nodes, open_orders, numbered) if len(numbered) else all_nodes
    offers = supply.with_bars(offers, all_nodes, closures, decisions)
    can_arrive = supply.can_arrive(offers)
    slots, is_allowed = len(np.unique(all_nodes.find(offers)[can_arrive])), can_arrive & ~offers["ruled_out"]
    terms, sent = _terms_after_sending(tables, offers)
    is_sent = IN_THIS_PLAN in tables[schema.OPEN_ORDERS]["in_this_plan"].tolist()
    is_open = (offers["due"] > 0) | (not is_sent)
    scopes = contracts(tables[schema.CONTRACTS], offers.take(is_allowed & is_open), open_orders, sent)
    placed = offers.total(open_orders, open_orders["quantity"])
    offers = offers.assign(placed=placed, capacity=np.maximum(offers["capacity"] - placed, 0))
    is_usual = sites.joins(lanes, POINT, CENTRE) | sites.joins(lanes, CENTRE, OUTLET)
    has_four_stages = is_usual.all() and sites.are(POINT)[np.append(offers["site"], open_orders["site"])].all()
    offers, is_allowed = offers.take(is_open), is_allowed[is_open]
    if not with_barred:
        room = np.minimum.reduce([all_nodes[f"{stage}_capacity"] for stage in ("receiving", "sorting", "dispatch")])
        offers = offers.take(is_allowed & (room > 0)[all_nodes.find(offers)] & (offers["capacity"] > 0))
        lanes = lanes.take(~lanes["closed_origin"] & ~lanes["closed_destination"])

    # Under paper rules the only opening stock is that of rejects, which go nowhere.
    stocked = all_nodes.take(np.full(len(all_nodes), not paper))
    receipts = supply.receipts(stocked, tables[schema.STOCK], open_orders, products)
    notes = (
        tuple(uncertain.unused_notes(all_nodes, settings))
        if settings.is_uncertain
        else _idle_caution(all_nodes, settings)
    )
    if settings.is_uncertain:
        unit_costs = uncertain.unit_costs(all_nodes, offers, lanes, receipts)
        all_nodes = uncertain.with_lost_sales(all_nodes, products, unit_costs, settings.service_level)
        # A contract, or crates that must take all that a point accepts, may call for a part of a unit.
        fills_crates = all_nodes["processes"] & (all_nodes.total(leaving(lanes), lanes["multiple"]) > 0)
        is_free = ~np.isin(np.arange(len(offers)), in_scope(scopes, offers)[1]) & ~fills_crates[all_nodes.find(offers)]
        offers = uncertain.in_whole_units(offers, all_nodes, products, (offers["due"] == 0) & is_free)
    in_use = {(sheet.name, field) for sheet in sheets for field in used_fields(sheet, sheets[sheet])}
    return Network(
        names={**products.names, "batch": batches.batch_names(products), "vehicle": vehicles.names["vehicle"]},
        paper_rules=paper,
        acceptance_losses=acceptance_losses,
        uncertain=settings.is_uncertain,
        is_daily=calendar.days_of_week is not None,
        planned_in=planned_in,
        max_suppliers=1 if paper else int(settings.max_suppliers),
        slots=slots,
        has_four_stages=bool(has_four_stages),
        sites=sites,
        closures=closures,
        products=products,
        nodes=all_nodes,
        demands=demands,
        bookings=bookings,
        lanes=lanes,
        trips=trips.take(~np.isnan(trips["trip_cost"])),
        freight=freight,
        vehicles=vehicles,
        offers=offers,
        is_sent=is_sent,
        sent=sent,
        receipts=receipts,
        drops=terms.take(terms.count(offers) > 0),
        breaks=supply.breaks(tables[schema.PRICE_BREAKS], offers),
        contracts=scopes,
        space=tables[schema.SPACE],
        in_use=frozenset(in_use | {(sheet.name, "") for sheet in (schema.LANES, schema.CLOSED) if len(sheets[sheet])}),
        warnings=(
            *(paper_warnings(expanded, settings) if paper else ()),
            *notes,
            *[_ALREADY_SENT] * is_sent,
            *_idle_order_days(calendar, settings),
            *_closed_demand(lost.take(lost["demand"] > 0)),
            *batches.spoilage_notes(products, offers),
            *share_notes(scopes, offers),
        ),
    )


def _terms_after_sending(tables: Mapping[schema.Sheet, Table], offers: Table) -> tuple[Table, Table]:
    """The terms of each drop, and the open orders that are In this plan at the prices of their offers."""
    orders = tables[schema.OPEN_ORDERS]
    terms = supply.drops(tables[schema.ORDER_TERMS], tables[schema.SUPPLIER_DETAILS])
    ordered = offers.total(orders, orders["quantity"] * (orders["in_this_plan"] == IN_THIS_PLAN))
    offers = offers.take(ordered > 0)
    sent = supply.priced(offers, supply.breaks(tables[schema.PRICE_BREAKS], offers), terms, ordered[ordered > 0])
    return supply.less_lines(terms, sent), sent


def _closed_demand(demands: Table) -> Iterator[Problem]:
    if len(demands):
        outlets = some(demands.names["site"][site] for site in np.unique(demands["site"]))
        message = f"Demand is taken as 0 while an outlet is closed. That sets some aside at {outlets}."
        yield Problem("info", message, Place(sheet=schema.CLOSED.name))


def _planned_in(calendar: Calendar, closures: Closures, settings: Settings) -> Array:
    """The first period is always an Order day, and one in which everything is closed never."""
    weekdays, periods = weekdays_named(settings.order_days, {}), np.arange(len(calendar.labels))
    is_order_day = np.count_nonzero(~np.vstack([closures.suppliers, closures.sites]), axis=0)[:-1] > 0
    if weekdays and calendar.days_of_week:
        is_order_day &= np.isin(calendar.days_of_week, weekdays)
    return np.maximum.accumulate(periods * is_order_day)


def _idle_order_days(calendar: Calendar, settings: Settings) -> Iterator[Problem]:
    if settings.order_days and not calendar.days_of_week:
        message = "Order days changes nothing, because the periods are not days. Name them by date, or clear it."
        yield Problem("warning", message, Place(sheet=SETTINGS_SHEET))


def _products(products: Table, offers: Table, unit: str) -> Table:
    worst_loss = np.zeros(len(products))
    np.maximum.at(worst_loss, offers["product"], 2 - offers["on_time"] - offers["acceptance"])
    is_whole = np.array([is_counted(own if isinstance(own, str) else unit) for own in products["unit"]], dtype=bool)
    return products.assign(worst_loss=worst_loss, is_whole=is_whole, volume=np.nan_to_num(products["volume"]))


def _idle_caution(nodes: Table, settings: Settings) -> tuple[Problem, ...]:
    if not settings.caution or not np.array_equal(nodes["demand_low"], nodes["demand_high"]):
        return ()
    message = "Caution changes nothing, because no demand has a range. Fill in Demand low and Demand high."
    return (Problem("warning", message, Place(sheet=SETTINGS_SHEET)),)
