"""What ties products together, read from the matrix. A column is one product's own, or else shared, as trucks are."""

import numpy as np

from engine.case.network import Network
from engine.case.table import MISSING, Array
from engine.model.variables import Role
from engine.solving.backends.program import Rows
from engine.solving.formulation import Formulation


def products_with_decisions(formulation: Formulation) -> list[int]:
    return np.unique(formulation.owners[formulation.owners != MISSING]).tolist()


def columns_in(rows: Rows, picked: Array, columns: int) -> Array:
    """Which columns have an entry in one of the picked rows."""
    return np.bincount(rows.column[picked[rows.row]], minlength=columns) > 0


def with_shared(formulation: Formulation, own: Array) -> Array:
    """These columns, and the shared ones that stand in a row with one of them."""
    rows = formulation.program.rows
    is_shared = (formulation.owners == MISSING) & (np.arange(len(own)) < formulation.served)
    return own | (is_shared & columns_in(rows, rows.involving(own), len(own)))


def has_freight_limits(network: Network) -> bool:
    """Whether some lane can carry only so much."""
    lanes, vehicles = network.freight, network.vehicles
    has_any_number = lanes.count(vehicles.take(np.isinf(vehicles["trucks_available"]))) > 0
    return not np.all(has_any_number | np.isinf(lanes["ltl_limit"]))


def is_separable(formulation: Formulation) -> bool:
    """Whether each product only has suppliers to choose, and nothing but freight by weight ties it to another."""
    rows, owners = formulation.program.rows, formulation.owners
    if formulation.mask(Role.LOTS).any() or (formulation.mask(Role.SWITCH) != formulation.mask("chosen")).any():
        return False
    owned = owners[rows.column] != MISSING
    some_owner = np.full(len(rows), MISSING)
    some_owner[rows.row[owned]] = owners[rows.column[owned]]
    is_mixed = np.bincount(rows.row[owned & (owners[rows.column] != some_owner[rows.row])], minlength=len(rows)) > 0
    freight = formulation.mask(Role.TRUCKS, Role.LOAD)
    return not (is_mixed & ~rows.involving(freight)).any() and not (freight & (owners != MISSING)).any()
