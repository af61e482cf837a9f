"""The full diagnosis: the quick checks, then an elastic solve of each product or group of products."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from engine.analysis.diagnosis import levers
from engine.analysis.diagnosis.candidates import widened, with_more_time
from engine.analysis.diagnosis.changes import Cells, Change, apply_changes, followed_by, furthest
from engine.analysis.diagnosis.easing import Easing, parts
from engine.analysis.diagnosis.elastic import Elastic
from engine.analysis.diagnosis.phrases import Remark, as_problems, named, periods, quantity
from engine.analysis.diagnosis.remedies import remedies, shown, subject
from engine.analysis.diagnosis.structure import has_unknown_rules, least_served, structural_causes
from engine.case import schema
from engine.case.case import Case
from engine.case.network import Network
from engine.case.network.limits import BOOKINGS, DEMAND, LEAD_TIME, TRANSIT_TIME, WRITE_OFF, Limit
from engine.case.rebuilding import matching
from engine.case.settings import SETTINGS_SHEET
from engine.case.table import Table
from engine.problems import CaseError, Place, Problem
from engine.solving.control import Control
from engine.wording import listed, percent

_MOST_TRIALS = 3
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
                shown(change, change.was),
                shown(change, change.value) if change.column else "",
            )
            for change in self.changes
        ]
        return pd.DataFrame(rows, columns=["Sheet", "For", "Period", "Column", "Now", "Change to"])


def diagnose(case: Case, control: Control | None = None, settled: Collection[Cells] = ()) -> Diagnosis:
    """For a case that is known to have no plan, say why, and find the smallest changes that give one for all demand.

    The `settled` cells are neither blamed nor changed, short of giving something up.
    """
    control = (control or Control()).within(case.settings.time_limit)
    found = _examine(case, control, settled)
    changes, complete, is_least = found.changes, found.complete, found.is_least
    obstacles: tuple[Problem, ...] = ()
    # A longer life, or an order that is written off, can bring other limits into play. So the changes are tried.
    for _ in range(_MOST_TRIALS if has_unknown_rules(case.network) else 0):
        if not (complete and changes):
            break
        try:
            further = _examine(apply_changes(case, changes), control, settled)
        except CaseError as error:  # Such as a name that a centre and an outlet share, which no row could tell apart.
            texts = dict.fromkeys(problem.message for problem in error.problems if problem.severity == "error")
            obstacles = tuple(Problem("warning", f"Before these changes can be made: {text}") for text in texts)
            break
        if not further.changes:
            break
        changes, complete, is_least = followed_by(changes, further.changes), further.complete, False

    problems = as_problems(found.causes, "error") or (_UNEXPLAINED if complete and not changes else _UNEXAMINED,)
    problems = (*_on_shut_sites(case, changes), *problems, *_on_caution(case))
    # Where the manager has settled the cause, less demand is not advice but the shortage again.
    advice = [change for change in changes if not (settled and change.sheet == schema.DEMAND.name)]
    problems += as_problems(remedies(advice, case.names), "info") + _on_fuzzy_demand(case)
    problems += obstacles or ((_OUT_OF_TIME,) if not complete else () if is_least else (_NOT_PROVEN,))
    return Diagnosis(problems, tuple(changes), complete and bool(changes) and not obstacles)


@dataclass
class _Examination:
    causes: list[Remark]
    moved: Mapping[Limit, Table] = field(default_factory=dict)
    changes: list[Change] = field(default_factory=list)
    complete: bool = True
    is_least: bool = True


def _examine(case: Case, control: Control, settled: Collection[Cells]) -> _Examination:
    """Goods are given more time only where demand would otherwise have to be given up, as that model is much larger."""
    wide = widened(case)
    found = _ease(case, wide, control, settled)
    has_timing = any(name in ("shelf_life", "life_left", "transit_time") for _, name in wide.in_use)
    given_up = [found.moved[limit]["product"] for limit in (DEMAND, BOOKINGS) if limit in found.moved]
    if has_timing and found.complete and given_up:
        with_time = _ease(case, with_more_time(wide, np.concatenate(given_up)), control, settled)
        return with_time if with_time.complete else found
    return found


def _ease(case: Case, wide: Network, control: Control, settled: Collection[Cells]) -> _Examination:
    is_plain = not (settled or has_unknown_rules(case.network))
    found = _Examination(structural_causes(wide, case.settings.unit) if is_plain else [])
    if control.is_over:
        return replace(found, complete=False)
    explained, elastic = frozenset().union(*(cause.products for cause in found.causes)), Elastic(wide)
    for cells in settled:
        elastic.hold(schema.SHEETS[cells.sheet], cells.field, partial(matching, case, where=cells.where))
    answers, in_turn = parts(case, elastic, control, "Finding why no plan exists", first=explained)
    for part in in_turn:
        shortage = None if explained.issuperset(part.products) and not part.takes_turns else part.least_shortage()
        if shortage and not shortage.moved and not part.takes_turns:
            continue
        repair = part.smallest_change()
        if shortage and shortage.moved:
            other = None if is_plain or repair is None else part.other_change(repair.moved)
            remarks = _shortfalls(case, shortage, repair, other, has_settled=bool(settled))
            found.causes += [remark for remark in remarks if not explained.issuperset(remark.products)]
        if repair is None:
            found.complete = False
            break
        found.is_least &= repair.is_least
    found.moved = elastic.moved(elastic.levers, answers.change)
    found.changes = furthest(
        change for limit, rows in found.moved.items() for change in levers.changes(case, limit, rows)
    )
    return found


def _shortfalls(
    case: Case, shortage: Easing, repair: Easing | None, other: Easing | None, has_settled: bool
) -> Iterator[Remark]:
    """What even the nearest plan goes without, put down to the limits that the smallest change moves, and those that
    another change would.
    """
    moved = (repair or shortage).moved or shortage.moved
    sheet = next(levers.changes(case, *next(iter(moved.items())))).sheet
    blamed = list(repair.moved) if repair else []
    others = list(other.moved) if other and all(limit.adjustment is not WRITE_OFF for limit in other.moved) else []
    nearest = "even the nearest plan" if shortage.is_least else "the nearest plan found"
    for limit, rows in shortage.moved.items():
        products, when = named(rows, "product"), periods(rows.names, rows["period"])
        sentences = [f"{products}, {when}: {nearest} leaves {_loss(case, limit, rows)}."]
        causes = [cause for cause in blamed if cause is not limit or limit is DEMAND]
        if has_settled and causes == [DEMAND]:
            sentences.append("No other change can make up for that.")
        else:
            sentences += _reasons(causes, others)
        if limit.adjustment is WRITE_OFF and limit is not DEMAND and len(shortage.moved) == 1:
            sentences.append("Writing that off would give a plan.")
        yield Remark("products fall short", sheet, products, " ".join(sentences), frozenset(rows["product"].tolist()))


def _loss(case: Case, limit: Limit, rows: Table) -> str:
    site = next(key for key in rows.keys if key not in ("product", "period"))
    amount = quantity(rows["amount"].sum(), case.settings.unit)
    where = f"{'from' if site == 'supplier' else 'at'} {named(rows, site)}"
    if limit is DEMAND:
        return f"{amount} of demand unmet, {where}"
    if limit.adjustment is WRITE_OFF:
        return f"{amount} of {limit.cause}{' unmet' * (limit is BOOKINGS)}, {where}"
    return f"{limit.cause} {amount} short, {where}"


def _reasons(blamed: list[Limit], others: list[Limit]) -> Iterator[str]:
    causes = list(dict.fromkeys(limit.cause for limit in blamed))
    further = list(dict.fromkeys(limit.cause for limit in others if limit.cause not in causes))
    if causes or further:
        yield f"That is because of {', together with '.join(listed(group) for group in (causes, further) if group)}."
    if {LEAD_TIME, TRANSIT_TIME} & {*blamed}:
        yield "If goods are in stock or on their way already, enter them in Stock or Open orders."


def _on_shut_sites(case: Case, changes: Collection[Change]) -> Iterator[Problem]:
    """The smallest change opens such a site only a crack, so the site itself is named first."""
    rows, place = case.expanded[schema.PROCESSING.name], Place(sheet=schema.PROCESSING.name)
    raised = (change for change in changes if change.sheet == place.sheet and change.was == 0)
    for site, column in dict.fromkeys((change.where["processing_point"], change.column) for change in raised):
        if (rows[schema.field_name(column)][matching(case, rows, {"processing_point": site})] == 0).all():
            text = f"{site} is shut: its {column} is 0 throughout. Give it the capacity that it really has."
            yield Problem("error", text, place)


def _on_caution(case: Case) -> Iterator[Problem]:
    nodes, settings = case.network.nodes, case.settings
    if settings.caution and not settings.is_uncertain and (nodes["demand_high"] > nodes["demand_low"]).any():
        text = (
            f"Caution is {percent(settings.caution, 0)}, so demand is taken that far from its planning figure towards "
            "Demand high. A lower Caution may give a plan."
        )
        yield Problem("warning", text, Place(sheet=SETTINGS_SHEET), code="caution")


def _on_fuzzy_demand(case: Case) -> tuple[Problem, ...]:
    settings = case.settings
    if least_served(settings) == 1 or None not in settings.typed_levels:
        return ()
    text = "Automatic levels need a plan for all demand. Type all four levels to let Demand tolerance leave some out."
    return (Problem("info", text, Place(sheet=SETTINGS_SHEET)),)
