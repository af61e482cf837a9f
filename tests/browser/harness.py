"""A real server and a real browser, for tests, benchmarks and screenshots."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import psutil
from playwright.sync_api import Browser, Locator, Page, expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
LAPTOP, TABLET, PHONE = (1366, 768), (820, 1180), (390, 844)
PATIENCE = 90_000
"""Milliseconds. Only a failure waits this long."""

_QUIET = ("--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update")


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET)
        yield browser
        browser.close()


@dataclass(frozen=True)
class Server:
    port: int
    process: subprocess.Popen[bytes]
    temporary: Path
    log: Path

    @property
    def url(self) -> str:
        return f"http://localhost:{self.port}"

    def workers(self) -> list[psutil.Process]:
        """Its worker processes, and their solvers."""
        return psutil.Process(self.process.pid).children(recursive=True)


@contextmanager
def serve(
    folder: Path, installed: Path | None = None, port: int | None = None, shared: bool = False
) -> Iterator[Server]:
    """The dashboard on a free port, started from `folder`, which also takes its log, saved work and temporary files.

    It is the checkout's, unless `installed` is the path of a `freshplan` command. It always listens on localhost, but
    if `shared` it also answers to a team's host name, so that it keeps its visitors apart.
    """
    port = port or _free_port()
    temporary, log = folder / "temporary files", folder / "server.log"
    temporary.mkdir(exist_ok=True)
    checkout = [sys.executable, "-m", "streamlit", "run", str(ROOT / "app.py"), "--server.port"]
    command = [*([str(installed), "app", "--port"] if installed else checkout), str(port)]
    environment = os.environ | {
        "TMPDIR": str(temporary),
        "STREAMLIT_SERVER_HEADLESS": "true",
        "FRESHPLAN_DATA": str(folder / "data"),
    }
    if shared:
        environment["STREAMLIT_SERVER_ALLOWED_HOSTS"] = "localhost plan.example.com"
    with log.open("ab") as output:
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=output)
    try:
        while not _answers(f"http://localhost:{port}/_stcore/health"):
            if process.poll() is not None:
                raise RuntimeError(f"The server did not start:\n{log.read_text()}")
            time.sleep(0.1)
        yield Server(port, process, temporary, log)
    finally:
        process.kill()
        process.wait()


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def _answers(url: str) -> bool:
    with suppress(OSError), build_opener(ProxyHandler({})).open(url, timeout=5):
        return True
    return False


class Visitor:
    """One person at the dashboard. Each action returns once the page has been redrawn and the search has ended."""

    def __init__(
        self, browser: Browser, url: str, size: tuple[int, int] = LAPTOP, dark: bool = False, touch: bool = False
    ) -> None:
        self.url = url
        self.context = browser.new_context(
            viewport={"width": size[0], "height": size[1]}, color_scheme="dark" if dark else "light", has_touch=touch
        )
        self.context.set_default_timeout(PATIENCE)
        self.page: Page = self.context.new_page()
        self.requests: list[str] = []
        self.waits_for_frontier = True
        self.page.on("request", lambda request: self.requests.append(request.url))

    def close(self) -> None:
        self.context.close()

    def open(self, path: str = "", settle: bool = True) -> "Visitor":
        """Follow a deep link, which starts a new session."""
        self.page.goto(f"{self.url}/{path}")
        self.page.locator('[data-redraw], [data-testid="stException"]').first.wait_for(state="attached")
        self.settle() if settle else self.drawn()
        return self

    def reload(self) -> None:
        self.page.reload()
        self.settle()

    def saved(self) -> None:
        """Wait until the page says that the work is saved."""
        expect(self.page.locator(".st-key-saved")).to_contain_text("Saved")

    @property
    def main(self) -> Locator:
        return self.page.get_by_test_id("stMain")

    def drawn(self) -> None:
        """Wait until the page is whole, and fail if it met an exception."""
        self.page.locator('[data-testid="stApp"][data-test-script-state="notRunning"]').wait_for()
        expect(self.page.locator('[data-stale="true"], [data-testid="stSkeleton"]')).to_have_count(0)
        assert not self.page.get_by_test_id("stException").count(), "The page failed. See the server's log."

    def settle(self) -> None:
        """Wait until the search has ended too."""
        mark = "busy" if self.waits_for_frontier else "answering"
        self.page.locator(f'[data-{mark}="0"], [data-testid="stException"]').first.wait_for(state="attached")
        self.drawn()

    @contextmanager
    def redrawing(self, settle: bool = True) -> Iterator[None]:
        """Wrap an action that makes the server draw the page again."""
        mark = self.page.locator("[data-redraw]")
        before = mark.get_attribute("data-redraw") or ""
        yield
        expect(mark).not_to_have_attribute("data-redraw", before)
        self.settle() if settle else self.drawn()

    def go(self, title: str, settle: bool = True) -> None:
        with self.redrawing(settle):
            self.page.get_by_test_id("stPageLink-NavLink").filter(has_text=title).first.click()
            expect(self.page.get_by_role("heading", name=title, level=1)).to_be_visible()

    def tab(self, title: str, settle: bool = True) -> None:
        tab = self.page.get_by_role("tab", name=title, exact=True)
        if tab.get_attribute("aria-selected") != "true":
            with self.redrawing(settle):
                tab.click()

    def click(self, button: str, settle: bool = True) -> None:
        with self.redrawing(settle):
            self.page.get_by_role("button", name=button).first.click()

    def enter(self, label: str, value: object, settle: bool = True) -> None:
        with self.redrawing(settle):
            field = self.page.get_by_label(label).and_(self.page.locator("input"))
            field.fill(str(value))
            field.press("Enter")

    def select_cell(self, column: int, row: int, grid: str = "editor-") -> None:
        """The grid is a canvas, so walk by keyboard from the cell near its top left. `grid` is how its key starts."""
        table = self.page.locator(f'[class*="st-key-{grid}"]')
        selected = table.locator('td[aria-selected="true"]')
        for _ in range(5):  # The grid heeds a click only once it is ready, and the mouse has moved within it.
            for x in (110, 105):
                table.locator(".dvn-scroller").hover(position={"x": x, "y": 52})
            table.locator(".dvn-scroller").click(position={"x": 100, "y": 52}, delay=200)
            with suppress(AssertionError):
                expect(selected).to_be_attached(timeout=3000)
                break
        expect(selected).to_have_attribute("id", re.compile("-0$"))
        for key in ["ArrowRight"] * column + ["ArrowDown"] * row:
            before = selected.get_attribute("id") or ""
            self.page.keyboard.press(key)
            expect(selected).not_to_have_attribute("id", before)

    def type_in_cell(self, column: int, row: int, text: str, grid: str = "editor-") -> None:
        self.select_cell(column, row, grid)
        self.page.keyboard.press("Enter")
        entry = self.page.locator("#portal").locator("input, textarea")
        entry.fill(text)
        expect(entry).to_have_value(text)
        with self.redrawing():
            entry.press("Enter")

    def choose(self, label: str, option: str, settle: bool = True) -> None:
        with self.redrawing(settle):
            self.page.get_by_role("combobox", name=label).click()
            self.page.get_by_role("option", name=option, exact=True).click()

    @property
    def slider(self) -> Locator:
        return self.page.locator(".st-key-cost_weight").get_by_role("slider")

    def slide(self, percent: int, settle: bool = True) -> None:
        """Click the track of the weight slider at about this value."""
        with self.redrawing(settle):
            self.page.mouse.click(*self.slider_position(percent))

    def slider_position(self, percent: int) -> tuple[float, float]:
        track = self.page.locator(".st-key-cost_weight [data-orientation] [data-orientation]").first.bounding_box()
        assert track
        return track["x"] + min(max(track["width"] * percent / 100, 0.5), track["width"] - 0.5), track[
            "y"
        ] + 0.5 * track["height"]

    def upload(self, *files: Path, settle: bool = True) -> None:
        """Upload on this page, or on the Data page if this one takes no files."""
        if not self.page.locator("input[type=file]").count():
            self.go("Data", settle=False)
        self.page.locator("input[type=file]").wait_for(state="attached")
        uploader = self.page.locator('[class*="st-key-upload-"]').element_handle()
        self.page.locator("input[type=file]").set_input_files(files)
        self.page.wait_for_function("old => !old.isConnected", arg=uploader)
        self.settle() if settle else self.drawn()

    def download(self, button: str, folder: Path) -> Path:
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=button).first.click()
        path = folder / started.value.suggested_filename
        started.value.save_as(path)
        return path

    def figure(self, label: str) -> Locator:
        """The value on the card with this label."""
        card = self.page.get_by_test_id("stMetric").filter(has=self.page.get_by_text(label, exact=True))
        return card.first.get_by_test_id("stMetricValue")

    def screenshot(self, path: Path, whole: bool = False) -> None:
        """With `whole`, the window is stretched to the page's full height for the picture."""
        size = self.page.viewport_size
        assert size
        if whole:
            height = self.main.evaluate("main => main.scrollHeight")
            self.page.set_viewport_size({"width": size["width"], "height": max(height, size["height"])})
        self.page.mouse.move(size["width"] - 1, 0)
        self.page.wait_for_timeout(800)  # Plotly draws, and fonts arrive, after the script has ended.
        self.page.screenshot(path=path)
        self.page.set_viewport_size(size)
