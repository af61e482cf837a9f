"""Small operations that several views share, and the names of periods in a sentence."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.network import Network
from engine.case.network.sites import OUTLET, POINT
from engine.case.table import Array, Table
from engine.wording import counted, period_prefix

SITE_TYPES = {
    "supplier": "Supplier",
    "processing_point": "Processing point",
    "distribution_centre": "Distribution centre",
    "outlet": "Outlet",
}


def ratio(part: Any, whole: Any, otherwise: float = np.nan) -> Array:
    """part / whole, and `otherwise` where there is no whole to speak of."""
    part, whole = np.asarray(part, dtype=float), np.asarray(whole, dtype=float)
    return np.divide(part, whole, out=np.full(np.broadcast(part, whole).shape, otherwise), where=whole > 0)


def is_chain(network: Network) -> bool:
    """Whether the case is laid out as the paper's is. Then each list can name the kind of site in its headers."""
    return bool(network.names[POINT]) and network.has_four_stages and (schema.LANES.name, "") not in network.in_use


def buying_key(network: Network) -> schema.Key:
    """What the site of an order is called."""
    return schema.POINT if is_chain(network) else schema.DELIVER_TO


def end_keys(network: Network) -> tuple[schema.Key, schema.Key]:
    """What the two ends of a load's lane are called."""
    return (schema.POINT, schema.CENTRE) if is_chain(network) else (schema.FROM, schema.TO)


def site_names(network: Network, *sites: Array) -> list[str]:
    """The different names of these sites, in the case's order."""
    return list(dict.fromkeys(network.sites.names[site] for site in np.unique(np.concatenate(sites)).tolist()))


def buying_sites(network: Network) -> list[str]:
    return site_names(network, network.offers["site"], network.open_orders["site"])


def told_apart(names: pd.Series, kinds: pd.Series) -> pd.Series:
    """Sites as text, each with its kind if another of them has the same name."""
    names, kinds = names.astype(str), kinds.astype(str)
    is_shared = kinds.groupby(names).transform("nunique") > 1
    return names.mask(is_shared, names + " (" + kinds.str.replace("_", " ") + ")")


def period_name(case: Case, period: str) -> str:
    """A period in a sentence: 'period 3', 'W12' or 'Mon 21 Dec'."""
    shown = case.calendar.short(period)
    return period_prefix([shown]) + shown


def by_site(network: Network, rows: Table, fields: Sequence[str]) -> pd.DataFrame:
    """`site_type`, `site` and these fields, sorted by their keys. A filter on outlets finds them under `outlet` too."""
    rows = rows.take(np.argsort(rows.code(rows.keys), kind="stable"))
    frame = network.sites.frame(rows, ("site_type", "site", *fields)).astype({"site_type": str, "site": str})
    return frame.assign(outlet=frame["site"].where(frame["site_type"] == OUTLET))


def shared(pools: Table, costs: Array, rows: Table, sizes: Array) -> Array:
    """Each pool's cost, shared among its rows in proportion to their sizes."""
    rates = pools.assign(rate=np.nan_to_num(ratio(costs, pools.total(rows, sizes))))
    return rates.lookup("rate", rows, 0.0) * sizes


def with_short_dates(case: Case, text: str) -> str:
    """A sentence with each date that names a period as the pages show it, such as 'Mon 21 Dec'."""
    periods = set(case.calendar.labels)
    return re.sub(
        r"\b\d{4}-\d\d-\d\d\b", lambda day: case.calendar.short(day[0]) if day[0] in periods else day[0], text
    )


def horizon(case: Case) -> str:
    """'Mon 21 Dec to Sun 27 Dec', or '3 periods' where they have no dates."""
    labels = case.calendar.short_labels
    if case.calendar.starts is None:
        return counted(len(labels), "period")
    return f"{labels[0]} to {labels[-1]}" if len(labels) > 1 else labels[0]
