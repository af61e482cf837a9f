"""The cases that come with the product."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from engine.case import schema
from engine.case.build import Rows, build_case
from engine.case.case import Case
from engine.case.settings import Settings
from engine.reading import read_case
from ui import ROOT


class Sample(NamedTuple):
    file: str
    title: str
    about: str

    @property
    def path(self) -> Path:
        return ROOT / "sample_data" / self.file


FISH = Sample("fish.xlsx", "Fish", "The fish network of Gandhi and Jha (2014). Two of its supplier scores are assumed.")
SAMPLES = (
    FISH,
    Sample("fish_paper.xlsx", "Fish, as published", "The same network under the paper's own rules and goal levels."),
    Sample("produce.xlsx", "Produce", "A larger, made-up network with stock, lead times and minimum orders."),
    Sample("dairy.xlsx", "Dairy", "A made-up week with real dates, shelf life, open orders, supplier terms and vans."),
    Sample("shops.xlsx", "Shops", "A made-up chain of four shops with a depot, closed days and uncertain demand."),
)


@cache
def sample_case(sample: Sample) -> Case:
    return read_case(sample.path)


def is_sample(case: Case) -> bool:
    """Whether it is about the same products, suppliers, sites and periods as one of the samples."""
    return any(case.names == sample_case(sample).names for sample in SAMPLES)


def blank_case() -> Case:
    """One shop, with one row in each of the three tables that a case needs, to be typed over."""
    tables: dict[str, Rows] = {
        schema.PRODUCTS.name: [{"product": "Product 1"}],
        schema.OFFERS.name: [{"supplier": "Supplier 1", "product": "Product 1", "price": 1}],
        schema.DEMAND.name: [{"outlet": schema.ONLY_OUTLET, "product": "Product 1", "demand": 100}],
    }
    return build_case(tables, Settings(name="New case"))
