"""Time from a slider move to the redrawn page, in Chromium: python -m benchmarks.slider [SIZE ...] [--page TITLE]

The clock runs inside the page, from the release of the mouse to the first frame in which the script has ended,
nothing is stale and every chart is drawn. The search for the previous move may still be running, as in real use.
"""

import argparse
import statistics
import tempfile
from pathlib import Path

from benchmarks.generate import make_case
from engine.reporting.case_workbook import case_workbook
from tests.browser.harness import Visitor, chromium, serve

TARGETS = {"fish": 0.3, "regional": 0.3, "national": 1.0}
_WEIGHTS = (90, 20, 70, 10, 80, 30, 95, 40, 60, 5, 85, 25, 75, 15, 65, 35, 98, 45, 55, 2)
_PAUSE_MS = 1000
"""Between moves: the time to glance at the answer."""

_START_CLOCK = """() => {
  const mark = () => document.querySelector('[data-redraw]')?.dataset.redraw;
  const before = mark();
  const isDrawn = () =>
    mark() && mark() !== before &&
    document.querySelector('[data-test-script-state="notRunning"]') &&
    !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]') &&
    [...document.querySelectorAll('[data-testid="stPlotlyChart"]')].every(chart => chart.querySelector('.main-svg'));
  window.redrawSeconds = new Promise(resolve => addEventListener('pointerup', release => {
    const painted = () => resolve((performance.now() - release.timeStamp) / 1000);
    const look = () => isDrawn() ? setTimeout(painted) : requestAnimationFrame(look);
    requestAnimationFrame(look);
  }, {once: true, capture: true}));
}"""


def time_move(visitor: Visitor, weight: int) -> float:
    position = visitor.slider_position(weight)
    visitor.page.evaluate(_START_CLOCK)
    visitor.page.mouse.click(*position)
    seconds: float = visitor.page.evaluate("window.redrawSeconds")
    visitor.page.wait_for_timeout(_PAUSE_MS)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", default=list(TARGETS), metavar="SIZE", help=", ".join(TARGETS))
    parser.add_argument("--page", action="append", metavar="TITLE", help="may be repeated [Overview]")
    options = parser.parse_args()
    print("| Case | Page | Median (s) | 9 in 10 within (s) | Target (s) |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name, serve(Path(name)) as server, chromium() as browser:
        for size in options.sizes:
            visitor = Visitor(browser, server.url).open()
            if size != "fish":
                workbook = Path(name) / f"{size}.xlsx"
                workbook.write_bytes(case_workbook(make_case(size, seed=1)))
                visitor.upload(workbook)
            for page in options.page or ["Overview"]:
                visitor.go(page)
                times = sorted(time_move(visitor, weight) for weight in _WEIGHTS)
                median, most = statistics.median(times), times[int(0.9 * len(times)) - 1]
                print(f"| {size} | {page} | {median:.2f} | {most:.2f} | {TARGETS[size]} |", flush=True)
            visitor.close()


if __name__ == "__main__":
    main()
