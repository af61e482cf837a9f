"""The one shelf on which every simulation keeps, sells and loses its goods."""

import numpy as np

from engine.case.table import Array
from engine.plan.ledger import stock_step

Quantity = Array | float
"""One figure, or an array of them for many products or draws of demand at once."""


class Shelf:
    """`batches` has the goods by the position of the last period in which they can be sold."""

    def __init__(self) -> None:
        self.batches: dict[float, Quantity] = {}

    @property
    def total(self) -> Quantity:
        return sum(self.batches.values(), 0.0)

    def put(self, use_by: float, quantity: Quantity) -> None:
        self.batches[use_by] = self.batches.get(use_by, 0.0) + quantity

    def take(self, wanted: Quantity) -> tuple[dict[float, Array], Quantity]:
        """Take this much, the oldest first. Returns what was taken of each batch, and what was lacking."""
        taken = {}
        for use_by in sorted(self.batches):
            taken[use_by] = part = np.minimum(self.batches[use_by], wanted)
            self.batches[use_by], wanted = self.batches[use_by] - part, wanted - part
        return taken, wanted

    def close(self, period: int, spoilage: Quantity = 0.0) -> tuple[Quantity, Quantity]:
        """End a period. Returns what spoils, and what expires."""
        expired, spoiled = self.batches.pop(period, 0.0), np.zeros(())
        for use_by, left in self.batches.items():
            self.batches[use_by], lost, _ = stock_step(np.asarray(left), spoilage)
            spoiled = spoiled + lost
        return spoiled, expired
