"""What the Suppliers, Freight, and Flows and stock pages show, in every tab."""

import json
from xml.etree import ElementTree

import pytest

from engine.problems import CaseError
from engine.wording import money
from tests.cases import chain, periods
from tests.views.plans import every_link, every_option, every_term_case, fish, one_shop
from ui import theme
from ui.plan import parts, plots, sankey
from ui.plan.chart_data import flow_links

TAB_KEYS = {"Suppliers": "suppliers", "Freight": "freight", "Flows and stock": "flows"}
MARKUP = "<b>x</b>"


def opened(dashboard, case, title):
    """These pages need the answer alone, so the search is stopped before it traces the frontier."""
    board = dashboard(case)
    board.draw()
    assert board.workspace.live.wait(120)
    board.workspace.live.stop()
    board.go(title)
    return board


def open_tab(board, title, tab):
    board.app.session_state[TAB_KEYS[title]] = tab
    return board.draw()


def every_tab(board):
    for title in TAB_KEYS:
        for tab in [tab.label for tab in board.go(title).tabs] or [None]:
            yield open_tab(board, title, tab)


def charts(app):
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]


def grid_of(app):
    return "".join(html.proto.body for html in app.get("html") if 'class="timetable"' in html.proto.body)


def cells_of(app):
    """The grid's cells, by row and then by period."""
    head, *rows = ElementTree.fromstring(grid_of(app)).iter("tr")
    return {row[0].text: {period.text: cell for period, cell in zip(head, row, strict=True)} for row in rows}


def cards(app):
    return {card.label.replace("\\", ""): card.value.replace("\\", "") for card in app.metric}


def marked_up():
    return chain(
        {"currency": MARKUP, "unit": MARKUP, "weight_unit": MARKUP},
        periods=[dict(period=MARKUP)],
        products=[dict(product=MARKUP)],
        offers=[dict(supplier=MARKUP, price=10, capacity=100)],
        processing=[dict(processing_point=MARKUP)],
        truck_lanes=[
            dict(processing_point=MARKUP, distribution_centre=MARKUP, truck_cost=9, truck_capacity=70, ltl_rate=0.2)
        ],
        delivery_lanes=[dict(distribution_centre=MARKUP, outlet=MARKUP, delivery_cost=1)],
        demand=[dict(outlet=MARKUP, demand=100)],
    )


CASES = {
    "every option": lambda: every_option().case.with_settings(method="cheapest"),
    "every term": every_term_case,
    "every link": lambda: every_link().case,
    "one shop": lambda: one_shop().case,
    "paper rules": lambda: fish("fish_paper.xlsx").case.with_settings(method="cheapest"),
    "one of everything, all free": lambda: chain(offers=[dict(supplier="S", price=0)]),
    "no demand": lambda: chain(demand=[dict(outlet="O", demand=0)]),
    "nothing sold": lambda: chain(outlets=[dict(shortage_cost=1)]),
    "weightless": lambda: chain(products=[dict(product="Fish", weight=0)]),
    "markup in every name": marked_up,
}


@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_every_tab_shows_something_and_keeps_names_as_text(dashboard, name):
    for app in every_tab(opened(dashboard, CASES[name](), "Suppliers")):
        assert charts(app) or grid_of(app) or app.dataframe or app.info
        assert "<b>" not in str(charts(app)) + grid_of(app)
        assert not any("<b>" in item.value for kind in (app.caption, app.markdown, app.metric) for item in kind)


@pytest.mark.slow
def test_the_supplier_grid_has_each_order_in_its_suppliers_colour_and_follows_the_filters(dashboard):
    board = opened(dashboard, fish().case, "Suppliers")
    case, plan = board.workspace.case, board.workspace.result.plan
    assert cards(board.app)["Spend"] == money(plan.cost_parts["purchase"], "Rs")
    assert "add a row to Contracts" in board.text
    grid = cells_of(board.app)
    for product, supplier, point, period, quantity in plan.orders.drop(columns=["spend", "site_type"]).to_numpy():
        cell = grid[f"{product} · {point}"][period]
        assert theme.colours(case, "supplier")[supplier] in cell.get("style") and cell.text == plots.brief(quantity)
    board.app.multiselect[0].select("Katle")
    assert list(cells_of(board.draw())) == ["Katle · PP 1", "Katle · PP 2"]
    katle = plan.orders.query("product == 'Katle'")
    spend = katle["quantity"] @ katle["supplier"].map({"Supplier 1": 90, "Supplier 2": 85}).astype(float)
    assert cards(board.app)["Spend"] == money(spend, "Rs")


@pytest.mark.slow
def test_freight_shows_the_worked_savings_and_break_even(dashboard):
    lane = dict(processing_point="P", distribution_centre="D", truck_cost=2000, truck_capacity=250, ltl_rate=9)
    board = opened(dashboard, chain(truck_lanes=[lane], demand=[dict(outlet="O", demand=300)]), "Freight")
    assert list(cards(board.app).values()) == ["2,450", "1", "1,550", "250.00"]
    assert "1 truck + 50 kg" in grid_of(board.app)
    assert "at 222 kg" in str(charts(open_tab(board, "Freight", "Break-even")))


@pytest.mark.slow
def test_a_plain_case_has_no_tabs_or_cards_for_what_it_does_not_use(dashboard):
    board = opened(dashboard, chain(), "Freight")
    assert list(cards(board.app)) == ["Freight cost", "Trucks"]
    tabs = {tab.label for title in TAB_KEYS for tab in board.go(title).tabs}
    assert len(tabs) == 12
    assert not tabs & {"Break-even", "Contracts", "Breaks and fees", "Kinds of truck", "Age and expiry", "Space"}


@pytest.mark.slow
def test_the_terms_of_format_2_are_shown_with_dates(dashboard):
    board = opened(dashboard, every_term_case(), "Suppliers")
    contracts = open_tab(board, "Suppliers", "Contracts").dataframe[0].value
    assert contracts.loc[0, ["Supplier", "This plan", "State"]].tolist() == ["Farm", 150, "At its limit"]
    board.go("Flows and stock")
    expiry = open_tab(board, "Flows and stock", "Age and expiry").dataframe[0].value
    assert expiry.loc[0, ["Site", "Period", "Expires (units)"]].tolist() == ["Shop", "Mon 11 Jan", 15]
    board.go("Freight")
    assert [bar["name"] for bar in charts(open_tab(board, "Freight", "Kinds of truck"))[0]["data"]] == ["Truck", "Van"]


@pytest.mark.slow
def test_cost_to_serve_adds_up_to_the_plan_and_states_its_basis(dashboard):
    board = opened(dashboard, CASES["every option"](), "Flows and stock")
    app = open_tab(board, "Flows and stock", "Cost to serve")
    assert cards(app)["Cost to serve"] == money(board.cost, "$")
    assert app.dataframe[0].value["Total ($)"].sum() == pytest.approx(board.cost)
    assert "Cost follows the goods" in board.text
    assert "This plan has shortages" in board.text


def test_a_crowded_flow_diagram_merges_sites_and_still_balances(monkeypatch):
    monkeypatch.setattr(sankey, "MOST_SITES", 1)
    case, plan = fish().case, fish().plan
    diagram = sankey.sankey(case, flow_links(case.network, plan), "packets").data[0]
    at, link = diagram.node.label.index("2 others"), diagram.link
    entering, leaving = (
        sum(value for end, value in zip(ends, link.value, strict=True) if end == at)
        for ends in (link.target, link.source)
    )
    assert [entering, leaving] == pytest.approx([3 * (400 + 395)] * 2)


def test_a_chart_that_leaves_rows_out_keeps_the_largest_and_says_so():
    rows, note = parts.largest(fish().plan.deliveries, "outlet", "quantity", "outlet", 1)
    assert set(rows["outlet"]) == {"RO 3"}
    assert "the largest 1 of 3 outlets" in note


@pytest.mark.slow
def test_paper_rules_and_a_currency_that_the_case_cannot_take_are_refused_in_words(dashboard):
    board = opened(dashboard, every_link().case, "Suppliers")
    board.app.session_state["more"] = True
    next(radio for radio in board.draw().radio if radio.label == "Rules").set_value("paper")
    assert "four stages" in board.draw().toast[0].value
    with pytest.raises(CaseError, match="its Exchange rate is 1"):
        board.workspace.change(currency="€")
    assert board.workspace.case.settings == every_link().case.settings


@pytest.mark.slow
def test_each_load_of_a_long_plan_says_what_goes_by_ltl(dashboard):
    board = opened(
        dashboard, chain(periods=periods(5), outlets=[dict(holding_cost=1)], centres=[dict(holding_cost=1)]), "Freight"
    )
    ((_, cells),) = cells_of(board.app).items()
    assert [cells[period].text for period in "12345"] == ["100 kg"] * 5
