"""A case's rows, with the periods numbered from 1 and without what its rules ignore."""

import math
from collections import defaultdict

from tests.properties.reference.calendar import spelt_out, weekday

NEVER = math.inf
"""The batch of goods that do not expire. Any other batch is the last period in which it can be sold."""
SLOT = ("product", "processing_point", "period")
OFFER = (*SLOT, "supplier")

"""The field `processing_point` holds the place of delivery, whatever kind of site that is."""
_OTHER_HEADERS = {"deliver_to": "processing_point"}
_SHEETS_NOT_IN_PAPER = {
    *("Stock", "Open orders", "Order terms", "Price breaks", "Contracts", "Vehicles", "Space"),
    *("Closed", "Standing orders", "Bookings"),
}
_FIELDS_NOT_IN_PAPER = {
    *("opening_stock", "safety_stock", "storage_capacity", "shortage_cost"),
    *("lead_time", "minimum_order", "order_multiple", "order_cost"),
    *("shelf_life", "minimum_life", "transit_time", "truck_volume", "trucks_available"),
    *("multiple", "trip_cost"),
}


def crisp(row, field, default=0.0):
    likely = row.get(field, default)
    return (row.get(f"{field}_low", likely) + 2 * likely + row.get(f"{field}_high", likely)) / 4


def key_of(row, keys):
    return tuple(row[key] for key in keys)


def keyed(rows, keys):
    return {key_of(row, keys): row for row in rows}


def matching(rows, **cells):
    return [row for row in rows if all(row[field] == value for field, value in cells.items())]


def score(offer):
    return crisp(offer, "on_time", 1) + crisp(offer, "acceptance", 1)


def _planned(rows, caution):
    """Planning figures add up, and their distances to high add as squares."""
    figure = sum(per * crisp(row, "demand") for per, row in rows)
    to_high = (per * (row.get("demand_high", row["demand"]) - crisp(row, "demand")) for per, row in rows)
    return figure + caution * math.hypot(*to_high)


class Facts:
    def __init__(self, tables, settings):
        self.paper = settings["rules"] == "paper"
        self.max_suppliers = settings["max_suppliers"]
        self.acceptance_losses = settings.get("acceptance_losses") == "yes" and not self.paper
        self.number = {row["period"]: place for place, row in enumerate(tables["Periods"], start=1)}
        self.periods, self.last_period = list(self.number.values()), len(self.number)
        self.sheets = defaultdict(list)
        outlets = list(dict.fromkeys(row["outlet"] for row in tables["Outlets"]))
        for sheet, rows in tables.items():
            if not (self.paper and sheet in _SHEETS_NOT_IN_PAPER):
                rows = [{_OTHER_HEADERS.get(field, field): value for field, value in row.items()} for row in rows]
                self.sheets[sheet] = [self._read(row) for row in spelt_out(sheet, rows, list(self.number), outlets)]
        self.products = {row["product"]: row for row in self["Products"]}
        self.offers, self.points = keyed(self["Offers"], OFFER), keyed(self["Processing"], SLOT)
        self.outlets = keyed(self["Outlets"], ("product", "outlet", "period"))
        self.stores = {*outlets, *(row["distribution_centre"] for row in self["Centres"])}
        self.closed = {key_of(row, ("name", "period")) for row in self["Closed"]}
        self.sheets["Open orders"] += [row for row in self["Standing orders"] if self._both_open(row)]
        self.demand = {key: _planned(rows, settings.get("caution", 0)) for key, rows in self._sales("Demand").items()}
        self.booked = {
            key: sum(per * row["quantity"] for per, row in rows) for key, rows in self._sales("Bookings").items()
        }

    def __getitem__(self, sheet):
        return self.sheets[sheet]

    def _read(self, row):
        return {
            field: self.number.get(value, value) if field in ("period", "arrives") else value
            for field, value in row.items()
            if not (self.paper and field in _FIELDS_NOT_IN_PAPER)
        }

    def _sales(self, sheet):
        """By product, outlet and period, the rows that call for it, each after the units that one of theirs takes."""
        sales = defaultdict(list)
        for row in self[sheet]:
            parts = matching(self["Recipes"], sold_as=row["product"]) or [dict(product=row["product"], quantity=1)]
            for part in parts if (row["outlet"], row["period"]) not in self.closed else ():
                sales[part["product"], row["outlet"], row["period"]].append((part["quantity"], row))
        return sales

    def rate(self, row):
        """What one unit of the money of a row's supplier costs."""
        return keyed(self["Supplier details"], ["supplier"]).get((row["supplier"],), {}).get("exchange_rate", 1)

    def per_unit(self, offer, price):
        return price * self.rate(offer) / offer.get("price_per", 1)

    def batch(self, product, period, life=None):
        """Of goods that arrive in `period` with this life, or else with the product's own."""
        return period + (life or self.products[product].get("shelf_life", NEVER)) - 1

    def _both_open(self, order):
        return not any((order[key], order["period"]) in self.closed for key in ("supplier", "processing_point"))

    def can_arrive(self, offer):
        product, site, period = slot = key_of(offer, SLOT)
        days_to_order = [
            earlier
            for name, earlier in self.number.items()
            if earlier < period
            and (offer["supplier"], earlier) not in self.closed
            and not (offer.get("working_days") == "yes" and weekday(name) in ("Sat", "Sun"))
        ]
        life = self.batch(product, period, offer.get("shelf_life")) - period + 1
        return (
            (slot in self.points or site in self.stores)
            and self._both_open(offer)
            and offer.get("lead_time", 0) <= len(days_to_order)
            and life >= self.outlets.get(slot, {}).get("minimum_life", 0)
        )

    def is_allowed(self, offer):
        decisions = matching(self["Decisions"], **{key: offer[key] for key in SLOT})
        said = {row["supplier"]: row["decision"] for row in decisions}
        return said.get(offer["supplier"]) == ("require" if "require" in said.values() else None)

    def kept(self, slot, offer):
        """The share of an order that is left after rejects."""
        passed = crisp(offer, "acceptance", 1) if self.acceptance_losses else 1
        return passed * (1 - self.points.get(slot, {}).get("reject_rate", 0))
