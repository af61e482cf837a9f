"""Only durations are converted, so every other unit must be the one that its column is in, or be reported."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from engine.case import schema
from engine.case.case import Case
from engine.case.problem_log import ProblemLog
from engine.case.schema import Column, Kind, Sheet
from engine.case.settings import Settings
from engine.case.spelling import folded, identity, is_all, quoted
from engine.problems import Place, Severity
from engine.reading import synonyms
from engine.reading.values.currency_checks import CHARGES, Mark, check_marks
from engine.reading.values.units import PIECES, WORKING, Unit, is_by_unit, is_count, parse_unit
from engine.reading.vocabulary import listed

_DEFAULT_UNIT = parse_unit(Settings().unit).measures
_TRUCKS = {"truck", "trip", "load", "vehicle", "lorry"}
_WEEK = 7


Uses = Mapping[tuple[str, str], Place]
"""Where a unit first stands for each supplier and product, as the rows spell those. Either may be ''."""


@dataclass(frozen=True)
class _Stated:
    column: Column
    text: str
    unit: Unit
    place: Place
    uses: dict[tuple[str, str], Place] = field(default_factory=dict)


class UnitChecks:
    """Gathers the units that headers and cells state. Most can be judged only once the whole case is known."""

    def __init__(self, settings: Settings, log: ProblemLog, version: int) -> None:
        self._settings, self._log, self._version = settings, log, version
        self._stated: dict[tuple[Column, str], _Stated] = {}
        self._weights: dict[str, Place] = {}
        self._bare_durations: dict[Place, Column] = {}

    def note(self, column: Column, text: str, place: Place, uses: Uses, is_converted: bool = False) -> None:
        unit = parse_unit(text)
        stated = _Stated(column, text, unit.timeless if is_converted else unit, place)
        known = self._stated.setdefault((column, text), stated).uses
        known |= {names: at for names, at in uses.items() if names not in known}
        if unit.weight and _is_by_weight(column):
            self._compare_weights(unit.weight, place)

    def note_bare_duration(self, column: Column, place: Place) -> None:
        """For a duration with no unit whose author may have meant days: others have one, or it is new to the file."""
        self._bare_durations[place] = column

    def report(self, case: Case) -> None:
        names = {folded(name) for names in case.names.values() for name in names}
        units = {name: unit for name, (_, unit) in _details(case, schema.PRODUCTS, "unit").items()}
        for stated in (stated for stated in self._stated.values() if stated.text not in names):
            places = {units.get(identity(product), ""): at for (_, product), at in reversed(stated.uses.items())}
            for unit, place in (places if is_by_unit(stated.column) and places else {"": stated.place}).items():
                if strange := self._strange_words(stated, unit, case):
                    self._log.add("warning", self._unconverted(stated, strange, unit), place, "unit")
        self._check_currencies(case)
        for place, column in self._bare_durations.items() if case.calendar.days != 1 else ():
            message = f"This {column.name} has no unit, so it counts periods. Add (days) or (periods) to its header."
            self._log.add("warning", message, place)

    def _check_currencies(self, case: Case) -> None:
        details = _details(case, schema.SUPPLIER_DETAILS, "currency")

        def supplier(cell: str) -> str:
            return details[identity(cell)][0] if identity(cell) in details else "" if is_all(cell) else cell

        marks = [
            Mark(stated.unit.sign, supplier(cell) if stated.column.field in CHARGES else None, place)
            for stated in self._stated.values()
            if stated.unit.sign and stated.column.kind is Kind.MONEY and stated.column.field != "exchange_rate"
            for (cell, _), place in stated.uses.items()
        ]
        severity: Severity = "error" if self._version > 2 else "warning"
        check_marks(marks, self._settings.currency, dict(details.values()), self._log, severity)

    def _compare_weights(self, unit: str, place: Place) -> None:
        """Against the first one stated, and that one against Settings."""
        if unit in self._weights:
            return
        if self._weights:
            other, where = next(iter(self._weights.items()))
            message = f"This is in {unit}, but {where} is in {other}. Nothing is converted: use one weight unit."
            self._log.add("error", message, place)
        elif (own := parse_unit(self._settings.weight_unit).weight) not in (None, unit):
            message = (
                f"This is in {unit}, but the case's Weight unit is {own}. Nothing is converted: "
                f"check that every figure is in {unit}, and say so in Settings."
            )
            self._log.add("warning", message, place)
        self._weights[unit] = place

    def _strange_words(self, stated: _Stated, product_unit: str, case: Case) -> set[str]:
        """The words of a unit that are not what its column is measured in."""
        column, unit, period_days = stated.column, stated.unit, case.calendar.days
        names = " ".join([column.name, column.unit, *listed(synonyms.COLUMNS.get(column.name, ""))])
        own = set(parse_unit(names).measures) if column.kind is not Kind.PERIODS else set()
        if column.field == "lead_time" and (case.calendar.days_of_week or (period_days or 0) >= _WEEK):
            own.add(WORKING)
        if column.field == "price" and case.tables[schema.OFFERS.name]["price_per"].notna().any():
            own |= set(filter(is_count, unit.measures))
        if "truck" in own:
            own |= _TRUCKS
        if is_by_unit(column):
            own |= self._quantity_unit(product_unit)
        if column.kind is Kind.VOLUME:
            own |= self._agreed("volume", "truck_volume") | self._agreed("volume", "space")
        if unit.weight and _is_by_weight(column):
            own.add(unit.weight)
        strange = set(unit.measures) - own
        if unit.time and unit.days != period_days:
            strange.add(unit.time)
        if unit.currency and column.kind is not Kind.MONEY:
            strange.add(unit.currency)
        return strange

    def _quantity_unit(self, product_unit: str) -> set[str]:
        """A product's own Unit, or else that of Settings, or else what both Demand and Price state, or else pieces."""
        own = set(parse_unit(product_unit or self._settings.unit).measures - _DEFAULT_UNIT)
        own = own if own or product_unit else self._agreed("demand", "price")
        return own | PIECES if own <= PIECES else own | {"unit", "each"}

    def _agreed(self, *fields: str) -> set[str]:
        """The measures that all of these columns state."""
        stated = [
            {word for one in self._stated.values() if one.column.field == field for word in one.unit.measures}
            for field in fields
        ]
        return stated[0] if len(stated[0]) == 1 and stated.count(stated[0]) == len(stated) else set()

    def _unconverted(self, stated: _Stated, strange: set[str], product_unit: str) -> str:
        column, measures = stated.column, strange & stated.unit.measures
        basis = "a share" if column.kind is Kind.RATE else column.unit
        remedy = "Convert it if those differ."
        if measures and product_unit:
            basis, remedy = (
                f"{basis}, and this product's Unit is {quoted(product_unit)}",
                "Convert it, or correct that.",
            )
        elif measures and is_by_unit(column):
            basis = f"{basis}, in the same unit as every other quantity and price"
            if rival := next((one for one in self._stated.values() if _is_rival(one, measures)), None):
                basis = f"{column.unit}, and {rival.place} says {quoted(rival.text)}"
            remedy = "Convert it, or give that Unit in Products, or in Settings if the whole case is in it."
        elif measures and column.kind is Kind.VOLUME:
            remedy = "Volume, Truck volume and Space must be in one measure. State it in each of their headers."
        return (
            f"{column.name} is marked {quoted(stated.text)}, but nothing is converted: it is taken as {basis}. {remedy}"
        )


def _details(case: Case, sheet: Sheet, field: str) -> dict[str, tuple[str, str]]:
    """The name and this text of each product or supplier that has one, by the identity of its name and of its Code."""
    table = case.expanded[sheet.name]
    names = np.array(table.names[table.keys[0]], dtype=object)[table[table.keys[0]]]
    return {
        identity(spelling): (name, text)
        for name, code, text in zip(names, table["code"], table[field], strict=True)
        for spelling in (name, code)
        if isinstance(spelling, str) and isinstance(text, str)
    }


def _is_by_weight(column: Column) -> bool:
    return column.kind is Kind.WEIGHT or column.unit == "money per weight"


def _is_rival(other: _Stated, measures: set[str]) -> bool:
    """Whether Demand or Price is in some other measure."""
    return other.column.field in ("demand", "price") and bool(other.unit.measures - measures)
