"""The server's memory over 200 slider moves and 20 uploads, in Chromium: python -m benchmarks.server_memory [SIZE]

Each round uploads a different case and moves the slider ten times. Memory is the server's resident size. Workers are
shown apart, since they end when idle. The first rounds fill caches, so the ratio compares the end with round 5.
"""

import argparse
import statistics
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.generate import make_case
from engine.reporting.case_workbook import case_workbook
from tests.browser.harness import Visitor, chromium, serve

UPLOADS, MOVES_EACH = 20, 10


def megabytes(processes: list[psutil.Process]) -> float:
    total = 0
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total / 1e6


def one_round(visitor: Visitor, workbook: Path, number: int) -> None:
    visitor.upload(workbook, settle=False)
    visitor.go("Overview", settle=False)
    visitor.page.get_by_text("Goal fit").wait_for()
    for move in range(MOVES_EACH):
        visitor.slide((5 + 37 * move + number) % 40 + 55 * (move % 2), settle=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", nargs="?", default="regional")
    size, sizes = parser.parse_args().size, []
    print("| Uploads | Slider moves | Server (MB) | Workers (MB) |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name, serve(Path(name)) as server, chromium() as browser:
        process, workbook = psutil.Process(server.process.pid), Path(name) / "case.xlsx"
        visitor = Visitor(browser, server.url).open()
        for number in range(1, UPLOADS + 1):
            workbook.write_bytes(case_workbook(make_case(size, seed=number).with_settings(name=f"Case {number}")))
            one_round(visitor, workbook, number)
            sizes.append(megabytes([process]))
            workers = megabytes(process.children(recursive=True))
            print(f"| {number} | {number * MOVES_EACH} | {sizes[-1]:.0f} | {workers:.0f} |", flush=True)
    print(f"\nLast three rounds against rounds 4 to 6: {statistics.mean(sizes[-3:]) / statistics.mean(sizes[3:6]):.2f}")


if __name__ == "__main__":
    main()
