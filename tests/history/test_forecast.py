"""The forecast finds what made-up sales were made from."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import engine
from engine.history.sales import Sales
from engine.history.spread import triples
from tests.history.exports import MONDAY, WEEK, csv, expected, noisy, planned, sales, sales_lines, weeks


def panel(sold):
    series = pd.DataFrame({"outlet": [f"O{at // 10}" for at in range(len(sold))], "product": range(len(sold))})
    return Sales(series, "day", MONDAY, sold.astype(float))


def remarks(found):
    return dict(zip(found.series["product"], found.series["remark"], strict=True))


def test_it_follows_the_week_from_the_day_after_the_last():
    found = engine.forecast(sales(Milk=noisy(weeks(20))), 7)
    assert list(found.demand["period"]) == [f"2025-05-{day}" for day in range(26, 32)] + ["2025-06-01"]
    assert planned(found.demand) == approx(100 * WEEK, rel=0.06)


@pytest.mark.parametrize("slope", [1, -1])
def test_it_follows_a_trend(slope):
    line = 200 + slope * np.arange(154)
    assert expected(14, Milk=noisy(line[:140])).mean() == approx(line[140:].mean(), abs=7)


def test_it_follows_a_lasting_change_but_not_a_spike_or_a_slip():
    assert expected(Milk=noisy([50] * 100 + [100] * 21)).mean() == approx(100, rel=0.12)
    sold = noisy(np.full(84, 50))
    sold[[-2, -30]] = 180, 50_000
    assert expected(Milk=sold) == approx([50] * 7, rel=0.1)


@pytest.mark.parametrize("count", [2, 12])
def test_a_weekday_without_sales_is_closed(count):
    found = engine.forecast(sales(Milk=noisy(np.tile([40] * 6 + [0], count + 1))), 7)
    assert list(found.demand.loc[0, ["low", "likely", "high"]]) == [0, 0, 0]
    assert planned(found.demand)[1:] == approx([40] * 6, rel=0.2)
    assert any("Sundays" in problem.message for problem in found.problems)


def test_a_weekday_that_has_closed_or_opened_lately_is_forecast_as_it_now_is():
    open_week, closed_week = [40] * 7, [0] + [40] * 6
    assert expected(Milk=noisy(open_week * 12 + closed_week * 5))[0] == 0
    assert expected(Milk=noisy(open_week[1:] + closed_week * 12 + open_week * 5))[1] == approx(40, rel=0.25)


def test_holidays_and_time_off_sale_do_not_lower_the_forecast():
    milk, eggs = noisy(np.full((2, 84), 60))
    milk[[-3, -4]] = eggs[[-3, -4]] = eggs[-24:-6] = 0
    found = engine.forecast(sales(Milk=milk, Eggs=eggs), 7)
    assert planned(found.demand) == approx([60] * 14, rel=0.1)
    assert any("closed" in problem.message and "28 Mar 2025" in problem.message for problem in found.problems)


@pytest.mark.parametrize(("years", "on_the_day"), [(1, 50), (2, 0)])
def test_a_date_that_was_closed_in_two_years_is_closed_again(years, on_the_day):
    days = pd.date_range(date(2026 - years, 11, 1), date(2026, 12, 23))
    sold = noisy(np.where((days.month == 12) & (days.day == 25), 0, 50))
    found = engine.forecast(sales(first=days[0].date(), Milk=sold), 3)
    assert planned(found.demand) == approx([50, on_the_day, 50], rel=0.15)
    assert any("25 Dec 2026" in problem.message for problem in found.problems if problem.severity == "warning")


def test_a_slow_sellers_days_without_a_row_count_as_none_sold():
    truffle = np.resize([0, 0, 1], 180)
    for others in ({}, {"Milk": noisy(np.full(180, 50))}):
        found = engine.forecast(sales(Truffle=truffle, **others), 14)
        assert planned(found.demand, "Truffle").mean() == approx(1 / 3, abs=0.04)
        assert remarks(found)["Truffle"] == "slow seller"


def test_new_stopped_and_paused_products_are_told_apart():
    history = {"Milk": [50] * 84, "New": [0] * 79 + [20] * 5, "Gone": [30] * 60, "Out": [30] * 80}
    found = engine.forecast(sales("2025-02-01,O,Never,0", **history), 7)
    assert remarks(found) == {
        "Milk": None,
        "New": "short history",
        "Gone": "stopped",
        "Out": "paused",
        "Never": "no sales",
    }
    assert [planned(found.demand, name).mean() for name in remarks(found)] == approx([50, 20, 0, 30, 0], abs=0.1)


def test_a_product_that_is_due_back_in_season_is_pointed_out():
    found = engine.forecast(sales(Milk=[50] * 400, Pudding=[0] * 40 + [30] * 30), 14)
    assert any(problem.message.startswith("A year ago, Pudding at O came on sale") for problem in found.problems)


def test_a_new_product_borrows_the_week_of_the_others():
    found = engine.forecast(sales(Milk=weeks(12), Eggs=weeks(12, 50), New=[0] * 81 + list(20 * WEEK[-3:])), 7)
    assert planned(found.demand, "New") == approx(20 * WEEK, rel=0.1)


def test_one_day_of_history_gives_a_wide_range_and_a_warning():
    found = engine.forecast(sales(Milk=[40]), 2)
    assert planned(found.demand) == approx([40, 40], abs=0.1)
    assert (found.demand["high"] - found.demand["low"]).min() > 30
    assert remarks(found) == {"Milk": "short history"}
    assert found.backtest.figures() is None


def test_weekly_and_monthly_histories_are_forecast_in_their_own_periods():
    found = engine.forecast(sales(days_apart=7, Milk=noisy([700] * 20)), 2)
    assert (found.by, list(found.demand["period"])) == ("week", ["2025-05-26", "2025-06-02"])
    assert planned(found.demand) == approx([700, 700], rel=0.04)
    months = pd.date_range("2022-01-31", periods=46, freq="ME")
    sold = noisy(np.where(months.month == 12, 2000, 1000))
    found = engine.forecast(csv("Month,Item,Units", *map("{:%Y-%m-%d},Ham,{}".format, months, sold)), 3)
    assert (found.by, list(found.demand["period"])) == ("month", ["2025-11-01", "2025-12-01", "2026-01-01"])
    assert planned(found.demand) == approx([1000, 2000, 1000], rel=0.08)


def test_longer_periods_add_up_the_days_with_a_narrower_range_and_shorter_ones_share_them_out():
    export = sales(Milk=noisy(weeks(12))[:-2])
    days, by_week, by_month = (engine.forecast(export, *span).demand for span in ((33,), (1, "week"), (1, "month")))
    assert (by_week["period"][0], by_month["period"][0]) == ("2025-03-31", "2025-04-01")
    assert planned(by_week) == approx(planned(days)[2:9].sum(), abs=0.5)
    assert planned(by_month) == approx(planned(days)[3:].sum(), abs=2)
    assert (by_week["high"] - by_week["low"])[0] < 0.7 * (days["high"] - days["low"])[2:9].sum()
    assert expected(3, "day", days_apart=7, Milk=[700] * 10) == approx([100] * 3, abs=0.1)


@pytest.mark.parametrize("level", [4, 30, 300])
def test_about_nine_in_ten_fall_between_low_and_high(level):
    random = np.random.default_rng(level)
    sold = random.poisson(weeks(18, level) * random.gamma(25, 1 / 25, (60, 126)))
    demand, later = engine.forecast(panel(sold[:, :112]), 14).demand, sold[:, 112:].ravel()
    assert 0.87 <= np.mean((demand["low"] <= later) & (later <= demand["high"])) <= 0.96
    assert np.abs(planned(demand) - later).mean() < 0.8 * np.abs(sold[:, 112:] - np.tile(sold[:, 105:112], 2)).mean()


def test_the_unit_of_a_weighed_product_changes_nothing():
    sold = np.random.default_rng(1).gamma(20, weeks(8, 1) / 20)
    kilos, tonnes = (engine.forecast(sales(Fish=scale * sold), 7).demand for scale in (1000, 0.001))
    for side in ("low", "likely", "high"):
        assert tonnes[side].to_numpy() * 1e6 == approx(kilos[side].to_numpy(), rel=0.01)


@pytest.mark.parametrize("are_whole", [True, False])
def test_a_triple_is_in_order_and_its_crisp_value_is_the_forecast(are_whole):
    random = np.random.default_rng(2)
    wanted = np.append(random.lognormal(0, 3, 5000), 0)[None, :]
    low, likely, high = triples(wanted, wanted * random.lognormal(0, 3, wanted.shape), np.array([are_whole]))
    assert ((low >= 0) & (low <= likely) & (likely <= high)).all()
    assert (low + 2 * likely + high) / 4 == approx(wanted)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("length", [1, 2, 6, 9, 15, 40, 200])
def test_any_history_gives_figures_in_order(length):
    random = np.random.default_rng(length)
    shape = (40, length)
    sold = random.poisson(random.lognormal(0, 3, (40, 1)), shape) * (random.random(shape) < random.random((40, 1)))
    sold = sold * random.choice([1, 0.37], (40, 1)) * random.choice([1, -1, np.nan], shape, p=[0.94, 0.03, 0.03])
    for by in ("day", "month"):
        found = engine.forecast(panel(sold), 3, by)
        low, likely, high = (found.demand[side] for side in ("low", "likely", "high"))
        assert ((low >= 0) & (low <= likely) & (likely <= high) & np.isfinite(high)).all()
        assert found.problems and found.backtest.sentences()


def test_the_backtest_does_not_see_the_sales_that_it_is_judged_on():
    tried = engine.forecast(sales(Milk=[100] * 14 + [200] * 7), 7).backtest
    assert tried.figures() == approx({"error": 0.5, "repeat_error": 0.5, "bias": -0.5, "coverage": 0})
    assert "50% too low" in " ".join(tried.sentences())


@pytest.mark.parametrize(("periods", "by"), [(0, None), (400, "day"), (2.5, None), (1, "year")])
def test_a_span_that_makes_no_sense_is_refused(periods, by):
    with pytest.raises(engine.FreshplanError):
        engine.forecast(csv("Date,Outlet,Product,Quantity", *sales_lines(Milk=[1, 2])), periods, by)
