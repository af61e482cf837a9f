"""Pick the rows of an expanded sheet by the names that a manager would type."""

from collections.abc import Mapping

import numpy as np

from engine.case import schema
from engine.case.calendar.reading import read_labels, weekday_named
from engine.case.case import Case
from engine.case.network import SITE_KEYS
from engine.case.table import Array, Table


def matching(case: Case, table: Table, where: Mapping[str, str]) -> Array:
    """Which rows have these names. A site is a centre or an outlet, and a weekday stands for each such day."""

    def has(key: str, name: str) -> Array:
        if key not in table.columns or name not in table.names[key]:
            return np.zeros(len(table), dtype=bool)
        return table[key] == table.names[key].index(name)

    rows = np.ones(len(table), dtype=bool)
    for key, name in where.items():
        if key == schema.SITE.field:
            rows &= np.any([has(site, name) for site in SITE_KEYS], axis=0)
        elif key == schema.PERIOD.field and name not in case.names[key]:
            weekday = weekday_named(name, read_labels([name]).senses)
            rows &= np.isin(table[key], [at for at, own in enumerate(case.calendar.weekdays or ()) if own == weekday])
        else:
            rows &= has(key, name)
    return rows
