"""All that one visitor has: a case, its answer, and the jobs that pages have started for it."""

import gc
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar, cast

import pandas as pd
import streamlit as st

from engine.analysis.diagnosis import Diagnosis
from engine.case import schema
from engine.case.case import Case
from engine.case.rebuilding import rebuilt
from engine.case.settings import LEVEL_FIELDS
from engine.jobs.job import Job
from engine.live.answer import FRONTIER, Knowledge, LiveAnswer, Step
from engine.plan.plan import Plan
from engine.solving.results.findings import Findings
from engine.solving.results.result import Result
from engine.solving.results.selection import pick
from engine.store.database import StoreError
from engine.store.encoding import Packed, UnreadableError
from engine.store.keeper import Keeper, flush_all
from engine.store.shelf import SavedCase, Shelf
from engine.store.work import Work
from engine.weekly.book import OrderBook
from ui import edits, visitor
from ui.edits import Edits
from ui.samples import FISH, sample_case
from ui.undo import Steps

T = TypeVar("T")

_BOOK = "order book"
_FACTS = (_BOOK,)
"""What is kept under these names has happened outside Freshplan, so no going back changes it."""
_OPENED = "open case"
"""Where nothing is saved, what is kept under this name tells one case from the next."""
_NO_ORDERS = OrderBook()
_OPENING = Knowledge()
"""What is known about the opening sample. The first visitor's search fills it, and later visitors start from it."""


class Workspace:
    """The one home of the working case: the checked `case`, the `edits` that wait to be checked, and what pages `keep`.

    These change only by `change`, `replace_case`, `edit` and `keep`, which save them and record a step for Undo. All
    that changes between two redraws is one step. With a `shelf`, the case is saved there from its first change on.

    `result` is picked once per redraw, so that every figure on the page and the download show one plan.
    """

    def __init__(
        self, case: Case, knowledge: Knowledge | None = None, shelf: Shelf | None = None, halted: bool = False
    ) -> None:
        self.live = LiveAnswer(case, knowledge, halted=halted)
        self.result: Result = self.live.result()
        self.findings = Findings()
        self.diagnosis: Diagnosis | None = None
        self.is_busy = self.is_answering = True
        self.edition = 0
        """Goes up whenever the tables change. Put it in the key of any widget that holds on to their rows."""
        self.jobs: dict[str, Job[Any]] = {}
        self.uploads = 0
        self.scratch: dict[str, Any] = {}
        """What pages remember about this case until another is opened. Unlike what they `keep`, it is not saved."""
        self.remark = ""
        """What there is to say about opening a saved case, until the user dismisses it."""
        self.steps = Steps()
        self.left: list[str] = []
        """The links of the saved cases that this tab had open before, the latest first."""
        self._kept: Mapping[str, object] = {}
        self._is_asked = True
        self._read: dict[str, Any] = {}
        self._away = False
        self.shelf, self.keeper = shelf, Keeper(shelf, untouched=self._work())

    @property
    def case(self) -> Case:
        return self.live.case

    @property
    def edits(self) -> Edits:
        """The tables that have been edited, and are not yet in the plan."""
        if edits.KEPT_AS not in self._read and (saved := self.kept(edits.KEPT_AS, dict[str, pd.DataFrame])):
            self._read[edits.KEPT_AS] = {name: edits.as_text(schema.SHEETS[name], saved[name]) for name in saved}
        return cast(Edits, self._read.get(edits.KEPT_AS) or {})

    @property
    def book(self) -> OrderBook:
        return self.kept(_BOOK, OrderBook) or _NO_ORDERS

    def record(self, case: Case, book: OrderBook, start: tuple[Plan, ...] = ()) -> None:
        """Take in what has happened outside Freshplan. Undo cannot reach past it. The search starts from `start`."""
        self.keep(_BOOK, book)
        self._replace(case, edits.carried(self.edits, self.case, case), start)
        self.steps = Steps()

    def refresh(self) -> None:
        self.is_busy, self.is_answering = self.live.job is not None, self.live.is_answering
        self.findings, self.diagnosis = self.live.knowledge.findings, self.live.diagnosis
        self.result = self.live.result()
        if self.case is sample_case(FISH) and self.live.knowledge.done > _OPENING.done:
            _remember_opening(self.live.knowledge)
        self.steps.end(self._work())
        self.keeper.save(self._work())

    def keep(self, name: str, value: object) -> None:
        """Save a value with the case, or forget it if None. It must not be changed in place afterwards."""
        if value is not self._kept.get(name):
            if name not in _FACTS:
                self._begin_step()
            self._kept = {key: item for key, item in {**self._kept, name: value}.items() if item is not None}
            self._read.pop(name, None)
            self.keeper.save(self._work())

    def kept(self, name: str, kind: type[T]) -> T | None:
        """What was kept under this name, if it is there and can still be read as this type."""
        value = self._kept.get(name)
        if not isinstance(value, Packed):
            return cast(T | None, value)
        if name not in self._read:
            try:
                self._read[name] = value.read(kind)
            except UnreadableError:
                self._read[name] = None
                self.remark = f"Something that was saved with this case ({name}) can no longer be read."
        return cast(T | None, self._read[name])

    def change(self, **settings: Any) -> None:
        """Raises CaseError for a value that is out of range."""
        knowledge, on_screen = self.live.knowledge, self.findings.reach
        case = self.case.with_settings(**settings)
        if "currency" in settings and len(case.tables[schema.SUPPLIER_DETAILS.name]):
            rebuilt(case, {})  # If the Exchange rates no longer fit, the case could be saved but never opened again.
        self._begin_step()
        self.live.follow(case)
        if self.live.knowledge is knowledge and knowledge.findings.reach != on_screen:
            self.live.former_reach = on_screen  # The levels moved after the last redraw, so that is still news.

    def replace_case(self, case: Case, plan: Plan | None = None) -> None:
        """Edits that are waiting are carried over to the new tables, and go on waiting.

        The plans found and the pages' jobs are kept only if nothing but settings, events and scenarios differ.
        Given a plan that has passed the audit, it shows that and does not search.
        """
        self._replace(case, edits.carried(self.edits, self.case, case))
        if plan:
            self._start_on(Work(case, Findings((plan,)), kept=self._kept))

    def edit(self, tables: Edits) -> None:
        """Have these tables wait to be checked, in place of those that were waiting."""
        if tables is not self.edits and (tables or self.edits):
            self.keep(edits.KEPT_AS, tables or None)
            self._read[edits.KEPT_AS] = tables

    def take_edits(self) -> None:
        """Put the waiting edits into the case. Raises CaseError, and then changes nothing."""
        if self.edits:
            self._replace(edits.read(self.case, self.edits), {})

    @contextmanager
    def unasked(self) -> Iterator[None]:
        """Wraps a change that a page makes by itself as it is drawn. As a step, Undo could never get past it."""
        self._is_asked = False
        try:
            yield
        finally:
            self._is_asked = True

    def undo(self, forward: bool = False) -> None:
        """Take back the last step or, with `forward`, make it again."""
        if work := self.steps.take(self._work(), forward):
            self._kept, self._read = self._with_facts(work.kept), {}
            self._turn_to(work)
            self.keeper.save(self._work())

    def open_case(self, case: Case, plan: Plan | None = None, kept: Mapping[str, object] | None = None) -> None:
        """Start another saved case. Given a plan that has passed the audit, it opens on that and does not search."""
        self._open(Work(case, Findings((plan,) if plan else ()), kept=kept or {}), Keeper(self.shelf))

    def open_saved(self, link: str) -> None:
        """Go back to a saved case as it was left. If that fails, nothing changes and `remark` says why."""
        try:
            keeper, work, remark = Keeper.open(self.shelf, link)
        except StoreError as error:
            self.remark = f"That case could not be opened. {error}"
        else:
            self._open(work, keeper, remark)

    def reachable(self) -> list[SavedCase]:
        """The visitor's saved cases or, where those are not listed, the ones that this tab has had open.

        Raises StoreError.
        """
        if self.shelf is None:
            return []
        links = dict.fromkeys(filter(None, (self.keeper.link, *self.left)))
        for link in links:
            flush_all(self.shelf, link)
        return self.shelf.recent() if self.shelf.is_listed else [one for link in links for one in self.shelf.at(link)]

    def save_anew(self) -> None:
        """Under a new link, as when the case has been deleted in another tab."""
        self.keeper.abandon()
        self.keeper = Keeper(self.shelf)
        self.keeper.save(self._work())

    def go_back(self, version: int) -> None:
        """Make an earlier version of this case the current one. What is on screen joins the earlier plans."""
        try:
            work, self.remark = self.keeper.earlier(version)
        except StoreError as error:
            self.remark = f"That plan could not be opened. {error}"
        else:
            self.keeper.mark("Before going back")
            self._begin_step()
            self._start_on(replace(work, kept=self._with_facts(work.kept)))

    def open_sample_instead(self) -> None:
        """Leave a case that is being deleted, for the opening sample."""
        self.keeper.abandon()
        work = Work(sample_case(FISH), _OPENING.findings, frozenset(_OPENING.done), {})
        self._open(work, Keeper(self.shelf, untouched=work))

    def start(self, name: str, task: Callable[..., Any]) -> Job[Any]:
        """Run `task(control=...)` in the background as `jobs[name]`, in place of any job of that name."""
        if name in self.jobs:
            self.jobs[name].cancel()
        self.jobs[name] = Job(task)
        return self.jobs[name]

    def leave(self) -> None:
        self._away = not self.live.halted
        self._end_work()
        self.keeper.save(self._work())

    def come_back(self) -> None:
        if self._away:
            self._away = False
            self.live.resume()

    def _work(self) -> Work:
        knowledge = self.live.knowledge
        return Work(self.case, knowledge.findings, frozenset(knowledge.done), self._kept)

    def _begin_step(self) -> None:
        if self._is_asked:
            self.steps.begin(self._work())

    def _with_facts(self, kept: Mapping[str, object]) -> Mapping[str, object]:
        if self.shelf is None and kept.get(_OPENED) is not self._kept.get(_OPENED):
            return kept
        facts = {name: value for name, value in self._kept.items() if name in _FACTS}
        return {name: value for name, value in kept.items() if name not in _FACTS} | facts

    def _with_orders(self, work: Work) -> Work:
        """What was sent stays on order, whichever copy of the case is turned to."""
        if (case := self.book.on_order_in(work.case)) is work.case:
            return work
        self.remark = (
            "Orders that you marked as sent were missing from Open orders, and are back there. "
            "To cancel one, use the order book on the Orders page."
        )
        return Work(case, kept=work.kept)

    def _replace(self, case: Case, waiting: Edits, start: tuple[Plan, ...] = ()) -> None:
        self._begin_step()
        self.keeper.save(self._work())
        self._turn_to(Work(_with_same_percentages(case, self.case)), start)
        self.edit(waiting)

    def _turn_to(self, work: Work, start: tuple[Plan, ...] = ()) -> None:
        work = self._with_orders(work)
        self.edition += work.case.tables is not self.case.tables
        if _same_network(work.case, self.case):
            self.live.follow(work.case)
        else:
            self._drop_answer()
            self.live = LiveAnswer(work.case, replace(_knowledge(work), start=start))

    def _open(self, work: Work, keeper: Keeper, remark: str = "") -> None:
        """The case that is left stays within reach: by its link or, where nothing is saved, by Undo."""
        self.keeper.save(self._work())
        if self.shelf is None:
            self._begin_step()
            work = replace(work, kept={**work.kept, _OPENED: object()})
        else:
            self.steps = Steps()
        if self.keeper.link and self.keeper.is_on:
            self.left.insert(0, self.keeper.link)
        self.keeper, self.remark = keeper, remark
        self._start_on(work)

    def _start_on(self, work: Work) -> None:
        """A plan that is already there stays as it is, so a search that was left unfinished waits to be asked."""
        self._drop_answer()
        self.scratch.clear()
        self.edition += 1
        self._kept, self._read = work.kept, {}
        work = self._with_orders(work)
        self.live = LiveAnswer(work.case, _knowledge(work), halted=pick(work.case, work.findings).plan is not None)
        self.keeper.save(self._work())

    def _drop_answer(self) -> None:
        self._end_work()
        self.jobs.clear()
        gc.collect()  # Redraws skip this for speed, so earlier cases and their charts would pile up.

    def _end_work(self) -> None:
        for job in self.jobs.values():
            if not job.is_over:
                job.cancel()
        self.live.close()


def _knowledge(work: Work) -> Knowledge:
    """The reason for no plan is worked out afresh."""
    return Knowledge(work.findings, set(work.done) if work.findings.full_plans else set())


def _remember_opening(known: Knowledge) -> None:
    """Only while untouched: what was found under one visitor's time limit must not set the levels of the next."""
    if known.done <= {Step("search", sample_case(FISH).settings), FRONTIER}:
        _OPENING.findings, _OPENING.done = known.findings, set(known.done)


def _with_same_percentages(case: Case, before: Case) -> Case:
    """Typed performance levels are held on a scale that grows with the case, but the user typed percentages."""
    old, new = before.network.performance_share(1.0), case.network.performance_share(1.0)
    levels = {field: getattr(case.settings, field) for field in LEVEL_FIELDS[2:]}
    typed = {field: level for field, level in levels.items() if level and level == getattr(before.settings, field)}
    if not (typed and old and new) or old == new:
        return case
    return case.with_settings(**{field: level * old / new for field, level in typed.items()})


def _same_network(one: Case, other: Case) -> bool:
    apart = {schema.SCENARIOS.name, schema.EVENTS.name}
    return one.names == other.names and apart.issuperset(edits.changed_tables(one, other))


@st.cache_resource(scope="session", on_release=Workspace.leave, show_spinner=False)
def _while_connected(_workspace: Workspace, identity: int) -> Workspace:
    """Streamlit releases this when the tab closes or loses its connection, and calls it again if that returns."""
    _workspace.come_back()
    return _workspace


def _on_arrival() -> Workspace:
    """The case in the page's address, or else the visitor's latest, or else the opening sample."""
    shelf, link, trouble = None, st.query_params.get(visitor.CASE), ""
    try:
        shelf = visitor.shelf()
        if shelf and not link:
            flush_all(shelf)
            link = next((saved.link for saved in shelf.recent()), None)
    except StoreError as error:
        trouble = f"Saved work cannot be used. {error}"
    workspace = Workspace(sample_case(FISH), Knowledge(_OPENING.findings, set(_OPENING.done)), shelf, halted=True)
    if link:
        workspace.open_saved(link)
    if workspace.keeper.link is None:
        workspace.live.resume()
    workspace.remark = trouble or workspace.remark
    return workspace


def current() -> Workspace:
    """This visitor's workspace. Callbacks of widgets may use it too."""
    if "workspace" not in st.session_state:
        st.session_state.workspace = _on_arrival()
    return _while_connected(st.session_state.workspace, id(st.session_state.workspace))
