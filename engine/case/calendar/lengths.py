"""Lengths of time in days."""

import re

from engine.case.calendar.words import UNITS, plain

DAYS = {"hour": 1 / 24, "day": 1.0, "week": 7.0, "fortnight": 14.0, "month": 30.0, "quarter": 90.0, "year": 365.0}
_DURATION = re.compile(r"(\d{1,6}(?:[.,]\d{1,9})?)? ?-?([^\W\d_]+)\.?")


def duration_days(text: str) -> float | None:
    """The days in '48 h', '2 weeks' or just 'week', or None for any other text. A month has 30."""
    found = _DURATION.fullmatch(plain(text).strip())
    if not found or found[2] not in UNITS:
        return None
    return float((found[1] or "1").replace(",", ".")) * DAYS[UNITS[found[2]]]


def period_days(period_length: str) -> float | None:
    """The days that the setting Period length states, where a bare number counts days."""
    return (
        duration_days(period_length) or duration_days(f"{period_length} days" if period_length.strip() else "") or None
    )


def in_words(days: float) -> str:
    """'1 week', '10 days' or '12 hours'."""
    unit = next((unit for unit in ("month", "week") if days and days % DAYS[unit] == 0), "day")
    unit = "hour" if days % 1 and days < 3 else unit
    count = round(days / DAYS[unit], 2)
    return f"{count:g} {unit}{'' if count == 1 else 's'}"
