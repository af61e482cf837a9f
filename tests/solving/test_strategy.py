"""The one choice that goes by a model's size, and the switches of the benchmark that tests each heuristic."""

from dataclasses import replace

import pytest

from benchmarks.ablation import SWITCHES
from engine.solving.heuristics.diving import Sourcing
from engine.solving.search import strategy
from tests.cases import chain, periods
from tests.solving.test_construction import creamery, shops
from tests.solving.test_cuts import state_of


@pytest.mark.parametrize(("room", "name"), [(0, "small"), (-1, "medium")])
def test_a_model_gets_the_first_strategy_that_serves_its_size(room, name, monkeypatch):
    size = state_of(creamery()).size
    monkeypatch.setattr(strategy, "BY_COLUMNS", {size + room: strategy.SMALL, 2 * size: strategy.MEDIUM})
    assert state_of(creamery()).strategy.name == name


def test_shelf_life_rules_out_relax_and_fix_in_all_but_a_small_model(monkeypatch):
    assert state_of(shops()).strategy.relax_and_fix
    monkeypatch.setitem(strategy.BY_COLUMNS, 1500, strategy.MEDIUM)
    assert (state_of(creamery()).strategy.relax_and_fix, state_of(shops()).strategy.relax_and_fix) == (True, False)


@pytest.mark.parametrize("change", [dict(full_relaxation=False), dict(joint_branching=False), dict(brief_rounds=0)])
def test_a_strategy_that_cannot_work_is_refused(change):
    with pytest.raises(ValueError, match=r"branching|round"):
        replace(strategy.SMALL, **change)


@pytest.mark.parametrize(("group", "drops"), [("drops", 3), ("trips", 0)])
def test_a_switch_that_products_share_is_not_taken_for_a_drop(group, drops):
    formulation = state_of(chain(periods=periods(3), order_terms=[dict(supplier="S", delivery_fee=5)])).formulation
    for by_group in (formulation.roles, formulation.columns):
        by_group[group] = by_group.pop("drops")
    sourcing = Sourcing.among(formulation, ~formulation.mask(), formulation.program.rows)
    assert (len(sourcing.switches), len(sourcing.drops)) == (3, drops)


@pytest.mark.parametrize("name", SWITCHES)
def test_each_switch_of_the_ablation_finds_its_heuristic(name):
    with SWITCHES[name]():
        assert state_of(creamery())
