import os
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.browser.harness import LAPTOP, Visitor, chromium, find_chromium, serve


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)
            item.add_marker(pytest.mark.slow)
            item.add_marker(pytest.mark.flaky(reruns=1))  # On a crowded machine, a click can race with a redraw.


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH")
    with chromium() as running:
        yield running


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("server"), shared=True) as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """`visit("Freight")` is a new visitor at that deep link."""
    with arrivals(browser, server) as arrive:
        yield arrive


@pytest.fixture(scope="module")
def onlooker(browser, server):
    """One visitor for the tests that change nothing. A new one spends most of its time on compiling scripts."""
    with arrivals(browser, server) as arrive:
        yield arrive()


@contextmanager
def arrivals(browser, server):
    """No visitor may load from elsewhere or cause a traceback."""
    visitors = []
    logged = len(server.log.read_text())

    def arrive(path="", size=LAPTOP, dark=False, settle=True, touch=False):
        visitors.append(Visitor(browser, server.url, size, dark, touch))
        return visitors[-1].open(path, settle)

    yield arrive
    for visitor in visitors:
        visitor.close()
        assert [url for url in visitor.requests if url.startswith("http") and not url.startswith(server.url)] == []
    assert "Traceback" not in server.log.read_text()[logged:]
