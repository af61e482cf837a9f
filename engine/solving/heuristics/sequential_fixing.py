"""Sequential fixing: place the products in turn, each in the room that the others leave, and mend what that breaks."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from engine.case.table import MISSING, Array, dot
from engine.model.variables import Role
from engine.plan.plan import Plan
from engine.solving.backends.branching import Brancher
from engine.solving.backends.highs import LinearProgram, with_integers_held
from engine.solving.coupling import columns_in, products_with_decisions
from engine.solving.formulation import NEGLIGIBLE, Formulation
from engine.solving.heuristics.aggregation import AggregatedModel
from engine.solving.heuristics.blocks import SOLVER_NODES, URGENCY, BlockProblem
from engine.solving.heuristics.diving import Chooser, Sourcing, dive, in_turn, nearest_integers, round_by_probing
from engine.solving.search.state import SearchState

ROUGH_TOLERANCE, FINE_TOLERANCE = 0.25, 0.03
"""A choice that adds more than this share of a slot's cost gets a second look: for a first plan, and for a second."""
DEPOT_SLOTS = 12  # In a chain the choices that are left after probing are a depot's, each worth so many slots.
REPAIR_TURNS = 3  # How often a product is placed again to mend a shared row.
DROP_TRIES = 3  # After so many tries to bring a drop up to its minimum order value, it is closed.
WORTH_PLACING_AGAIN = 0.005  # The share of the cost by which rounding may add to the shared targets that are missed.
RESCUE_NODES = 200  # For a product whose dives all come to a dead end.


class ProductDive:
    """Each way of placing gives values for the block's leaders, or None. Shared rows give way only at a price."""

    def __init__(
        self,
        problem: BlockProblem,
        block: Array,
        aggregated: AggregatedModel,
        values: Array,
        urgency: float,
        whole_trucks: bool,
    ) -> None:
        formulation, self._control = problem.state.formulation, problem.state.control
        program, block = (
            aggregated.reduced(problem.elastic_part(block, values, urgency), block),
            aggregated.leaders(block),
        )
        self._size = int(block.sum())
        trucks = np.flatnonzero(formulation.mask(Role.TRUCKS)[block])
        if not whole_trucks:
            program = program.relaxing(np.isin(np.arange(len(program)), trucks))
        self._program, self._slot_cost = program, problem.share_of_cost(1 / max(formulation.network.slots, 1), values)
        if problem.state.strategy.delivery_days and not problem.state.strategy.full_relaxation:
            self._slot_cost *= DEPOT_SLOTS
        self._brancher = problem.state.branch
        self._lp = LinearProgram(program, for_diving=True)
        self._sourcing = Sourcing.among(formulation, block, program.rows)
        self._probes = _probes(problem, block)
        self._trucks = nearest_integers(trucks[program.integer[trucks]])

    def roughly(self) -> Array | None:
        """By the first dive that does not come to a dead end."""
        for choose, pace in self._sourcing.dives:
            supplied = self._choose_suppliers(choose, pace, ROUGH_TOLERANCE)
            if (
                supplied is not None
                and (placed := self._round_rest(supplied, choose, pace, ROUGH_TOLERANCE)) is not None
            ):
                return placed
        return None

    def finely(self) -> Array | None:
        """Choose the suppliers in two ways, and round the rest for the better choice."""
        tries = (self._choose_suppliers(choose, pace, FINE_TOLERANCE) for choose, pace in self._sourcing.dives)
        if found := [values for values in tries if values is not None]:
            self._lp.release(self._program)
            best = min(found, key=lambda values: dot(self._lp.objective, values))
            if (placed := self._round_rest(best, *self._sourcing.dives[0], FINE_TOLERANCE)) is not None:
                return placed
        return self.roughly()

    def by_solver(self) -> Array | None:
        """By a short branch and bound in the chosen solver, which does better than a dive among whole trucks."""
        nodes = SOLVER_NODES[self._brancher.solver]
        placed = self._brancher(self._program, self._control, nodes=nodes).values
        return None if placed is None else placed[: self._size]

    def at_all(self) -> Array | None:
        """The first solution that a solver finds."""
        placed = Brancher("highs")(self._program, self._control, allowance=math.inf, nodes=RESCUE_NODES).values
        return None if placed is None else placed[: self._size]

    def _choose_suppliers(self, choose: Chooser, pace: float, tolerance: float) -> Array | None:
        self._lp.release(self._program)
        return self._dive(choose, pace, tolerance)

    def _round_rest(self, supplied: Array, choose: Chooser, pace: float, tolerance: float) -> Array | None:
        """With the suppliers kept that this solution uses."""
        self._lp.set_bounds(self._sourcing.chosen[supplied[self._sourcing.order] > NEGLIGIBLE], 1.0, 1.0)
        if self._probes:
            round_by_probing(self._lp, self._probes, self._control)
        placed = self._dive(in_turn(choose, self._sourcing.the_rest), pace, tolerance)
        return None if placed is None else placed[: self._size]

    def _dive(self, choose: Chooser, pace: float, tolerance: float) -> Array | None:
        lp, choose = self._lp, in_turn(self._trucks, choose)
        values = dive(lp, lp.solve(self._control), choose, self._control, pace, tolerance * self._slot_cost)
        return None if values is None else self._sourcing.taken(values)


def _probes(problem: BlockProblem, block: Array) -> list[Array]:
    """The block's packs and crates for the shops, by period. Random demand has its own way of rounding them."""
    formulation = problem.state.formulation
    if not problem.state.strategy.delivery_days or formulation.network.uncertain:
        return []
    probed, periods = (formulation.mask(Role.LOTS) & (formulation.shops != MISSING))[block], formulation.periods[block]
    return [np.flatnonzero(probed & (periods == period)) for period in np.unique(periods[probed])]


Way = Callable[[ProductDive], Array | None]


def place_all(problem: BlockProblem, relaxed: Array, way: Way) -> Array | None:
    """A solution near one with fractions, which stands in for each product until that has been placed. It is offered.

    Trucks are left fractional until the end. For speed, a rough plan or a huge model keeps to an aggregated model.
    """
    state, formulation = problem.state, problem.state.formulation
    values = np.where(formulation.mask(Role.SWITCH), np.round(relaxed), relaxed)
    is_aggregated = way is ProductDive.roughly or not state.strategy.full_relaxation
    aggregated = AggregatedModel.around(formulation, values) if is_aggregated else None
    jobs = (
        partial(place, problem, product, values.copy(), way, aggregated)
        for product in products_with_decisions(formulation)
    )
    for block, placed in state.pipeline(jobs):
        if placed is None:
            return None
        values[block] = placed
    # A target that products share breaks no row when it is missed, so no mending would notice.
    shared = formulation.cost.weights * (formulation.mask(Role.CURVE) & (formulation.owners == MISSING))
    for product in products_with_decisions(formulation) if shared.any() else ():
        values = formulation.tidy(values)
        if dot(shared, values - relaxed) > WORTH_PLACING_AGAIN * formulation.cost(values):
            block, placed = place(problem, product, values, way, None)
            values[block] = values[block] if placed is None else placed
    return mend(problem, values, way, aggregated)


def repair(state: SearchState, plan: Plan, slope: float) -> None:
    """Offer a plan of a somewhat different case, with only the products that no longer fit placed anew.

    Good lots are hard to find again, so first the same ones are tried with other flows.
    """
    formulation, problem = state.formulation, BlockProblem.free(state, slope, plan.served)
    values = formulation.values(plan)
    keeps_lots = formulation.mask(Role.LOTS).any() and state.strategy.full_relaxation and not state.admits(values)
    if keeps_lots and (rerouted := with_integers_held(problem.program, values, state.control)) is not None:
        state.offer(rerouted)
    mend(problem, values, ProductDive.roughly)


def mend(problem: BlockProblem, values: Array, way: Way, aggregated: AggregatedModel | None = None) -> Array | None:
    """Place again, one at a time, the products that have a part in a broken row. Offer the result.

    A product's first turn keeps to the aggregated model. A drop that stays below its minimum order value is closed,
    since no one product can do that.
    """
    state, formulation = problem.state, problem.state.formulation
    turns, urgency = dict.fromkeys(products_with_decisions(formulation), 0), URGENCY
    rows, freight, whole_trucks = formulation.program.rows, formulation.mask(Role.TRUCKS, Role.LOAD), False
    tries = np.zeros(len(rows), dtype=int)
    while not state.admits(values := formulation.tidy(values)):
        faults = rows.broken(values) | rows.involving(_out_of_bounds(formulation, values))
        given_up = _orders_in_drops(formulation, faults & (tries >= DROP_TRIES))
        if values[given_up].any():
            values = np.where(given_up, 0.0, values)
            problem = problem.holding(given_up, values)
            continue
        product = min(_best_placed_to_mend(formulation, faults, values), key=turns.__getitem__, default=None)
        if product is None or turns[product] == REPAIR_TURNS:
            return None
        whole_trucks = whole_trucks or bool(np.any(faults & rows.involving(freight)))
        within = aggregated if turns[product] == 0 else None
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
    picked = picked & rows.involving(formulation.mask("drops"))
    return columns_in(rows, picked, len(formulation.program)) & formulation.mask("orders")


def _out_of_bounds(formulation: Formulation, values: Array) -> Array:
    return formulation.program.out_of_bounds(values) & (np.arange(len(values)) < formulation.served)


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
    aggregated: AggregatedModel | None,
    urgency: float = URGENCY,
    whole_trucks: bool = False,
) -> tuple[Array, Array | None]:
    """A product's block, and values for it. If that fails within the aggregated model, it is tried without."""
    within = aggregated or AggregatedModel.whole(len(values))
    block = problem.columns(product, within.closed)
    product_dive = ProductDive(problem, block, within, values, urgency, whole_trucks)
    if (placed := way(product_dive)) is not None:
        return block, within.expanded(placed, block)
    if aggregated is None or problem.state.control.is_over:
        return block, product_dive.at_all()
    return place(problem, product, values, way, None, urgency, whole_trucks)
