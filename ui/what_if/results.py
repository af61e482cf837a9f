"""A comparison on the page: its tables, why some plans are missing, and one plan against the baseline."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import streamlit as st

from engine.analysis.what_if.comparison import Comparison
from engine.reporting.comparison import tables
from engine.views.frames import with_short_dates
from engine.views.listings import Listing, word
from ui import widgets
from ui.text import plain

_MOST_ROWS = 300
_ROWS_IN_VIEW = 16
_MOST_DIAGNOSES = 8
_WIDEST_PINNED = 210
"""Pixels. The grid lets a column scroll away that takes more than 60% of a phone's width."""
_MOVED: WeakKeyDictionary[Comparison, Listing] = WeakKeyDictionary()


def table(listing: Listing, currency: str, key: str) -> None:
    """Figures read as words, and still sort as numbers."""
    frame = listing.frame.head(_MOST_ROWS).reset_index(drop=True)
    formats: dict[Any, Any] = {
        header: partial(word, measure=measure, currency=currency) for header, measure in listing.measures.items()
    }
    height: Any = "content" if len(frame) <= _ROWS_IN_VIEW else "auto"
    # Left to itself, the grid sizes a column by its typical cell, and clips the figures in a mostly empty one.
    longest = {header: max([len(header), *map(len, map(text, frame[header]))]) for header, text in formats.items()}
    widths = {header: st.column_config.Column(width=min(20 + 7 * size, 420)) for header, size in longest.items()}
    for header in list(widths)[:1]:
        widths[header] = st.column_config.Column(width=min(20 + 7 * longest[header], _WIDEST_PINNED), pinned=True)
    styled = frame.style.format(formats)
    st.dataframe(styled, hide_index=True, column_config=widths, placeholder="", height=height, key=key)
    if len(listing.frame) > _MOST_ROWS:
        st.caption(f"The first {_MOST_ROWS} of {len(listing.frame):,} rows. The workbook has them all.")
    notes(tables.marks_explained(listing))


def side_by_side(comparison: Comparison, key: str, noun: str = "Case") -> None:
    table(tables.side_by_side(comparison, noun), comparison.case.settings.currency, key)


def warn_of_unmet_demand(comparison: Comparison) -> None:
    """It stands above every figure of cost."""
    if sentence := tables.unmet_warning(comparison):
        st.warning(plain(sentence), icon=":material/warning:")


def notes(lines: Iterable[str]) -> None:
    if text := " ".join(lines):
        st.caption(plain(text))


def reasons(comparison: Comparison, with_baseline: bool = True) -> None:
    """Why each result without a plan has none, and the other results' warnings."""
    shown = comparison.results[0 if with_baseline else 1 :]
    failed = [result for result in shown if any(problem.severity == "error" for problem in result.problems)]
    for result in failed[:_MOST_DIAGNOSES]:
        short, title = result.with_shortages, "falls short" if result.with_shortages else "has no plan"
        with st.expander(f"Why **{plain(result.name)}** {title}", len(failed) == 1, icon=":material/error:"):
            if short:
                st.markdown(plain(short.note))
                table(
                    tables.shortages(comparison, short),
                    comparison.case.settings.currency,
                    f"short-{comparison.subject}-{result.name}",
                )
            found = comparison.problems(result)
            widgets.problems([replace(one, message=with_short_dates(comparison.case, one.message)) for one in found])
    if len(failed) > _MOST_DIAGNOSES:
        st.caption(f"The workbook gives the reasons for {len(failed) - _MOST_DIAGNOSES:,} more.")
    planned = [result for result in comparison.results[1:] if result.plan]
    widgets.problems([one for result in planned for one in comparison.named_problems(result) if one.severity != "info"])


def like_with_like(comparison: Comparison) -> None:
    widgets.section("Like with like")
    widgets.bullets(comparison.basis)
    levels = tables.levels_used(comparison)
    if len(levels.frame):
        with st.expander("The goal levels that each plan used"):
            table(levels, comparison.case.settings.currency, f"levels-{comparison.subject}")


def moves(comparison: Comparison) -> None:
    """Which suppliers and freight modes moved: in words for each plan, and in full for the one that is chosen."""
    plans = {result.name: result for result in comparison.results[1:] if result.plan}
    if not (plans and comparison.baseline.plan):
        return
    currency, subject = comparison.case.settings.currency, comparison.subject
    note = f"Against the plan '{comparison.baseline.name}'. A load is one lane in one period."
    if any(result.gap for result in comparison.results):
        note += " Many plans are nearly as good as these, so small moves can come from where the search stopped."
    widgets.section("What moved", note)
    summary = _what_moved(comparison)
    if len(summary.frame) <= _ROWS_IN_VIEW:
        st.table(summary.worded(currency).map(plain), border="horizontal", hide_index=True)
    else:
        table(summary, currency, f"moved-{subject}")
    with st.expander("The moves in full"):
        result = plans[st.selectbox("Plan", plans, key=f"look-{subject}", width=380)]
        widgets.problems(comparison.problems(result))
        for view in (tables.supplier_moves, tables.freight_moves):
            if len((listing := view(comparison, result)).frame):
                table(listing, currency, f"{view.__name__}-{subject}")


def _what_moved(comparison: Comparison) -> Listing:
    """Kept between redraws, since it reads every plan."""
    if comparison not in _MOVED:
        _MOVED[comparison] = tables.what_moved(comparison)
    return _MOVED[comparison]
