"""The answer that the findings so far give to a case's settings. It takes no solver, so a slider can call it."""

import math
from dataclasses import replace

from engine.case.case import Case
from engine.case.settings import Settings
from engine.model import goals
from engine.model.goals import FUZZY_METHODS, Levels, Memberships, PayoffTable, Scalarisation, margin
from engine.plan.plan import Plan
from engine.problems import Problem
from engine.solving.results.findings import Findings, score_of
from engine.solving.results.levels import crossed_levels, crossing_errors, describe_reach, level_notes, resolve_levels
from engine.solving.results.result import Result, Status
from engine.wording import money

NO_PLAN_IN_TIME = Problem("error", "No plan was found in the time allowed. Allow more time and try again.")
FAR_END = 0.01
"""A best-performing plan further than this share from the bound on PR is not yet the end of the trade-off."""


def plain_target(settings: Settings) -> Scalarisation | None:
    """The target of a method that needs no levels."""
    if settings.method == "budget" and settings.budget is not None:
        return goals.best(settings.budget)
    return {"cheapest": goals.cheapest(), "best": goals.best()}.get(settings.method)


def fuzzy_targets(settings: Settings, levels: Levels) -> dict[str, Scalarisation]:
    """By method, the targets to try in turn until one has a plan."""
    methods = ("weighted", "fgp") if settings.method == "auto" else (settings.method,)
    return {method: FUZZY_METHODS[method](levels, settings) for method in methods}


def targets_for(settings: Settings, reach: PayoffTable | None) -> list[Scalarisation]:
    """The targets to try in turn. There are none while the levels are unknown or wrong."""
    if target := plain_target(settings):
        return [target]
    levels = resolve_levels(settings, reach)
    return list(fuzzy_targets(settings, levels).values()) if levels and not crossed_levels(settings, levels) else []


def proof_status(findings: Findings, target: Scalarisation, plan: Plan, gap: float) -> Status:
    if findings.is_within(target, plan, 0.0):
        return "optimal"
    return "within_gap" if findings.is_within(target, plan, gap) else "feasible"


def pick(case: Case, findings: Findings) -> Result:
    """The best of the plans found for these settings, with what is proven about it."""
    settings = case.settings
    problems = case.all_warnings + findings.notes
    blank = Result(case=case, status="no_plan", method=settings.method, problems=problems)
    if findings.reach and (plans := findings.full_plans):
        blank = replace(blank, reach=findings.ends, ends=(plans[0], plans[-1]))
    levels = resolve_levels(settings, findings.reach)
    if target := plain_target(settings):
        return _plain(blank, findings, target, levels)
    if levels is None:
        return _provisional(blank, findings)
    if errors := crossing_errors(case, levels, findings.reach):
        return _noting(replace(blank, status="invalid"), *errors)
    return _fuzzy(replace(blank, levels=levels), findings, levels)


def refusing_crossed_levels(result: Result) -> Result:
    """To `solve`, a typed level across an automatic one is an input error. A scenario or a page marks its plan."""
    case, levels = result.case, None if plain_target(result.case.settings) else result.levels
    if not (errors := crossing_errors(case, levels, result.reach, strictly=True) if levels else []):
        return result
    refusal = Result(case=case, status="invalid", method=case.settings.method, reach=result.reach, ends=result.ends)
    return _noting(refusal, *case.all_warnings, *errors)


def _noting(result: Result, *problems: Problem) -> Result:
    return replace(result, problems=result.problems + problems)


def _with_plan(result: Result, findings: Findings, target: Scalarisation, plan: Plan) -> Result:
    status = proof_status(findings, target, plan, result.case.settings.gap)
    stalled = status == "feasible" and target in findings.stalled
    return replace(result, status=status, plan=plan, gap=findings.gap(plan), stalled=stalled)


def _without_plan(result: Result, findings: Findings, target: Scalarisation, unreachable: str) -> Result:
    if findings.infeasible and (not target.demand_tolerance or findings.bounds.rule_out(target)):
        return replace(result, status="infeasible")
    if findings.plans and findings.bounds.rule_out(target):
        problem = Problem("error", unreachable + describe_reach(findings.reach, result.case))
        return _noting(replace(result, status="goals_unreachable"), problem)
    return _noting(result, NO_PLAN_IN_TIME)


def _memberships(levels: Levels, target: Scalarisation, plan: Plan) -> Memberships:
    shares = (
        levels.cost_membership(plan.cost),
        levels.performance_membership(plan.performance),
        target.demand_membership(plan.served),
    )
    return Memberships(*(min(max(share, 0.0), 1.0) for share in shares))


def _plain(result: Result, findings: Findings, target: Scalarisation, levels: Levels | None) -> Result:
    settings = result.case.settings
    plan = findings.best_for(target)
    if plan is None:
        budget = money(target.cost_limit, settings.currency)
        return _without_plan(result, findings, target, f"No plan costs {budget} or less. Raise the budget.")
    result = _with_plan(result, findings, target, plan)
    if target.performance_step:
        result = replace(
            result, performance_bound=min(findings.score_bound(target, plan), 2.0 * result.case.network.slots)
        )
    if math.isfinite(target.cost_limit) and not target.cost_step and levels and not crossed_levels(settings, levels):
        result = replace(result, levels=levels, memberships=_memberships(levels, target, plan))
    return result


def _provisional(result: Result, findings: Findings) -> Result:
    """Until the automatic levels are known there is no α, and the cheapest plan so far stands in."""
    plan = findings.best_for(goals.cheapest())
    if plan is None:
        return _without_plan(result, findings, goals.cheapest(), "")
    return replace(result, status="feasible", plan=plan, gap=findings.gap(plan))


def _fuzzy(result: Result, findings: Findings, levels: Levels) -> Result:
    settings = result.case.settings
    passed_over: list[Scalarisation] = []
    for method, target in fuzzy_targets(settings, levels).items():
        if compromise := _compromise(replace(result, method=method), findings, levels, target):
            result = _with_reach_noted(compromise, findings)
            return _fallen_back(result, findings.bounds.rule_out(passed_over[0])) if passed_over else result
        passed_over.append(target)
    unreachable = (
        "Plans exist, but none comes near enough to these goal levels. Loosen a limit, or leave the levels blank."
    )
    return _without_plan(result, findings, passed_over[-1], unreachable)


def _compromise(result: Result, findings: Findings, levels: Levels, target: Scalarisation) -> Result | None:
    """With fuzzy demand, a plan that serves all demand stands in until there is one with μ_D = α."""
    plan, judge = findings.best_for(target), target
    if plan is None and target.demand_tolerance and not findings.bounds.rule_out(target):
        judge = replace(target, demand_tolerance=0.0)
        plan = findings.best_for(judge)
    if plan is None:
        return None
    alpha = score_of(judge, plan)
    result = replace(
        _with_plan(result, findings, judge, plan), alpha=alpha, memberships=_memberships(levels, target, plan)
    )
    if judge is target:
        result = replace(result, alpha_bound=findings.score_bound(target, plan))
    else:
        result = replace(result, status="feasible", alpha_bound=max(alpha, findings.bounds.highest_score(target)))
    return _noting(result, *level_notes(result.case, levels, plan))


def _with_reach_noted(result: Result, findings: Findings) -> Result:
    """Say if the trade-off has only one plan, or if its far end was never reached."""
    settings, reach = result.case.settings, findings.reach
    if reach is None:
        return result
    shortfall = findings.bounds.highest_score(goals.best()) - reach.highest_performance
    if shortfall > margin(reach.highest_performance, max(settings.gap, FAR_END)):
        message = (
            "The search ended before it had found the best suppliers, so the automatic levels rest on the plans so far."
        )
        return (
            _noting(replace(result, status="feasible"), Problem("warning", message))
            if None in settings.typed_levels
            else result
        )
    if not reach.has_trade_off:
        return _noting(
            result, Problem("info", "There is no trade-off: the cheapest plan found also has the best performance.")
        )
    return result


def _fallen_back(result: Result, proven: bool) -> Result:
    if proven:
        return _noting(
            result, Problem("info", "No plan stays within both limits, so the two goals were balanced instead.")
        )
    note = Problem("warning", "No plan within both limits was found in time, so the two goals were balanced instead.")
    return _noting(replace(result, status="feasible"), note)
