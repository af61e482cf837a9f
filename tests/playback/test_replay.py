"""Replay from Python: its figures, what it may know, awkward businesses and bad input."""

import pickle

import numpy as np
import pytest
from pytest import approx

import engine
from engine.simulation.business import Business
from engine.weekly.order_files import orders_csv
from tests.cases import chain, days, lane, periods
from tests.command import ROOT
from tests.history.exports import MONDAY, csv, noisy, sales, weeks
from tests.playback.shops import FISH, day, fishmonger, own

STEADY = [10] * 21


def figures(replay):
    return replay.policies.set_index("name").to_dict("index")


def said(replay):
    return " ".join(problem.message for problem in replay.problems)


@pytest.mark.slow
def test_three_days_worked_by_hand():
    case = fishmonger(
        offers=[dict(supplier="S", price=1, order_multiple=10, capacity=10)],
        order_terms=[dict(supplier="S", delivery_fee=2)],
    )
    replay = engine.replay(case, sales(Fish=[*STEADY, 10, 4, 25]), 3, own(21, 10, 4, 20))
    # A pack a day sells 24 of 39 and wastes 6. The manager's 34 all sell.
    a_pack = dict(cost=36.6 + 15 * 3, margin=72 - 36.6, fill_rate=24 / 39, waste_share=0.2, sales=72, waste_cost=6.6)
    mine = dict(cost=40 + 5 * 3, margin=102 - 40, fill_rate=34 / 39, waste_share=0, sales=102, waste_cost=0)
    assert figures(replay) == {"freshplan": approx(a_pack), "rule": approx(a_pack), "own": approx(mine)}
    assert replay.periods == (day(21), day(22), day(23))
    assert list(replay.gains["own"]) == approx([0, -6.6, -26.6])
    assert replay.verdict == (
        "Over 3 days, Freshplan would have earned the same as the rule of thumb, "
        "and £26.60 (42.9%) less than your own orders."
    )
    assert "only a floor" in said(replay)


def test_all_start_alike_and_what_is_left_is_credited():
    case = fishmonger(products=[FISH | dict(shelf_life=30)], offers=[dict(supplier="S", price=1, lead_time=1)])
    replay = engine.replay(case, sales(Fish=[*STEADY, 5, 5]), 2, own(21, 999, 500))
    assert list(replay.policies["margin"]) == approx([10 * (3 - 1)] * 3)
    assert "1 line of your own had to be ordered before" in said(replay)


@pytest.mark.slow
@pytest.mark.parametrize("changed", [28, 29])
def test_later_sales_change_no_earlier_order(changed, monkeypatch):
    case = fishmonger(products=[FISH | dict(shelf_life=2)], offers=[dict(supplier="S", price=1, lead_time=1)])
    sold, placed, order = noisy(weeks(5, 40))[:30], [], Business.order

    def noting(business, offers, quantities):
        placed[-1].append((business.period, offers.tolist(), quantities.tolist()))
        order(business, offers, quantities)

    monkeypatch.setattr(Business, "order", noting)
    for history in (sold, np.where(np.arange(30) < changed, sold, 4 * sold)):
        placed.append([])
        engine.replay(case, sales(Fish=history), 2)
    # The last two are Freshplan's and the rule's on day 29, which may know of day 28 and not of day 29.
    before, after = placed
    assert before[:-2] == after[:-2]
    assert [one == other for one, other in zip(before[-2:], after[-2:], strict=True)] == [changed == 29] * 2


def test_a_stop_keeps_the_whole_periods_that_were_played():
    reports = []

    def watch(progress):
        reports.append(progress)
        if progress.done == 1:
            control.stop.set()

    control = engine.Control(watch)
    replay = engine.replay(fishmonger(), sales(Fish=STEADY), 5, control=control)
    assert (replay.stopped, replay.periods) == (True, (day(16),))
    assert [(each.done, each.total) for each in reports] == [(None, None), (1, 5)]
    assert figures(pickle.loads(pickle.dumps(reports[-1].partial))) == figures(replay)
    at_once = engine.replay(fishmonger(), sales(Fish=STEADY), 5, control=control)
    assert at_once.verdict == "The replay was stopped before its first day."


AWKWARD = {
    "recipes and codes": (
        dict(
            products=[FISH | dict(code="F1")],
            recipes=[dict(sold_as="Pie", product="Fish", quantity=2)],
        ),
        sales(Fish=[30] * 21, F1=[30] * 21, Pie=[20] * 21, Chips=STEADY),
        200,
    ),
    "no outlet named": ({}, csv("Date,Product,Quantity", *(f"{day(at)},Fish,100" for at in range(21))), 200),
    "a closed day": (dict(closed=[dict(name="All", period="Sun")]), sales(Fish=[100] * 21), 100),
    "order days": (dict(settings=dict(order_days="Sat")), sales(Fish=[100] * 21), 200),
    "a standing order": (
        dict(standing_orders=[dict(supplier="Boat", product="Fish", period="Mon-Sat", quantity=60)]),
        sales(Fish=[100] * 21),
        200,
    ),
    "a supplier with only an open order": (
        dict(
            open_orders=[dict(supplier="Boat", product="Fish", period="2027-01-04", quantity=60)],
            closed=[dict(name="Boat", period="Sun")],
        ),
        sales(Fish=[100] * 21),
        200,
    ),
    "dated offers": (
        dict(offers=[dict(supplier="S", price=1) | each for each in days(7)]),
        sales(Fish=[100] * 21),
        200,
    ),
    "a depot": (dict(lanes=[lane()]), sales(Fish=[100] * 21), 200),
    "weeks from days": (dict(periods=periods(3), settings=dict(period_length="week")), sales(Fish=[10] * 73), 140),
    "weeks": (dict(periods=periods(3)), sales(Fish=[100] * 10, days_apart=7), 200),
    "months": (
        dict(periods=periods(2)),
        csv("Date,Product,Quantity", *(f"2025-{month:02}-01,Fish,100" for month in range(1, 9))),
        200,
    ),
    "the shortest history": ({}, sales(Fish=[100] * 16), 200),
    "uncertain demand off": (
        dict(settings=dict(uncertain_demand="no"), offers=[dict(supplier="S", price=1, lead_time=1)]),
        sales(Fish=[100] * 21),
        200,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize(("sheets", "history", "demand"), AWKWARD.values(), ids=AWKWARD)
def test_steady_sales_are_met_with_little_waste(sheets, history, demand):
    policies = engine.replay(fishmonger(**sheets), history, 2).policies
    assert list(policies["cost"] + policies["margin"]) == approx([3 * demand] * 2)
    assert policies["margin"].between(0.85 * 2 * demand, 2 * demand + 1e-6).all()


@pytest.mark.slow
def test_without_selling_prices_it_goes_by_cost_and_warns_of_unpriced_sales():
    replay = engine.replay(fishmonger(products=[dict(product="Fish", shelf_life=1)]), sales(Fish=STEADY), 1)
    assert replay.policies["margin"].isna().all()
    assert replay.verdict.startswith("Over 1 day, Freshplan would have cost")
    assert "no Selling price or Shortage cost" in said(replay)


@pytest.mark.slow
def test_our_own_file_of_orders_is_played_as_it_is():
    week = fishmonger(periods=[dict(period=day(at)) for at in range(14, 21)], demand=[dict(outlet="O", demand=12)])
    mine = [("orders.csv", orders_csv(engine.purchase_orders(week, engine.solve(week).plan)))]
    replay = engine.replay(fishmonger(), sales(Fish=STEADY), 1, mine)
    assert figures(replay)["own"]["margin"] == approx(30 - 12 - 0.2)


REFUSED = {
    "Cannot replay 8 days. .* Choose from 1 to 7": dict(periods=8),
    "Cannot replay 0 days": dict(periods=0),
    "has 10 days, and the first forecast needs 14": dict(history=sales(Fish=[5] * 10)),
    "Nothing in the history matches": dict(history=sales(Meat=STEADY)),
    "by week, and the case's periods last 1 day": dict(history=sales(Fish=STEADY, first=MONDAY, days_apart=7)),
    "Paper rules": dict(case=chain(dict(rules="paper"))),
    "None of your own orders arrives from 2025-01-26": dict(orders=own(2, 10)),
    "no supplier 'T'": dict(orders=own(20, 10, supplier="T")),
    "no offer .* on 2025-01-26": dict(case=fishmonger(closed=[dict(name="S", period="Sun")]), orders=own(20, 10)),
}


@pytest.mark.parametrize(("message", "arguments"), REFUSED.items(), ids=REFUSED)
def test_bad_input_is_refused(message, arguments):
    with pytest.raises(engine.FreshplanError, match=message):
        engine.replay(**dict(case=fishmonger(), history=sales(Fish=STEADY), periods=1) | arguments)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["dairy", "shops"])
def test_both_ways_serve_a_sample_well(name):
    case = engine.read_case(ROOT / "sample_data" / f"{name}.xlsx")
    case = case.with_settings(uncertain_demand="yes", method="cheapest")
    policies = engine.replay(case, ROOT / "sample_data" / f"{name}_sales.csv", 7).policies
    assert (policies["fill_rate"] > 0.85).all()
    assert (policies["waste_share"] < 0.15).all()
