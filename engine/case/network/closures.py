"""When suppliers and sites are closed, and what that does to the dates of orders."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.case.table import Array, Table

_SATURDAY = 6


@dataclass(frozen=True, eq=False)
class Closures:
    """Whether each supplier, and each site, is closed in each period. One more period, in which all are open, stands
    for any time after the plan.
    """

    suppliers: Array
    sites: Array

    @classmethod
    def of(cls, closed: Table) -> Self:
        """From the expanded sheet, whose names are the suppliers and then the sites."""
        is_closed = np.zeros((len(closed.names["name"]), len(closed.names["period"]) + 1), dtype=bool)
        is_closed[closed["name"], closed["period"]] = True
        return cls(*np.split(is_closed, [len(closed.names["supplier"])]))

    def of_supplier(self, rows: Table) -> Array:
        return self.suppliers[rows["supplier"], rows["period"]]

    def of_site(self, rows: Table, key: str = "site") -> Array:
        return self.sites[rows[key], np.minimum(rows["period"], self.sites.shape[1] - 1)]

    def of_scopes(self, contracts: Table, site: str = "site") -> Array:
        """Which contracts are for a supplier or a site in a period in which it is closed. Together never is."""
        suppliers, sites = (np.pad(is_closed, ((0, 1), (0, 0))) for is_closed in (self.suppliers, self.sites))
        return suppliers[contracts["supplier"], contracts["period"]] | sites[contracts[site], contracts["period"]]

    def with_due_dates(self, offers: Table, weekdays: Sequence[int] | None) -> Table:
        """The offers with `time_to_order`, the periods before arrival that count towards the Lead time, and `due`, the
        last period in which to order. It is `too_early` if the plan has no such period.
        """
        is_open = ~self.suppliers[:, :-1]
        counts = np.stack([is_open, is_open & (np.array(weekdays or 0) < _SATURDAY)])
        calendar = (offers["working_days"] == "yes").astype(int), offers["supplier"]
        time_to_order = (np.cumsum(counts, axis=2) - counts)[*calendar, offers["period"]]
        lead_time = np.nan_to_num(offers["lead_time"], neginf=0)
        spare = np.clip(time_to_order - lead_time, 0, counts.shape[2] - 1).astype(int)
        due = np.where(lead_time > 0, np.argsort(~counts, kind="stable")[*calendar, spare], offers["period"])
        return offers.assign(time_to_order=time_to_order, due=due, too_early=time_to_order < lead_time)
