"""Cases worked by hand, at the edges of the rules, where a bound or a tolerance could cut off the right answer."""

import pytest

from engine.analysis.answers import solve
from engine.problems import CaseError
from tests.cases import chain, periods

EVERYTHING = dict(supplier="Together", product="Together", processing_point="Together", period="Together")


def contract(**cells):
    return EVERYTHING | cells


def least_cost(case):
    result = solve(case)
    assert result.status == "optimal"
    return result.plan.cost


@pytest.mark.parametrize("share", [0.5, 0.505])
def test_packs_of_two_sizes_are_bought_until_they_fit_the_shares(share):
    """Packs of 24 and of 25 are level only at 600 each. Equal numbers of each give one supplier over 51%."""
    case = chain(
        {"max_suppliers": 2},
        offers=[dict(supplier="A", price=1, order_multiple=24), dict(supplier="B", price=1, order_multiple=25)],
        demand=[dict(outlet="O", demand=40)],
        contracts=[contract(supplier="All", maximum_share=share)],
    )
    fitting = [
        24 * a + 25 * b for a in range(1, 40) for b in range(1, 40) if max(24 * a, 25 * b) <= share * (24 * a + 25 * b)
    ]
    assert least_cost(case) == pytest.approx(min(fitting))


def test_diluting_one_share_can_call_for_diluting_the_next():
    """Each order may be a fifth of its product or of its period, so each link of the chain is four times the last."""
    links = [("A", "Fish", "1"), ("B", "Fish", "2"), ("C", "Crab", "2"), ("D", "Crab", "3"), ("E", "Eel", "3")]
    case = chain(
        periods=periods(3),
        products=[dict(product=name) for name in ("Fish", "Crab", "Eel")],
        offers=[dict(supplier=supplier, product=name, period=period, price=1) for supplier, name, period in links],
        demand=[dict(outlet="O", product="Fish", period="1", demand=10)],
        contracts=[
            contract(supplier="A", product="Fish", maximum_share=0.2),
            contract(supplier="B", period="2", maximum_share=0.2),
            contract(supplier="C", product="Crab", maximum_share=0.2),
            contract(supplier="D", period="3", maximum_share=0.2),
        ],
    )
    assert least_cost(case) == pytest.approx(10 + 40 + 160 + 640 + 2560)


def test_a_minimum_for_a_supplier_who_is_forbidden_is_not_passed_over():
    def answer():
        case = chain(
            offers=[dict(supplier="A", price=10), dict(supplier="B", price=12)],
            decisions=[dict(supplier="B", decision="forbid")],
            contracts=[contract(supplier="B", minimum_quantity=50)],
        )
        return solve(case).status

    try:
        assert answer() == "infeasible"
    except CaseError as error:
        assert "minimum" in str(error)


def test_an_order_one_unit_short_of_a_large_break_does_not_get_its_price():
    case = chain(
        offers=[dict(supplier="S", price=2, capacity=999_999)],
        price_breaks=[dict(supplier="S", from_quantity=1_000_000, price=1)],
        demand=[dict(outlet="O", demand=999_999)],
    )
    assert least_cost(case) == pytest.approx(2 * 999_999)


def test_a_minimum_for_all_suppliers_is_diagnosed_where_one_of_them_has_no_offer():
    case = chain(
        {"max_suppliers": 3},
        periods=periods(2),
        offers=[dict(supplier="A", price=1), dict(supplier="B", price=1), dict(supplier="C", price=1, period="1")],
        contracts=[contract(supplier="All", period="All", minimum_share=0.4)],
    )
    assert solve(case).status == "infeasible"


def test_writing_off_an_open_order_does_not_bring_back_the_minimum_that_it_met():
    case = chain(
        open_orders=[dict(supplier="S", product="Fish", processing_point="P", period="1", quantity=150)],
        periods=periods(1),
        contracts=[contract(supplier="S", minimum_quantity=150)],
        centres=[dict(storage_capacity=0)],
        outlets=[dict(storage_capacity=0)],
    )
    assert solve(case, allow_shortages=True).status == "optimal"
