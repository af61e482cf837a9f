"""The steps that Undo and Redo go through. A step is all that one action of the user changed."""

from dataclasses import dataclass, field

from engine.store.work import Work
from engine.wording import some
from ui import edits, files

_MOST_STEPS, _MOST_LARGE_STEPS, _WITH_PLANS = 50, 5, 3
"""Each step holds on to a case. The latest hold its plans too, so that going back needs no search."""


@dataclass(frozen=True)
class Step:
    """`work` is how things stood on the other side of the step. `what` names the change."""

    work: Work
    what: str


@dataclass
class Steps:
    back: list[Step] = field(default_factory=list)
    forward: list[Step] = field(default_factory=list)
    _start: Work | None = None
    _may_join: bool = False

    def begin(self, before: Work) -> None:
        """Something is about to change. It belongs to the step that is under way, if there is one."""
        self._start = self._start or before

    def end(self, now: Work, what: str = "") -> None:
        """Moves of one slider in a row make one step."""
        before, self._start = self._start, None
        if before is None or now.has_inputs_of(before):
            return
        what, is_setting = what or _described(before, now), now.kept is before.kept
        is_setting &= now.case.tables is before.case.tables
        if not (self._may_join and is_setting and self.back[-1].what == what):
            self.back.append(Step(before, what))
            del self.back[: -(_MOST_LARGE_STEPS if files.is_large(now.case) else _MOST_STEPS)]
            older = self.back[:-_WITH_PLANS]
            self.back[:-_WITH_PLANS] = [Step(Work(one.work.case, kept=one.work.kept), one.what) for one in older]
        self.forward.clear()
        self._may_join = is_setting and now.case.settings.cost_weight != before.case.settings.cost_weight

    def take(self, now: Work, forward: bool = False) -> Work | None:
        """The work one step back or forward, if there is such a step."""
        self.end(now)
        source, other = (self.forward, self.back) if forward else (self.back, self.forward)
        if not source:
            return None
        step, self._may_join = source.pop(), False
        other.append(Step(now, step.what))
        return step.work


def _described(before: Work, now: Work) -> str:
    if names := edits.differences(before.case, now.case):
        return f"the change to {some(names)}"
    kept = [name for name in {**before.kept, **now.kept} if before.kept.get(name) is not now.kept.get(name)]
    return "the edit in Tables" if edits.KEPT_AS in kept else f"the change to the {kept[0]}" if kept else "the change"
