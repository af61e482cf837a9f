"""docs/model.md stays true to the code."""

import pkgutil
import re
from pathlib import Path

import numpy as np

from engine.case.settings import METHODS
from engine.model import goals
from engine.model.model import RULES, build_model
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
    assert [name for name in names if not (callable(found := pkgutil.resolve_name(name)) or found in RULES)] == []


def test_each_rule_is_given_with_the_equation_in_its_docstring():
    assert table("Constraints") == [[rule.name, " ".join(rule.add_to.__doc__.split())] for rule in RULES]


def test_each_of_the_papers_equations_has_a_function_and_says_whether_it_departs():
    rows = table("The paper's equations")
    assert [int(row[0]) for row in rows] == list(range(1, 30))
    assert all(row[4] for row in rows)
    mapped = {pkgutil.resolve_name(row[3]) for row in rows}
    network = chain(dict(rules="paper")).network
    rows_after = [len(build_model(network, RULES[:end]).problem.constraints()) for end in range(1, len(RULES) + 1)]
    in_the_paper = {rule for rule, added in zip(RULES, np.diff(rows_after, prepend=0), strict=True) if added}
    assert in_the_paper | set(goals.FUZZY_METHODS.values()) <= mapped


def test_every_variable_cost_part_and_method_is_listed():
    variables = {name for row in table("Decisions") for name in row[1].split("`, `")}
    assert variables == {*build_model(chain().network).groups, "served"}
    assert tuple(row[0] for row in table("Cost")) == COST_PARTS
    assert tuple(row[0] for row in table("Goals and methods")) == METHODS
