"""The Settings sheet: how a case is to be solved and shown."""

import math
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any

from engine.case.calendar.countries import region_of
from engine.case.calendar.lengths import period_days
from engine.case.calendar.reading import weekdays_named
from engine.problems import CaseError, Place, Problem

SETTINGS_SHEET = "Settings"
RULES = ("standard", "paper")
METHODS = ("fgp", "maxmin", "weighted", "auto", "cheapest", "best", "budget")
SOLVERS = ("cbc", "highs")
YES_OR_NO = ("yes", "no")


@dataclass(frozen=True)
class Setting:
    """The declaration of one setting. `type` is str, int or float."""

    name: str
    type: type
    help: str
    symbol: str = ""
    choices: tuple[str, ...] = ()
    lowest: float = 0.0
    highest: float = math.inf
    since: int = 1
    is_length: bool = False
    is_weekdays: bool = False
    is_country: bool = False

    def complaint(self, value: object) -> str | None:
        """What is wrong with a value for this setting, if anything."""
        if self.choices:
            wanted, fits = f"one of {', '.join(self.choices)}", value in self.choices
        elif self.is_length:
            wanted = "day, week, month or a number of days"
            fits = isinstance(value, str) and (not value or period_days(value) is not None)
        elif self.is_weekdays:
            wanted = "weekdays, such as Mon-Sat or Mon, Wed, Fri"
            fits = isinstance(value, str) and (not value or bool(weekdays_named(value, {})))
        elif self.is_country:
            wanted = "a country's English name or its code, such as Germany, DE or, with a region, DE-BY"
            fits = isinstance(value, str) and (not value or region_of(value) is not None)
        elif self.type is str:
            wanted, fits = "text", isinstance(value, str)
        else:
            wanted, fits = self._numbers_wanted(), self._fits_number(value)
        return None if fits else f"{self.name} is {value!r}. It must be {wanted}."

    def _numbers_wanted(self) -> str:
        number = "a whole number" if self.type is int else "a number"
        if self.highest < math.inf:
            return f"{number} from {self.lowest:g} to {self.highest:g}"
        return f"{number} of {self.lowest:g} or more"

    def _fits_number(self, value: object) -> bool:
        if isinstance(value, bool) or not isinstance(value, Real):
            return False
        number = float(value)
        in_range = math.isfinite(number) and self.lowest <= number <= self.highest
        return in_range and (self.type is float or number.is_integer())


def _setting(default: Any, name: str, type: type, help: str, **details: Any) -> Any:
    return field(default=default, metadata={"setting": Setting(name, type, help, **details)})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A case's settings. A goal level left at None is taken from the cheapest and the best plan."""

    name: str = _setting("", "Name", str, "A title for the case.")
    company: str = _setting("", "Company", str, "Your firm's name, for purchase orders.", since=3)
    currency: str = _setting("", "Currency", str, "Shown with money, such as Rs or €.")
    unit: str = _setting("units", "Unit", str, "Shown with quantities, such as packets.")
    weight_unit: str = _setting("kg", "Weight unit", str, "Shown with weights.")
    rules: str = _setting(
        "standard", "Rules", str, "'standard' for real plans; 'paper' to check the publication.", choices=RULES
    )
    method: str = _setting("fgp", "Method", str, "How cost and performance are traded.", choices=METHODS)
    cost_weight: float = _setting(
        0.5, "Cost weight", float, "How much cost matters. The rest goes to performance.", highest=1
    )
    cost_aspiration: float | None = _setting(
        None, "Cost aspiration", float, "Your cost aim: a cost you would be fully content with.", symbol="C0"
    )
    cost_tolerance: float | None = _setting(
        None, "Cost tolerance", float, "Your cost limit: the highest cost you would put up with.", symbol="C0*"
    )
    performance_aspiration: float | None = _setting(
        None,
        "Performance aspiration",
        float,
        "Your performance aim: supplier performance you would be fully content with.",
        symbol="PR0",
    )
    performance_tolerance: float | None = _setting(
        None, "Performance tolerance", float, "Your performance limit: the lowest you would put up with.", symbol="PR0*"
    )
    budget: float | None = _setting(
        None, "Budget", float, "For the method 'budget': the best suppliers at a total cost up to this."
    )
    max_suppliers: int = _setting(1, "Max suppliers", int, "Suppliers allowed per product, site and period.", lowest=1)
    demand_tolerance: float = _setting(
        0.0, "Demand tolerance", float, "Share of demand that 'maxmin' and 'weighted' may leave out.", highest=1
    )
    acceptance_losses: str = _setting(
        "no",
        "Acceptance losses",
        str,
        "'yes' if goods that fail acceptance are paid for and then lost. With 'no', acceptance is only a score.",
        choices=YES_OR_NO,
        since=2,
    )
    period_length: str = _setting(
        "",
        "Period length",
        str,
        "day, week, month or a number of days. Dates and weeks show it themselves.",
        since=2,
        is_length=True,
    )
    fill_gaps: str = _setting(
        "no",
        "Fill gaps",
        str,
        "'yes' adds the days, weeks or months that are missing between the periods, with no demand.",
        choices=YES_OR_NO,
        since=2,
    )
    caution: float = _setting(
        0.0, "Caution", float, "0 plans for demand's planning figure, 1 for its high value.", highest=1
    )
    uncertain_demand: str = _setting(
        "no",
        "Uncertain demand",
        str,
        "'yes' takes demand as random, from low to high, and buys for the least expected cost.",
        choices=YES_OR_NO,
        since=3,
    )
    service_level: float = _setting(
        0.95,
        "Service level",
        float,
        "With Uncertain demand, the share of demand to meet where a lost sale has no price.",
        highest=1,
        since=3,
    )
    order_days: str = _setting(
        "",
        "Order days",
        str,
        "The weekdays on which you plan and order, such as Mon-Sat. If empty: every period.",
        since=3,
        is_weekdays=True,
    )
    country: str = _setting(
        "",
        "Country",
        str,
        "The forecast takes its public holidays as events. A name or a code, such as GB or DE-BY.",
        since=3,
        is_country=True,
    )
    round: int = _setting(
        0,
        "Round",
        int,
        "How often period names such as Mon to Sun have come round. It keeps order numbers apart.",
        since=3,
    )
    solver: str = _setting("cbc", "Solver", str, "The solver that branches.", choices=SOLVERS)
    gap: float = _setting(
        0.0025, "Gap", float, "Stop once the cost is proven within this share of the lowest.", highest=1
    )
    time_limit: float = _setting(60.0, "Time limit", float, "Seconds to search for.")

    def __post_init__(self) -> None:
        if isinstance(self.period_length, Real):
            object.__setattr__(self, "period_length", f"{self.period_length:g}")
        complaints = [
            SETTINGS[item.name].complaint(value)
            for item in fields(self)
            if (value := getattr(self, item.name)) is not None or item.default is not None
        ]
        if self.method == "budget" and self.budget is None:
            complaints.append("The method 'budget' needs a Budget. Give one, or choose another method.")
        if any(complaints):
            raise CaseError(Problem("error", text, Place(sheet=SETTINGS_SHEET)) for text in complaints if text)

    @property
    def typed_levels(self) -> tuple[float | None, ...]:
        """C0, C0*, PR0 and PR0*, with None for each automatic one."""
        return tuple(getattr(self, name) for name in LEVEL_FIELDS)

    @property
    def network_key(self) -> tuple[object, ...]:
        """The settings that decide which plans exist. Plans found stay valid while this is unchanged."""
        key = self.rules, self.max_suppliers, self.caution, self.acceptance_losses
        random = self.uncertain_demand, self.service_level, self.unit, bool(self.demand_tolerance)
        return *key, *(random if self.uncertain_demand == "yes" else ()), *filter(None, [self.order_days])

    @property
    def is_uncertain(self) -> bool:
        return self.uncertain_demand == "yes" and self.rules != "paper"

    @property
    def cut_allowed(self) -> float:
        """The Demand tolerance, where it is used."""
        return 0.0 if self.is_uncertain else self.demand_tolerance


SETTINGS: dict[str, Setting] = {item.name: item.metadata["setting"] for item in fields(Settings)}
LEVEL_FIELDS = ("cost_aspiration", "cost_tolerance", "performance_aspiration", "performance_tolerance")
