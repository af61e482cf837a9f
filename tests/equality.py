"""A guard against logic that rests on the equality of NaN.

Up to Python 3.12 a dataclass compares its fields as a tuple, which takes the very same NaN or array for equal. From
3.13 it compares them one by one, so it is unequal to its own copy, or an array makes it raise.
"""

import dataclasses
import re
import sys

import numpy as np
import pandas as pd

_MAY_HOLD_NAN = re.compile("float|Any|object|ndarray|Array|DataFrame|Series")


def our_dataclasses():
    modules = [module for name, module in list(sys.modules.items()) if name.partition(".")[0] in ("engine", "ui")]
    return [
        kind
        for module in modules
        for kind in vars(module).values()
        if isinstance(kind, type) and kind.__module__ == module.__name__ and dataclasses.is_dataclass(kind)
    ]


def _is_unsafe(value):
    if isinstance(value, tuple | list | dict):
        return any(map(_is_unsafe, value.values() if isinstance(value, dict) else value))
    return value != value if isinstance(value, float) else isinstance(value, np.ndarray | pd.DataFrame | pd.Series)


def guard(kind):
    """Make comparing or hashing one of these an error, if a field that takes part holds NaN or an array."""
    names = [one.name for one in dataclasses.fields(kind) if one.compare and _MAY_HOLD_NAN.search(str(one.type))]

    def checked(method):
        def call(self, *other):
            for name in names:
                assert not _is_unsafe(getattr(self, name)), (
                    f"{kind.__name__}.{name} holds NaN or an array. Declare it compare=False, or the class eq=False."
                )
            return method(self, *other)

        return call

    for special in ("__eq__", "__hash__"):
        if names and kind.__dataclass_params__.eq and vars(kind).get(special):
            setattr(kind, special, checked(vars(kind)[special]))
