"""What the plan should earn, the offer of Uncertain demand, and demand met against waste."""

import plotly.graph_objects as go
import streamlit as st

from engine.analysis.what_if.demand import has_range
from engine.case.case import Case
from engine.plan.plan import Plan
from engine.simulation.expected import with_other_buffers
from engine.views.expectation import earnings
from engine.views.listings import word
from engine.wording import money, percent
from ui import charts, controls, theme, widgets
from ui.text import in_currency, label

_HOW = (
    "Each other point is this plan, simulated on the same draws with every shelf's buffer larger or smaller by so many "
    "standard deviations of a period's demand. Suppliers and delivery days stay as they are and nothing is solved "
    "again, so a plan made for such a point could do better. To move along the curve, change the Shortage costs, or "
    "the Service level where a sale has no price."
)


def has_cards(case: Case, plan: Plan) -> bool:
    return case.network.uncertain or bool(earnings(case, plan))


def cards(case: Case, plan: Plan) -> None:
    widgets.figures(
        widgets.Figure(one.label, word(one.value, one.measure, case.settings.currency), one.note, one.meaning)
        for one in earnings(case, plan)
    )


def offer(case: Case) -> None:
    network = case.network
    if has_range(network) and not (network.uncertain or network.paper_rules):
        with st.container(horizontal=True, vertical_alignment="center", key="uncertain-offer"):
            st.caption("This plan is for one figure of demand, though your Demand has lows and highs.", width="content")
            st.button(
                "Plan for uncertain demand",
                on_click=controls.set_uncertain,
                args=(True,),
                help="Buys a buffer wherever the sales that it saves are worth more than its waste.",
            )


def buffers(case: Case, plan: Plan) -> None:
    with st.spinner("Simulating"):
        chart = buffer_chart(case, plan)
    charts.show(chart, "buffers")
    st.caption(_HOW)


def buffer_chart(case: Case, plan: Plan) -> go.Figure:
    points, currency = with_other_buffers(case.network, plan), case.settings.currency

    def trace(steps: list[float], **look: object) -> go.Scatter:
        own = [points[step] for step in steps]
        hovers = [
            f"{percent(one.fill_rate)} met, waste of {money(one.waste_cost, currency)}"
            + ("" if one.margin is None else f", margin of {money(one.margin, currency)}")
            for one in own
        ]
        places = {"x": [one.waste_cost for one in own], "y": [one.fill_rate for one in own]}
        return go.Scatter(**places, hovertext=list(map(label, hovers)), hoverinfo="text", cliponaxis=False, **look)

    steps = [f"{step:+g}".replace("-", "−") if step else "" for step in points]
    return charts.figure(
        [
            trace(list(points), mode="lines+markers+text", text=steps, marker={"color": theme.NEUTRAL, "size": 8}),
            trace([0.0], mode="markers+text", text=["This plan"], marker={"color": theme.ACCENT, "size": 15}),
        ],
        x=in_currency("Expected waste, at its cost", case),
        y="Expected demand met",
        yaxis_tickformat=".1%",
        showlegend=False,
    ).update_traces(textposition="bottom right")
