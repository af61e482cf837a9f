"""Only durations are converted, so every other unit must be the one that its column is in, or be reported."""

from dataclasses import dataclass

from engine.case.case import Case
from engine.case.problem_log import ProblemLog
from engine.case.schema import Column, Kind
from engine.case.settings import Settings
from engine.case.spelling import folded, quoted
from engine.problems import Place, Severity
from engine.reading import synonyms
from engine.reading.values.units import PIECES, Unit, is_by_unit, parse_unit
from engine.reading.vocabulary import listed

_DEFAULT_UNIT = parse_unit(Settings().unit).measures
_TRUCKS = {"truck", "trip", "load", "vehicle", "lorry"}


@dataclass(frozen=True)
class _Stated:
    column: Column
    text: str
    unit: Unit
    place: Place


class UnitChecks:
    """Gathers the units that headers and cells state. Most can be judged only once the whole case is known."""

    def __init__(self, settings: Settings, log: ProblemLog) -> None:
        self._settings, self._log = settings, log
        self._stated: dict[tuple[Column, str], _Stated] = {}
        self._first: dict[str, dict[str, Place]] = {"currency": {}, "weight unit": {}}
        self._bare_durations: dict[Place, Column] = {}

    def note(self, column: Column, text: str, place: Place, is_converted: bool = False) -> None:
        if (column, text) in self._stated:
            return
        unit = parse_unit(text)
        self._stated[column, text] = _Stated(column, text, unit.timeless if is_converted else unit, place)
        if unit.currency and column.kind is Kind.MONEY:
            own = parse_unit(self._settings.currency).currency
            self._compare("currency", unit.currency, own, place, "warning")
        if unit.weight and _is_by_weight(column):
            self._compare("weight unit", unit.weight, parse_unit(self._settings.weight_unit).weight, place, "error")

    def note_bare_duration(self, column: Column, place: Place) -> None:
        """For a duration with no unit whose author may have meant days: others have one, or it is new to the file."""
        self._bare_durations[place] = column

    def report(self, case: Case) -> None:
        names = {folded(name) for names in case.names.values() for name in names}
        for stated in self._stated.values():
            if stated.text not in names and (strange := self._strange_words(stated, case.calendar.days)):
                self._log.add("warning", self._unconverted(stated, strange), stated.place, "unit")
        for place, column in self._bare_durations.items() if case.calendar.days != 1 else ():
            message = f"This {column.name} has no unit, so it counts periods. Add (days) or (periods) to its header."
            self._log.add("warning", message, place)

    def _compare(self, measure: str, unit: str, own: str | None, place: Place, severity: Severity) -> None:
        """Against the first one stated, and that one against Settings."""
        first = self._first[measure]
        if unit in first:
            return
        if first:
            other, where = next(iter(first.items()))
            message = f"This is in {unit}, but {where} is in {other}. Nothing is converted: use one {measure}."
            self._log.add(severity, message, place)
        elif own not in (None, unit):
            message = (
                f"This is in {unit}, but the case's {measure.capitalize()} is {own}. Nothing is converted: "
                f"check that every figure is in {unit}, and say so in Settings."
            )
            self._log.add("warning", message, place)
        first[unit] = place

    def _strange_words(self, stated: _Stated, period_days: float | None) -> set[str]:
        """The words of a unit that are not what its column is measured in."""
        column, unit = stated.column, stated.unit
        names = " ".join([column.name, column.unit, *listed(synonyms.COLUMNS.get(column.name, ""))])
        own = set(parse_unit(names).measures) if column.kind is not Kind.PERIODS else set()
        if "truck" in own:
            own |= _TRUCKS
        if is_by_unit(column):
            own |= self._quantity_unit()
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

    def _quantity_unit(self) -> set[str]:
        """What the case counts in: the Unit of Settings, or else what both Demand and Price state, or else pieces."""
        own = set(parse_unit(self._settings.unit).measures - _DEFAULT_UNIT) or self._agreed("demand", "price")
        return own | PIECES if own <= PIECES else own | {"unit", "each"}

    def _agreed(self, *fields: str) -> set[str]:
        """The measures that all of these columns state."""
        stated = [
            {word for one in self._stated.values() if one.column.field == field for word in one.unit.measures}
            for field in fields
        ]
        return stated[0] if len(stated[0]) == 1 and stated.count(stated[0]) == len(stated) else set()

    def _unconverted(self, stated: _Stated, strange: set[str]) -> str:
        column, measures = stated.column, strange & stated.unit.measures
        basis = "a share" if column.kind is Kind.RATE else column.unit
        remedy = "Convert it if those differ."
        if measures and is_by_unit(column):
            basis = f"{basis}, in the same unit as every other quantity and price"
            if rival := next((one for one in self._stated.values() if _is_rival(one, measures)), None):
                basis = f"{column.unit}, and {rival.place} says {quoted(rival.text)}"
            remedy = "Convert it, or give that Unit in Settings if the whole case is in it."
        elif measures and column.kind is Kind.VOLUME:
            remedy = "Volume, Truck volume and Space must be in one measure. State it in each of their headers."
        return (
            f"{column.name} is marked {quoted(stated.text)}, but nothing is converted: it is taken as {basis}. {remedy}"
        )


def _is_by_weight(column: Column) -> bool:
    return column.kind is Kind.WEIGHT or column.unit == "money per weight"


def _is_rival(other: _Stated, measures: set[str]) -> bool:
    """Whether Demand or Price is in some other measure."""
    return other.column.field in ("demand", "price") and bool(other.unit.measures - measures)
