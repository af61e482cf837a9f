"""Periods as a calendar: what a label means, and the order, length and gaps of a run of them."""

from engine.case.calendar.calendar import Calendar
from engine.case.calendar.lengths import duration_days
from engine.case.calendar.reading import DateReading, odd_ones, read_dates, shape

__all__ = ["Calendar", "DateReading", "duration_days", "odd_ones", "read_dates", "shape"]
