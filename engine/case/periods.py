"""Moved to `engine.case.calendar`."""

from engine.case.calendar import odd_ones, shape

__all__ = ["odd_ones", "shape"]
