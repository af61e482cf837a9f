"""One attempt at reading a case: what the user has chosen, and the readings that are only on trial."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum

from engine.case.problem_log import ProblemLog
from engine.problems import Code, Place, Problem

SheetId = tuple[str | None, str]
"""A file and one of its sheets."""
ColumnId = tuple[str | None, str, int]


@dataclass(frozen=True)
class Choices:
    """What the user says that sheets and columns are. None leaves one out.

    A sheet is given the name of a table or of a value column, and a column is given a field.
    """

    sheets: Mapping[SheetId, str | None] = field(default_factory=dict)
    columns: Mapping[ColumnId, str | None] = field(default_factory=dict)
    add_up: bool = False


class Scope(Enum):
    """What a trial is about, and so which errors are its own."""

    SHEET = "sheet"
    COLUMN = "column"
    CELL = "cell"
    GUESS = "guess"


@dataclass(frozen=True)
class Trial:
    """A reading that is given up if the case cannot be built with it, so that a file which opened once always will.

    It is a guess, or something that came with the format `since`, in an older workbook. `withdrawal` tells the user.
    """

    scope: Scope
    place: Place
    withdrawal: str
    code: Code | None = None
    since: int = 1

    def is_cause_of(self, error: Problem) -> bool:
        if (error.place.sheet, error.place.file or self.place.file) != (self.place.sheet, self.place.file):
            return False
        if self.scope is Scope.CELL:
            return error.place.cell == self.place.cell
        return self.scope is Scope.SHEET or _letters(error.place) == _letters(self.place)


def _letters(place: Place) -> str:
    return re.sub(r"\d", "", place.cell or "")


@dataclass
class Attempt:
    """`withdrawn` has the error that ended each earlier trial, and `trials` gathers those of this attempt.

    `faults` has, cell by cell, the errors that each trial has met so far. A workbook `is_old` if it has the
    sheets that formats 1 and 2 required and states no later one, and so may have an answer to keep.
    """

    choices: Choices = field(default_factory=Choices)
    withdrawn: Mapping[Trial, Problem] = field(default_factory=dict)
    faults: Mapping[Trial, Mapping[Place, Problem]] = field(default_factory=dict)
    log: ProblemLog = field(default_factory=ProblemLog)
    version: int = 1
    is_old: bool = False
    trials: list[Trial] = field(default_factory=list)

    def tries(self, trial: Trial) -> bool:
        """Whether to go ahead with this reading. If not, the user is told why."""
        if error := self.withdrawn.get(trial):
            cause = str(error) if error.place.cell else error.message
            self.log.add("warning", f"{trial.withdrawal} {cause}", trial.place, code=trial.code)
            return False
        self.trials.append(trial)
        return True

    def admits(self, since: int, scope: Scope, place: Place, name: str) -> bool:
        """Whether to use a sheet, column or setting that came with this format version."""
        noun = "setting" if scope is Scope.CELL else scope.value
        withdrawal = f"This {noun} is left out, since it cannot be used as {name}."
        return since <= self.version or self.tries(Trial(scope, place, withdrawal, "left_out", since))
