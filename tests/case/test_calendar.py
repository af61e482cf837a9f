"""What labels mean, and how a calendar goes on past its ends."""

from datetime import date

import pytest

from engine.case.calendar import Calendar, duration_days, odd_ones, read_dates, shape


@pytest.mark.parametrize(
    ("before", "labels", "after", "days"),
    [
        ("2026-12-29", "2026-12-30|2026-12-31", "2027-01-01", 1),
        ("20261229", "20261230|20261231", "20270101", 1),
        ("12/29/2025", "1/5/2026|1/12/2026", "1/19/2026", 7),
        ("07.12.26", "21.12.26|04.01.27|18.01.27", "01.02.27", 14),
        (
            "Sunday 20th December 2026",
            "Monday 21st December 2026|Tuesday 22nd December 2026",
            "Wednesday 23rd December 2026",
            1,
        ),
        ("Tue 29 Dec", "Wed 30 Dec|Thu 31 Dec", "Fri 1 Jan", 1),
        ("w/c 22 Dec", "w/c 29 Dec|w/c 5 Jan", "w/c 12 Jan", 7),
        ("2026-10-31", "2026-11-30|2026-12-31|2027-01-31", "2027-02-28", 30),
        ("01/10/2026", "01/11/2026|01/12/2026|01/01/2027", "01/02/2027", 30),
        ("2026-W51", "2026-W52|2026-W53", "2027-W01", 7),
        ("KW 51", "KW 52|KW 01", "KW 02", 7),
        ("Wk 52", "Wk 1|Wk 2", "Wk 3", 7),
        ("Week 52", "Week 53|Week 54", "Week 55", 7),
        ("51.2026", "52.2026|53.2026", "01.2027", 7),
        ("10.2026", "11.2026|12.2026", "01.2027", 30),
        ("Oct-26", "Nov-26|Dec-26", "Jan-27", 30),
        ("Jan 24", "Jan 25|Jan 26", "Jan 27", 1),
        ("OCTOBER", "NOVEMBER|DECEMBER", "JANUARY", 30),
        ("dic", "ene|feb|mar", "abr", 30),
        ("dom", "lun|mar|mié", "jue", 1),
        ("So", "Mo|Di|Mi", "Do", 1),
        ("FY26 Q2", "FY26 Q3|FY26 Q4", "FY27 Q1", 90),
        ("Day 0", "Day 1|Day 2", "Day 3", 1),
        ("P07", "P08|P09", "P10", None),
        ("0", "1", "2", None),
        ("Early (-1)", "Early|Late", "Late (+1)", None),
        ("Sun (-1)", "Mon|Tue|Wed|Thu|Fri|Sat|Sun", "Mon (+1)", 1),
    ],
)
def test_a_calendar_knows_its_length_and_goes_on_in_its_own_spelling(before, labels, after, days):
    calendar = Calendar.of(labels.split("|"))
    assert (calendar.before(1), calendar.after(1), calendar.days, calendar.gaps) == ([before], [after], days, ())


@pytest.mark.parametrize(
    ("labels", "gaps"),
    [
        ("1|4", "2|3"),
        ("W51|W2", "W52|W1"),
        ("Nov|Feb", "Dec|Jan"),
        ("Mon|Wed|Thu", "Tue"),
        ("09/01/2026|12/01/2026|13/01/2026", "10/01/2026|11/01/2026"),
        ("2026-01-05|2026-01-12|2026-01-26", "2026-01-19"),
    ],
)
def test_uneven_periods_have_gaps_and_no_known_length(labels, gaps):
    calendar = Calendar.of(labels.split("|"))
    assert calendar.gaps == tuple(gaps.split("|")) and calendar.days is None
    assert Calendar.of(calendar.filled).gaps == ()


def test_a_stated_length_says_what_counts_as_a_gap():
    assert Calendar.of(["W1", "W3", "W5"], "2 weeks").gaps == ()
    assert len(Calendar.of(["2026-01-05", "2026-01-12"], "day").gaps) == 6
    assert Calendar.of(["1", "2"], "3.5").days == 3.5


def test_periods_listed_out_of_their_order_in_time_are_only_names():
    calendar = Calendar.of(["2026-01-06", "2026-01-05"])
    assert (calendar.starts, calendar.days, calendar.gaps) == (None, None, ())


@pytest.mark.parametrize(
    ("labels", "start", "short"),
    [
        ("2026-12-21|2026-12-22", date(2026, 12, 21), "Mon 21 Dec"),
        ("2026-W01|2026-W02", date(2025, 12, 29), "2026-W01"),
        ("2026-11-01|2026-12-01", date(2026, 11, 1), "Nov 2026"),
        ("w/e 11 Jan 2026|w/e 18 Jan 2026", date(2026, 1, 5), "Sun 11 Jan"),
        ("W1|W2", None, "W1"),
    ],
)
def test_starts_and_short_labels(labels, start, short):
    calendar = Calendar.of(labels.split("|"))
    assert (calendar.start(0), calendar.short_labels[0], calendar.short(calendar.labels[0])) == (start, short, short)


def test_a_day_falls_in_the_last_period_that_starts_by_then_even_past_the_ends():
    weeks = Calendar.of(["2026-01-05", "2026-01-12"])
    days = [date(2026, 1, day) for day in (4, 5, 11, 12, 25, 26)]
    assert [weeks.position_on(day) for day in days] == [-1, 0, 0, 1, 2, 3]
    months = Calendar.of(["2026-11-15", "2026-12-15"])
    assert [months.position_on(date(2027, 2, day)) for day in (14, 15)] == [2, 3]


def test_a_column_of_dates_is_read_in_one_way():
    reading = read_dates(["01/02/2026", "01/13/2026 2:30 PM", "soon"])
    assert reading.dates == {"01/02/2026": date(2026, 1, 2), "01/13/2026 2:30 PM": date(2026, 1, 13)}
    assert (reading.unit, reading.is_ambiguous) == ("day", False)
    assert read_dates(["01/02/2026", "02/01/2026"]).is_ambiguous


@pytest.mark.parametrize("text", ["RO 1", "Total", "Mango", "Weight", "31/02/2026", "Week", "", "No", "Milk 2L", "٣ x"])
def test_other_text_is_no_period(text):
    assert shape(text) is None


def test_the_odd_one_out_is_found_whatever_the_language():
    assert odd_ones(["Okt", "Nov", "Dez", "Q4"]) == ["Q4"]
    assert odd_ones(["lun", "mar", "mer"]) == []


@pytest.mark.parametrize(
    ("text", "days"), [("48 h", 2), ("2 Weeks", 14), ("month", 30), ("1,5 Tage", 1.5), ("3", None)]
)
def test_durations_in_days(text, days):
    assert duration_days(text) == days
