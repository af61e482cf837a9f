"""Seeded random cases with the terms of a running business.

A case is a plain random network to which some of RULES add their rows. Each rule throws its own dice, so the same
case can be had without one of them, to see whether that rule made any difference.
"""

import math

from tests.properties.random_cases import Dice
from tests.properties.reference.facts import Facts, key_of

SIZE = dict(product=2, supplier=3, processing_point=2, distribution_centre=2, outlet=2, period=4)
OFFER = ("supplier", "product", "processing_point", "period")
LANE = ("processing_point", "distribution_centre", "period")
LIMITS = (
    *("capacity", "receiving_capacity", "sorting_capacity", "dispatch_capacity"),
    *("storage_capacity", "ltl_limit", "shortage_limit", "opening_stock"),
)


def trade_input(seed, tight=False, without=None):
    """The tables and the settings. Seeds take the rules in turn, and add a few others by chance."""
    dice, tables = _network(seed, tight)
    wanted = {rule_of(seed)} | {name for name in RULES if dice.random() < 0.18}
    if wanted & {"minimum_life", "minimum_life_past_the_horizon", "disposal_cost"}:
        wanted.add("product_life")
    if not tight:
        for row in tables["Outlets"]:
            if wanted & {"truck_transit", "delivery_transit", "late_open_order"} or dice.random() < 0.3:
                row |= {"shortage_cost": dice.between(40, 90), "shortage_limit": None, "safety_stock": None}
    return _with_rules(seed, dice, tables, wanted - {without})


def surplus_input(seed, without=None):
    """A case with little demand and no limits, whose terms reward or force buying more than is needed."""
    dice, tables = _network(seed, tight=False)
    for rows in tables.values():
        for row in rows:
            row |= dict.fromkeys(LIMITS)
    for row in tables["Offers"]:
        row |= {"lead_time": None, "minimum_order": dice.maybe(0.15, 20, 90), "order_multiple": dice.maybe(0.3, 4, 40)}
    for row in tables["Demand"]:
        row |= {"demand": dice.between(5, 25), "demand_low": None, "demand_high": None}
    for row in tables["Outlets"]:
        row |= {"shortage_cost": None, "safety_stock": None}
    wanted = {motive_of(seed)} | {name for name in MOTIVES if dice.random() < 0.3}
    wanted |= {name for name in _SURPLUS_COMPANY if dice.random() < 0.15}
    tables, settings = _with_rules(seed, dice, tables, wanted - {without})
    return tables, settings | {"max_suppliers": 3}


def rule_of(seed):
    return list(RULES)[seed % len(RULES)]


def motive_of(seed):
    return MOTIVES[seed % len(MOTIVES)]


def _network(seed, tight):
    """A network with two periods or more, and few enough offers to be solved at once."""
    for attempt in range(seed, seed + 10**7, 10**4):
        dice = Dice(attempt, SIZE, tight)
        if len(dice.names["period"]) > 1 and math.prod(len(dice.names[key]) for key in OFFER) <= 18:
            tables = dice.tables()
            for row in tables["Products"]:
                row["volume"] = dice.choice([0, 0.02, 0.05, 0.1, 0.1])
            return dice, tables
    raise AssertionError("no small network was drawn")


def _with_rules(seed, dice, tables, wanted):
    settings = {"rules": "standard", "max_suppliers": dice.choice([1, 2, 2])}
    for name, add in RULES.items():
        if name in wanted:
            dice.seed(f"{seed} {name}")
            add(Draft(dice, tables, settings))
    return filled(tables), settings


def filled(tables):
    """Without the empty cells."""
    return {
        sheet: [{field: value for field, value in row.items() if value is not None} for row in rows]
        for sheet, rows in tables.items()
    }


class Draft:
    """A case in the making. Each public method adds one rule."""

    def __init__(self, dice, tables, settings):
        self._dice, self._tables, self._settings = dice, tables, settings
        self._periods = dice.names["period"]
        self._sites = dice.names["distribution_centre"] + dice.names["outlet"]

    def _some(self, sheet, chance):
        return [row for row in self._tables[sheet] if self._dice.random() < chance]

    def _add(self, sheet, keys=(), like=None, **cells):
        self._tables.setdefault(sheet, []).append({key: like[key] for key in keys} | cells)

    def _any(self, key):
        return self._dice.choice(self._dice.names[key])

    def _life(self):
        return self._dice.choice([None, 1, 2, 3, 6])

    def product_life(self):
        for row in self._some("Products", 0.85):
            row["shelf_life"] = self._dice.choice([1, 2, 2, 3, 3, 5])

    def offer_life(self):
        for row in self._some("Offers", 0.6):
            row["shelf_life"] = self._dice.choice([1, 1, 2, 3, 4, 7])

    def minimum_life(self):
        for row in self._some("Outlets", 0.6):
            row["minimum_life"] = self._dice.choice([1, 2, 2, 3])

    def minimum_life_past_the_horizon(self):
        for row in self._tables["Outlets"]:
            if row["period"] == self._periods[-1]:
                row["minimum_life"] = self._dice.randint(2, 6)

    def disposal_cost(self):
        for row in self._tables["Products"]:
            row["disposal_cost"] = self._dice.between(1, 12, 1)

    def acceptance_losses(self):
        self._settings["acceptance_losses"] = "yes"

    def truck_transit(self):
        for row in self._some("Truck lanes", 0.5):
            row["transit_time"] = self._dice.choice([1, 1, 2])

    def delivery_transit(self):
        for row in self._some("Delivery lanes", 0.5):
            row["transit_time"] = self._dice.choice([1, 1, 2])

    def _stock(self, arrives):
        site, product, quantity = self._dice.choice(self._sites), self._any("product"), self._dice.between(5, 70)
        self._add("Stock", site=site, product=product, quantity=quantity, arrives=arrives, life_left=self._life())

    def stock_on_hand(self):
        for _ in range(3):
            self._stock(arrives=None)

    def stock_on_the_road(self):
        for _ in range(2):
            self._stock(arrives=self._dice.choice(self._periods[1:]))

    def _open_order(self, slot):
        cells = dict(supplier=self._any("supplier"), quantity=self._dice.between(5, 60), life_left=self._life())
        self._add("Open orders", OFFER[1:], slot, **cells)

    def open_orders(self):
        for _ in range(3):
            self._open_order(self._dice.choice(self._tables["Processing"]))

    def late_open_order(self):
        """It comes in the last period, when every lane from its point takes too long."""
        slot = self._tables["Processing"][-1]
        self._open_order(slot)
        for lane in self._tables["Truck lanes"]:
            if (lane["processing_point"], lane["period"]) == (slot["processing_point"], slot["period"]):
                lane["transit_time"] = self._dice.choice([1, 1, 2])

    def _ladder(self, offer, applies_to, discounts):
        taken = self._tables.get("Price breaks", [])
        if any(all(row[key] == offer[key] for key in OFFER) for row in taken):
            return
        start = 0
        for discount in discounts:
            start += self._dice.between(15, 60)
            as_price = discount < 0 or self._dice.random() < 0.5
            cells = {"price": offer["price"] * (1 - discount)} if as_price else {"discount": discount}
            self._add("Price breaks", OFFER, offer, from_quantity=start, applies_to=applies_to, **cells)

    def all_units_breaks(self):
        for offer in self._some("Offers", 0.4):
            discounts = sorted(self._dice.between(0.05, 0.9, 2) for _ in range(self._dice.randint(1, 2)))
            self._ladder(offer, self._dice.choice([None, "all units"]), discounts)

    def extra_units_breaks(self):
        """The price may rise as well as fall."""
        for offer in self._some("Offers", 0.4):
            discounts = [self._dice.between(-0.4, 0.7, 2) for _ in range(self._dice.randint(1, 2))]
            self._ladder(offer, "extra units", discounts)

    def _order_terms(self, field, low, high):
        keys = ("supplier", "processing_point", "period")
        terms = {tuple(row[key] for key in keys): row for row in self._tables.get("Order terms", [])}
        for offer in self._some("Offers", 0.7):
            row = terms.setdefault(tuple(offer[key] for key in keys), {key: offer[key] for key in keys})
            row[field] = self._dice.between(low, high)
        self._tables["Order terms"] = list(terms.values())

    def delivery_fee(self):
        self._order_terms("delivery_fee", 20, 250)

    def minimum_order_value(self):
        self._order_terms("minimum_order_value", 300, 1500)

    def _contracts(self, field, low, high, digits=0, suppliers=("name", "name", "All", "Together")):
        """One or two rows, whose scopes may overlap. A maximum that is not a share grows with its scope."""
        for _ in range(self._dice.randint(1, 2)):
            offer = self._dice.choice(self._tables["Offers"])
            kinds = {key: self._dice.choice(["name", "All", "Together", "Together"]) for key in OFFER}
            kinds["supplier"] = self._dice.choice(suppliers)
            scope = {key: offer[key] if kind == "name" else kind for key, kind in kinds.items()}
            value = self._dice.between(low, high, digits)
            if field in ("maximum_quantity", "maximum_spend"):
                value *= math.prod(len(self._dice.names[key]) for key in OFFER if scope[key] == "Together")
            if field.startswith("maximum") or not self._names_a_supplier_in_vain(scope):
                self._add("Contracts", **scope, **{field: value})

    def _names_a_supplier_in_vain(self, scope):
        """A minimum is an input error where the supplier that it names has no offer that can arrive."""
        if scope["supplier"] in ("All", "Together"):
            return False
        facts = Facts(filled(self._tables), self._settings)
        scope = scope | {"period": facts.number.get(scope["period"], scope["period"])}
        each = [key for key in OFFER if scope[key] == "All"]
        offered = {
            key_of(offer, each)
            for offer in facts["Offers"]
            if all(scope[key] in (offer[key], "All", "Together") for key in OFFER)
            and facts.can_arrive(offer)
            and facts.is_allowed(offer)
        }
        return len(offered) < math.prod(len(self._dice.names[key]) for key in each)

    def minimum_quantity(self):
        self._contracts("minimum_quantity", 20, 130)

    def maximum_quantity(self):
        self._contracts("maximum_quantity", 15, 60)

    def minimum_share(self):
        self._contracts("minimum_share", 0.15, 0.6, 2, suppliers=("name", "name", "All"))

    def maximum_share(self):
        self._contracts("maximum_share", 0.3, 0.8, 2, suppliers=("name", "name", "All"))

    def maximum_spend(self):
        self._contracts("maximum_spend", 150, 700)

    def vehicles(self):
        for lane in self._some("Truck lanes", 0.7):
            for name in self._dice.sample(["Van", "Lorry"], self._dice.randint(1, 2)):
                cost, capacity = self._dice.between(30, 120), self._dice.between(25, 110)
                self._add("Vehicles", LANE, lane, vehicle=name, truck_cost=cost, truck_capacity=capacity)
            if self._dice.random() < 0.2:
                lane |= dict.fromkeys(["truck_cost", "truck_capacity", "ltl_rate", "ltl_limit"])

    def _kinds_of_truck(self, chance):
        rows = self._tables["Truck lanes"] + self._tables.get("Vehicles", [])
        return [row for row in rows if row.get("truck_cost") and self._dice.random() < chance]

    def trucks_available(self):
        for kind in self._kinds_of_truck(0.6):
            kind["trucks_available"] = self._dice.choice([0, 1, 1, 2])

    def truck_volume(self):
        for kind in self._kinds_of_truck(0.7):
            kind["truck_volume"] = self._dice.between(2, 7, 1)

    def ltl_by_volume(self):
        """A kind of truck that cannot be had, and so does nothing but set the chargeable weight."""
        for lane in self._some("Truck lanes", 0.8):
            size = dict(truck_capacity=100, truck_volume=self._dice.between(2, 6, 1))
            self._add("Vehicles", LANE, lane, vehicle="Trailer", truck_cost=100, trucks_available=0, **size)

    def space(self):
        for site in self._sites:
            for period in self._periods:
                if self._dice.random() < 0.7:
                    self._add("Space", site=site, period=period, space=self._dice.between(0, 4, 1))


RULES = {name: add for name, add in vars(Draft).items() if not name.startswith("_")}
MOTIVES = ("all_units_breaks", "minimum_order_value", "minimum_quantity", "minimum_share", "maximum_share")
"""The rules under which it can pay to buy more than is needed."""
_SURPLUS_COMPANY = ("product_life", "offer_life", "acceptance_losses", "open_orders", "delivery_fee", "maximum_spend")


def past_input(seed):
    """A case of `surplus_input` with contracts, whose shares have a past and whose other rows may end early."""
    tables, settings = surplus_input(seed // 3 * len(MOTIVES) + 2 + seed % 3)
    dice = Dice(seed, SIZE, tight=False)
    for row in tables.get("Contracts", []):
        if "minimum_share" in row or "maximum_share" in row:
            row["bought_from_all"] = dice.between(20, 400)
            row["bought_before"] = round(dice.random() * row["bought_from_all"])
        elif row["period"] == "Together" and ("minimum_quantity" not in row or row["supplier"] in ("All", "Together")):
            row["ends_after"] = dice.randint(1, 2)
    return tables, settings
