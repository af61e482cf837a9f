"""Use an installed `freshplan` command from an empty folder: a solve, a workbook, and the dashboard in Chromium."""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

from tests.browser.harness import Visitor, chromium, serve

FISH_COST = 573_153


def try_installed(command: Path, folder: Path, every_sample: bool) -> None:
    def run(*arguments: object) -> str:
        return subprocess.check_output([command, *map(str, arguments)], cwd=folder, text=True)

    (fish,) = command.parents[1].rglob("sample_data/fish.xlsx")
    run("solve", fish, "--out", "plan.xlsx")
    answer = json.loads(run("solve", "plan.xlsx", "--json"))
    assert (answer["status"], round(answer["cost"])) == ("optimal", FISH_COST), answer
    for sample in sorted(set(fish.parent.glob("*.xlsx")) - {fish}) if every_sample else ():
        answer = json.loads(run("solve", sample, "--gap", 0.02, "--out", sample.name, "--json"))
        assert answer["status"] in ("optimal", "within_gap"), (sample.name, answer["status"], answer["problems"])
        print(f"{sample.name} is solved, at a cost of {answer['cost']:,.0f}.")

    with serve(folder, installed=command) as server, chromium() as browser:
        visitor = Visitor(browser, server.url).open("Freight")
        visitor.go("Overview")
        assert f"{FISH_COST:,}" in visitor.main.inner_text()
    print(f"{run('--version').strip()} solves the fish case and shows it, outside the checkout.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", type=Path)
    parser.add_argument("--samples", action="store_true", help="solve every other sample too")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        try_installed(options.command, Path(scratch), options.samples)
