"""A case that uses nothing of format 2 pays nothing for it in the size of its model."""

import pytest

import engine
from engine.model.model import build_model
from engine.solving.formulation import Formulation
from tests.command import FISH, FISH_PAPER
from tests.properties.random_cases import random_case

BEFORE_FORMAT_2 = {
    FISH: (299, 54, 162, 657),
    FISH_PAPER: (263, 54, 162, 648),
    0: (68, 15, 46, 145),
    3: (51, 19, 42, 104),
    5: (78, 19, 57, 168),
    8: (57, 23, 45, 117),
    9: (103, 40, 89, 228),
    11: (82, 29, 67, 180),
}
"""The columns, whole-number columns, rows and entries that release d2723d4 built for a sample or a random seed."""


@pytest.mark.parametrize("source", BEFORE_FORMAT_2, ids=lambda source: getattr(source, "stem", source))
def test_the_model_is_no_larger_than_before_format_2(source):
    case = random_case(source) if isinstance(source, int) else engine.read_case(source)
    program = Formulation(build_model(case.network)).program
    sizes = len(program), program.integer.sum(), len(program.rows), len(program.rows.value)
    assert all(now <= before for now, before in zip(sizes, BEFORE_FORMAT_2[source], strict=True)), sizes
