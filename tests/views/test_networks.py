"""The views of networks that are not the paper's chain, each against an answer worked out here."""

import io
import re

import openpyxl
import pytest

from engine.reporting.json import result_json
from engine.reporting.solution import solution_workbook
from engine.views.costs import cost_to_serve
from engine.views.freight import dispatch_list, loads, trips
from engine.views.read_back import demand_totals
from engine.views.story import plan_story
from engine.views.terms import describe_drops, drops, standing_price, standing_sentence
from tests.views.plans import every_link, link, one_shop, planned
from ui.data.network import network_chart
from ui.plan.chart_data import flow_links
from ui.plan.sankey import sankey


@pytest.fixture
def both():
    return every_link().case.network, every_link().plan


def values(frame, *fields):
    return frame[list(fields)].to_numpy().tolist()


def test_a_trip_is_apart_from_its_load_and_crates_are_counted(both):
    """All 41 + 24 kg of plums go on Monday: a truck for 50 and 15 by LTL. The quay's 20 kg take two crates."""
    assert values(loads(*both), "lane", "mode", "cost") == [["Dock → Hub", "TL+LTL", 35]]
    assert values(trips(*both), "lane", "weight", "cost") == [["Dock → Hub", 65, 2], ["Hub → Quay", 24, 5]]
    assert values(dispatch_list(*both).dropna(subset="crates"), "quantity", "crates", "multiple") == [[24, 2, 12]]


def test_a_drop_above_free_from_shows_the_fee_that_it_saves_in_the_cases_money(both):
    assert describe_drops(drops(*both), "£") == "Fees come to £1.00 on 1 drop. Free delivery saves £5.00 on 1 drop."


def test_the_story_keeps_units_apart_and_standing_orders_outside_the_cost():
    case, plan = every_link().case, every_link().plan
    buying, standing = plan_story(case, plan)[:2]
    assert buying.startswith("Buy 65 kg and 9 melons in 2 order lines from 2 suppliers, led by Huerta with 71% of the")
    assert standing == "Standing orders cost £24.00 on top of that."
    assert values(demand_totals(case), "demand", "unit") == [[61, "kg"], [17, "melons"]]


def test_a_standing_order_with_no_offer_is_said_to_have_no_price():
    tables = one_shop().case.tables | {
        "Standing orders": [dict(supplier="Aunt", product="Eggs", period="1", quantity=6)]
    }
    case = planned(tables).case
    assert standing_price(case) is None
    assert standing_sentence(case) == "Standing orders for Eggs are not priced, as Offers has no price for them."


def test_the_cost_of_goods_that_one_shop_passes_on_follows_them():
    tables = {
        "Products": [dict(product="Eggs")],
        "Offers": [dict(supplier="Farm", deliver_to="A", price=2)],
        "Lanes": [link("A", "B", cost_per_unit=1)],
        "Demand": [dict(outlet="A", demand=30), dict(outlet="B", demand=10)],
    }
    result = planned(tables)
    assert cost_to_serve(result.case.network, result.plan)["per_unit"].tolist() == pytest.approx([2, 3])


def test_json_has_every_move_and_each_site_under_both_keys():
    answer = result_json(every_link())
    lanes = {(move["from"], move["to"]) for move in answer["moves"]}
    assert lanes == {("Dock", "Hub"), ("Hub", "Town"), ("Town", "Town"), ("Hub", "Quay"), ("Quay", "Kiosk")}
    assert [(order["site"], order["processing_point"]) for order in answer["orders"]] == [("Dock",) * 2, ("Quay",) * 2]
    assert [(load["from"], load["to"], load["cost"]) for load in answer["freight"]] == [
        ("Dock", "Hub", 37),
        ("Hub", "Quay", 5),
    ]


def test_the_workbook_of_one_shop_names_no_stage_that_it_lacks():
    book = openpyxl.load_workbook(io.BytesIO(solution_workbook(one_shop())))
    results = [sheet for sheet in book if sheet.title.startswith(("Plan ", "Summary"))]
    words = " ".join(str(cell) for sheet in results for row in sheet.values for cell in row)
    assert not re.findall("processing|centre|freight|lane", words, re.IGNORECASE)


def test_the_flow_diagram_runs_from_left_to_right_with_a_column_for_each_tier(both):
    diagram = sankey(every_link().case, flow_links(*both), "units")
    node, links = diagram.data[0].node, diagram.data[0].link
    assert [note.text for note in diagram.layout.annotations] == [
        "Suppliers",
        "Processing",
        *["Centres"] * 2,
        "Outlets",
    ]
    assert all(node.x[start] < node.x[end] for start, end in zip(links.source, links.target, strict=True))
    assert links.value[links.target.index(node.label.index("Transfers out"))] == 10


def test_the_network_picture_has_only_the_cases_stages_and_marks_the_lanes_that_skip_or_loop():
    assert network_chart(one_shop().case).layout.xaxis.ticktext == ("<b>Suppliers</b>", "<b>Outlets</b>")
    lines = {trace.name: trace.x.count(None) for trace in network_chart(every_link().case).data}
    assert lines == {"next": 4, "skipping": 2, "sideways": 3}
