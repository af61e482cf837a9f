"""Contracts, less what the periods gone by and the orders placed have used of them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.network.contracts import scope_totals, scopes_of
from engine.case.schema import ALL, TOGETHER
from engine.case.table import Array, Table
from engine.case.trade_tables import typed_rows
from engine.plan.ledger import TOLERANCE
from engine.problems import Place, Problem
from engine.weekly.carried import DECIMALS, Carried
from engine.wording import some

MINIMUMS = ["minimum_quantity", "minimum_share"]
_MAXIMUMS = ["maximum_quantity", "maximum_spend"]
_KEYS, _VALUES = list(schema.CONTRACTS.key_fields), list(schema.CONTRACTS.value_fields)
_PLACE = Place(sheet=schema.CONTRACTS.name)


def contracts_left(typed: pd.DataFrame, draft: Case, carried: Carried) -> tuple[pd.DataFrame, list[Problem]]:
    """The Contracts sheet of the next case. `draft` is that case with the `typed` rows, but without their MINIMUMS.

    A row stays as it is typed where it can. One that stands for several scopes gains a tighter row for each whose
    maximum is partly used, and is spelt out if a minimum changes, since no row can lower another's.
    """
    expanded = draft.expanded[schema.CONTRACTS.name]
    if not len(expanded):
        return typed, []
    typed, source = typed.reset_index(drop=True), expanded["row"]
    spelt = typed_rows(schema.CONTRACTS, expanded)[_KEYS]
    scopes = scopes_of(draft.sheet(schema.CONTRACTS))
    before = spelt.join(typed.loc[source, _VALUES].astype(float).reset_index(drop=True))
    after = _less_what_is_used(before, scopes, carried)

    offers, open_orders = draft.network.offers, draft.network.open_orders
    owed = after["minimum_quantity"] - scope_totals(scopes, open_orders, open_orders["quantity"])
    is_void = (scope_totals(scopes, offers, np.ones(len(offers))) == 0) & ((owed > 0) | (after["minimum_share"] > 0))
    is_named = ~typed["supplier"].isin([ALL, TOGETHER]).to_numpy()[source]
    is_used = after[_VALUES] < before[_VALUES]
    is_alone = ~typed[_KEYS].eq(ALL).any(axis=1) & typed["period"].isin([TOGETHER, *draft.names["period"]])
    is_changed = (
        is_used["minimum_quantity"] | (is_void & is_named) | (is_used.any(axis=1) & is_alone.to_numpy()[source])
    )
    is_rewritten = np.isin(source, source[is_changed])

    is_lost = is_void & is_named & ((owed > TOLERANCE * draft.network.typical_quantity) | (after["minimum_share"] > 0))
    after.loc[is_void, MINIMUMS] = np.nan
    tighter = spelt.join(after[_MAXIMUMS].where(is_used[_MAXIMUMS]))[~is_rewritten]
    written = pd.concat([after[is_rewritten], tighter]).dropna(subset=_VALUES, how="all")
    rows = pd.concat([typed.drop(source[is_rewritten]), written.set_axis(source[written.index])])
    return rows.sort_index(kind="stable"), list(_notes(before, after[is_lost], is_used, carried))


def _less_what_is_used(rows: pd.DataFrame, scopes: Table, carried: Carried) -> pd.DataFrame:
    """Open orders count towards a quantity by themselves, so only what has arrived is taken off. Not so for spend."""
    passed, placed = carried.horizon.passed, carried.placed

    def total(orders: Table, values: Array) -> Array:
        renamed = Table.from_frame(scopes.names, orders.keys, orders.frame(orders.keys)).assign(site=orders["site"])
        return scope_totals(scopes, renamed.assign(period=orders["period"] - passed), values)

    orders = Table.stacked([placed, carried.network.open_orders], [*placed.keys, "quantity"])
    arrived = total(orders, np.where(orders["period"] < passed, orders["quantity"], 0.0))
    used = {"minimum_quantity": arrived, "maximum_quantity": arrived, "maximum_spend": total(placed, placed["spend"])}
    left = {field: (rows[field] - amounts).clip(lower=0).round(DECIMALS) for field, amounts in used.items()}
    return rows.assign(**{field: left[field].where(used[field] > 0, rows[field]) for field in used})


def _notes(before: pd.DataFrame, lost: pd.DataFrame, is_used: pd.DataFrame, carried: Carried) -> Iterator[Problem]:
    if is_used.any(axis=None):
        yield Problem("info", "The quantities and the spend are now what is left after the orders placed.", _PLACE)
    if len(lost):
        message = f"A minimum for {some(lost['supplier'])} is left out where no further order of theirs can arrive."
        yield Problem("warning", message, _PLACE)
    overall = before[before["period"] == TOGETHER]
    if overall[["minimum_share", "maximum_share"]].notna().any(axis=None):
        message = "A share over all periods now applies to the orders still to be placed, whatever was bought before."
        yield Problem("info", message, _PLACE)
    if carried.horizon.added and overall[["minimum_quantity", *_MAXIMUMS]].notna().any(axis=None):
        message = (
            "What is left of a quantity or a spend over all periods now has to do for the added periods too. "
            "Raise it if the contract renews."
        )
        yield Problem("warning", message, _PLACE)
