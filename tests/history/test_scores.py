"""Supplier scores, and how they reach Offers."""

import numpy as np
import pytest
from pytest import approx

import engine
from engine.history.scores import acceptance, on_time
from engine.views.headline import unscored_sentence
from tests.cases import chain
from tests.history.exports import at_cells, csv

HEADER = "Supplier,Product,Due,Received,Quantity,Rejected"


def lines(supplier="S", product="Fish", punctual=0, late=0, rejected=0):
    days = ["02"] * punctual + ["03"] * late
    return [f"{supplier},{product},2026-03-02,2026-03-{day},100,{rejected}" for day in days]


def test_scores_are_the_shares_seen_and_a_product_needs_ten_deliveries_for_its_own():
    table = engine.score(csv(HEADER, *lines(punctual=12, late=4, rejected=5), *lines("s", "Crab", 4))).table
    assert table[["supplier", "product", "deliveries"]].values.tolist() == [["S", None, 20], ["S", "Fish", 16]]
    assert table[["on_time", "acceptance"]].values.tolist() == [[0.8, 0.96], [0.75, 0.95]]
    assert (table["on_time_low"][0], table["on_time_high"][0]) == approx((0.6194, 0.9077), abs=0.003)


def test_three_good_deliveries_are_not_certain_and_more_narrow_the_range():
    clean = [acceptance(np.full(count, 100.0), np.zeros(count)) for count in (1, 3, 30, 300)]
    for records in ([on_time(count, count) for count in (1, 3, 30, 300)], clean):
        assert [low for low, _, _ in records] == sorted(low for low, _, _ in records)
        assert all(low <= likely < 1 and likely <= high for low, likely, high in records)
        assert records[1][0] < 0.85 and records[3][0] > 0.99
    assert acceptance(np.full(3, 0.2), np.zeros(3)) == approx(clean[1])
    assert clean[2] > acceptance(np.full(30, 100.0), np.full(30, 2.0))


@pytest.mark.parametrize("deliveries", [8, 100])
def test_the_range_holds_the_true_rate_about_nine_times_in_ten(deliveries):
    random, held = np.random.default_rng(deliveries), []
    for rate in random.uniform(0.8, 0.97, 400):
        sizes = random.integers(50, 300, deliveries)
        rejected = random.binomial(sizes, random.beta(5 * (1 - rate), 5 * rate, deliveries))
        ranges = on_time(random.binomial(deliveries, rate), deliveries), acceptance(sizes, rejected)
        held.append([low <= rate <= high for low, _, high in ranges])
    assert np.mean(held, axis=0) == approx([0.91, 0.91], abs=0.06)


def test_a_row_with_no_received_is_late_only_if_it_was_due_before_the_last_receipt():
    rows = (
        "S,2026-03-02,2026-03-01",
        "S,2026-03-09,2026-03-09 16:00",
        "S,2026-03-08,",
        "S,2026-03-09,",
        "T,2026-03-12,",
    )
    table = engine.score(csv("Vendor,Promised date,Delivered on", *rows)).table
    assert table[["supplier", "deliveries", "late"]].values.tolist() == [["S", 3, 1]]
    assert table["acceptance"].isna().all()


def test_a_column_of_units_ordered_is_not_taken_for_dates():
    scores = engine.score(csv("Supplier,Ordered,Due,Received", *["S,120,2026-03-02,2026-03-02"] * 10))
    assert ([problem.severity for problem in scores.problems], scores.table["deliveries"][0]) == (["info"], 10)


def test_a_very_late_delivery_counts_and_dates_that_read_both_ways_are_reported():
    rows = [f"S,0{day}/03/2026,0{day}/03/2026" for day in range(1, 10)]
    scores = engine.score(csv("Supplier,Due,Received", *rows, "S,02/03/2026,04/05/2026"))
    assert scores.table[["deliveries", "late"]].values.tolist() == [[10, 1]]
    assert "day or its month first" in at_cells(scores.problems)["B2"]


@pytest.mark.parametrize(
    ("line", "cell", "words", "counts"),
    [
        ("S,2026-03-02,2026-02-20,100,0,2026-02-27", "C7", "before the order", [5, 6]),
        ("S,2026-03-02,2025-03-02,100,0,", "C7", "count as on time", [6, 6]),
        ("S,2026-03-02,2027-03-02,100,0,", "C7", "Mend", [5, 6]),
        ("S,2026-03-02,soon,100,0,", "C7", "not a date", [5, 6]),
        ("S,,2026-03-02,100,0,", "B7", "empty", [5, 6]),
        ("S,2026-03-02,2026-03-02,many,0,", "D7", "not a number", [6, 5]),
        ("S,2026-03-02,2026-03-02,-10,0,", "D7", "return", [6, 5]),
        ("S,2026-03-02,2026-03-02,100,120,", "E7", "between 0 and the Quantity", [6, 5]),
        (",2026-03-02,2026-03-02,100,0,", "A7", "empty", [5, 5]),
    ],
)
def test_a_bad_cell_is_named_and_its_row_still_counts_for_what_it_can(line, cell, words, counts):
    good = ["S,2026-03-02,2026-03-02,100,,2026-02-27"] * 5
    scores = engine.score(csv("Supplier,Due,Received,Quantity,Rejected,Order date", *good, line))
    assert words in at_cells(scores.problems)[cell]
    assert scores.table[["deliveries", "inspected"]].values.tolist() == [counts]


@pytest.mark.parametrize(
    "offers",
    [
        [dict(supplier=name, product=product, price=10, on_time=0.3) for name in "STU" for product in ("Fish", "Crab")],
        [dict(supplier=name, price=10, on_time=0.3, on_time_low=0.1) for name in "STU"],
        [
            dict(on_time=0.3, product="Fish"),
            dict(on_time=0.3, product="Crab"),
            *(dict(supplier=s, price=9) for s in "STU"),
        ],
        [
            dict(supplier="S", processing_point="P", on_time=0.2),
            *(dict(supplier=s, price=9, on_time=0.3) for s in "STU"),
        ],
    ],
)
def test_each_offer_takes_its_products_score_or_else_its_suppliers_however_the_rows_are_typed(offers):
    case = chain(products=[dict(product="Fish"), dict(product="Crab")], offers=offers)
    history = (*lines("s", "FISH", 5, 5), *lines("S", "Crab", 6), *lines("T", "Eel", 9, 1), *lines("Nobody", "Fish", 1))
    scored = engine.score(csv(HEADER, *history)).apply(case)
    before, after = (one.expanded["Offers"].frame().set_index(["supplier", "product"]) for one in (case, scored))
    assert after["price"].equals(before["price"])
    assert after["on_time"].to_dict() == {
        **{("S", "Fish"): 0.5, ("S", "Crab"): 0.6875, ("T", "Fish"): 0.9, ("T", "Crab"): 0.9},
        **{("U", "Fish"): 0.3, ("U", "Crab"): 0.3},
    }
    said = " ".join(problem.message for problem in scored.warnings)
    assert "'Nobody'" in said and "'Eel'" in said and "no deliveries from U" not in said


def test_a_supplier_with_no_history_is_warned_of_until_it_is_scored():
    case = chain(offers=[dict(supplier="S", price=9), dict(supplier="U", price=9)])
    partly = engine.score(csv(HEADER, *lines("S", "Fish", 6))).apply(case)
    assert "no deliveries from U, which counts as perfect" in partly.warnings[0].message
    assert "for U, which counts as a perfect record" in unscored_sentence(partly)
    fully = engine.score(csv(HEADER, *lines("U", "Fish", 6))).apply(partly)
    assert not fully.warnings and not unscored_sentence(fully)
