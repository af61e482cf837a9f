"""The order book: every line that was sent, and what became of it.

What is still to come stands in the case's Open orders, where the model and the manager find it. The book knows those
rows by their PO line.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.network.network import IN_THIS_PLAN
from engine.history.scores import Scores, scores_of
from engine.problems import CaseError, Problem
from engine.views.listings import Columns, Listing, in_use, listing
from engine.views.picking import NOISE, Picking
from engine.weekly.purchase_orders import PurchaseOrders, po_lines
from engine.weekly.sent import number_of, with_open_orders, with_sent, without_sent
from engine.wording import some

SENT, LATE, IN_PART, RECEIVED, CANCELLED = "Sent", "Late", "Received in part", "Received", "Cancelled"
_KEYS = list(schema.OPEN_ORDERS.key_fields)
_TEXTS = ["po_line", *_KEYS, "unit", "due", "due_on"]
_FIGURES = ["quantity", "awaited", "received", "rejected", "on_time"]
_MOST_CLOSED = 5000
_COLUMNS: Columns = {
    "product": ("Product", "text"),
    "state": ("State", "text"),
    "quantity": ("Ordered", "quantity"),
    "received": ("Came", "quantity"),
    "awaited": ("To come", "quantity"),
    "rejected": ("Rejected", "quantity"),
    "unit": ("Unit", "text"),
    "due": ("Due", "text"),
    "supplier": ("Supplier", "text"),
    "processing_point": ("Deliver to", "text"),
    "po_line": ("PO line", "text"),
}


def _typed(lines: pd.DataFrame) -> pd.DataFrame:
    types = dict.fromkeys(_TEXTS, object) | dict.fromkeys(_FIGURES, float)
    return lines.reindex(columns=list(types)).astype(types).reset_index(drop=True)


def open_rows(orders: PurchaseOrders) -> pd.DataFrame:
    """These orders as rows of Open orders."""
    lines = orders.lines
    return (
        lines[[*_KEYS, "quantity"]]
        .astype(dict.fromkeys(_KEYS, object))
        .assign(po_line=po_lines(lines["number"], lines["line"]))
    )


@dataclass(frozen=True, eq=False)
class Sending:
    """The orders and picks of one `period` as they went out, from a case with this `fingerprint`."""

    period: str
    lines: pd.DataFrame
    picking: Picking
    problems: tuple[Problem, ...] = ()
    fingerprint: str = ""
    is_revised: bool = False


@dataclass(frozen=True, eq=False)
class OrderBook:
    """A line has its `po_line`, the keys of Open orders, the `quantity` ordered, and how much is `awaited`, was
    `received` and of that `rejected`. It was first `due` on the date `due_on`. After that, `on_time` is 1 or 0.
    """

    lines: pd.DataFrame = field(default_factory=lambda: _typed(pd.DataFrame()))
    sending: Sending | None = None

    def sending_of(self, case: Case) -> Sending | None:
        """What went out in the case's first period."""
        sending, periods = self.sending, case.names["period"]
        is_its_own = sending and sending.period == periods[0] and sending.lines["period"].isin(periods).all()
        return sending if is_its_own else None

    @property
    def states(self) -> pd.Series:
        lines = self.lines
        is_open, has_come = lines["awaited"] > 0, lines["received"] > 0
        is_whole = ~is_open & (lines["received"] >= lines["quantity"] - NOISE)
        states = [is_whole, has_come, ~is_open, lines["on_time"] == 0], [RECEIVED, IN_PART, CANCELLED, LATE]
        return pd.Series(np.select(*states, SENT), lines.index, dtype=object)

    def listing(self, case: Case) -> Listing:
        """What is still to come first, and then the latest."""
        rows = self.lines.assign(state=self.states)[::-1].sort_values(
            "awaited", key=lambda left: left == 0, kind="stable"
        )
        return listing(rows, in_use(_COLUMNS, rows, "rejected"), replace(case.settings, unit=""))

    def with_lines(self, case: Case, rows: pd.DataFrame, units: pd.Series) -> "OrderBook":
        """With these rows of Open orders, whose periods are the case's."""
        calendar = case.calendar
        dates = dict(zip(calendar.labels, map(str, calendar.starts or ()), strict=False))
        new = rows.assign(
            unit=units.to_numpy(), due=rows["period"].map(calendar.short), due_on=rows["period"].map(dates)
        )
        new = new.assign(awaited=rows["quantity"], received=0.0, rejected=0.0)
        is_closed = self.lines["awaited"] == 0
        kept = self.lines[~is_closed | (is_closed[::-1].cumsum()[::-1] <= _MOST_CLOSED)]
        return replace(self, lines=_typed(pd.concat([kept, _typed(new)])))

    def after(self, deliveries: pd.DataFrame) -> "OrderBook":
        """With what `came`, was `rejected` and is still `awaited` in a new `period`, by `po_line`."""
        news = deliveries.groupby("po_line").agg(
            {"came": "sum", "rejected": "sum", "awaited": "sum", "period": "first"}
        )
        lines = self.lines.copy()
        own = lines.loc[lines["awaited"] > 0, ["po_line"]].join(news, on="po_line", how="inner")
        lines.loc[own.index, ["received", "rejected"]] += own[["came", "rejected"]].to_numpy()
        lines.loc[own.index, ["awaited", "period"]] = own[["awaited", "period"]]
        is_on_time = (own["came"] > 0) & (own["awaited"] == 0)
        return OrderBook(lines.assign(on_time=lines["on_time"].fillna(is_on_time.astype(float))))

    def scores(self) -> Scores | None:
        """Of the lines that have been due. One is on time if it came, and none of it had to follow later."""
        lines = self.lines.dropna(subset="on_time")
        came = lines["received"].where(lines["received"] > 0)
        rows = lines[["supplier", "product"]].astype("category").assign(due=pd.to_datetime(lines["due_on"]))
        rows = rows.assign(on_time=lines["on_time"], quantity=came, rejected=lines["rejected"].where(came > 0))
        return scores_of(rows.reset_index(drop=True), ()) if len(rows) else None

    def on_order_in(self, case: Case) -> Case:
        """The case with every line that is awaited in its periods, as when an older copy of it has been opened."""
        lines, rows = self.lines, case.tables[schema.OPEN_ORDERS.name]
        lacking = lines[(lines["awaited"] > 0) & ~lines["po_line"].isin(rows["po_line"])]
        lacking = lacking[lacking["period"].isin(case.names["period"])]
        if lacking.empty or case.settings.rules == "paper":
            return case
        back, sending = lacking[[*_KEYS, "po_line"]].assign(quantity=lacking["awaited"]), self.sending_of(case)
        is_todays = number_of(back["po_line"]).isin(sending.lines["number"] if sending else ())
        with suppress(CaseError):  # The case has other names by now, or is closed then.
            return with_open_orders(case, rows, back.assign(in_this_plan=is_todays.map({True: IN_THIS_PLAN})))
        return case


def send(case: Case, book: OrderBook, orders: PurchaseOrders, picking: Picking) -> tuple[Case, OrderBook]:
    """Mark the first period's orders as sent, in place of any that were. Lines that those had alone are cancelled."""
    rows, before = open_rows(orders), book.lines
    case, book = take_back(case, book)
    former = before[~before["po_line"].isin(book.lines["po_line"])]
    dropped = former[~former.set_index(_KEYS).index.isin(rows.set_index(_KEYS).index)]
    dropped = dropped.assign(awaited=0.0, po_line=number_of(dropped["po_line"]))
    book = replace(book, lines=_typed(pd.concat([book.lines, dropped]))).with_lines(case, rows, orders.lines["unit"])
    case = with_sent(case, rows)
    problems = orders.problems
    if len(void := dropped[~dropped["po_line"].isin(orders.lines["number"])]):
        problems += (Problem("warning", f"Cancel {some(void['po_line'] + ' with ' + void['supplier'], 20)}."),)
    sending = Sending(case.names["period"][0], orders.lines, picking, problems, case.fingerprint, not former.empty)
    return case, replace(book, sending=sending)


def take_back(case: Case, book: OrderBook) -> tuple[Case, OrderBook]:
    """As if the first period's orders had not been marked as sent."""
    sending = book.sending_of(case)
    ids = po_lines(sending.lines["number"], sending.lines["line"]) if sending else np.zeros(0)
    return without_sent(case), OrderBook(_typed(book.lines[~book.lines["po_line"].isin(ids)]))


def cancel(case: Case, book: OrderBook, number: str) -> tuple[Case, OrderBook]:
    """Nothing more comes of this order."""
    rows, lines, sending = case.tables[schema.OPEN_ORDERS.name], book.lines, book.sending
    lines = lines.assign(awaited=lines["awaited"].mask(number_of(lines["po_line"]) == number, 0.0))
    sending = sending and replace(sending, lines=sending.lines[sending.lines["number"] != number])
    return with_open_orders(case, rows[number_of(rows["po_line"]) != number]), OrderBook(lines, sending)
