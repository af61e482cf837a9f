"""docs/model.md stays true to the code."""

import pkgutil
import re
from pathlib import Path

from engine.case.settings import METHODS
from engine.model import goals
from engine.model.constraints import FAMILIES
from engine.model.model import build_model
from engine.plan.plan import COST_PARTS
from tests.cases import chain

PAGE = (Path(__file__).parents[2] / "docs" / "model.md").read_text(encoding="utf-8")


def table(heading):
    """The cells of the first table under a heading."""
    lines = re.search(r"(^\|.*\n)+", PAGE.partition(f"## {heading}\n")[2], re.MULTILINE).group().splitlines()
    return [[cell.strip(" `") for cell in line.strip("|").split("|")] for line in lines[2:]]


def test_every_function_that_is_named_exists():
    names = re.findall(r"`(engine\.[\w.]+)`", PAGE)
    assert names
    assert all(callable(pkgutil.resolve_name(name)) for name in names)


def test_each_family_of_constraints_is_given_with_the_equation_in_its_docstring():
    assert table("Constraints") == [[family.__name__, family.__doc__] for family in FAMILIES]


def test_each_of_the_papers_equations_has_a_function_and_says_whether_it_departs():
    rows = table("The paper's equations")
    assert [int(row[0]) for row in rows] == list(range(1, 30))
    assert all(row[4] for row in rows)
    mapped = {pkgutil.resolve_name(row[3]) for row in rows}
    in_the_paper = {
        family
        for family in FAMILIES
        if len(build_model(chain(dict(rules="paper")).network, [family]).problem.constraints())
    }
    assert in_the_paper | set(goals.FUZZY_METHODS.values()) <= mapped


def test_every_variable_cost_part_and_method_is_listed():
    variables = {name for row in table("Decisions") for name in row[1].split("`, `")}
    assert variables == vars(build_model(chain().network).decisions).keys()
    assert tuple(row[0] for row in table("Cost")) == COST_PARTS
    assert tuple(row[0] for row in table("Goals and methods")) == METHODS
