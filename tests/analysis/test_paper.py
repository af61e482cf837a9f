"""The published fish results, against figures worked out here from the paper's tables."""

from functools import cache

import numpy as np
import pytest

from engine.analysis.paper import published
from engine.analysis.paper.review import review
from engine.reading import read_case
from scripts.paper_page import CASE, PAGE, page


@cache
def fish():
    case = read_case(CASE)
    return case.network, review(case)


def check(topic):
    return next(found for found in fish()[1].checks if found.topic == topic)


@pytest.mark.slow
def test_performance_and_alpha_are_as_published_at_a_lower_cost_that_is_not_called_a_saving():
    found = fish()[1]
    assert (found.performance.ours, found.alpha.ours) == pytest.approx((published.PERFORMANCE, published.ALPHA))
    assert found.cost.ours == pytest.approx(512_370.80, abs=0.01)
    assert "not a like-for-like saving" in found.caveat


def test_these_and_no_others_agree():
    assert {found.topic for found in fish()[1].checks if found.agrees} == {
        "Supplier capacity and sourcing",
        "Flow through the centres",
        "Outlet stock after period 1",
        "Weight on the lanes",
        "Processing cost",
        "Delivery cost",
        "Inspection cost",
        "Total cost",
        "Performance",
    }


@pytest.mark.parametrize(
    ("topic", "figure"),
    [
        ("Quantity bought", f"{3 * (400 + 395 + 425):,}"),
        ("Processing capacity", "5 of the 6"),
        ("The one smaller order", f"{3 / 0.02:.0f} of Pomfret at PP 1 in period 1"),
        ("Demand in period 1", f"{100 + 125 + 140 + 60 + 166 + 86} packets"),
        ("Demand over the horizon", f"Katle at RO 3 ({0.97 * 75 + 4 + 170 + 247} against 510)"),
        ("Purchase cost", f"{185 * 1900 + 90 * 2100 + 190 * 2100:,}"),
        ("Purchase cost", f"{185 * 2100 + 90 * 2100 + 190 * 1900:,}"),
        ("Processing cost", f"{6100 + 4.5 * 5978:,.0f}"),
        ("Centre holding cost", f"{14 * 2058 + 8 * 3920:,}"),
        ("Outlet holding cost", f"{14 * 1071 + 8 * (594 + 753):,}"),
        ("Freight cost", f"{61_152:,}"),
        ("Freight cost", f"{61_152 - 2 * (2900 - 9 * 250):,}"),
        ("Freight cost", f"{61_152 + 2000 + 2200 + 2 * 2900 + (2500 - 9 * 186):,}"),
        ("Satisfaction α", f"{1 - 0.5 * (1_085_767 - 950_000) / 270_000:.3f}"),
        ("The weighted problem P1", "α = 1 "),
    ],
)
def test_a_finding_gives_the_figure_worked_out_here(topic, figure):
    assert figure in check(topic).found


def test_our_plan_satisfies_the_printed_equations_and_costs_what_they_say():
    """In the paper's letters, with the figures of its section 6 and the axes in the order of its subscripts."""
    network, plan = fish()[0], fish()[1].plan

    def array(frame, *keys, field="quantity", **renamed):
        frame, values = frame.rename(columns=renamed), np.zeros([len(network.names[key]) for key in keys])
        values[tuple([network.names[key].index(name) for name in frame[key]] for key in keys)] = frame[field]
        return values

    i, j, z, m, o, t = "product", "supplier", "processing_point", "distribution_centre", "outlet", "period"
    X, V = array(plan.orders, i, j, z, t), array(plan.selections.assign(quantity=1), i, j, z, t)
    B, F = array(plan.shipments, i, z, m, t), array(plan.deliveries, i, m, o, t)
    stock = array(plan.stock[plan.stock["site_type"] == o], i, o, t, site=o)
    Y, E, G, L = X.sum(1), B.sum(1), F.sum(1), B.sum(0)
    A, D = 0.98 * Y, np.array([[100, 110, 105], [160, 150, 170], [140, 135, 150]])[..., None]
    u = array(plan.freight.assign(quantity=plan.freight["mode"] == "TL"), z, m, t) == 0
    trucks = array(plan.freight, z, m, t, field="trucks") - ~u
    Q = L - 250 * trucks

    assert (np.array([[300, 380], [370, 390], [360, 380]])[..., None, None] * V + 1e-6 >= X).all()
    assert (V.sum(1) == 1).all()
    assert (np.array([[320, 355], [310, 275], [300, 245]])[..., None] + 1e-6 >= Y).all()
    assert B.sum(2) == pytest.approx(A) and F.sum(2) == pytest.approx(E)
    assert not stock[..., 0].any()
    assert stock[..., :-1] + G[..., 1:] - D - 0.03 * stock[..., 1:] == pytest.approx(stock[..., 1:], abs=1e-6)
    assert (0.97 * stock.sum(2) + G.sum(2) >= 3 * D[..., 0] - 1e-6).all()
    assert ((Q >= -1e-6) & (Q <= 250 + 1e-6)).all()

    K, holding = np.array([[2000, 2500, 2500], [2200, 2900, 2400]])[..., None], np.array([14, 8, 8])[:, None, None]
    cost = (
        (np.array([[134, 185], [90, 85], [190, 185]])[..., None, None] * X * V).sum()
        + (Y + 4.5 * A).sum()
        + (holding * E).sum()
        + ((9 * Q + trucks * K) * u + (trucks + 1) * K * (1 - u)).sum()
        + (np.array([[2, 2.2, 1.9], [2.2, 2.5, 2.1], [1.9, 1.8, 2]])[..., None] * F).sum()
        + (holding * stock + 2 * G).sum()
    )
    assert cost == pytest.approx(plan.cost)


def test_the_docs_page_is_current():
    assert PAGE.read_text(encoding="utf-8") == page(fish()[1]), "Run: python -m scripts.paper_page"
