"""Retake the pictures in docs/images: python -m scripts.screenshots"""

import tempfile
from pathlib import Path

from tests.browser.harness import ROOT, Visitor, chromium, serve

IMAGES = ROOT / "docs" / "images"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, serve(Path(folder)) as server, chromium() as browser:
        visitor = Visitor(browser, server.url).open()
        visitor.upload(ROOT / "sample_data" / "shops.xlsx")
        for name, title in (("overview", "Overview"), ("trade-off", "Trade-off"), ("orders", "Today")):
            visitor.go(title)
            visitor.saved()
            visitor.screenshot(IMAGES / f"{name}.png")
        visitor.click("Mark as sent")
        visitor.saved()
        visitor.screenshot(IMAGES / "morning.png", whole=True)


if __name__ == "__main__":
    main()
