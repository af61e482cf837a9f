"""Collect every problem of a case, and fold long runs of one kind into a single line."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from typing import TypeVar

from engine.problems import CaseError, Code, Place, Problem, Severity

Item = TypeVar("Item")

_SHOWN_IN_FULL = 40
_SHOWN_OF_MANY = 10
_PLACES_KEPT = 5000
_ORDER = ("error", "warning", "info")


@dataclass(frozen=True)
class ProblemGroup(Problem):
    """Stands for many problems of one kind. `places` says where, for the first few thousand."""

    places: tuple[Place, ...] = ()


def places_of(problem: Problem) -> tuple[Place, ...]:
    return problem.places if isinstance(problem, ProblemGroup) else (problem.place,)


class ProblemLog:
    """The problems found so far. A cell gets one error at most: the first, since the rest follow from it.

    `file` is the case's one file, if it has just one, for problems that belong to no cell.
    """

    def __init__(self) -> None:
        self._problems: dict[Hashable, list[Problem]] = defaultdict(list)
        self._counts: dict[Hashable, int] = defaultdict(int)
        self._faulty: set[Place] = set()
        self.failed = False
        self.file: str | None = None

    def add(
        self, severity: Severity, message: str, place: Place, kind: Hashable = None, code: Code | None = None
    ) -> None:
        """Record one problem. Those that share a `kind` are grouped when there are many."""
        self.add_each(severity, [place], lambda _: message, lambda at: at, kind or message, code)

    def add_each(
        self,
        severity: Severity,
        items: Iterable[Item],
        message: Callable[[Item], str],
        place: Callable[[Item], Place],
        kind: Hashable = None,
        code: Code | None = None,
    ) -> None:
        """Record one kind of problem for each item. Only the messages that will be shown are worded."""
        kind = (severity, kind or message)
        for item in items:
            self.failed |= severity == "error"
            kept = self._problems[kind]
            if len(kept) < _PLACES_KEPT:
                at = place(item)
                at = at if at.file else replace(at, file=self.file)
                if at in self._faulty:
                    continue
                if severity == "error" and at.cell:
                    self._faulty.add(at)
                kept.append(Problem(severity, message(item) if len(kept) < _SHOWN_IN_FULL else "", at, code=code))
            self._counts[kind] += 1

    @property
    def problems(self) -> tuple[Problem, ...]:
        """Errors, then warnings, then notes."""
        shown = []
        for kind, kept in self._problems.items():
            many = self._counts[kind] > _SHOWN_IN_FULL
            shown += [*kept[:_SHOWN_OF_MANY], _group(kept, self._counts[kind])] if many else kept
        return tuple(sorted(dict.fromkeys(shown), key=lambda problem: _ORDER.index(problem.severity)))

    def raise_if_failed(self) -> None:
        if self.failed:
            raise CaseError(self.problems)


def _group(kept: list[Problem], count: int) -> ProblemGroup:
    places = tuple(problem.place for problem in kept[_SHOWN_OF_MANY:])
    message = f"{count - _SHOWN_OF_MANY:,} more like the {_SHOWN_OF_MANY} above, from here on."
    return ProblemGroup(kept[0].severity, message, places[0], places, code=kept[0].code)
