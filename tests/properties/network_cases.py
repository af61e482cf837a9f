"""Seeded random cases on any network, with a calendar.

A case starts as a tiny one of the paper's four stages, and may lose its first one or two. Then some of RULES and of the
older terms add their rows, each by its own dice, as in `trade_cases`.
"""

import itertools
import random
from datetime import date, timedelta

from tests.properties import trade_cases
from tests.properties.random_cases import Dice
from tests.properties.reference.calendar import weekday
from tests.properties.reference.facts import Facts, key_of
from tests.properties.trade_cases import OFFER, Draft, filled

POINT, CENTRE, OUTLET = "processing_point", "distribution_centre", "outlet"
_SIZE = dict(product=2, supplier=2, processing_point=1, distribution_centre=2, outlet=2, period=3)
_BUYING = ("Offers", "Open orders", "Standing orders", "Order terms", "Price breaks", "Contracts", "Decisions")
_OLD_TERMS = (
    *("product_life", "offer_life", "minimum_life", "disposal_cost", "acceptance_losses", "stock_on_hand"),
    *("stock_on_the_road", "all_units_breaks", "extra_units_breaks", "delivery_fee", "minimum_order_value", "space"),
)
_CONTRACTS = ("minimum_quantity", "maximum_quantity", "minimum_share", "maximum_share", "maximum_spend")
_NEED_LANES = {"lane_transit", "multiple", "trip_cost", "trucks_on_lanes", "returns", "closed_site"}


def rule_of(seed):
    return list(RULES)[seed % len(RULES)]


def network_input(seed, tight=False, without=None):
    """The tables and the settings. Seeds take the rules in turn, and add a few others by chance."""
    dice, own = Dice(seed, _SIZE, tight), rule_of(seed)
    first = date(2027, 1, 8) + timedelta(dice.randint(0, 1) if own != "working_days" else 1)
    dice.names["period"] = [str(first + timedelta(day)) for day in range(3)]
    dice.names[OUTLET], dice.gaps = ["Out 1", "Out 2"], dice.gaps * tight
    tables, settings = dice.tables(), {"rules": "standard", "max_suppliers": dice.choice([1, 2, 2])}
    for row in tables["Products"]:
        row["volume"] = dice.choice([0, 0.05, 0.1])
    for row in [] if tight else tables["Outlets"]:
        row |= {"shortage_cost": dice.between(40, 90), "shortage_limit": None}
    tables = with_lanes(tables, dice.names["product"], keep_truck_lanes=dice.random() < 0.3)
    draft = _NetworkDraft(dice, tables, settings)
    draft._lose_stages(0 if own == "skipped_stage" else dice.choice([0, 1, 1] + [2] * (own not in _NEED_LANES)))
    wanted = {own} | {name for name in RULES if dice.random() < 0.2}
    wanted |= {name for name in (*_OLD_TERMS, *_CONTRACTS) if dice.random() < 0.1}
    steps = {name: trade_cases.RULES[name] for name in _OLD_TERMS} | RULES
    for name, add in (steps | {name: trade_cases.RULES[name] for name in _CONTRACTS}).items():
        if name in wanted - {without}:
            dice.seed(f"{seed} {name}")
            add(draft)
    draft._mend_loops()
    return with_deliver_to(filled(tables)), settings


def crate_input(seed):
    """Little demand and no capacities, with crates, packs and stock that may be dear to keep."""
    tables, settings = network_input(seed * len(RULES) + list(RULES).index("multiple"))
    dice = random.Random(seed)
    for rows in tables.values():
        rows[:] = [{field: value for field, value in row.items() if field not in trade_cases.LIMITS} for row in rows]
    for row in tables["Demand"]:
        row |= dict.fromkeys(("demand_low", "demand", "demand_high"), dice.randint(0, 6))
    for row in tables["Offers"]:
        row |= {"order_multiple": dice.choice([0, 4, 7, 9]), "minimum_order": 0}
    for row in tables["Centres"] + tables["Outlets"]:
        row |= dict.fromkeys(("holding_cost_low", "holding_cost", "holding_cost_high"), dice.choice([0, 0, 300]))
    for row in tables["Outlets"]:
        row["shortage_cost"] = 2000
    return tables, settings


def with_lanes(tables, products, keep_truck_lanes=False):
    """The same case with its lanes on the one sheet, each for one of these products."""
    ends = {POINT: "from", CENTRE: "to"}
    lanes = [
        _renamed(row, ends) | {"product": product}
        for row in ([] if keep_truck_lanes else tables["Truck lanes"])
        for product in products
    ]
    ends = {CENTRE: "from", OUTLET: "to", "delivery_cost": "cost_per_unit"}
    lanes += [_renamed(row, ends) for row in tables["Delivery lanes"]]
    return tables | {"Lanes": lanes, "Delivery lanes": [], "Truck lanes": tables["Truck lanes"] * keep_truck_lanes}


def with_deliver_to(tables):
    return {
        sheet: [_renamed(row, {POINT: "deliver_to"}) for row in rows] if sheet in _BUYING else rows
        for sheet, rows in tables.items()
    }


def _renamed(row, fields):
    return {fields.get(field, field): value for field, value in row.items()}


class _NetworkDraft(Draft):
    """`dice.names` has every place of delivery under `processing_point`."""

    def _lose_stages(self, count):
        names, tables = self._dice.names, self._tables
        self._points = [] if count else names[POINT]
        if count:
            names[CENTRE] = names[CENTRE] * (count == 1)
            names[POINT], self._sites = [], names[CENTRE] + names[OUTLET]
            tables |= {sheet: [] for sheet in ("Offers", "Decisions", "Processing", "Truck lanes")}
            tables["Centres"] *= count == 1
            tables["Lanes"] = [row for row in tables["Lanes"] if row["from"] in names[CENTRE]]
            self._offer_at(names[CENTRE] or names[OUTLET], 0.9)

    def _offer_at(self, sites, chance):
        names = self._dice.names
        sites = [site for site in sites if site not in names[POINT]]
        names[POINT] = names[POINT] + sites
        for site in sites:
            every = list(itertools.product(names["supplier"], names["product"], [site], self._periods))
            for keys in (keys for keys in every if keys in (every[0], every[-1]) or self._dice.random() < chance):
                row = dict(zip(OFFER, keys, strict=True))
                self._add("Offers", **row, **self._dice.offer(row))

    def _join(self, origin, destination):
        if not any((row["from"], row["to"]) == (origin, destination) for row in self._tables["Lanes"]):
            for product, period in itertools.product(self._dice.names["product"], self._periods):
                ends, cost = {"from": origin, "to": destination}, self._dice.between(0.1, 1, 2)
                self._add("Lanes", **ends, product=product, period=period, cost_per_unit=cost)

    def _trips(self, chance):
        """The rows of some lanes and periods, in a list for each."""
        trips = {}
        for row in self._tables["Lanes"]:
            trips.setdefault(key_of(row, ("from", "to", "period")), []).append(row)
        return [rows for rows in trips.values() if self._dice.random() < chance]

    def _mend_loops(self):
        joined = {(row["from"], row["to"]) for row in self._tables["Lanes"]}
        for _ in self._sites:
            joined |= {(start, end) for start, middle in joined for onward, end in joined if middle == onward}
        for row in self._tables["Lanes"]:
            if (row["to"], row["from"]) in joined:
                row |= {"transit_time": None, "multiple": None}

    def _open_node(self, sites):
        """A site and a period in which it is not closed, if there is one."""
        closed = Facts(filled(self._tables), self._settings).closed
        nodes = itertools.product(sites, enumerate(self._periods, start=1))
        return self._dice.choice([(site, day) for site, (number, day) in nodes if (site, number) not in closed])

    def _can_receive(self, product, site, period):
        handled = {key_of(row, ("product", POINT, "period")) for row in self._tables["Processing"]}
        return site in self._sites or (product, site, period) in handled

    def _days(self):
        """A Period cell for one or two days, in any of its forms."""
        first = self._dice.randrange(len(self._periods))
        days = self._periods[first : first + self._dice.choice([1, 1, 2])]
        return self._dice.choice([", ".join(days), ", ".join(map(weekday, days)), f"{days[0]} to {days[-1]}"])

    def direct_offers(self):
        self._offer_at(self._dice.names[OUTLET], 0.4)

    def depot_offers(self):
        self._offer_at(self._dice.names[CENTRE][:1], 0.5)

    def direct_minimum_life(self):
        self.direct_offers()
        for row in self._tables["Offers"]:
            if row[POINT] in self._dice.names[OUTLET]:
                row["shelf_life"] = self._dice.choice([1, 2, 3])
        self.minimum_life()

    def skipped_stage(self):
        for point in self._points:
            self._join(point, self._any(OUTLET))

    def transfers(self):
        """Between two centres or two outlets, one way or both."""
        for pair in (self._dice.names[CENTRE], self._dice.names[OUTLET]):
            for ends in list(itertools.permutations(pair, 2))[: self._dice.randint(1, 2)]:
                self._join(*ends)

    def returns(self):
        for centre in self._dice.names[CENTRE][:1]:
            self._join(self._any(OUTLET), centre)

    def lane_transit(self):
        for row in self._some("Lanes", 0.4):
            row["transit_time"] = self._dice.choice([1, 1, 2])

    def multiple(self):
        for row in self._some("Lanes", 0.5):
            row["multiple"] = self._dice.choice([6, 10, 12, 25, 40])

    def trip_cost(self):
        for rows in self._trips(0.7):
            rows[0]["trip_cost"] = self._dice.between(20, 200)

    def trucks_on_lanes(self):
        for rows in self._trips(0.35):
            terms = dict.fromkeys(("truck_cost", "truck_capacity", "ltl_rate", "ltl_limit")) | self._dice.truck_lane({})
            if terms["truck_cost"]:
                terms["trucks_available"] = self._dice.maybe(0.3, 0, 2)
                terms["truck_volume"] = self._dice.maybe(0.3, 2, 7, 1)
            for row in rows:
                row |= terms
            if self._dice.random() < 0.3:
                keys = {POINT: rows[0]["from"], CENTRE: rows[0]["to"], "period": rows[0]["period"]}
                self._add("Vehicles", **keys, vehicle="Van", truck_cost=self._dice.between(20, 60), truck_capacity=30)

    def price_per(self):
        for row in self._some("Offers", 0.5):
            row["price_per"] = self._dice.choice([0.5, 2, 3])

    def exchange_rate(self):
        rate = self._dice.choice([0.6, 0.86, 1.4])
        self._add("Supplier details", supplier=self._dice.names["supplier"][0], currency="EUR", exchange_rate=rate)

    def free_from(self):
        self.delivery_fee()
        self._order_terms("free_from", 200, 1200)

    def dated_prices(self):
        """One offer gets a row for all periods, and another over it that holds from a date or up to one."""
        offer, keys = self._dice.choice(self._tables["Offers"]), OFFER[:3]
        for sheet in ("Offers", "Price breaks"):
            self._tables[sheet] = [
                row for row in self._tables.get(sheet, []) if key_of(row, keys) != key_of(offer, keys)
            ]
        self._add("Offers", **offer | {"period": "All"})
        end = {self._dice.choice(["valid_from", "valid_to"]): self._periods[1]}
        self._add("Offers", keys, offer, period="All", price=offer["price"] / 2, **end)

    def working_days(self):
        for row in self._some("Offers", 0.5):
            row |= {"lead_time": 1, "working_days": "yes"}

    def closed_supplier(self):
        self._add("Closed", name=self._any("supplier"), period=self._days())

    def closed_site(self):
        name = self._dice.choice([*self._points, *self._sites, "All outlets"])
        self._add("Closed", name=name, period=self._days())

    def open_orders_anywhere(self):
        for _ in range(2):
            (site, period), product = self._open_node(self._points + self._sites), self._any("product")
            if self._can_receive(product, site, period):
                keys = dict(zip(OFFER, (self._any("supplier"), product, site, period), strict=True))
                self._add("Open orders", **keys, quantity=self._dice.between(5, 40), life_left=self._life())

    def standing_orders(self):
        """Every day, but for one that has a quantity of its own."""
        site = self._dice.choice([*self._dice.names[POINT], "All outlets"])
        keys = dict(zip(OFFER, (self._any("supplier"), self._any("product"), site), strict=False))
        if site == "All outlets" or all(self._can_receive(keys["product"], site, day) for day in self._periods):
            every_day = ", ".join(map(weekday, self._periods))
            self._add("Standing orders", **keys, period=every_day, quantity=self._dice.between(5, 25))
            self._add("Standing orders", **keys, period=self._any("period"), quantity=self._dice.choice([0, 30]))

    def recipes(self):
        for product in self._dice.names["product"]:
            self._add("Recipes", sold_as="Box", product=product, quantity=self._dice.choice([0.5, 2, 3]))
        for outlet, period in itertools.product(self._dice.names[OUTLET], self._periods):
            self._add("Demand", outlet=outlet, product="Box", period=period, **self._dice.fuzzy("demand", 0, 12, 0))

    def caution(self):
        self._settings["caution"] = 0.6

    def bookings(self):
        for _ in range(3):
            outlet, period = self._open_node(self._dice.names[OUTLET])
            product = self._dice.choice(self._dice.names["product"] + ["Box"] * ("Recipes" in self._tables))
            self._add("Bookings", outlet=outlet, product=product, period=period, quantity=self._dice.between(3, 20))


RULES = {name: add for name, add in vars(_NetworkDraft).items() if not name.startswith("_")}
