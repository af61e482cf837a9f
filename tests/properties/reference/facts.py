"""A case's rows, with the periods numbered from 1 and without what its rules ignore."""

import math
from collections import defaultdict

NEVER = math.inf
"""The batch of goods that do not expire. Any other batch is the last period in which it can be sold."""
SLOT = ("product", "processing_point", "period")
OFFER = (*SLOT, "supplier")

_SHEETS_NOT_IN_PAPER = {"Stock", "Open orders", "Order terms", "Price breaks", "Contracts", "Vehicles", "Space"}
_FIELDS_NOT_IN_PAPER = {
    *("opening_stock", "safety_stock", "storage_capacity", "shortage_cost"),
    *("lead_time", "minimum_order", "order_multiple", "order_cost"),
    *("shelf_life", "minimum_life", "transit_time", "truck_volume", "trucks_available"),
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


class Facts:
    def __init__(self, tables, settings):
        self.paper = settings["rules"] == "paper"
        self.max_suppliers = settings["max_suppliers"]
        self.acceptance_losses = settings.get("acceptance_losses") == "yes" and not self.paper
        self.number = {row["period"]: place for place, row in enumerate(tables["Periods"], start=1)}
        self.periods, self.last_period = list(self.number.values()), len(self.number)
        self.sheets = defaultdict(list)
        for sheet, rows in tables.items():
            if not (self.paper and sheet in _SHEETS_NOT_IN_PAPER):
                self.sheets[sheet] = [self._read(row) for row in rows]
        self.products = {row["product"]: row for row in self["Products"]}
        self.offers, self.points = keyed(self["Offers"], OFFER), keyed(self["Processing"], SLOT)
        self.demand = {key_of(row, ("product", "outlet", "period")): crisp(row, "demand") for row in self["Demand"]}

    def __getitem__(self, sheet):
        return self.sheets[sheet]

    def _read(self, row):
        return {
            field: self.number.get(value, value) if field in ("period", "arrives") else value
            for field, value in row.items()
            if not (self.paper and field in _FIELDS_NOT_IN_PAPER)
        }

    def batch(self, product, period, life=None):
        """Of goods that arrive in `period` with this life, or else with the product's own."""
        return period + (life or self.products[product].get("shelf_life", NEVER)) - 1

    def can_arrive(self, offer):
        return key_of(offer, SLOT) in self.points and offer.get("lead_time", 0) < offer["period"]

    def is_allowed(self, offer):
        decisions = matching(self["Decisions"], **{key: offer[key] for key in SLOT})
        said = {row["supplier"]: row["decision"] for row in decisions}
        return said.get(offer["supplier"]) == ("require" if "require" in said.values() else None)

    def kept(self, slot, offer):
        """The share of an order that is left after rejects."""
        passed = crisp(offer, "acceptance", 1) if self.acceptance_losses else 1
        return passed * (1 - self.points[slot].get("reject_rate", 0))
