"""The History page, from an export to a changed case."""

import pytest
from pytest import approx

import engine
from engine.history.sales import read_sales
from engine.store.encoding import Packed
from tests.cases import chain
from tests.history.exports import csv, sales
from ui.history.figures import TYPED, Typed

pytestmark = pytest.mark.slow


def on_history(dashboard, kept, **sheets):
    page = dashboard(chain(periods=[dict(period="2025-02-03"), dict(period="2025-02-04")], **sheets))
    for name, value in kept.items():
        page.workspace.keep(name, Packed.of(value).read(Typed if name == TYPED else type(value)))
    page.run()
    page.go("History")
    return page


def test_the_forecast_and_what_was_typed_over_it_become_demand(dashboard):
    typed = {("o", "fish", "2025-02-04", "2025-02-05"): {"likely": 0.0}}
    page = on_history(dashboard, {"sales history": read_sales(sales(Fish=[20] * 28)), TYPED: typed})
    assert "missed a day's sales by 0%" in page.text
    assert page.workspace.case.tables["Events"][["period", "demand"]].to_numpy().tolist() == [["2025-02-04", 0]]
    page.click("Use as Demand")
    assert page.cost == approx(200, abs=1)
    page.click("Undo my 1 change")
    page.click("Use as Demand")
    assert page.cost == approx(400, abs=1)


def test_sales_that_fit_no_case_start_one(dashboard):
    page = on_history(dashboard, {"sales history": read_sales(sales(outlet="Shop", Buns=[20] * 28, Pies=[5] * 28))})
    assert "Nothing in the history matches the case" in page.text
    page.click("Start a case with this demand")
    assert page.workspace.case.names["product"] == ("Buns", "Pies")
    assert page.workspace.result.plan.orders["quantity"].sum() == approx(14 * 25, rel=0.05)


def test_scores_are_applied_in_one_step(dashboard):
    scores = engine.score(csv("Supplier,Due,Received", "S,2026-03-02,2026-03-02", "S,2026-03-02,2026-03-04"))
    page = on_history(dashboard, {"delivery history": scores})
    page.app.session_state["history tabs"] = "Scores from deliveries"
    page.draw()
    page.app.session_state["history tabs"] = "Scores from deliveries"
    page.click("Apply to Offers")
    assert list(page.workspace.case.tables["Offers"]["on_time"]) == [0.5]
