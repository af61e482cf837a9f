import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from engine.case.case import Case
from engine.plan.audit import audit
from engine.plan.plan import Plan
from engine.reading import read_case
from engine.store.encoding import Packed, UnreadableError
from tests.views.plans import every_link
from ui.samples import SAMPLES


class Pair(NamedTuple):
    day: date
    names: tuple[str, ...]


@dataclass(frozen=True)
class Old:
    kept: Mapping[tuple[str, int], float]
    pair: Pair | None
    dropped: int


@dataclass(frozen=True)
class New:
    kept: Mapping[tuple[str, int], float]
    pair: Pair | None
    added: frozenset[str] = frozenset()


def test_a_class_may_gain_and_lose_fields():
    kept, pair = {("a", 1): -math.inf, ("é", 2): 0.1 + 0.2}, Pair(date(2026, 12, 21), ("x",))
    assert Packed.of(Old(kept, pair, 3)).read(New) == New(kept, pair)


def test_a_frame_keeps_its_types_its_index_and_every_digit():
    frame = pd.DataFrame(
        {
            "text": pd.array(["007", None, "NaN\ud7ff"], dtype="str"),
            "figure": [1 / 3, np.nan, np.inf],
            "count": [1, 2, 2**60],
            "flag": [True, False, True],
            "name": pd.Categorical(["b", None, "a"], categories=["b", "a", "unused"]),
            "moment": pd.to_datetime(["2026-12-21", None, "2026-12-23"]),
            "mixed": pd.array([timedelta(hours=48), "+10%", datetime(2026, 1, 2, 3)], dtype=object),
        },
        index=[2, 3, 7],
    )
    pd.testing.assert_frame_equal(Packed.of({"t": frame}).read(dict[str, pd.DataFrame])["t"], frame, check_exact=True)


def test_an_array_keeps_its_shape():
    array = np.arange(6.0).reshape(2, 3)
    np.testing.assert_array_equal(Packed.of(array).read(np.ndarray), array, strict=True)


@pytest.mark.parametrize("sample", [pytest.param(each, marks=pytest.mark.slow, id=each.file) for each in SAMPLES])
def test_a_sample_comes_back_as_it_was(sample):
    case = read_case(sample.path)
    again = Packed.of(case).read(Case)
    assert (again.settings, again.names, again.warnings) == (case.settings, case.names, case.warnings)
    for name, table in case.tables.items():
        pd.testing.assert_frame_equal(again.tables[name], table, check_exact=True, check_dtype=len(table) > 0)


def test_every_table_of_a_plan_comes_back(work):
    plan = work.findings.plans[0]
    again = Packed.of(plan).read(Plan)
    for field in fields(Plan):
        before, after = getattr(plan, field.name), getattr(again, field.name)
        if isinstance(before, pd.DataFrame):
            pd.testing.assert_frame_equal(after, before, check_exact=True)
        else:
            assert after == before


def test_a_case_and_a_plan_on_any_network_come_back_and_pass_the_audit():
    case, plan = Packed.of(every_link().case).read(Case), Packed.of(every_link().plan).read(Plan)
    assert (case.names, list(audit(case.network, plan))) == (every_link().case.names, [])


def test_what_is_not_data_is_refused_and_so_is_the_wrong_type():
    with pytest.raises(TypeError, match="cannot be saved"):
        Packed.of({"code": print})
    with pytest.raises(UnreadableError):
        Packed.of([1, 2]).read(Plan)
