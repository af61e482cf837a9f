"""Nothing rests on the equality of NaN, which differs between versions of Python."""

import dataclasses
import math
import pickle

import numpy as np
import pytest

from engine.case import schema
from tests import equality


@pytest.mark.parametrize("sheet", schema.SHEETS.values(), ids=schema.SHEETS)
def test_a_copy_of_a_declaration_is_found_wherever_the_original_is(sheet):
    copy = pickle.loads(pickle.dumps(sheet))  # As a job gets it, with a NaN of its own.
    assert copy in {sheet} and all(column in sheet.columns for column in copy.columns)


def test_no_field_that_is_compared_is_nan_by_default():
    kinds = [kind for kind in equality.our_dataclasses() if kind.__dataclass_params__.eq]
    compared = {(kind, one.name): one.default for kind in kinds for one in dataclasses.fields(kind) if one.compare}
    assert (schema.Column, "name") in compared
    assert [field for field, default in compared.items() if isinstance(default, float) and math.isnan(default)] == []


@pytest.mark.parametrize("value", [math.nan, (1.0, math.nan), np.zeros(2)])
@pytest.mark.parametrize("use", [hash, lambda one: one == dataclasses.replace(one)])
def test_the_guard_that_every_test_runs_under_catches_it(value, use):
    assert use(schema.USE_BY)
    with pytest.raises(AssertionError, match=r"Column\.example holds NaN"):
        use(dataclasses.replace(schema.USE_BY, example=value))
