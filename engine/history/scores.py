"""On-time and acceptance triples for each supplier, and for each of its products that has enough deliveries."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.problem_log import ProblemLog
from engine.case.rebuilding import rebuilt
from engine.case.schema import ALL
from engine.case.table import Array
from engine.history.demand import matched
from engine.history.spread import Z
from engine.problems import FreshplanError, Place, Problem
from engine.reading.history.exports import delivery_rows
from engine.reading.history.tables import Export
from engine.wording import some

ENOUGH_DELIVERIES = 10
TRIPLES = tuple((f"{name}_low", name, f"{name}_high") for name in ("on_time", "acceptance"))
FIELDS = [field for triple in TRIPLES for field in triple]
_UNSEEN_DELIVERIES, _UNSEEN_REJECTS = 0.5, 0.25
"""The low end of acceptance allows for half a delivery more, a quarter of which is rejected."""
_LEAST_UNITS = 100
"""A delivery counts as at least this many units, so that a clean one in tonnes scores as it would in kilos."""
_UNKNOWN = (math.nan, math.nan, math.nan)

Triple = tuple[float, float, float]


@dataclass(frozen=True, eq=False, repr=False)
class Scores:
    """`table` has supplier, product (None for all its products together), deliveries, late, inspected and `FIELDS`."""

    table: pd.DataFrame
    problems: tuple[Problem, ...]

    def apply(self, case: Case) -> Case:
        """The case with these scores in Offers. Its `warnings` say what did not match. No offer is added or removed."""
        scores, problems = self.in_names_of(case)
        offers = _scored(case.tables[schema.OFFERS.name], scores)
        changed = rebuilt(case, {schema.OFFERS.name: offers})
        return replace(changed, warnings=tuple(dict.fromkeys((*problems, *changed.warnings))))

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
        if unscored := [name for name in case.names["supplier"] if name not in set(suppliers)]:
            notes.append(f"The history has no deliveries from {some(unscored)}, so those offers are left as they are.")
        return scores, tuple(Problem("warning", note, Place(sheet=schema.OFFERS.name)) for note in notes if note)


def score(deliveries: Export) -> Scores:
    """Score suppliers from a delivery export, or the Delivery history sheet of a case. Raises CaseError."""
    log = ProblemLog()
    rows = delivery_rows(deliveries, log)
    records = []
    for supplier, own in rows.groupby("supplier", sort=False, observed=True):
        records.append(_record(supplier, None, own))
        products = own.groupby("product", sort=False, observed=True)
        records += [
            _record(supplier, name, one) for name, one in products if one["on_time"].count() >= ENOUGH_DELIVERIES
        ]
    if not records:
        log.add("error", "No delivery has been received yet. Fill in Received for those that have.", Place())
        log.raise_if_failed()
    if few := [record["supplier"] for record in records if record["deliveries"] < ENOUGH_DELIVERIES]:
        message = f"There are under {ENOUGH_DELIVERIES} deliveries from {some(few)}, so the range is wide."
        log.add("warning", message, Place())
    table = pd.DataFrame(records).astype({"product": object})
    return Scores(table.assign(product=table["product"].where(table["product"].notna(), None)), log.problems)


def _record(supplier: Any, product: Any, rows: pd.DataFrame) -> dict[str, Any]:
    timed, inspected = rows["on_time"].dropna(), rows.dropna(subset="rejected")
    figures = (
        *on_time(int(timed.sum()), len(timed)),
        *acceptance(inspected["quantity"].to_numpy(), inspected["rejected"].to_numpy()),
    )
    counts = {"deliveries": len(timed), "late": int((timed == 0).sum()), "inspected": len(inspected)}
    return {"supplier": supplier, "product": product} | counts | dict(zip(FIELDS, np.round(figures, 4), strict=True))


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
