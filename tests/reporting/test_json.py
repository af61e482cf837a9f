"""What format 2 adds to the JSON of a result."""

import json

import pytest

from engine.reporting.json import refusal_json, result_json
from tests.views.plans import day, every_term


def test_it_has_spend_expiry_and_trucks_by_kind_with_one_row_for_each_set_of_keys():
    answer = json.loads(json.dumps(result_json(every_term()), allow_nan=False))
    assert answer.keys() == refusal_json("no_plan", ()).keys()
    assert sum(order["spend"] for order in answer["orders"]) == pytest.approx(answer["cost_parts"]["purchase"])
    assert answer["expired"] == [dict(site_type="outlet", site="Shop", product="Milk", period=day(1), quantity=15)]
    assert answer["cost_parts"]["disposal"] == pytest.approx(15 * 0.2)
    assert {kind for load in answer["freight"] for kind in load["vehicles"]} == {"Truck", "Van"}
    assert all(sum(load["vehicles"].values()) == load["trucks"] for load in answer["freight"])
    for table in "shipments", "deliveries", "stock":
        keys = [tuple(row.values())[:-1] for row in answer[table]]
        assert len(keys) == len(set(keys))
