"""Twenty regional scenarios, and 1,000 draws of the stress test: python -m benchmarks.what_if [--seed N]"""

import argparse
import os
import time
from collections import Counter
from collections.abc import Callable
from typing import TypeVar

from benchmarks.generate import make_case
from engine.analysis.answers import solve
from engine.analysis.what_if.comparison import compare
from engine.analysis.what_if.demand import Draws
from engine.analysis.what_if.scenarios import Edit, Scenario, point_out, supplier_out, with_scenarios
from engine.analysis.what_if.stress import stress_test
from engine.analysis.what_if.variants import Batch
from engine.case.case import Case

T = TypeVar("T")

SCENARIO_SECONDS = 40
STRESS_SECONDS = 2


def twenty_scenarios(case: Case) -> list[Scenario]:
    """Prices, demand and freight moved, and suppliers and points out for two periods."""
    suppliers, products, points = (case.names[key] for key in ("supplier", "product", "processing_point"))
    outage = case.names["period"][3:5]
    edits: list[tuple[Edit, ...]] = [
        *((Edit("Offers", "Price", change),) for change in ("+10%", "-10%")),
        *((Edit("Offers", "Price", "+10%", {"supplier": name}),) for name in suppliers[:4]),
        *((Edit("Demand", "Demand", change),) for change in ("+5%", "-10%")),
        *((Edit("Demand", "Demand", "-20%", {"product": name}),) for name in products[:4]),
        *((Edit("Truck lanes", column, "+20%"),) for column in ("Truck cost", "LTL rate")),
        *(supplier_out(case, name, outage) for name in suppliers[:4]),
        *(point_out(case, name, outage) for name in points[:2]),
    ]
    return [Scenario(f"Scenario {number}", one) for number, one in enumerate(edits, 1)]


def timed(work: Callable[[], T]) -> tuple[T, float]:
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--cluster", metavar="ADDRESS")
    options = parser.parse_args()
    case = make_case("regional", options.seed)
    case = with_scenarios(case, twenty_scenarios(case))

    result, alone = timed(lambda: solve(case))
    comparison, together = timed(lambda: compare(case, batch=Batch(cluster=options.cluster)))
    test, stress = timed(lambda: stress_test(result, Draws(count=1000, spread=0.2)))

    statuses = Counter(one.status for one in comparison.results)
    print(f"Regional case, seed {options.seed}, method {case.settings.method}, {os.cpu_count()} cores")
    print(f"One solve: {alone:.1f} s ({result.status})")
    print(
        f"Baseline and {len(comparison.results) - 1} scenarios: {together:.1f} s against a target of "
        f"{SCENARIO_SECONDS} s, or {together / alone:.1f} times one solve; {dict(statuses)}"
    )
    print(
        f"1,000 draws: {stress:.2f} s against a target of {STRESS_SECONDS} s, or {stress / alone:.2f} times one solve; "
        f"fill rate {test.overall['fill_rate']:.2%}"
    )


if __name__ == "__main__":
    main()
