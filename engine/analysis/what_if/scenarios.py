"""Scenarios: named edits on the baseline, kept in the case's Scenarios sheet.

An edit works on a sheet whose `All` has been spelt out.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import groupby

import numpy as np
import pandas as pd

from engine.analysis.diagnosis import Cells
from engine.case import schema
from engine.case.case import Case
from engine.case.checks.edits import narrowing_fields, plain_figure
from engine.case.currencies import currency_code
from engine.case.network import Network, limits
from engine.case.network.lanes import default_ltl_limit
from engine.case.rebuilding import matching, rebuilt, spelt_out
from engine.case.schema import ALL, Column, Kind
from engine.case.spelling import folded, quoted
from engine.case.table import MISSING, Array, Table
from engine.case.typed import other_headers
from engine.problems import CaseError, Place, Problem, Severity
from engine.wording import listed, number, percent, period_prefix, some

Remark = tuple[Severity, str]

_ROWS_IMPLIED = (schema.PRODUCTS, schema.CENTRES, schema.OUTLETS)
"""Here a missing row means the defaults. Elsewhere it means no offer, no lane or no demand."""
_PLACE = Place(sheet=schema.SCENARIOS.name)
_FAULTS_SHOWN = 3


@dataclass(frozen=True)
class Edit:
    """A row of the Scenarios sheet. `change` is a number to set, or text such as '+10%' to scale by.

    `where` narrows the rows, by key field: {'product': 'Rohu'}.
    """

    sheet: str
    column: str
    change: str
    where: Mapping[str, str] = field(default_factory=dict)

    @property
    def factor(self) -> float | None:
        """What the values are multiplied by, or None for an edit that sets them."""
        return (100 + float(self.change[:-1])) / 100 if self.change.endswith("%") else None

    @property
    def value_column(self) -> Column:
        return schema.SHEETS[self.sheet].column(schema.field_name(self.column))

    def __str__(self) -> str:
        if self.factor is None:
            value = float(self.change)
            is_rate = self.value_column.kind is Kind.RATE
            change = f"set to {percent(value, 2).replace('.00', '') if is_rate else number(value)}"
        else:
            change = self.change.replace("-", "−", 1) if self.factor < 1 else self.change
        # A column of format 1 keeps its short name, unless another sheet of that format has it too.
        rivals = [sheet for sheet in schema.NUMBER_SHEETS if sheet.since <= schema.SHEETS[self.sheet].since]
        is_shared = sum(self.value_column.name in sheet.headers.values() for sheet in rivals) > 1
        column = f"{self.column} in {self.sheet}" if is_shared else self.column
        return f"{column} {change}{narrowed_to(self.where)}"


def narrowed_to(where: Mapping[str, str]) -> str:
    """' for Rohu, period 2', or nothing where there are no names."""
    leads = {"from": "from ", "to": "to ", "from_quantity": "from "}
    names = [(period_prefix([name]) if key == "period" else leads.get(key, "")) + name for key, name in where.items()]
    return f" {'' if next(iter(where)) in leads else 'for '}{', '.join(names)}" if names else ""


def _reached(case: Case, table: Table, edit: Edit) -> Array:
    """The rows that an edit is about. A supplier who charges in the case's currency has no Exchange rate to change."""
    rows = matching(case, table, edit.where)
    if edit.sheet == schema.SUPPLIER_DETAILS.name:
        own = currency_code(case.settings.currency)
        is_own = [isinstance(text, str) and currency_code(text) == own for text in table["currency"]]
        rows &= ~np.isnan(table["exchange_rate"]) & ~np.array(is_own, dtype=bool)
    return rows


def apply_edit(case: Case, table: Table, edit: Edit) -> tuple[Table, Array, list[Remark]]:
    """The sheet after the edit, a number for each of the rows that it matched, and what there is to say of it.

    An empty cell counts as its default, so a capacity with no limit keeps none unless cut to 0.
    """
    sheet, has_rows = schema.SHEETS[edit.sheet], matching(case, table, edit.where).any()
    if sheet in _ROWS_IMPLIED:
        table = _with_implied_rows(case, table, edit)
    rows = _reached(case, table, edit)
    before = _values(table.take(rows), edit.value_column)
    after, remarks = _fitted(_changed(before, edit), edit)
    is_idle = all(np.array_equal(before[name], after[name], equal_nan=True) for name in before)
    if not rows.any() or (is_idle and not has_rows):
        remarks = [("error", f"matches no row of {edit.sheet}. Check its names, or add the row there.")]
    elif is_idle:
        remarks = [("warning", f"changes nothing, since {_why_idle(before, edit)}.")]
    elif edit.factor is not None:
        remarks += _left_out(after[edit.value_column.field])
    if sheet is schema.DEMAND:
        remarks += _in_recipes(case, edit)
    if sheet is schema.PRICE_BREAKS and edit.factor is None:  # A step has a Price or a Discount, and never both.
        after = {"price": np.full(rows.sum(), np.nan), "discount": np.full(rows.sum(), np.nan)} | after
    columns = {name: table[name].copy() for name in after}
    for name, values in after.items():
        columns[name][rows] = values
    reached = table.code(table.keys)[rows] if sheet in _ROWS_IMPLIED else np.flatnonzero(rows)
    return table.assign(**columns), reached, remarks


def _with_implied_rows(case: Case, table: Table, edit: Edit) -> Table:
    grid = Table.grid(table.names, table.keys)
    grid = grid.take(matching(case, grid, edit.where) | (table.find(grid) != MISSING))
    return grid.assign(**{name: table.lookup(name, grid) for name in table.columns if name not in table.keys})


def _values(table: Table, column: Column) -> dict[str, Array]:
    """A column's fields as they count: defaults filled in, and a missing low or high equal to the likely value."""
    default: Array | float = column.default
    if column.field == "ltl_limit":
        default = default_ltl_limit(table)
    likely = np.where(np.isnan(table[column.field]), default, table[column.field])
    return {name: np.where(np.isnan(table[name]), likely, table[name]) for name in column.fields}


def _changed(values: Mapping[str, Array], edit: Edit) -> dict[str, Array]:
    """An edit of a fuzzy column changes its whole triple, and one of its low or high value only that."""
    named = schema.field_name(edit.column)
    changed = dict(values)
    for name in values if named == edit.value_column.field else [named]:
        if edit.factor is None:
            changed[name] = np.full(len(values[name]), float(edit.change))
        else:
            changed[name] = values[name] * edit.factor if edit.factor else np.where(np.isnan(values[name]), np.nan, 0)
    return changed


def _fitted(values: dict[str, Array], edit: Edit) -> tuple[dict[str, Array], list[Remark]]:
    """Keep scaled rates within 100% and scaled times and counts whole, and say where that was needed."""
    kind = edit.value_column.kind
    if kind is Kind.RATE:
        fitted = {name: np.minimum(given, 1.0) for name, given in values.items()}
        remark = "takes {} past 100%, and stops there."
    elif edit.value_column.is_life:
        fitted = {
            name: np.where(given > 0, np.maximum(np.floor(given.round(9)), 1), given) for name, given in values.items()
        }
        remark = "leaves {} between whole periods, and rounds down, but not below 1."
    elif kind is Kind.COUNT:
        fitted = {name: np.floor(given.round(9)) for name, given in values.items()}
        remark = "leaves {} between whole numbers, and rounds down."
    elif kind is Kind.PERIODS:
        fitted = {name: np.ceil(given.round(9)) for name, given in values.items()}
        remark = "leaves {} between whole periods, and rounds up."
    else:
        return values, []
    moved = np.any([~np.isclose(fitted[name], values[name], equal_nan=True) for name in values], axis=0)
    return fitted, [("warning", remark.format(_some(moved)))] if moved.any() else []


def _why_idle(before: Mapping[str, Array], edit: Edit) -> str:
    values = before[schema.field_name(edit.column)]
    if edit.factor is None or edit.factor == 1 or (np.isfinite(values) & (values > 0)).any():
        return "the values end as they were"
    state = "has no limit" if np.isinf(values).all() else "is empty, 0 or without limit"
    return f"{edit.column} {state} there. To give it a value, set a number instead"


def _left_out(values: Array) -> Iterator[Remark]:
    if (unlimited := np.isinf(values)).any():
        yield "warning", f"leaves {_some(unlimited)} with no limit, as before. To limit those, set a number."


def _in_recipes(case: Case, edit: Edit) -> Iterator[Remark]:
    recipes = case.tables[schema.RECIPES.name]
    if names := some(recipes["sold_as"][recipes["product"] == edit.where.get("product")]):
        yield "info", f"leaves what goes into {names} as it is. Name a recipe as the Product to change its demand."


def _some(rows: Array) -> str:
    if len(rows) == 1:
        return "its value"
    return f"all {len(rows):,} values" if rows.all() else f"{rows.sum():,} of its {len(rows):,} values"


@dataclass(frozen=True)
class Scenario:
    """Edits that are made together, in order: each works on what those before it left.

    The sites in `closed` are so in all periods, which the Scenarios sheet has no way to say.
    """

    name: str
    edits: tuple[Edit, ...]
    closed: tuple[str, ...] = ()

    @property
    def changes(self) -> tuple[str, ...]:
        """The edits in words. A run of them that differ only in their period reads as one."""
        lines = [f"{site} is closed" for site in self.closed]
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
            if self.closed:
                closures = case.tables[schema.CLOSED.name], pd.DataFrame({"name": self.closed, "period": ALL})
                sheets[schema.CLOSED.name] = pd.concat(closures, ignore_index=True)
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
            tables[edit.sheet], matched, said = apply_edit(
                case, tables.get(edit.sheet, case.expanded[edit.sheet]), edit
            )
            remarks += [(severity, f"'{edit}' {remark}") for severity, remark in said]
            earlier = reached[edit.sheet, edit.column]
            if any(np.isin(matched, rows).any() for rows in earlier):
                effect = "replaces" if edit.factor is None else "comes on top of"
                remarks.append(("info", f"'{edit}' {effect} an earlier change of the same values."))
            earlier.append(matched)
        leaves_breaks = any(edit.sheet == schema.OFFERS.name and _has_break_prices(case, edit) for edit in self.edits)
        if leaves_breaks and schema.PRICE_BREAKS.name not in tables:
            remarks.append(("warning", "The prices in Price breaks stay as they are. Add a row to change those too."))
        return tables, [*remarks, *self._orders_left(case, tables)]

    def _orders_left(self, case: Case, tables: Mapping[str, Table]) -> Iterator[Remark]:
        """A Capacity of 0 stops new orders only."""
        shut = [one for one in self.edits if (one.sheet, one.column) == (schema.OFFERS.name, "Capacity")]
        for sheet in (schema.OPEN_ORDERS, schema.STANDING_ORDERS):
            orders = tables.get(sheet.name, case.expanded[sheet.name])
            reached = [matching(case, orders, one.where) for one in shut if one.change in ("0", "-100%")]
            if reached and len(left := orders.take(np.any(reached, axis=0) & (orders["quantity"] > 0))):
                who = some(left.frame(["supplier"])["supplier"])
                yield "warning", f"The {sheet.name} from {who} still arrive. To lose them too, set their Quantity to 0."

    @property
    def cells(self) -> tuple[Cells, ...]:
        closures = (Cells(schema.CLOSED.name, limits.CLOSURE.field, {"name": site}) for site in self.closed)
        return *(Cells(edit.sheet, edit.value_column.field, edit.where) for edit in self.edits), *closures

    def _problems(self, remarks: Iterable[Remark]) -> tuple[Problem, ...]:
        return tuple(Problem(severity, f"In {quoted(self.name)}: {text}", _PLACE) for severity, text in remarks)


def scenarios_of(case: Case) -> tuple[Scenario, ...]:
    """The scenarios of the case's Scenarios sheet, in the order in which they first appear."""
    edits: dict[str, list[Edit]] = defaultdict(list)
    for row in case.tables[schema.SCENARIOS.name].to_dict("records"):
        where = {
            key: cell if isinstance(cell, str) else plain_figure(cell)
            for field, key in narrowing_fields(schema.SHEETS[row["sheet"]]).items()
            if pd.notna(cell := row[field]) and cell != ALL
        }
        edits[row["scenario"]].append(Edit(row["sheet"], row["column"], row["change"], where))
    return tuple(Scenario(name, tuple(rows)) for name, rows in edits.items())


def with_scenarios(case: Case, scenarios: Iterable[Scenario]) -> Case:
    """The case with these as its Scenarios sheet."""
    rows = [{"scenario": scenario.name} | _row(case, edit) for scenario in scenarios for edit in scenario.edits]
    return rebuilt(case, {schema.SCENARIOS.name: rows})


def _row(case: Case, edit: Edit) -> dict[str, str]:
    """A site of another kind than its column's stands under that column's other header."""
    others = {key.field: other.field for key, other in other_headers(schema.SHEETS[edit.sheet]).items()}
    where = {
        others[key] if key in others and name not in case.names[key] else key: name for key, name in edit.where.items()
    }
    return {"sheet": edit.sheet, "column": edit.column, "change": edit.change, **where}


def adding(case: Case, scenario: Scenario) -> Case:
    """The case with one more scenario, or with more edits in the one of that name. Raises CaseError if they fail."""
    for own in scenarios_of(case):
        if folded(own.name) == folded(scenario.name) and all(edit in own.edits for edit in scenario.edits):
            raise CaseError(own._problems([("error", "It has this change already. For another, change the figure.")]))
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
        return any((table[field][_reached(case, table, edit)] > 0).any() for field in edit.value_column.fields)

    return tuple(filter(reaches_a_value, edits))


def prices_changed(case: Case, change: str, where: Mapping[str, str]) -> tuple[Edit, ...]:
    """The edits that scale prices, those in Price breaks too."""
    offers, breaks = (Edit(sheet.name, "Price", change, where) for sheet in (schema.OFFERS, schema.PRICE_BREAKS))
    return offers, *if_any(case, breaks)


def supplier_out(case: Case, supplier: str, periods: Sequence[str] = ()) -> tuple[Edit, ...]:
    """The edits that take a supplier out in these periods, or in all if none is given."""
    scopes = _during(periods, supplier=supplier)
    edits = [Edit(schema.OFFERS.name, "Capacity", "0", where) for where in scopes]
    offered = [edit for edit in edits if _reached(case, case.expanded[edit.sheet], edit).any()]
    return (*offered, *_released(case, scopes)) or tuple(edits)


def point_out(case: Case, point: str, periods: Sequence[str] = ()) -> tuple[Edit, ...]:
    """The edits that close a processing point. If it is closed from the start, its opening stock is lost with it."""
    sheet, scopes = schema.PROCESSING.name, _during(periods, processing_point=point)
    edits = [Edit(sheet, "Receiving capacity", "0", where) for where in scopes]
    nodes = case.network.processing
    stock = nodes["opening_stock"][nodes["site"] == case.names["processing_point"].index(point)]
    if stock.any() and (not periods or case.names["period"][0] in periods):
        edits.append(Edit(sheet, "Opening stock", "0", {"processing_point": point}))
    if np.unique(case.expanded[schema.OFFERS.name]["processing_point"]).size == 1:  # So all that is bought comes here.
        scopes = _during(periods)
    return (*edits, *_released(case, scopes))


def centre_out(case: Case, name: str, centre: str) -> Scenario:
    """A scenario in which a centre is closed throughout, and its stock is lost with it."""
    stock = Edit(schema.STOCK.name, "Quantity", "0", {"site": centre})
    opening = Edit(schema.CENTRES.name, "Opening stock", "0", {"distribution_centre": centre})
    return Scenario(name, if_any(case, stock, opening) + _released(case, [{"processing_point": centre}]), (centre,))


def _released(case: Case, scopes: Iterable[Mapping[str, str]]) -> tuple[Edit, ...]:
    """Where nothing can arrive, open and standing orders do not come either, and no minimum has to be bought."""
    columns = (
        (schema.OPEN_ORDERS, "Quantity"),
        (schema.STANDING_ORDERS, "Quantity"),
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
