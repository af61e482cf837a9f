"""Code that acts on a problem knows it by its code, and never by its wording."""

from dataclasses import dataclass, replace

from engine.case.rebuilding import with_gaps_filled
from engine.problems import Place, Problem
from engine.store.encoding import Packed
from engine.weekly.closing_stock import closing_warnings, with_closing_stock
from tests.case.test_periods import chain, demand


def reworded(case):
    return replace(case, warnings=tuple(replace(problem, message="Achtung") for problem in case.warnings))


def test_filling_gaps_ends_their_warning_however_it_is_worded():
    case = reworded(chain(demand=demand("1", "8")))
    assert case.warnings and not with_gaps_filled(case).warnings


def test_a_closing_stock_knows_its_own_warnings_and_no_other():
    other = Problem("warning", "The closing stock column is not used.")
    case = replace(chain(products=[dict(product="Milk", shelf_life=1)], demand=demand("1", "2")), warnings=(other,))
    cut = with_closing_stock(case, 3)
    assert len(closing_warnings(reworded(cut))) == 1
    assert with_closing_stock(cut, 0).warnings == (other,)


def test_a_problem_is_saved_with_its_code_and_one_saved_without_still_opens():
    @dataclass
    class Released:
        severity: str
        message: str
        place: Place

    parts = ("warning", "Gone", Place(sheet="Stock"))
    assert Packed.of(Problem(*parts, code="left_out")).read(Problem).code == "left_out"
    assert Packed.of(Released(*parts)).read(Problem) == Problem(*parts) == Problem(*parts, code="left_out")
