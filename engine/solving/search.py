"""TEMP"""

import math
import threading
from dataclasses import replace

import numpy as np

from engine.case.case import Case
from engine.model import goals
from engine.model.goals import Aim, Reach
from engine.model.model import build_model
from engine.plan.audit import audit
from engine.solving.bounds import Bounds
from engine.solving.branching import branch
from engine.solving.control import Control, Progress
from engine.solving.findings import Findings
from engine.solving.formulation import Formulation
from engine.solving.highs import LinearProgram
from engine.solving.levels import level_errors, resolve_levels
from engine.solving.result import Frontier, FrontierPoint
from engine.solving.verdict import fuzzy_aims, plain_aim


class _Search:
    def __init__(self, case, control, findings):
        self.case, self.control = case, control.within(case.settings.time_limit)
        self.findings = findings or Findings()
        self.f = Formulation(build_model(case.network))

    def attack(self, aim, control):
        task = self.f.task(aim)
        plan = self.findings.best_for(aim)
        size = len(task.program)
        outcome = branch(
            task.program,
            self.case.settings.solver,
            control,
            allowance=0
            if size < 1000 or not plan
            else task.scale * self.findings.score_allowance(aim, plan, self.case.settings.gap),
        )
        if outcome.values is not None:
            lp = LinearProgram(task.program.fixing(task.program.integer, np.round(outcome.values)))
            values = lp.solve(Control())
            plan = self.f.plan(self.f.tidy(outcome.values if values is None else values))
            if not audit(self.case.network, plan):
                self.findings = self.findings.with_plans([plan])
        self.findings = replace(
            self.findings, bounds=self.findings.bounds + Bounds.of_score(aim, task.score_at(outcome.bound))
        )
        self.control.on_progress(Progress("Searching", partial=self.findings))

    def pursue(self, aim, control):
        if aim in self.findings.settled:
            return
        self.attack(aim, control.share(0.6))
        if plan := self.findings.best_for(aim):
            score = aim.score(plan.cost, plan.performance, plan.served)
            if aim != goals.cheapest():
                self.attack(
                    goals.cheapest(min(plan.performance, aim.performance_at(score)), plan.served), control.share(0.7)
                )
            plan = self.findings.best_for(aim)
            if aim != goals.best():
                self.attack(goals.best(plan.cost, plan.served), control)
        self.findings = replace(self.findings, settled=self.findings.settled | {aim})

    def ends(self):
        if self.findings.reach is None:
            self.pursue(goals.cheapest(), self.control.share(0.3))
            self.pursue(goals.best(), self.control.share(0.3))
            if p := self.findings.full_plans:
                self.findings = replace(
                    self.findings, reach=Reach(p[0].cost, p[-1].cost, p[-1].performance, p[0].performance)
                )


def search(case: Case, control: Control, findings: Findings | None = None) -> Findings:
    s = _Search(case, control, findings)
    if aim := plain_aim(case.settings):
        s.pursue(aim, s.control)
        return s.findings
    s.ends()
    levels = resolve_levels(case.settings, s.findings.reach)
    if levels and not level_errors(case.settings, levels, None):
        for aim in fuzzy_aims(case.settings, levels).values():
            s.pursue(aim, s.control)
            if s.findings.best_for(aim):
                break
    return s.findings
