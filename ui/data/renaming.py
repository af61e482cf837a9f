"""Give a product, a supplier or a site another name, in every table at once."""

from collections.abc import Collection, Mapping
from dataclasses import is_dataclass, replace
from typing import Any

import pandas as pd
import streamlit as st

from engine.case import schema
from engine.case.case import Case
from engine.case.glossary import open_headers
from engine.case.rebuilding import rebuilt
from engine.case.spelling import identity, is_all, quoted, trimmed
from engine.problems import FreshplanError
from ui import detour, entry, widgets
from ui.history import belonging
from ui.orders.purchases import LAST_ORDERS
from ui.text import plain
from ui.today import morning, orders
from ui.workspace import Workspace

_SITES = (schema.OUTLET, schema.POINT, schema.CENTRE, schema.SITE, schema.FROM, schema.TO, schema.NAME)
_KEYS = {"Product": (schema.PRODUCT, schema.SOLD_AS), "Supplier": (schema.SUPPLIER, schema.NAME), "Site": _SITES}
"""The columns in which each kind of name may stand. A history has it under the first."""
_KEPT: dict[str, type] = {**detour.KEPT, **morning.KEPT, **orders.KEPT, LAST_ORDERS: pd.DataFrame}
"""What pages keep that holds names, apart from the order book and the histories."""
_GROUPS = (schema.TOGETHER, schema.ALL_OUTLETS, schema.ALL_CENTRES, schema.ALL_SUPPLIERS)


def names_of(case: Case, kind: str) -> list[str]:
    """Those that are typed in some table."""
    fields = [key.field for key in _KEYS[kind] if key is not schema.NAME]
    cells = (table[field].dropna().unique() for table in case.tables.values() for field in fields if field in table)
    return [name for name in dict.fromkeys(one for found in cells for one in found) if not _is_group(name)]


def _is_group(name: str) -> bool:
    return is_all(name) or identity(name) in map(identity, _GROUPS)


def rename(workspace: Workspace, kind: str, old: str, new: str) -> bool:
    """In the tables, and in all that is kept with them. Says whether a history had it. Raises FreshplanError."""
    case, new, fields = workspace.case, trimmed(new), [key.field for key in _KEYS[kind]]
    if not new or _is_group(new):
        raise FreshplanError(f"{quoted(new)} cannot be a name. Type another." if new else "Type the new name first.")
    if identity(new) in {identity(name) for name in names_of(case, kind) if name != old}:
        raise FreshplanError(f"There is already a {kind.lower()} {quoted(new)}. Type another name.")

    def with_name(table: pd.DataFrame, columns: Collection[str] = fields) -> pd.DataFrame:
        cells = {name: table[name] for name in columns if name in table and (table[name] == old).any()}
        return table.assign(**{name: own.astype(object).mask(own == old, new) for name, own in cells.items()})

    def renamed(value: Any) -> Any:
        if isinstance(value, Case):
            return rebuilt(value, {name: with_name(table) for name, table in value.tables.items()})
        if isinstance(value, pd.DataFrame):
            return with_name(value)
        if is_dataclass(value) and not isinstance(value, type):
            return replace(value, **{name: renamed(getattr(value, name)) for name in value.__dataclass_fields__})
        if isinstance(value, Mapping):
            return {renamed(key): item for key, item in value.items()}
        if type(value) is tuple and old in value:
            return tuple(new if part == old else part for part in value)
        return value

    waiting = {
        name: with_name(table, [open_headers(schema.SHEETS[name]).get(field, "") for field in fields])
        for name, table in workspace.edits.items()
    }
    kept = {name: renamed(workspace.kept(name, kind)) for name, kind in _KEPT.items()}
    workspace.replace_case(renamed(case))
    workspace.edit(waiting)
    for name, value in kept.items():
        workspace.keep(name, value)
    was_in_history = belonging.rename(workspace, fields[0], old, new)
    if len(workspace.book.lines) or workspace.book.sending:
        workspace.record(workspace.case, renamed(workspace.book))
    return was_in_history


def form(workspace: Workspace) -> None:
    widgets.section("Rename", "The name changes in every table, and in your scenarios, orders and history.")
    options = [(kind, name) for kind in _KEYS for name in names_of(workspace.case, kind)]
    chosen, typed = f"rename-{workspace.edition}", f"rename-to-{workspace.edition}"

    def apply() -> None:
        kind, old = st.session_state[chosen]
        try:
            is_in_history = rename(workspace, kind, old, st.session_state[typed])
        except FreshplanError as error:
            entry.refuse(error)
        else:
            later = f" If later exports still say {quoted(old)}, give that as its Code." if is_in_history else ""
            st.toast(plain(f"{quoted(old)} is renamed.{later}"), icon=":material/check:", duration="long")

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox("Name now", options, format_func=lambda one: f"{one[1]} ({one[0].lower()})", key=chosen, width=280)
        st.text_input("New name", key=typed, width=280)
        st.button("Rename", on_click=apply)
