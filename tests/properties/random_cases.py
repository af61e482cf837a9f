"""Seeded random cases that use every option. Each row names all its keys, so the reference can read it as it is.

To run the property tests over other seeds: FRESHPLAN_SEEDS=100:400 pytest tests/properties
"""

import itertools
import os
import random

import pytest

from engine.case import schema
from engine.case.build import build_case
from engine.case.settings import Settings

SMALL = dict(product=2, supplier=3, processing_point=2, distribution_centre=2, outlet=2, period=3)
TINY = dict(product=1, supplier=2, processing_point=1, distribution_centre=1, outlet=2, period=2)


def seeds(count, first=0):
    """A few seeds, or those that FRESHPLAN_SEEDS names."""
    return range(*map(int, os.environ.get("FRESHPLAN_SEEDS", f"{first}:{first + count}").split(":")))


def mostly_slow(values, quick):
    """Parameters of which only `quick`, evenly spread from the first, are in `make test`."""
    in_make_test = values[:: max(len(values) // quick, 1)][:quick]
    return [pytest.param(value, marks=[] if value in in_make_test else [pytest.mark.slow]) for value in values]


def chosen_seeds(*chosen):
    """Seeds that were picked for what their cases hold, or those that FRESHPLAN_SEEDS names."""
    return seeds(0) or chosen


def random_case(seed, size=SMALL, tight=False, **settings):
    """A case, solved exactly unless `settings` says otherwise. About half of the `tight` ones have no plan."""
    return as_case(*random_input(seed, size, tight), **settings)


def as_case(tables, chosen, **settings):
    return build_case(tables, Settings(**chosen | {"gap": 0} | settings))


def random_input(seed, size=SMALL, tight=False):
    """The tables, and the settings that decide which plans exist."""
    dice = Dice(seed, size, tight)
    settings = {"rules": "paper" if seed % 4 == 3 else "standard", "max_suppliers": dice.choice([1, 1, 2])}
    return dice.tables(), settings


class Dice(random.Random):
    def __init__(self, seed, size, tight):
        super().__init__(seed)
        counts = {key: self.randint(min(most, 1 + (key == "supplier")), most) for key, most in size.items()}
        counts = size if size is TINY else counts
        self.names = {key: [f"{key[:3].title()} {n + 1}" for n in range(count)] for key, count in counts.items()}
        self.is_tiny, self.tight = size is TINY, tight
        self.room = self.uniform(0.5, 1.3) if tight else 1.6
        self.gaps = self.choice([0, 0, 0.1, 0.3]) if tight else 0.08 * (not self.is_tiny)

    def maybe(self, chance, low, high, digits=0):
        return self.between(low, high, digits) if self.random() < chance else None

    def between(self, low, high, digits=0):
        return round(self.uniform(low, high), digits)

    def capacity(self, chance=0.5):
        return self.maybe(chance, 60 * self.room, 130 * self.room)

    def fuzzy(self, field, low, high, digits):
        least, likely, most = sorted(self.between(low, high, digits) for _ in range(3))
        return {field: likely} | ({f"{field}_low": least, f"{field}_high": most} if self.random() < 0.5 else {})

    def rows(self, sheet, values, gaps=0.0):
        """A row for each combination of names, less some `gaps` in the middle."""
        names = list(itertools.product(*(self.names[key] for key in sheet.key_fields)))
        kept = [keys for keys in names if keys in (names[0], names[-1]) or self.random() >= gaps]
        rows = [dict(zip(sheet.key_fields, keys, strict=True)) for keys in kept]
        return [row | {field: value for field, value in values(row).items() if value is not None} for row in rows]

    def opening(self, row, chance):
        return self.maybe(chance * (row["period"] == self.names["period"][0]), 5, 120 if self.tight else 40)

    def offer(self, row):
        quality = self.names["supplier"].index(row["supplier"]) / 3
        return {
            "price": self.between(8 + 6 * quality, 12 + 6 * quality, 2),
            "capacity": self.capacity(1 if self.is_tiny else 0.6),
            **self.fuzzy("on_time", 0.7 + quality / 4, 0.82 + quality / 4, 3),
            **self.fuzzy("acceptance", 0.8, 1, 3),
            "minimum_order": self.maybe(0.25, 20, 150 if self.tight else 70),
            "order_multiple": self.maybe(0.2, 55 if self.is_tiny else 10, 70),
            "order_cost": self.maybe(0.3, 10, 120),
            "lead_time": self.maybe(0.25 if self.tight else 0.1, 0.6, 1.8),
        }

    def processing(self, row):
        stages = ("receiving", "sorting", "dispatch")
        return {
            **{f"{stage}_capacity": self.capacity(0.25) for stage in stages},
            **{f"{stage}_cost": self.maybe(0.8, 0.2, 2, 2) for stage in stages},
            "reject_rate": self.maybe(0.6, 0.01, 0.1, 2),
            "opening_stock": self.opening(row, 0.25),
        }

    def truck_lane(self, row):
        capacity = self.between(150, 220) if self.is_tiny else self.between(40, 150)
        trucks = {"truck_cost": self.between(60, 200), "truck_capacity": capacity}
        ltl = {"ltl_rate": self.between(1, 4, 2), "ltl_limit": self.maybe(0.5, 60 * self.room, 250 * self.room)}
        return self.choice([trucks, ltl, trucks | ltl, trucks | ltl | {"ltl_limit": self.maybe(0.5, 5, 30)}])

    def site(self, row):
        return {
            **self.fuzzy("holding_cost", 0.1, 3, 2),
            "opening_stock": self.opening(row, 0.25),
            "storage_capacity": self.maybe(0.8 if self.tight else 0.3, 0 if self.tight else 30, 70),
        }

    def outlet(self, row):
        shortage_cost = self.maybe(0.3, 12, 60)
        return self.site(row) | {
            "inspection_cost": self.maybe(0.5, 0.1, 1, 2),
            "safety_stock": self.maybe(0.2, 2, 20),
            "shortage_cost": shortage_cost,
            "shortage_limit": shortage_cost and self.maybe(0.3, 0, 30),
        }

    def tables(self):
        def product(_):
            return {"weight": self.between(0.5, 1.5, 1), "spoilage_rate": self.maybe(0.7, 0.01, 0.2, 2)}

        def decision(_):
            return {"decision": self.choice(["forbid", "require"])}

        tables = {
            schema.PERIODS: self.rows(schema.PERIODS, lambda _: {}),
            schema.PRODUCTS: self.rows(schema.PRODUCTS, product),
            schema.OFFERS: self.rows(schema.OFFERS, self.offer, self.gaps),
            schema.PROCESSING: self.rows(schema.PROCESSING, self.processing, self.gaps),
            schema.TRUCK_LANES: self.rows(schema.TRUCK_LANES, self.truck_lane, self.gaps),
            schema.CENTRES: self.rows(schema.CENTRES, self.site),
            schema.DELIVERY_LANES: self.rows(
                schema.DELIVERY_LANES, lambda _: {"delivery_cost": self.between(0.2, 3, 2)}, self.gaps
            ),
            schema.OUTLETS: self.rows(schema.OUTLETS, self.outlet),
            schema.DEMAND: self.rows(schema.DEMAND, lambda _: self.fuzzy("demand", 10, 70, 0), 0.1),
        }
        offered = [{key: row[key] for key in schema.OFFERS.key_fields} for row in tables[schema.OFFERS]]
        tables[schema.DECISIONS] = [row | decision(row) for row in offered if self.random() < 0.07]
        return {sheet.name: rows for sheet, rows in tables.items()}
