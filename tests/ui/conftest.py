import pytest
from streamlit.testing.v1 import AppTest

from ui import ROOT
from ui.shell import PAGES
from ui.workspace import Workspace


class Dashboard:
    """The pages without a browser. `run` draws the page, lets background work end, and draws it again."""

    def __init__(self, case):
        self.workspace = Workspace(case)
        self.app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
        self.app.session_state["workspace"] = self.workspace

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

    @property
    def text(self):
        kinds = ("markdown", "caption", "subheader", "error", "warning", "info")
        return "\n".join(item.value for kind in kinds for item in getattr(self.app, kind)).replace("\\", "")

    @property
    def cost(self):
        return self.workspace.result.plan.cost


@pytest.fixture
def dashboard():
    opened = []

    def open_on(case):
        opened.append(Dashboard(case))
        return opened[-1]

    yield open_on
    for each in opened:
        if each.workspace.live.job:
            each.workspace.leave()
