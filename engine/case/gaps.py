"""Fill the gaps between a case's periods."""

from dataclasses import replace

from engine.case.build import build_case
from engine.case.case import Case


def with_gaps_filled(case: Case) -> Case:
    """The case with every period of `case.calendar.gaps` added. Rows for `All` periods cover those too."""
    filled = build_case(case.tables, replace(case.settings, fill_gaps="yes"))
    return replace(filled, warnings=tuple(problem for problem in case.warnings if problem.code != "fillable_gap"))
