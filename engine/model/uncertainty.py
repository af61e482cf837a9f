"""Random demand. The flows are then expected values: more is sold only where more is left over."""

import numpy as np
import pulp

from engine.case.table import Array, Table
from engine.model.rules import Amounts, Constraints, Model, Rules
from engine.model.variables import Role, Variables
from engine.uncertainty.outlook import outlook_of
from engine.uncertainty.targets import Target, performance_losses, targets_of

RULES = Rules()
_GROUPS = {"short": "shortages", "stock": "stock", "expired": "expired"}
_TIDIED_AWAY = 3e-6
"""A solution loses its flows below a millionth of a typical one. The sales that those allowed must still be."""
Entries = tuple[Array, Variables, Array, Array]
"""Rows, and for each the position of a variable in a group, and its weight."""


def _sums(count: int, *parts: Entries) -> list[pulp.LpAffineExpression]:
    sums: list[dict[pulp.LpVariable, float]] = [{} for _ in range(count)]
    for rows, variables, positions, weights in parts:
        for row, position, weight in zip(rows.tolist(), positions.tolist(), weights.tolist(), strict=True):
            variable = variables.items[position]
            sums[row][variable] = sums[row].get(variable, 0.0) + weight
    return [pulp.LpAffineExpression([term for term in row.items() if term[1]]) for row in sums]


@RULES.rule()
def expected_sales(model: Model) -> Constraints:
    """Under uncertain demand, sales ≤ sure + Σ gain × r and Σ r ≤ (1 + spoilage) I + expired, for all of a shelf's or a
    pool's batches, and for its oldest ones
    """
    network = model.network
    if not network.uncertain:
        return
    outlook = outlook_of(network)
    curves, rows, losses = outlook.curves, outlook.rows, outlook.losses
    curve, piece = np.nonzero(curves.lengths)
    left = []
    for name in ("stock", "expired"):
        own, at = outlook.among(model[name].table, sold=False)
        spoilage = network.products["spoilage_rate"][model[name].table["product"][at]] * (name == "stock")
        left.append((name, own, at, 1 + spoilage))

    def in_pieces(amounts: Amounts) -> Array:
        totals = sum(np.bincount(own, weights * amounts[name][at], len(rows)) for name, own, at, weights in left)
        return curves.pieces(totals + _TIDIED_AWAY * network.typical_quantities(rows))[curve, piece]

    pieces = model.add("left_over", Role.CURVE, rows.take(curve), most=curves.lengths[curve, piece], implied=in_pieces)
    every, gains = np.arange(len(curve)), curves.gains[curve, piece]
    spare = _sums(
        len(rows),
        (curve, pieces, every, -np.ones(len(curve))),
        *((own, model[name], at, weights) for name, own, at, weights in left),
    )
    yield from (spare[row] >= 0 for row in np.unique(curve).tolist())

    # For all batches, the sales are the demand less what is lost. A pool's losses fall on its shelves alike.
    names = {"curve": ("",) * len(rows)}
    loss, at = Table(names, ("curve",), {"curve": losses["curve"]}).join(
        Table(names, ("curve",), {"curve": curve}), ("curve",)
    )
    short = np.arange(len(losses)), model["shortages"], model["shortages"].table.find(losses), np.ones(len(losses))
    unsold = losses["share"] * (losses["demand"] - curves.sure[losses["curve"]])
    met = _sums(len(losses), short, (loss, pieces, at, losses["share"][loss] * gains[at]))
    yield from (total >= least for total, least in zip(met, unsold.tolist(), strict=True))

    sales = [(curve, pieces, every, -gains)]
    for group, goods, weights in model.balance:
        if "batch" in goods.columns:
            own, at = outlook.among(goods, sold=True)
            own, at = own[~rows["is_all"][own]], at[~rows["is_all"][own]]
            sales.append((own, model[group], at, np.broadcast_to(weights, len(goods))[at]))
    receipts, sold = network.receipts, _sums(len(rows), *sales)
    most = curves.sure - outlook.totals(receipts, receipts["kept"] * receipts["quantity"], sold=True)
    yield from (sold[row] <= most[row] for row in np.flatnonzero(~rows["is_all"]).tolist() if len(sold[row]))


@RULES.rule()
def soft_targets(model: Model) -> Constraints:
    """Under uncertain demand, Σ weight × (short, I or expired) − missed ≤ bound, for bookings, the service level,
    safety and closing stock, storage and space
    """
    for name, target in targets_of(model.network).items():
        yield from _kept_or_missed(model, name, target)


def _kept_or_missed(model: Model, name: str, target: Target) -> Constraints:
    network, rows, terms = model.network, target.rows, target.terms
    tables = {quantity: model[group].table for quantity, group in _GROUPS.items()}

    def implied(amounts: Amounts) -> Array:
        return target.missed({key: network.nodes.total(tables[key], amounts[group]) for key, group in _GROUPS.items()})

    unit = None if "product" in rows.keys else network.typical_volume
    missed = model.add(name, Role.CURVE, rows, unit=unit, implied=implied)
    model.charge("shortage", missed, rows["rate"])
    parts = [(np.arange(len(rows)), missed, np.arange(len(rows)), -np.ones(len(rows)))]
    for quantity in (quantity for quantity in tables if quantity in terms.columns):
        term, at = network.nodes.take(terms["node"]).join(tables[quantity], network.nodes.keys)
        parts.append((terms["row"][term], model[_GROUPS[quantity]], at, terms[quantity][term]))
    yield from (total <= most for total, most in zip(_sums(len(rows), *parts), rows["bound"].tolist(), strict=True))


def uncertain_loss(model: Model) -> pulp.LpAffineExpression:
    on_orders, on_unserved, fixed = performance_losses(model.network)
    return model["orders"].total(on_orders) + model["unserved"].total(on_unserved) + fixed
