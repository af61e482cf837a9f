"""Where background work stands, the button that stops it, and the redraw when it has news."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from engine.jobs.job import Job
from engine.live.answer import FRONTIER, LiveAnswer, Step
from engine.solving.results.result import Result
from engine.views.proof import excess_text, gap_text
from engine.wording import money, number
from ui import dragging
from ui.text import capitalised, plain
from ui.workspace import Workspace

POLL_SECONDS = 0.5


def search_status(workspace: Workspace, follow_findings: bool) -> None:
    """One line in the page's header. It polls only while there is work, and redraws the page only for news."""
    live = workspace.live

    def has_news() -> bool:
        if (live.job is not None) != workspace.is_busy or live.is_answering != workspace.is_answering:
            return True
        if live.diagnosis is not workspace.diagnosis:
            return True
        if live.knowledge.findings is workspace.findings:
            return False
        more_plans = follow_findings and live.knowledge.findings.plans != workspace.findings.plans
        return more_plans or _gist(live.result()) != _gist(workspace.result)

    poll(workspace.is_busy, has_news, lambda: _search_line(workspace))


def watch(job: Job[Any], doing: str) -> None:
    """A progress bar and a Stop button for a page's own job, and a redraw when it ends. Then only its error."""
    if job.is_over:
        if job.error:
            st.error(plain(job.error), icon=":material/error:")
        return

    def draw() -> None:
        done, total = (job.progress.done or 0, job.progress.total) if job.progress else (0, None)
        count = f"{done:,} of {total:,}" if total else f"{job.seconds:.0f} s"
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.progress(min(done / total, 1.0) if total else 0.0, plain(_unless_held_up(job, f"{doing}: {count}")))
            st.button("Stop", key=f"stop-{doing}", on_click=job.stop, disabled=job.stopped, icon=":material/stop:")

    poll(True, lambda: job.is_over, draw)


def poll(active: bool, has_news: Callable[[], bool], draw: Callable[[], None], every: float = POLL_SECONDS) -> None:
    """Draw a part of the page, again and again while `active`, and the whole page when there is news.

    News waits while a slider is held, so that nothing moves under the hand.
    """
    polling = False

    @st.fragment(run_every=every if active else None)
    def part() -> None:
        # As part of a whole redraw it must not start another, or the rest of the page might never be reached.
        if polling and not dragging.is_held() and has_news():
            st.rerun()
        draw()

    part()
    polling = True


def _gist(result: Result) -> tuple[object, ...]:
    return result.plan, result.status, result.reach, result.levels


def _unless_held_up(job: Job[Any], text: str) -> str:
    return "Waiting for a free solver" if job.is_queued else text


def _search_line(workspace: Workspace) -> None:
    live, result = workspace.live, workspace.result
    job = live.job
    with st.container(horizontal=True, vertical_alignment="center", width="content"):
        if job:
            dragging.watch()
            st.caption(f":material/progress_activity: {plain(_doing(workspace, job))}", width="content")
            st.button("Stop", key="stop-search", on_click=live.stop, disabled=live.halted)
        elif live.halted and not _has_finished(live):
            st.caption("Not searching. This plan is kept." if result.plan else "Stopped.", width="content")
            if st.button("Search on", key="resume-search"):
                live.resume()
                st.rerun()
        elif result.status in ("feasible", "no_plan"):
            ending = "The search had stopped gaining." if result.stalled else "The time limit was reached."
            nearness = excess_text(result)
            st.caption(plain(f"{capitalised(nearness)}." if nearness else ending), width="content")
            seconds = number(workspace.case.settings.time_limit)
            about = f"{ending} This looks for a better plan, or a closer proof, for up to {seconds} seconds."
            if st.button("Search on", key="resume-search", help=about):
                live.resume(again=True)
                st.rerun()


def _has_finished(live: LiveAnswer) -> bool:
    return live.knowledge.done >= {Step("search", live.case.settings), FRONTIER}


def _doing(workspace: Workspace, job: Job[Any]) -> str:
    live, progress = workspace.live, job.progress
    if live.halted:
        return "Stopping"
    if job.began is None and not job.is_queued:
        return "Looking for a better plan" if workspace.result.plan else "Starting"
    if live.step == FRONTIER:
        return _unless_held_up(job, f"Tracing the trade-off, {job.seconds:.0f} s")
    parts = [progress.phase if progress else "Preparing"]
    if progress and progress.cost is not None:
        parts.append(f"best {money(progress.cost, workspace.case.settings.currency)}")
    if progress and progress.gap is not None:
        parts.append(f"within {gap_text(progress.gap)}")
    return _unless_held_up(job, ", ".join([*parts, f"{job.seconds:.0f} s"]))
