"""Reading and solving from Python, where a solution workbook gives a case that remembers its plan."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace

from engine import reading
from engine.analysis import answers
from engine.case.case import Case
from engine.plan.plan import Plan
from engine.reporting.saved_plan import read_saved_plan
from engine.solving.control import Control, Effort
from engine.solving.results.result import Result
from engine.solving.results.selection import refusing_crossed_levels
from engine.views.terms import with_plan_warnings


@dataclass(frozen=True, eq=False, repr=False)
class PlannedCase(Case):
    """A case with the plan that was saved beside it."""

    start: tuple[Plan, ...] = ()


def read_case(source: reading.Source, *, add_up: bool = False) -> Case:
    """Read a case from a workbook, a folder, a zip, or a list of paths and (file name, content) pairs.

    Raises CaseError with every problem found. What is only worth knowing is in the case's `warnings`. If it comes from
    a solution workbook, `solve` starts from the plan there. Rows of Demand that repeat an outlet, product and period
    are an error, unless `add_up` asks for their sum.
    """
    case = reading.read_case(source, add_up=add_up)
    saved = read_saved_plan(source, case)
    if not (saved.start or saved.problems):
        return case
    planned = PlannedCase(**{field.name: getattr(case, field.name) for field in fields(case)}, start=saved.start)
    return replace(planned, warnings=case.warnings + saved.problems)


def solve(
    case: Case,
    control: Control | None = None,
    *,
    allow_shortages: bool = False,
    start: Iterable[Plan] = (),
    effort: Effort = Effort.NORMAL,
) -> Result:
    """Find the best plan under the case's settings, within its time limit, or say why there is none.

    With `allow_shortages`, a case that has no plan gets the best one that leaves as little short as possible.
    The result is never worse than a plan that passes the audit, in `start` or in the workbook that the case came from.
    """
    start = (*start, *case.start) if isinstance(case, PlannedCase) else start
    result = answers.solve(case, control, allow_shortages=allow_shortages, start=start, effort=effort)
    return with_plan_warnings(refusing_crossed_levels(result))
