"""The one shelf on which every simulation keeps, sells and loses its goods."""

import numpy as np

from engine.case.table import Array

Quantity = Array | float
"""One figure, or an array of them for many products or draws of demand at once."""


def stock_step(left: Array, spoilage: Array | float, expires: Array | bool = False) -> tuple[Array, Array, Array]:
    """What is left of a batch at the end of a period, as the stock that is kept, what spoils, and what expires."""
    kept = np.where(expires, 0.0, left / (1 + spoilage))
    return kept, spoilage * kept, np.where(expires, left, 0.0)


class Shelf:
    """`batches` has the goods by the position of the last period in which they can be sold."""

    def __init__(self) -> None:
        self.batches: dict[float, Quantity] = {}

    @property
    def total(self) -> Quantity:
        return sum(self.batches.values(), 0.0)

    def put(self, use_by: float, quantity: Quantity) -> None:
        self.batches[use_by] = self.batches.get(use_by, 0.0) + quantity

    def joined(self, other: "Shelf") -> "Shelf":
        """A new shelf with the goods of both."""
        shelf = Shelf()
        for use_by, quantity in (*self.batches.items(), *other.batches.items()):
            shelf.put(use_by, quantity)
        return shelf

    def sell(self, demand: Quantity, freshest_first: Quantity = 0.0) -> Quantity:
        """Serve customers, of whom a share take the freshest. Returns the demand that is lost."""
        lacking = self.take(demand * freshest_first, freshest=True)[1] if np.any(freshest_first) else 0.0
        return lacking + self.take(demand * (1 - freshest_first))[1]

    def take(
        self, wanted: Quantity, *, freshest: bool = False, lasting: Quantity = 0.0
    ) -> tuple[dict[float, Array], Quantity]:
        """Take this much, the oldest first, of the goods that last until the period `lasting`.

        Returns what was taken of each batch, and what was lacking.
        """
        taken = {}
        for use_by in sorted(self.batches, reverse=freshest):
            taken[use_by] = part = np.minimum(self.batches[use_by], wanted) * (use_by >= lasting)
            self.batches[use_by], wanted = self.batches[use_by] - part, wanted - part
        return taken, wanted

    def close(self, period: int, spoilage: Quantity = 0.0) -> tuple[Quantity, Quantity]:
        """End a period. Returns what spoils, and what expires."""
        expired, spoiled = self.batches.pop(period, 0.0), np.zeros(())
        for use_by, left in self.batches.items() if np.any(spoilage) else ():
            self.batches[use_by], lost, _ = stock_step(np.asarray(left), spoilage)
            spoiled = spoiled + lost
        return spoiled, expired
