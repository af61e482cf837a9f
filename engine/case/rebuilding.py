"""A case with some of its sheets replaced, checked again as a workbook is."""

from collections.abc import Mapping
from dataclasses import replace

from engine.case.build import Rows, build_case
from engine.case.case import Case


def rebuilt(case: Case, sheets: Mapping[str, Rows], *, rechecking: str | None = None) -> Case:
    """The case with these sheets in place of its own. Raises CaseError for a value that no workbook may hold.

    It keeps the case's warnings, since only the reader could know of a column that was not used. Those about the
    sheet named by `rechecking` give way to what its new rows call for.
    """
    changed = build_case({**case.tables, **sheets}, case.settings)
    if rechecking is None:
        return replace(changed, warnings=case.warnings)
    kept = [problem for problem in case.warnings if problem.place.sheet != rechecking]
    fresh = [problem for problem in changed.warnings if problem.place.sheet == rechecking]
    return replace(changed, warnings=(*kept, *fresh))
