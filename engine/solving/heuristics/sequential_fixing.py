"""Place the products one after another, each in the room that the others leave, and mend what that breaks."""

from dataclasses import replace
from functools import partial

import numpy as np

from engine.case.table import MISSING, Array
from engine.model.variables import Role
from engine.plan.plan import Plan
from engine.solving.backends.highs import LinearProgram
from engine.solving.coupling import columns_in, products_with_decisions, shared_columns
from engine.solving.formulation import NEGLIGIBLE, Formulation
from engine.solving.heuristics.aggregation import AggregatedModel
from engine.solving.heuristics.blocks import BlockProblem
from engine.solving.heuristics.product_dive import ProductDive, Way
from engine.solving.search import parameters
from engine.solving.search.state import SearchState


def place_all(problem: BlockProblem, forecast: Array, way: Way) -> Array | None:
    """A solution near one with fractions, which stands in for each product until that has been placed. It is offered.

    Trucks are left fractional until the end. For speed, a rough or a large placement keeps to a sketch.
    """
    state, formulation = problem.state, problem.state.formulation
    values = np.where(formulation.mask(Role.SWITCH), np.round(forecast), forecast)
    is_sketched = way is ProductDive.roughly or state.size > parameters.LARGE_COLUMNS
    sketch = AggregatedModel.around(formulation, values) if is_sketched else None
    jobs = (
        partial(place, problem, product, values.copy(), way, sketch) for product in products_with_decisions(formulation)
    )
    for block, placed in state.pipeline(jobs):
        if placed is None:
            return None
        values[block] = placed
    return mend(problem, values, ProductDive.roughly if way is ProductDive.roughly else ProductDive.finely, sketch)


def repair(state: SearchState, plan: Plan, slope: float) -> None:
    """Offer a plan of a somewhat different case, with only the products that no longer fit placed anew.

    Good lots are hard to find again, so first the same ones are tried with other flows.
    """
    formulation, problem = state.formulation, BlockProblem.free(state, slope, plan.served)
    values = formulation.values(plan)
    if formulation.mask(Role.LOTS).any() and state.size <= parameters.SLOW_COLUMNS:
        same_lots = problem.program.fixing(formulation.program.integer, np.round(values))
        if (rerouted := LinearProgram(same_lots, presolve=True).solve(state.control)) is not None:
            state.offer(rerouted)
    mend(problem, values, ProductDive.roughly)


def mend(problem: BlockProblem, values: Array, way: Way, sketch: AggregatedModel | None = None) -> Array | None:
    """Place again, one at a time, the products that have a part in a broken row. Offer the result.

    A product's first turn keeps to the sketch, and to the periods near its faults. A drop that stays below its minimum
    order value is closed, since no one product can do that.
    """
    state, formulation = problem.state, problem.state.formulation
    turns, urgency = dict.fromkeys(products_with_decisions(formulation), 0), parameters.URGENCY
    rows, freight, whole_trucks = formulation.program.rows, formulation.mask(Role.TRUCKS, Role.LOAD), False
    sketch, tries = sketch or AggregatedModel.whole(state.size), np.zeros(len(rows), dtype=int)
    while not state.admits(values := formulation.tidy(values)):
        faults = rows.broken(values) | rows.involving(_out_of_bounds(formulation, values))
        given_up = _orders_in_drops(formulation, faults & (tries >= parameters.DROP_TRIES))
        if values[given_up].any():
            problem, values = problem.without(given_up), np.where(given_up, 0.0, values)
            continue
        product = min(_best_placed_to_mend(formulation, faults, values), key=turns.__getitem__, default=None)
        if product is None or turns[product] == parameters.REPAIR_TURNS:
            return None
        whole_trucks = whole_trucks or bool(np.any(faults & rows.involving(freight)))
        nearby = replace(sketch, closed=sketch.closed | _far_from(formulation, faults, product))
        within = nearby if turns[product] == 0 else None
        turns[product], urgency = turns[product] + 1, 2 * urgency
        tries += faults & rows.involving(formulation.owners == product)
        block, placed = place(problem, product, values, way, within, urgency, whole_trucks)
        if placed is None:
            return None
        values[block] = placed
    state.offer(values)
    return values


def _orders_in_drops(formulation: Formulation, picked: Array) -> Array:
    """The orders in those of the picked rows that belong to a drop."""
    rows = formulation.program.rows
    picked = picked & rows.involving(formulation.mask(Role.SWITCH) & shared_columns(formulation))
    return columns_in(rows, picked, len(formulation.program)) & formulation.mask("orders")


def _out_of_bounds(formulation: Formulation, values: Array) -> Array:
    return formulation.program.out_of_bounds(values) & (np.arange(len(values)) < formulation.served)


def _far_from(formulation: Formulation, faults: Array, product: int) -> Array:
    """The whole-number columns more than a period away from any of a product's faulty rows."""
    program, periods = formulation.program, formulation.periods
    near = periods[columns_in(program.rows, faults, len(program)) & (formulation.owners == product)]
    return program.integer & ~np.isin(periods, np.concatenate([near - 1, near, near + 1]))


def _best_placed_to_mend(formulation: Formulation, faults: Array, values: Array) -> list[int]:
    """The products that can move the faulty rows the right way, by how much their flows would, the most first."""
    rows = formulation.program.rows.take(faults)
    owners, amounts = formulation.owners[rows.column], values[rows.column]
    must_rise = (rows.activity(values) < rows.lower)[rows.row]
    can_help = (owners != MISSING) & ((amounts > 0) | (must_rise == (rows.value > 0)))
    levers = np.zeros((len(rows), len(formulation.network.products)))
    np.maximum.at(
        levers, (rows.row[can_help], owners[can_help]), np.abs(rows.value * np.maximum(amounts, 0.01))[can_help]
    )
    help_of = (levers / np.maximum(levers.max(axis=1, keepdims=True), NEGLIGIBLE)).sum(axis=0)
    return [int(product) for product in np.argsort(-help_of, kind="stable") if help_of[product] > 0]


def place(
    problem: BlockProblem,
    product: int,
    values: Array,
    way: Way,
    sketch: AggregatedModel | None,
    urgency: float = parameters.URGENCY,
    whole_trucks: bool = False,
) -> tuple[Array, Array | None]:
    """A product's block, and values for it. If that fails within the sketch, it is tried without."""
    within = sketch or AggregatedModel.whole(len(values))
    block = problem.columns([product], within.closed)
    placement = ProductDive(problem, block, within, values, urgency, whole_trucks)
    if (placed := placement.place(way)) is not None:
        return block, within.expanded(placed, block)
    if sketch is None or problem.state.control.is_over:
        return block, placement.at_all()
    return place(problem, product, values, way, None, urgency, whole_trucks)
