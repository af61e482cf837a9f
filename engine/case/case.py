"""The checked, frozen case."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from engine.case.calendar import Calendar
from engine.case.currencies import rate_faults
from engine.case.network import Network, build_network
from engine.case.schema import (
    DELIVER_TO,
    GOODS_SHEETS,
    POINT,
    PRODUCT,
    PRODUCTS,
    SITE_DETAILS,
    SUPPLIER,
    SUPPLIER_DETAILS,
    Key,
    Sheet,
)
from engine.case.settings import SETTINGS_SHEET, Settings
from engine.case.spelling import identity
from engine.case.table import Names, Table
from engine.problems import CaseError, Place, Problem


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """A network and its settings, known to be free of input errors.

    `tables` holds every sheet of the schema in clean form, by sheet name: one column per field, `All` kept
    in key cells and NaN in empty value cells. `expanded` holds the same with `All` spelt out, but for
    Periods and Scenarios. There, a column that may name any site has them all among its own `names`, and the products
    of Demand and Bookings are followed by the recipes. `warnings` is what reading and checking had to say.
    """

    tables: Mapping[str, pd.DataFrame]
    settings: Settings
    names: Names
    expanded: Mapping[str, Table]
    warnings: tuple[Problem, ...] = ()

    @cached_property
    def network(self) -> Network:
        return build_network(self.expanded, self.settings)

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar.of(self.names["period"], self.settings.period_length)

    @cached_property
    def fingerprint(self) -> str:
        """The same for cases with the same tables and settings, whatever they are called."""
        texts = [repr(replace(self.settings, name="")), *(rows.to_csv(index=False) for rows in self.tables.values())]
        return hashlib.sha256("".join(texts).encode()).hexdigest()

    def sheet(self, sheet: Sheet) -> Table:
        """An expanded sheet under the network's keys, with the rows that the network leaves out too."""
        return self.network.sites.from_sheet(sheet, self.expanded[sheet.name])

    @cached_property
    def delivery_key(self) -> Key:
        """What the place of delivery is headed: Processing point, unless goods are bought for other sites."""
        points, sheets = len(self.names[POINT.field]), (self.expanded[sheet.name] for sheet in GOODS_SHEETS)
        return POINT if points and all((rows[POINT.field] < points).all() for rows in sheets) else DELIVER_TO

    def details(self, sheet: Sheet, field: str) -> dict[str, str]:
        """A column of text on a sheet with one key, such as the products' codes, by each name that has any."""
        table = self.expanded[sheet.name]
        names, cells = table.names[table.keys[0]], zip(table[table.keys[0]].tolist(), table[field], strict=True)
        return {names[at]: text for at, text in cells if isinstance(text, str)}

    def by_code(self, key: Key) -> dict[str, str]:
        """The product, supplier or site that each Code stands for, by the code's identity."""
        sheet = {PRODUCT: PRODUCTS, SUPPLIER: SUPPLIER_DETAILS}.get(key, SITE_DETAILS)
        return {identity(code): name for name, code in self.details(sheet, "code").items()}

    @property
    def all_warnings(self) -> tuple[Problem, ...]:
        """Those from reading, and those that depend on the settings."""
        return self.warnings + self.network.warnings

    @property
    def left_out(self) -> tuple[Problem, ...]:
        """The warnings about data that was set aside. They go with the case into its workbooks and its orders."""
        return tuple(problem for problem in self.warnings if problem.code == "left_out")

    def with_settings(self, **changes: Any) -> "Case":
        """The same case under other settings. Raises CaseError for a value that is out of range or does not fit."""
        changed = replace(self, settings=replace(self.settings, **changes))
        if faults := list(rate_faults(self.expanded[SUPPLIER_DETAILS.name], changed.settings.currency)):
            raise CaseError(Problem("error", text, Place(sheet=SUPPLIER_DETAILS.name)) for _, _, text, _ in faults)
        is_alike = changed.settings.network_key == self.settings.network_key
        return changed.with_network(self.network) if is_alike else changed.checked_for_rules()

    def checked_for_rules(self) -> "Case":
        """This case, unless its rules cannot plan its network."""
        if self.settings.rules == "paper" and not self.network.has_four_stages:
            message = (
                "Paper rules need the paper's four stages: suppliers, processing points, distribution centres and "
                "outlets, with none skipped. Use standard rules for this network."
            )
            raise CaseError([Problem("error", message, Place(sheet=SETTINGS_SHEET))])
        return self

    def with_network(self, network: Network) -> "Case":
        """A copy that takes this network as its own, and so does not build one from its sheets."""
        copy = replace(self)
        object.__setattr__(copy, "network", network)
        return copy

    def __repr__(self) -> str:
        sizes = ", ".join(f"{key}s={len(names)}" for key, names in self.names.items())
        return f"Case({self.settings.name!r}, {sizes})"
