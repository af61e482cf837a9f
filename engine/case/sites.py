"""The Site column, which names a distribution centre or an outlet."""

import itertools
from collections import defaultdict

import pandas as pd

from engine.case import schema
from engine.case.schema import ALL, SITE, SITE_TYPE
from engine.case.spelling import did_you_mean, identity, is_all, quoted
from engine.case.table import Names
from engine.case.typed import Typed

_KEYS = dict(zip(SITE_TYPE.choices, (schema.CENTRE, schema.OUTLET), strict=True))


def site_positions(names: Names) -> dict[tuple[str, str], list[int]]:
    """What each Site and Site type stand for, among the centres and then the outlets. An empty type allows both."""
    sites = [(identity(name), site_type) for site_type, key in _KEYS.items() for name in names[key.field]]
    positions = defaultdict(list)
    for position, (site, site_type) in enumerate(sites):
        for cells in itertools.product((site, identity(ALL)), (site_type, "")):
            positions[cells].append(position)
    return dict(positions)


def settle_sites(typed: Typed, names: Names) -> None:
    """Rewrite each site in its own sheet's spelling, and report those that are unknown."""
    sites = [name for key in _KEYS.values() for name in names[key.field]]
    spellings = {identity(name): name for name in reversed(sites)}
    cells = typed[SITE.field]
    cells[:] = [ALL if is_all(cell) else spellings.get(identity(cell), cell) for cell in cells]
    remedy = "Use a name from Delivery lanes."

    def message(row: int) -> str:
        if identity(cells[row]) in map(identity, names[schema.POINT.field]):
            fault = f"{quoted(cells[row])} is a processing point, and those hold no stock."
            return f"{fault} Name a distribution centre or an outlet. Goods due at a point belong in Open orders."
        return f"There is no centre or outlet {quoted(cells[row])}. {did_you_mean(cells[row], sites, remedy)}"

    if sites:
        typed.flag(~typed.holds(SITE.field, sites), SITE.field, message)


def check_site_types(typed: Typed, names: Names) -> None:
    """A name that is both a centre and an outlet needs a Site type, and a Site type must fit its site."""
    sites, types = typed[SITE.field], typed[SITE_TYPE.field]
    known = {site_type: set(map(identity, names[key.field])) for site_type, key in _KEYS.items()}
    fitting = [[site_type for site_type in known if identity(site) in known[site_type]] for site in sites]
    typed.flag(
        [row for row, own in enumerate(fitting) if len(own) > 1 and pd.isna(types[row])],
        SITE.field,
        lambda row: (
            f"{quoted(sites[row])} is both a distribution centre and an outlet. "
            "Say which is meant, in a column headed Site type."
        ),
    )
    typed.flag(
        [row for row, own in enumerate(fitting) if own and types[row] in known and types[row] not in own],
        SITE_TYPE.field,
        lambda row: f"There is no {types[row]} {quoted(sites[row])}. Write '{fitting[row][0]}', or clear this cell.",
    )
