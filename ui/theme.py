"""The colours that pages draw with: those shared with the workbook, and a few for text and grids."""

from engine.views.palette import ACCENT, COST_COLOURS, HIGHLIGHT, MODE_COLOURS, NEUTRAL, OTHER, SERIES, colours

__all__ = ["ACCENT", "COST_COLOURS", "HIGHLIGHT", "MODE_COLOURS", "NEUTRAL", "OTHER", "SERIES", "colours"]

INK = "#1C2B33"
MUTED = "#4E5C64"
GRID = "#E6EBED"
