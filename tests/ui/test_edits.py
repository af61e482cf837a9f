"""Typed text is read as a workbook's is, and an edit that waits outlasts other changes to its table."""

import pytest

import engine
from engine.case.rebuilding import rebuilt
from engine.case.schema import SHEETS
from engine.problems import CaseError
from engine.reading.values.numbers import Fault
from tests.cases import two_suppliers
from tests.history.exports import csv
from ui import edits
from ui.entry import Wanted
from ui.samples import SAMPLES, sample_case


def text_of(case, name):
    return edits.as_text(SHEETS[name], edits.frames(case)[name])


def test_each_column_is_read_by_its_own_decimal_mark():
    case = two_suppliers(currency="£")
    typed = {"Price": ["1,35", "1,250"], "Capacity": ["1,200", "no limit"], "On-time": ["95%", "0,9"]}
    typed["Order cost"] = ["£1.35", "1.234,50"]
    offers = edits.read(case, {"Offers": text_of(case, "Offers").assign(**typed)}).tables["Offers"]
    assert offers[["price", "capacity", "on_time", "order_cost"]].to_numpy().tolist() == [
        [1.35, 1200, 0.95, 1.35],
        [1.25, float("inf"), 0.9, 1234.5],
    ]
    with pytest.raises(CaseError, match="'ten', which is not a number"):
        edits.read(case, {"Offers": text_of(case, "Offers").assign(Price=["ten", "2"])})


@pytest.mark.slow
@pytest.mark.parametrize("sample", SAMPLES[2:], ids=lambda sample: sample.file)
def test_tables_that_pass_through_the_editor_keep_every_digit(sample):
    case = sample_case(sample)
    case = rebuilt(case, {"Offers": case.tables["Offers"].assign(price=lambda rows: rows["price"] / 3, capacity=1.125)})
    again = edits.read(case, {name: text_of(case, name) for name in SHEETS})
    assert edits.changed_tables(edits.read(case, {}), again) == []
    assert again.tables["Offers"]["price"].equals(case.tables["Offers"]["price"])


@pytest.mark.parametrize(
    ("text", "percent", "figure"),
    [("97,2", True, 97.2), ("97.2 %", True, 97.2), ("97,250", True, 97.25), ("Rs 5,80,000", False, 580_000)],
)
def test_a_field_takes_what_a_workbook_does(text, percent, figure):
    assert Wanted("It", highest=100 if percent else 1e9, is_percent=percent).read(text) == figure


@pytest.mark.parametrize("text", ["ten", "5%", "-1", "2.5", "1e999"])
def test_a_field_says_why_it_refuses(text):
    with pytest.raises(Fault, match=r"^Vans is '"):
        Wanted("Vans", is_whole=True).read(text)


def test_an_edit_follows_its_offer_into_the_rows_that_scores_spell_out():
    case = two_suppliers()
    offers = case.tables["Offers"].assign(product="All")
    case = rebuilt(case, {"Offers": offers})
    first, product = offers["supplier"][0], case.names["product"][0]
    rows = [f"{first},{product},2026-03-{day:02},2026-03-{day + day % 2:02}" for day in range(1, 21)]
    scored = engine.score(csv("Supplier,Product,Due,Received", *rows)).apply(case)
    waiting = {"Offers": text_of(case, "Offers").assign(Price=["7", "12"])}
    both = edits.read(scored, edits.carried(waiting, case, scored)).expanded["Offers"]
    assert both["price"].tolist() == [7, 12]
    assert both["on_time"].tolist() == scored.expanded["Offers"]["on_time"].tolist() != offers["on_time"].tolist()


@pytest.mark.slow
def test_rows_that_were_added_deleted_or_lost_are_carried_over():
    def with_stock(*rows):
        case = two_suppliers()
        product = case.names["product"][0]
        stock = [dict(site="O", product=product, quantity=size, life_left=life) for size, life in rows]
        return rebuilt(case, {"Stock": stock})

    def carried(edited, after):
        rows = edits.carried({"Stock": text_of(with_stock(*edited), "Stock")}, with_stock((1, 1), (2, 2)), after)
        return rows["Stock"][["Quantity", "Life left"]].astype(int).to_numpy().tolist() if rows else None

    assert carried([(1, 1), (2, 2), (3, 3)], with_stock((9, 1), (2, 2))) == [[9, 1], [2, 2], [3, 3]]
    assert carried([(1, 1)], with_stock((9, 1), (2, 2))) == [[9, 1]]
    assert carried([(1, 1), (5, 2)], with_stock((1, 1))) == [[1, 1], [5, 2]]
    assert carried([(1, 1), (5, 2)], with_stock((1, 1), (5, 2))) is None
