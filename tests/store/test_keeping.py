"""What is saved, what comes back, and who may see it."""

import time
from dataclasses import replace

import pytest

from engine.solving.results.selection import pick
from engine.store import shelf as shelves
from engine.store import work as works
from engine.store.database import Database, StoreError, configured
from engine.store.encoding import Packed
from engine.store.keeper import Keeper
from engine.store.shelf import ANYONE, MOST_VERSIONS, SITTING, UNLISTED_DAYS, Shelf
from engine.store.work import Work
from tests.cases import chain
from tests.store.steps import reopened, save_now, saved_by_a_tab, with_ballast, with_settings


def priced(price):
    return Work(chain(offers=[dict(supplier="S", price=price)]))


def later(monkeypatch, seconds):
    now = time.time() + seconds
    monkeypatch.setattr(shelves.time, "time", lambda: now)


def count(shelf, table):
    return shelf.database.run(lambda connection: connection.execute(f"SELECT count(*) FROM {table}").fetchone()[0])


def test_a_case_comes_back_with_its_plan_its_proof_and_what_pages_kept(shelf, work):
    link = saved_by_a_tab(shelf, replace(work, kept={"note": b"\x00sales"})).link
    _, again, remark = Keeper.open(shelf, link)
    result = pick(again.case, again.findings)
    assert (result.status, result.plan.cost, remark) == ("optimal", pick(work.case, work.findings).plan.cost, "")
    assert (again.done, again.findings.bounds, again.findings.reach) == (
        work.done,
        work.findings.bounds,
        work.findings.reach,
    )
    assert again.kept["note"].read(bytes) == b"\x00sales"


def test_opening_finds_a_change_that_is_still_waiting_to_be_written(shelf, work):
    keeper = saved_by_a_tab(shelf, work)
    keeper.save(with_settings(work, cost_weight=0.9))
    assert reopened(shelf, keeper.link).case.settings.cost_weight == 0.9


def test_a_sample_is_saved_only_once_it_is_changed(shelf, work):
    keeper = Keeper(shelf, untouched=replace(work, done=frozenset()))
    save_now(keeper, work)
    assert (keeper.link, shelf.recent()) == (None, [])
    save_now(keeper, with_settings(work, cost_weight=0.9))
    assert [case.link for case in shelf.recent()] == [keeper.link]


def test_a_moved_slider_packs_no_table_or_plan_again(shelf, work, monkeypatch):
    keeper, again, _ = Keeper.open(shelf, saved_by_a_tab(shelf, work).link)
    packed, pack = [], Packed.of
    monkeypatch.setattr(Packed, "of", lambda value: packed.append(type(value).__name__) or pack(value))
    for weight in (0.6, 0.7, 0.8):
        save_now(keeper, with_settings(again, cost_weight=weight))
    assert set(packed) == {"Settings", "_Proofs"}
    assert len(shelf.versions(keeper.link)) == 1


def test_another_release_keeps_the_plan_but_not_the_proof(shelf, work, monkeypatch):
    link = saved_by_a_tab(shelf, work).link
    monkeypatch.setattr(works, "fingerprint", lambda: "another")
    _, again, remark = Keeper.open(shelf, link)
    result = pick(again.case, again.findings)
    assert (result.status, result.plan.cost, again.done) == ("feasible", pytest.approx(1100), frozenset())
    assert "Another release" in remark


def test_a_plan_that_fails_the_audit_is_left_out_with_every_proof(shelf, work):
    cheapest, *others = work.findings.plans
    halved = replace(cheapest, orders=cheapest.orders.assign(quantity=cheapest.orders["quantity"] / 2))
    link = saved_by_a_tab(shelf, replace(work, findings=replace(work.findings, plans=(halved, *others)))).link
    _, again, remark = Keeper.open(shelf, link)
    assert [plan.cost for plan in again.findings.plans] == [plan.cost for plan in others]
    assert again.findings.bounds.least_cost() == 0
    assert "1 saved plan could not be read or failed the audit" in remark


def test_earlier_plans_are_those_marked_those_that_stood_and_those_before_an_edit(shelf, work, monkeypatch):
    keeper = saved_by_a_tab(shelf, work)
    keeper.mark("Plan downloaded")
    save_now(keeper, with_settings(work, cost_weight=0.9))
    save_now(keeper, with_settings(work, cost_weight=1.0))
    later(monkeypatch, SITTING + 1)
    keeper.save(with_settings(work, cost_weight=0.0))
    save_now(keeper, priced(7))
    versions = shelf.versions(keeper.link)
    assert [version.note for version in versions] == ["", "", "", "Plan downloaded"]
    assert [version.summary.cost for version in versions] == pytest.approx([None, 1200, 1000, 1100])
    first, _ = keeper.earlier(versions[-1].id)
    assert pick(first.case, first.findings).plan.cost == pytest.approx(1100)


def test_a_case_can_be_renamed_copied_and_deleted_without_trace(shelf, work):
    link = saved_by_a_tab(shelf, work).link
    shelf.rename(link, "Market")
    copy = shelf.copy(link)
    assert [case.name for case in shelf.recent()] == ["Market (copy)", "Market"]
    shelf.delete(link)
    assert reopened(shelf, copy).case.settings.name == "Market (copy)"
    shelf.delete(copy)
    assert [count(shelf, table) for table in ("cases", "versions", "contents", "parts")] == [0] * 4
    assert b"Market" not in shelf.database.path.read_bytes()


@pytest.mark.parametrize("owner", ["someone else", ANYONE])
def test_another_owner_cannot_reach_a_case_even_by_its_link(shelf, work, owner):
    link, other = saved_by_a_tab(shelf, work).link, Shelf(shelf.database, owner)
    assert other.recent() == other.versions(link) == other.at(link) == []
    assert other.read(saved_by_a_tab(other, priced(7)).link, shelf.versions(link)[0].id) is None
    for reach in (other.copy, lambda link: Keeper.open(other, link)):
        with pytest.raises(StoreError):
            reach(link)
    other.rename(link, "Mine")
    other.delete(link)
    assert [case.name for case in shelf.recent()] == ["Shop"]


def test_without_sign_in_a_case_is_reached_by_its_link_alone_until_it_is_forgotten(shelf, work, monkeypatch):
    anyone = Shelf(shelf.database, ANYONE)
    link, listed = saved_by_a_tab(anyone, work).link, saved_by_a_tab(shelf, work).link
    assert (anyone.recent(), reopened(anyone, link).case.settings.name) == ([], "Shop")
    later(monkeypatch, (UNLISTED_DAYS + 1) * 24 * 3600)
    saved_by_a_tab(anyone, work)
    assert (len(anyone.at(link)), len(shelf.at(listed))) == (0, 1)


def test_only_so_many_earlier_plans_are_kept(shelf, work):
    keeper = saved_by_a_tab(shelf, work)
    for number in range(MOST_VERSIONS + 2):
        keeper.mark(str(number))
    keeper.flush()
    assert [int(version.note) for version in shelf.versions(keeper.link)] == list(range(MOST_VERSIONS + 1, 1, -1))


def test_at_the_size_limit_earlier_plans_give_way_and_cases_do_not(data_folder, work):
    shelf = Shelf(Database(data_folder, megabytes=0.4), "someone")
    keeper = saved_by_a_tab(shelf, work)
    for seed in range(4):
        keeper.save(with_ballast(work, 100_000, seed))
        keeper.mark(str(seed))
    keeper.flush()
    assert [version.note for version in shelf.versions(keeper.link)] == ["3", "2"]
    refused = saved_by_a_tab(shelf, with_ballast(work, 250_000, seed=9))
    assert "limit of 0.4 MB" in refused.trouble
    assert [version.note for version in shelf.versions(keeper.link)] == ["3", "2"]
    shelf.delete(keeper.link)
    refused.flush()
    assert refused.is_saved


def test_the_environment_moves_limits_or_turns_off_the_store(data_folder, monkeypatch):
    monkeypatch.setenv("FRESHPLAN_DATA_MB", "50")
    assert (configured().path.parent, configured().megabytes) == (data_folder, 50)
    monkeypatch.setenv("FRESHPLAN_SAVE", "Off")
    assert configured() is None
    monkeypatch.setenv("FRESHPLAN_SAVE", "never")
    with pytest.raises(StoreError, match="Set it to on or off"):
        configured()
