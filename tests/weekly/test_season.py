"""The shop that the season benchmark plays, on days that can be worked by hand."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.season import Planner, last_week, play
from engine.history.sales import Sales


def sales(*sold):
    series = pd.DataFrame({"outlet": [None], "product": ["Roll"]})
    return Sales(series, "day", np.datetime64("2027-01-04"), np.array([sold], dtype=float))


def test_the_older_goods_go_first_and_what_is_two_days_old_is_wasted():
    history = sales(*[100] * 7, 50, 40, 250)
    outcome = play(history, 7, last_week(history))
    assert (outcome.bought, outcome.sold, outcome.wasted, outcome.lost) == (330, 310, 20, 30)
    assert outcome.paid == pytest.approx(330 * 0.30 + 3 * 10 + 20 * 0.02 + (60 + 110) * 0.01)


@pytest.mark.slow
def test_the_planner_neither_wastes_nor_runs_short_of_steady_sales():
    history = sales(*[100] * 32)
    outcome = play(history, 28, Planner(history, caution=0))
    assert (outcome.sold, outcome.wasted) == (400, 0)
