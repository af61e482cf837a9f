"""Retake the pictures in docs/images: python -m scripts.screenshots"""

import tempfile
from pathlib import Path

from tests.browser.harness import ROOT, Visitor, chromium, serve

PICTURES = {"overview.png": "Overview", "orders.png": "Orders", "trade-off.png": "Trade-off"}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, serve(Path(folder)) as server, chromium() as browser:
        visitor = Visitor(browser, server.url).open()
        visitor.upload(ROOT / "sample_data" / "dairy.xlsx")
        for name, title in PICTURES.items():
            visitor.go(title)
            visitor.saved()
            visitor.screenshot(ROOT / "docs" / "images" / name)


if __name__ == "__main__":
    main()
