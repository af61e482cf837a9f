"""The cells that may name more than one kind of site: under Site, Deliver to, From, To and Closed's Name."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import pandas as pd

from engine.case import schema
from engine.case.network.sites import CENTRE, KINDS, OUTLET, POINT
from engine.case.schema import ALL, SITE, SITE_TYPE, Key
from engine.case.spelling import ONLY_IN_CONTRACTS, did_you_mean, identity, is_all, is_together, quoted, trimmed
from engine.case.table import Names
from engine.case.typed import Tables, Typed, other_headers
from engine.wording import listed

SUPPLIER = schema.SUPPLIER.field
GROUPS = {schema.ALL_CENTRES: CENTRE, schema.ALL_OUTLETS: OUTLET, schema.ALL_SUPPLIERS: SUPPLIER}
_GROUP_SPELLINGS = {identity(group): group for group in GROUPS} | dict.fromkeys(
    ("all centers", "all distribution centres", "all distribution centers"), schema.ALL_CENTRES
)
_SITE_TYPES = dict(zip(SITE_TYPE.choices, (CENTRE, OUTLET), strict=True))


def is_group(cell: str) -> bool:
    return identity(cell) in _GROUP_SPELLINGS


def noun(kind: str) -> str:
    return kind.replace("_", " ")


@dataclass(frozen=True)
class Choice:
    """What a column may name: one of these `kinds`. A name that several have is its `own` kind's, if it has one."""

    kinds: tuple[str, ...]
    own: str | None = None

    def names(self, names: Names) -> tuple[str, ...]:
        return tuple(name for kind in self.kinds for name in names[kind])

    def positions(self, names: Names) -> dict[tuple[str, str], list[int]]:
        """What each name or group stands for among `names`, by its identity and a kind. An empty kind allows any."""
        group_of = {kind: identity(group) for group, kind in GROUPS.items()}
        named, general = defaultdict(list), defaultdict(list)
        kinds = [kind for kind in self.kinds for _ in names[kind]]
        for at, (kind, name) in enumerate(zip(kinds, self.names(names), strict=True)):
            for narrowed_to in (kind, ""):
                named[identity(name), narrowed_to].append(at)
                for word in filter(None, (identity(ALL), group_of.get(kind))):
                    general[word, narrowed_to].append(at)
        return general | named


def choice_in(sheet: schema.Sheet, key: Key) -> Choice | None:
    """None for a column that has names of one kind."""
    if key is schema.NAME:
        return Choice((SUPPLIER, *KINDS))
    if key is SITE:
        return Choice(KINDS if sheet is schema.SITE_DETAILS else (CENTRE, OUTLET))
    if key in other_headers(sheet):
        return Choice(KINDS, key.field)
    return Choice(KINDS) if key in (schema.FROM, schema.TO) else None


def mixed_columns(tables: Tables) -> Iterator[tuple[Typed, Key, Choice]]:
    for typed in tables.values():
        yield from ((typed, key, choice) for key in typed.sheet.keys if (choice := choice_in(typed.sheet, key)))


def identities(tables: Tables, key: Key, sheets: Iterable[schema.Sheet]) -> set[str]:
    return {identity(name) for sheet in sheets if key in sheet.keys for name in tables[sheet.name].named(key)}


def places_of_delivery(tables: Tables) -> tuple[set[str], set[str]]:
    """The identities under Deliver to in Offers that are not processing points, and those of them that would be taken
    for one without that header, as they are in `Case.tables`.
    """
    offers, processing, trucks = (tables[each.name] for each in (schema.OFFERS, schema.PROCESSING, schema.TRUCK_LANES))
    points = identities(tables, schema.POINT, (schema.PROCESSING, schema.TRUCK_LANES))
    others = set(_GROUP_SPELLINGS)
    if points:  # Otherwise Offers alone names them, whatever else has the same name.
        ends = () if ALL in processing[POINT] else (schema.FROM, schema.TO)
        for key in (schema.CENTRE, schema.OUTLET, *ends):
            others |= identities(tables, key, schema.NETWORK_SHEETS)
    has_points = len(processing) or len(trucks)
    named, misread = set(), set()
    for name, is_any_site in set(zip(offers[POINT].tolist(), offers.names_any_site.tolist(), strict=True)):
        if (site := identity(name)) not in points and name != ALL:
            seems_a_point = has_points and site not in others
            if is_any_site or site in _GROUP_SPELLINGS or not (offers.origin.names_points or seems_a_point):
                named.add(site)
                misread |= {site} if seems_a_point else set()
    return named, misread


def further_sites(tables: Tables, names: Names) -> dict[str, tuple[str, ...]]:
    """The centres and the outlets, with those that only Offers and Lanes name.

    Where no outlet is named, it is the only site, or else the only one at which the lanes end.
    """
    known = {identity(name) for kind in KINDS for name in names[kind]} | set(_GROUP_SPELLINGS)
    new: dict[str, str] = {}
    for sheet, key in ((schema.OFFERS, schema.POINT), (schema.LANES, schema.FROM), (schema.LANES, schema.TO)):
        for name in tables[sheet.name].named(key):
            if identity(name) not in known and not is_all(name):
                new.setdefault(identity(name), trimmed(name))
    centres, outlets = (*names[CENTRE], *new.values()), names[OUTLET]
    if not outlets and len(centres) == len(new) == 1 and not any(len(tables[s.name]) for s in schema.LANE_SHEETS):
        centres, outlets = (), centres
    ends = identities(tables, schema.TO, [schema.LANES]) - identities(tables, schema.FROM, [schema.LANES])
    if not outlets and len(last := [name for site, name in new.items() if site in ends]) == 1:
        centres, outlets = tuple(name for name in centres if name not in last), tuple(last)
    return {CENTRE: centres, OUTLET: outlets or (schema.ONLY_OUTLET,)}


def unlisted_centres(tables: Tables, names: Names) -> list[str]:
    """Those that only the header Deliver to shows to be centres. A row in Centres says so in `Case.tables`."""
    misread = places_of_delivery(tables)[1] - identities(tables, schema.CENTRE, [schema.CENTRES])
    return [name for name in names[CENTRE] if identity(name) in misread]


def is_paper_chain(tables: Tables, names: Names) -> bool:
    """Whether the case is typed as the paper's is: it buys only for processing points, and has no Lanes."""
    points = {*names[POINT], ALL}
    return len(points) > 1 and not len(tables[schema.LANES.name]) and points >= set(tables[schema.OFFERS.name][POINT])


def settle_mixed_columns(tables: Tables, names: Names) -> None:
    """Rewrite each name in its own sheet's spelling, and report those that are unknown or could mean two things."""
    for typed, key, choice in mixed_columns(tables):
        if typed.named(key):
            _settle(typed, key, choice, names)


def _settle(typed: Typed, key: Key, choice: Choice, names: Names) -> None:
    meanings: dict[str, dict[str, str]] = defaultdict(dict)
    for kind in choice.kinds:
        for name in names[kind]:
            meanings[identity(name)][kind] = name
    groups = {word: group for word, group in _GROUP_SPELLINGS.items() if GROUPS[group] in choice.kinds}
    spellings, faults = {}, {}
    for cell in typed.named(key):
        found = meanings.get(identity(cell), {})
        if choice.own in found:
            found = {choice.own: found[choice.own]}
        elif key is schema.TO and len(found) > 1:
            found = {kind: name for kind, name in found.items() if kind != POINT}
        spellings[cell] = ALL if is_all(cell) else next(iter(found.values()), groups.get(identity(cell), cell))
        if len(found) > 1 and not (key is SITE and SITE_TYPE in typed.sheet.columns):
            kinds = listed([f"{'an' if kind == OUTLET else 'a'} {noun(kind)}" for kind in found])
            faults[spellings[cell]] = f"{quoted(cell)} is the name of {kinds}. Rename one of them, wherever it stands."
        elif not found and spellings[cell] not in (ALL, *groups.values()):
            faults[cell] = ""
    typed.respell(key, spellings)
    cells = typed[key.field]
    if faults and (choice.own is None or names[choice.own] or not typed.log.failed):
        typed.flag(
            [row for row, cell in enumerate(cells) if cell in faults],
            key.field,
            lambda row: faults[cells[row]] or _unknown(cells[row], choice, names, bool(typed.names_any_site[row])),
        )


def _unknown(cell: str, choice: Choice, names: Names, is_any_site: bool) -> str:
    if POINT not in choice.kinds and identity(cell) in map(identity, names[POINT]):
        fault = f"{quoted(cell)} is a processing point, and those hold no stock."
        return f"{fault} Name a distribution centre or an outlet. Goods due at a point belong in Open orders."
    what = "supplier or site" if SUPPLIER in choice.kinds else "site" if POINT in choice.kinds else "centre or outlet"
    remedy = "Use a name from Offers, Demand or the lanes."
    if choice.own and names[choice.own] and not is_any_site:
        what = noun(choice.own)
        remedy = f"Correct it, or list it in {(schema.PROCESSING if choice.own == POINT else schema.CENTRES).name}."
    remedy = ONLY_IN_CONTRACTS if is_together(cell) else did_you_mean(cell, choice.names(names), remedy)
    return f"There is no {what} {quoted(cell)}. {remedy}"


def kind_meant(typed: Typed, key: Key) -> list[str]:
    """For each row, the kind that its Site type narrows a Site to, or ''."""
    if key is SITE and SITE_TYPE in typed.sheet.columns:
        return [_SITE_TYPES.get(site_type, "") for site_type in typed[SITE_TYPE.field]]
    return [""] * len(typed)


def check_site_types(typed: Typed, names: Names) -> None:
    """A name that is both a centre and an outlet needs a Site type, and a Site type must fit its site."""
    sites, types = typed[SITE.field], typed[SITE_TYPE.field]
    known = {site_type: set(map(identity, names[kind])) for site_type, kind in _SITE_TYPES.items()}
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
