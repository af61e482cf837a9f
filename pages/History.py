"""Demand from past sales, supplier scores from past deliveries, and what Freshplan would have earned."""

from ui import shell, widgets
from ui.history import demand, replay, scores

workspace = shell.open_page("History")

widgets.tabs(
    "history tabs",
    {
        demand.TAB: lambda: demand.show(workspace),
        scores.TAB: lambda: scores.show(workspace),
        "Replay": lambda: replay.show(workspace),
    },
)
