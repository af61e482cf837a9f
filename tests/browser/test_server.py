"""One server under several visitors, and what is left when they or it go."""

import re
from contextlib import suppress

import psutil
import pytest
from playwright.sync_api import expect

from benchmarks.generate import make_case
from engine.reading import read_case
from tests.browser.harness import Visitor, serve
from tests.cases import chain, two_suppliers
from tests.jobs.tasks import is_gone, until


@pytest.fixture
def endless(saved):
    """A case whose exact solve takes far longer than any test."""
    return saved(make_case("regional", 1).with_settings(gap=0.0, time_limit=3600.0), "endless.xlsx")


def solver_of(server):
    """CBC, once it is running."""

    def look():
        with suppress(psutil.Error):
            return next((child for child in server.workers() if "model.mps" in child.cmdline()), None)

    return until(look)


def nothing_is_left(server, processes):
    return until(lambda: all(is_gone(each.pid) for each in processes) and not any(server.temporary.iterdir()), 20)


def test_five_visitors_at_once_each_see_only_their_own(visit, saved):
    prices = {"Anchovy": 11, "Bream": 12, "Carp": 13, "Dory": 14, "Eel": 15}
    visitors = {name: visit("Data", settle=False) for name in prices}
    for name, visitor in visitors.items():
        case = chain(offers=[dict(supplier=f"{name} Ltd", price=prices[name])])
        visitor.page.locator("input[type=file]").set_input_files(saved(case, f"{name}.xlsx"))
    for name, visitor in visitors.items():
        expect(visitor.page.locator(".st-key-case-summary")).to_contain_text(name)
        visitor.go("Overview", settle=False)
    for name, visitor in visitors.items():
        expect(visitor.figure("Total cost")).to_have_text(f"{100 * prices[name]:,}")
        assert set(re.findall("|".join(prices), visitor.page.content())) == {name}
        visitor.go("Cases", settle=False)
        expect(visitor.main).to_contain_text("Open now")
        assert set(re.findall("|".join(prices), visitor.page.content())) == {name}
    visitors["Eel"].reload()
    assert set(re.findall("|".join(prices), visitors["Eel"].page.content())) == {"Eel"}
    assert not re.findall("|".join(prices), visitors["Eel"].open("Cases").page.content())


def test_no_solver_outlives_a_stop_a_kill_a_new_upload_or_a_closed_tab(visit, server, endless, saved):
    visitor = visit("Data")
    visitor.upload(endless, settle=False)
    solver = solver_of(server)
    visitor.go("Overview", settle=False)
    expect(visitor.page.locator(".st-key-status")).to_contain_text(re.compile(r"best .*, within [\d.]+%"))
    visitor.click("Stop")
    assert nothing_is_left(server, [solver, *server.workers()])
    expect(visitor.figure("Optimality")).to_have_text("Best found so far")

    visitor.click("Search on", settle=False)
    solver = solver_of(server)
    solver.parent().kill()
    expect(visitor.main).to_contain_text("ended unexpectedly")
    expect(visitor.figure("Total cost")).to_be_visible()
    assert nothing_is_left(server, [solver])

    visitor.click("Search on", settle=False)
    solver = solver_of(server)
    visitor.upload(saved(two_suppliers()))
    assert nothing_is_left(server, [solver])

    visitor.upload(saved(read_case(endless).with_settings(name="Another", method="cheapest")), settle=False)
    solver = solver_of(server)
    running = server.workers()
    visitor.close()
    assert nothing_is_left(server, [solver, *running])


def test_no_solver_outlives_a_killed_server(browser, tmp_path):
    with serve(tmp_path) as server:
        visitor = Visitor(browser, server.url)
        visitor.page.goto(server.url)
        solver = solver_of(server)
        solver.suspend()
        running = server.workers()
        server.process.kill()
        assert nothing_is_left(server, running)
        visitor.close()


def test_nothing_moves_while_the_slider_is_held_and_the_news_comes_on_its_release(visit, server, saved):
    visitor = visit("Data")
    visitor.upload(saved(make_case("creamery", 1).with_settings(time_limit=600.0), "creamery.xlsx"), settle=False)
    levels, status = visitor.page.locator(".st-key-levels"), visitor.page.locator(".st-key-status")
    expect(levels).to_contain_text(re.compile(r"Plans cost \D*1\d,\d{3} "))
    for worker in (workers := server.workers()):  # The levels are still rough, and stay so until the slider is held.
        with suppress(psutil.NoSuchProcess):
            worker.suspend()
    visitor.page.mouse.move(*visitor.slider_position(50))
    visitor.page.mouse.down()
    visitor.page.mouse.move(*visitor.slider_position(80), steps=4)
    visitor.page.wait_for_timeout(1500)  # For a redraw that was already on its way.
    held = levels.text_content()
    for worker in workers:
        with suppress(psutil.NoSuchProcess):
            worker.resume()
    expect(status).to_contain_text(re.compile(r"within [01]\.\d+%|Tracing"), timeout=240_000)
    visitor.page.wait_for_timeout(1500)  # For a redraw that must not come.
    assert levels.text_content() == held
    with visitor.redrawing(settle=False):
        visitor.page.mouse.up()
    assert levels.text_content() != held
    expect(levels).to_contain_text("These have moved")
    visitor.click("Stop")
