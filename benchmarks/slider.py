"""Time from a slider move to the redrawn page, in Chromium: python -m benchmarks.slider [CASE ...] [--page TITLE]

The clock runs inside the page, from the release of the mouse to the first frame in which the script has ended,
nothing is stale and every chart is drawn. The search for the previous move may still be running, and the
case is being saved, as in real use.
"""

import argparse
import math
import statistics
import tempfile
from pathlib import Path

from benchmarks.generate import make_case
from engine.reporting.case_workbook import case_workbook
from tests.browser.harness import Visitor, chromium, serve
from ui.samples import SAMPLES
from ui.shell import PAGES

_SAMPLES = {sample.path.stem: sample.path for sample in SAMPLES}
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


def workbook(name: str, folder: Path) -> Path:
    """A sample, or a generated case of this size."""
    if name in _SAMPLES:
        return _SAMPLES[name]
    (folder / f"{name}.xlsx").write_bytes(case_workbook(make_case(name, seed=1)))
    return folder / f"{name}.xlsx"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=["dairy", "regional"], metavar="CASE", help="a sample or a size")
    parser.add_argument("--page", action="append", choices=PAGES, help="may be repeated [every page]")
    parser.add_argument("--moves", type=int, default=len(_WEIGHTS), help="on each page [%(default)s]")
    options = parser.parse_args()
    print("| Case | Page | Median (s) | 9 in 10 within (s) |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, serve(Path(folder)) as server, chromium() as browser:
        visitor = Visitor(browser, server.url).open()
        for name in options.cases:
            visitor.upload(workbook(name, Path(folder)))
            for page in options.page or PAGES:
                visitor.go(page)
                times = sorted(time_move(visitor, weight) for weight in _WEIGHTS[: options.moves])
                median, most = statistics.median(times), times[math.ceil(0.9 * len(times)) - 1]
                print(f"| {name} | {page} | {median:.2f} | {most:.2f} |", flush=True)


if __name__ == "__main__":
    main()
