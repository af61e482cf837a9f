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
from engine.case.network.contracts import scope_totals, scopes_of
from engine.case.network.lanes import arriving
from engine.case.network.supply import OFFER, is_delivered_free
from engine.case.schema import ALL, TOGETHER
from engine.case.table import Array, Table
from engine.case.trade_tables import typed_rows
from engine.plan.ledger import TOLERANCE, ledger_of
from engine.plan.plan import Plan
from engine.problems import Place, Problem
from engine.simulation.ages import ages_of
from engine.views.units import in_units
from engine.weekly.horizon import Horizon
from engine.wording import counted, some

DECIMALS = 7
"""Of a quantity that is written into the next case."""
MINIMUMS = ["minimum_quantity", "minimum_share"]
_MAXIMUMS = ["maximum_quantity", "maximum_spend"]
_KEYS, _VALUES = list(schema.CONTRACTS.key_fields), list(schema.CONTRACTS.value_fields)
_ON_CONTRACTS = Place(sheet=schema.CONTRACTS.name)


class Carried:
    """The state of things once the horizon's first periods have gone by, as rows for the sheets of the next case.

    An order is placed once its order date has gone by, and so is a drop that holds such an order.
    """

    def __init__(self, horizon: Horizon, plan: Plan) -> None:
        self.horizon, self.network = horizon, horizon.case.network
        self._ledger = ledger = ledger_of(self.network, plan)
        self._ages = ages_of(self.network, plan)
        offers = self.network.offers.assign(quantity=ledger.ordered, spend=ledger.spend)
        self._is_due = offers["due"] < horizon.passed
        self.placed = offers.take(self._is_due & (ledger.ordered > 0))

    def _labels(self, periods: Array) -> Array:
        return np.array(self.horizon.labels, dtype=object)[periods - self.horizon.passed]

    @cached_property
    def _on_the_road(self) -> Table:
        """At the node where they will arrive."""
        passed, moves = self.horizon.passed, self._ages.moves
        return arriving(moves.take((moves["period"] < passed) & (moves["arrival"] >= passed)))

    def _is_in_time(self, goods: Table) -> Array:
        return goods["period"] < self.horizon.passed + len(self.horizon.labels)

    @cached_property
    def stock(self) -> pd.DataFrame:
        """Rows of Stock, by site, product, arrival and age. What is there already has no `arrives`."""
        kept, coming = self._ages.stock.later(1), self._on_the_road
        kept, coming = kept.take(kept["period"] == self.horizon.passed), coming.take(self._is_in_time(coming))
        parts = self._stock_rows(kept, None), self._stock_rows(coming, self._labels(coming["period"]))
        keys = ["site", "site_type", "product", "arrives", "life_left"]
        rows = pd.concat(parts).groupby(keys, sort=False, dropna=False, as_index=False)["quantity"].sum()
        return rows[rows["quantity"].round(DECIMALS) > 0].round({"quantity": DECIMALS})

    def _stock_rows(self, goods: Table, arrives: Array | None) -> pd.DataFrame:
        rows = goods.frame(["site", "product", "quantity"]).astype({"site": object, "product": object})
        return rows.assign(
            site_type=self.network.sites.types(goods["site"]), arrives=arrives, life_left=_life_left(goods)
        )

    def _sheet_rows(self, rows: Table, sheet: schema.Sheet, *fields: str) -> pd.DataFrame:
        return self.network.frame(rows, sheet, *fields).astype(dict.fromkeys(sheet.key_fields, object))

    @cached_property
    def open_orders(self) -> pd.DataFrame:
        coming = self.placed.take(self.placed["period"] >= self.horizon.passed)
        return self._sheet_rows(
            coming.assign(life_left=_life_left(coming)), schema.OPEN_ORDERS, "quantity", "life_left"
        )

    @cached_property
    def order_terms(self) -> pd.DataFrame:
        """A drop that is placed, and that more may still join, has paid its fee and part of its minimum value.
        If the plan counts on later orders to reach Free from, the fee stands, and the rest of that sum is asked for.
        """
        drops, placed = self.network.drops, self.placed
        value = drops.total(placed, placed["price"] * placed["quantity"])
        rate = drops.total(placed, placed["exchange_rate"]) / np.maximum(drops.count(placed), 1)
        has_terms = (drops["delivery_fee"] > 0) | (drops["minimum_order_value"] > 0)
        is_open = (drops.count(placed) > 0) & (drops.count(self.network.offers.take(~self._is_due)) > 0)
        is_settled = (self._ledger.fees >= drops["delivery_fee"]) | is_delivered_free(drops, placed, placed["quantity"])
        left = {
            field: (np.maximum(drops[field] - value, 0) / np.where(rate, rate, 1.0)).round(DECIMALS)
            for field in ("minimum_order_value", "free_from")
        }
        terms = drops.assign(
            delivery_fee=np.where(is_settled, 0.0, np.nan),
            minimum_order_value=left["minimum_order_value"],
            free_from=np.where(is_settled, np.nan, left["free_from"]),
        )
        return self._sheet_rows(terms.take(has_terms & is_open), schema.ORDER_TERMS, *schema.ORDER_TERMS.value_fields)

    @cached_property
    def spent(self) -> float:
        """The part of the plan's cost that the next case does not count again.

        It is that of the periods gone by, of the orders placed, and of inspecting the deliveries on the road.
        """
        network, passed = self.network, self.horizon.passed
        past = sum(charge.costs[charge.rows["period"] < passed].sum() for charge in self._ledger.charges())
        coming, on_the_road = self.placed.take(self.placed["period"] >= passed), self._on_the_road
        fees = self._ledger.fees[network.drops.count(coming) > 0]
        inspection = network.nodes.lookup("inspection_cost", on_the_road, 0.0) * on_the_road["quantity"]
        return float(past + coming["spend"].sum() + coming["order_cost"].sum() + fees.sum() + inspection.sum())

    def notes(self) -> Iterator[Problem]:
        case, coming = self.horizon.case, self._on_the_road
        if len(late := coming.take(~self._is_in_time(coming))):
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


def _life_left(goods: Table) -> Array:
    return np.where(np.isinf(goods["use_by"]), np.nan, goods["use_by"] - goods["period"] + 1)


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
    after = _less_what_is_used(before, scopes, draft.network, carried)

    offers, open_orders = draft.network.offers, draft.network.open_orders
    owed = after["minimum_quantity"] - scope_totals(scopes, open_orders, open_orders["quantity"])
    is_void = (scope_totals(scopes, offers, np.ones(len(offers))) == 0) & ((owed > 0) | (after["minimum_share"] > 0))
    is_void &= ~draft.network.closures.of_scopes(scopes)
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
    return rows.sort_index(kind="stable"), list(_contract_notes(before, after[is_lost], is_used, carried))


def _less_what_is_used(rows: pd.DataFrame, scopes: Table, following: Network, carried: Carried) -> pd.DataFrame:
    """Open orders count towards a quantity by themselves, so only what has arrived is taken off. Not so for spend."""
    passed, placed = carried.horizon.passed, carried.placed

    def total(orders: Table, values: Array) -> Array:
        renamed = following.table(carried.network.sites.frame(orders, [*OFFER, "site_type"]), OFFER)
        return scope_totals(scopes, renamed.assign(period=orders["period"] - passed), values)

    orders = Table.stacked([placed, carried.network.open_orders], [*placed.keys, "quantity"])
    arrived = total(orders, np.where(orders["period"] < passed, orders["quantity"], 0.0))
    used = {"minimum_quantity": arrived, "maximum_quantity": arrived, "maximum_spend": total(placed, placed["spend"])}
    left = {field: (rows[field] - amounts).clip(lower=0).round(DECIMALS) for field, amounts in used.items()}
    return rows.assign(**{field: left[field].where(used[field] > 0, rows[field]) for field in used})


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
    if overall[["minimum_share", "maximum_share"]].notna().any(axis=None):
        message = "A share over all periods now applies to the orders still to be placed, whatever was bought before."
        yield Problem("info", message, _ON_CONTRACTS)
    if carried.horizon.added and overall[["minimum_quantity", *_MAXIMUMS]].notna().any(axis=None):
        message = (
            "What is left of a quantity or a spend over all periods now has to do for the added periods too. "
            "Raise it if the contract renews."
        )
        yield Problem("warning", message, _ON_CONTRACTS)
