"""Stock for the periods after a plan, which would otherwise end with empty shelves."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.network import Network
from engine.case.network.lanes import arriving, leaving
from engine.case.network.sites import OUTLET
from engine.case.rebuilding import rebuilt
from engine.case.table import MISSING, Array, Table
from engine.plan.ledger import TOLERANCE, ledger_of
from engine.plan.plan import Plan
from engine.problems import FreshplanError, Place, Problem
from engine.views.units import by_unit, in_units
from engine.weekly.rows import with_rows
from engine.wording import some

_PAIR = ("outlet", "product")


def is_closing_stock(case: Case) -> pd.Series:
    """Which rows of Outlets give nothing but a Safety stock, for the last period and for no other by name.

    For an outlet that is closed then, its last open period counts too.
    """
    rows, periods = case.tables[schema.OUTLETS.name], case.names["period"]
    is_dated = rows["period"].isin(periods) & rows["safety_stock"].notna()
    is_lone = is_dated.groupby([rows[key] for key in _PAIR]).transform("sum") == 1
    has_one_value = rows[list(schema.OUTLETS.value_fields)].count(axis=1) == 1
    ends = _last_open(case.network)[case.network.sites.are(OUTLET)]
    own_last = rows["outlet"].map({outlet: periods[end] for outlet, end in zip(case.names[OUTLET], ends, strict=True)})
    return is_dated & is_lone & has_one_value & ((rows["period"] == periods[-1]) | (rows["period"] == own_last))


def with_closing_stock(case: Case, cover: float) -> Case:
    """The case with each outlet ending on this many periods of its average demand, in place of any closing stock.

    It is typed in as the Safety stock of each outlet's last open period. The case's `warnings` say where less is asked
    for, and why.
    """
    if not (math.isfinite(cover) and cover >= 0):
        raise FreshplanError(f"The closing stock is {cover:g} periods' cover. Give a number of 0 or more.")
    if cover and case.network.paper_rules:
        raise FreshplanError("Paper rules have no safety stock, so none can be kept at the end. Use standard rules.")
    name = schema.OUTLETS.name
    if (is_closing := is_closing_stock(case)).any():
        case = rebuilt(case, {name: case.tables[name][~is_closing]})
    last = _last_period(case.network)
    wanted = cover * last["usual"]
    keeping = np.minimum(cover, _periods_of_life(case.network, last)) * last["usual"]
    fitting = _within_room(case.network, last, keeping)
    rows = last.assign(safety_stock=np.floor(fitting * 1000) / 1000).take(fitting > last["safety_target"])
    if len(rows):
        closing = case.network.frame(rows, schema.OUTLETS, "safety_stock")
        case = rebuilt(case, {name: with_rows(schema.OUTLETS, case.tables[name], closing)})
    others = [problem for problem in case.warnings if problem not in closing_warnings(case)]
    return replace(case, warnings=(*_cuts(last, wanted, keeping, fitting), *others))


def cover_of(case: Case) -> float | None:
    """The cover that gave this case its closing stock. None if it has none, or one that was typed or is out of date."""
    last = _last_period(case.network)
    if not (is_closing_stock(case).any() and last["usual"].any()):
        return None
    selling = last.take(last["usual"] > 0)
    cover = round(float(np.max(selling["safety_target"] / selling["usual"])), 2)
    again = _last_period(with_closing_stock(case, cover).network)
    return cover if np.allclose(again["safety_target"], last["safety_target"]) else None


def closing_warnings(case: Case) -> list[Problem]:
    """Those of the case's warnings that `with_closing_stock` gave it."""
    return [problem for problem in case.warnings if problem.code == "closing_stock"]


def _last_open(network: Network) -> Array:
    """By site, the last period in which it is open."""
    return network.periods - 1 - np.argmin(network.closures.sites[:, -2::-1], axis=1)


def _last_period(network: Network) -> Table:
    """The outlets' rows for their last open period, with their `usual` demand: the average, without bookings, over
    the periods in which any is sold.
    """
    outlets = network.outlets
    last = outlets.take(outlets["period"] == _last_open(network)[outlets["site"]])
    trading = max(len(np.unique(outlets["period"][outlets["forecast"] > 0])), 1)
    return last.assign(usual=last.keyed(("site", "product")).total(outlets, outlets["forecast"]) / trading)


def _periods_of_life(network: Network, last: Table) -> Array:
    """For how many periods after the plan the freshest goods that can reach each outlet in time may still be sold."""
    nodes, lanes = network.nodes, network.lanes
    least = nodes.lookup("minimum_life", arriving(lanes)) + arriving(lanes)["period"] - 1
    use_by, before = _freshest(nodes, network.offers, network.receipts), np.zeros(0)
    while not np.array_equal(use_by, before):
        before = use_by
        in_stock = np.maximum.accumulate(use_by.reshape(-1, network.periods), axis=1).ravel()
        sent = np.where(nodes["processes"], use_by, in_stock)[nodes.find(leaving(lanes))]
        use_by = np.maximum(use_by, _freshest(nodes, arriving(lanes).assign(use_by=sent).take(sent >= least)))
    return np.maximum(in_stock[nodes.find(last)] - (network.periods - 1), 0)


def _freshest(rows: Table, *goods: Table) -> Array:
    """For each row, the latest `use_by` among the goods that share its keys."""
    latest = np.full(len(rows), -np.inf)
    for table in goods:
        at = rows.find(table)
        np.maximum.at(latest, at[at != MISSING], table["use_by"][at != MISSING])
    return latest


def _within_room(network: Network, last: Table, stock: Array) -> Array:
    """Where an outlet's Space is too small, all its products give way alike."""
    stock, space = np.minimum(stock, last["storage_capacity"]), network.space
    volume = network.products.lookup("volume", last)
    needed = space.total(last, volume * stock)
    share = np.divide(space["space"], needed, out=np.ones(len(space)), where=needed > space["space"])
    return np.where(volume > 0, space.assign(share=share).lookup("share", last, 1.0), 1.0) * stock


def _cuts(last: Table, wanted: Array, keeping: Array, fitting: Array) -> Iterator[Problem]:
    names, place = last.frame(last.keys), Place(sheet=schema.OUTLETS.name)
    if (keeping < wanted).any():
        products = some(names["product"][keeping < wanted])
        message = f"The closing stock of {products} covers only as long as the freshest delivery keeps for."
        yield Problem("warning", message, place, code="closing_stock")
    if (fitting < keeping).any():
        outlets = some(names["site"][fitting < keeping])
        message = f"The closing stock at {outlets} is cut to what there is room for."
        yield Problem("warning", message, place, code="closing_stock")


def closing_sentence(case: Case, plan: Plan) -> str:
    """What the plan ends with. Goods that expire in the last period count as Safety stock, but are no cover."""
    network = case.network
    last, ledger = _last_period(network), ledger_of(network, plan)
    left = ledger.stock[network.nodes.find(last.later(network.periods - 1 - last["period"]))]
    amount = in_units(case, last, left.round(1))
    if network.uncertain:
        asked = "the closing stock" if is_closing_stock(case).any() else "the usual buffers"
        return f"The business goes on after the plan, so it aims to end with {asked}: about {amount} at the outlets."
    if not is_closing_stock(case).any():
        return (
            "A plan buys nothing for the time after its last period, so it runs the stock down. "
            f"This one leaves {amount} at the outlets."
        )
    usual = by_unit(case, last, last["usual"])
    covers = [total / usual[unit] for unit, total in by_unit(case, last, left).items() if usual[unit]]
    sentence = (
        f"The plan has a closing stock: it leaves {amount} at the outlets, "
        f"which is {np.mean(covers or 0.0):.1f} periods of average demand."
    )
    lacking = np.maximum(last["safety_stock"] - left, 0)
    if lacking.sum() > TOLERANCE * network.typical_quantity:
        sentence += (
            f" That is {in_units(case, last, lacking.round(1))} less than was asked for, since so many expire in the "
            "last period."
        )
    return sentence
