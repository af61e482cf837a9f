"""The full diagnosis: the quick checks, then an elastic solve of each product or group of products."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from engine.analysis.diagnosis import levers
from engine.analysis.diagnosis.candidates import widened
from engine.analysis.diagnosis.changes import Change
from engine.analysis.diagnosis.easing import Easing, parts
from engine.analysis.diagnosis.levers import Lever
from engine.analysis.diagnosis.phrases import Remark, as_problems, named, periods, quantity
from engine.analysis.diagnosis.remedies import remedies, subject
from engine.analysis.diagnosis.structure import least_served, structural_causes
from engine.case.case import Case
from engine.case.settings import SETTINGS_SHEET
from engine.case.table import Table
from engine.problems import Place, Problem
from engine.solving.control import Control
from engine.wording import listed, number

_OUT_OF_TIME = Problem(
    "warning", "Time ran out before every product was examined, so more may need changing. Allow more time to find out."
)
_NOT_PROVEN = Problem("info", "These changes give a plan, but it is not proven that no smaller ones would.")
_UNEXPLAINED = Problem(
    "error", "No plan meets all the limits. Look for a capacity or an order size that misses by a tiny fraction."
)
_UNEXAMINED = Problem("error", "No plan meets all the limits.")


@dataclass(frozen=True)
class Diagnosis:
    """Among `problems`, errors say what is short and why, and infos put the `changes` in words.

    If it is `complete`, the case with all these changes has a plan.
    """

    problems: tuple[Problem, ...]
    changes: tuple[Change, ...]
    complete: bool

    def table(self) -> pd.DataFrame:
        """Every change, as text."""
        rows = [
            (
                change.sheet,
                subject(change.sheet, change.where),
                change.where.get("period", ""),
                change.column or "A new row",
                _shown(change.was),
                _shown(change.value) if change.column else "",
            )
            for change in self.changes
        ]
        return pd.DataFrame(rows, columns=["Sheet", "For", "Period", "Column", "Now", "Change to"])


def diagnose(case: Case, control: Control | None = None) -> Diagnosis:
    """For a case that is known to have no plan, say why, and find the smallest changes that give one for all demand."""
    wide, unit = widened(case), case.settings.unit
    causes = structural_causes(wide, unit)
    explained = frozenset().union(*(cause.products for cause in causes))
    changes: list[Change] = []
    complete = is_least = True
    for part in parts(case, wide, control or Control(), "Finding why no plan exists", first=explained):
        shortage = None if explained.issuperset(part.elastic.products) else part.least_shortage()
        if shortage and not shortage.moved:
            continue
        repair = part.smallest_change()
        if shortage:
            causes += _shortfalls(shortage, repair, explained, unit)
        if repair is None:
            complete = False
            break
        is_least &= repair.is_least
        changes += [change for lever, rows in repair.moved.items() for change in lever.changes(case, rows)]

    changes = _merged(changes)
    problems = as_problems(causes, "error") or (_UNEXPLAINED if complete and not changes else _UNEXAMINED,)
    problems += as_problems(remedies(changes, case.names), "info") + _on_fuzzy_demand(case)
    problems += (_OUT_OF_TIME,) if not complete else () if is_least else (_NOT_PROVEN,)
    return Diagnosis(problems, tuple(changes), complete and bool(changes))


def _shortfalls(shortage: Easing, repair: Easing | None, explained: frozenset[int], unit: str) -> Iterator[Remark]:
    """What even the nearest plan goes without, put down to the limits that the smallest change moves."""
    blamed: Mapping[Lever, Table] = repair.moved if repair else {}
    limits = listed(list(dict.fromkeys(lever.cause for lever in blamed)))
    nearest = "even the nearest plan" if shortage.is_least else "the nearest plan found"
    for lever, rows in shortage.moved.items():
        if explained.issuperset(rows["product"].tolist()):
            continue
        site = next(key for key in rows.keys if key not in ("product", "period"))
        products, amount = named(rows, "product"), quantity(rows["amount"].sum(), unit)
        what = {levers.DEMAND: f"{amount} of demand unmet", levers.SAFETY_STOCK: f"safety stock {amount} short"}.get(
            lever, f"{amount} of opening stock with nowhere to go"
        )
        text = (
            f"{products}, {periods(rows.names, rows['period'])}: {nearest} leaves {what}, "
            f"at {named(rows, site)}." + (f" That is because of {limits}." if limits else "")
        )
        yield Remark("products fall short", next(iter(blamed), lever).sheet_name, products, text)


def _merged(changes: list[Change]) -> list[Change]:
    """Products that are examined apart may ask for the same lane, or each for more suppliers."""
    settings = [change for change in changes if change.sheet == SETTINGS_SHEET]
    rows = {(c.sheet, c.column, *c.where.values()): c for c in changes if c.sheet != SETTINGS_SHEET}
    return sorted(settings, key=lambda change: change.value)[-1:] + list(rows.values())


def _on_fuzzy_demand(case: Case) -> tuple[Problem, ...]:
    settings = case.settings
    if least_served(settings) == 1 or None not in settings.typed_levels:
        return ()
    text = "Automatic levels need a plan for all demand. Type all four levels to let Demand tolerance leave some out."
    return (Problem("info", text, Place(sheet=SETTINGS_SHEET)),)


def _shown(value: float | str | None) -> str:
    return value or "" if value is None or isinstance(value, str) else number(value)
