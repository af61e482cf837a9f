"""The Cases page."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial

import streamlit as st

from engine.store.database import StoreError
from engine.store.shelf import MOST_VERSIONS, UNLISTED_DAYS, SavedCase, Shelf, Version
from engine.wording import counted, money, percent
from ui import saving, shell, visitor, widgets
from ui.binding import remembered
from ui.text import plain
from ui.workspace import Workspace

_MOST_ROWS = 8
_ASKING = "asking about a case"
"""In the scratch: the link of the case that is being renamed or deleted, and which of the two."""


def show(workspace: Workspace) -> None:
    shelf, link = workspace.shelf, workspace.keeper.link
    if shelf is None:
        st.info("Saving is off on this dashboard. Download your case or plan, and upload it to carry on.")
        return
    try:
        saved = workspace.reachable()
        versions = shelf.versions(link) if link else []
    except StoreError as error:
        st.error(plain(f"Saved work cannot be read. {error}"), icon=":material/error:")
        return
    left, right = st.columns([3, 2], gap="large")
    with left:
        _cases(workspace, shelf, saved)
    with right:
        _earlier_plans(workspace, versions)


def _cases(workspace: Workspace, shelf: Shelf, saved: list[SavedCase]) -> None:
    if shelf.is_listed:
        widgets.section("Recent cases", "Each is saved as you go, with its edits, scenarios and plans.")
    else:
        widgets.section(
            "Bookmark this page to come back",
            "This dashboard has no sign-in, so it lists only the cases that this tab has had open. Anyone with a "
            f"case's address can open and change it, and nobody else can. It is kept for {UNLISTED_DAYS} days after it "
            "was last opened.",
        )
    if len(saved) > _MOST_ROWS:
        hint = f"Find by name among {counted(len(saved), 'case')}"
        wanted = st.text_input(hint, **remembered(workspace.scratch, "find-case", "")).casefold()
        saved = [case for case in saved if wanted in case.name.casefold()]
    elif not saved:
        st.caption("Nothing is saved yet. A case is saved as soon as you upload it or change it.")
    for case in saved[:_MOST_ROWS]:
        with st.container(border=True, gap="xsmall", key=f"case-{case.link}"):
            _case(workspace, shelf, case)
    shell.link("Data", "Start another case", icon=":material/add:")


def _case(workspace: Workspace, shelf: Shelf, case: SavedCase) -> None:
    is_open = case.link == workspace.keeper.link
    with st.container(gap=None):
        st.markdown(f"**{plain(case.name or 'Unnamed case')}**{' :primary-badge[Open now]' if is_open else ''}")
        st.caption(plain(f"{_described(case.latest)} · saved {_when(case.latest)}"))
        if not shelf.is_listed:
            st.caption(saving.bookmark(case.link, "Its address, to bookmark"))

    def button(text: str, action: Callable[[], object], primary: bool = False) -> None:
        attempt = partial(_attempt, workspace, action)
        st.button(text, f"{text}-{case.link}", on_click=attempt, type="primary" if primary else "secondary")

    def ask(question: str) -> Callable[[], None]:
        return partial(workspace.scratch.update, {_ASKING: (case.link, question)})

    asking = workspace.scratch.get(_ASKING)
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        if asking == (case.link, "rename"):
            field = f"new-name-{case.link}-{case.name}"
            st.text_input("New name", case.name, key=field, label_visibility="collapsed")
            button("Save the name", lambda: _rename(workspace, shelf, case, st.session_state[field]), True)
            button("Cancel", lambda: None)
        elif asking == (case.link, "delete"):
            st.markdown("Delete it and all its earlier plans? This cannot be undone.", width="content")
            button("Delete for good", partial(_delete, workspace, shelf, case), True)
            button("Cancel", lambda: None)
        else:
            if not is_open:
                button("Open", partial(workspace.open_saved, case.link), True)
            button("Rename", ask("rename"))
            button("Copy", lambda: workspace.open_saved(shelf.copy(case.link)))
            button("Delete", ask("delete"))


def _attempt(workspace: Workspace, action: Callable[[], object]) -> None:
    workspace.scratch.pop(_ASKING, None)
    try:
        action()
    except StoreError as error:
        workspace.remark = f"That could not be done. {error}"


def _rename(workspace: Workspace, shelf: Shelf, case: SavedCase, name: str) -> None:
    if case.link == workspace.keeper.link:
        workspace.change(name=name.strip())
    else:
        shelf.rename(case.link, name.strip())


def _delete(workspace: Workspace, shelf: Shelf, case: SavedCase) -> None:
    if case.link == workspace.keeper.link:
        workspace.open_sample_instead()
        st.query_params.pop(visitor.CASE, None)
    shelf.delete(case.link)
    workspace.left = [link for link in workspace.left if link != case.link]


def _earlier_plans(workspace: Workspace, versions: list[Version]) -> None:
    widgets.section(
        "Earlier plans of this case",
        "A plan is kept here, with its data, when you download it, change the data, or leave it standing for a while. "
        f"The last {MOST_VERSIONS} are kept.",
    )
    earlier = [version for at, version in enumerate(versions) if at > 0 or version.note]
    if not earlier:
        st.caption("There are none yet.")
    for version in earlier:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            with st.container(gap=None):
                st.markdown(plain(" · ".join(filter(None, (_when(version), version.note)))))
                st.caption(plain(_described(version)))
            st.button("Go back", f"version-{version.id}", on_click=workspace.go_back, args=(version.id,))


def _described(version: Version) -> str:
    summary = version.summary
    if summary.cost is None or summary.performance is None:
        return f"{summary.periods} · no plan"
    return f"{summary.periods} · {money(summary.cost, summary.currency)} · performance {percent(summary.performance)}"


def _when(version: Version) -> str:
    """By the visitor's clock."""
    moment = datetime.fromtimestamp(version.saved, UTC) - timedelta(minutes=st.context.timezone_offset or 0)
    return f"{moment:%a} {moment.day} {moment:%b, %H:%M}"
