"""Users' text stays text. Streamlit reads Markdown nearly everywhere, and Plotly reads HTML tags."""

import html
import re
import unicodedata

from engine.case.case import Case

_PUNCTUATION = re.compile(r"([!#$&*+\-./:<=>@\[-`{|}~]|(?<=\d)\))")
"""All that Markdown could read. A screen reader speaks a label's backslashes, so the rest is left alone."""
_SPOTTED_AFTER_ESCAPING = re.compile(r"(?<=:)(?=[\w/+-])|(?<=www)(?=\.)|(?<=@)|(?<=[-<>])(?=[->=] )", re.IGNORECASE)
"""Inside web addresses, :icons: and arrows, which are converted even when their characters are escaped."""
_WORD_JOINER = "\u2060"


def plain(text: object) -> str:
    """For labels, captions, alerts, metrics and `st.markdown`. Tables and drop-down lists need no escaping."""
    line = " ".join(str(text).split())
    return _PUNCTUATION.sub(r"\\\1", _SPOTTED_AFTER_ESCAPING.sub(_WORD_JOINER, line))


def label(text: object) -> str:
    """For anything that Plotly draws: names of traces, categories, titles and hover text."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;")


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the names further on as they are."""
    return text[:1].upper() + text[1:]


def shortened(name: str, longest: int = 24) -> str:
    """The middle goes, since names often differ only at the end."""
    return name if len(name) <= longest else f"{name[: longest - 7]}…{name[-6:]}"


def period_labels(case: Case) -> dict[str, str]:
    """How each period is shown, by its name: 'Mon 21 Dec' for 2026-12-21."""
    return dict(zip(case.names["period"], case.calendar.short_labels, strict=True))


def in_currency(heading: str, case: Case) -> str:
    """'Cost (Rs)', or 'Cost' where the case names no currency."""
    return f"{heading} ({case.settings.currency})" if case.settings.currency else heading


def file_name(title: str, kind: str, suffix: str = "xlsx") -> str:
    """'Fish case', 'plan' gives 'Fish-case-plan.xlsx', with nothing that a file system could object to."""
    words = "".join(letter if unicodedata.category(letter)[0] in "LMN" else " " for letter in title).split()
    return f"{'-'.join(words)[:60] or 'freshplan'}-{kind}.{suffix}"
