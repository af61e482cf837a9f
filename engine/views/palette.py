"""The colours of pages and workbooks. Series take the colour-blind-safe sets of Okabe and Ito, and of Paul Tol."""

from itertools import cycle

from engine.case.case import Case
from engine.plan.plan import COST_PARTS

ACCENT = "#0B6470"
"""A single series, and the current plan. It is the primary colour of .streamlit/config.toml."""
HIGHLIGHT = "#D55E00"
"""What needs attention: dearer, short, full."""
NEUTRAL = "#B4BEC3"
"""Other, and whatever is there only for comparison."""

OTHER = "Other"

SERIES = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#332288", "#999933"),
    *("#882255", "#44AA99", "#DDCC77", "#AA4499", "#117733", "#CC6677", "#6699CC", "#664400"),
)

MODE_COLOURS = {"TL": "#004488", "TL+LTL": "#BB5566", "LTL": "#DDAA33"}

_PARTS = ("#0B6470", "#AA4499", "#88CCEE", "#999933", "#332288", "#44AA99", "#DDCC77", "#882255", "#D55E00", "#664400")
COST_COLOURS = dict(zip(COST_PARTS, _PARTS, strict=True))


def colours(case: Case, key: str) -> dict[str, str]:
    """A colour for each supplier (or product, and so on), by its place in the case, and grey for Other."""
    return {OTHER: NEUTRAL} | dict(zip(case.names[key], cycle(SERIES)))
