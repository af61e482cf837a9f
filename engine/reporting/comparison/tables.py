"""The what-if tables under the manager's headers. The page, the workbook and the terminal all show these."""

from collections.abc import Callable, Iterator
from dataclasses import asdict

import pandas as pd

from engine.analysis.what_if.caution import CautionSteps
from engine.analysis.what_if.comparison import Comparison
from engine.analysis.what_if.dependence import Dependence
from engine.analysis.what_if.stress import StressTest
from engine.analysis.what_if.variants import ScenarioResult, Shortfall
from engine.case.case import Case
from engine.case.settings import LEVEL_FIELDS, SETTINGS
from engine.case.spelling import quoted
from engine.plan.plan import Plan
from engine.views import changes
from engine.views.costs import part_labels
from engine.views.frames import with_short_dates
from engine.views.listings import Columns, Listing, Measure, product_listing
from engine.views.proof import STATUS_LABELS, proven_gap, status_labels
from engine.views.units import by_unit, worded
from engine.wording import LEVEL_NAMES, counted, listed, percent, some

VERDICTS = STATUS_LABELS | {"no_plan": "Not solved"}
"""In a batch, a plan may be missing because of a stop or a lost worker as well as the time limit."""
WITHIN_GAP = "Within the gap"
UNMET, MORE_UNMET = "Demand unmet", "Leaves demand unmet"
_SHORT = "Short by"
_MOST_NAMED = 5


def _listed(frame: pd.DataFrame, columns: Columns) -> Listing:
    """These columns under their headers, empty where the rows lack one."""
    shown = frame.reindex(columns=list(columns))
    shown = shown.astype({name: object if measure == "text" else float for name, (_, measure) in columns.items()})
    return Listing(
        shown.rename(columns={name: header for name, (header, _) in columns.items()}), dict(columns.values())
    )


def _with_units(case: Case, frame: pd.DataFrame, columns: Columns) -> Listing:
    """Quantities under the products' own units. Where those differ, totals over products are left out."""
    text = {name: object for name, (_, measure) in columns.items() if measure == "text"}
    shown = frame.reindex(columns=list(columns)).astype(dict.fromkeys(columns, float) | text)
    return product_listing(case, shown, columns)


def _texts(**headers: str) -> dict[str, tuple[str, Measure]]:
    return {name: (header, "text") for name, header in headers.items()}


def marks_explained(listing: Listing) -> Iterator[str]:
    """What the verdicts in one of these tables mean."""
    frame = listing.frame
    if marked := frame.iloc[:, 0][(frame == WITHIN_GAP).any(axis=1)].tolist():
        names = listed(marked) if len(marked) <= _MOST_NAMED else f"{len(marked):,} of these"
        yield f"{WITHIN_GAP}: for {names}, the change in cost is less than is left unproven, and may not be real."
    if (frame == MORE_UNMET).any(axis=None):
        yield f"{MORE_UNMET}: more than the baseline does. Its cost counts those sales only at their Shortage cost."
    if "Result" in frame and frame["Result"].str.startswith(_SHORT).any():
        yield f"{_SHORT}: this is the best plan with shortages. Lost sales cost only their Shortage cost, if any."


def side_by_side(comparison: Comparison, noun: str = "Scenario") -> Listing:
    rows = comparison.table()
    columns: dict[str, tuple[str, Measure]] = {
        "name": (noun, "text"),
        "unmet_share": (UNMET, "share"),
        "cost": ("Cost", "money"),
        "cost_change": ("Cost change", "money change"),
        "cost_share_change": ("In %", "share change"),
        "performance_share": ("Performance", "small share"),
        "performance_change": ("Performance change", "points"),
        "verdict": ("Result", "text"),
    }
    rows = rows.assign(verdict=_verdicts(comparison.case, rows))
    for row, result in enumerate(comparison.results):
        if short := result.with_shortages:
            shown = short.plan.cost, short.performance_share, shortage_verdict(comparison.case, short)
            rows.loc[row, ["cost", "performance_share", "verdict"]] = shown
    return _listed(rows, columns)


def unmet_warning(comparison: Comparison) -> str:
    """A sentence on the results that leave more demand unmet than the baseline, the worst first, or ''."""
    short = sorted(filter(comparison.falls_short, comparison.results), key=lambda one: -(one.unmet_share or 0))
    shares = (f"{percent(result.unmet_share or 0)} in {quoted(result.name)}" for result in short)
    usual = percent(comparison.baseline.unmet_share or 0)
    against = f", against {usual} in {quoted(comparison.baseline.name)}" if usual != percent(0) else ""
    return f"Demand goes unmet: {some(shares, _MOST_NAMED)}{against}." if short else ""


def shortage_verdict(case: Case, shortfall: Shortfall) -> str:
    """What a plan with shortages goes without. It buys less, so its cost is not set against the baseline's."""
    totals = by_unit(case, shortfall.plan.shortages, shortfall.plan.shortages["quantity"])
    amount = worded({unit: round(total, 1) for unit, total in totals.items()})
    return f"{_SHORT} {amount}" if shortfall.unmet > 0 else "Only by giving something up"


def shortages(comparison: Comparison, shortfall: Shortfall) -> Listing:
    rows, case = shortfall.plan.shortages, comparison.case
    columns = _texts(period="Period", site="Outlet", product="Product")
    columns["quantity"] = "Short", "quantity"
    return _with_units(case, rows.assign(period=[case.calendar.short(period) for period in rows["period"]]), columns)


def cost_parts(comparison: Comparison) -> Listing:
    columns: Columns = {part: (label, "money") for part, label in part_labels(comparison.case.network).items()}
    lead: Columns = {"name": ("Scenario", "text"), "unmet_share": (UNMET, "share")}
    return _listed(comparison.table(), {**lead, **columns, "cost": ("Total", "money")})


def what_moved(comparison: Comparison) -> Listing:
    """In words, for each result: what was changed, and how its suppliers and freight differ from the baseline's."""
    base = comparison.baseline.plan
    rows = [
        {"name": result.name, "changes": with_short_dates(comparison.case, "; ".join(result.changes))}
        | (_moves_in_words(base, result.plan) if base and result.plan else {})
        for result in comparison.results[1:]
    ]
    columns = _texts(name="Scenario", changes="What was changed", suppliers="Suppliers", freight="Freight modes")
    return _listed(pd.DataFrame(rows), columns)


def levels_used(comparison: Comparison) -> Listing:
    share = comparison.case.network.performance_share
    rows = [
        {
            "name": result.name,
            "alpha": result.alpha,
            "gap": result.gap and proven_gap(result.gap),
            **asdict(result.levels),
            **{name: share(getattr(result.levels, name)) for name in LEVEL_FIELDS if name.startswith("performance")},
        }
        for result in comparison.results
        if result.levels
    ]
    levels: dict[str, tuple[str, Measure]] = {
        name: (f"{LEVEL_NAMES[name]} ({SETTINGS[name].symbol})", "money" if name.startswith("cost") else "small share")
        for name in LEVEL_FIELDS
    }
    rest: Columns = {"alpha": ("Goal fit (α)", "small share"), "gap": ("Proven gap", "small share")}
    return _listed(pd.DataFrame(rows), {"name": ("Scenario", "text"), **levels, **rest})


def messages(comparison: Comparison) -> Listing:
    rows = [
        {"name": result.name, "severity": problem.severity.capitalize(), "message": problem.message}
        for result in comparison.results
        for problem in comparison.problems(result)
    ]
    return _listed(pd.DataFrame(rows), _texts(name="Scenario", severity="Kind", message="Message"))


def supplier_moves(comparison: Comparison, only: ScenarioResult | None = None) -> Listing:
    columns: Columns = {
        **_texts(product="Product", supplier="Supplier"),
        "before": ("Before", "quantity"),
        "after": ("After", "quantity"),
        "share_before": ("Share before", "small share"),
        "share_after": ("Share after", "small share"),
    }
    return _against_baseline(comparison, only, changes.supplier_moves, columns)


def freight_moves(comparison: Comparison, only: ScenarioResult | None = None) -> Listing:
    lane = _texts(processing_point="From", distribution_centre="To", period="Period")
    columns = lane | _texts(before="Mode before", after="Mode after")

    def dated(base: Plan, plan: Plan) -> pd.DataFrame:
        rows = changes.mode_changes(base, plan)
        return rows.assign(period=[comparison.case.calendar.short(period) for period in rows["period"]])

    return _against_baseline(comparison, only, dated, columns)


def tornado(dependence: Dependence) -> Listing:
    rows = dependence.tornado()
    verdicts = {f"{side}_verdict": _verdicts(dependence.swings.case, rows, f"{side}_") for side in ("down", "up")}
    columns: Columns = {
        "factor": ("Input", "text"),
        "down_unmet_share": ("Unmet at −10%", "share"),
        "up_unmet_share": ("Unmet at +10%", "share"),
        "down": ("Cost at −10%", "money change"),
        "up": ("Cost at +10%", "money change"),
        **_texts(down_verdict="Result at −10%", up_verdict="Result at +10%"),
    }
    return _listed(rows.assign(**verdicts), columns)


def stress_overall(test: StressTest, case: Case) -> Listing:
    columns: Columns = {
        **_stress_columns("Cost"),
        "planned_cost": ("Cost as planned", "money"),
        "waste_upstream": ("Waste before the outlets", "quantity"),
    }
    return _with_units(case, pd.DataFrame([{"planned_cost": test.planned_cost} | test.overall]), columns)


def stress_by(rows: pd.DataFrame, case: Case, brief: bool = False) -> Listing:
    """One of a stress test's tables, lowest fill rate first."""
    keys: Columns = {key: (key.capitalize(), "text") for key in ("outlet", "product") if key in rows}
    columns = _stress_columns("Stock cost")
    if brief:
        expiry = ("expired",) if rows["expired"].any() else ()
        columns = {
            name: columns[name] for name in ("fill_rate", "run_out_chance", "waste", *expiry, "cost_low", "cost_high")
        }
    return _with_units(case, rows.sort_values("fill_rate", kind="stable", ignore_index=True), {**keys, **columns})


def caution(steps: CautionSteps) -> Listing:
    rows, case = steps.table(), steps.comparison.case
    columns: Columns = {
        "name": ("Step", "text"),
        "fill_rate": ("Fill rate", "small share"),
        "step_fill_rate": ("Fill rate gained", "points"),
        "cost": ("Planned cost", "money"),
        "step_cost": ("Extra cost", "money change"),
        "run_out_chance": ("Runs out", "small share"),
        "waste": ("Waste", "quantity"),
        "verdict": ("Result", "text"),
    }
    return _with_units(case, rows.assign(verdict=_verdicts(case, rows)), columns)


def _stress_columns(cost: str) -> Columns:
    return {
        "fill_rate": ("Fill rate", "small share"),
        "fill_rate_low": ("Fill rate, low", "small share"),
        "run_out_chance": ("Runs out in a period", "small share"),
        "any_run_out_chance": ("Runs out at least once", "small share"),
        "unmet": ("Unmet", "quantity"),
        "waste": ("Waste", "quantity"),
        "expired": ("Of which expired", "quantity"),
        "left_over": ("Left at the end", "quantity"),
        "cost_low": (f"{cost}, low", "money"),
        "cost": (f"{cost}, mean", "money"),
        "cost_high": (f"{cost}, high", "money"),
    }


def _verdicts(case: Case, rows: pd.DataFrame, side: str = "") -> list[str]:
    """Unmet demand matters more than how well a plan is proven."""
    verdicts = rows[f"{side}status"].map(status_labels(case.settings) | {"no_plan": VERDICTS["no_plan"]})
    verdicts = verdicts.mask(rows[f"{side}within_gap"].astype(bool), WITHIN_GAP)
    verdicts = verdicts.mask(rows[f"{side}past_limit"], "Past your limit")
    return verdicts.mask(rows[f"{side}falls_short"] & rows[f"{side}status"].ne("infeasible"), MORE_UNMET).tolist()


def _moves_in_words(base: Plan, plan: Plan) -> dict[str, str]:
    moves, modes = changes.describe_moves(base, plan), len(changes.mode_changes(base, plan))
    return {
        "suppliers": moves.replace("moving", "Moves", 1) or "Same shares",
        "freight": f"{counted(modes, 'load')} changed" if modes else "Same modes",
    }


def _against_baseline(
    comparison: Comparison, only: ScenarioResult | None, view: Callable[[Plan, Plan], pd.DataFrame], columns: Columns
) -> Listing:
    """A view of what differs from the baseline, for one result or for each in turn."""
    base = comparison.baseline.plan
    results = [only] if only else comparison.results[1:]
    frames = [view(base, result.plan).assign(name=result.name) for result in results if base and result.plan]
    named: Columns = {} if only else {"name": ("Scenario", "text")}
    return _with_units(comparison.case, pd.concat(frames or [pd.DataFrame()], ignore_index=True), {**named, **columns})
