"""Cases whose cost or performance is 0, or whose plans tie. A tolerance that is a share of 0 is no tolerance."""

import random

import pytest

from engine.analysis.answers import solve
from engine.case.settings import LEVEL_FIELDS, SOLVERS
from engine.model import goals
from engine.solving.control import Control
from engine.solving.results.bounds import Bounds
from engine.solving.results.findings import Findings
from engine.solving.results.selection import pick
from engine.solving.search.driver import search
from tests.cases import chain, periods
from tests.properties.questions import assert_same
from tests.properties.random_cases import as_case, chosen_seeds, mostly_slow
from tests.properties.reference import Reference

RULES = {"rules": "standard", "max_suppliers": 1}
FUZZY = ("fgp", "maxmin", "weighted")


def one_shop(dice, offers, shortage_cost, stock=0.0, holding_cost=0.01):
    """One product, which is free to move. `offers` gives each supplier's terms, from the whole demand."""
    days = [{"period": f"Day {day}"} for day in range(1, dice.randint(2, 4) + 1)]
    demand = round(dice.uniform(0.1, 9), 1)
    whole = demand * len(days)
    point, centre, shop = {"processing_point": "P"}, {"distribution_centre": "D"}, {"outlet": "O"}
    rows = [{"product": "Ham"} | day for day in days]
    outlets = [row | shop | {"holding_cost": holding_cost, "shortage_cost": shortage_cost} for row in rows]
    outlets[0]["opening_stock"] = stock * whole
    return {
        "Periods": days,
        "Products": [{"product": "Ham", "weight": 1}],
        "Offers": [row | point | offer for row in rows for offer in offers(whole)],
        "Processing": [row | point for row in rows],
        "Truck lanes": [day | point | centre | {"ltl_rate": 0} for day in days],
        "Centres": [row | centre for row in rows],
        "Delivery lanes": [row | centre | shop | {"delivery_cost": 0} for row in rows],
        "Outlets": outlets,
        "Demand": [row | shop | {"demand": demand} for row in rows],
    }


def scores(dice):
    return {"on_time": round(dice.uniform(0.7, 1), 2), "acceptance": round(dice.uniform(0.7, 1), 2)}


def two_ends_that_tie(dice):
    """One pack is more than all demand, and dearer than going short. So the ends are the only efficient plans."""
    offer = {"supplier": "S", "price": round(dice.uniform(15, 25), 2)} | scores(dice)
    return one_shop(dice, lambda whole: [offer | {"order_multiple": round(1.3 * whole, 1)}], offer["price"] * 1.1)


def all_demand_short(dice):
    """Nothing arrives in time, or going short is free, so that the cheapest plan has a PR of 0."""
    is_late = dice.random() < 0.5
    offer = {"supplier": "S", "price": 20, "order_cost": 7, "lead_time": 1 * is_late} | scores(dice)
    return one_shop(dice, lambda _: [offer | {"capacity": 0 if is_late else 50}], 42 * is_late)


def nothing_to_buy(dice):
    """The stock meets all demand, and may be free to hold."""
    offers = [{"supplier": f"S{price}", "price": price, "minimum_order": 2} | scores(dice) for price in (8, 9)]
    return one_shop(dice, lambda _: offers, 42, stock=dice.choice([1, 1.5]), holding_cost=dice.choice([0, 0.01]))


@pytest.mark.parametrize("draw", [two_ends_that_tie, all_demand_short, nothing_to_buy])
@pytest.mark.parametrize("seed", mostly_slow(chosen_seeds(6, 5, 1), quick=1))
def test_both_solvers_prove_the_references_compromise(draw, seed):
    tables, method = draw(random.Random(seed)), FUZZY[seed % len(FUZZY)]
    reference = Reference(tables, RULES)
    levels = reference.automatic_levels()
    has_trade_off = levels[1] > levels[0] + 1e-6
    expected = reference.compromise(method, levels, 0.5) if has_trade_off else (levels[0], levels[3], 1)
    for solver in SOLVERS:
        assert_same(solve(as_case(tables, RULES, method=method, solver=solver)), expected)


def ham(**settings):
    """Going short costs 67.20, and a pack that serves the last two days costs 40. A slice must stay on the shelf."""
    return chain(
        {"method": "fgp"} | settings,
        periods=periods(4),
        products=[dict(product="Ham", shelf_life=21)],
        offers=[dict(supplier="Grower", price=20, order_multiple=2, lead_time=2, on_time=1, acceptance=1)],
        outlets=[dict(holding_cost=0.01, safety_stock=1, shortage_cost=42)],
        demand=[dict(outlet="O", demand=0.4)],
        stock=[dict(site="O", product="Ham", quantity=1)],
    )


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_cheaper_of_two_ends_that_tie_is_proven_where_it_has_no_performance_at_all(solver):
    result = solve(ham(solver=solver))
    assert_same(result, (67.24, 0, 0.5))


@pytest.mark.parametrize("error", [2e-16, 1e-9])
def test_a_bound_on_alpha_that_is_rounded_down_does_not_prove_the_dearer_of_two_ends_that_tie(error):
    """The cheaper end is withheld, so that no plan could give a false proof away."""
    found = search(ham(), Control())
    case = ham(**dict(zip(LEVEL_FIELDS, (67.24, 73.64, 2, 0), strict=True)))
    target = goals.fgp(goals.Levels(*case.settings.typed_levels), case.settings)
    result = pick(case, Findings(found.plans[1:], Bounds.of_score(target, 0.5 - error)))
    assert (result.plan.cost, result.alpha, result.status) == (pytest.approx(73.64), pytest.approx(0.5), "feasible")
