"""A kill, a full disk, damage and a second tab: the last saved state survives, and there is something to tell."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace

import pytest

from engine.store.database import STORE_VERSION, Database, StoreError
from engine.store.keeper import Keeper
from engine.store.shelf import Shelf
from tests.command import ROOT
from tests.store.steps import reopened, save_now, saved_by_a_tab, with_ballast, with_settings

STALLING_SAVE = """
import sys, time
from pathlib import Path
from engine.store.database import Database
from engine.store.keeper import Keeper
from engine.store.shelf import THIS_COMPUTER, Shelf
from tests.store.steps import save_now, with_ballast, with_settings

def stall(*_):
    print("half written", flush=True)
    time.sleep(600)

keeper, work, _ = Keeper.open(Shelf(Database(Path(sys.argv[1])), THIS_COMPUTER), sys.argv[2])
Shelf._keep_within_bounds = stall
save_now(keeper, with_ballast(with_settings(work, cost_weight=0.9), 4_000_000))
"""


def weight(shelf, link):
    return reopened(shelf, link).case.settings.cost_weight


@pytest.mark.slow
def test_a_kill_during_a_save_leaves_the_save_before(shelf, work, data_folder):
    link = saved_by_a_tab(shelf, work).link
    command = [sys.executable, "-c", STALLING_SAVE, data_folder, link]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as saver:
        assert saver.stdout.readline() == "half written\n"
        assert shelf.database.path.stat().st_size > 1_000_000
        saver.kill()
    assert (weight(shelf, link), shelf.database.recovery) == (0.5, None)


def test_on_a_full_disk_the_change_waits_until_there_is_room(shelf, work, full_disk):
    keeper = saved_by_a_tab(shelf, work)
    with full_disk():
        save_now(keeper, with_ballast(with_settings(work, cost_weight=0.9), 50_000))
        assert ("The disk is full" in keeper.trouble, keeper.is_saved) == (True, False)
        assert weight(shelf, keeper.link) == 0.5
    keeper.flush()
    assert (keeper.trouble, weight(shelf, keeper.link)) == ("", 0.9)


READING_WITH_NO_ROOM = """
import resource, sys
from pathlib import Path
from engine.store.database import Database
from engine.store.keeper import Keeper
from engine.store.shelf import THIS_COMPUTER, Shelf
from tests.store.steps import save_now, with_settings

resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
keeper, work, _ = Keeper.open(Shelf(Database(Path(sys.argv[1])), THIS_COMPUTER), sys.argv[2])
save_now(keeper, with_settings(work, cost_weight=0.9))
print(work.case.settings.name, keeper.trouble)
"""


@pytest.mark.slow
def test_a_case_still_opens_when_not_one_byte_can_be_written(shelf, work, data_folder):
    pytest.importorskip("resource")
    link = saved_by_a_tab(shelf, work).link
    command = [sys.executable, "-B", "-c", READING_WITH_NO_ROOM, data_folder, link]
    said = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert said.startswith("Shop") and "disk has room" in said
    assert weight(shelf, link) == 0.5


def test_a_value_that_cannot_be_saved_is_reported_and_not_raised(shelf, work):
    assert "a fault of its own" in saved_by_a_tab(shelf, replace(work, kept={"code": print})).trouble


DAMAGE = {
    "overwritten": lambda content: b"not a database" * 100,
    "cut short": lambda content: content[: len(content) // 2],
    "pages wiped": lambda content: content[:4096] + bytes(len(content) - 4096),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_the_spare_stands_in_for_a_damaged_file_which_is_kept(shelf, work, data_folder, damage):
    link, database = saved_by_a_tab(shelf, work).link, shelf.database
    database.copy_spare()
    database.path.write_bytes(damaged := DAMAGE[damage](database.path.read_bytes()))
    database.copy_spare()
    assert weight(shelf, link) == 0.5
    assert "spare copy" in database.recovery.message
    assert [path.read_bytes() for path in data_folder.glob("damaged-*")] == [damaged]


def test_with_the_spare_damaged_too_an_open_tab_saves_its_case_again(shelf, work):
    keeper, database = saved_by_a_tab(shelf, work), shelf.database
    for path in (database.path, database.spare):
        path.write_bytes(b"not a database" * 100)
    assert shelf.recent() == []
    assert "a new one was started" in database.recovery.message
    save_now(keeper, work)
    assert weight(shelf, keeper.link) == 0.5


def spoil_every_part(database):
    with closing(sqlite3.connect(database.path)) as connection, connection:
        connection.execute("UPDATE parts SET content = zeroblob(length(content))")


@pytest.mark.parametrize("is_unseen", [False, True], ids=["by another program", "by the disk"])
def test_damage_inside_a_value_is_mended_from_the_spare(shelf, work, monkeypatch, is_unseen):
    if is_unseen:
        monkeypatch.setattr("engine.store.database._stamp", lambda path: (1,))
    link = saved_by_a_tab(shelf, work).link
    shelf.database.copy_spare()
    spoil_every_part(shelf.database)
    assert len(reopened(shelf, link).findings.plans) == len(work.findings.plans)


def test_damage_that_cannot_be_mended_is_reported_and_does_not_spread(shelf, work):
    link = saved_by_a_tab(shelf, work).link
    spoil_every_part(shelf.database)
    with pytest.raises(StoreError, match="It is damaged"):
        reopened(shelf, link)
    assert weight(shelf, saved_by_a_tab(shelf, work).link) == 0.5


def test_the_store_of_a_later_release_is_left_alone(shelf, work):
    keeper, path = saved_by_a_tab(shelf, work), shelf.database.path
    with closing(sqlite3.connect(path)) as connection:
        connection.execute(f"PRAGMA user_version = {STORE_VERSION + 1}")
    before = path.read_bytes()
    save_now(keeper, with_settings(work, cost_weight=0.9))
    assert "a later release" in keeper.trouble
    assert path.read_bytes() == before


def test_a_folder_that_cannot_be_made_is_reported(data_folder, work):
    (data_folder / "file").touch()
    assert "data folder cannot be used" in saved_by_a_tab(Shelf(Database(data_folder / "file"), "me"), work).trouble


def test_the_second_tab_to_change_a_case_gets_a_copy(shelf, work):
    first = saved_by_a_tab(shelf, work)
    second, same, _ = Keeper.open(shelf, first.link)
    save_now(first, with_settings(work, cost_weight=0.9))
    save_now(second, with_settings(same, cost_weight=0.1))
    assert (weight(shelf, first.link), weight(shelf, second.link)) == (0.9, 0.1)
    assert (first.fork, second.fork.link, second.fork.name) == (None, first.link, "Shop (copy)")


@pytest.mark.slow
def test_a_search_in_one_tab_neither_undoes_nor_blocks_a_change_in_another(shelf, work):
    searching = saved_by_a_tab(shelf, work)
    changing, same, _ = Keeper.open(shelf, searching.link)
    save_now(searching, replace(work, findings=replace(work.findings)))
    save_now(changing, with_settings(same, cost_weight=0.9))
    save_now(searching, replace(work, findings=replace(work.findings)))
    assert (weight(shelf, searching.link), len(shelf.recent())) == (0.9, 1)
    shelf.delete(searching.link)
    save_now(searching, replace(work, findings=replace(work.findings)))
    assert shelf.recent() == []
