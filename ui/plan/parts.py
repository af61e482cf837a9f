"""What the plan's pages share: notes, tables, and the choice of rows to show."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from engine.case import schema
from engine.case.case import Case
from engine.case.settings import Settings
from engine.plan.plan import Plan
from engine.views.expectation import missed_targets
from engine.views.frames import is_chain
from engine.views.headline import headline
from engine.views.listings import Listing
from engine.views.plan_listings import KIND_HEADERS
from engine.views.story import unmet_sentence
from engine.views.units import units_of
from engine.wording import counted
from ui import widgets
from ui.binding import remembered
from ui.text import plain
from ui.workspace import current

Narrow = Callable[[pd.DataFrame], pd.DataFrame]
"""What applies a page's filters to a frame."""

MOST_ROWS = 24
"""Of bars or of a grid. Beyond this, a chart shows the largest and the filters give the rest."""
_SITE_HEADERS = [schema.DELIVER_TO.name, schema.OUTLET.name, schema.SITE.name, KIND_HEADERS["site_type"]]


def note(*sentences: str) -> None:
    st.caption(plain(" ".join(sentence for sentence in sentences if sentence)))


def nothing(text: str) -> None:
    st.info(plain(text), icon=":material/info:")


def warn_of_missed_targets(case: Case, plan: Plan) -> None:
    widgets.problems([problem for problem in missed_targets(case, plan) if problem.severity == "warning"])


def warn_of_unmet_demand(case: Case, plan: Plan) -> None:
    warn_of_missed_targets(case, plan)
    if sentence := unmet_sentence(case, plan, headline(case.network, plan)):
        st.warning(plain(f"This plan has shortages. {sentence}"), icon=":material/warning:")


def table(case: Case, listing: Listing, **options: Any) -> None:
    """A listing. Shares are scaled here, because the table's own per cent format has no fixed decimals."""
    formats = {header: f"%,.{places}f" for header, places in listing.decimals.items()}
    formats |= {header: f"{formats[header]}%%" for header in listing.shares}
    frame = listing.dated(case.calendar)
    if is_chain(case.network) and len(case.names[schema.POINT.field]) == 1:
        frame = frame.drop(columns=schema.POINT.name, errors="ignore")
    elif len(case.network.sites.names) == 1:
        frame = frame.drop(columns=_SITE_HEADERS, errors="ignore")
    widgets.table(frame.assign(**{header: 100 * frame[header] for header in listing.shares}), formats, **options)


def flow_filters(case: Case, *keys: str) -> Narrow:
    """The filters of one tab of the Flows and stock page. The tabs share their choices."""
    return widgets.filters(case, keys, page="flows")


def in_one_unit(case: Case, narrow: Narrow) -> tuple[Settings, list[str]]:
    """For a chart that adds products up: the settings with one unit, and those of the filters' products that have it.

    If they have several, this draws the choice.
    """
    products = narrow(pd.DataFrame({"product": case.names["product"], "unit": units_of(case)}))
    unit, *others = units = tuple(products["unit"].value_counts().index)
    if others:
        entry = remembered(current().scratch, f"unit-{hash(units)}", unit)
        unit = st.radio("Products counted in", units, format_func=plain, horizontal=True, **entry)
    return replace(case.settings, unit=unit), products["product"][products["unit"] == unit].tolist()


def largest(rows: pd.DataFrame, key: str, by: str, noun: str, count: int = MOST_ROWS) -> tuple[pd.DataFrame, str]:
    """The rows of the `count` names with the largest total `by`, and a sentence if any were left out."""
    totals = rows.groupby(key)[by].sum()
    if len(totals) <= count:
        return rows, ""
    shown = f"These are the largest {count} of {counted(len(totals), noun)}. Use the filters to see others."
    return rows[rows[key].isin(totals.nlargest(count).index)], shown


def periods_shown(case: Case, narrow: Narrow) -> list[str]:
    return chosen(case, narrow, "period") or list(case.names["period"])


def chosen(case: Case, narrow: Narrow, key: str) -> list[str]:
    """The names that the filters pick, in the case's order. There are none where they leave every name."""
    every = case.network.sites.names if key == schema.POINT.field else case.names[key]
    names = narrow(pd.DataFrame({key: every}))[key].tolist()
    return names if len(names) < len(every) else []
