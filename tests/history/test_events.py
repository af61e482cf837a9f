"""The forecast is of demand, not sales: it knows of events, holidays, sell-outs and seasons. All sales are made up."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import engine
from engine.history.sales import Sales
from engine.reporting.case_workbook import case_workbook
from tests.cases import chain
from tests.history.exports import MONDAY, WEEK, noisy, planned, sales, weeks, workbook


def day(at):
    return str(MONDAY + timedelta(at))


def history(step="day", first=MONDAY, sold_out=None, **products):
    series = pd.DataFrame({"outlet": "O", "product": list(products)})
    return Sales(series, step, first, np.array(list(products.values()), dtype=float), sold_out=sold_out)


def case_of(periods, *events, **sheets):
    return chain(periods=[dict(period=str(label)) for label in periods], events=list(events), **sheets)


def week_from(at, *events, **sheets):
    return case_of(map(day, range(at, at + 7)), *events, **sheets)


def forecast_for(case, past, product="Fish"):
    return planned(engine.forecast(past, 1).for_case(case).demand, product)


def said(problems):
    return " ".join(problem.message for problem in problems if problem.severity != "info")


@pytest.mark.parametrize("level", [6, 80])
@pytest.mark.parametrize("shelf", ["fixed", "random"])
def test_sell_outs_on_a_fifth_of_days_leave_no_bias(level, shelf):
    random = np.random.default_rng(level)
    usual = weeks(20, level)
    demand = random.poisson(usual * random.gamma(8, 1 / 8, (30, 140)))
    stock = np.quantile(demand, 0.81) if shelf == "fixed" else np.rint(usual * random.uniform(0.6, 2.6, demand.shape))
    is_out = demand >= stock
    past = history(sold_out=is_out, **{f"P{at}": row for at, row in enumerate(np.minimum(demand, stock))})
    told, untold = (planned(engine.forecast(each, 7).demand).mean() for each in (past, replace(past, sold_out=None)))
    assert is_out.mean() == approx(0.23, abs=0.05)
    assert told == approx(level, rel=0.05) and untold < 0.95 * level


def test_an_empty_shelf_is_not_a_product_that_has_stopped():
    is_out = np.arange(84)[None] >= 60
    found = engine.forecast(history(sold_out=is_out, Fish=30 * ~is_out[0]), 2)
    assert planned(found.demand) == approx([30, 30], rel=0.01)


def test_a_promotion_seen_three_times_is_learnt_and_lent_to_a_new_product():
    usual = weeks(20, 50)
    usual[[at + ahead for at in (30, 80, 135) for ahead in range(3)]] *= 2.5
    spans = [dict(event="Half price", period=f"{day(at)} to {day(at + 2)}") for at in (30, 80, 135, 141)]
    case = week_from(140, *spans, products=[dict(product="Fish"), dict(product="Crab")])
    crab = np.append(np.zeros(138), 20 * WEEK[-2:])
    past, lift = history(Fish=noisy(usual), Crab=crab), np.array([1, 2.5, 2.5, 2.5, 1, 1, 1])
    assert forecast_for(case, past) == approx(50 * WEEK * lift, rel=0.15)
    assert forecast_for(case, past, "Crab") == approx(20 * WEEK * lift, rel=0.15)


def test_easter_is_found_on_its_new_date():
    days = pd.date_range("2025-01-06", "2027-03-21")
    usual = pd.Series(60.0, days)
    for easter in pd.to_datetime(["2025-04-20", "2026-04-05"]):
        usual[easter - pd.Timedelta(days=3) : easter + pd.Timedelta(days=1)] *= [1.8, 1, 2.5, 0, 1]
    found = engine.forecast(history(Fish=noisy(usual)), 35, country="United Kingdom")
    assert planned(found.demand) == approx([60] * 3 + [108, 60, 150, 0] + [60] * 28, rel=0.25, abs=3)


def test_a_holiday_that_was_closed_moves_with_the_calendar():
    days = pd.date_range("2026-03-02", "2027-05-01")
    past = history(first=days[0].date(), Fish=np.where(days == "2026-05-04", 0, 50))
    assert "Monday 3 May 2027" in said(engine.forecast(past, 3).problems)
    case = case_of(["2027-05-02", "2027-05-03", "2027-05-04"], settings=dict(country="GB"))
    assert forecast_for(case, past) == approx([50, 0, 50], abs=1)


def test_an_event_takes_its_demand_else_its_uplift_and_acts_once():
    case = week_from(
        84,
        dict(event="Fair", period=day(84), uplift=0.5),
        dict(event="Fair", period=day(84), product="Fish", uplift=1.0),
        dict(event="Party", period=day(85), demand=90, uplift=0.1),
        dict(event="Roadworks", period="Wed", outlet="O", uplift=-1),
        dict(event="Match", period=day(87)),
    )
    found = engine.forecast(history(Fish=[20] * 84), 1)
    twice = found.apply(found.apply(case))
    assert list(twice.network.outlets["demand"]) == approx([40, 90, 0, 20, 20, 20, 20], abs=0.1)
    assert "no past event to learn from for Match on 3 Apr 2025" in said(twice.warnings)
    assert list(case.network.outlets["demand"]) == [100] * 7


@pytest.mark.parametrize("step", ["day", "week"])
def test_among_weeks_an_event_is_for_a_week_or_for_its_days(step):
    events = dict(event="A", period=day(84), demand=70), dict(event="B", period=day(93), uplift=1)
    past = history(step, Fish=[700] * 12 if step == "week" else [100] * 84)
    assert forecast_for(case_of(map(day, (84, 91, 98)), *events), past) == approx([70, 800, 700], abs=0.5)


def test_an_event_may_name_a_period_that_is_no_date():
    case = case_of(["Week 1", "Week 2"], dict(event="A", period="week 2", uplift=0.5))
    assert forecast_for(case, history(Fish=[10] * 84)) == approx([70, 105], abs=0.5)


def test_events_outlast_a_roll_and_reach_the_added_periods():
    case = week_from(84, dict(event="A", period=day(84), uplift=1), dict(event="A", period=day(91), uplift=2))
    found = engine.forecast(history(Fish=[10] * 84), 1)
    rolled = engine.roll(case, engine.solve(case).plan, extend=True, forecast=found).case
    assert list(rolled.tables["Events"]["period"]) == [day(84), day(91)]
    assert rolled.network.outlets["demand"][-1] == approx(30, abs=0.1)


def test_a_forecast_says_which_typed_figures_it_replaces():
    found = engine.forecast(sales(Fish=[24] * 84), 1)
    changed = found.apply(week_from(84, demand=[dict(period=day(85), demand=90)]))
    assert "90 with 24 for Fish at O in Tue 1 Apr" in said(changed.warnings)
    assert not engine.forecast(sales(Fish=[25] * 84), 1).apply(replace(changed, warnings=())).warnings[1:]


def test_the_sheet_is_read_as_it_is_typed_and_written_back():
    source = workbook(
        Settings=[["Setting", "Value"], ["Country", "de-by"]],
        Products=[["Product"], ["Fish"]],
        Offers=[["Supplier", "Price"], ["S", 1]],
        Demand=[["Period", "Demand"], ["2027-05-01", 5], ["2027-05-02", 5]],
        Events=[
            ["Event", "Period", "Product", "Uplift", "Demand"],
            ["Sale", date(2026, 3, 1), "fish", "+180%"],
            ["sale", "1-3 June 2026; 2026-W30", "All", "−100%"],
            ["Fair", "Dec 2025", "All", None, "(5, 8, 9)"],
            ["Fair", "30 Apr to 2 May 2027", "All"],
        ],
    )
    case = engine.read_case(source)
    again = engine.read_case([("case.xlsx", case_workbook(case))])
    assert case.tables["Events"][["event", "period", "uplift"]].fillna(0).to_numpy().tolist() == [
        ["Sale", "2026-03-01", 1.8],
        ["Sale", "2026-06-01 to 2026-06-03", -1],
        ["Sale", "2026-07-20 to 2026-07-26", -1],
        ["Fair", "2025-12-01 to 2025-12-31", 0],
        ["Fair", "2027-04-30 to 2027-05-02", 0],
    ]
    assert again.tables["Events"].equals(case.tables["Events"]) and again.settings.country == "de-by"
    assert not said(case.warnings)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (dict(period="soon"), "a date with its year"),
        (dict(period="2025-05-03 to 2025-05-01"), "from the first day to the last"),
        (dict(period="9999-12-31"), "a date with its year"),
        (dict(uplift=80), "0.8 or 80%"),
        (dict(uplift=-1.5), "from -100%"),
        (dict(product="Fsh"), "no product 'Fsh'"),
        (dict(event=None), "Give it a name"),
    ],
)
def test_a_bad_event_is_refused_with_a_remedy(cells, words):
    with pytest.raises(engine.CaseError) as caught:
        week_from(84, dict(event="A", period=day(84)) | cells)
    assert words in said(caught.value.problems)


@pytest.mark.parametrize("country", ["Narnia", "DE-XX"])
def test_an_unknown_country_is_refused(country):
    with pytest.raises(engine.CaseError, match="such as Germany"):
        engine.forecast(history(Fish=[1]), 1, country=country)


@pytest.mark.parametrize(("last", "wanted"), [("2026-12-24", [40] * 3 + [0] * 4), ("2026-10-28", [0] * 3 + [40] * 4)])
def test_a_season_ends_and_starts_as_in_past_years(last, wanted):
    days = pd.date_range("2024-01-04", last)
    stollen = 40 * ((days.month == 11) | ((days.month == 12) & (days.day <= 27)))
    found = engine.forecast(history(first=days[0].date(), Loaf=[50] * len(days), Stollen=stollen), 7)
    assert planned(found.demand, "Stollen") == approx(wanted, abs=2)
    assert "In past years Stollen" in said(found.problems)


def test_a_new_and_a_slow_product_borrow_the_years_season():
    year = np.resize(np.where(np.isin(np.arange(52), (30, 31, 32, 33)), 3.0, 1.0), 134)
    old = {f"P{at}": noisy(30 * year, at) for at in range(8)}
    found = engine.forecast(history("week", New=[0] * 124 + [20] * 10, Slow=noisy(0.5 * year), **old), 8)
    for name in ("New", "Slow"):
        figures = planned(found.demand, name)
        assert figures[1:3].mean() > 2 * figures[-2:].mean()


def test_each_product_takes_its_own_part_in_a_peak_of_the_year():
    sold = np.full((12, 82), 60.0)
    sold[:6, 30], sold[6:, 31] = 240, 240
    found = engine.forecast(history("week", **{f"P{at}": row for at, row in enumerate(noisy(sold))}), 3)
    early, late = planned(found.demand).reshape(2, 6, 3).mean(axis=1)
    assert early == approx([240, 60, 60], rel=0.2)
    assert late == approx([60, 240, 60], rel=0.2)


@pytest.mark.slow
def test_a_replay_knows_of_the_cases_events_and_of_sell_outs():
    sold = np.full(28, 20)
    sold[[26, 5]] = 60, 0
    past = history(sold_out=np.array([sold == 0] * 2), Fish=sold, Unknown=sold)
    told, untold = week_from(28, dict(event="Fair", period=day(26), uplift=2)), week_from(28)
    rates = [engine.replay(case, past, 2).policies["fill_rate"][0] for case in (told, untold)]
    assert rates == approx([1, 0.5], abs=0.02)


def test_a_refit_up_to_the_end_of_the_history_is_no_stop():
    case = week_from(84, dict(event="Refit", period=f"{day(70)} to {day(85)}", uplift=-1))
    assert forecast_for(case, history(Fish=[30] * 70 + [0] * 14)) == approx([0, 0] + [30] * 5, abs=0.1)


def test_an_event_for_a_product_without_history_gets_a_warning():
    products = [dict(product="Fish"), dict(product="Crab")]
    case = week_from(84, dict(event="Launch", period=day(84), product="Crab", demand=9), products=products)
    assert "Part of Launch" in said(engine.forecast(history(Fish=[30] * 84), 1).apply(case).warnings)
