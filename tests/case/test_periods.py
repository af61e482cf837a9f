"""The periods of a case: their order, spellings and gaps, weekday cells, and durations with units."""

import random
from datetime import date, timedelta

import pytest

from engine.analysis.answers import solve
from engine.case.build import build_case
from engine.case.rebuilding import with_gaps_filled
from engine.case.settings import Settings
from engine.problems import CaseError
from tests.case.saying import errors, warnings
from tests.cases import chain, periods

DAYS = [dict(period=f"2026-12-{day}") for day in range(21, 30)]
WEEKS = [dict(period=day) for day in ("2026-12-21", "2026-12-28", "2027-01-04")]
ORDERS = [
    "8|9|10",
    "W8|W9|W10",
    "W52|W1",
    "KW 51|KW 52|KW 01|KW 02",
    "Wk 52|Week 53|W1",
    "2026-W52|2026-W53|2027-W01",
    "Nov|Dec|Jan",
    "Oktober|November|Dezember|Januar",
    "déc.|janv.|févr.",
    "Nov-26|Dec-26|Jan-27",
    "11.2026|12.2026|01.2027",
    "Dec 2025|January 2026|Feb",
    "Q4 2025|Q1 2026|Q2 2026",
    "Q4|Q1",
    "Mon|Tue|Wed|Thu",
    "Freitag|Samstag|Sonntag|Montag",
    "w/c 29 Dec|w/c 5 Jan|w/c 12 Jan",
    "2025-12-29|2026-01-05|2026-01-12",
    "29/12/2025|05/01/2026|12/01/2026",
    "26-12-30|26-12-31|27-01-01",
    "12/29/2025|1/5/2026|1/12/2026",
    "01/11/2026|01/12/2026|01/01/2027",
]


def demand(*labels, outlet="O"):
    return [dict(outlet=outlet, period=label, demand=100) for label in labels]


def periods_of(*labels):
    return chain(demand=demand(*labels))


def two_outlets(first, second, **sheets):
    lanes = [dict(distribution_centre="D", delivery_cost=0)]
    return chain(delivery_lanes=lanes, demand=demand(*first) + demand(*second, outlet="O 2"), **sheets)


@pytest.mark.parametrize("order", ORDERS)
def test_periods_are_put_in_calendar_order_however_the_rows_come(order):
    labels = order.split("|")
    for turn in range(len(labels)):
        case = periods_of(*reversed(labels[turn:] + labels[:turn]))
        assert list(case.names["period"]) == labels
        assert not [message for message in warnings(case) if "but are planned from" not in message]


@pytest.mark.parametrize("seed", range(6))
def test_shuffling_the_rows_leaves_the_cost_unchanged(seed):
    rng = random.Random(seed)
    labels = rng.choice([order for order in ORDERS if order.count("|") > 1]).split("|")

    def cost(labels, shuffle):
        figures = random.Random(seed)
        sheets = dict(
            products=[dict(product="Fish", spoilage_rate=0.1)],
            offers=[dict(supplier="S", period=at, price=figures.randint(5, 30), lead_time=1) for at in labels],
            delivery_lanes=[dict(distribution_centre="D", delivery_cost=1)],
            outlets=[dict(shortage_cost=50, holding_cost=1)],
            demand=[dict(outlet=one, period=at, demand=figures.randint(1, 99)) for one in "AB" for at in labels][1:],
        )
        for rows in sheets.values():
            shuffle(rows)
        return solve(chain({"solver": "highs"}, **sheets)).plan.cost

    numbered = cost([str(number + 1) for number in range(len(labels))], lambda rows: None)
    assert [cost(labels, rng.shuffle) for _ in range(2)] == pytest.approx([numbered] * 2)


@pytest.mark.parametrize(
    "order",
    ["Nov|Dec|Jan", "Mon|Tue|Wed|Thu", "Nov|Dec|Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct", "Early|Middle|Late"],
)
@pytest.mark.parametrize("lacking", [0, 1])
def test_a_period_that_the_first_outlet_lacks_keeps_its_place(order, lacking):
    labels = order.split("|")
    case = two_outlets(labels[:lacking] + labels[lacking + 1 :], labels)
    assert list(case.names["period"]) == labels and not case.warnings


@pytest.mark.parametrize(
    "typed", ["Mon (early)|Mon (late)|Tue", "W5 (26 Jan)|W5 (27 Jan)", "13 Dec|14 Mar|13 Jun|12 Sep|12 Dec|13 Mar"]
)
def test_labels_that_the_calendar_cannot_tell_apart_stay_as_they_are_typed(typed):
    assert "|".join(periods_of(*typed.split("|")).names["period"]) == typed


def test_a_periods_sheet_wins():
    for listed in (("Jan", "Nov", "Dec"), ("Mon", "Monday"), ("2026-01-05 06:00:00", "2026-01-05 18:00:00")):
        case = chain(periods=[dict(period=label) for label in listed], demand=demand(*listed))
        assert case.names["period"] == listed and not case.warnings
    assert "listed twice" in errors(periods=[dict(period="2026-01-05"), dict(period="5 Jan 2026")])[0]


@pytest.mark.parametrize(
    ("typed", "planned", "doubt"),
    [
        ("51|52|1|2", "51|52|1|2", "cross a new year"),
        ("3|1|2", "1|2|3", "planned from '1'"),
        ("Fri|Mon|Sat|Sun|Thu|Tue|Wed", "Mon|Tue|Wed|Thu|Fri|Sat|Sun", "do not show which comes first"),
        ("Week 1|Week 2|Wek 3", "Week 1|Week 2|Wek 3", "'Wek 3' is not like the other"),
        ("01/02/2026|02/01/2026", "01/02/2026|02/01/2026", "day first or month first"),
    ],
)
def test_a_doubtful_order_is_never_silent(typed, planned, doubt):
    case = periods_of(*typed.split("|"))
    assert "|".join(case.names["period"]) == planned and doubt in warnings(case)[0]


def test_dates_in_neither_of_their_two_orders_are_refused():
    assert "day first or month first" in errors(demand=demand("02/01/2026", "03/03/2026", "01/02/2026"))[0]


@pytest.mark.parametrize(
    ("listed", "typed"),
    [
        ("1", "1.0"),
        ("P01", "p 1"),
        ("W01", "Week 1"),
        ("Dec", "December"),
        ("Dec", "Dezember"),
        ("Mon", "Monday"),
        ("2026-12-01", "Dec-26"),
        ("Dec 2026", "Dec"),
        ("2026-W02", "2026-01-05"),
        ("2026-01-05", "5 Jan 2026"),
        ("2026-01-05", "5 Jan"),
        ("2026-01-05", "1/5/2026"),
        ("2026-01-05", "46027"),
        ("2026-01-05", "2026-01-05T08:30:00Z"),
    ],
)
def test_one_period_may_be_spelt_in_several_ways(listed, typed):
    case = chain(periods=[dict(period=listed)], demand=demand(typed))
    assert case.names["period"] == (listed,) and case.network.total_demand == 100


@pytest.mark.parametrize(
    ("labels", "planned"),
    [
        (("2026-01-05 08:30:00", "2026-01-06", "2026-01-05 14:10:00"), ("2026-01-05", "2026-01-06")),
        (("Dec", "Jan", "December"), ("Dec", "Jan")),
    ],
)
def test_demand_at_two_times_of_one_period_adds_up_with_a_warning(labels, planned):
    case = periods_of(*labels)
    assert case.names["period"] == planned and case.network.outlets["demand"].tolist() == [200, 100]
    assert "are one period" in warnings(case)[0]


def test_real_dates_settle_how_a_date_in_text_reads():
    offers = [dict(supplier="S", price=10), dict(supplier="S", period="12/01/2026", price=99)]
    case = chain(offers=offers, demand=demand("2026-01-12", "2026-01-19", "2026-01-05"))
    assert case.network.offers["price"].tolist() == [10, 99, 10] and not case.warnings


def test_dates_that_excel_half_converted_get_a_warning():
    (warning,) = warnings(periods_of("2026-05-01", "2026-12-01", "19/01/2026", "26/01/2026", "2026-02-02"))
    assert "swapped day and month" in warning and "5 January 2026" in warning
    assert not periods_of("2026-01-05", "2026-01-12", "19/01/2026", "26/01/2026", "2026-02-02").warnings


def test_an_unknown_date_is_not_taken_for_a_slip():
    (error,) = errors(periods=DAYS, outlets=[dict(period="2026-12-30", holding_cost=1)])
    assert "runs from '2026-12-21' to '2026-12-29'" in error and "Did you mean" not in error


def test_a_day_within_a_week_is_shown_its_period():
    assert "falls in the period '2026-12-28'" in errors(periods=WEEKS, demand=demand("2026-12-30"))[0]


def test_dates_that_have_all_lost_their_format_are_still_dates():
    case = periods_of("46034", "46027", "46041")
    assert (case.calendar.start(0), case.calendar.days) == (date(2026, 1, 5), 7)
    assert ["Excel's number" in message for message in warnings(case)] == [True]
    assert periods_of("10001", "10002").calendar.starts is None


def test_a_gap_gets_a_warning_and_can_be_filled():
    """One order for both periods loses a fifth once. Over seven periods it loses too much, so there are two."""
    sheets = dict(
        products=[dict(product="Milk", spoilage_rate=0.2)],
        offers=[dict(supplier="S", price=10, order_cost=400)],
        demand=demand("1", "8"),
    )
    case = chain(**sheets)
    assert "6 periods are missing" in warnings(case)[0] and solve(case).plan.cost == pytest.approx(2600)
    for filled in (with_gaps_filled(case), chain({"fill_gaps": "yes"}, **sheets)):
        assert filled.names["period"] == tuple("12345678") and not filled.warnings
    assert solve(filled).plan.cost == pytest.approx(2800)


def test_a_gap_in_listed_periods_matters_only_to_durations():
    listed = DAYS[:2] + DAYS[4:]
    assert not chain(periods=listed).warnings
    assert "gap between" in warnings(chain(periods=listed, products=[dict(product="Milk", shelf_life=3)]))[0]


def test_another_sheet_may_name_a_period_that_was_filled_in():
    offers = [dict(supplier="S", price=10), dict(supplier="S", period="December", price=7)]
    case = chain({"fill_gaps": "yes"}, offers=offers, demand=demand("Nov", "Jan"))
    assert case.network.offers["price"].tolist() == [10, 7, 10]


def test_a_weekday_is_more_specific_than_all_and_less_than_a_date():
    prices = {"All": 10, "Monday": 8, "2026-12-28": 6, "Tu": 9}
    case = chain(periods=DAYS, offers=[dict(supplier="S", period=at, price=price) for at, price in prices.items()])
    assert case.network.offers["price"].tolist() == [8, 9, 10, 10, 10, 10, 10, 6, 9] and not case.warnings
    assert build_case(case.tables).network.offers["price"].tolist() == case.network.offers["price"].tolist()


def test_a_weekday_among_the_dates_of_demand_is_not_one_more_period():
    case = two_outlets([row["period"] for row in DAYS], ["Mon"])
    assert len(case.names["period"]) == 9 and case.network.total_demand == 1100


def test_a_weekday_needs_periods_that_are_days():
    assert "only where the periods are days" in errors(periods=WEEKS, demand=demand("Mon"))[0]


@pytest.mark.parametrize(
    ("field", "days", "whole", "is_reported"),
    [
        ("lead_time", 7, 1, False),
        ("lead_time", 3, 0, True),
        ("lead_time", 3.5, 1, True),
        ("lead_time", 0, 0, False),
        ("shelf_life", 20, 2, True),
        ("shelf_life", 3, 1, True),
    ],
)
def test_a_duration_with_a_unit_is_rounded_to_whole_periods(field, days, whole, is_reported):
    case = chain(periods=WEEKS, offers=[{"supplier": "S", "price": 1, field: timedelta(days)}])
    assert case.tables["Offers"][field].tolist() == [whole]
    assert ["is taken as" in message for message in warnings(case)] == ([True] if is_reported else [])


def test_a_duration_with_a_unit_needs_a_period_length():
    sheets = dict(periods=periods(5), offers=[dict(supplier="S", price=1, lead_time=timedelta(hours=48))])
    assert "Period length" in errors(**sheets)[0]
    assert chain({"period_length": "day"}, **sheets).tables["Offers"]["lead_time"].tolist() == [2]
    assert "are 1 day apart" in warnings(chain({"period_length": 7}, periods=DAYS))[0]
    with pytest.raises(CaseError, match="number of days"):
        Settings(period_length="soon")


def stock(**values):
    return [dict(site="O", product="Fish", quantity=5) | values]


@pytest.mark.parametrize(
    ("listed", "values", "life"),
    [
        (DAYS, dict(use_by=date(2026, 12, 21)), 1),
        (DAYS, dict(use_by="31.12.2026", arrives="2026-12-23"), 9),
        (WEEKS, dict(use_by="2026-12-27"), 1),
        (WEEKS, dict(use_by="18 Jan 2027"), 5),
    ],
)
def test_use_by_gives_the_life_left(listed, values, life):
    case = chain(periods=listed, stock=stock(**values))
    assert case.expanded["Stock"]["life_left"].tolist() == [life] and not case.warnings


@pytest.mark.parametrize("values", [dict(use_by="2026-12-22", arrives="2026-12-23"), dict(life_left=0)])
def test_goods_that_are_out_of_date_on_arrival_are_left_out(values):
    case = chain(periods=DAYS, stock=stock(**values))
    assert not len(case.expanded["Stock"]) and "out of date" in warnings(case)[0]


@pytest.mark.parametrize(
    ("listed", "values", "cause"),
    [
        (periods(2), dict(use_by="2026-12-22"), "needs periods that are dates"),
        (DAYS, dict(use_by="Christmas"), "must be a date"),
        (DAYS, dict(use_by="2026-12-22", life_left=5), "disagree"),
    ],
)
def test_a_use_by_that_cannot_be_used_is_an_error(listed, values, cause):
    assert cause in errors(periods=listed, stock=stock(**values))[0]


@pytest.mark.parametrize(
    ("labels", "part", "start", "days"),
    [
        ("3/2/2026|3/3/2026|3/4/2026", "month", date(2026, 3, 2), 1),
        ("2/3/2026|3/3/2026|4/3/2026", "day", date(2026, 3, 2), 1),
        ("1/2/2026|1/3/2026|1/4/2026", "day", date(2026, 2, 1), 30),
        ("3.2.2026|3.3.2026|3.4.2026", "day", date(2026, 2, 3), 30),
    ],
)
def test_dates_that_fit_either_way_are_days_rather_than_an_odd_day_of_each_month(labels, part, start, days):
    case = chain(demand=demand(*labels.split("|")))
    assert (case.calendar.start(0), case.calendar.days) == (start, days)
    assert any(f"They are read {part} first" in problem.message for problem in case.warnings)
