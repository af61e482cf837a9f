"""What differs between two plans. They may come from different cases, such as a baseline and a scenario."""

import pandas as pd

from engine.plan.plan import Plan
from engine.views.costs import cost_breakdown
from engine.wording import counted, listed

SMALLEST_MOVE = 0.005
"""A shift of less than this share of a product's volume is not worth a mention."""


def cost_changes(before: Plan, after: Plan) -> pd.DataFrame:
    """The nine parts: `part`, `label`, `before`, `after` and `change`."""
    parts = cost_breakdown(before).rename(columns={"cost": "before"}).drop(columns="share")
    parts["after"] = cost_breakdown(after)["cost"]
    return parts.assign(change=parts["after"] - parts["before"])


def supplier_moves(before: Plan, after: Plan) -> pd.DataFrame:
    """Each `product` and `supplier` whose share of that product's volume changes, with the largest gain first.

    `before` and `after` are quantities, and `share_before` and `share_after` shares. `moved` is the change in
    share as a quantity, so that buying more from everyone is no move.
    """
    keys = ["product", "supplier"]
    bought = {
        side: plan.orders.groupby(keys)["quantity"].sum().reset_index(name=side).astype(dict.fromkeys(keys, str))
        for side, plan in (("before", before), ("after", after))
    }
    moves = bought["before"].merge(bought["after"], how="outer", on=keys).fillna({"before": 0.0, "after": 0.0})
    totals = moves.groupby("product")[["before", "after"]].transform("sum")
    for side in bought:
        moves[f"share_{side}"] = (moves[side] / totals[side]).fillna(0.0)
    shift = moves["share_after"] - moves["share_before"]
    moves["moved"] = shift * totals["after"].where(totals["after"] > 0, totals["before"])
    return moves[shift.abs() >= SMALLEST_MOVE].sort_values("moved", ascending=False, kind="stable", ignore_index=True)


def mode_changes(before: Plan, after: Plan) -> pd.DataFrame:
    """The lanes and periods whose freight mode differs: `before` and `after`, with 'none' for no load."""
    keys = ["processing_point", "distribution_centre", "period"]
    first, second = (plan.freight[[*keys, "mode"]].astype(str).set_index(keys)["mode"] for plan in (before, after))
    modes = pd.concat({"before": first, "after": second}, axis=1, sort=False).fillna("none")
    return modes[modes["before"] != modes["after"]].reset_index()


def describe_moves(before: Plan, after: Plan, most: int = 2) -> str:
    """'moving Katle and more Rohu to Supplier 1', or '' if no supplier gains."""
    moves = supplier_moves(before, after)
    gains = moves[moves["moved"] > 0]
    gained: dict[str, list[str]] = {}
    for gain in gains.head(most).to_dict("records"):
        amount = "" if gain["share_after"] > 1 - SMALLEST_MOVE else "more " if gain["before"] else "some "
        gained.setdefault(gain["supplier"], []).append(amount + gain["product"])
    phrases = [f"{listed(products)} to {supplier}" for supplier, products in gained.items()]
    rest = f", with {counted(len(gains) - most, 'smaller move')}" if len(gains) > most else ""
    return f"moving {listed(phrases)}{rest}" if phrases else ""
