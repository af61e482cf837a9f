"""Whatever the main file loses, the spare gives back, before any save can replace it."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from engine.store.database import Database, StoreError
from engine.store.encoding import Packed
from engine.store.shelf import TABLES, Shelf, Snapshot, Summary
from tests.store.steps import save_now, saved_by_a_tab


@pytest.fixture(autouse=True)
def spare_only_when_asked(monkeypatch):
    monkeypatch.setattr(Database, "_copy_spare_soon", lambda database: None)


@pytest.fixture
def stocked(shelf):
    """Two cases, one with an earlier plan, and a spare that is up to date."""
    write(shelf, "fish", "fish, first")
    write(shelf, "fish", "fish, second", revision=1)
    write(shelf, "milk", "milk, first")
    shelf.database.copy_spare()
    return shelf


def write(shelf, link, text, revision=0):
    shelf.write(link, revision, Snapshot(link.title(), {TABLES: Packed.of(text)}, Summary("a week", "£", 10.5, 1)))


def restarted(shelf):
    return replace(shelf, database=Database(shelf.database.path.parent))


def texts(shelf):
    return {
        case.name: [shelf.read(case.link, version.id)[1][TABLES].read(str) for version in shelf.versions(case.link)]
        for case in shelf.recent()
    }


STOCK = {"Fish": ["fish, second", "fish, first"], "Milk": ["milk, first"]}


def edit(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement)


LOSSES = {
    "removed": (lambda path: path.unlink(), "missing or empty"),
    "emptied": (lambda path: path.write_bytes(b""), "missing or empty"),
    "a row gone": (lambda path: edit(path, "DELETE FROM cases WHERE link = 'milk'"), "damaged"),
    "another owner": (lambda path: edit(path, "UPDATE cases SET owner = 'this cpmputer'"), "damaged"),
    "a version gone": (lambda path: edit(path, "DELETE FROM versions WHERE id = 1"), "damaged"),
}


@pytest.mark.parametrize("is_running", [True, False])
@pytest.mark.parametrize("loss", LOSSES)
def test_the_next_save_brings_back_what_was_lost_and_says_so(stocked, loss, is_running):
    lose, fault = LOSSES[loss]
    lose(stocked.database.path)
    shelf = stocked if is_running else restarted(stocked)
    write(shelf, "eggs", "eggs")
    shelf.database.copy_spare()
    assert texts(shelf) == STOCK | {"Eggs": ["eggs"]}
    assert f"was {fault}" in shelf.database.recovery.message
    assert "given back 2 cases" in shelf.database.recovery.message


def test_a_save_does_not_seal_over_damage_that_nothing_had_shown(stocked, monkeypatch):
    monkeypatch.setattr("engine.store.database._stamp", lambda path: (1,))
    stocked.recent()
    edit(stocked.database.path, "UPDATE cases SET owner = 'this cpmputer' WHERE link = 'milk'")
    stocked.rename("fish", "Fish")
    stocked.database.copy_spare()
    assert texts(stocked) == STOCK


def test_another_file_in_its_place_keeps_its_own_cases_too(stocked, tmp_path):
    write(other := Shelf(Database(tmp_path), stocked.owner), "eggs", "eggs")
    shutil.copyfile(other.database.path, stocked.database.path)
    assert texts(stocked) == STOCK | {"Eggs": ["eggs"]}
    assert "replaced" in stocked.database.recovery.message


def test_an_older_file_in_its_place_catches_up_unless_the_spare_is_moved_away(stocked):
    database, older = stocked.database, stocked.database.spare.read_bytes()
    write(stocked, "milk", "milk, second", revision=1)
    database.copy_spare()
    database.path.write_bytes(older)
    assert texts(stocked) == STOCK | {"Milk": ["milk, second", "milk, first"]}
    database.path.write_bytes(older)
    database.spare.unlink()
    assert texts(stocked) == STOCK


def test_a_deleted_case_stays_deleted_even_with_a_tab_open_on_it(stocked, work):
    keeper = saved_by_a_tab(stocked, work)
    stocked.database.copy_spare()
    stocked.delete(keeper.link)
    assert stocked.database.recovery is None
    stocked.database.path.unlink()
    assert texts(stocked) == STOCK
    save_now(keeper, work)
    assert texts(stocked) == STOCK


def test_a_full_disk_delays_a_recovery_and_leaves_the_spare_alone(stocked, full_disk, data_folder):
    stocked.database.path.unlink()
    with full_disk():
        for _ in range(2):
            with pytest.raises(StoreError, match="The disk is full"):
                write(stocked, "eggs", "eggs")
            stocked.database.copy_spare()
    assert (texts(stocked), list(data_folder.glob("damaged-*"))) == (STOCK, [])


@pytest.mark.parametrize(("damaged", "missing"), [("path", "spare"), ("spare", "path")])
def test_with_no_sound_file_one_bad_row_does_not_cost_the_others(stocked, damaged, missing):
    edit(getattr(stocked.database, damaged), "UPDATE cases SET name = 'Mill' WHERE link = 'milk'")
    getattr(stocked.database, missing).unlink()
    assert texts(stocked) == {"Fish": STOCK["Fish"], "Mill": STOCK["Milk"]}
    assert "what could be read" in stocked.database.recovery.message


@pytest.mark.slow
def test_no_flipped_byte_changes_what_is_saved(stocked):
    database, cases = stocked.database, sorted(stocked.recent(), key=str)
    sound, spare = database.path.read_bytes(), database.spare.read_bytes()
    for at in 18, *(at for at in range(100, len(sound), 61) if sound[at]):
        flipped = bytearray(sound)
        flipped[at] ^= 1 << at % 8
        database.path.write_bytes(flipped)
        database.spare.write_bytes(spare)
        shelf = restarted(stocked)
        shelf.database.copy_spare()
        assert (sorted(shelf.recent(), key=str), texts(shelf)) == (cases, STOCK), at


def test_the_spare_is_made_where_the_path_starts_as_a_network_path_does(data_folder, monkeypatch):
    monkeypatch.setattr(type(data_folder), "as_uri", lambda path: f"file://server{path.as_posix()}")
    write(shelf := Shelf(Database(data_folder), "me"), "eggs", "eggs")
    shelf.database.copy_spare()
    shelf.database.path.unlink()
    assert texts(shelf) == {"Eggs": ["eggs"]}
