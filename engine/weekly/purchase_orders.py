"""A plan's orders as they are sent, one for each supplier, place of delivery and order date, and how they changed."""

import base64
import hashlib
import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.network.supply import is_delivered_free, spend
from engine.case.spelling import identity
from engine.case.table import Array, Table
from engine.plan.ledger import ledger_of
from engine.plan.plan import Plan
from engine.views.picking import NOISE, round_down, round_up
from engine.views.units import counted_products, units_of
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
    - `note` says what rounding has changed, if anything.
    """

    case: Case
    lines: pd.DataFrame
    note: str = ""

    @property
    def orders(self) -> pd.DataFrame:
        lines = self.lines.assign(fees=self.lines[FEES].sum(axis=1))
        orders = lines.groupby([*_HEAD, *_MONEY], sort=False, observed=True, as_index=False).agg(
            lines=("line", "size"), first_delivery=("period", "first"), goods=("spend", "sum"), fees=("fees", "sum")
        )
        total = orders["goods"] + orders["fees"]
        return orders.assign(total=total, supplier_total=total / orders["exchange_rate"])

    @property
    def as_sent(self) -> pd.DataFrame:
        """The lines with every sum in the supplier's currency, and the `quoted` price for `price_per` units."""
        sums = {
            field: self.lines[field] / self.lines["exchange_rate"] for field in ("list_price", "price", "spend", *FEES)
        }
        return self.lines.assign(**sums, quoted=sums["price"] * self.lines["price_per"])

    def due(self) -> "PurchaseOrders":
        """Only those to place now."""
        return replace(self, lines=self.lines[self.lines["is_due"]])

    def __repr__(self) -> str:
        return f"PurchaseOrders({counted(self.lines['number'].nunique(), 'order')})"


def purchase_orders(case: Case, plan: Plan) -> PurchaseOrders:
    """The plan's orders by supplier, place of delivery and order date, in quantities that a supplier can send."""
    network, ledger = case.network, ledger_of(case.network, plan)
    offers, planned = network.offers, ledger.ordered
    quantity = np.where(counted_products(case)[offers["product"]], sendable(offers, planned), planned)
    drops, currencies = network.drops, case.details(schema.SUPPLIER_DETAILS, "currency")
    drops = drops.assign(fee=drops["delivery_fee"] * ~is_delivered_free(drops, offers, quantity))
    rows = offers.assign(
        order_period=offers["due"],
        planned=planned,
        quantity=quantity,
        spend=spend(offers, network.breaks, quantity),
    ).take(quantity > 0)
    rows = rows.take(np.lexsort([rows[key] for key in ("product", "period", "site", "supplier", "order_period")]))
    rows = rows.keyed((*rows.keys, "order_period"), {**rows.names, "order_period": rows.names["period"]})
    pack_size = np.where(rows["order_multiple"] > 0, rows["order_multiple"], np.nan)
    pack_size[network.uncertain & (pack_size == 1)] = np.nan  # That only keeps a slow seller's commitments whole.
    opens_drop = ~pd.Series(rows.code(network.drops.keys)).duplicated().to_numpy()
    rows = rows.assign(
        number=_numbers(case, rows),
        is_due=rows["order_period"] == 0,
        pack_size=pack_size,
        packs=np.round(rows["quantity"] / pack_size),
        list_price=rows["price"],
        price=rows["spend"] / rows["quantity"],
        delivery_fee=np.where(opens_drop, drops.lookup("fee", rows, 0.0), 0.0),
        unit=units_of(case, rows),
        supplier_currency=np.array(
            [currencies.get(name, case.settings.currency) for name in case.names["supplier"]], dtype=object
        )[rows["supplier"]],
    )
    lines = network.sites.frame(rows, [*_HEAD, *_LINE, *FEES, *_AS_SENT, *_MONEY])
    lines.insert(len(_HEAD), "line", lines.groupby("number").cumcount() + 1)
    rounded = int((np.abs(quantity - planned) > NOISE).sum())
    return PurchaseOrders(case, lines, _note(case, rounded, rows["spend"].sum() - ledger.spend.sum()))


def sendable(offers: Table, planned: Array) -> Array:
    """Rounding up keeps every minimum and price break. Only the supplier's Capacity holds it back."""
    whole = np.minimum(round_up(planned), round_down(offers["capacity"]))
    return np.where((offers["order_multiple"] > 0) | (whole <= 0), planned, whole)


def _note(case: Case, rounded: int, extra: float) -> str:
    if not rounded:
        return ""
    return (
        f"The plan has fractions of a unit on {counted(rounded, 'line')}. They are rounded up, as far as the "
        f"supplier's Capacity allows. That changes the spend by {money(round(extra, 2), case.settings.currency)}."
    )


def _numbers(case: Case, rows: Table) -> Array:
    orders = Table.distinct(rows.names, ("supplier", "site", "order_period"), [rows])
    numbers = [order_number(case, *orders.label(row).values()) for row in range(len(orders))]
    return np.array(numbers, dtype=object)[orders.find(rows)]


def order_number(case: Case, supplier: str, processing_point: str, order_period: str) -> str:
    """'PO-270111-K7QF2M'. It depends on nothing but these three, so an order keeps its number from plan to plan."""
    day = case.calendar.start(case.names["period"].index(order_period))
    stamp = f"{day:%y%m%d}" if day else re.sub("[^0-9A-Z]", "", order_period.upper())[:8]
    names = "\n".join(map(identity, (supplier, processing_point, stamp if day else order_period)))
    code = base64.b32encode(hashlib.sha256(names.encode()).digest()).decode()[:6]
    return "-".join(filter(None, ("PO", stamp, code)))


def order_lines(case: Case, plan: Plan) -> pd.DataFrame:
    """What `order_changes` needs to remember of a plan."""
    lines = purchase_orders(case, plan).lines[["order_period", *_KEYS, "quantity"]]
    return lines.astype(dict.fromkeys(["order_period", *_KEYS], str))


def order_changes(before: pd.DataFrame, case: Case, plan: Plan) -> pd.DataFrame:
    """The lines that differ from `before`, an earlier plan's `order_lines`, with the next to be ordered first.

    Each has its quantity `before` and `after`, the `difference`, and its `change`: New, Dropped, More or Less.
    Lines that were due before this plan's first period have been placed, and are no change.
    """
    periods = case.names["period"]
    still_to_place = before[before["order_period"].isin(periods)].rename(columns={"quantity": "before"})
    both = pd.concat([order_lines(case, plan).rename(columns={"quantity": "after"}), still_to_place])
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
