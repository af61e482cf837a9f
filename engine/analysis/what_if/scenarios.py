"""Scenarios: named edits on the baseline, kept in the case's Scenarios sheet."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import groupby

import numpy as np
import pandas as pd

from engine.analysis.diagnosis import Cells
from engine.analysis.what_if.editing import Edit, Remark, apply_edit
from engine.case import schema
from engine.case.case import Case
from engine.case.network import Network
from engine.case.rebuilding import matching, rebuilt, spelt_out
from engine.case.schema import ALL
from engine.case.spelling import folded, quoted
from engine.case.table import Array, Table
from engine.problems import CaseError, Place, Problem
from engine.wording import listed, period_prefix

_PLACE = Place(sheet=schema.SCENARIOS.name)
_FAULTS_SHOWN = 3


@dataclass(frozen=True)
class Scenario:
    """Edits that are made together, in order: each works on what those before it left."""

    name: str
    edits: tuple[Edit, ...]

    @property
    def changes(self) -> tuple[str, ...]:
        """The edits in words. A run of them that differ only in their period reads as one."""
        lines = []
        for (undated, is_dated), group in groupby(self.edits, _undated):
            run = list(group)
            if is_dated and len(run) > 1:
                periods = [edit.where["period"] for edit in run]
                lines.append(f"{undated}, in {period_prefix(periods)}{listed(periods)}")
            else:
                lines += map(str, run)
        return tuple(lines)

    def apply(self, case: Case) -> Case:
        """The case with these edits made, checked as a workbook is, and with the edits' own warnings.

        Raises CaseError for an edit that matches nothing, or that leaves a value no workbook may hold.
        """
        tables, remarks = self._edited(case)
        if errors := [remark for remark in remarks if remark[0] == "error"]:
            raise CaseError(self._problems(errors))
        try:
            sheets = {name: spelt_out(case, schema.SHEETS[name], table) for name, table in tables.items()}
            changed = rebuilt(case, {schema.SCENARIOS.name: [], **sheets})
        except CaseError as error:
            faults = [problem.message for problem in error.problems if problem.severity == "error"]
            raise CaseError(self._problems(("error", fault) for fault in faults[:_FAULTS_SHOWN])) from None
        if not remarks and _same_network(case.network, changed.network):
            remarks = [("warning", "It changes nothing that a plan depends on, so it is the same as the baseline.")]
        return replace(changed, warnings=self._problems(remarks))

    def _edited(self, case: Case) -> tuple[dict[str, Table], list[Remark]]:
        tables: dict[str, Table] = {}
        remarks: list[Remark] = []
        reached: dict[tuple[str, str], list[Array]] = defaultdict(list)
        for edit in self.edits:
            edited = apply_edit(case, tables.get(edit.sheet, case.expanded[edit.sheet]), edit)
            tables[edit.sheet] = edited.table
            remarks += [(severity, f"'{edit}' {remark}") for severity, remark in edited.remarks]
            earlier = reached[edit.sheet, edit.column]
            if any(np.isin(edited.reached, rows).any() for rows in earlier):
                effect = "replaces" if edit.factor is None else "comes on top of"
                remarks.append(("info", f"'{edit}' {effect} an earlier change of the same values."))
            earlier.append(edited.reached)
        if any(edit.sheet == schema.OFFERS.name and _has_break_prices(case, edit) for edit in self.edits) and not any(
            edit.sheet == schema.PRICE_BREAKS.name for edit in self.edits
        ):
            remarks.append(("warning", "The prices in Price breaks stay as they are. Add a row to change those too."))
        return tables, remarks

    @property
    def cells(self) -> tuple[Cells, ...]:
        return tuple(Cells(edit.sheet, edit.value_column.field, edit.where) for edit in self.edits)

    def _problems(self, remarks: Iterable[Remark]) -> tuple[Problem, ...]:
        return tuple(Problem(severity, f"In {quoted(self.name)}: {text}", _PLACE) for severity, text in remarks)


def scenarios_of(case: Case) -> tuple[Scenario, ...]:
    """The scenarios of the case's Scenarios sheet, in the order in which they first appear."""
    edits: dict[str, list[Edit]] = defaultdict(list)
    for row in case.tables[schema.SCENARIOS.name].to_dict("records"):
        where = {key: row[key] for key in schema.SHEETS[row["sheet"]].key_fields if row[key] != ALL}
        edits[row["scenario"]].append(Edit(row["sheet"], row["column"], row["change"], where))
    return tuple(Scenario(name, tuple(rows)) for name, rows in edits.items())


def with_scenarios(case: Case, scenarios: Iterable[Scenario]) -> Case:
    """The case with these as its Scenarios sheet."""
    rows = [
        {"scenario": scenario.name, "sheet": edit.sheet, "column": edit.column, "change": edit.change, **edit.where}
        for scenario in scenarios
        for edit in scenario.edits
    ]
    return rebuilt(case, {schema.SCENARIOS.name: rows})


def adding(case: Case, scenario: Scenario) -> Case:
    """The case with one more scenario, or with more edits in the one of that name. Raises CaseError if they fail."""
    changed = with_scenarios(case, (*scenarios_of(case), scenario))
    next(one for one in scenarios_of(changed) if folded(one.name) == folded(scenario.name)).apply(changed)
    return changed


def scenario_problems(case: Case, scenarios: Iterable[Scenario] | None = None) -> tuple[Problem, ...]:
    """What making each scenario would have to say, errors first. Unless they are given, they are the case's own."""
    scenarios = scenarios_of(case) if scenarios is None else scenarios
    problems = [problem for scenario in scenarios for problem in _problems_of(scenario, case)]
    return tuple(sorted(problems, key=lambda problem: problem.severity != "error"))


def _problems_of(scenario: Scenario, case: Case) -> tuple[Problem, ...]:
    try:
        return scenario.apply(case).warnings
    except CaseError as error:
        return error.problems


def _has_break_prices(case: Case, edit: Edit) -> bool:
    return edit.column == "Price" and bool(if_any(case, replace(edit, sheet=schema.PRICE_BREAKS.name)))


def if_any(case: Case, *edits: Edit) -> tuple[Edit, ...]:
    """Those of the edits that reach a value above 0."""

    def reaches_a_value(edit: Edit) -> bool:
        table = case.expanded[edit.sheet]
        return any((table[field][matching(case, table, edit.where)] > 0).any() for field in edit.value_column.fields)

    return tuple(filter(reaches_a_value, edits))


def prices_changed(case: Case, change: str, where: Mapping[str, str]) -> tuple[Edit, ...]:
    """The edits that scale prices, those in Price breaks too."""
    return Edit(schema.OFFERS.name, "Price", change, where), *if_any(
        case, Edit(schema.PRICE_BREAKS.name, "Price", change, where)
    )


def supplier_out(case: Case, supplier: str, periods: Sequence[str] = ()) -> tuple[Edit, ...]:
    """The edits that take a supplier out in these periods, or in all if none is given."""
    scopes = _during(periods, supplier=supplier)
    return (*(Edit(schema.OFFERS.name, "Capacity", "0", where) for where in scopes), *_released(case, scopes))


def point_out(case: Case, point: str, periods: Sequence[str] = ()) -> tuple[Edit, ...]:
    """The edits that close a processing point. If it is closed from the start, its opening stock is lost with it."""
    sheet, scopes = schema.PROCESSING.name, _during(periods, processing_point=point)
    edits = [Edit(sheet, "Receiving capacity", "0", where) for where in scopes]
    nodes = case.network.processing
    stock = nodes["opening_stock"][nodes["site"] == case.names["processing_point"].index(point)]
    if stock.any() and (not periods or case.names["period"][0] in periods):
        edits.append(Edit(sheet, "Opening stock", "0", {"processing_point": point}))
    return (*edits, *_released(case, scopes))


def _released(case: Case, scopes: Iterable[Mapping[str, str]]) -> tuple[Edit, ...]:
    """Where nothing can arrive, open orders do not come either, and no minimum has to be bought."""
    columns = (
        (schema.OPEN_ORDERS, "Quantity"),
        (schema.CONTRACTS, "Minimum quantity"),
        (schema.CONTRACTS, "Minimum share"),
    )
    return if_any(case, *(Edit(sheet.name, column, "0", where) for where in scopes for sheet, column in columns))


def _undated(edit: Edit) -> tuple[Edit, bool]:
    where = {key: name for key, name in edit.where.items() if key != "period"}
    return replace(edit, where=where), "period" in edit.where


def _during(periods: Sequence[str], **names: str) -> list[dict[str, str]]:
    return [names | {"period": period} for period in periods] or [names]


def _same_network(one: Network, other: Network) -> bool:
    pairs = zip(_columns(one), _columns(other), strict=True)
    return one.slots == other.slots and all(pd.Series(ours).equals(pd.Series(theirs)) for ours, theirs in pairs)


def _columns(network: Network) -> Iterator[Array]:
    tables = (getattr(network, item.name) for item in fields(network))
    for table in (table for table in tables if isinstance(table, Table)):
        yield from (table[field] for field in sorted(table.columns))
