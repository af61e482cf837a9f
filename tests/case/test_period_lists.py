"""Period cells that hold a list or a range, and offers with dates."""

from datetime import date, timedelta

import pytest

from engine.problems import CaseError
from tests.cases import shop

S = dict(supplier="S", price=10)
DAYS = [str(date(2026, 12, 24) + timedelta(ahead)) for ahead in range(10)]
"""From a Thursday to the Saturday after new year."""
NO_YEAR = ["29 Dec", "30 Dec", "31 Dec", "1 Jan", "2 Jan"]
NUMBERS, WEEKS = list("12345"), [f"Week {number}" for number in range(1, 6)]
WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
SPANS = ["29 Dec-4 Jan", "5-11 Jan", "12-18 Jan"]
MONDAYS = ["2026-12-21", "2026-12-28", "2027-01-04", "2027-01-11"]


def case_with(labels, is_listed, **sheets):
    periods = [dict(period=label) for label in labels]
    return shop(**{"periods": periods * is_listed, "demand": [row | dict(demand=1) for row in periods]} | sheets)


@pytest.mark.parametrize("is_listed", [True, False], ids=["Periods", "no Periods"])
@pytest.mark.parametrize(
    ("labels", "cell", "meant"),
    [
        (DAYS, "Mon, Wed, Fri", [1, 4, 6, 8]),
        (DAYS, "Mon-Sat", [0, 1, 2, 4, 5, 6, 7, 8, 9]),
        (DAYS, "Tue/Fri", [1, 5, 8]),
        (DAYS, "Sat to Mon", [2, 3, 4, 9]),
        (DAYS, "25 Dec to 28 Dec", [1, 2, 3, 4]),
        (DAYS, "25-28 Dec", [1, 2, 3, 4]),
        (DAYS, "25, 26 Dec", [1, 2]),
        (DAYS, "25 Dec, 1 Jan", [1, 8]),
        (DAYS, "Sun, 25 Dec", [1, 3]),
        (DAYS, "31 Dec - 1 Jan", [7, 8]),
        (DAYS, "2026-12-31 to 2027-01-20", [7, 8, 9]),
        (DAYS, "20 Dec to 25 Dec", [0, 1]),
        (DAYS, "25/12/2026", [1]),
        (DAYS, "Fri, 25 Dec", [1]),
        (NO_YEAR, "31 Dec to 1 Jan", [2, 3]),
        (NUMBERS, "1-3", [0, 1, 2]),
        (NUMBERS, "1, 3-4", [0, 2, 3]),
        (NUMBERS, "2,4", [1, 3]),
        (WEEKS, "Week 1 to Week 3", [0, 1, 2]),
        (WEEKS, "Weeks 2-3", [1, 2]),
        (["Wk 51", "Wk 52", "Wk 1", "Wk 2"], "Wk 52 - Wk 1", [1, 2]),
        (["Nov", "Dec", "Jan", "Feb"], "Dec-Jan", [1, 2]),
        (WEEKDAYS, "Mon, Wed, Fri", [0, 2, 4]),
        (WEEKDAYS, "Tue/Fri", [1, 4]),
        (WEEKDAYS, "Sat-Mon", [0, 5, 6]),
        (SPANS, "5-11 Jan", [1]),
        (MONDAYS, "28 Dec to 4 Jan", [1, 2]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_cell_stands_for_each_period_that_it_lists(labels, cell, meant, is_listed):
    case = case_with(labels, is_listed, closed=[dict(name="S", period=cell)])
    assert list(case.names["period"]) == labels
    assert case.expanded["Closed"]["period"].tolist() == meant


@pytest.mark.parametrize(
    ("cells", "demand"),
    [
        (["2027-01-04", "2027-01-05", "2027-01-06 to 2027-01-07"], [1, 2, 3, 3]),
        (["2027-01-04", "2027-01-05", "6-7 Jan"], [1, 2, 3, 3]),
        (["2027-01-04 to 2027-01-10", "2027-01-11 to 2027-01-17"], [1, 2]),
        (["1", "2", "3-4"], [1, 2, 3]),
        (SPANS, [1, 2, 3]),
    ],
)
def test_with_no_periods_sheet_a_range_in_demand_is_several_periods_only_among_plain_days(cells, demand):
    case = shop(demand=[dict(period=cell, demand=number) for number, cell in enumerate(cells, start=1)])
    assert case.network.outlets["demand"].tolist() == demand


@pytest.mark.parametrize(
    ("labels", "cell"),
    [(NUMBERS, "4-2"), (NUMBERS, "1, 9"), (DAYS, "Mon, Wde"), (DAYS, "28 Dec to 25 Dec"), (WEEKS, "Mon-Fri")],
)
def test_a_list_with_no_such_period_is_an_error_that_names_it(labels, cell):
    with pytest.raises(CaseError, match="There is no period"):
        case_with(labels, True, closed=[dict(name="S", period=cell)])


@pytest.mark.parametrize(
    ("labels", "dates", "prices"),
    [
        (DAYS[:4], dict(valid_from="26 Dec"), [10, 10, 7, 7]),
        (DAYS[:4], dict(valid_from="1 Dec 2026", valid_to=date(2026, 12, 25)), [7, 7, 10, 10]),
        (DAYS[:4], dict(valid_from="2027-03-01"), [10, 10, 10, 10]),
        (DAYS[6:], dict(valid_from="31 Dec", valid_to="1 Jan"), [10, 7, 7, 10]),
        (DAYS[:4], dict(valid_to="26 Dec", period="Fri-Sun"), [10, 7, 7, 10]),
        (MONDAYS, dict(valid_from="2026-12-28", valid_to="2027-01-10"), [10, 7, 7, 10]),
        (WEEKS, dict(valid_from="week 2", valid_to="Week 3"), [10, 7, 7, 10, 10]),
    ],
)
def test_a_dated_offer_overrides_within_its_dates(labels, dates, prices):
    assert case_with(labels, True, offers=[S, S | dict(price=7) | dates]).network.offers["price"].tolist() == prices


def test_outside_its_dates_an_offer_does_not_exist():
    assert case_with(DAYS, True, offers=[S | dict(valid_from="1 Jan")]).network.offers["period"].tolist() == [8, 9]


def test_rows_outside_the_plan_are_kept_and_not_used():
    late = dict(product="Fish", period="1 Feb 2027", quantity=5)
    case = case_with(DAYS, True, bookings=[late], standing_orders=[late | dict(supplier="S", period="2026-12-01")])
    assert [case.tables[sheet]["period"].tolist() for sheet in ("Bookings", "Standing orders")] == [
        ["2027-02-01"],
        ["2026-12-01"],
    ]
    assert not len(case.network.bookings) and not len(case.network.open_orders)
