"""The search: a rough audited plan first, better ones after, and proven bounds throughout. It can stop at any time."""

from collections.abc import Iterable, Sequence

from engine.case.case import Case
from engine.case.settings import Settings
from engine.model import goals
from engine.model.goals import Scalarisation
from engine.plan.plan import Plan
from engine.solving.control import Control, Effort
from engine.solving.heuristics.carrying_over import carry_over, periods_in_common
from engine.solving.heuristics.construction import Construction
from engine.solving.heuristics.sequential_fixing import repair
from engine.solving.results.findings import MATERIAL, Findings
from engine.solving.results.selection import plain_target, targets_for
from engine.solving.search.objective_search import ObjectiveSearch
from engine.solving.search.state import IN_FLIGHT, SearchState

EXACT_WORK, BRIEF_EXACT_WORK = 5_000_000, 500_000  # Nodes × columns for a step of an exact solve that nobody asked for.
EXACT_ROUNDS = 3  # At a gap of 0, the rounds that prepare a start where there is no joint branching.

_ENDS = {goals.cheapest(): "Finding the cheapest plan", goals.best(): "Finding the best suppliers"}
_COMPROMISE = "Finding the compromise"


def search(
    case: Case,
    control: Control,
    findings: Findings | None = None,
    *,
    start: Iterable[Plan] = (),
    effort: Effort = Effort.NORMAL,
) -> Findings:
    """Add to the findings until they answer the settings, the effort is spent, or the time limit or a stop comes.

    Given `findings` may be on show, so their automatic levels move only for a material change. Otherwise the levels
    follow the ends exactly.
    """
    settings, start = case.settings, tuple(start)
    leeway = 0.0 if findings is None else MATERIAL
    findings, audited = findings or Findings(), Findings.of_plans(case.network, start)
    if audited.plans:
        findings = findings.merged(audited)
    if findings.reach:
        findings = findings.following_ends(leeway)
    control = control.within(settings.time_limit)
    if _is_answered(settings, findings, effort) or (state := SearchState.set_up(case, control, findings)) is None:
        return findings
    run = Search(state, effort, leeway)
    run.repair([plan for plan in start if plan not in audited.plans], settings)
    run.answer(settings)
    return state.findings


def _is_answered(settings: Settings, findings: Findings, effort: Effort) -> bool:
    targets = targets_for(settings, findings.reach)
    if not targets:
        return findings.infeasible or (findings.reach is not None and effort is Effort.BRIEF)
    answering = next((target for target in targets if not findings.bounds.rule_out(target)), targets[-1])
    return findings.has_settled(answering, settings.gap) or (effort is Effort.BRIEF and answering in findings.stalled)


class Search:
    """Decides which targets get the next round of work, and when to stop."""

    def __init__(self, state: SearchState, effort: Effort, leeway: float) -> None:
        self.state, self.construction, self._effort = state, Construction(state), effort
        self._leeway = leeway
        if state.is_exact_by_choice and effort is not Effort.FULL:
            work = BRIEF_EXACT_WORK if effort is Effort.BRIEF else EXACT_WORK
            state.exact_nodes = work // state.size

    def repair(self, plans: Sequence[Plan], settings: Settings) -> None:
        """Make these plans fit the case. Each keeps its place on the trade-off, as far as the relaxation can tell."""
        state = self.state
        network, relaxation = state.formulation.network, self.construction.relaxation
        for plan in plans:
            state.begin("Adapting a starting plan", goals.cheapest())
            if not periods_in_common(network, plan):
                with state.step("placing what no longer fits", goals.cheapest()):
                    repair(state, plan, relaxation.slope_for(goals.cheapest(plan.performance)) or 0.0)
            elif not (network.uncertain or network.paper_rules):  # With random demand, new counts outdate all lots.
                self._carry_over(plan, settings)

    def _carry_over(self, plan: Plan, settings: Settings) -> None:
        state, relaxation = self.state, self.construction.relaxation
        with state.step("carrying yesterday's plan over", goals.cheapest()):
            slope = 0.0 if settings.method == "cheapest" else relaxation.slope_for(goals.cheapest(plan.performance))
            values = carry_over(relaxation, plan, slope or 0.0)
            has_limits = settings.method in ("budget", "best") or set(settings.typed_levels) != {None}
            if values is not None and not has_limits:  # A limit can make the least gain decisive.
                state.hold_on_to(values, slope or 0.0)

    def answer(self, settings: Settings) -> None:
        ends = []
        if settings.method not in ("cheapest", "best"):
            is_first = self.state.findings.reach is None
            has_ends = self.find_ends()  # With fuzzy demand and typed levels, there may be an answer without them.
            rests_on_ends = has_ends and plain_target(settings) is None and None in settings.typed_levels
            if rests_on_ends and (is_first or self._effort is not Effort.BRIEF):
                ends = self.ends()
        if not self._work_on(settings, 0, ends) and settings.method == "auto":
            self._work_on(settings, 1, ends)

    def find_ends(self) -> bool:
        """Rough ends, on which the levels can rest until there are better. False if there is no plan."""
        state = self.state
        if state.findings.reach is None:
            for target, phase in _ENDS.items():
                state.begin(phase, target)
                self.construction.first_plan(target, thorough=state.strategy.full_relaxation)
                if not state.findings.full_plans:
                    return False
        if state.strategy.exact:
            self.settle(self.ends())
        self.follow_ends()
        return True

    def follow_ends(self) -> None:
        self.state.follow_ends(self._leeway if self.state.gap else 0.0)

    def search_for(self, name: str, target: Scalarisation, *, needs_proof: bool = True) -> ObjectiveSearch:
        is_brief = self._effort is Effort.BRIEF
        return ObjectiveSearch(name, target, self.construction.relaxation, is_brief=is_brief, needs_proof=needs_proof)

    def ends(self) -> list[ObjectiveSearch]:
        return [self.search_for(name, target, needs_proof=False) for target, name in _ENDS.items()]

    def settle(self, searches: Sequence[ObjectiveSearch]) -> None:
        """Solve these targets exactly, side by side."""
        state = self.state
        searches = [each for each in searches if not state.findings.has_settled(each.target, 0.0)]
        if searches and state.gap == 0:
            state.begin(searches[0].name, searches[0].target)
            state.on_forks([each.settle for each in searches])
            is_hard = not all(state.findings.has_settled(each.target, 0.0) for each in searches)
            if is_hard and state.exact_nodes is not None and not state.control.is_over:
                state.give_up_exactness()

    def next_round(self, searches: Sequence[ObjectiveSearch]) -> bool:
        """Give a round, side by side, to each of these that is still open. False if none is."""
        if searches := [each for each in searches if self._is_open(each)]:
            self.state.begin(searches[0].name, searches[0].target)
            self.state.on_forks([each.next_round for each in searches])
        return bool(searches)

    def _is_open(self, search: ObjectiveSearch) -> bool:
        """At a gap of 0, rounds only prepare a start for the exact solve."""
        state = self.state
        if state.strategy.exact or search.is_done(state):
            return False
        if state.gap == 0:
            return search.rounds < (1 if state.strategy.joint_branching else EXACT_ROUNDS)
        if search.is_last_resort and state.incumbent(search.target) is None:
            return not search.is_hopeless
        if self._effort is Effort.BRIEF:
            is_enough = state.strategy.approximate and search.has_stalled(state)
            return search.rounds < (state.strategy.brief_rounds if search.is_last_resort else 1) and not is_enough
        return (self._effort is Effort.FULL and search.needs_proof) or not search.has_stalled(state)

    def _work_on(self, settings: Settings, turn: int, ends: list[ObjectiveSearch]) -> bool:
        """Work on one of the settings' targets, and on the ends that its levels rest on. False if it got no plan."""
        state, main = self.state, self._at_current_levels(settings, turn, [])
        if state.strategy.exact:
            self.settle(main)
        while self.next_round(self._in_this_round(main, ends)):
            main = self._at_current_levels(settings, turn, main)
        if state.gap == 0 and not state.strategy.exact:
            self.settle(ends)
            self.settle(main := self._at_current_levels(settings, turn, main))
        for each in main:
            if state.gap and state.is_done(each.target):
                state.settle(each.target)
            elif state.gap and not state.control.is_over:
                state.learn(Findings(stalled=frozenset([each.target])))
        return all(state.incumbent(each.target) for each in main)

    def _in_this_round(self, main: list[ObjectiveSearch], ends: list[ObjectiveSearch]) -> list[ObjectiveSearch]:
        """Where rounds are long, the ends take turns beside the main target, or go first if the levels are poor."""
        if self.state.strategy.joint_branching:
            return main + ends
        ends = sorted(ends, key=lambda end: end.rounds)
        are_poor = any(end.is_poor(self.state) for end in ends)
        searches = [each for each in (ends + main if are_poor else main + ends) if self._is_open(each)]
        return searches[:IN_FLIGHT]

    def _at_current_levels(self, settings: Settings, turn: int, main: list[ObjectiveSearch]) -> list[ObjectiveSearch]:
        """The settings' target, with a rough plan. There is none while typed levels cross automatic ones."""
        state = self.state
        while True:  # A rough plan can itself be a new end.
            if state.findings.reach:
                self.follow_ends()
            if not (targets := targets_for(settings, state.findings.reach)):
                return []
            target, is_first = targets[turn], not main
            if main and main[0].target == target:
                return main
            main = main or [self.search_for(_ENDS.get(target, _COMPROMISE), target)]
            main[0].target, main[0].is_last_resort = target, turn == len(targets) - 1
            if not main[0].is_done(state) and (is_first or target.demand_tolerance or state.incumbent(target) is None):
                state.begin(main[0].name, target)
                self.construction.first_plan(target)
