"""The Paper page."""

from functools import cache, partial

import pandas as pd
import streamlit as st

from engine.analysis.paper import published
from engine.analysis.paper.review import ASSUMPTIONS, Review, review
from engine.problems import FreshplanError
from engine.views.costs import PART_LABELS
from engine.views.palette import ACCENT, NEUTRAL
from engine.wording import money, number
from ui import charts, widgets
from ui.plan import parts, plots
from ui.samples import SAMPLES, sample_case
from ui.text import plain

_SAMPLE = next(sample for sample in SAMPLES if sample.file == "fish_paper.xlsx")
_HEADERS = {"quantity": "Packets", "weight": "Weight (kg)", "trucks": "Trucks (j)", "ltl_weight": "Overhead (Q, kg)"}


@cache
def _review() -> Review:
    return review(sample_case(_SAMPLE))


def show() -> None:
    parts.note(
        f"Freshplan builds on {published.CITATION}.",
        "Here its fish case is solved under the paper's own rules and goal levels, whichever case you have open.",
    )
    try:
        with st.spinner("Solving the paper's case"):
            found = _review()
    except FreshplanError as error:
        st.error(plain(error), icon=":material/error:")
        return
    _cards(found)
    parts.nothing(found.caveat)
    agreeing = sum(check.agrees for check in found.checks)
    widgets.tabs(
        "paper",
        {
            "Cost by part": partial(_costs, found),
            f"What agrees ({agreeing})": partial(_checks, found, True),
            f"What differs ({len(found.checks) - agreeing})": partial(_checks, found, False),
            "The published tables": _tables,
        },
    )
    parts.note(ASSUMPTIONS)


def _cards(found: Review) -> None:
    rupees = partial(money, currency=sample_case(_SAMPLE).settings.currency)
    widgets.figures(
        widgets.Figure(label, worded(pair.ours), f"Published: {worded(pair.published)}")
        for label, pair, worded in (
            ("Our performance (PR)", found.performance, number),
            ("Our satisfaction (α)", found.alpha, number),
            ("Our cost", found.cost, rupees),
            ("Packets we buy", found.bought, number),
        )
    )


def _costs(found: Review) -> None:
    names = [PART_LABELS[part] for part in found.cost_parts]
    series = [
        plots.Series(name, pd.Series([getattr(pair, side) for pair in found.cost_parts.values()]), colour)
        for name, side, colour in (("Published", "published", NEUTRAL), ("Freshplan, paper rules", "ours", ACCENT))
    ]
    chart = plots.bars(names, series, "Cost (Rs)", "money", barmode="group", height=380)
    longest = max(pair.published for pair in found.cost_parts.values())
    charts.show(plots.with_values(chart, ",.0f").update_xaxes(range=[0, 1.12 * longest]), key="paper-costs")


def _checks(found: Review, agreeing: bool) -> None:
    parts.note("The published tables, put through our audit against the paper's own inputs. Costs are in rupees.")
    rows = [(check.topic, check.reported, check.found) for check in found.checks if check.agrees == agreeing]
    frame = pd.DataFrame(rows, columns=["Topic", "The paper reports", "Its inputs and tables give"])
    st.table(frame.map(plain), hide_index=True, border="horizontal")


def _tables() -> None:
    table = published.TABLES[st.selectbox("Table", list(published.TABLES))]
    widgets.table(table.rename(columns=lambda field: _HEADERS.get(field, field.replace("_", " ").capitalize())))
