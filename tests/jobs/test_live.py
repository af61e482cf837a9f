"""The order of work is tested with jobs that the test finishes by hand, and the whole of it with real ones."""

from dataclasses import replace

import pytest

from engine.analysis.answers import solve
from engine.live import answer as module
from engine.live.answer import FRONTIER, LiveAnswer
from engine.problems import SolverError
from engine.solving.control import Control, Effort
from tests.cases import two_suppliers


class HandJob:
    def __init__(self, task, on_change, spare, **_):
        self.task, self.on_change, self.spare = task, on_change, spare
        self.stopped = self.is_over = False
        self.value = self.error = None

    def stop(self, grace=None):
        self.stopped = True

    cancel = stop

    def report(self, value):
        self.value = value
        self.on_change(self)

    def work(self):
        self.report(self.task(control=Control(on_progress=lambda progress: self.report(progress.partial))))

    def finish(self, error=None):
        if not error:
            self.work()
        self.is_over, self.error = True, error
        self.on_change(self)


@pytest.fixture
def live(monkeypatch):
    monkeypatch.setattr(module, "Job", HandJob)
    return LiveAnswer(two_suppliers())


def slide(live, weight):
    live.follow(live.case.with_settings(cost_weight=weight))


@pytest.mark.slow
def test_the_answer_comes_first_then_the_frontier_as_spare_work_then_nothing(live):
    assert live.is_answering
    assert not live.job.spare
    live.job.finish()
    assert live.result().plan.cost == pytest.approx(1100)
    assert (live.is_answering, live.step, live.job.spare) == (False, FRONTIER, True)
    live.job.finish()
    assert live.job is None


def test_a_new_weight_is_answered_at_once_from_known_plans_then_exactly(live):
    live.job.finish()
    live.job.finish()
    reach = live.result().reach
    slide(live, 0.83)
    assert live.result().plan.cost == pytest.approx(1034, abs=200 / 14)
    live.job.finish()
    assert live.result().plan.cost == pytest.approx(1034)
    assert live.result().reach == reach


def test_a_setting_that_was_searched_before_starts_nothing(live):
    live.job.finish()
    live.job.finish()
    slide(live, 0.83)
    live.job.finish()
    slide(live, 0.5)
    assert live.job is None


def test_a_late_result_for_an_old_weight_does_not_replace_the_newer_answer(live):
    live.job.finish()
    live.job.finish()
    slide(live, 0.13)
    old = live.job
    slide(live, 1.0)
    assert old.stopped
    old.finish()
    assert live.result().plan.cost == pytest.approx(1000)
    assert live.step.settings.cost_weight == 1.0


def test_plans_found_under_other_rules_are_never_shown(live):
    old = live.job
    live.follow(live.case.with_settings(max_suppliers=1))
    old.finish()
    assert live.result().plan is None
    live.job.finish()
    assert len(live.result().plan.orders) == 1


def test_the_first_search_runs_on_until_it_has_the_automatic_levels(live):
    first = live.job
    slide(live, 0.9)
    assert not first.stopped
    first.work()
    assert first.stopped
    assert live.result().levels.cost_tolerance == pytest.approx(1200)


def test_a_stop_keeps_the_best_plan_but_fixes_no_levels(live):
    live.stop()
    live.job.finish()
    assert (live.job, live.result().status, live.result().reach) == (None, "feasible", None)
    live.resume()
    live.job.finish()
    assert live.result().status == "optimal"


def test_a_dead_solver_loses_nothing_and_is_not_retried_unasked(live):
    live.job.work()
    live.job.finish(SolverError("It died."))
    assert (live.job, str(live.error)) == (None, "It died.")
    assert live.result().plan.cost == pytest.approx(1100)
    live.resume()
    assert live.job
    assert live.error is None


@pytest.mark.parametrize("capacity", [30, 60], ids=["quick check", "single sourcing"])
def test_a_case_with_no_plan_is_diagnosed_once_whatever_the_weight(monkeypatch, capacity):
    monkeypatch.setattr(module, "Job", HandJob)
    live = LiveAnswer(two_suppliers(capacity, max_suppliers=1))
    live.job.finish()
    assert live.result().status == "infeasible"
    live.job.finish()
    slide(live, 0.9)
    assert live.job is None
    assert live.diagnosis.complete
    assert live.result().problems == live.diagnosis.problems


def test_real_workers_follow_a_moving_slider_to_the_answer_of_a_plain_solve(pool):
    live = LiveAnswer(two_suppliers(), pool=pool)
    for weight in (0.1, 0.9, 0.37):
        slide(live, weight)
    assert live.wait(120, for_frontier=True)
    assert live.result().plan.cost == pytest.approx(solve(live.case).plan.cost) == pytest.approx(1126)
    assert len(live.knowledge.findings.plans) >= 15


def with_poor_ends(live):
    """As if the first search had not found the cheapest plan, and a later job has now."""
    live.job.finish()
    findings = live.knowledge.findings
    live.knowledge.findings = replace(findings, reach=replace(findings.reach, lowest_cost=1050), settled={})


@pytest.mark.slow
def test_the_levels_keep_still_during_a_drag_and_then_move_and_say_so(live):
    with_poor_ends(live)
    slide(live, 0.9)
    live.job.finish()
    assert (live.result().levels.cost_aspiration, live.former_reach) == (1050, None)
    assert live.job.task.args[2] is Effort.BRIEF
    live.job.finish()
    assert (live.result().levels.cost_aspiration, live.former_reach.lowest_cost) == pytest.approx((1000, 1050))
    assert live.result().plan.cost == pytest.approx(1020)
    slide(live, 0.8)
    assert live.former_reach is None


def test_the_levels_follow_a_better_end_at_once_and_the_frontier_still_runs_to_its_end(live):
    with_poor_ends(live)
    tracing = live.job
    tracing.report(live.knowledge.findings)
    assert (live.result().levels.cost_aspiration, live.former_reach.lowest_cost) == pytest.approx((1000, 1050))
    assert (live.step, tracing.stopped, live.is_answering) == (FRONTIER, False, True)
    tracing.finish()
    assert live.step.kind == "search"


def test_searching_on_takes_all_the_time_and_a_renaming_takes_none(live):
    live.job.finish()
    live.job.finish()
    live.follow(live.case.with_settings(name="Another name"))
    assert live.job is None
    live.resume(again=True)
    assert live.job.task.args[2] is Effort.FULL
