"""What the user is told when something is wrong, or worth knowing."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

Severity = Literal["error", "warning", "info"]
Code = Literal[
    "caution",
    "closing_stock",
    "fillable_gap",
    "left_out",
    "no_exchange_rate",
    "past_limit",
    "repeated_demand",
    "scores",
]
"""Names the problems that other code acts on, so that none is known by its wording. Saved work holds these names."""


@dataclass(frozen=True)
class Place:
    """Where something stands in the user's files. A part that is unknown is None."""

    file: str | None = None
    sheet: str | None = None
    cell: str | None = None

    def __str__(self) -> str:
        return "!".join(part for part in (self.sheet, self.cell) if part) or self.file or ""


@dataclass(frozen=True)
class Problem:
    """One finding. The message says what is wrong and what to do, in the manager's words."""

    severity: Severity
    message: str
    place: Place = Place()
    code: Code | None = field(default=None, kw_only=True, compare=False)

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if str(self.place) else self.message


class FreshplanError(Exception):
    """A failure that the user can act on. Its text is fit to show as it is."""


class CaseError(FreshplanError):
    """Bad input, with every problem that was found in it."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems)


class OutOfTimeError(FreshplanError):
    """The time limit came before there was anything to show."""


class SolverError(FreshplanError):
    """The solver could not run, or died."""


def hide_python_warnings() -> None:
    """What a user needs to know is a `Problem`. Filters that a developer has set, with -W or in pytest, come first."""
    warnings.simplefilter("ignore", append=True)
