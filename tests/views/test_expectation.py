"""Uncertain demand outside the model: earnings, reasons, warnings, the workbook and the week's work."""

from functools import cache
from io import BytesIO

import numpy as np
import openpyxl
import pandas as pd
import pytest

import engine
from engine.analysis.what_if.caution import caution_steps
from engine.analysis.what_if.stress import stress_test
from engine.analysis.what_if.variants import Batch
from engine.plan.ledger import ledger_of
from engine.reporting.comparison import tables
from engine.reporting.history import demand_template
from engine.reporting.solution import solution_workbook
from engine.simulation.business import Business
from engine.simulation.expected import expected_of, with_other_buffers
from engine.views.costs import cost_by
from engine.views.expectation import commitment_sentence, earnings, target_charges, unpaid_sentence
from engine.views.proof import MODEL_NOTE
from engine.views.reasons import COMMITTED, reasons
from engine.weekly.closing_stock import closing_sentence, cover_of, with_closing_stock
from engine.weekly.worth import price_orders
from tests.cases import days, lane, shop

UNCERTAIN = {"uncertain_demand": "yes", "currency": "£", "unit": "kg"}
RANGE = dict(demand_low=10, demand=20, demand_high=30)


def grocer(settings=None, **sheets):
    """One shop, whose fish costs 10, sells for 20 and keeps for two days."""
    usual = {
        "periods": days(4),
        "products": [dict(product="Fish", shelf_life=2, selling_price=20, volume=1)],
        "demand": [dict(outlet="O", **RANGE)],
    }
    return shop(UNCERTAIN | (settings or {}), **usual | sheets)


@cache
def with_a_depot():
    case = grocer(
        {"order_days": "Mon, Wed"},
        products=[dict(product="Fish", shelf_life=4, selling_price=20)],
        offers=[dict(supplier="S", deliver_to="D", price=10, acceptance=0.9)],
        lanes=[lane(to="O", transit_time=1), lane(to="P", transit_time=1)],
        stock=[dict(site=site, product="Fish", quantity=25) for site in "OPD"],
        demand=[dict(outlet=site, **RANGE) for site in "OP"],
    )
    return engine.solve(case)


def summary_of(result):
    sheet = openpyxl.load_workbook(BytesIO(solution_workbook(result)))["Summary"]
    return {row[0]: row[1] for row in sheet.values if row[0]}


def test_the_summary_has_the_expected_figures_and_claims_only_what_is_proven_of_the_model():
    result = with_a_depot()
    rows, expected = summary_of(result), result.expected
    shown = [rows[f"Expected {name}"] for name in ("sales", "margin", "demand met", "waste")]
    assert shown == pytest.approx([expected.sales, expected.margin, expected.fill_rate, expected.waste_cost])
    text = " ".join(map(str, rows))
    assert MODEL_NOTE in text and "Lost sales and targets" in rows and "Neither is paid out" in text
    assert len(result.plan.shortages) and "has shortages" not in text and "optimal" not in text
    assert not [problem for problem in result.problems if problem.severity != "info"]


def test_the_workbook_opens_on_its_own_plan():
    result = with_a_depot()
    source = [("plan.xlsx", solution_workbook(result))]
    assert engine.read_plan(source, engine.read_case(source)).cost == pytest.approx(result.plan.cost)


def test_with_the_setting_off_a_selling_price_adds_the_margin_of_the_simulation_and_changes_no_plan():
    sheets = {
        "periods": days(2),
        "stock": [dict(site="O", product="Fish", quantity=30)],
        "offers": [dict(supplier="S", price=10, order_multiple=60, order_cost=7)],
    }
    priced, plain = (shop(products=[dict(product="Fish", selling_price=price)], **sheets) for price in (20, None))
    plan = engine.solve(priced).plan
    assert earnings(plain, engine.solve(plain).plan) == [] and engine.solve(plain).plan.cost == plan.cost
    assert commitment_sentence(priced) == unpaid_sentence(priced, plan) == ""
    assert {one.label: one.value for one in earnings(priced, plan)} == pytest.approx(
        {"Sales": 4000, "Margin": 2000 - plan.cost_parts["ordering"]}
    )
    network = priced.with_settings(uncertain_demand="yes").network
    business = Business(network, 1)
    business.order(np.arange(2), ledger_of(priced.network, plan).ordered[:, np.newaxis])
    for _ in range(2):
        business.play(np.full((1, 1, 1), 100.0))
    assert business.figures(range(2)).margin == pytest.approx(earnings(priced, plan)[1].value)


def test_an_order_is_explained_by_the_stock_the_open_order_and_the_demand_until_the_next_delivery():
    case = grocer(
        products=[dict(product="Fish", selling_price=20)],
        offers=[dict(supplier="S", price=10, period="Mon, Thu")],
        stock=[dict(site="O", product="Fish", quantity=7)],
        open_orders=[dict(supplier="S", product="Fish", period="2027-01-05", quantity=5)],
        outlets=[dict(holding_cost=1)],
    )
    line = reasons(case.network, engine.solve(case).plan).iloc[0]
    assert line[["on_hand", "coming", "used", "demand", "until", "state"]].tolist() == [7, 5, 0, 60, 2, COMMITTED]
    assert line["buffer"] == pytest.approx(line["quantity"] + 12 - 60) and line["buffer"] > 0
    assert 0.02 < line["sell_out_chance"] < 0.5


def test_every_line_adds_up_and_an_order_to_a_depot_counts_its_shops():
    result = with_a_depot()
    rows = reasons(result.case.network, result.plan)
    assert rows.eval("on_hand + coming - used + quantity - demand").tolist() == pytest.approx(
        rows["buffer"].tolist(), abs=1e-4
    )
    assert len(rows[~rows["is_pick"]]) == len(result.plan.orders)
    first = rows[~rows["is_pick"]].iloc[0]
    assert (first["on_hand"], first["demand"] % 40) == (75, 0) and first["demand"] > 0
    assert set(rows["period"][rows["is_pick"] & (rows["state"] == COMMITTED)]) == {1, 2}
    assert "picks that leave before Wed 6 Jan" in commitment_sentence(result.case)


def test_larger_buffers_meet_more_demand_and_waste_more_and_the_plan_is_among_them():
    result = engine.solve(grocer())
    points = with_other_buffers(result.case.network, result.plan)
    assert points[0] == result.expected
    assert (np.diff([(one.fill_rate, one.waste_cost) for one in points.values()], axis=0) > 0).all()


HEAP = {"stock": [dict(site="O", product="Fish", quantity=200)], "products": [dict(product="Fish", volume=1)]}
SCARCE = {"offers": [dict(supplier="S", price=10, capacity=15)]}


@pytest.mark.parametrize(
    ("sheets", "severity", "words"),
    [
        (
            SCARCE | {"bookings": [dict(outlet="O", product="Fish", period="2027-01-04", quantity=40)]},
            "warning",
            "Bookings of Fish cannot be met at O (Mon 4 Jan): they are short by 25 kg",
        ),
        (HEAP | {"outlets": [dict(storage_capacity=50)]}, "warning", "does not fit the Storage capacity at O"),
        (HEAP | {"space": [dict(site="O", space=50)]}, "warning", "does not fit the Space at O"),
        (SCARCE | {"outlets": [dict(safety_stock=30)]}, "info", "below the Safety stock at O"),
    ],
)
def test_a_missed_target_is_told_and_its_price_is_in_the_costs(sheets, severity, words):
    result = engine.solve(grocer(**sheets))
    network, plan = result.case.network, result.plan
    assert [problem.severity for problem in result.problems if words in problem.message] == [severity]
    assert any(words in str(text) for text in summary_of(result))
    assert target_charges(network, plan) > 0
    assert cost_by(network, plan, "product")["total"].sum() == pytest.approx(plan.cost)


@pytest.mark.slow
def test_rolling_keeps_the_setting_and_the_closing_stock_and_asks_for_a_count():
    case = with_closing_stock(with_a_depot().case, 1)
    plan = engine.solve(case).plan
    rolled = engine.roll(case, plan, extend=True, repeat_demand=True)
    assert cover_of(rolled.case) == 1 and "aims to end with the closing stock" in closing_sentence(case, plan)
    messages = " ".join(problem.message for problem in rolled.problems)
    assert "Count it" in messages and "Order days" in messages
    assert engine.solve(rolled.case).expected.fill_rate > 0.8


def test_own_orders_are_priced_with_their_lost_sales():
    case = grocer(offers=[dict(supplier="S", price=10), dict(supplier="Dear", price=12)])
    orders = pd.DataFrame(
        {"Supplier": "Dear", "Product": "Fish", "Period": ["2027-01-04", "2027-01-06"], "Quantity": 30}
    )
    priced = price_orders(case, orders)
    assert priced.own.plan.orders["quantity"].tolist() == pytest.approx([30, 30])
    assert priced.saving > 120 and "the plan saves" in " ".join(priced.sentences())


@pytest.mark.slow
def test_caution_steps_are_solved_with_the_setting_off_and_differ():
    steps = caution_steps(grocer(), batch=Batch(workers=1))
    assert steps.table()["step_cost"].dropna().min() > 0 and "Uncertain demand off" in steps.notes[0]


def test_the_stress_tables_never_add_up_different_units():
    case = grocer(products=[dict(product="Fish", unit="kg"), dict(product="Crab", unit="each")])
    test = stress_test(engine.solve(case))
    by_product = tables.stress_by(test.by_product, case).frame
    assert dict(zip(by_product["Product"], by_product["Unit"], strict=True)) == {"Fish": "kg", "Crab": "each"}
    for totals in tables.stress_by(test.by_outlet, case), tables.stress_overall(test, case):
        assert "quantity" not in totals.measures.values() and "Fill rate" in totals.frame


def test_a_template_with_a_forecast_has_the_setting_on():
    rows = pd.DataFrame([dict(outlet="O", product="Fish", period="2027-01-04", low=1.0, likely=2.0, high=3.0)])
    settings = openpyxl.load_workbook(BytesIO(demand_template(rows)))["Settings"]
    assert ("Uncertain demand", "yes") in [row[:2] for row in settings.values]


def test_what_is_bought_for_a_depot_outside_every_pool_is_not_left_there_by_the_simulation():
    offers = [
        dict(supplier="Farm", deliver_to="O", price=8, period="Mon"),
        dict(supplier="S", deliver_to="D", price=10),
    ]
    result = engine.solve(grocer(offers=offers, lanes=[lane()], centres=[dict(holding_cost=1)]))
    nodes = expected_of(result.case.network, result.plan).nodes
    assert len(result.plan.moves) and nodes["stock"][~nodes["sells"]].sum() == pytest.approx(0, abs=1e-6)
