"""Names, periods and long lists, put briefly."""

import itertools
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from engine.case.schema import TOGETHER
from engine.case.table import Names, Table
from engine.problems import Place, Problem, Severity
from engine.wording import number, period_prefix, some

SPELT_OUT = 6
"""Remarks of one kind that are given in full. The rest are summed up."""


@dataclass(frozen=True)
class Remark:
    """A sentence about `subject`. Remarks with the same `kind` and `sheet` can be summed up together."""

    kind: str
    sheet: str
    subject: str
    text: str
    products: frozenset[int] = frozenset()


def as_problems(remarks: Iterable[Remark], severity: Severity) -> tuple[Problem, ...]:
    """The first few of each kind, and one line for the others."""
    kinds = defaultdict(list)
    for remark in remarks:
        kinds[remark.kind, remark.sheet].append(remark)
    problems = []
    for (kind, sheet), alike in kinds.items():
        shown = len(alike) if len(alike) == SPELT_OUT + 1 else SPELT_OUT
        texts = [remark.text for remark in alike[:shown]]
        if rest := alike[shown:]:
            texts.append(f"{len(rest):,} more {kind}: {some(remark.subject for remark in rest)}.")
        problems += [Problem(severity, text, Place(sheet=sheet)) for text in texts]
    return tuple(problems)


def quantity(value: float, unit: str) -> str:
    """'641 packets'. The unit is a plural, so 1 goes without it."""
    return f"{number(value)} {unit}" if number(value) != "1" else "1"


def named(rows: Table, key: str) -> str:
    """The names that these rows have for one key."""
    return some(together(key, rows.names[key][position]) for position in sorted(set(rows[key].tolist())))


def together(key: str, name: str) -> str:
    """A name from a contract's scope, where it may stand for all names at once."""
    if name != TOGETHER:
        return name
    return "the whole plan" if key == "period" else f"all {key.replace('_', ' ')}s"


def periods(names: Names, positions: Iterable[int]) -> str:
    """'period 2', 'periods 1 to 3 and 6', or 'Week 1 and Week 2' where the names speak for themselves."""
    labels = [together("period", name) for name in names["period"]]
    chosen = sorted(set(positions))
    spans = []
    for _, run in itertools.groupby(enumerate(chosen), lambda pair: pair[1] - pair[0]):
        span = [labels[position] for _, position in run]
        spans += [f"{span[0]} to {span[-1]}"] if len(span) > 2 else span
    return period_prefix([labels[position] for position in chosen]) + some(spans, 6)
