"""The model with every limit able to give way, so that it always has a solution, and its parts."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

import numpy as np

from engine.analysis.diagnosis.levers import Lever, openings
from engine.case.network import Network
from engine.case.network.limits import Limit
from engine.case.schema import Sheet
from engine.case.table import MISSING, Array, Table
from engine.model.model import build_model
from engine.model.variables import Role
from engine.solving.backends.program import Program
from engine.solving.formulation import Formulation

NOISE = 1e-7
_TIE_BREAK = 1e-3


class Elastic:
    """The elastic model of a widened network, with a lever for each limit.

    Whatever can be had without limit, as trucks usually can, never stands in the way of a plan. So it need not be a
    whole number, and its rows tie no products together. `are_tied` says whether any other row does.
    """

    def __init__(self, wide: Network) -> None:
        model = build_model(wide, is_elastic=True)
        formulation = self.formulation = Formulation(model)
        self.levers: dict[Limit, Lever] = dict(openings(formulation))
        self._per = {}
        for limit, eased in model.eased.items():
            group, columns = model[eased.group], formulation.columns[eased.group]
            self.levers[limit] = Lever(group.table, columns, formulation.units[columns] / group.units)
            if eased.per is not None:
                self._per[limit] = [formulation.linear(expression) for expression in eased.per]

        program, self._owners = formulation.program, formulation.key("product")
        self._owners[self._owners == len(wide.products)] = MISSING  # A contract on all products together.
        rows = program.rows
        hinders = np.where(rows.value > 0, np.isfinite(rows.upper[rows.row]), np.isfinite(rows.lower[rows.row]))
        is_plentiful = np.isinf(program.upper) & (np.bincount(rows.column, hinders, len(program)) == 0)
        is_plentiful &= ~formulation.mask(Role.EASING)
        self._program = replace(program, integer=program.integer & ~is_plentiful)
        self._is_shared = (self._owners == MISSING) & (program.lower < program.upper)
        ties = rows.involving(self._is_shared) & rows.involving(self._owners != MISSING) & ~rows.involving(is_plentiful)
        self.are_tied = bool(ties.any())

    def program(self, weights: Mapping[Limit, float], break_ties: bool = False) -> Program:
        """Move these limits as little as possible, and the others not at all.

        Ties can go to the first site and the latest period, so that a change is not scattered over many.
        """
        objective, upper = np.zeros(len(self._program)), self._program.upper.copy()
        for limit, lever in self.levers.items():
            if limit in weights:
                lateness = _TIE_BREAK * _rank(lever.rows) if break_ties else 0.0
                objective[lever.columns] += weights[limit] * lever.sizes * (1 + lateness)
            else:
                upper[lever.columns] = 0.0
        return replace(self._program, objective=objective, upper=upper)

    def hold(self, sheet: Sheet, field: str, picks: Callable[[Table], Array]) -> None:
        """Keep a limit from moving in the rows that are picked, unless there may be no solution without it."""
        for limit, lever in self.levers.items():
            if sheet in limit.sheets and limit.field == field and not limit.shortage_weight:
                own = limit.is_on(sheet, lever.rows)
                rows = self.formulation.network.sites.as_sheet(sheet, lever.rows.take(own))
                self._program.upper[lever.columns[own][picks(rows)]] = 0.0

    def no_flows(self) -> Array:
        return self._program.lower.copy()

    def part(self, products: Collection[int]) -> tuple[Array, Array]:
        """Masks of the columns and rows of these products, with all that no one product owns."""
        rows, columns = self._program.rows, np.isin(self._owners, list(products)) | self._is_shared
        others = rows.involving((self._owners != MISSING) & ~columns)
        return columns, rows.involving(columns) | ~others

    def moved(self, limits: Collection[Limit], values: Array, columns: Array | None = None) -> dict[Limit, Table]:
        """For each of these limits that gave way, among the masked `columns`, its rows with the `amount`."""
        moved, is_used = {}, (values > NOISE) & (True if columns is None else columns)
        for limit in limits:
            lever = self.levers[limit]
            if (rows := np.flatnonzero(is_used[lever.columns])).size:
                amounts = (values * self.formulation.units)[lever.columns[rows]]
                if limit in self._per:
                    amounts /= [self._per[limit][row](values) for row in rows]
                moved[limit] = lever.rows.take(rows).assign(amount=amounts)
        return dict(sorted(moved.items(), key=lambda pair: pair[0].penalty))


def _rank(rows: Table) -> Array:
    """Lowest for the first names and the last period."""
    shares = {key: rows[key] / len(rows.names[key]) for key in rows.keys if key != "batch"}
    return 1 - shares.pop("period") + np.sum(list(shares.values()), axis=0)
