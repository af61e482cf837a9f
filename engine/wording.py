"""Figures as a manager reads them, for messages, pages and workbooks alike."""

import math
from collections.abc import Iterable, Sequence

LEVEL_NAMES = {
    "cost_aspiration": "Cost aim",
    "cost_tolerance": "Cost limit",
    "performance_aspiration": "Performance aim",
    "performance_tolerance": "Performance limit",
}
"""The paper's aspiration and tolerance levels, by setting."""


def number(value: float) -> str:
    """Thousands grouped, with decimals only where they matter: 1,175 and 12.5 and 0.00034."""
    size = abs(value)
    if size == 0 or not math.isfinite(size):
        return f"{size:g}"
    decimals = max(0 if size >= 1000 else 2, 1 - math.floor(math.log10(size)))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def money(value: float, currency: str) -> str:
    """'Rs 573,153', '$12.50', or the bare figure where the case names no currency."""
    figure = f"{abs(value):,.2f}" if 0.1 <= abs(value) < 1000 else number(abs(value))
    return f"{'−' if value < 0 else ''}{currency_prefix(currency)}{figure}"


def currency_prefix(currency: str) -> str:
    """What stands before a figure: 'Rs ' with a space, or '$' without."""
    return f"{currency} " if currency[-1:].isalpha() or currency.endswith(".") else currency


def percent(share: float, decimals: int = 1) -> str:
    return f"{round(100 * share, decimals) + 0.0:,.{decimals}f}%"


def counted(count: int, noun: str) -> str:
    """'1 order' or '1,200 orders'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str]) -> str:
    """'a', 'a and b' or 'a, b and c'."""
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def some(items: Iterable[str], most: int = 4) -> str:
    """'A', 'A and B', or 'A, B, C and 7 more'."""
    names = list(dict.fromkeys(items))
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return listed(names)


def period_prefix(labels: Sequence[str]) -> str:
    """'period ' or 'periods ' to stand before bare numbers, and nothing before names that speak for themselves."""
    return ("periods " if len(labels) > 1 else "period ") if labels[0].isdigit() else ""
