"""The parts of the Overview: what to buy, what it costs, and what better suppliers would cost."""

from html import escape

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from engine.case.case import Case
from engine.plan.plan import COST_PARTS, Plan
from engine.solving.results.result import Result
from engine.views.costs import cost_breakdown, cost_by, freight_basis, part_labels
from engine.views.expectation import missed_targets, unpaid_sentence
from engine.views.frames import horizon, period_name
from engine.views.headline import headline
from engine.views.proof import excess_text, gap_text, status_labels, status_sentence
from engine.views.story import plan_story
from engine.views.suppliers import offer_use
from engine.views.terms import STANDING_NOTE, pooled_capacity_warnings, standing_price
from engine.views.units import common_unit, in_a_sentence, units_of
from engine.weekly.purchase_orders import unchecked_orders
from engine.wording import counted, money, number, percent
from ui import charts, controls, detour, shell, theme, widgets
from ui.samples import FISH, sample_case
from ui.text import in_currency, label, plain
from ui.widgets import Figure
from ui.workspace import Workspace

_TABLE_HEIGHT = 262
"""A header and seven and a half rows, so that it shows when there are more."""
_MOST_PRODUCTS = 9

_COST_HELP = "Everything under 'Where the money goes', from buying to waste."
_PERFORMANCE_HELP = (
    "The suppliers' on-time and acceptance rates together, measured against demand, where 100% is a perfect record. "
    "'In short' says why it differs from the rates of what is bought, if it does. The paper calls it PR."
)
_PAPER_PERFORMANCE_HELP = (
    "The chosen suppliers' on-time and acceptance rates together, where 100% is a perfect record. Under the paper's "
    "rules each choice counts in full, whatever is bought. The paper calls it PR."
)
_GOALS_HELP = (
    "A goal is met in full at your aim, and not at all at your limit. Goal fit (α in the paper) is what the method "
    "makes as high as it can. It changes with the slider's weights, so compare plans by the bars."
)


def welcome(workspace: Workspace) -> None:
    """Over the opening sample, the way to one's own case."""
    if workspace.case.names == sample_case(FISH).names:
        with st.container(horizontal=True, vertical_alignment="center", key="welcome"):
            st.markdown("This is a sample, to try things out on.", width="content")
            shell.link("Data", "**Use your own data**", icon=":material/upload_file:")


def orders_due(case: Case, plan: Plan) -> None:
    """The first thing to do, and the way to it."""
    orders, first = unchecked_orders(case, plan).orders, period_name(case, case.names["period"][0])
    due = orders[orders["is_due"]]
    text = f"Nothing needs ordering now ({first})."
    if len(due):
        total = money(due["total"].sum(), case.settings.currency)
        text = f"To order now ({first}): {counted(len(due), 'purchase order')}, for {total}."
    elif case.network.is_sent:
        text = f"The orders for {first} have been sent."
    with st.container(horizontal=True, vertical_alignment="center", key="orders-due"):
        st.markdown(plain(text), width="content")
        shell.link("Today", "**See the orders**", icon=":material/receipt_long:")


def cards(result: Result, plan: Plan) -> None:
    settings, figures = result.case.settings, headline(result.case.network, plan)
    case, unit = result.case, common_unit(result.case)
    about_cost = f"{_COST_HELP} {unpaid_sentence(case, plan)}".strip()
    shown = [Figure("Total cost", money(plan.cost, settings.currency), horizon(case), about_cost)]
    if (standing := standing_price(case)) is not None:
        shown.append(
            Figure("Standing orders", money(standing, settings.currency), "on top of the total", STANDING_NOTE)
        )
    if unit is not None:
        per_unit = "–" if figures.cost_per_unit is None else money(figures.cost_per_unit, settings.currency)
        shown.append(
            Figure(
                "Cost per unit",
                per_unit,
                f"{number(figures.sold)} {in_a_sentence(unit)} sold",
                "Per unit of demand met.",
            )
        )
    about_performance = _PAPER_PERFORMANCE_HELP if case.network.paper_rules else _PERFORMANCE_HELP
    shown += [
        Figure("Supplier performance", percent(figures.performance_share), "of a perfect record", about_performance),
        Figure("Optimality", *_proof(result), status_sentence(result)),
    ]
    widgets.figures(shown)


def _proof(result: Result) -> tuple[str, str]:
    settings = result.case.settings
    if result.status == "optimal":
        note = "no plan does better in the model" if settings.is_uncertain else "no plan does better"
        return status_labels(settings)[result.status], note
    note = "no plan as good is cheaper" if result.gap == 0 else excess_text(result) or "no bound proven yet"
    if result.status == "within_gap" and result.gap:
        return f"Within {gap_text(result.gap)}", note
    return status_labels(settings)[result.status], note


def notices(workspace: Workspace) -> None:
    """What there is to say about this plan in full, and about the data in one line."""
    result = workspace.result
    about_data = set(result.case.warnings)
    widgets.problems([problem for problem in result.problems if problem not in about_data])
    if result.plan:
        widgets.problems([one for one in missed_targets(result.case, result.plan) if one.severity == "info"])
    if result.plan and (doubts := pooled_capacity_warnings(result.case, result.plan)):
        title = f"{counted(len(doubts), 'thing')} to check before you order"
        with st.expander(title, type="compact", icon=":material/fact_check:"):
            widgets.problems(doubts)
    controls.idle_slider_notice(result)
    if count := sum(problem.severity == "warning" for problem in detour.data_warnings(workspace)):
        text = f"Your data has {counted(count, 'warning')}, which may affect this plan. Read more on the Data page."
        shell.link("Data", f":orange[{text}]", icon=":material/warning:")


def story(workspace: Workspace, plan: Plan) -> None:
    result = workspace.result
    cheapest, best = result.ends or (None, None)
    sentences = plan_story(result.case, plan, cheapest, best, result.reach)
    widgets.section("In short")
    widgets.bullets(sentences)


def goals(workspace: Workspace, plan: Plan) -> None:
    result = workspace.result
    widgets.section("How far each goal is met", help=_GOALS_HELP)
    if not result.memberships:
        waiting = result.method not in ("cheapest", "best", "budget")
        st.caption(
            "The automatic aims and limits are not known until the search has found both ends of the trade-off."
            if waiting
            else "This method has one aim, and does not weigh the two goals."
        )
        return
    met = {"Cost goal": result.memberships.cost, "Performance goal": result.memberships.performance}
    if plan.served < 1:
        met["Demand goal"] = result.memberships.demand
    with st.container():
        for goal, share in met.items():
            st.progress(share, f"{goal}: **{percent(share, 0)}**")
        if result.alpha is not None:
            st.caption(f"Goal fit (α): **{percent(result.alpha, 0)}**")
        if moved := controls.levels_moved(workspace):
            st.caption(plain(moved))


def costs(case: Case, plan: Plan) -> None:
    widgets.section("Where the money goes")

    def by_product() -> None:
        charts.show(cost_by_chart(case, plan, "product"), "cost-by-product")
        if basis := freight_basis(case.network):
            st.caption(basis)

    widgets.tabs(
        "costs-by",
        {
            "By part": lambda: _cost_parts(case, plan),
            "By product": by_product,
            "By period": lambda: charts.show(cost_by_chart(case, plan, "period"), "cost-by-period"),
        },
    )
    if unpaid := unpaid_sentence(case, plan):
        st.caption(plain(unpaid))


def _cost_parts(case: Case, plan: Plan) -> None:
    """Bars in plain HTML, so that the first page need not load or draw a chart."""
    parts = cost_breakdown(plan, part_labels(case.network)).query("cost > 0").sort_values("cost", ascending=False)
    rows = []
    for part, name, cost, share in parts[["part", "label", "cost", "share"]].to_numpy():
        bar = f'<i style="width:{cost / parts["cost"].max():.1%};background:{theme.COST_COLOURS[part]}"></i>'
        amount, share = escape(money(cost, case.settings.currency)), percent(share) if share >= 5e-4 else "under 0.1%"
        rows.append(f'<tr><th scope="row">{name}</th><td>{bar}</td><td>{amount}</td><td>{share}</td></tr>')
    st.container(key="cost-parts").html(f'<table class="bars">{"".join(rows)}</table>')


def cost_by_chart(case: Case, plan: Plan, key: str) -> go.Figure:
    """Stacked cost parts: a column for each period, or a bar for each of the costliest products."""
    costs = cost_by(case.network, plan, key)
    by_product = key == "product"
    if by_product:
        costs = _costliest_products(costs)[::-1]
    along, across = ("y", "x") if by_product else ("x", "y")
    bars = [
        go.Bar(
            {along: [label(name) for name in costs[key]], across: costs[part].tolist()},
            name=part_labels(case.network)[part],
            orientation="h" if by_product else "v",
            marker={"color": theme.COST_COLOURS[part]},
            hovertemplate=f"%{{{along}}}: {label(case.settings.currency)} %{{{across}:,.0f}}",
        )
        for part in COST_PARTS
        if plan.cost_parts[part]
    ]
    titles = {across: in_currency("Cost", case), along: "" if by_product else "Period"}
    names = charts.categories(costs[key]) if by_product else charts.periods(case)
    axis = {f"{along}axis": names | {"ticklabelstandoff": 4}}
    return charts.figure(bars, height=350, x=titles["x"], y=titles["y"], barmode="stack", **axis)


def _costliest_products(costs: pd.DataFrame) -> pd.DataFrame:
    """The rest are averaged, since their total would dwarf every other bar."""
    groups = charts.top_n(costs, "product", "total", _MOST_PRODUCTS).groupby("product")
    means = groups.mean().reset_index(drop=True)
    return means.assign(
        product=[str(name) if size == 1 else f"Average of {size} others" for name, size in groups.size().items()]
    )


def purchases(case: Case, plan: Plan) -> None:
    figures = headline(case.network, plan)
    record = ""
    if figures.on_time is not None and figures.acceptance is not None:
        record = f"By volume, {percent(figures.on_time)} comes on time and {percent(figures.acceptance)} is accepted."
    widgets.section("What to buy", record)
    use = offer_use(case.network, plan)
    bought = use[use["quantity"] > 0].groupby(["product", "supplier"], as_index=False)[["quantity"]].sum()
    bought = bought.sort_values(["product", "quantity"], ascending=[True, False])
    unit = (common_unit(case) or "").capitalize()
    amount = unit if unit not in ("", "Product", "Supplier") else "Quantity"
    table = bought.set_axis(["Product", "Supplier", amount], axis="columns")
    widgets.table(
        table.assign(Unit=units_of(case, bought)) if common_unit(case) is None else table,
        {amount: widgets.amount_format(bought["quantity"])},
        row_height=30,
        height=_TABLE_HEIGHT if len(bought) > 7 else "content",
    )
