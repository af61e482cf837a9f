"""The parts of the Freight page. Most take the rows of `loads` that the filters leave."""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine.case.case import Case
from engine.case.network.sites import ENDS
from engine.views import plan_listings
from engine.views.frames import end_keys, is_chain, period_name, site_names
from engine.views.freight import (
    BREAK_EVEN_NOTE,
    LANE,
    MODES_NOTE,
    TRIPS_NOTE,
    VOLUME_NOTE,
    Alternative,
    alternatives,
    has_choice_of_mode,
)
from engine.views.listings import decimals, titled
from engine.wording import counted, money, number, percent
from ui import charts, theme, widgets
from ui.plan import grid, parts, plots
from ui.plan.chart_data import lane_summary
from ui.plan.plots import Series
from ui.text import label
from ui.widgets import Figure


def filters(case: Case) -> parts.Narrow:
    network = case.network
    lanes = network.freight if is_chain(network) else network.lanes
    ends = [(key.name, site_names(network, lanes[end])) for key, end in zip(end_keys(network), ENDS, strict=True)]
    return widgets.filters(case, [*LANE, "period"], "freight", **dict(zip(LANE, ends, strict=True)))


def cards(case: Case, loads: pd.DataFrame, made: pd.DataFrame) -> None:
    """`made` has the rows of `trips`."""
    if loads.empty and made.empty:
        return
    settings, trip_costs = case.settings, made["cost"].sum()
    weight, by_truck, room, taken = loads[["weight", "truck_weight", "truck_room", "room_taken"]].sum()
    carried = pd.concat([loads, made]).drop_duplicates([*LANE, "from_type", "to_type", "period"])["weight"].sum()
    about = "From processing points to centres." if is_chain(case.network) else "Trucks, part loads and trips."
    cost = money(loads["cost"].sum() + trip_costs, settings.currency)
    figures = [Figure("Freight cost", cost, f"for {number(carried)} {settings.weight_unit}", about)]
    if len(made):
        lanes = counted(made["lane"].nunique(), "lane")
        figures.append(
            Figure("Trips", f"{len(made):,}", f"{money(trip_costs, settings.currency)}, on {lanes}", TRIPS_NOTE)
        )
    if len(loads):
        trucks = f"{percent(taken / room, 0)} full" if room else "only part loads (LTL)"
        if room and weight:
            trucks += f", {percent(by_truck / weight, 0)} of weight"
        figures.append(Figure("Trucks", f"{loads['trucks'].sum():,}", trucks, MODES_NOTE))
        others = alternatives(loads) if has_choice_of_mode(case.network) else ()
        figures += [_saving_card(other, settings.currency) for other in others]
    widgets.figures(figures)


def _saving_card(other: Alternative, currency: str) -> Figure:
    if not other.exists:
        return Figure(f"Saved against {other.name}", "–", "not possible on these lanes", other.describe(currency))
    note = f"{percent(other.saving / other.cost)} of its cost" if other.cost else ""
    if other.over_limit:
        note = "if LTL had no limit"
    elif other.lacking:
        note = "on the lanes that allow it"
    return Figure(f"Saved against {other.name}", money(other.saving, currency), note, other.describe(currency))


def modes(case: Case, loads: pd.DataFrame, periods: Sequence[str]) -> None:
    shown, left_out = parts.largest(loads, "lane", "cost", "lane")
    parts.note(MODES_NOTE, "Each cell gives the trucks, and the weight that goes by LTL.", left_out)
    records = shown.to_dict("records")
    cells = shown.assign(
        row=shown["lane"].astype(str),
        kind=shown["mode"],
        text=[_load_text(case, load) for load in records],
        hover=[_load_hover(case, load) for load in records],
    )
    grid.show(case, cells, periods, theme.MODE_COLOURS, "freight-modes")


def _load_text(case: Case, load: dict[Any, Any]) -> str:
    trucks = [load["kinds"]] if load["trucks"] else []
    ltl = [f"{plots.brief(load['ltl_weight'])} {case.settings.weight_unit}"] if load["ltl_weight"] else []
    return " + ".join(trucks + ltl)


def _load_hover(case: Case, load: dict[Any, Any]) -> str:
    unit = case.settings.weight_unit
    lines = [
        f"{load['lane']}, {period_name(case, load['period'])}",
        f"{number(load['weight'])} {unit} for {money(load['cost'], case.settings.currency)}",
    ]
    if load["trucks"]:
        lines.append(f"{load['kinds']}, {percent(load['fill'], 0)} full")
    if load["ltl_weight"]:
        lines.append(f"{number(load['ltl_weight'])} {unit} charged as LTL")
    return "\n".join(lines)


def kinds(case: Case, trucks: pd.DataFrame) -> None:
    """From the rows of `truck_use`."""
    if trucks.empty:
        parts.nothing("All of these loads go as part loads (LTL).")
        return
    parts.note("The trucks that leave in each period.", VOLUME_NOTE if trucks["volume"].any() else "")
    colours = dict(zip(case.network.names["vehicle"], cycle(theme.SERIES)))
    counts = trucks.pivot_table("trucks", "period", "vehicle", "sum", observed=False, fill_value=0)
    series = [Series(str(kind), count, colours[str(kind)]) for kind, count in counts.items() if count.any()]
    chart = plots.by_period(case, series, "Trucks", "count", height=260)
    charts.show(chart.update_yaxes(dtick=math.ceil(counts.sum(axis=1).max() / 5)), "truck-kinds")
    parts.table(case, plan_listings.truck_listing(case, trucks))


def fill(case: Case, loads: pd.DataFrame) -> None:
    lanes, left_out = parts.largest(lane_summary(loads), "lane", "cost", "lane")
    parts.note("The weight on each lane, and the room left in its trucks. The figure is how full they are.", left_out)
    series = [
        Series("By LTL", (lanes["weight"] - lanes["truck_weight"]).clip(lower=0), theme.MODE_COLOURS["LTL"]),
        Series("By truck", lanes["truck_weight"], theme.MODE_COLOURS["TL"]),
        Series("Room left in trucks", lanes["truck_room"] - lanes["room_taken"], theme.NEUTRAL),
    ]
    if not np.allclose(lanes["room_taken"], lanes["truck_weight"]):
        bulk = lanes["room_taken"] - lanes["truck_weight"]
        series.insert(2, Series("Room taken by bulk", bulk, plots.faded(theme.MODE_COLOURS["TL"], 0.5)))
    chart = plots.bars(lanes["lane"], series, titled("Weight", "weight", case.settings), "weight")
    fills = ["" if np.isnan(share) else percent(share, 0) for share in lanes["fill"]]
    chart.data[-1].update(text=fills, textposition="outside", cliponaxis=False)
    charts.show(chart.update_xaxes(range=[0, 1.12 * (series[0].values + lanes["truck_room"]).max()]), "truck-fill")


def break_even(case: Case, loads: pd.DataFrame) -> None:
    """Each lane's truck as a bar, split where a truck becomes cheaper than LTL, with the plan's part loads on it."""
    both = loads[loads["break_even"].notna()]
    if both.empty:
        parts.nothing("None of these lanes offers both trucks and LTL, so there is no break-even weight.")
        return
    lanes, left_out = parts.largest(lane_summary(both), "lane", "cost", "lane")
    shown = both[both["lane"].isin(lanes["lane"]) & (both["part_load"] > 0)]
    by_ltl, by_truck = shown[shown["ltl_weight"] > 0], shown[shown["ltl_weight"] == 0]
    rates_change = bool((both.groupby("lane")["break_even"].nunique() > 1).any())
    is_forced = (by_truck["part_load"] < by_truck["break_even"]).any()
    parts.note(
        BREAK_EVEN_NOTE,
        "Each bar is one truck, and each dot what a period's load leaves over after its full trucks.",
        "Where rates change, the break-even is their average." if rates_change else "",
        "An LTL limit can force a light load on to a truck." if is_forced else "",
        "Lanes with only one mode are left out." if len(both) < len(loads) else "",
        left_out,
    )
    cheaper = lanes["break_even"].clip(upper=lanes["truck_capacity"])
    series = [
        Series("LTL is cheaper", cheaper, plots.faded(theme.MODE_COLOURS["LTL"])),
        Series("A truck is cheaper", lanes["truck_capacity"] - cheaper, plots.faded(theme.MODE_COLOURS["TL"])),
    ]
    chart = plots.bars(lanes["lane"], series, titled("Part load", "weight", case.settings), "weight")
    texts = [
        _break_even_text(case, weight, truck) for weight, truck in lanes[["break_even", "truck_capacity"]].to_numpy()
    ]
    chart.data[-1].update(text=texts, textposition="outside", cliponaxis=False)
    chart.update_traces(hoverinfo="skip", hovertemplate=None).update_layout(margin_r=110)
    chart.add_traces([_dots(case, by_ltl, "Sent by LTL", "LTL"), _dots(case, by_truck, "Sent by truck", "TL")])
    charts.show(chart, "break-even")


def _break_even_text(case: Case, weight: float, truck_capacity: float) -> str:
    text = f"at {plots.brief(weight)} {case.settings.weight_unit}" if weight <= truck_capacity else "above a truckload"
    return label(f"  {text}")


def _dots(case: Case, loads: pd.DataFrame, name: str, mode: str) -> go.Scatter:
    return go.Scatter(
        x=loads["part_load"].tolist(),
        y=[label(lane) for lane in loads["lane"]],
        name=name,
        mode="markers",
        marker={"color": theme.MODE_COLOURS[mode], "size": 10, "line": {"color": "white", "width": 1}},
        hovertext=[label(_load_hover(case, load)).replace("\n", "<br>") for load in loads.to_dict("records")],
        hoverinfo="text",
    )


def savings(case: Case, loads: pd.DataFrame) -> None:
    others = alternatives(loads)
    costs, colours = {"This plan": loads["cost"].sum()}, [theme.ACCENT]
    for other, mode in zip(others, ("TL", "LTL"), strict=True):
        if other.exists:
            costs[f"By {other.name}"] = other.cost
            colours.append(theme.MODE_COLOURS[mode])
    values = pd.Series(costs)
    chart = plots.bars(costs, [Series("", values, colours)], titled("Freight cost", "money", case.settings), "money")
    chart.update_xaxes(range=[0, 1.2 * values.max() or 1])
    charts.show(plots.with_values(chart, f",.{decimals(values, 'money')}f"), "freight-savings")
    widgets.bullets(other.describe(case.settings.currency) for other in others)
    parts.note(
        "The loads are held as they are. A plan made for one mode alone might choose other loads, and lose less."
    )


def trips(case: Case, made: pd.DataFrame, periods: Sequence[str]) -> None:
    settings, (shown, left_out) = case.settings, parts.largest(made, "lane", "cost", "lane")
    parts.note(TRIPS_NOTE, f"Each cell gives the {settings.weight_unit} on board.", left_out)
    hovers = [
        f"{lane}, {period_name(case, period)}: {money(cost, settings.currency)}"
        for lane, period, cost in shown[["lane", "period", "cost"]].to_numpy()
    ]
    cells = shown.assign(
        row=shown["lane"].astype(str), kind="Trip", text=shown["weight"].map(plots.brief), hover=hovers
    )
    grid.show(case, cells, periods, {"Trip": theme.ACCENT}, "trips")
    parts.table(case, plan_listings.goods_listing(case, made, plan_listings.TRIPS))


def goods(case: Case, moves: pd.DataFrame) -> None:
    """From the rows of `dispatch_list`."""
    if moves.empty:
        parts.nothing("Nothing is sent on these lanes.")
        return
    parts.note("What leaves on each lane, as planned. The Orders page has the picking lists.")
    parts.table(case, plan_listings.move_listing(case, moves))


def all_loads(case: Case, loads: pd.DataFrame) -> None:
    if has_choice_of_mode(case.network):
        parts.note("The last two columns price the same load by one mode, and are blank where the lane cannot do so.")
    parts.table(case, plan_listings.load_listing(case, loads))
