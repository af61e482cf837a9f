"""Put periods in their order in time, where no Periods sheet gives it."""

import heapq
import itertools
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from engine.case.calendar.calendar import YEAR_ENDS
from engine.case.calendar.reading import Senses, read_labels, timeline_for
from engine.case.calendar.series import series_of
from engine.case.calendar.timeline import Timeline

Successions = Collection[tuple[str, str]]
"""Pairs of labels that follow one another in the rows of one outlet and product."""


class Doubt(Enum):
    """What the labels left open."""

    DAY_OR_MONTH = auto()
    """Day first and month first give one order, though periods of another length."""
    ORDER_AS_TYPED = auto()
    """They give two orders, and the rows are in one of them."""
    ORDER_UNKNOWN = auto()
    """They give two orders, and the rows are in neither."""
    START = auto()
    """The periods go round a year or a week, and the rows do not show where they start."""
    NEW_YEAR = auto()
    """Plain numbers were taken to start again at 1."""


@dataclass(frozen=True)
class Order:
    """Labels that are `is_counted` were sorted by a number in them, which may mean anything."""

    labels: list[str]
    doubt: Doubt | None = None
    is_counted: bool = False


def in_time_order(labels: Sequence[str], successions: Successions) -> Order:
    """The order that the labels state. The order of the rows counts only where they state none."""
    reading = read_labels(labels)
    if order := _by_calendar(labels, reading.senses, successions):
        rival = _by_calendar(labels, reading.rival, successions) if reading.rival else None
        if rival is None:
            return order
        if rival.labels == order.labels:
            return Order(order.labels, Doubt.DAY_OR_MONTH)
        typed = next((one.labels for one in (order, rival) if one.labels == list(labels)), None)
        return Order(typed, Doubt.ORDER_AS_TYPED) if typed else Order(list(labels), Doubt.ORDER_UNKNOWN)
    return _by_number(labels, successions) or Order(_as_typed(labels, successions))


def _by_calendar(labels: Sequence[str], read: Senses, successions: Successions) -> Order | None:
    timeline = timeline_for(labels, read)
    if timeline is None:
        return None
    ranks = [(tick, read[label].time) for tick, label in zip(timeline.ticks, labels, strict=True)]
    ranked = [label for _, label in sorted(zip(ranks, labels, strict=True))]
    if len(set(ranks)) < len(ranks) or _outlasts_a_year(timeline):
        return None
    return _from_its_start(ranked, timeline, successions) if timeline.cycle else Order(ranked)


def _outlasts_a_year(timeline: Timeline) -> bool:
    """Whether days without a year, as they appear, go steadily on into a second one."""
    if timeline.unit != "day" or not timeline.cycle:
        return False
    steps = [step % timeline.cycle for step in timeline.steps]
    return sum(steps) >= timeline.cycle and max(steps) <= timeline.cycle / 3


def _from_its_start(ranked: list[str], timeline: Timeline, successions: Successions) -> Order:
    """Periods without a year start after their longest break, as Nov, Dec, Jan do, if that break stands out."""
    cycle, ticks = timeline.cycle or 0, sorted(timeline.ticks)
    breaks = [(tick - ticks[at - 1]) % cycle or cycle for at, tick in enumerate(ticks)]
    starts = sorted(range(len(ticks)), key=lambda at: -breaks[at])
    longest, second = [*sorted(breaks, reverse=True), 0][:2]
    stands_out = longest - second >= max(2, cycle / 4)
    is_compact = cycle - longest <= cycle / 4 or not timeline.missing()
    if stands_out and (starts[0] == 0 or is_compact):
        return Order(_turned(ranked, starts[0]))
    if typed := next((order for at in starts if _agrees(order := _turned(ranked, at), successions)), None):
        return Order(typed)
    if starts[0] == 0 and longest > second:
        return Order(ranked)
    return Order(_turned(ranked, 0 if timeline.unit == "weekday" else starts[0]), Doubt.START)


def _by_number(labels: Sequence[str], successions: Successions) -> Order | None:
    series = series_of(labels)
    if series is None:
        return None
    ranks, ranked = zip(*sorted(zip(series.ranks, labels, strict=True)), strict=True)
    numbers = [rank[0] for rank in ranks]
    breaks = [at for at in range(1, len(numbers)) if numbers[at] - numbers[at - 1] != 1]
    if numbers[0] == 1 and numbers[-1] in YEAR_ENDS and len(breaks) == 1:
        order = _turned(list(ranked), breaks[0])
        is_round_new_year = numbers[-1] >= 52 and 2 < len(numbers) <= 26
        if is_round_new_year or (successions and _agrees(order, successions)):
            return Order(order, Doubt.NEW_YEAR, is_counted=True)
    return Order(list(ranked), is_counted=True)


def _turned(labels: list[str], start: int) -> list[str]:
    return labels[start:] + labels[:start]


def _agrees(order: Sequence[str], successions: Successions) -> bool:
    positions = dict(zip(order, itertools.count()))
    return all(positions[earlier] < positions[later] for earlier, later in successions)


def _as_typed(labels: Sequence[str], successions: Successions) -> list[str]:
    """The order of first appearance, but with a label that the first outlet lacks where the others have it."""
    positions = dict(zip(labels, itertools.count()))
    followers, waiting = defaultdict(list), Counter(later for _, later in successions)
    for earlier, later in successions:
        followers[earlier].append(later)
    ready, order = [positions[label] for label in labels if not waiting[label]], []
    while ready:
        order.append(labels[heapq.heappop(ready)])
        for later in followers[order[-1]]:
            waiting[later] -= 1
            if not waiting[later]:
                heapq.heappush(ready, positions[later])
    return order if len(order) == len(labels) else list(labels)
