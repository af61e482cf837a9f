"""Imports go one way: each part may use only those before it."""

import ast
import re
from graphlib import TopologicalSorter

import pytest

from tests.command import ROOT

LAYERS = [
    "engine.problems",
    "engine.wording",
    "engine.case",
    "engine.reading",
    "engine.history",
    "engine.uncertainty",
    "engine.plan",
    "engine.simulation",
    "engine.model",
    "engine.solving",
    "engine.jobs",
    "engine.views",
    "engine.analysis",
    "engine.reporting",
    "engine.weekly",
    "engine.playback",
    "engine.live",
    "engine.store",
    "engine.solve",
    "engine.api",
    "engine.cli",
    "engine.__main__",
    "engine.__init__",
    "ui",
    "pages",
    "app",
]
FILES = [ROOT / "app.py", *(path for top in ("engine", "ui", "pages") for path in (ROOT / top).rglob("*.py"))]
MODULES = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in FILES}


def imports(module):
    """What a module imports, with `from package import module` spelt out."""
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES or f"{name}.__init__" in MODULES else node.module for name in names)


def layer(module):
    return next((at for at, name in enumerate(LAYERS) if f"{module}.".startswith(f"{name}.")), None)


def test_every_module_has_a_layer_and_imports_only_from_that_or_earlier_ones():
    assert [module for module in MODULES if layer(module) is None] == []
    upward = [(module, used) for module in MODULES for used in imports(module) if (layer(used) or 0) > layer(module)]
    assert upward == []


def test_no_modules_import_each_other_in_a_circle():
    graph = {module.removesuffix(".__init__"): set(imports(module)) for module in MODULES}
    assert len(list(TopologicalSorter(graph).static_order())) >= len(MODULES)


@pytest.mark.parametrize(
    ("part", "barred"),
    [
        ("engine", ("streamlit", "plotly")),
        ("engine.model", ("engine.reading", "highspy")),
        ("engine.plan", ("engine.model", "pulp")),
        ("engine.solving", ("engine.reading",)),
    ],
)
def test_a_part_keeps_clear_of(part, barred):
    used = {name for module in MODULES if module.startswith(part) for name in imports(module)}
    assert used
    assert [name for name in used if name.startswith(barred)] == []


def test_only_the_papers_rules_and_the_public_tables_name_a_kind_of_site():
    kinds = re.compile(r"processing.point|(?<!analytic_)centre|outlet|shipment|deliveries", re.IGNORECASE)
    core = [module for module in MODULES if module.startswith(("engine.model", "engine.solving", "engine.plan"))]
    naming = {module for module in core if kinds.search(MODULES[module].read_text(encoding="utf-8"))}
    assert naming == {"engine.model.paper", "engine.plan.paper", "engine.plan.plan"}
