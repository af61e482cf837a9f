"""Joins between tables go by names, and a position that has no name matches nothing."""

import numpy as np

from engine.case.table import MISSING, Table

NAMES = {"product": ("A", "B"), "period": ("1", "2")}
GRID = Table.grid(NAMES, ("product", "period"))


def test_a_period_past_either_end_does_not_run_into_another_product():
    assert GRID.find(GRID.later(1)).tolist() == [1, MISSING, 3, MISSING]
    assert GRID.find(GRID.later(-1)).tolist() == [MISSING, 0, MISSING, 2]
    assert GRID.total(GRID.later(1), np.array([1.0, 2.0, 4.0, 8.0])).tolist() == [0, 1, 0, 4]


def test_rows_past_the_end_do_not_match_each_other():
    late = GRID.later(2)
    assert late.find(late).tolist() == [MISSING] * 4
    assert [rows.tolist() for rows in late.join(late, late.keys)] == [[], []]
    assert len(Table.distinct(NAMES, GRID.keys, [late])) == 0


def test_a_join_gives_every_pair_of_rows_with_the_same_names():
    ours, theirs = GRID.take(np.array([3, 0])).join(GRID, ["product"])
    assert list(zip(ours.tolist(), theirs.tolist(), strict=True)) == [(0, 2), (0, 3), (1, 0), (1, 1)]
