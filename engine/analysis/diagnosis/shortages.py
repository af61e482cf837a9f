"""The case with shortages allowed.

No penalty stands in for a shortage. The least that has to go short is found first, and written into the case as a
Shortage limit at a cost of 0. Every plan of that case is then as little short as can be, and its cost is real money.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from engine.analysis.diagnosis import levers
from engine.analysis.diagnosis.candidates import widened
from engine.analysis.diagnosis.changes import Change, apply_changes, furthest
from engine.analysis.diagnosis.easing import parts
from engine.analysis.diagnosis.elastic import Elastic
from engine.analysis.diagnosis.phrases import named, quantity
from engine.case import schema
from engine.case.case import Case
from engine.case.network.limits import BOOKINGS, DEMAND, NOWHERE_TO_GO, SAFETY_STOCK, WRITE_OFF, Limit
from engine.case.settings import LEVEL_FIELDS
from engine.case.table import Table
from engine.problems import FreshplanError, Problem
from engine.solving.control import Control
from engine.wording import listed, percent

MARK = "with shortages"


def allow_shortages(case: Case, control: Control | None = None) -> Case:
    """A case whose plans leave as little short as they can. Its name and its first warning say so.

    A case that needs no shortage comes back as it is, but under standard rules: paper rules have no shortages.
    """
    standard = case.with_settings(rules="standard")
    control, elastic = (control or Control()).within(case.settings.time_limit), Elastic(widened(standard))
    answers, in_turn = parts(standard, elastic, control, "Finding the least shortage")
    is_least = True
    for part in in_turn:
        if (easing := part.least_shortage()) is None:
            raise FreshplanError("The least shortage was not found in the time allowed. Allow more time and try again.")
        is_least &= easing.is_least
    moved = elastic.moved(elastic.levers, answers.shortage)
    changes = furthest(
        change
        for limit, rows in moved.items()
        for change in (_going_short(standard, rows) if limit is DEMAND else levers.changes(standard, limit, rows))
    )
    notes = ["Paper rules have no shortages, so standard rules are used."] if case.settings.rules == "paper" else []
    if changes:
        notes.insert(0, _summary(standard, moved, is_least))
        if any(level is not None for level in case.settings.typed_levels):
            notes.append("Your goal levels were set for all demand, so automatic ones are used.")
        name = case.settings.name
        if MARK not in name:
            name = f"{name} ({MARK})" if name else f"Case {MARK}"
        standard = apply_changes(standard, changes).with_settings(
            name=name, demand_tolerance=0.0, **dict.fromkeys(LEVEL_FIELDS)
        )
    eased = replace(standard, warnings=(Problem("warning", " ".join(notes)), *case.warnings)) if notes else case
    # A recipe that is written off for one product frees its others, and those may have nowhere to go.
    frees_goods = BOOKINGS in moved and (moved[BOOKINGS]["sold_as"] != moved[BOOKINGS]["product"]).any()
    return allow_shortages(eased, control) if frees_goods else eased


def _going_short(case: Case, nodes: Table) -> Iterator[Change]:
    outlets = case.network.sites.as_sheet(schema.OUTLETS, nodes)
    allowed = outlets["allowed_shortage"]
    limits, costs = levers.rounded(allowed + outlets["amount"]), np.nan_to_num(outlets["shortage_cost"])
    for row in range(len(outlets)):
        values = {"shortage_limit": limits[row], "shortage_cost": costs[row]}
        yield Change(schema.OUTLETS.name, outlets.label(row), values, allowed[row])


def _summary(case: Case, moved: Mapping[Limit, Table], is_least: bool) -> str:
    losses = []
    for limit, rows in reversed(list(moved.items())):
        total = rows["amount"].sum()
        amount = quantity(total, case.settings.unit)
        if limit is DEMAND:
            share = percent(total / case.network.total_demand)
            losses.append(f"{amount} of {named(rows, 'product')} ({share} of all demand) are not supplied")
        elif limit.adjustment is WRITE_OFF:
            losses.append(f"{amount} of {limit.cause.removesuffix(NOWHERE_TO_GO)} are written off")
        else:
            losses.append(
                "some safety stock is not kept" if limit is SAFETY_STOCK else f"{limit.cause} is missed by {amount}"
            )
    least = "the least that the limits allow" if is_least else "the least that was found"
    is_priced = (case.network.outlets["shortage_cost"] > 0).any()
    counted = "only your own Shortage cost" if is_priced else "nothing"
    return f"This is a plan {MARK}: {listed(losses)}. That is {least}. Its cost includes {counted} for what is lost."
