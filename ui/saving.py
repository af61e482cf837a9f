"""What every page says about saving: whether the work is saved, its link, and anything that went wrong."""

import time
from contextlib import suppress

import streamlit as st

from engine.store.database import StoreError
from ui import status, visitor
from ui.text import plain
from ui.workspace import Workspace

_POLL_SECONDS = 1.0
_DELETED, _TOLD = "deleted elsewhere", "told of the case before"
_RECOVERY_NEWS = 3600.0
"""Seconds for which visitors are told that the store was recovered."""


def address(workspace: Workspace) -> dict[str, str]:
    """The parameters that make a page's address lead back to the open case."""
    return {visitor.CASE: workspace.keeper.link} if workspace.keeper.link else {}


def bookmark(link: str, text: str) -> str:
    """Markdown for a link to a saved case, on the page that is open."""
    return f"[{plain(text)}](?{visitor.CASE}={link})"


def _is_deleted(workspace: Workspace) -> bool:
    """Whether another tab has deleted the open case. A further change would save it again."""
    keeper = workspace.keeper
    with suppress(StoreError):
        return bool(keeper.shelf and keeper.is_saved and not keeper.shelf.at(keeper.link))
    return False


def take_name_of_fork(workspace: Workspace) -> None:
    fork = workspace.keeper.fork
    if fork and workspace.scratch.get("fork") is not fork:
        workspace.scratch["fork"] = fork
        with workspace.unasked():
            workspace.change(name=fork.name)


def indicator(workspace: Workspace) -> None:
    """One word, and the case's link in the address. Saving ends after the redraw, so this polls."""
    keeper = workspace.keeper

    def state() -> tuple[object, ...]:
        recovery = workspace.shelf and workspace.shelf.database.recovery
        return keeper.trouble, keeper.fork, recovery, workspace.scratch.get(_DELETED, False)

    def has_news() -> bool:
        keeper.retry()
        workspace.scratch[_DELETED] = _is_deleted(workspace)
        return state() != drawn

    def draw() -> None:
        if keeper.link and st.query_params.get(visitor.CASE) != keeper.link:
            st.query_params[visitor.CASE] = keeper.link
        if keeper.trouble or not keeper.is_on or workspace.scratch.get(_DELETED):
            st.caption(":material/cloud_off: Not saved", width="content")
        elif keeper.link:
            st.caption(":material/check: Saved" if keeper.is_saved else "Saving", width="content")

    if workspace.scratch.get(_DELETED):  # Otherwise it is left to the poll, so that no redraw waits for the disk.
        workspace.scratch[_DELETED] = _is_deleted(workspace)
    drawn = state()
    status.poll(keeper.is_on, has_news, draw, _POLL_SECONDS)


def banners(workspace: Workspace) -> None:
    keeper = workspace.keeper
    if keeper.trouble:
        st.warning(
            plain(
                f"Your latest changes are not saved. {keeper.trouble} What was saved before is safe, and this tab "
                "keeps trying. Download your case before you close it."
            ),
            icon=":material/cloud_off:",
        )
    if workspace.scratch.get(_DELETED):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning("This case was deleted in another tab. It is lost when you close this one.")
            st.button("Save it again", on_click=workspace.save_anew)
    _way_back(workspace)
    if fork := keeper.fork:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(plain(f"Another tab has changed this case, so your work here is saved as '{fork.name}'."))
            st.button("Open the other", on_click=workspace.open_saved, args=(fork.link,))
            st.button("Dismiss", "dismiss-fork", on_click=setattr, args=(keeper, "fork", None), type="tertiary")
    recovery = workspace.shelf.database.recovery if workspace.shelf else None
    if recovery and time.time() - recovery.at < _RECOVERY_NEWS and st.session_state.get("recovery") is not recovery:
        st.session_state.recovery = recovery
        workspace.remark = f"{recovery.message} {workspace.remark}"
    if workspace.remark:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(plain(workspace.remark), icon=":material/warning:")
            st.button("Dismiss", "dismiss-remark", on_click=setattr, args=(workspace, "remark", ""), type="tertiary")


def _way_back(workspace: Workspace) -> None:
    """Where cases are not listed, the address is the only way to one, and the address has just changed."""
    before = next((link for link in workspace.left if link != workspace.keeper.link), None)
    if before and workspace.shelf and not workspace.shelf.is_listed and not workspace.scratch.get(_TOLD):
        with st.container(horizontal=True, vertical_alignment="center", key="way-back"):
            st.info(f"The case that you had open is kept at {bookmark(before, 'its own address')}. Bookmark that.")
            st.button("Back to it", on_click=workspace.open_saved, args=(before,))
            st.button(
                "Dismiss", "dismiss-way", on_click=workspace.scratch.update, args=({_TOLD: True},), type="tertiary"
            )
