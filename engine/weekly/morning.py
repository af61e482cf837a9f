"""The next morning's case, from what was sent, what came, what was sold and what was counted. Nothing else is assumed
to have been ordered.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.network.supply import OFFER
from engine.case.table import Table
from engine.history.demand import replaced_figures, with_demand
from engine.history.forecast import Forecast
from engine.history.sales import Sales
from engine.plan.plan import Plan
from engine.problems import Place, Problem
from engine.views.units import units_of
from engine.weekly.book import OrderBook, open_rows
from engine.weekly.outturn import Facts, outturn_of
from engine.weekly.purchase_orders import PurchaseOrders, unchecked_orders
from engine.weekly.roll import Roll, check_roll, moved_on, summary_of
from engine.weekly.rows import sheet_rows
from engine.weekly.sent import with_open_orders, with_sent
from engine.weekly.sold import periods_covered
from engine.wording import some

_KEYS = list(schema.OPEN_ORDERS.key_fields)


@dataclass(frozen=True)
class Came:
    """A delivery that was not as ordered. What is `rejected` is among its `quantity`."""

    quantity: float
    rejected: float = 0.0
    is_rest_cancelled: bool = False


@dataclass(frozen=True, eq=False)
class Morning:
    """So many `periods` after the first of a case that has this `plan`, if any.

    `came` is by the `key` of the `deliveries`. With `placed_later`, the plan's `later_orders` went out too.
    """

    case: Case
    plan: Plan | None
    book: OrderBook
    periods: int
    came: Mapping[str, Came] = field(default_factory=dict)
    placed_later: bool = False

    @property
    def later_orders(self) -> PurchaseOrders | None:
        """What the plan meant to order on the Order days in between."""
        if self.plan is None:
            return None
        orders = unchecked_orders(self.case, self.plan)
        lines = orders.lines[orders.lines["order_period"].isin(self.case.names["period"][1 : self.periods])]
        return replace(orders, lines=lines) if len(lines) else None

    @cached_property
    def _placed(self) -> tuple[Case, OrderBook]:
        if not (self.placed_later and (later := self.later_orders)):
            return self.case, self.book
        rows = open_rows(later)
        return with_sent(self.case, rows), self.book.with_lines(self.case, rows, later.lines["unit"])

    @cached_property
    def deliveries(self) -> pd.DataFrame:
        """The open and standing orders that were due, with their `key`, `po_line`, `quantity`, `unit` and `life_left`,
        and how much `came`, was `rejected` and is `awaited`. The index is the position among the network's.
        """
        case = self._placed[0]
        orders, typed = case.network.open_orders, case.expanded[schema.OPEN_ORDERS.name]
        rows = sheet_rows(case.network, orders, schema.OPEN_ORDERS, "quantity", "sheet", "row")
        own = rows["row"].where(rows["sheet"] == schema.OPEN_ORDERS.name)
        rows = rows.assign(unit=units_of(case, orders), life_left=own.map(pd.Series(typed["life_left"])))
        again = f" ({case.settings.round + 1})" if case.settings.round else ""
        unnumbered = [
            f"{sheet[:-1]} for {period}{again}/{row + 1}"
            for sheet, period, row in rows[["sheet", "period", "row"]].to_numpy()
        ]
        numbers = own.map(pd.Series(typed["po_line"], dtype=object)).astype(object)
        rows = rows.assign(po_line=np.where(numbers.isna(), np.array(unnumbered, dtype=object), numbers))
        rows = rows[(orders["period"] < self.periods) & (orders["quantity"] > 0)]
        twins = rows.groupby("po_line").cumcount()
        keys = [
            f"{line} {product} {twin}"
            for line, product, twin in zip(rows["po_line"], rows["product"], twins, strict=True)
        ]
        came = [self.came.get(key, Came(quantity)) for key, quantity in zip(keys, rows["quantity"], strict=True)]
        figures = np.array([(one.quantity, one.rejected, one.is_rest_cancelled) for one in came]).reshape(-1, 3).T
        awaited = np.maximum(rows["quantity"].to_numpy() - figures[0], 0) * (1 - figures[2])
        return rows.assign(key=keys, came=figures[0], rejected=np.minimum(*figures[:2]), awaited=awaited)

    def rolled(self, sales: Sales | None = None, forecast: Forecast | None = None) -> tuple[Roll, OrderBook]:
        """As many periods are added as have gone by. A `forecast` also renews each figure of Demand that has a range.

        Raises FreshplanError.
        """
        check_roll(self.case, self.periods, extend=True, wants_demand=True)
        (case, book), sending = self._placed, self.book.sending_of(self.case)
        facts = Facts(case, self._as_they_came(), sending.picking.moves if sending else None, sales)
        rolled = moved_on(outturn_of(self.case, self.plan, self.periods, facts), self.periods, forecast, True)
        rolled, deliveries = _with_late_goods(_renewed(rolled, forecast) if forecast else rolled, self.deliveries)
        unknown = self.deliveries[~self.deliveries["po_line"].isin(book.lines["po_line"])]
        return rolled, book.with_lines(case, unknown[[*_KEYS, "quantity", "po_line"]], unknown["unit"]).after(
            deliveries
        )

    def _as_they_came(self) -> Table:
        """Rejects that were counted take the place of those that Acceptance losses expects."""
        network, due = self._placed[0].network, self.deliveries
        orders = network.open_orders
        quantity, kept, inspected = orders["quantity"].copy(), orders["kept"].copy(), due.index[due["rejected"] > 0]
        quantity[due.index] = due["came"] - due["rejected"]
        kept[inspected] = 1 - network.nodes.lookup("reject_rate", orders)[inspected]
        return orders.assign(quantity=quantity, kept=kept)


def usual_periods(case: Case, sales: Sales | None) -> int:
    """How many periods have gone by: those that the sales reach, or else one, and then any up to an Order day."""
    network = case.network
    least = max(periods_covered(case, sales) if sales else 1, 1)
    return next((at for at in range(least, network.periods) if network.planned_in[at] == at), network.periods)


def _renewed(rolled: Roll, forecast: Forecast) -> Roll:
    """A figure with no range was typed, and stays."""
    keys, typed = list(schema.DEMAND.key_fields), rolled.case.tables[schema.DEMAND.name]
    fresh = forecast.for_case(rolled.case).demand
    fresh = fresh.merge(
        typed.loc[(typed["demand_low"] < typed["demand_high"]) | (typed["demand_high"] == 0), keys].drop_duplicates()
    )
    if fresh.empty:
        return rolled
    far = replaced_figures(rolled.case, fresh)
    return replace(rolled, case=with_demand(rolled.case, fresh)).noting(*far)


def _with_late_goods(rolled: Roll, deliveries: pd.DataFrame) -> tuple[Roll, pd.DataFrame]:
    """What is awaited is expected in the first period in which it can arrive. The deliveries get that `period`."""
    case, late = rolled.case, deliveries[deliveries["awaited"] > 0]
    if late.empty:
        return rolled, deliveries
    network, labels = case.network, case.names["period"]
    tries = late.drop(columns="period").reset_index().merge(pd.DataFrame({"period": labels}), how="cross")
    when = network.table(tries, OFFER)
    is_open = ~network.closures.of_site(when) & ~network.closures.of_supplier(when)
    first = tries[is_open & network.nodes.lookup("handles", when, False)].drop_duplicates("index").set_index("index")
    rows = first[[*_KEYS, "life_left", "po_line"]].assign(quantity=first["awaited"])
    case = with_open_orders(case, case.tables[schema.OPEN_ORDERS.name], rows)
    rolled = replace(rolled, case=case, summary=summary_of(case))
    if len(lost := late.drop(first.index)):
        message = f"What is late from {some(lost['supplier'])} has no period to arrive in, and is taken as cancelled."
        rolled = rolled.noting(Problem("warning", message, Place(sheet=schema.OPEN_ORDERS.name)))
    awaited = deliveries["awaited"].mask(deliveries.index.isin(lost.index), 0.0)
    return rolled, deliveries.assign(period=first["period"].combine_first(deliveries["period"]), awaited=awaited)
