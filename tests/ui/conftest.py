import json

import pytest
from streamlit.testing.v1 import AppTest

from ui import ROOT
from ui.shell import PAGES
from ui.workspace import Workspace


class Dashboard:
    """The pages without a browser. `run` draws the page, lets background work end, and draws it again."""

    def __init__(self, workspace=None):
        self.app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
        if workspace:
            self.app.session_state["workspace"] = workspace

    @property
    def workspace(self):
        return self.app.session_state["workspace"]

    def draw(self):
        self.app.run()
        assert not self.app.exception
        return self.app

    def run(self):
        self.draw()
        for job in list(self.workspace.jobs.values()):
            assert job.wait(120)
            self.draw()
        assert self.workspace.live.wait(120, for_frontier=True)
        return self.draw()

    def go(self, title):
        self.app.switch_page(PAGES[title])
        return self.draw()

    def click(self, label):
        next(button for button in self.app.button if button.label.strip("*") == label).click()
        return self.run()

    def tab(self, key, title):
        """AppTest forgets the open tab after each run."""
        self.app.session_state[key] = title
        return self.draw()

    def type_in(self, table, **columns):
        """Type into a table on the Data page, as in `Price={0: "1,35"}`."""
        self.workspace.scratch["table"] = table
        self.app.switch_page(PAGES["Data"])
        self.tab("data", "Tables")
        self.app.session_state["data"] = "Tables"
        self.type_in_grid(**columns)

    def type_in_grid(self, **columns):
        """AppTest cannot type into a grid, so this reports the cells as a browser does."""
        (grid,) = [table.proto.id for table in self.app.dataframe if table.proto.editing_mode]
        done = json.loads(json.dumps(self.app.session_state[grid]))
        for header, cells in columns.items():
            for row, text in cells.items():
                done["edited_rows"].setdefault(str(row), {})[header.replace("_", " ")] = text
        states = self.app._tree.get_widget_states()
        states.widgets.add(id=grid, string_value=json.dumps(done))
        self.app._run(states)
        assert not self.app.exception

    def upload(self, files):
        self.app.main.file_uploader[0].upload(*files[0])
        return self.draw()

    def press(self, label):
        """Like `click`, but it does not wait for the search."""
        next(button for button in self.app.button if button.label == label).click()
        return self.draw()

    @property
    def text(self):
        kinds = ("markdown", "caption", "subheader", "error", "warning", "info")
        return "\n".join(item.value for kind in kinds for item in getattr(self.app, kind)).replace("\\", "")

    @property
    def cost(self):
        return self.workspace.result.plan.cost


@pytest.fixture
def tabs():
    opened = []
    yield opened
    for each in opened:
        if each.workspace.live.job:
            each.workspace.leave()


@pytest.fixture
def dashboard(tabs):
    """`dashboard(case)` is a tab with that case open. It saves only if it is given a shelf."""

    def open_on(case, shelf=None):
        tabs.append(Dashboard(Workspace(case, shelf=shelf)))
        return tabs[-1]

    return open_on


@pytest.fixture
def arrive(tabs):
    """`arrive(link)` is a new tab on this computer, drawn once, at a saved case's address or at the bare one."""

    def open_at(link=None):
        tabs.append(Dashboard())
        if link:
            tabs[-1].app.query_params["case"] = link
        tabs[-1].draw()
        return tabs[-1]

    return open_at
