"""The network with all that a change could open up: offers that cannot be used, missing rows, and more time."""

from dataclasses import replace

import numpy as np

from engine.case import schema
from engine.case.case import Case
from engine.case.network import Network, build_network
from engine.case.network.batches import batch_of
from engine.case.network.lanes import arriving
from engine.case.network.sites import CENTRE
from engine.case.network.supply import allowed_by
from engine.case.table import MISSING, Array, Table, spans

_LONGER_LIFE = 7
"""The most periods by which a Shelf life is tried longer, unless the route itself takes more."""


def widened(case: Case) -> Network:
    """The case's network with every typed offer, and with `missing` rows where a link in the chain is absent.

    Offers are marked `too_early` for their lead time and `ruled_out` by a decision. Rows are added for an offer that
    no point handles, for a point or centre with no truck lane, and for an outlet in need with no delivery lane.
    """
    network, expanded = case.network, case.expanded
    offers, decisions = expanded[schema.OFFERS.name], expanded[schema.DECISIONS.name]
    trucks, outlets = expanded[schema.TRUCK_LANES.name], network.outlets

    every_lane = Table.grid(network.names, trucks.keys)
    linked = [np.isin(every_lane.code((end, "period")), trucks.code((end, "period"))) for end in trucks.keys[:2]]
    inbound = arriving(network.lanes)
    is_reached = outlets.count(inbound) + outlets.count(inbound.assign(period=network.lanes["period"])) > 0
    is_cut_off = (outlets["demand"] + outlets["safety_stock"] > 0) & ~is_reached
    cut_off = network.sites.as_sheet(schema.OUTLETS, outlets.take(is_cut_off))
    outlet, centre = cut_off.join(Table.grid(network.names, (CENTRE,)), ())
    wanted = {
        schema.PROCESSING: offers,
        schema.TRUCK_LANES: every_lane.take(~(linked[0] & linked[1])),
        schema.DELIVERY_LANES: cut_off.take(outlet).assign(**{CENTRE: centre}),
    }
    opened = {sheet.name: _with_rows(expanded[sheet.name], rows) for sheet, rows in wanted.items()}
    opened[schema.OFFERS.name] = offers.assign(lead_time=np.zeros(len(offers)))
    opened[schema.DECISIONS.name] = decisions.take(np.zeros(0, dtype=int))
    wide = build_network({**expanded, **opened}, case.settings, with_closed_offers=True)
    # Price breaks can stand in the way of a plan only through a limit on spend.
    has_budget = np.isfinite(network.contracts["maximum_spend"]).any()
    return replace(
        wide,
        nodes=wide.nodes.assign(missing=wide.nodes["handles"] & ~network.nodes["handles"]),
        lanes=wide.lanes.assign(missing=network.lanes.find(wide.lanes) == MISSING),
        freight=wide.freight.assign(missing=network.freight.find(wide.freight) == MISSING),
        offers=_with_bars(wide.offers, case),
        contracts=network.contracts,
        breaks=wide.breaks.take(np.full(len(wide.breaks), has_budget)),
    )


def _with_rows(table: Table, wanted: Table) -> Table:
    """An expanded sheet with a row, free of cost and limits, for each of `wanted` that it lacks."""
    added = Table.distinct(table.names, table.keys, [wanted.take(table.find(wanted) == MISSING)])
    blanks = {field: np.full(len(added), 0.0 if field == "ltl_rate" else np.nan) for field in table.columns}
    added = added.assign(**blanks | {**added.columns})
    return Table.stacked([table, added], list(table.columns))


def _with_bars(offers: Table, case: Case) -> Table:
    """`lifted` is the decision that would let an offer in: none, or 'require' beside another that is required."""
    decisions = case.sheet(schema.DECISIONS)
    lead_time = np.nan_to_num(case.sheet(schema.OFFERS).lookup("lead_time", offers))
    requirements = decisions.take(decisions["decision"] == "require")
    return offers.assign(
        lead_time=lead_time,
        too_early=(offers["period"] < lead_time) & (not case.network.paper_rules),
        ruled_out=~allowed_by(decisions, offers),
        decision=decisions.lookup("decision", offers, "").astype(str),
        lifted=np.where(allowed_by(requirements, offers), np.array(None), "require"),
    )


def with_more_time(wide: Network, products: Array) -> Network:
    """The same with no Minimum life, and with copies of these products' offers and of the lanes, to choose from.

    A copy of an offer has a life that is `longer` by so many periods, and one of a lane arrives so many `sooner`.
    Outlets keep their Minimum life as `life_asked`.
    """
    offers, nodes = wide.offers, wide.nodes
    most = np.minimum(
        wide.products["lasting"][offers["product"]] - offers["use_by"],
        max(_LONGER_LIFE, wide.longest_transit + nodes["minimum_life"].max()),
    )
    offers = _with_copies(offers, "longer", np.where(np.isin(offers["product"], products), np.maximum(most, 0), 0))
    use_by = offers["use_by"] + offers["longer"]
    lanes = _with_copies(wide.lanes, "sooner", wide.lanes["transit_time"])
    return replace(
        wide,
        offers=offers.assign(use_by=use_by, batch=batch_of(offers, use_by, wide.products)),
        lanes=lanes.assign(transit_time=lanes["transit_time"] - lanes["sooner"]),
        nodes=nodes.assign(life_asked=nodes["minimum_life"], minimum_life=np.zeros(len(nodes))),
    )


def _with_copies(table: Table, field: str, counts: Array) -> Table:
    """The rows, and after them so many copies of each, numbered from 1 in `field`."""
    rows, numbers = spans(np.ones(len(table), dtype=int), counts.astype(int) + 1)
    table = table.take(np.append(np.arange(len(table)), rows))
    return table.assign(**{field: np.append(np.zeros(len(counts), dtype=int), numbers)})


def rank_in_slot(slots: Array, sizes: Array) -> Array:
    """Each offer's place among those of its slot, from 0 for the largest."""
    order = np.lexsort((-sizes, slots))
    ranks = np.empty(len(slots), dtype=int)
    ranks[order] = np.arange(len(slots)) - np.searchsorted(slots[order], slots[order])
    return ranks
