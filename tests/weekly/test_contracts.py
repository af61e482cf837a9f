"""What was bought under a contract counts, so that it cannot be put off for ever."""

import pytest

from engine import CaseError, purchase_orders, roll, solve
from engine.case.rebuilding import rebuilt
from engine.plan.audit import audit
from engine.views.terms import contract_use, owed_sentence
from tests.weekly.plans import days, shops

ALL_TOGETHER = dict(product="Together", processing_point="Together", period="Together")


def dearer_b(**terms):
    """B costs twice what A does."""
    return shops(
        {"max_suppliers": 2},
        periods=days(3),
        products=[dict(product="Fish", shelf_life=1)],
        offers=[dict(supplier="A", price=1), dict(supplier="B", price=2)],
        demand=[dict(demand=10)],
        contracts=[dict(supplier="B") | ALL_TOGETHER | terms],
    )


def bought(case, mornings):
    """From B and from all, and the last case. Today's price of B is put up, so that buying later always pays."""
    from_b = from_all = 0
    for _ in range(mornings):
        dear = [dict(supplier="B", period=case.names["period"][0], price=2.1)]
        offers = [dict(supplier="A", price=1), dict(supplier="B", price=2), *dear]
        case = rebuilt(case, {"Offers": offers})
        plan = solve(case).plan
        due = purchase_orders(case, plan).due().lines
        from_b, from_all = from_b + due["planned"][due["supplier"] == "B"].sum(), from_all + due["planned"].sum()
        case = roll(case, plan, extend=True).case
    return from_b, from_all, case


@pytest.mark.slow
def test_a_share_that_each_plan_puts_off_falls_due():
    from_b, from_all, case = bought(dearer_b(minimum_share=0.3), 8)
    assert (from_b, from_all) == pytest.approx((10, 80))
    assert owed_sentence(case).startswith("Of its Minimum share so far, B is owed 14 units")
    assert contract_use(case.network, solve(case).plan)[["owed", "actual"]].to_numpy()[0] == pytest.approx([14, 0.3])


@pytest.mark.slow
def test_a_minimum_quantity_is_due_by_the_end_of_the_plan_that_had_it():
    from_b, _, case = bought(dearer_b(minimum_quantity=8, maximum_spend=100), 3)
    assert from_b == pytest.approx(8)
    assert case.tables["Contracts"]["maximum_spend"].tolist() == pytest.approx([100 - 8 * 2.1])


@pytest.mark.parametrize(
    ("terms", "cost"),
    [
        (dict(minimum_share=0.3), 39),
        (dict(minimum_share=0.3, bought_before=10, bought_from_all=70), 50),
        (dict(minimum_share=0.3, bought_before=30, bought_from_all=70), 30),
        (dict(minimum_share=0.5, bought_before=0, bought_from_all=200), 400),
        (dict(supplier="A", maximum_share=0.5, bought_before=300, bought_from_all=300), 600),
        (dict(minimum_quantity=25), 55),
        (dict(minimum_quantity=25, ends_after=1), 70),
    ],
)
def test_the_past_and_the_end_of_a_contract(terms, cost):
    case = dearer_b(**terms)
    assert solve(case).plan.cost == pytest.approx(cost)
    free = solve(dearer_b(maximum_spend=999)).plan
    assert bool(audit(case.network, free)) == (cost > 30)


@pytest.mark.parametrize("terms", [dict(minimum_share=0.3, ends_after=2), dict(minimum_share=0.3, bought_before=5)])
def test_what_cannot_hold_is_refused(terms):
    with pytest.raises(CaseError):
        dearer_b(**terms)


def test_a_minimum_that_ends_unmet_is_named():
    case = dearer_b(minimum_quantity=8, ends_after=1)
    plan, nothing = solve(case).plan, [("sent.csv", b"Supplier,Product,Period,Quantity")]
    for rolled, is_unmet in ((roll(case, plan), False), (roll(case, plan, sent=nothing), True)):
        assert rolled.case.tables["Contracts"].empty
        assert any("A minimum for B is left out" in problem.message for problem in rolled.problems) == is_unmet
