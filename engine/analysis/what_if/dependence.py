"""What the network depends on: the cost of losing each supplier and site, and of each input moving by a tenth."""

import math
from dataclasses import dataclass
from functools import partial

import pandas as pd

from engine.analysis.what_if.comparison import VERDICT_FIELDS, Comparison
from engine.analysis.what_if.scenarios import Edit, Scenario, centre_out, if_any, point_out, supplier_out
from engine.analysis.what_if.variants import Batch, Change, Results, ScenarioResult, Variant
from engine.case import schema
from engine.case.case import Case
from engine.solving.control import Control, Effort
from engine.solving.results.result import Result

SWINGS = ("-10%", "+10%")
FACTORS = {
    "Prices": ((schema.OFFERS, "Price"), (schema.PRICE_BREAKS, "Price")),
    "Demand": ((schema.DEMAND, "Demand"),),
    "Freight": (
        *((sheet, column) for sheet in (schema.TRUCK_LANES, schema.LANES) for column in ("Truck cost", "LTL rate")),
        (schema.VEHICLES, "Truck cost"),
        (schema.LANES, "Trip cost"),
    ),
    "Holding": ((schema.CENTRES, "Holding cost"), (schema.OUTLETS, "Holding cost")),
    "Spoilage": ((schema.PRODUCTS, "Spoilage rate"),),
    "Exchange rates": ((schema.SUPPLIER_DETAILS, "Exchange rate"),),
}


@dataclass(frozen=True, eq=False)
class Dependence:
    """Two comparisons with one baseline.

    `losses` is ranked: first those that leave demand unmet, then the dearest. `swings` has the fall and then the rise
    of each of `factors`, which are those of FACTORS that the case has.
    """

    losses: Comparison
    swings: Comparison
    factors: tuple[str, ...]

    def tornado(self) -> pd.DataFrame:
        """For each factor, the change in cost when it falls (`down`) and when it rises (`up`).

        Those that leave demand unmet come first, and then the widest.
        """
        rows = self.swings.table()[1:]
        columns = {"factor": list(self.factors)}
        for side, part in (("down", rows[::2]), ("up", rows[1::2])):
            columns[side] = part["cost_change"].tolist()
            columns |= {f"{side}_{name}": part[name].tolist() for name in VERDICT_FIELDS}
        frame = pd.DataFrame(columns)
        width = frame[["down", "up"]].astype(float).abs().fillna(math.inf).sum(axis=1)
        rank = pd.DataFrame({"short": frame["down_falls_short"] | frame["up_falls_short"], "width": width})
        return frame.loc[rank.sort_values(["short", "width"], ascending=False).index].reset_index(drop=True)

    @property
    def loss_notes(self) -> tuple[str, ...]:
        lost = (
            "A supplier or site is lost for all periods, and the plan is made again without it. "
            "Its open and standing orders and a site's stock are lost with it, and its contracts ask for no minimum."
        )
        if len(self.losses.case.expanded[schema.STANDING_ORDERS.name]):
            lost += " What standing orders cost is outside every plan's cost, so no saving on them is counted."
        return lost, *self.losses.basis

    @property
    def swing_notes(self) -> tuple[str, ...]:
        lines = [
            "Each input moves by itself, everywhere at once, and the plan is made again. "
            "Freight is truck costs, LTL rates and trip costs. Holding is at centres and outlets."
        ]
        if absent := [factor.lower() for factor in FACTORS if factor not in self.factors]:
            lines.append(f"Left out, since the case has none: {', '.join(absent)}.")
        return tuple(lines)


def dependence(
    case: Case,
    control: Control | None = None,
    batch: Batch | None = None,
    method: str = "cheapest",
    baseline: Result | None = None,
) -> Dependence:
    """Solve the case without each supplier and point, and with each factor 10% down and up.

    Each centre is lost too, unless the network has the paper's four stages.
    Cheapest plans are compared unless `method` says otherwise. Between compromises, losing a good but dear supplier
    lowers the cost, which makes a poor ranking. A `baseline` result for this case and method saves solving it again.
    """
    case = case.with_settings(method=method)
    factors = tuple(factor for factor in FACTORS if _swing(case, factor, SWINGS[0]).edits)
    swings = [_swing(case, factor, change) for factor in factors for change in SWINGS]
    report = partial(_report, case, factors)
    variants: list[Variant] = [Change(), *_losses(case), *swings]
    return report((batch or Batch()).solve(case, variants, control, report, baseline, Effort.BRIEF))


def _losses(case: Case) -> list[Scenario]:
    suppliers, points = case.names["supplier"], case.tables[schema.PROCESSING.name]["processing_point"]
    handling = [name for name in case.names["processing_point"] if points.isin([name, schema.ALL]).any()]
    centres = () if case.network.has_four_stages else case.names["distribution_centre"]
    supplying = {
        name for sheet in schema.GOODS_SHEETS for name in case.expanded[sheet.name].frame(["supplier"])["supplier"]
    }
    return [
        *(Scenario(f"Without {name}", supplier_out(case, name)) for name in suppliers if name in supplying),
        *(Scenario(f"Without {name}{' (point)' * (name in suppliers)}", point_out(case, name)) for name in handling),
        *(centre_out(case, f"Without {name}{' (centre)' * (name in suppliers)}", name) for name in centres),
    ]


def _swing(case: Case, factor: str, change: str) -> Scenario:
    edits = if_any(case, *(Edit(sheet.name, column, change) for sheet, column in FACTORS[factor]))
    return Scenario(f"{factor} {change.replace('-', '−')}", edits)


def _report(case: Case, factors: tuple[str, ...], results: Results) -> Dependence:
    end = len(results) - len(SWINGS) * len(factors)
    losses = (results[0], *sorted(results[1:end], key=partial(_harm, Comparison(case, results)), reverse=True))
    swings = (results[0], *results[end:])
    return Dependence(Comparison(case, losses, "losses"), Comparison(case, swings, "swings"), factors)


def _harm(comparison: Comparison, result: ScenarioResult) -> tuple[float, bool, float]:
    if result.status == "no_plan":
        return -math.inf, False, 0.0
    if result.unmet_share is None:
        return math.inf, True, 0.0
    return result.unmet_share if comparison.falls_short(result) else 0.0, not result.plan, result.cost or 0.0
