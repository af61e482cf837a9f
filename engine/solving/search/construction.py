"""A first plan for an aim. Products are placed one at a time by diving, in the room that the others leave."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from engine.case.network import CENTRE, OUTLET
from engine.case.table import MISSING, Array
from engine.model import goals
from engine.model.goals import Aim
from engine.model.variables import Role
from engine.plan.plan import Plan
from engine.solving.backends.branching import Brancher
from engine.solving.formulation import NEGLIGIBLE, Formulation
from engine.solving.search import parameters
from engine.solving.search.blocks import BlockProblem
from engine.solving.search.combination import Combiner
from engine.solving.search.coupling import columns_in, is_separable, products_with_decisions
from engine.solving.search.full_model import branch_and_bound, dive_full_model, polish, relax_full_model
from engine.solving.search.lagrangian import LagrangianRelaxation
from engine.solving.search.placement import Placement, Way
from engine.solving.search.state import SearchState


class Construction:
    """Finds plans that serve one share of demand."""

    def __init__(self, state: SearchState, served: float = 1.0) -> None:
        self.state, self.relaxation = state, LagrangianRelaxation(state, served)
        self.is_separable = is_separable(state.formulation)

    @cached_property
    def _combiner(self) -> Combiner:
        return Combiner(self.state, self.relaxation)

    def first_plan(self, aim: Aim, *, thorough: bool = True) -> None:
        """A rough plan for an aim, or failing that any plan at all, or a proof that there is none."""
        state = self.state
        if aim.demand_tolerance:
            self._with_fuzzy_demand(aim)
            return
        self.construct(aim, thorough=thorough)
        attempts: dict[str, Callable[[], object]] = {
            "diving on the full model": partial(dive_full_model, state, goals.cheapest()),
            "branching for a first plan": partial(
                branch_and_bound, state, goals.cheapest(), 1.0, brancher=Brancher("highs")
            ),
        }
        for name, attempt in attempts.items():
            if not (state.findings.full_plans or state.findings.infeasible or state.control.is_over):
                with state.step(name, aim):
                    attempt()

    def _with_fuzzy_demand(self, aim: Aim) -> None:
        """Construct at the share of demand that the full relaxation serves, then let that share find its level."""
        state = self.state
        with state.step("relaxing the full model", aim):
            _, relaxed = relax_full_model(state, aim)
        if relaxed is None:
            return
        fixed = replace(aim, demand_tolerance=0.0, served=float(relaxed[state.formulation.served]))
        Construction(state, fixed.served).construct(fixed)
        if plan := state.incumbent(fixed):
            polish(state, aim, state.formulation.values(plan))
        if plan := state.incumbent(aim):
            Construction(state, plan.served).relaxation.locate(goals.cheapest(plan.performance, plan.served))

    def construct(self, aim: Aim, *, thorough: bool = True) -> None:
        """Where products come apart, the best of their options are combined. Otherwise they are placed in turn."""
        state, relaxation = self.state, self.relaxation
        if state.is_tiny:
            with state.step("diving on the full model", aim):
                dive_full_model(state, aim)
            return
        if self.is_separable:
            with state.step("diving and combining", aim):
                self._combiner.round(aim, thorough=thorough)
            if state.findings.plans:
                return
        with state.step("Lagrangian relaxation", aim):
            slope = relaxation.rough_slope(aim)
        if slope is not None:
            with state.step("diving product by product", aim):
                place_all(
                    BlockProblem(state, goals.cheapest() if aim == goals.best() else aim, slope),
                    relaxation.solution(slope),
                    Placement.roughly,
                )


def place_all(problem: BlockProblem, forecast: Array, way: Way, *, whole_trucks: bool = False) -> Array | None:
    """A solution near one with fractions, which stands in for each product until that has been placed. It is offered.

    Unless the forecast has `whole_trucks`, they are left fractional until the end. For speed, a rough or a large
    placement keeps to the routes that the forecast uses.
    """
    state, formulation = problem.state, problem.state.formulation
    values = np.where(formulation.mask(Role.SWITCH), np.round(forecast), forecast)
    keeps_routes = way is Placement.roughly or state.size > parameters.LARGE_COLUMNS
    closed = _idle_routes(formulation, values) if keeps_routes else None
    jobs = (
        partial(_place, problem, product, values.copy(), way, closed, whole_trucks=whole_trucks)
        for product in products_with_decisions(formulation)
    )
    for block, placed in state.pipeline(jobs):
        if placed is None:
            return None
        values[block] = placed
    return _mend(problem, values, Placement.roughly if way is Placement.roughly else Placement.finely)


def repair(state: SearchState, plan: Plan, slope: float) -> None:
    """Offer a plan of a somewhat different case, with only the products that no longer fit placed anew."""
    _mend(BlockProblem.free(state, slope, plan.served), state.formulation.values(plan), Placement.roughly)


def _mend(problem: BlockProblem, values: Array, way: Way) -> Array | None:
    """Place again, one at a time, the products that have a part in a broken row. Offer the result."""
    state, formulation = problem.state, problem.state.formulation
    turns, urgency = dict.fromkeys(products_with_decisions(formulation), 0), parameters.URGENCY
    program, freight, whole_trucks = formulation.program, formulation.mask(Role.TRUCKS, Role.LOAD), False
    while not state.admits(values := formulation.tidy(values)):
        faults = program.rows.broken(values) | program.rows.involving(_out_of_bounds(formulation, values))
        product = min(_best_placed_to_mend(formulation, faults, values), key=turns.__getitem__, default=None)
        if product is None or turns[product] == parameters.REPAIR_TURNS:
            return None
        whole_trucks = whole_trucks or bool(np.any(faults & program.rows.involving(freight)))
        closed = _far_from(formulation, faults, product) if turns[product] == 0 else None
        turns[product], urgency = turns[product] + 1, 2 * urgency
        block, placed = _place(problem, product, values, way, closed, urgency, whole_trucks)
        if placed is None:
            return None
        values[block] = placed
    state.offer(values)
    return values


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


def _place(
    problem: BlockProblem,
    product: int,
    values: Array,
    way: Way,
    closed: Array | None,
    urgency: float = parameters.URGENCY,
    whole_trucks: bool = False,
) -> tuple[Array, Array | None]:
    """A product's block, and values for it. If that fails with the `closed` columns held, they are freed."""
    block = problem.columns([product], closed)
    placement = Placement(problem, block, values, urgency, whole_trucks)
    if (placed := placement.place(way)) is not None or problem.state.control.is_over:
        return block, placed
    if closed is None:
        return block, placement.at_all()
    return _place(problem, product, values, way, None, urgency, whole_trucks)


def _idle_routes(formulation: Formulation, values: Array) -> Array:
    """The columns of each lane, and each outlet's store, that a product does not use in any period."""
    keys = [formulation.key(key) - MISSING for key in ("product", "processing_point", CENTRE, OUTLET)]
    route = np.ravel_multi_index(keys, [key.max() + 1 for key in keys])
    may_close = formulation.mask(Role.SHIPMENT, Role.LOAD, "deliveries", "outlet_stock", "outlet_expired")
    may_close &= formulation.owners != MISSING
    return may_close & ~np.isin(route, route[may_close & (values > 0)])
