import gc
import sqlite3
from contextlib import contextmanager

import pytest

from engine.reporting.case_workbook import case_workbook
from tests import equality

gc.set_threshold(50_000)  # Looking for garbage less often saves a twentieth of the time.


@pytest.fixture(autouse=True, scope="session")
def no_equality_of_nan():
    """Any test fails in which our code compares or hashes a dataclass that holds NaN, on whichever Python."""
    for kind in equality.our_dataclasses():
        equality.guard(kind)


@pytest.fixture(autouse=True)
def data_folder(tmp_path_factory, monkeypatch):
    """Where the dashboard saves during this test, in place of the user's own data folder."""
    folder = tmp_path_factory.mktemp("data")
    monkeypatch.setenv("FRESHPLAN_DATA", str(folder))
    return folder


@pytest.fixture
def saved(tmp_path):
    """`saved(case)` is the path of a workbook that holds the case."""

    def save(case, name="case.xlsx"):
        (tmp_path / name).write_bytes(case_workbook(case))
        return tmp_path / name

    return save


@pytest.fixture
def full_disk(monkeypatch):
    """Inside `with full_disk():` no database can grow, and SQLite gives the error that it gives on a full disk."""
    connect = sqlite3.connect

    def cramped(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.execute("PRAGMA max_page_count = 1")
        return connection

    @contextmanager
    def fill():
        with monkeypatch.context() as patch:
            patch.setattr(sqlite3, "connect", cramped)
            yield

    return fill
