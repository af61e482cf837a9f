"""Demand from past sales, and supplier scores from past deliveries."""

from ui import shell, widgets
from ui.history import demand, scores

workspace = shell.open_page("History")

widgets.tabs(
    "history tabs",
    {
        "Demand from sales": lambda: demand.show(workspace),
        "Scores from deliveries": lambda: scores.show(workspace),
    },
)
