"""Demand from past sales, supplier scores from past deliveries, and what Freshplan would have earned."""

from ui import shell, widgets
from ui.history import demand, replay, scores

workspace = shell.open_page("History")

widgets.tabs(
    "history tabs",
    {
        "Demand from sales": lambda: demand.show(workspace),
        "Scores from deliveries": lambda: scores.show(workspace),
        "Replay": lambda: replay.show(workspace),
    },
)
