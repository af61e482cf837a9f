"""A manager does things in a random order. All that was entered must still be there, unless a question came first."""

import random

import pytest

from engine.history.sales import Sales
from engine.history.scores import Scores
from engine.reporting.case_workbook import case_workbook
from engine.store.database import configured
from engine.store.shelf import THIS_COMPUTER, Shelf
from tests.cases import chain
from tests.history.exports import csv, sales
from tests.properties.random_cases import chosen_seeds
from ui import edits
from ui.shell import PAGES

pytestmark = pytest.mark.slow

SCORES = "Scores from deliveries"


def shop(price=10):
    offers = [dict(supplier="S", price=price), dict(supplier="T", price=12)]
    return chain({"name": "Shop"}, offers=offers, periods=[dict(period="2025-02-03"), dict(period="2025-02-04")])


def held(workspace):
    """All that a manager can enter below, as the workspace has it, with the waiting edits."""
    case = edits.read(workspace.case, workspace.edits)
    offers = case.expanded["Offers"].frame().drop_duplicates("supplier").set_index("supplier")
    history, scores = workspace.kept("sales history", Sales), workspace.kept("delivery history", Scores)
    return {
        **{(field, name): offers[field][name] for field in ("price", "capacity", "on_time") for name in "ST"},
        "weight": case.settings.cost_weight,
        "limit": case.settings.cost_tolerance,
        "scenarios": set(case.tables["Scenarios"]["scenario"]),
        "typed day": case.tables["Events"]["demand"].tolist(),
        "sold": history and history.sold.sum(),
        "deliveries": scores and scores.table["deliveries"].max(),
    }


class Manager:
    def __init__(self, seed, tab, arrive):
        self.random, self.tab, self.arrive = random.Random(seed), tab, arrive
        self.entered = {"scenarios": set()}

    def figure(self):
        return self.random.randrange(1000, 9000)

    def edit_a_cell(self):
        column, row, value = self.random.choice(["Price", "Capacity"]), self.random.randrange(2), self.figure() / 4
        self.tab.type_in("Offers", **{column: {row: f"{value:.2f}".replace(".", self.random.choice(".,"))}})
        self.entered[column.lower(), "ST"[row]] = value

    def solve(self):
        if self.tab.workspace.edits:
            self.tab.go("Overview")
            assert "Your edits to Offers are not in this plan" in self.tab.text
            self.tab.press("Check and solve")
            assert not self.tab.workspace.edits

    def use_the_controls(self):
        self.entered |= {"weight": self.random.randrange(100) / 100, "limit": 1000 * self.figure()}
        self.tab.app.slider(key="cost_weight").set_value(round(100 * self.entered["weight"]))
        self.tab.app.text_input(key="cost_tolerance").set_value(f"{self.entered['limit']:,}")
        self.tab.draw()

    def add_a_scenario(self):
        name = f"Scenario {self.figure()}"
        next(field for field in self.tab.go("What if").text_input if field.label == "Name").set_value(name)
        self.tab.press("Add scenario")
        self.entered["scenarios"].add(name)

    def forecast(self):
        daily, typed = self.random.randrange(10, 30), self.random.randrange(40, 90)
        self.tab.go("History")
        self.tab.upload(sales(Fish=[daily] * 28))
        self.tab.type_in_grid(likely={1: str(typed)})
        self.tab.press("Use as Demand")
        self.entered |= {"sold": 28 * daily, "typed day": [typed]}

    def score(self):
        late = self.random.randrange(1, 9)
        rows = [f"S,Fish,2026-03-{day + 10},2026-03-{day + 10 + (day < late)}" for day in range(10)]
        self.tab.app.switch_page(PAGES["History"])
        self.tab.tab("history tabs", SCORES)
        self.tab.app.session_state["history tabs"] = SCORES
        self.tab.upload(csv("Supplier,Product,Due,Received", *rows))
        self.tab.tab("history tabs", SCORES)
        self.tab.app.session_state["history tabs"] = SCORES
        self.tab.press("Apply to Offers")
        self.tab.app.session_state["history tabs"] = "Demand from sales"
        self.entered |= {"deliveries": 10, ("on_time", "S"): (10 - late) / 10}

    def upload_a_correction(self):
        self.tab.go("Data")
        self.tab.upload([("shop.xlsx", case_workbook(shop(self.figure())))])
        assert "Updating replaces its Offers" in self.tab.text
        self.check()
        answer = self.random.choice(["Update that case", "Open as a separate case", "Cancel"])
        self.elsewhere(lambda: self.tab.press(answer))
        if answer == "Update that case":
            self.entered = {name: value for name, value in self.entered.items() if not isinstance(name, tuple)}
        names = [saved.name for saved in self.tab.workspace.reachable()]
        assert names.count("Shop") == 1

    def try_the_example(self):
        self.tab.go("History")
        self.elsewhere(lambda: self.tab.press("Try the example"))

    def elsewhere(self, action):
        link = self.tab.workspace.keeper.link
        action()
        if self.tab.workspace.keeper.link != link:
            self.tab.go("Cases").button(key=f"Open-{link}").click()
            self.tab.draw()

    def undo_and_redo(self):
        if steps := min(len(self.tab.workspace.steps.back), 2):
            for label in ["Undo"] * steps + ["Redo"] * steps:
                self.tab.press(label)

    def change_page(self):
        self.tab.go(self.random.choice(list(PAGES)[:-1]))

    def reload(self):
        self.tab.workspace.leave()
        self.tab = self.arrive(self.tab.workspace.keeper.link)

    def check(self):
        now = held(self.tab.workspace)
        assert {name: now[name] for name in self.entered} == self.entered


@pytest.mark.parametrize("seed", chosen_seeds(3))
def test_nothing_that_was_entered_is_lost_without_a_question(seed, dashboard, arrive):
    tab = dashboard(shop(), Shelf(configured(), THIS_COMPUTER))
    tab.workspace.open_case(shop())
    tab.draw()
    manager = Manager(seed, tab, arrive)
    often = [manager.edit_a_cell] * 2 + [manager.score, manager.reload, manager.change_page, manager.undo_and_redo]
    once = [manager.solve, manager.use_the_controls, manager.add_a_scenario, manager.forecast]
    actions = [*often, *often, *once, manager.upload_a_correction, manager.try_the_example]
    manager.random.shuffle(actions)
    for action in actions:
        print(action.__name__)
        action()
        manager.check()
