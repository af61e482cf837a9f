"""What the first periods of a plan leave behind: stock, goods on the road, placed orders, money spent, and contracts
less what has been used of them.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.network import Network
from engine.case.network.contracts import MARKET, scope_totals, scopes_of
from engine.case.network.supply import OFFER, is_delivered_free
from engine.case.schema import ALL, TOGETHER
from engine.case.table import Array, Table, dot
from engine.case.trade_tables import typed_rows
from engine.plan.ledger import TOLERANCE
from engine.problems import Place, Problem
from engine.views.units import in_units
from engine.weekly.horizon import Horizon
from engine.weekly.outturn import Outturn
from engine.weekly.purchase_orders import numbered
from engine.weekly.rows import DECIMALS, life_left, sheet_rows, stock_rows
from engine.wording import counted, some

MINIMUMS = ["minimum_quantity", "minimum_share"]
_MAXIMUMS, _SHARES = ["maximum_quantity", "maximum_spend"], ["minimum_share", "maximum_share"]
_LIMITS, _BOUGHT = [*MINIMUMS, *_MAXIMUMS, "maximum_share"], ["bought_before", "bought_from_all"]
_KEYS, _VALUES = list(schema.CONTRACTS.key_fields), list(schema.CONTRACTS.value_fields)
_ON_CONTRACTS = Place(sheet=schema.CONTRACTS.name)


class Carried:
    """The state of things once the horizon's first periods have gone by, as rows for the sheets of the next case.

    `placed` has the orders of this plan that have gone out. A drop that holds such an order is placed too.
    """

    def __init__(self, horizon: Horizon, outturn: Outturn) -> None:
        self.horizon, self.network, self.outturn = horizon, horizon.case.network, outturn
        fields = (*OFFER, "quantity", "spend", "order_cost", "delivery_fee")
        self.placed = Table.stacked([outturn.as_planned, self.network.sent], fields)
        self._is_in_time = outturn.goods["period"] < horizon.passed + len(horizon.labels)

    @cached_property
    def stock(self) -> pd.DataFrame:
        labels = (*self.horizon.gone, *self.horizon.labels)
        return stock_rows(self.network, self.outturn.goods.take(self._is_in_time), labels)

    @cached_property
    def open_orders(self) -> pd.DataFrame:
        """Those that the case does not list yet."""
        lines = numbered(self.horizon.case, self.outturn.as_planned)
        coming = lines.assign(life_left=life_left(lines)).take(lines["period"] >= self.horizon.passed)
        return sheet_rows(self.network, coming, schema.OPEN_ORDERS, "quantity", "life_left", "po_line")

    @cached_property
    def order_terms(self) -> pd.DataFrame:
        """A drop that is placed, and that more may still join, has paid its fee and part of its minimum value.
        If the plan counts on later orders to reach Free from, the fee stands, and the rest of that sum is asked for.
        """
        drops, offers, lines = self.network.drops, self.network.offers, self.outturn.as_planned
        value = drops.total(lines, lines["price"] * lines["quantity"])
        has_terms = (drops["delivery_fee"] > 0) | (drops["minimum_order_value"] > 0) | drops["is_begun"]
        is_open = (drops.count(self.placed) > 0) & (drops.count(offers.take(offers["due"] >= self.horizon.passed)) > 0)
        is_paid = drops.total(lines, lines["delivery_fee"]) >= drops["delivery_fee"]
        is_settled = is_paid | is_delivered_free(drops, lines, lines["quantity"])
        left = {
            field: (np.maximum(drops[field] - value, 0) / drops["exchange_rate"]).round(DECIMALS)
            for field in ("minimum_order_value", "free_from")
        }
        terms = drops.assign(
            delivery_fee=np.where(is_settled, 0.0, np.nan),
            minimum_order_value=left["minimum_order_value"],
            free_from=np.where(is_settled, np.nan, left["free_from"]),
        )
        return sheet_rows(self.network, terms.take(has_terms & is_open), schema.ORDER_TERMS, *left, "delivery_fee")

    @cached_property
    def spent(self) -> float:
        """The part of the plan's cost that the next case does not count again.

        It is that of the periods gone by, of the orders placed, and of inspecting the deliveries on the road.
        """
        goods, placed = self.outturn.goods, self.placed
        inspection = dot(
            self.network.nodes.lookup("inspection_cost", goods, 0.0), goods["quantity"] * goods["is_coming"]
        )
        buying = (placed["spend"] + placed["order_cost"] + placed["delivery_fee"]).sum()
        return float(self.outturn.running_cost + buying + inspection)

    def notes(self) -> Iterator[Problem]:
        case = self.horizon.case
        if len(late := self.outturn.goods.take(~self._is_in_time)):
            message = (
                f"{in_units(case, late, late['quantity'])} of {some(late.frame(['product'])['product'])} are on the "
                "road and arrive after the last period, so they are not listed. Add them once a plan reaches them."
            )
            yield Problem("warning", message, Place(sheet=schema.STOCK.name))
        if drops := len(self.order_terms):
            message = (
                f"More may join {counted(drops, 'drop')} that open orders are in. A row for each now has only the rest "
                "of its terms: no fee if that is paid, and what is lacking of Minimum order value and Free from."
            )
            yield Problem("info", message, Place(sheet=schema.ORDER_TERMS.name))


def with_deadlines(typed: pd.DataFrame, horizon: Horizon) -> pd.DataFrame:
    """The rows of Contracts with their ends counted from the new first period.

    A Minimum quantity over all periods keeps the old plan's end, or else each longer plan would put it off again.
    """
    is_moving = (typed["period"] == TOGETHER) & typed["ends_after"].isna() & bool(horizon.extra)
    is_moving &= (typed["minimum_quantity"] > 0) & (horizon.passed < len(horizon.case.names["period"]))
    fixed = typed.loc[is_moving, [*_KEYS, "minimum_quantity"]].assign(ends_after=len(horizon.case.names["period"]))
    others = typed.assign(minimum_quantity=typed["minimum_quantity"].mask(is_moving))
    rows = pd.concat([others[~is_moving | others[_LIMITS].notna().any(axis=1)], fixed], ignore_index=True)
    return rows.assign(ends_after=(rows["ends_after"] - horizon.passed).clip(lower=0))


def contracts_left(typed: pd.DataFrame, draft: Case, carried: Carried) -> tuple[pd.DataFrame, list[Problem]]:
    """The Contracts sheet of the next case. `draft` is that case with the `typed` rows, but without their MINIMUMS.

    A row stays as it is typed where it can. One that stands for several scopes gains a tighter row for each whose
    maximum is partly used, and is spelt out if a minimum or a share's past changes, since no row can ease another's.
    """
    expanded = draft.expanded[schema.CONTRACTS.name]
    if not len(expanded):
        return typed, []
    typed, source = typed.reset_index(drop=True), expanded["row"]
    spelt = typed_rows(schema.CONTRACTS, expanded)[_KEYS]
    scopes = scopes_of(draft.sheet(schema.CONTRACTS))
    before = spelt.join(typed.loc[source, _VALUES].astype(float).reset_index(drop=True))
    after = _less_what_is_used(before, scopes, draft.network, carried)

    offers, open_orders = draft.network.offers, draft.network.open_orders
    owed = after["minimum_quantity"] - scope_totals(scopes, open_orders, open_orders["quantity"])
    is_void = (scope_totals(scopes, offers, np.ones(len(offers))) == 0) & ((owed > 0) | (after["minimum_share"] > 0))
    is_void &= ~draft.network.closures.of_scopes(scopes)
    is_named = ~typed["supplier"].isin([ALL, TOGETHER]).to_numpy()[source]
    is_used = after[_VALUES] < before[_VALUES]
    is_alone = ~typed[_KEYS].eq(ALL).any(axis=1) & typed["period"].isin([TOGETHER, *draft.names["period"]])
    is_changed = is_used["minimum_quantity"] | (after["bought_from_all"] > before["bought_from_all"].fillna(0))
    is_changed |= (is_void & is_named) | (is_used.any(axis=1) & is_alone.to_numpy()[source])
    is_rewritten = np.isin(source, source[is_changed])

    is_lost = is_void & is_named & ((owed > TOLERANCE * draft.network.typical_quantity) | (after["minimum_share"] > 0))
    after.loc[is_void, MINIMUMS] = np.nan
    after.loc[after[_SHARES].isna().all(axis=1), _BOUGHT] = np.nan
    tighter = after[[*_KEYS, "ends_after"]].join(after[_MAXIMUMS].where(is_used[_MAXIMUMS]))[~is_rewritten]
    written = pd.concat([after[is_rewritten], tighter]).dropna(subset=_LIMITS, how="all")
    rows = pd.concat([typed.drop(source[is_rewritten]), written.set_axis(source[written.index])])
    rows = rows[rows["ends_after"] != 0]
    return rows.sort_index(kind="stable"), list(_contract_notes(before, after[is_lost], is_used, carried))


def _less_what_is_used(rows: pd.DataFrame, scopes: Table, following: Network, carried: Carried) -> pd.DataFrame:
    """Open orders count towards a quantity by themselves, so only what has arrived is taken off. Spend, and a share
    over all periods, count all that has been ordered.
    """
    passed, placed = carried.horizon.passed, carried.placed

    def total(orders: Table, values: Array, keys: tuple[str, ...] = ()) -> Array:
        renamed = following.table(carried.network.sites.frame(orders, [*OFFER, "site_type"]), OFFER)
        return scope_totals(scopes, renamed.assign(period=orders["period"] - passed), values, keys)

    orders = Table.stacked([carried.outturn.as_planned, carried.outturn.open_orders], [*OFFER, "quantity"])
    arrived = total(orders, np.where(orders["period"] < passed, orders["quantity"], 0.0))
    used = {"minimum_quantity": arrived, "maximum_quantity": arrived, "maximum_spend": total(placed, placed["spend"])}
    left = {field: (rows[field] - amounts).clip(lower=0).round(DECIMALS) for field, amounts in used.items()}
    has_past = (rows["period"] == TOGETHER) & rows[_SHARES].notna().any(axis=1)
    bought = {
        field: rows[field].mask(
            has_past, (rows[field].fillna(0) + total(placed, placed["quantity"], keys)).round(DECIMALS)
        )
        for field, keys in zip(_BOUGHT, ((), MARKET), strict=True)
    }
    return rows.assign(**{field: left[field].where(used[field] > 0, rows[field]) for field in used}, **bought)


def _contract_notes(
    before: pd.DataFrame, lost: pd.DataFrame, is_used: pd.DataFrame, carried: Carried
) -> Iterator[Problem]:
    if is_used.any(axis=None):
        yield Problem(
            "info", "The quantities and the spend are now what is left after the orders placed.", _ON_CONTRACTS
        )
    if len(lost):
        message = f"A minimum for {some(lost['supplier'])} is left out where no further order of theirs can arrive."
        yield Problem("warning", message, _ON_CONTRACTS)
    overall = before[before["period"] == TOGETHER]
    if overall[_SHARES].notna().any(axis=None):
        message = "A share over all periods counts what was bought before. Clear those two columns to start afresh."
        yield Problem("info", message, _ON_CONTRACTS)
    if overall["ends_after"].notna().any():
        message = "A Minimum quantity is still due by the end of the plan that first had it. Add a row if it renews."
        yield Problem("info", message, _ON_CONTRACTS)
    if carried.horizon.added and overall.loc[overall["ends_after"].isna(), _MAXIMUMS].notna().any(axis=None):
        message = (
            "What is left of a quantity or a spend over all periods now has to do for the added periods too. "
            "Raise it if the contract renews."
        )
        yield Problem("warning", message, _ON_CONTRACTS)
