"""Which case a history belongs with. One is often uploaded before its case exists, while a sample is open."""

from dataclasses import replace

import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.spelling import identity
from engine.history.demand import matched
from engine.history.sales import Sales
from engine.history.scores import Scores
from ui.history import demand, intake, scores
from ui.history.figures import TYPED, Typed
from ui.samples import is_sample
from ui.workspace import Workspace

_EXPORTS = (demand.EXPORT, scores.EXPORT)


def _fits(history: object, case: Case) -> bool:
    if isinstance(history, Sales):
        return bool(matched(history.series["product"].drop_duplicates(), case, schema.PRODUCT)[0].notna().any())
    if isinstance(history, Scores):
        return bool(matched(history.table["supplier"], case, schema.SUPPLIER)[0].notna().any())
    return False


def _is_at_home(history: object, case: Case) -> bool:
    return _fits(history, case) and not is_sample(case)


def is_shared(workspace: Workspace, case: Case) -> bool:
    """Whether the open case's own sales are those of this case too."""
    sales = intake.own_history(workspace, demand.EXPORT)
    return _is_at_home(sales, workspace.case) and _fits(sales, case)


def waiting_for(workspace: Workspace, case: Case) -> dict[str, object]:
    """What to keep with a new case: each history that fits it, and has had no case of its own so far."""
    found: dict[str, object] = {}
    for export in _EXPORTS:
        history = intake.own_history(workspace, export)
        if _fits(history, case) and not _is_at_home(history, workspace.case):
            found |= {export.name: history, export.memory_name: intake.memory(workspace, export)}
    if demand.EXPORT.name in found and case.tables[schema.EVENTS.name].empty:
        found[TYPED] = workspace.kept(TYPED, Typed)
    return {name: value for name, value in found.items() if value}


def rename(workspace: Workspace, field: str, old: str, new: str) -> bool:
    """Follow a new name of a product, supplier or outlet. Says whether any history had the old one."""

    def renamed(table: pd.DataFrame | None) -> pd.DataFrame | None:
        if table is None or field not in table:
            return None
        spelt = {identity(name): name for name in table[field].dropna().unique()}
        if identity(old) not in spelt or identity(new) in spelt.keys() - {identity(old)}:
            return None
        names = table[field].astype(object)
        return table.assign(**{field: names.where(names != spelt[identity(old)], new)})

    was_named = False
    sales, scored = workspace.kept(demand.EXPORT.name, Sales), workspace.kept(scores.EXPORT.name, Scores)
    if sales and (series := renamed(sales.series)) is not None:
        workspace.keep(demand.EXPORT.name, replace(sales, series=series))
        was_named = True
    if scored and (table := renamed(scored.table)) is not None:
        workspace.keep(scores.EXPORT.name, replace(scored, table=table, rows=renamed(scored.rows)))
        was_named = True
    return was_named
