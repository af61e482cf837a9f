"""The time that a case plans for, in a few words."""

from engine.case.case import Case
from engine.wording import counted


def horizon(case: Case) -> str:
    """'Mon 21 Dec to Sun 27 Dec', or '3 periods' where they have no dates."""
    labels = case.calendar.short_labels
    if case.calendar.starts is None:
        return counted(len(labels), "period")
    return f"{labels[0]} to {labels[-1]}" if len(labels) > 1 else labels[0]
