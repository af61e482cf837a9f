import pytest

from engine.jobs.pool import Pool


@pytest.fixture(scope="module")
def pool():
    """One worker, kept warm from test to test."""
    shared = Pool(1)
    yield shared
    shared.rest()
