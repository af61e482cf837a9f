"""The History page, from an export to a changed case."""

import io

import openpyxl
import pytest
from pytest import approx

import engine
from engine.history.sales import read_sales
from engine.problems import FreshplanError
from engine.reporting.history import demand_template
from engine.store.encoding import Packed
from tests.cases import chain
from tests.history.exports import csv, sales
from ui.data.renaming import rename
from ui.history.figures import TYPED, Figures, Typed
from ui.samples import FISH, sample_case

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


def test_typed_days_count_in_full_and_go_with_the_history_through_the_template(dashboard):
    page = dashboard(sample_case(FISH))
    page.go("History")
    page.upload(sales(outlet="Shop", Buns=[20, 20, 20, 20, 20, 20, 0] * 6))
    page.type_in_grid(likely={1: "1,200", 7: "200"})
    rows = page.app.dataframe[-1].value
    assert rows["planned"][[1, 6, 7]].tolist() == ["1200", "20", "200"]
    next(box for box in page.app.selectbox if box.label == "By").select("week")
    assert page.draw().dataframe[-1].value["likely"][0] == "1500"

    next(box for box in page.app.selectbox if box.label == "By").select("day")
    page.draw()
    figures = Figures(page.workspace, list(page.workspace.scratch["forecasts"].values())[-1], None)
    book = openpyxl.load_workbook(io.BytesIO(demand_template(figures.rows, events=figures.new_events())))
    for header, value in (("Supplier", "Baker"), ("Product", "Buns"), ("Price", 1)):
        book["Offers"].cell(2, [cell.value for cell in book["Offers"][1]].index(header) + 1, value)
    book.save(filled := io.BytesIO())
    page.go("Data")
    page.upload([("bakery.xlsx", filled.getvalue())])
    assert page.workspace.case.tables["Events"]["demand"].tolist() == [1200, 200]
    assert page.go("History").dataframe[-1].value["source"][1:8].tolist() == ["You", *["Forecast"] * 5, "You"]
    assert "The case's Demand has these 14 rows" in page.app.success[0].value


def test_a_product_is_renamed_in_the_tables_the_waiting_edits_and_the_history(dashboard):
    page = on_history(dashboard, {"sales history": read_sales(sales(Fish=[20] * 28))})
    workspace = page.workspace
    page.type_in("Products", Weight={0: "2"})
    with pytest.raises(FreshplanError, match="'all' cannot be a name"):
        rename(workspace, "Product", "Fish", "all")
    assert rename(workspace, "Product", "Fish", "Cod")
    rename(workspace, "Site", "O", "Quay")
    workspace.take_edits()
    assert workspace.case.tables["Products"][["product", "weight"]].to_numpy().tolist() == [["Cod", 2]]
    page.go("History")
    page.click("Use as Demand")
    assert page.cost == approx(400, abs=1) and workspace.case.names["outlet"] == ("Quay",)
