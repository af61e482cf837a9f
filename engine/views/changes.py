"""What differs between two plans. They may come from different cases, such as a baseline and a scenario."""

import numpy as np
import pandas as pd

from engine.case.table import Array
from engine.plan.plan import Plan
from engine.views.frames import ratio
from engine.wording import counted, listed

SMALLEST_MOVE = 0.005
"""A shift of less than this share of a product's volume is not worth a mention."""


def supplier_moves(before: Plan, after: Plan) -> pd.DataFrame:
    """Each `product` and `supplier` whose share of that product's volume changes, with the largest gain first.

    `before` and `after` are quantities, and `share_before` and `share_after` shares. `moved` is the change in
    share as a quantity, so that buying more from everyone is no move.
    """
    products, suppliers = (_all_names(before.orders[key], after.orders[key]) for key in ("product", "supplier"))
    old, new = (_bought(plan, products, suppliers) for plan in (before, after))
    old_total, new_total = old.sum(axis=1, keepdims=True), new.sum(axis=1, keepdims=True)
    old_share, new_share = np.nan_to_num(ratio(old, old_total)), np.nan_to_num(ratio(new, new_total))
    moved = (new_share - old_share) * np.where(new_total > 0, new_total, old_total)
    cells = np.argwhere(np.abs(new_share - old_share) >= SMALLEST_MOVE)
    rows, columns = cells[np.argsort(-moved[tuple(cells.T)], kind="stable")].T
    figures = {"before": old, "after": new, "share_before": old_share, "share_after": new_share, "moved": moved}
    names = {"product": products[rows], "supplier": suppliers[columns]}
    return pd.DataFrame(names | {field: grid[rows, columns] for field, grid in figures.items()})


def _all_names(*columns: pd.Series) -> pd.Index:
    return pd.Index(dict.fromkeys(name for column in columns for name in column.cat.categories), dtype=str)


def _bought(plan: Plan, products: pd.Index, suppliers: pd.Index) -> Array:
    """Quantities, with a row for each product and a column for each supplier."""
    grid, orders = np.zeros((len(products), len(suppliers))), plan.orders
    cells = products.get_indexer(pd.Index(orders["product"])), suppliers.get_indexer(pd.Index(orders["supplier"]))
    np.add.at(grid, cells, orders["quantity"].to_numpy())
    return grid


def mode_changes(before: Plan, after: Plan) -> pd.DataFrame:
    """The lanes and periods whose freight mode differs: `before` and `after`, with 'none' for no load."""
    kinds = ["from_type", "to_type"]
    keys = ["processing_point", "distribution_centre", "period", *kinds]
    first, second = (plan.freight[[*keys, "mode"]].astype(str).set_index(keys)["mode"] for plan in (before, after))
    modes = pd.concat({"before": first, "after": second}, axis=1, sort=False).fillna("none")
    return modes[modes["before"] != modes["after"]].reset_index().drop(columns=kinds)


def describe_moves(before: Plan, after: Plan, most: int = 2) -> str:
    """'moving Katle and more Rohu to Supplier 1', or '' if no supplier gains."""
    moves = supplier_moves(before, after)
    gains = [move for move in moves.to_dict("records") if move["moved"] > 0]
    gained: dict[str, list[str]] = {}
    for gain in gains[:most]:
        amount = "" if gain["share_after"] > 1 - SMALLEST_MOVE else "more " if gain["before"] else "some "
        gained.setdefault(gain["supplier"], []).append(amount + gain["product"])
    phrases = [f"{listed(products)} to {supplier}" for supplier, products in gained.items()]
    rest = f", with {counted(len(gains) - most, 'smaller move')}" if len(gains) > most else ""
    return f"moving {listed(phrases)}{rest}" if phrases else ""
