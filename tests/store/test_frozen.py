"""A store that an earlier release wrote still opens whole. The files in tests/frozen are never rewritten."""

import shutil

import pandas as pd
import pytest

from engine.history.sales import Sales
from engine.reporting.json import result_json
from engine.solving.results.selection import pick
from engine.store.keeper import Keeper
from engine.store.tables import STORE_VERSION
from tests.command import ROOT


@pytest.mark.parametrize("place", ["path", "spare"])
@pytest.mark.parametrize("version", range(1, STORE_VERSION + 1))
def test_a_store_of_every_version_opens_whole(shelf, version, place):
    shutil.copyfile(ROOT / "tests" / "frozen" / f"store_v{version}.sqlite3", getattr(shelf.database, place))
    [saved] = shelf.recent()
    keeper, work, _ = Keeper.open(shelf, saved.link)
    assert (work.case.settings.name, work.case.settings.cost_weight) == ("Every term", 0.8)
    assert pick(work.case, work.findings).plan.cost == pytest.approx(2831, abs=0.5)
    assert result_json(pick(work.case, work.findings))["freight"][0]["to_type"] == "distribution_centre"
    assert work.kept["drafts"].read(dict[str, pd.DataFrame])["Offers"].loc[2, "Price"] == 2.7
    assert work.kept["sales history"].read(Sales).sold.sum() == sum(range(1, 15))

    _, downloaded = shelf.versions(saved.link)
    assert (downloaded.note, keeper.earlier(downloaded.id)[0].case.settings.cost_weight) == ("Plan downloaded", 0.5)
    shelf.database.copy_spare()
    assert (shelf.database.recovery is None) == (place == "path")
    assert not list(shelf.database.path.parent.glob("damaged-*"))
