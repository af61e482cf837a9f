"""The case with shortages allowed.

No penalty stands in for a shortage. The least that has to go short is found first, and written into the case as a
Shortage limit at a cost of 0. Every plan of that case is then as little short as can be, and its cost is real money.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.analysis.diagnosis import levers
from engine.analysis.diagnosis.candidates import allowed_shortage, widened
from engine.analysis.diagnosis.changes import Change, apply_changes
from engine.analysis.diagnosis.easing import Easing, parts
from engine.analysis.diagnosis.phrases import quantity
from engine.case import schema
from engine.case.case import Case
from engine.case.settings import LEVEL_FIELDS
from engine.case.table import Table
from engine.problems import FreshplanError, Problem
from engine.solving.control import Control
from engine.wording import listed, percent, some

MARK = "with shortages"


def allow_shortages(case: Case, control: Control | None = None) -> Case:
    """A case whose plans leave as little short as they can. Its name and its first warning say so.

    A case that needs no shortage comes back as it is, but under standard rules: paper rules have no shortages.
    """
    standard = case.with_settings(rules="standard")
    easings = []
    for part in parts(standard, widened(standard), control or Control(), "Finding the least shortage"):
        if (easing := part.least_shortage()) is None:
            raise FreshplanError("The least shortage was not found in the time allowed. Allow more time and try again.")
        easings.append(easing)
    changes = [
        change
        for easing in easings
        for lever, rows in easing.moved.items()
        for change in (_going_short(rows) if lever is levers.DEMAND else lever.changes(standard, rows))
    ]
    notes = ["Paper rules have no shortages, so standard rules are used."] * (case.settings.rules == "paper")
    if changes:
        notes.insert(0, _summary(standard, easings))
        if any(level is not None for level in case.settings.typed_levels):
            notes.append("Your goal levels were set for all demand, so automatic ones are used.")
        name = f"{case.settings.name} ({MARK})" if case.settings.name else f"Case {MARK}"
        standard = apply_changes(standard, changes).with_settings(
            name=name, demand_tolerance=0.0, **dict.fromkeys(LEVEL_FIELDS)
        )
    return replace(standard, warnings=(Problem("warning", " ".join(notes)), *case.warnings)) if notes else case


def _going_short(outlets: Table) -> Iterator[Change]:
    allowed = allowed_shortage(outlets)
    limits, costs = levers.rounded(allowed + outlets["amount"]), np.nan_to_num(outlets["shortage_cost"])
    for row in range(len(outlets)):
        values = {"shortage_limit": limits[row], "shortage_cost": costs[row]}
        yield Change(schema.OUTLETS.name, outlets.label(row), values, allowed[row])


def _summary(case: Case, easings: list[Easing]) -> str:
    def total(*wanted: levers.Lever) -> float:
        return sum(
            easing.moved[lever]["amount"].sum() for easing in easings for lever in wanted if lever in easing.moved
        )

    unit, unmet = case.settings.unit, total(levers.DEMAND)
    losses = []
    if unmet:
        short = [easing.moved[levers.DEMAND] for easing in easings if levers.DEMAND in easing.moved]
        products = some(case.names["product"][product] for rows in short for product in rows["product"])
        share = percent(unmet / case.network.total_demand)
        losses.append(f"{quantity(unmet, unit)} of {products} ({share} of all demand) are not supplied")
    if total(levers.SAFETY_STOCK):
        losses.append("some safety stock is not kept")
    if written_off := total(*levers.WRITE_OFFS):
        losses.append(f"{quantity(written_off, unit)} of opening stock are written off")
    least = "the least that the limits allow" if all(e.is_least for e in easings) else "the least that was found"
    return f"This is a plan {MARK}: {listed(losses)}. That is {least}. Its cost includes nothing for what is lost."
