"""Quick checks that need no solver. Each relaxes the model, so whatever it finds proves that no plan exists."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.analysis.diagnosis.candidates import widened
from engine.analysis.diagnosis.phrases import Remark, as_problems, named, periods, quantity
from engine.analysis.diagnosis.supply import LTL, STORAGE, Bottleneck, ltl_only_limit, supplies
from engine.case import schema
from engine.case.case import Case
from engine.case.network import Network
from engine.case.network.lanes import arriving, leaving
from engine.case.settings import Settings
from engine.case.table import Array, Table
from engine.plan.ledger import RELATIVE_TOLERANCE, TOLERANCE
from engine.problems import Problem
from engine.wording import listed, number

_KNOWN_FIELDS = frozenset(
    """weight spoilage_rate price capacity on_time acceptance minimum_order order_multiple order_cost lead_time
    receiving_capacity sorting_capacity dispatch_capacity receiving_cost sorting_cost dispatch_cost reject_rate
    opening_stock truck_cost truck_capacity ltl_rate ltl_limit holding_cost storage_capacity delivery_cost
    inspection_cost safety_stock shortage_cost shortage_limit demand disposal_cost volume price_per
    selling_price service_level freshest_first""".split()  # noqa: SIM905
)
"""The columns that these checks allow for, or that cannot matter to them."""


def has_unknown_rules(network: Network) -> bool:
    """Whether the case uses anything else. The quick checks then stand aside, as they could be wrong about it."""
    known_sheets = {sheet.name for sheet in schema.NETWORK_SHEETS}
    unknown = (sheet not in known_sheets or field not in _KNOWN_FIELDS for sheet, field in network.in_use)
    return network.uncertain or network.acceptance_losses or not network.has_four_stages or any(unknown)


def quick_check(case: Case) -> tuple[Problem, ...]:
    """Reasons why no plan exists. If there are none, a plan may or may not exist."""
    if has_unknown_rules(case.network):
        return ()
    wide, unit, served = widened(case), case.settings.unit, least_served(case.settings)
    if served < 1 and not structural_causes(wide, unit, served):
        return ()
    return as_problems(structural_causes(wide, unit), "error")


def least_served(settings: Settings) -> float:
    """The smallest share of demand that the method may plan for."""
    return 1 - settings.cut_allowed if settings.method in ("maxmin", "weighted", "auto") else 1.0


def structural_causes(wide: Network, unit: str, served: float = 1.0) -> list[Remark]:
    """What rules out every plan that serves at least this share of demand."""
    needs = _needs(wide, served)
    return [
        *(list(_short_products(wide, needs, unit)) or _overloaded_lanes(wide, needs)),
        *_outlets_cut_off(wide, needs, unit),
        *_overfull_outlets(wide, unit),
        *_stranded_at_points(wide, unit),
    ]


@dataclass(frozen=True)
class _Needs:
    """By row of outlets: what has to arrive if all arrives as late as it can, and the room to arrive earlier."""

    arrivals: Array
    room: Array


def _centres(wide: Network) -> Table:
    return wide.nodes.take(~wide.nodes["processes"] & ~wide.nodes["sells"])


def _by_period(sites: Table, values: Array) -> Array:
    return values.reshape(-1, len(sites.names["period"]))


def _decay(wide: Network, sites: Table) -> Array:
    return _by_period(sites, 1 + wide.products.lookup("spoilage_rate", sites))[:, 0]


def _slack(wide: Network, rows: Table, amounts: Array) -> Array:
    return TOLERANCE * wide.typical_quantities(rows).reshape(amounts.shape) + RELATIVE_TOLERANCE * amounts


def _least_stock(wide: Network, sales: Array) -> tuple[Array, Array]:
    """By row of outlets, the least stock that can be left after these sales, and the arrivals that go with it."""
    outlets, decay = wide.outlets, _decay(wide, wide.outlets)
    sales, stock = _by_period(outlets, sales), _by_period(outlets, outlets["safety_stock"]).copy()
    arrivals, carried = np.zeros_like(stock), _by_period(outlets, outlets["opening_stock"])[:, 0]
    for period in range(stock.shape[1]):
        arrivals[:, period] = np.maximum(sales[:, period] + decay * stock[:, period] - carried, 0)
        carried = stock[:, period] = (carried + arrivals[:, period] - sales[:, period]) / decay
    return stock.ravel(), arrivals.ravel()


def _needs(wide: Network, served: float) -> _Needs:
    outlets = wide.outlets
    if wide.paper_rules and len(wide.names["period"]) > 1:
        later = outlets["period"] > 0  # The first period has no balance, and leaves no stock.
        return _Needs(outlets["demand"] * later, np.where(later, np.inf, 0.0))
    stock, arrivals = _least_stock(wide, np.maximum(served * outlets["demand"] - outlets["allowed_shortage"], 0))
    return _Needs(arrivals, np.maximum(outlets["storage_capacity"] - stock, 0))


def _shortfall(needs: Array, supply: Array, room: Array, decay: Array, opening: Array | float = 0.0) -> Array:
    """By row and period, what is missing even if all that is spare is carried forward, up to `room`."""
    short, carried = np.zeros_like(needs), opening
    for period in range(needs.shape[1]):
        spare = carried + supply[:, period] - needs[:, period]
        short[:, period] = np.maximum(-spare, 0)
        carried = np.clip(spare / decay, 0, room[:, period])
    return short


def _short_products(wide: Network, needs: _Needs, unit: str) -> Iterator[Remark]:
    """Pool each product's sites, and tighten one limit at a time to see which ones add to the shortfall."""
    pools = Table.grid(wide.names, ("product", "period"))

    def pooled(sites: Table, values: Array) -> Array:
        return _by_period(pools, pools.total(sites, values))

    centres, outlets, decay = _centres(wide), wide.outlets, _decay(wide, pools)
    need, opening = pooled(outlets, needs.arrivals), pooled(centres, centres["opening_stock"])[:, 0]
    room = pooled(outlets, needs.room) + (0 if wide.paper_rules else pooled(centres, centres["storage_capacity"]))
    any_room = room if wide.paper_rules else np.full(room.shape, np.inf)
    stages = list(supplies(wide))
    limits = [limit for limit, _ in stages] + [STORAGE]
    shorts = [_shortfall(need, supply, any_room, decay, opening) for _, supply in stages]
    shorts.append(_shortfall(need, stages[-1][1], room, decay, opening))
    is_short = shorts[-1] > _slack(wide, pools, need)
    added = np.diff(shorts, axis=0, prepend=0)
    demand = pooled(outlets, outlets["demand"])

    for product in np.flatnonzero(is_short.any(axis=1)).tolist():
        first, *later = np.flatnonzero(is_short[product]).tolist()
        at, name = (product, first), wide.names["product"][product]
        causes = [limit for limit, more in zip(limits, added, strict=True) if more[at] > 1e-3 * shorts[-1][at]]
        main = limits[int(np.argmax(added[:, product, first]))]
        allowed = need[at] - shorts[-1][at]
        text = (
            f"{name}, {periods(wide.names, [first])}: {_wanted(need[at], demand[at])} but "
            f"{_allowing(causes, allowed, has_stock=allowed > stages[-1][1][at] * (1 + 1e-6))}. "
            f"That is {quantity(shorts[-1][at], unit)} short"
        )
        if later:
            text += f", with {number(shorts[-1][product, later].sum())} more in {periods(wide.names, later)}"
        kind = f"products are short because of {main.name}"
        yield Remark(kind, main.sheet, name, f"{text}. {main.remedy}", frozenset({product}))


def _wanted(need: float, demand: float) -> str:
    if np.isclose(need, demand, atol=0):
        return f"demand is {number(demand)}"
    return f"the outlets must receive {number(need)} (from their demand, stock and safety stock)"


def _allowing(causes: list[Bottleneck], allowed: float, has_stock: bool) -> str:
    if len(causes) == 1 and causes[0].blocks and not allowed:
        return causes[0].blocks
    verb = "allows" if len(causes) == 1 else "allow"
    stock = ", with all the stock that can be carried in" if has_stock else ""
    return f"{listed([limit.name for limit in causes])} {verb} {number(allowed)}{stock}"


def _overloaded_lanes(wide: Network, needs: _Needs) -> Iterator[Remark]:
    """Without trucks, all products together must fit within the LTL limits."""
    pools, lanes = Table.grid(wide.names, ("product", "period")), wide.freight.take(~wide.freight["missing"])
    centres = _centres(wide)
    net = pools.total(wide.outlets, needs.arrivals) - pools.total(centres, centres["opening_stock"])
    weight = wide.products["weight"] @ np.maximum(_by_period(pools, net).cumsum(axis=1), 0)
    room = np.bincount(lanes["period"], ltl_only_limit(lanes), len(weight)).cumsum()
    is_over = weight - room > TOLERANCE * (weight + wide.typical_load)
    if is_over.any():
        last = int(np.argmax(np.where(is_over, weight - room, 0)))
        text = (
            f"All products, {periods(wide.names, range(last + 1))}: a weight of {number(weight[last])} has to reach "
            f"the centres but the LTL limits allow {number(room[last])}. That is {number(weight[last] - room[last])} "
            f"too little. {LTL.remedy}"
        )
        yield Remark("", LTL.sheet, "", text, frozenset(range(len(wide.products))))


def _outlets_cut_off(wide: Network, needs: _Needs, unit: str) -> Iterator[Remark]:
    """Outlets that no lane reaches in time, or only from centres that can get nothing."""
    outlets, nodes, lanes = wide.outlets, wide.nodes, wide.lanes.take(~wide.lanes["missing"])
    is_fed = nodes.count(arriving(lanes)) + nodes["opening_stock"] > 0
    if not wide.paper_rules:
        is_fed = np.logical_or.accumulate(_by_period(nodes, is_fed), axis=1).ravel()
    reported = np.zeros(len(outlets), dtype=bool)
    for sheet, reason, usable in (
        (schema.DELIVERY_LANES, "no delivery lane reaches it in time", lanes),
        (
            schema.TRUCK_LANES,
            "no truck lane reaches a centre that delivers to it",
            lanes.take(is_fed[nodes.find(leaving(lanes))]),
        ),
    ):
        supply = np.where(outlets.count(arriving(usable)) > 0, np.inf, 0.0)
        need, supply, room = (_by_period(outlets, values) for values in (needs.arrivals, supply, needs.room))
        short = _shortfall(need, supply, room, _decay(wide, outlets)).ravel()
        is_short = (short > _slack(wide, outlets, needs.arrivals)) & ~reported
        reported |= is_short
        for name, rows in _per_site(outlets.assign(short=short).take(is_short)):
            is_limited = np.isfinite(rows["storage_capacity"]).any()
            stock = ", or it cannot store enough between deliveries" if is_limited else ""
            text = (
                f"{name} is {quantity(rows['short'].sum(), unit)} short of {named(rows, 'product')} in "
                f"{periods(wide.names, rows['period'])}: {reason}{stock}. Add a lane."
            )
            yield _remark("outlets are cut off", sheet, name, text, rows)


def _overfull_outlets(wide: Network, unit: str) -> Iterator[Remark]:
    outlets = wide.outlets
    stock = _least_stock(wide, outlets["demand"])[0]
    is_over = stock > outlets["storage_capacity"] + _slack(wide, outlets, stock)
    for name, rows in _per_site(outlets.assign(stock=stock).take(is_over)):
        kept, room = rows["stock"][0], rows["storage_capacity"][0]
        if rows["safety_stock"][0] > room:
            what = f"Safety stock is {number(kept := rows['safety_stock'][0])}"
        else:
            what = f"{quantity(kept, unit)} of earlier stock are left after all demand is met,"
        text = (
            f"{_first(rows, name)}: {what} but Storage capacity is {number(room)}, which is {number(kept - room)} too "
            f"little.{_others(rows)} Raise the capacity, or lower the stock."
        )
        yield _remark("outlets cannot store their stock", schema.OUTLETS, name, text, rows)


def _stranded_at_points(wide: Network, unit: str) -> Iterator[Remark]:
    points, lanes = wide.processing.assign(released=wide.given(wide.processing)), wide.lanes
    has_lane = points.count(leaving(lanes.take(~lanes["missing"]))) > 0
    room = np.where(has_lane, np.minimum(points["sorting_capacity"], points["dispatch_capacity"]), 0.0)
    is_over = points["released"] > room + _slack(wide, points, points["released"])
    for name, rows in _per_site(points.assign(room=room, has_lane=has_lane).take(is_over)):
        if rows["has_lane"][0]:
            sheet, remedy = schema.PROCESSING, "Raise the capacity"
            reason = f"sorting and dispatch capacity allow {number(rows['room'][0])}"
        else:
            sheet, remedy, reason = schema.TRUCK_LANES, "Add a lane", "no truck lane leaves it then"
        text = (
            f"{_first(rows, name)}: the Opening stock of {quantity(rows['released'][0], unit)} must all be sent on, "
            f"but {reason}.{_others(rows)} {remedy}, or lower the stock."
        )
        yield _remark("processing points cannot send on their opening stock", sheet, name, text, rows)


def _per_site(rows: Table) -> Iterator[tuple[str, Table]]:
    for site in np.unique(rows["site"]).tolist():
        yield rows.names["site"][site], rows.take(rows["site"] == site)


def _first(rows: Table, site: str) -> str:
    return f"{rows.label(0)['product']} at {site}, {periods(rows.names, rows['period'][:1])}"


def _others(rows: Table) -> str:
    if len(rows) == 1:
        return ""
    rest = rows.take(np.arange(1, len(rows)))
    return f" The same goes for {named(rest, 'product')} in {periods(rows.names, rest['period'])}."


def _remark(kind: str, sheet: schema.Sheet, site: str, text: str, rows: Table) -> Remark:
    return Remark(kind, sheet.name, site, text, frozenset(rows["product"].tolist()))
