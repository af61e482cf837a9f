"""Search with each heuristic switched off in turn: python -m benchmarks.ablation WORKBOOK...

It runs on one thread and gives CPU time, so a busy machine changes little.
"""

import argparse
import math
import os
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest.mock import patch

from engine.case.case import Case
from engine.reading import read_case
from engine.solving.backends.program import Rows
from engine.solving.control import Control, Effort
from engine.solving.results.result import Result
from engine.solving.results.selection import pick
from engine.solving.search.driver import search
from engine.solving.search.strategy import choose_strategy

Switch = Callable[[], AbstractContextManager[object]]


def _replacing(name: str, stand_in: object) -> Switch:
    return partial(patch, f"engine.solving.{name}", stand_in)


def _strategy(**changes: bool) -> Switch:
    return _replacing("search.state.choose_strategy", lambda model: replace(choose_strategy(model), **changes))  # type: ignore[arg-type]


SWITCHES: dict[str, Switch] = {
    "combination": _replacing("heuristics.construction.is_separable", lambda _: False),
    "aggregation": _replacing("heuristics.aggregation.AggregatedModel.around", lambda *_: None),
    "freight-by-weight": _replacing("heuristics.blocks.has_freight_limits", lambda _: True),
    "closing-drops": _replacing("heuristics.diving.WITHIN_REACH", -math.inf),
    "filling-trucks": _strategy(fills_trucks=False),
    "relax-and-fix": _strategy(relax_and_fix=False),
    "pack-counts": _replacing("search.state.pack_counts", lambda _: Rows.none()),
    "truck-rounding": _replacing("cuts.truck_rounding.TruckRounding.violated", lambda *_: Rows.none()),
    "drop-and-add": _replacing("search.objective_search.drop_and_add", lambda *_, **__: None),
    "delivery-days": _strategy(delivery_days=False, is_chain=False),
    "probing": _replacing("heuristics.sequential_fixing._probes", lambda *_: []),
    "groups-of-shops": _replacing("heuristics.fix_and_optimise.FixAndOptimise._shops", lambda *_: ()),
    "jumps": _replacing("heuristics.fix_and_optimise.Sweeps.jump_is_due", lambda *_: False),
    "fix-and-optimise": _replacing("heuristics.fix_and_optimise.FixAndOptimise.sweep", lambda *_: None),
    "joint-branching": _replacing("bounds.full_relaxation.FullRelaxation.branch", lambda *_: None),
    "product-branching": _replacing("bounds.full_relaxation.FullRelaxation.branch_by_product", lambda *_: None),
}


def run(case: Case, effort: Effort, switch: Switch = nullcontext) -> tuple[Result, float]:
    """The answer, and the CPU seconds that it took, with CBC's."""
    began = sum(os.times()[:4])
    with switch():
        findings = search(case, Control(threads=1), effort=effort)
    return pick(case, findings), sum(os.times()[:4]) - began


def _described(result: Result, seconds: float, whole: Result) -> str:
    if result.plan is None or whole.plan is None:
        return f"{seconds:.1f} s, {result.status}"
    alpha = "" if result.alpha is None else f", α {result.alpha:.3f}"
    return f"{seconds:.1f} s, cost {result.plan.cost / whole.plan.cost - 1:+.2%}, gap {result.gap:.2%}{alpha}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbooks", type=Path, nargs="+")
    parser.add_argument("--only", nargs="+", choices=SWITCHES, default=SWITCHES)
    parser.add_argument("--method", default="cheapest")
    parser.add_argument("--brief", action="store_true", help="search only as long as for a slider's move")
    options = parser.parse_args()
    chosen_effort = Effort.BRIEF if options.brief else Effort.NORMAL
    for path in options.workbooks:
        workbook = read_case(path).with_settings(method=options.method, time_limit=600.0)
        with_all = run(workbook, chosen_effort)
        print(f"{path.stem}: {_described(*with_all, with_all[0])}")
        for name in options.only:
            print(
                f"  without {name}: {_described(*run(workbook, chosen_effort, SWITCHES[name]), with_all[0])}",
                flush=True,
            )
