"""Freshplan's Python API. Only the names here are public; every submodule may change between releases.

>>> case = engine.read_case("sample_data/fish.xlsx")
>>> result = engine.solve(case.with_settings(cost_weight=0.8))
>>> result.plan.orders
>>> engine.write_workbook(result, "plan.xlsx")
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from engine.api import *  # noqa: F403

__all__ = [  # noqa: F405
    "Batch",
    "Case",
    "CaseError",
    "Control",
    "Draws",
    "Forecast",
    "FreshplanError",
    "Frontier",
    "Plan",
    "Problem",
    "Progress",
    "Replay",
    "Result",
    "Scores",
    "Settings",
    "caution_steps",
    "compare",
    "comparison_workbook",
    "cost_of_decisions",
    "dependence",
    "forecast",
    "frontier",
    "price_orders",
    "purchase_orders",
    "read_case",
    "read_plan",
    "replay",
    "roll",
    "score",
    "solve",
    "stress_test",
    "with_closing_stock",
    "write_workbook",
]


def __getattr__(name: str) -> Any:
    """The names load on first use, so that a command or a worker imports only what it needs."""
    if name in __all__:
        return getattr(import_module("engine.api"), name)
    raise AttributeError(f"module 'engine' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


class _Package(ModuleType):
    def __setattr__(self, name: str, value: object) -> None:
        """Importing the module `engine.solve` would put it in the place of the function."""
        if not (name in __all__ and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
