"""What the tests of the store do again and again."""

import random
from dataclasses import replace

from engine.store.keeper import Keeper


def saved_by_a_tab(shelf, work):
    keeper = Keeper(shelf)
    save_now(keeper, work)
    return keeper


def save_now(keeper, work):
    keeper.save(work)
    keeper.flush()


def reopened(shelf, link):
    return Keeper.open(shelf, link)[1]


def with_settings(work, **settings):
    return replace(work, case=work.case.with_settings(**settings))


def with_ballast(work, size, seed=0):
    """With this many bytes that cannot be compressed."""
    return replace(work, kept={"ballast": random.Random(seed).randbytes(size)})
