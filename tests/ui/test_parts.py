import tomllib

import pandas as pd
import pytest

from engine.case.limits import MAX_UPLOAD_MB
from tests.cases import chain
from ui import ROOT, charts, theme, widgets
from ui.samples import SAMPLES
from ui.text import file_name, shortened


def test_the_server_is_private_and_quiet_by_default():
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    assert config["server"]["address"] == "localhost"
    assert set(config["server"]["allowedHosts"]) == {"localhost", "127.0.0.1"}
    assert config["server"]["maxUploadSize"] == MAX_UPLOAD_MB
    assert config["server"]["showEmailPrompt"] is config["browser"]["gatherUsageStats"] is False
    assert config["client"]["showErrorDetails"] == "none"
    assert config["theme"]["light"]["primaryColor"] == theme.ACCENT


def test_every_sample_is_offered():
    assert {sample.path for sample in SAMPLES} == set(ROOT.glob("sample_data/*.xlsx"))


def test_days_are_shown_by_name_in_tables_and_over_their_own_columns():
    case = chain(periods=[dict(period="2026-12-21"), dict(period="2026-12-22")])
    axis = charts.figure(xaxis=charts.periods(case)).layout
    assert axis.xaxis.labelalias == {"2026-12-21": "Mon<br>21 Dec", "2026-12-22": "Tue<br>22 Dec"}
    assert all(angle % 90 == 0 for angle in axis.template.layout.xaxis.autotickangles)
    frame = pd.DataFrame({"Period": ["2026-12-22", "Total"]})
    assert widgets.dated(case, frame, "Period")["Period"].tolist() == ["Tue 22 Dec", "Total"]


def test_top_n_keeps_the_largest_and_loses_nothing():
    frame = pd.DataFrame({"outlet": list("abcda"), "cost": [1, 9, 2, 3, 4]})
    totals = charts.top_n(frame, "outlet", "cost", 2).groupby("outlet")["cost"].sum()
    assert list(totals.items()) == [("b", 9), ("a", 5), ("Other", 5)]
    assert "Other" not in set(charts.top_n(frame, "outlet", "cost", 3)["outlet"])


@pytest.mark.parametrize(
    ("title", "name"),
    [("../=1+1 <b>", "1-1-b-plan.xlsx"), ("", "freshplan-plan.xlsx"), ("मछली 2", "मछली-2-plan.xlsx")],
)
def test_a_file_name_keeps_only_the_words_of_a_title(title, name):
    assert file_name(title, "plan") == name


def test_long_names_that_differ_at_the_end_stay_apart():
    assert len({shortened(f"The northern wholesale market, stall {n}") for n in range(20)}) == 20
