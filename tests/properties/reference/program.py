"""A mixed-integer program. Its whole numbers are left to HiGHS, or else enumerated with a linear program for each."""

import math

import highspy

_PINS = (1e-9, 1e-8, 1e-7)
"""Shares by which an optimum is loosened while the next objective is solved. HiGHS can lose it under the first."""


class Program:
    def __init__(self):
        self.lp = highspy.Highs()
        self.lp.silent()
        options = dict(mip_rel_gap=0, mip_abs_gap=0, mip_feasibility_tolerance=1e-8, presolve="off")
        for option, value in options.items():
            self.lp.setOptionValue(option, value)
        self._zero, self._whole, self._choices = self.amount(0), [], [()]

    def amount(self, most=math.inf):
        return self.lp.addVariable(0, most)

    def count(self, most):
        self._whole.append((self.amount(most), most))
        return self._whole[-1][0]

    def total(self, terms=()):
        """A sum that is an expression even if it has no variable in it."""
        return sum(terms, 1.0 * self._zero)

    def require(self, rule):
        columns, weights = rule.unique_elements()
        is_real = abs(weights) > 1e-9  # Terms that cancel leave rounding errors, which HiGHS refuses.
        self.lp.addRow(*rule.bounds, is_real.sum(), columns[is_real], weights[is_real])

    def finish(self, enumerate_choices):
        if enumerate_choices:
            self._choices = list(self._feasible_choices(()))
        else:
            for variable, _ in self._whole:
                self.lp.changeColIntegrality(variable.index, highspy.HighsVarType.kInteger)

    def _solves(self, choice):
        for place, (variable, most) in enumerate(self._whole):
            low, high = (choice[place], choice[place]) if place < len(choice) else (0, most)
            self.lp.changeColBounds(variable.index, low, high)
        self.lp.run()
        status = self.lp.getModelStatus().name
        assert status in ("kOptimal", "kInfeasible")
        return status == "kOptimal"

    def _feasible_choices(self, choice):
        """Every combination of whole numbers that has a solution. Nothing is passed over for its cost."""
        if self._solves(choice):
            if len(choice) == len(self._whole):
                yield choice
            else:
                for value in range(self._whole[len(choice)][1] + 1):
                    yield from self._feasible_choices((*choice, value))

    def lowest(self, objectives, *rules):
        """The least value of each objective in turn, or None if these rules leave no solution."""
        for pin in _PINS:
            values = self._in_turn(objectives, rules, pin)
            if len(values) in (0, len(objectives)):
                return values or None
        raise AssertionError("the reference lost its own optimum")

    def _in_turn(self, objectives, rules, pin):
        rows = self.lp.getNumRow()
        for rule in rules:
            self.require(rule)
        values = []
        for objective in objectives:
            self.lp.setObjective(objective, highspy.ObjSense.kMinimize)
            found = [self.lp.getObjectiveValue() for choice in self._choices if self._solves(choice)]
            if not found:
                break
            values.append(min(found))
            self.require(objective <= values[-1] + pin * max(abs(values[-1]), 1))
        while self.lp.getNumRow() > rows:
            self.lp.deleteRows(1, [self.lp.getNumRow() - 1])
        return values
