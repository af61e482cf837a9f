"""The manager's own decisions, and what they cost against a free choice of suppliers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial

from engine.analysis.what_if.comparison import Comparison
from engine.analysis.what_if.scenarios import narrowed_to
from engine.analysis.what_if.variants import Batch, Change
from engine.case import schema
from engine.case.case import Case
from engine.case.rebuilding import matching, rebuilt
from engine.problems import CaseError, Place, Problem
from engine.solving.control import Control
from engine.solving.results.result import Result

_SHEET = schema.DECISIONS
_PLACE = Place(sheet=_SHEET.name)


@dataclass(frozen=True)
class Decision:
    """A row of the Decisions sheet: 'require' or 'forbid', and the names it holds for, by key field."""

    decision: str
    where: Mapping[str, str]

    def __str__(self) -> str:
        rest = {key: name for key, name in self.where.items() if key != "supplier"}
        return f"{self.decision.capitalize()} {self.where.get('supplier', 'every supplier')}{narrowed_to(rest)}"


def decisions_of(case: Case) -> tuple[Decision, ...]:
    return tuple(
        Decision(row["decision"], {key: row[key] for key in _SHEET.key_fields if row[key] != schema.ALL})
        for row in case.tables[_SHEET.name].dropna().drop_duplicates().to_dict("records")
    )


def with_decisions(case: Case, decisions: Iterable[Decision]) -> Case:
    """The case with these as its Decisions sheet."""
    rows = [{"decision": one.decision, **one.where} for one in decisions]
    return rebuilt(case, {_SHEET.name: rows}, rechecking=_SHEET.name)


def deciding(case: Case, decision: Decision) -> Case:
    """The case with one more decision, in place of any for the same names. Raises CaseError if it has no offer."""
    if not matching(case, case.expanded[schema.OFFERS.name], decision.where).any():
        raise CaseError([Problem("error", f"'{decision}' matches no offer. Choose other names.", _PLACE)])
    return with_decisions(case, [*(one for one in decisions_of(case) if one.where != decision.where), decision])


def cost_of_decisions(
    case: Case, control: Control | None = None, batch: Batch | None = None, decided: Result | None = None
) -> Comparison:
    """Compare a free choice with all the case's decisions together and, if there are several, with each alone.

    A `decided` result for this very case saves solving it again.
    """
    decisions = decisions_of(case)
    if not decisions:
        message = "There are no decisions to put a cost on. Add a row that requires or forbids a supplier."
        raise CaseError([Problem("error", message, _PLACE)])
    alone = [Change(str(one), (str(one),), partial(with_decisions, decisions=[one])) for one in decisions]
    together = Change("All your decisions" if alone[1:] else alone[0].name, tuple(one.name for one in alone))
    variants = [
        Change("Free choice", (), partial(with_decisions, decisions=[])),
        together,
        *(alone if alone[1:] else ()),
    ]
    report = partial(Comparison, case, subject="decisions")
    return report((batch or Batch()).solve(case, variants, control, report, decided))
