from dataclasses import replace

import pandas as pd
import pytest

from engine import CaseError, price_orders, purchase_orders
from engine.weekly.order_files import orders_csv
from engine.weekly.own_orders import read_orders
from tests.cases import chain, periods
from tests.weekly.plans import day, days, rows, solved

TWO = [dict(supplier="S", price=10), dict(supplier="T", price=12, on_time=0.9)]
SCOPE = dict(supplier="S", product="Together", processing_point="Together", period="Together")


def file(*lines, header="Supplier,Quantity"):
    return [("mine.csv", "\n".join([header, *lines]).encode())]


def errors(priced):
    return [str(problem) for problem in priced.own.problems if problem.severity == "error"]


def test_own_orders_pay_fees_and_breaks_and_are_compared_by_part():
    case = chain(
        {"currency": "£"},
        offers=TWO,
        price_breaks=[dict(supplier="T", from_quantity=100, price=11)],
        order_terms=[dict(supplier="T", delivery_fee=50)],
    )
    priced = price_orders(case, file("T,60", "t,40"))
    assert (priced.own.status, priced.own.plan.cost, priced.saving) == ("optimal", 1150, 150)
    difference = priced.comparison["difference"]
    assert list(difference[["purchase", "ordering", "performance_share"]]) == pytest.approx([100, 50, -0.05])
    assert "the plan saves £150.00 (13.0%)" in " ".join(priced.sentences())
    assert rows(priced.own.plan.orders, "supplier", "quantity", "spend") == [("T", 100, 1100)]


def test_a_difference_within_the_gap_of_the_shipping_is_not_called_a_saving():
    priced = price_orders(chain(offers=TWO), file("T,100"))
    unproven = replace(priced, own=replace(priced.own, gap=0.2))
    assert "the plan saves 200.00" in priced.sentences()[1]
    assert "no saving is claimed" in unproven.sentences()[1]


@pytest.mark.slow
def test_stock_that_is_left_is_no_loss_but_stock_that_expires_is():
    keeps, expires = (chain(products=[dict(product="Fish", shelf_life=life)]) for life in (None, 1))
    assert price_orders(keeps, file("S,130")).saving == 0
    wasteful = price_orders(expires, file("S,130"))
    assert (wasteful.saving, wasteful.comparison["difference"]["expired"]) == (300, 30)


@pytest.mark.slow
def test_orders_that_run_short_say_where_and_claim_no_saving():
    case, mine = chain(periods=periods(2)), file("S,1,100", "S,2,70", header="Supplier,Period,Quantity")
    refused = price_orders(case, mine)
    assert (refused.own.status, refused.saving, refused.sentences()) == ("infeasible", None, [])
    assert "30 units of demand unmet. The nearest plan has that at O" in errors(refused)[0]
    short = price_orders(case, mine, allow_shortages=True)
    assert (short.own.plan.cost, short.own.plan.shortages["quantity"].sum(), short.saving) == (1700, 30, None)
    assert "not like for like" in short.sentences()[1]
    assert short.own.case.tables["Contracts"].empty


@pytest.mark.parametrize("allow_shortages", [False, True])
def test_orders_with_nowhere_to_go_are_never_cut_silently(allow_shortages):
    case = chain(centres=[dict(storage_capacity=5)], outlets=[dict(storage_capacity=5)])
    priced = price_orders(case, file("S,130"), allow_shortages=allow_shortages)
    assert priced.own.status == "infeasible"
    assert errors(priced)[0].startswith("mine!B2: S, Fish, P, period 1: 20 of the 130 units have nowhere to go")


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        (dict(offers=[TWO[0] | dict(capacity=50), TWO[1]]), "mine!B2: S, Fish, P, period 1: you order 60, but the sup"),
        (dict(offers=[TWO[0] | dict(minimum_order=70), TWO[1]]), "the Minimum order is 70"),
        (dict(offers=[TWO[0] | dict(order_multiple=25), TWO[1]]), "Try 50"),
        (dict(offers=[TWO[0] | dict(lead_time=1), TWO[1]]), "list it in Open orders"),
        (dict(offers=[TWO[0] | dict(capacity=0), TWO[1]]), "no capacity left"),
        (dict(decisions=[dict(supplier="T", decision="require")]), "Decisions rule this supplier out"),
        (dict(settings={"max_suppliers": 1}), "Settings: P, Fish, period 1: you order from 2 suppliers"),
        (dict(order_terms=[dict(supplier="S", minimum_order_value=700)]), "the drop is worth 600.00"),
        (
            dict(contracts=[SCOPE | dict(minimum_quantity=70)]),
            "Contracts: S: you order 60, but the contract's Minimum q",
        ),
        (dict(contracts=[SCOPE | dict(maximum_quantity=50)]), "Maximum quantity leaves 50"),
        (dict(contracts=[SCOPE | dict(minimum_share=0.7)]), "Minimum share comes to 70"),
        (dict(contracts=[SCOPE | dict(maximum_share=0.5)]), "Maximum share comes to 50"),
        (dict(contracts=[SCOPE | dict(maximum_spend=500)]), "you spend 600.00"),
        *(
            (dict(processing=[{"processing_point": "P", f"{stage.lower()}_capacity": 90}]), f"{stage} capacity is 90")
            for stage in ("Receiving", "Sorting", "Dispatch")
        ),
    ],
)
def test_a_broken_term_is_named_with_its_place(sheets, cause):
    case = chain(**{"settings": {"max_suppliers": 2}, "offers": TWO} | sheets)
    priced = price_orders(case, file("S,60", "T,40"), allow_shortages=True)
    assert priced.own.status == "infeasible"
    (error,) = errors(priced)
    assert cause in error


def test_the_plans_own_csv_gives_its_cost_though_it_is_rounded():
    case, plan = solved(
        periods=days(2),
        offers=[dict(supplier="=S", price=10)],
        demand=[dict(outlet="O", demand=82.3)],
        centres=[dict(storage_capacity=0)],
        outlets=[dict(storage_capacity=0)],
    )
    priced = price_orders(case, [("orders.csv", orders_csv(purchase_orders(case, plan)))])
    assert priced.own.plan.cost == pytest.approx(1646)
    assert "Like for like, they cost the same." in priced.sentences()


def test_paper_rules_buy_exactly_the_orders_too():
    case = chain({"rules": "paper"}, offers=TWO)
    assert rows(price_orders(case, file("T,120")).own.plan.orders, "supplier", "quantity") == [("T", 120)]


def test_periods_may_be_spelt_in_any_way_and_a_weekday_repeats():
    lines = ("S;12/01/2027;1,5", "S;Wed 13 Jan;2", f"S;{day(3)};3", "S;Friday;4", "S;Sat;0")
    orders, _ = read_orders(file(*lines, header="Vendor;Delivery date;Qty"), chain(periods=days(14)))
    assert rows(orders.frame(["period", "quantity"]), "period", "quantity") == [
        (day(1), 1.5),
        (day(2), 2),
        (day(3), 3),
        (day(4), 4),
        (day(11), 4),
    ]


def test_any_bad_cell_refuses_the_file():
    case = chain(periods=days(2), offers=[dict(supplier="Hill Farm", price=1)])
    lines = (f"Hil Farm,{day(0)},1", f"Hill Farm,{day(5)},1", f"Hill Farm,{day(0)},lots", f"Hill Farm,{day(1)},-2")
    with pytest.raises(CaseError) as refusal:
        read_orders(file(*lines, header="Supplier,Period,Quantity"), case)
    assert sorted(problem.place.cell for problem in refusal.value.problems) == ["A2", "B3", "C4", "C5"]
    assert "Did you mean 'Hill Farm'?" in str(refusal.value)
    with pytest.raises(CaseError, match="no column for Period"):
        read_orders(file("Hill Farm,1"), case)


def test_ordering_nothing_can_be_priced():
    nothing = pd.DataFrame(columns=["supplier", "product", "processing_point", "period", "quantity"])
    assert price_orders(chain(outlets=[dict(shortage_cost=15)]), nothing).own.plan.cost == 1500
