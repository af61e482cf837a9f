"""A plan's orders as they are sent, one for each supplier, place of delivery and order date, and how they changed."""

import base64
import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.network.supply import priced
from engine.case.spelling import identity
from engine.case.table import Array, Table
from engine.plan.ledger import ledger_of
from engine.plan.plan import Plan
from engine.problems import Problem
from engine.views.picking import NOISE, round_down, round_up
from engine.views.units import counted_products, units_of
from engine.weekly.terms import limits_passed
from engine.wording import counted, money

_HEAD = ["number", "supplier", "processing_point", "order_period", "is_due"]
_LINE = ["period", "product", "packs", "pack_size", "quantity", "planned", "list_price", "price", "spend"]
_AS_SENT = ["unit", "supplier_s_code", "price_per"]
_MONEY = ["supplier_currency", "exchange_rate"]
FEES = ["order_cost", "delivery_fee"]
_KEYS = list(schema.OFFERS.key_fields)


@dataclass(frozen=True, eq=False, repr=False)
class PurchaseOrders:
    """Those to place in the first period, which are `is_due`, come first.

    - `lines` has each order's `number`, `supplier`, `processing_point` (which may be any site), `order_period` and
      `is_due`. Its own columns are `line`, the `period` of delivery, `product`, `packs` and `pack_size` (NaN with no
      Order multiple), `quantity`, the unrounded `planned` quantity, `list_price`, `price` and `spend` after breaks,
      `order_cost` and `delivery_fee`. A delivery's fee stands on the first line that is ordered for it.
    - Those sums are in the case's currency, and prices are for one `unit`. What the supplier is sent goes by the
      columns `supplier_s_code`, `price_per`, `supplier_currency` and `exchange_rate`.
    - `orders` has the first five and the last two, and `lines`, `first_delivery`, `goods`, `fees` and `total`.
      `supplier_total` is that total in the supplier's currency.
    - `problems` warns of each limit that the plan kept, and these quantities pass.
    - If it `is_revised`, these take the place of orders that were sent under the same numbers.
    """

    case: Case
    lines: pd.DataFrame
    problems: tuple[Problem, ...] = ()
    is_revised: bool = False

    @property
    def orders(self) -> pd.DataFrame:
        lines, order = self.lines, pd.factorize(self.lines["number"])[0]
        first, amounts = np.unique(order, return_index=True)[1], lines[["spend", *FEES]].to_numpy(float, na_value=0.0)
        goods, fees = (np.bincount(order, part).astype(float) for part in (amounts[:, 0], amounts[:, 1:].sum(axis=1)))
        columns = {field: lines[field].array[first] for field in (*_HEAD, *_MONEY)}
        columns |= {"lines": np.bincount(order), "first_delivery": lines["period"].array[first]}
        columns |= {"goods": goods, "fees": fees, "total": goods + fees}
        return pd.DataFrame(columns | {"supplier_total": (goods + fees) / columns["exchange_rate"]})

    @property
    def as_sent(self) -> pd.DataFrame:
        """The lines with every sum in the supplier's currency, and the `quoted` price for `price_per` units."""
        sums = {
            field: self.lines[field] / self.lines["exchange_rate"] for field in ("list_price", "price", "spend", *FEES)
        }
        return self.lines.assign(**sums, quoted=sums["price"] * self.lines["price_per"])

    @property
    def note(self) -> str:
        """What rounding has changed in these lines, if anything."""
        extra = self.lines["quantity"] - self.lines["planned"]
        if not (rounded := int((extra.abs() > NOISE).sum())):
            return ""
        spend = money(round((extra * self.lines["price"]).sum(), 2), self.case.settings.currency)
        return (
            f"The plan has fractions of a unit on {counted(rounded, 'line')}. They are rounded up, as far as the "
            f"supplier's Capacity allows. That changes the spend by {spend}."
        )

    def due(self) -> "PurchaseOrders":
        """Only those to place now."""
        return replace(self, lines=self.lines[self.lines["is_due"]])

    def __repr__(self) -> str:
        return f"PurchaseOrders({counted(self.lines['number'].nunique(), 'order')})"


def purchase_orders(case: Case, plan: Plan) -> PurchaseOrders:
    """The plan's orders by supplier, place of delivery and order date, in quantities that a supplier can send."""
    return PurchaseOrders(case, unchecked_orders(case, plan).lines.copy(), _passed(case, plan, now=False))


def orders_now(case: Case, plan: Plan) -> PurchaseOrders:
    """Those that are due, with no word on limits that only the rounding of later ones would pass."""
    return replace(unchecked_orders(case, plan).due(), problems=_passed(case, plan, now=True))


@lru_cache(maxsize=4)
def unchecked_orders(case: Case, plan: Plan) -> PurchaseOrders:
    """The same with no `problems`, which take longer to find."""
    planned = ledger_of(case.network, plan).ordered
    return orders_of(case, sendable(case, planned), planned)


@lru_cache(maxsize=4)
def _passed(case: Case, plan: Plan, *, now: bool) -> tuple[Problem, ...]:
    planned = ledger_of(case.network, plan).ordered
    quantity = np.where(now & (case.network.offers["due"] > 0), planned, sendable(case, planned))
    is_rounded = (np.abs(quantity - planned) > NOISE).any()
    return limits_passed(case, plan, quantity, "Rounded to whole units") if is_rounded else ()


def orders_of(case: Case, quantity: Array, planned: Array) -> PurchaseOrders:
    """The orders for these quantities, by offer."""
    network, currencies = case.network, case.details(schema.SUPPLIER_DETAILS, "currency")
    rows = numbered(case, priced(network.offers.assign(planned=planned), network.breaks, network.drops, quantity))
    rows = rows.keyed((*rows.keys, "order_period"), {**rows.names, "order_period": rows.names["period"]})
    pack_size = np.where(rows["order_multiple"] > 0, rows["order_multiple"], np.nan)
    pack_size[network.uncertain & (pack_size == 1)] = np.nan  # That only keeps a slow seller's commitments whole.
    rows = rows.assign(
        order_period=rows["due"],
        is_due=rows["due"] == 0,
        pack_size=pack_size,
        packs=np.round(rows["quantity"] / pack_size, 3),
        list_price=rows["price"],
        price=rows["spend"] / rows["quantity"],
        unit=units_of(case, rows),
        supplier_currency=np.array(
            [currencies.get(name, case.settings.currency) for name in case.names["supplier"]], dtype=object
        )[rows["supplier"]],
    )
    return PurchaseOrders(case, network.sites.frame(rows, [*_HEAD, "line", *_LINE, *FEES, *_AS_SENT, *_MONEY]))


def sendable(case: Case, planned: Array) -> Array:
    """By offer. Rounding up keeps every minimum and price break. Only the supplier's Capacity holds it back."""
    offers = case.network.offers
    whole = np.minimum(round_up(planned), round_down(offers["capacity"]))
    is_loose = counted_products(case)[offers["product"]] & (offers["order_multiple"] == 0)
    return np.where(is_loose & (whole > 0), whole, planned)


def numbered(case: Case, lines: Table) -> Table:
    """Lines that are `due`, with their order's `number`, their `line` in it, and both together as `po_line`."""
    keys = [lines[key].tolist() for key in ("supplier", "site", "due")]
    names = [lines.names[key] for key in ("supplier", "site", "period")]
    known = {
        order: order_number(case, *(own[at] for own, at in zip(names, order, strict=True)))
        for order in set(zip(*keys, strict=True))
    }
    numbers = pd.Series([known[order] for order in zip(*keys, strict=True)], dtype=object)
    line = (numbers.groupby(numbers).cumcount() + 1).to_numpy()
    return lines.assign(number=numbers.to_numpy(), line=line, po_line=po_lines(numbers, line))


def po_lines(numbers: Iterable[str], lines: Iterable[int]) -> Array:
    return np.array([f"{number}/{line}" for number, line in zip(numbers, lines, strict=True)], dtype=object)


def order_number(case: Case, supplier: str, processing_point: str, order_period: str) -> str:
    """'PO-270111-K7QF2M'. It depends on nothing but these three, so an order keeps its number from plan to plan.

    A name such as Mon is another period each time that it comes round.
    """
    position = case.names["period"].index(order_period)
    day, rounds = case.calendar.start(position), case.settings.round + case.calendar.rounds(position)
    stamp = f"{day:%y%m%d}" if day else re.sub("[^0-9A-Z]", "", order_period.upper())[:8]
    period = stamp if day else f"{order_period} {rounds}" if rounds else order_period
    names = "\n".join(map(identity, (supplier, processing_point, period)))
    code = base64.b32encode(hashlib.sha256(names.encode()).digest()).decode()[:6]
    return "-".join(filter(None, ("PO", stamp, code)))


def order_lines(orders: PurchaseOrders) -> pd.DataFrame:
    """What `order_changes` needs to remember of some orders."""
    return orders.lines[["order_period", *_KEYS, "quantity"]].astype(dict.fromkeys(["order_period", *_KEYS], str))


def order_changes(before: pd.DataFrame, orders: PurchaseOrders) -> pd.DataFrame:
    """The lines that differ from `before`, the `order_lines` of earlier orders, with the next to be ordered first.

    Each has its quantity `before` and `after`, the `difference`, and its `change`: New, Dropped, More or Less.
    Lines that were due before this plan's first period, or have been sent in it, are no change.
    """
    periods = orders.case.names["period"]
    still_to_place = before[before["order_period"].isin(periods[orders.case.network.is_sent :])]
    both = pd.concat(
        [
            order_lines(orders).rename(columns={"quantity": "after"}),
            still_to_place.rename(columns={"quantity": "before"}),
        ]
    )
    rows = both.groupby(_KEYS, sort=False, as_index=False).agg(
        order_period=("order_period", "first"), before=("before", "sum"), after=("after", "sum")
    )
    rows["difference"] = rows["after"] - rows["before"]
    rows["change"] = np.select(
        [rows["before"] == 0, rows["after"] == 0, rows["difference"] > 0], ["New", "Dropped", "More"], "Less"
    )
    rows = rows[rows["difference"].abs() > NOISE * rows["before"]]
    return rows.sort_values(
        "order_period", key=lambda names: names.map(periods.index), kind="stable", ignore_index=True
    )
