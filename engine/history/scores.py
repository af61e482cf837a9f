"""On-time and acceptance triples for each supplier, and for each of its products that has enough deliveries."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.rebuilding import rebuilt
from engine.case.schema import ALL
from engine.case.table import Array
from engine.history.demand import matched
from engine.history.spread import Z
from engine.problems import CaseError, FreshplanError, Place, Problem
from engine.reading.history.exports import delivery_rows
from engine.reading.history.headings import Columns
from engine.reading.history.tables import Export, Reading, joined, require_few_pairs
from engine.wording import counted, some

ENOUGH_DELIVERIES = 10
TRIPLES = tuple((f"{name}_low", name, f"{name}_high") for name in ("on_time", "acceptance"))
FIELDS = [field for triple in TRIPLES for field in triple]
_UNSEEN_DELIVERIES, _UNSEEN_REJECTS = 0.5, 0.25
"""The low end of acceptance allows for half a delivery more, a quarter of which is rejected."""
_LEAST_UNITS = 100
"""A delivery counts as at least this many units, so that a clean one in tonnes scores as it would in kilos."""
_FEW = f"There are under {ENOUGH_DELIVERIES} deliveries"
_UNKNOWN = (math.nan, math.nan, math.nan)

Triple = tuple[float, float, float]


@dataclass(frozen=True, eq=False, repr=False)
class Scores:
    """`table` has supplier, product (None for all its products together), deliveries, late, inspected and `FIELDS`."""

    table: pd.DataFrame
    problems: tuple[Problem, ...]
    rows: pd.DataFrame | None = None
    """The deliveries behind the scores, for a later export to add to."""

    def apply(self, case: Case) -> Case:
        """The case with these scores in Offers. Its `warnings` say what did not match. No offer is added or removed."""
        scores, problems = self.in_names_of(case)
        offers = _scored(case.tables[schema.OFFERS.name], scores)
        changed = rebuilt(case, {schema.OFFERS.name: offers})
        return replace(changed, warnings=(*problems, *(old for old in changed.warnings if old.code != "scores")))

    def in_names_of(self, case: Case) -> tuple[pd.DataFrame, tuple[Problem, ...]]:
        """The scores that the case can use, with `All` for a supplier's own. Raises FreshplanError if none."""
        suppliers, unknown_suppliers = matched(self.table["supplier"], case, schema.SUPPLIER)
        products, unknown_products = matched(self.table["product"].where(suppliers.notna()), case, schema.PRODUCT)
        products = products.astype(object).where(self.table["product"].notna(), ALL)
        scores = self.table.assign(supplier=suppliers, product=products).dropna(subset=["supplier", "product"])
        # A name and its Code may both be in the history. The longer record counts.
        scores = scores.sort_values("deliveries", kind="stable").drop_duplicates(["supplier", "product"], keep="last")
        scores = scores.sort_index()
        if scores.empty:
            raise FreshplanError(f"Nothing in the history matches the case. {unknown_suppliers}")
        notes = [unknown_suppliers, unknown_products.replace("is not used", "counts only towards its supplier")]
        offers = case.expanded[schema.OFFERS.name].frame(["supplier", "on_time", "acceptance"])
        known = {*suppliers, *offers.dropna(subset=["on_time", "acceptance"], how="all")["supplier"]}
        if unscored := [name for name in case.names["supplier"] if name not in known]:
            notes.append(f"The history has no deliveries from {some(unscored)}, which counts as perfect until scored.")
        place = Place(sheet=schema.OFFERS.name)
        return scores, tuple(Problem("warning", note, place, code="scores") for note in notes if note)


def score(deliveries: Export, *, columns: Columns | None = None) -> Scores:
    """Score suppliers from a delivery export, or the Delivery history sheet of a case. Raises CaseError.

    `columns` says which header holds a column, as in {"Due": "Promised"}.
    """
    return read_scores(deliveries, Reading(columns))


def read_scores(source: Export, reading: Reading) -> Scores:
    rows = delivery_rows(source, reading)
    return scores_of(rows, reading.log.problems)


def added_scores(saved: Scores, new: Scores) -> Scores:
    """The scores of both histories. Where both have a supplier's product due on a day, `new` counts."""
    if saved.rows is None or new.rows is None:
        raise FreshplanError("The saved scores do not hold their deliveries, so this export cannot be added.")
    rows = joined([saved.rows, new.rows])
    keys = rows.groupby(["supplier", "product", "due"], dropna=False, observed=True).ngroup().to_numpy()
    is_repeated = np.isin(keys, keys[len(saved.rows) :]) & (np.arange(len(rows)) < len(saved.rows))
    notes = [problem for problem in new.problems if not problem.message.startswith(_FEW)]
    if is_repeated.any():
        message = f"The saved history had {counted(int(is_repeated.sum()), 'row')} of this export. Those count once."
        notes.append(Problem("info", message))
    return scores_of(rows[~is_repeated].reset_index(drop=True), tuple(notes))


def scores_of(rows: pd.DataFrame, problems: tuple[Problem, ...]) -> Scores:
    pairs = rows.groupby(["supplier", "product"], sort=False, dropna=False, observed=True).ngroup().to_numpy()
    if not len(pairs):
        message = "No delivery has been received yet. Fill in Received for those that have."
        raise CaseError((Problem("error", message), *problems))
    require_few_pairs(pairs.max() + 1, "supplier", problems)
    figures, products = rows[["on_time", "quantity", "rejected"]].to_numpy(), rows["product"].to_numpy()
    suppliers, records = rows["supplier"].to_numpy(), []
    by_pair = pd.Series(pairs).groupby(pairs).indices
    for supplier, own in pd.Series(pairs).groupby(suppliers, sort=False).indices.items():
        records.append(_record(supplier, None, figures[own]))
        for one in map(by_pair.__getitem__, np.unique(pairs[own])):
            if isinstance(products[one[0]], str) and np.isfinite(figures[one, 0]).sum() >= ENOUGH_DELIVERIES:
                records.append(_record(supplier, products[one[0]], figures[one]))
    if few := [record["supplier"] for record in records if record["deliveries"] < ENOUGH_DELIVERIES]:
        warning = Problem("warning", f"{_FEW} from {some(few)}, so the range is wide.")
        problems = tuple(sorted((*problems, warning), key=lambda problem: problem.severity == "info"))
    table = pd.DataFrame(records).astype({"product": object})
    return Scores(table.assign(product=table["product"].where(table["product"].notna(), None)), problems, rows)


def _record(supplier: Any, product: Any, figures: Array) -> dict[str, Any]:
    timed, inspected = figures[~np.isnan(figures[:, 0]), 0], figures[~np.isnan(figures[:, 2])]
    triples = (*on_time(int(timed.sum()), len(timed)), *acceptance(inspected[:, 1], inspected[:, 2]))
    counts = {"deliveries": len(timed), "late": int((timed == 0).sum()), "inspected": len(inspected)}
    return {"supplier": supplier, "product": product} | counts | dict(zip(FIELDS, np.round(triples, 4), strict=True))


def on_time(punctual: int, deliveries: int) -> Triple:
    if not deliveries:
        return _UNKNOWN
    low, high = _wilson(punctual / deliveries, deliveries)
    return low, _share(punctual, deliveries), high


def acceptance(quantities: Array, rejected: Array) -> Triple:
    """The share of units that pass. Rejects come in bad batches, so the range follows how deliveries differ."""
    if not len(quantities):
        return _UNKNOWN
    sizes, passed = quantities / quantities.mean(), 1 - rejected / quantities
    weight = len(sizes) + _UNSEEN_DELIVERIES
    cautious = (sizes @ passed + _UNSEEN_DELIVERIES * (1 - _UNSEEN_REJECTS)) / weight
    scatter = np.sum((sizes * (passed - cautious)) ** 2) + _UNSEEN_DELIVERIES * (1 - _UNSEEN_REJECTS - cautious) ** 2
    variance = max(scatter, _UNSEEN_DELIVERIES * (_UNSEEN_REJECTS / 2) ** 2) / weight**2
    trials = cautious * (1 - cautious) / variance
    units = max(float(quantities.sum()), _LEAST_UNITS * len(quantities))
    likely = _share(units * (1 - float(rejected.sum() / quantities.sum())), units)
    low, high = _wilson(min(cautious, likely), trials)[0], _wilson(max(cautious, likely), trials)[1]
    return low, likely, high


def _share(good: float, total: float) -> float:
    """The share that was seen. A record with no miss, or nothing else, counts half of one more either way."""
    return good / total if 0 < good < total else (good + 0.5) / (total + 1)


def _wilson(share: float, trials: float) -> tuple[float, float]:
    """Wilson's 90% interval for a share."""
    pull = Z**2 / trials
    centre, reach = share + pull / 2, math.sqrt(pull * share * (1 - share) + pull**2 / 4)
    return max((centre - reach) / (1 + pull), 0.0), min((centre + reach) / (1 + pull), 1.0)


def _scored(offers: pd.DataFrame, scores: pd.DataFrame) -> pd.DataFrame:
    """A row that says `All` gains a more specific one for each score within it, which holds nothing but that score."""
    keys = list(schema.OFFERS.key_fields)
    known = list(zip(scores["supplier"], scores["product"], strict=True))
    typed = list(offers[keys].itertuples(index=False, name=None))
    narrower = dict.fromkeys(
        (scored_supplier, scored_product if product == ALL else product, *rest)
        for supplier, product, *rest in typed
        if ALL in (supplier, product)
        for scored_supplier, scored_product in known
        if supplier in (ALL, scored_supplier)
    )
    present = set(typed)
    added = pd.DataFrame([row for row in narrower if row not in present], columns=keys)
    offers = pd.concat([offers, added], ignore_index=True)
    by_name = scores.set_index(["supplier", "product"])[FIELDS]
    own, general = (
        by_name.reindex(pd.MultiIndex.from_arrays([offers["supplier"], products])).set_axis(offers.index)
        for products in (offers["product"], [ALL] * len(offers))
    )
    found = own.fillna(general)
    return offers.assign(**{field: found[field].fillna(offers[field]) for field in FIELDS})
