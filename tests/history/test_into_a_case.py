"""A forecast becomes a case's Demand, in the case's own names and periods."""

import pandas as pd
import pytest
from pytest import approx

import engine
from tests.cases import chain
from tests.history.exports import WEEK, csv, planned, sales, sales_lines, weeks
from tests.weekly.plans import day, days, shops
from ui.history.figures import out_of_order, overridden

HISTORY = sales(outlet="o", FISH=weeks(12))
"""It ends on Sunday 30 March 2025, and sells 700 a week."""


def case_with(*labels, **sheets):
    return chain(**{"periods": [dict(period=label) for label in labels]} | sheets)


def demand(case):
    return list(case.network.outlets["demand"])


def said(case):
    return " ".join(problem.message for problem in case.warnings)


@pytest.mark.parametrize(
    ("labels", "wanted", "words"),
    [
        (("2025-04-04", "2025-04-05", "2025-04-06"), [120, 160, 70], ""),
        (("2025-W14", "2025-W15"), [700, 700], ""),
        (("Apr 2025", "May 2025"), [2970, 3180], ""),
        (("Fri", "Sat", "Sun"), [120, 160, 70], "Fri is taken to start on 4 Apr 2025"),
        (("Week 1", "Week 2"), [700, 700], "Week 1 is taken to start on 31 Mar 2025"),
        (("1", "2"), [80, 80], "taken to be one day"),
        (("2025-03-30", "2025-03-31", "2025-04-01"), [100, 80, 80], "left as it is for 2025-03-30"),
        (("2025-03-27", "2025-04-03", "2025-04-10"), [250, 700, 700], "rest of it only"),
        (("2025-09-01", "2025-09-02"), [80, 80], "Use a newer export"),
    ],
)
def test_the_cases_calendar_sets_the_periods(labels, wanted, words):
    case = engine.forecast(HISTORY, 1).apply(case_with(*labels))
    assert (case.names["period"], demand(case)) == (labels, approx(wanted, rel=0.01))
    assert words in said(case) if words else not said(case)


def test_a_stated_period_length_is_respected():
    case = case_with("1", "2", settings={"period_length": "14 days"})
    assert demand(engine.forecast(HISTORY, 1).apply(case)) == approx([1400, 1400], rel=0.01)


def test_what_does_not_match_is_said_and_keeps_its_demand():
    case = case_with("2025-03-31", "2025-04-01", products=[dict(product="Fish"), dict(product="Crabs")])
    case = engine.forecast(sales(Fish=weeks(12), Crab=[5] * 84), 1).apply(case)
    assert demand(case) == approx([80, 80, 100, 100], rel=0.01)
    assert "no product 'Crab' (is it 'Crabs'?)" in said(case) and "no sales of Crabs at O" in said(case)


def test_a_history_without_outlets_fits_only_a_case_with_one():
    found = engine.forecast(csv("Date,Till,Product,Quantity", *sales_lines(Fish=[9] * 84)), 1)
    assert demand(found.apply(case_with("2025-03-31"))) == approx([9], abs=0.05)
    lanes = [dict(distribution_centre="D", outlet=outlet, delivery_cost=0) for outlet in "OP"]
    with pytest.raises(engine.FreshplanError, match="names no outlet"):
        found.apply(case_with("2025-03-31", delivery_lanes=lanes))


@pytest.mark.parametrize(("label", "words"), [("2025-03-01", "nothing to forecast"), ("2031-01-01", "three years")])
def test_periods_out_of_reach_are_refused(label, words):
    with pytest.raises(engine.FreshplanError, match=words):
        engine.forecast(HISTORY, 1).apply(case_with(label))


def test_a_case_without_periods_or_demand_takes_the_forecasts():
    case = engine.forecast(HISTORY, 7).apply(chain(demand=[]))
    assert (case.names["period"][0], demand(case)) == ("2025-03-31", approx(100 * WEEK, rel=0.01))


def test_typed_figures_stand_and_the_others_follow():
    forecast = pd.DataFrame([[80.0, 100.0, 130.0]] * 6, columns=["low", "likely", "high"])
    typed = {
        0: {"likely": 0},
        1: {"likely": 200},
        2: {"low": 150},
        3: {"likely": 50, "high": 300},
        4: {"low": 9, "high": 5},
    }
    changed = overridden(forecast, typed)
    assert changed[:4].values.tolist() == [[0, 0, 0], [160, 200, 260], [150, 150, 150], [40, 50, 300]]
    assert (list(out_of_order(changed).index), planned(changed)[5]) == ([4], 102.5)


def till(header, *lines):
    """Four weeks in which each line is sold every day."""
    rows = [f"{day(at)},{line}" for at in range(-28, 0) for line in lines]
    return engine.forecast([("till.csv", "\n".join([f"Date,{header},Quantity", *rows]).encode())], 1)


def test_a_history_may_name_codes_and_recipes():
    case = shops(
        periods=days(2),
        products=[dict(product="Fish", code="0042")],
        site_details=[dict(site="High Street", code="7")],
        recipes=[dict(sold_as="Pie", product="Fish", quantity=2)],
        demand=[dict(outlet="High Street", demand=1)],
    )
    changed = till("Store,Code", "7,0042,10", "7,fish,5", "High street,PIE,3").apply(case)
    assert (changed.network.total_demand, changed.warnings) == (pytest.approx(42, rel=0.05), ())


@pytest.mark.parametrize(("header", "line"), [("Product", "Fish,10"), ("Outlet,Product", "High Street,Fish,10")])
def test_a_case_with_no_outlet_column_takes_the_only_outlets_sales(header, line):
    changed = till(header, line).apply(shops(demand=[dict(product="Fish", period=day(0), demand=1)]))
    assert (changed.network.total_demand, len(changed.tables["Demand"])) == (pytest.approx(10, rel=0.05), 1)
