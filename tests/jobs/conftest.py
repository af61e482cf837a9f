import pytest

from engine.jobs.job import Pool


@pytest.fixture(scope="module")
def pool():
    """One worker, kept warm from test to test."""
    shared = Pool(1)
    yield shared
    shared.rest()
