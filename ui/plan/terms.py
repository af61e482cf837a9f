"""The Suppliers page's tabs for price breaks, order terms and contracts."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.plan.plan import Plan
from engine.views import plan_listings, terms
from engine.views.frames import period_name
from engine.wording import counted
from ui import charts, theme, widgets
from ui.plan import parts, plots
from ui.plan.parts import Narrow
from ui.plan.plots import Series

_MOST_BARS = 12
_SCOPE = schema.CONTRACTS.key_fields


def breaks_and_fees(case: Case, plan: Plan, narrow: Narrow) -> None:
    currency = case.settings.currency
    if len(case.network.breaks):
        breaks = narrow(terms.price_breaks(case.network, plan))
        widgets.section("Price breaks", terms.describe_breaks(breaks, currency))
        if len(breaks):
            parts.table(case, plan_listings.break_listing(case, breaks))
        parts.note(terms.BREAKS_NOTE)
    if terms.has_order_terms(case.network):
        drops = narrow(terms.drops(case.network, plan))
        fees = terms.describe_drops(drops, currency)
        widgets.section("Delivery fees and minimum order values", f"{fees} {terms.DROPS_NOTE}")
        if len(drops):
            parts.table(case, plan_listings.drop_listing(case, drops))


def contracts(case: Case, plan: Plan, narrow: Narrow) -> None:
    rows = terms.contract_use(case.network, plan)
    for key in _SCOPE:
        if names := parts.chosen(case, narrow, key):
            rows = rows[rows[key].isin([*names, schema.TOGETHER])]
    if rows.empty:
        parts.nothing("No contract covers these orders.")
        return
    tight, shown = int((rows["state"] != terms.HAS_ROOM).sum()), rows.dropna(subset="use").head(_MOST_BARS)
    parts.note(
        f"At the limit: {tight:,} of {counted(len(rows), 'term')}.",
        terms.CONTRACTS_NOTE,
        f"The chart has the {len(shown)} that come nearest." if len(shown) < len(rows) else "",
    )
    if len(shown):
        _against_limits(case, shown)
    parts.table(case, plan_listings.contract_listing(case, rows))


def _against_limits(case: Case, rows: pd.DataFrame) -> None:
    """A bar for each term, under its name, which is too long to stand beside it on a phone."""
    colours = [theme.ACCENT if state == terms.HAS_ROOM else theme.HIGHLIGHT for state in rows["state"]]
    names = [f"{row['term']}: {_scope_name(case, row)}" for row in rows.to_dict("records")]
    chart = plots.captioned_bars(names, Series("", rows["use"], colours), "This plan as a share of the limit")
    charts.show(chart, "contracts")


def _scope_name(case: Case, row: Mapping[Any, Any]) -> str:
    """'Farm, Milk' or 'All suppliers, Mon 21 Dec', for a row of `contract_use`."""
    supplier = "All suppliers" if row["supplier"] == schema.TOGETHER else row["supplier"]
    names = (row["product"], row["processing_point"], period_name(case, row["period"]))
    return ", ".join([supplier, *(name for name in names if name != schema.TOGETHER)])
