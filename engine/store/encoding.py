"""Values as compressed JSON. Reading follows the type that the caller asks for, so saved data never names any code.

A dataclass is saved field by field. On reading, a field that has since been added takes its default, and one that has
been removed is passed over. A plan's constructor still takes the tables that came before its moves,
and a plan that gives no kinds of site has the paper's.
"""

import hashlib
import json
import zlib
from collections.abc import Mapping, Set
from dataclasses import dataclass, fields, is_dataclass, replace
from datetime import date, datetime, timedelta
from enum import Enum
from functools import cache, lru_cache
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np
import pandas as pd

from engine.case.build import build_case
from engine.case.case import Case
from engine.case.network.sites import CENTRE, POINT
from engine.case.settings import Settings
from engine.plan.plan import COLUMNS, Plan
from engine.problems import FreshplanError, Problem

T = TypeVar("T")


class UnreadableError(FreshplanError):
    """Saved data that is damaged, or is not of the type asked for."""


@dataclass(frozen=True)
class Packed:
    """One packed value. Its digest is its name in the store, so that equal values are saved once."""

    digest: str
    content: bytes

    @classmethod
    def of(cls, value: object) -> "Packed":
        content = zlib.compress(json.dumps(_encoded(value), separators=(",", ":")).encode(), level=3)
        return cls(_digest(content), content)

    @property
    def is_whole(self) -> bool:
        return isinstance(self.content, bytes) and _digest(self.content) == self.digest

    def read(self, kind: type[T]) -> T:
        try:
            value: T = _decoded(kind, json.loads(zlib.decompress(self.content)))
        except (zlib.error, ValueError, TypeError, LookupError, AttributeError, FreshplanError) as error:
            raise UnreadableError(str(error)) from error
        return value


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@dataclass(frozen=True)
class CaseInputs:
    """All that a case is built from, so that a saved one passes today's checks when it is opened."""

    tables: Mapping[str, pd.DataFrame]
    warnings: tuple[Problem, ...]
    settings: Settings | None = None

    def built(self) -> Case:
        return replace(build_case(self.tables, self.settings), warnings=self.warnings)


def _encoded(value: Any) -> Any:
    if isinstance(value, Case):
        value = CaseInputs(value.tables, value.warnings, value.settings)
    if is_dataclass(value):
        return {field.name: _encoded(getattr(value, field.name)) for field in fields(value) if field.init}
    if isinstance(value, pd.DataFrame):
        columns = [[_cell(name), _column(values)] for name, values in value.items()]
        is_numbered = value.index.equals(pd.RangeIndex(len(value)))
        return {"columns": columns, "index": None if is_numbered else _column(value.index)}
    if isinstance(value, np.ndarray):
        return {"shape": value.shape, "flat": _column(pd.Series(value.ravel(), dtype=value.dtype))}
    if isinstance(value, Mapping):
        return [[_encoded(key), _encoded(item)] for key, item in value.items()]
    if isinstance(value, tuple | list | Set):
        return [_encoded(item) for item in value]
    return _cell(value.value if isinstance(value, Enum) else value)


def _column(values: "pd.Series[Any] | pd.Index[Any]") -> dict[str, Any]:
    if isinstance(array := values.array, pd.Categorical):
        return {"categories": _column(array.categories), "codes": array.codes.tolist(), "ordered": array.ordered}
    cells = values.tolist()
    return {
        "dtype": str(values.dtype),
        "cells": cells if _is_numeric(values.dtype) else [_cell(cell) for cell in cells],
    }


def _cell(value: Any) -> Any:
    if isinstance(value, str | int | float):
        return value
    if value is None or value is pd.NaT or value is pd.NA:
        return None
    if isinstance(value, date):
        return {"datetime" if isinstance(value, datetime) else "date": value.isoformat()}
    if isinstance(value, timedelta):
        return {"seconds": value.total_seconds()}
    if isinstance(value, bytes):
        return {"bytes": value.hex()}
    if isinstance(value, np.generic):
        return _cell(value.item())
    raise TypeError(f"A {type(value).__name__} cannot be saved.")


_CELLS: dict[str, Any] = {
    "date": date.fromisoformat,
    "datetime": datetime.fromisoformat,
    "seconds": lambda seconds: timedelta(seconds=seconds),
    "bytes": bytes.fromhex,
}
_field_types = cache(get_type_hints)


def _decoded(kind: Any, data: Any) -> Any:
    outer, inner = get_origin(kind) or kind, get_args(kind)
    if hasattr(outer, "__value__"):  # A `type` alias, as NumPy's NDArray is from 2.5
        return _decoded(outer.__value__, data)
    if outer in (Union, UnionType):
        return None if data is None else _decoded(next(each for each in inner if each is not NoneType), data)
    if outer is Case:
        return _decoded(CaseInputs, data).built()
    if outer is pd.DataFrame:
        frame = pd.DataFrame({_read_cell(name): _read_column(column) for name, column in data["columns"]})
        return frame.set_axis(pd.Index(_read_column(data["index"]))) if data["index"] else frame
    if outer is np.ndarray:
        return np.array(_read_column(data["flat"])).reshape(data["shape"])
    if not isinstance(outer, type):
        return _read_cell(data)
    if is_dataclass(outer):
        types = _field_types(outer) | _field_types(outer.__init__) if outer is Plan else _field_types(outer)
        value = outer(**{name: _decoded(types[name], item) for name, item in data.items() if name in types})
        return _with_kinds(value) if isinstance(value, Plan) else value
    if isinstance(data, list):
        return _collection(outer, inner, data)
    return outer(data) if issubclass(outer, Enum) else _read_cell(data)


def _with_kinds(plan: Plan) -> Plan:
    for name, columns in COLUMNS.items():
        table = getattr(plan, name)
        for column, kind in ("site_type", POINT), ("from_type", POINT), ("to_type", CENTRE):
            if column in columns and column not in table:
                table[column] = kind
    return plan


def _collection(outer: Any, inner: tuple[Any, ...], data: list[Any]) -> Any:
    if issubclass(outer, Mapping):
        return {_decoded(inner[0], key): _decoded(inner[1], item) for key, item in data}
    if hasattr(outer, "_fields"):
        return outer(*map(_decoded, _field_types(outer).values(), data))
    if outer is tuple and inner[-1] is not ...:
        return tuple(_decoded(kind, item) for kind, item in zip(inner, data, strict=True))
    items = (_decoded(inner[0], item) for item in data)
    if outer in (list, set):
        return outer(items)
    return frozenset(items) if issubclass(outer, Set) else tuple(items)


def _read_column(data: dict[str, Any]) -> Any:
    """Making a Series of each column would take most of the time that a plan takes to read."""
    if "categories" in data:
        names = data["categories"]
        categories = _categories(tuple(map(_read_cell, names["cells"])), names["dtype"], data["ordered"])
        return pd.Categorical.from_codes(np.array(data["codes"], dtype=int), dtype=categories)
    if _is_numeric(dtype := pd.api.types.pandas_dtype(data["dtype"])):
        return np.array(data["cells"], dtype=str(dtype))
    return pd.Index([_read_cell(cell) for cell in data["cells"]], dtype=dtype)


@lru_cache(maxsize=64)
def _categories(names: tuple[Any, ...], dtype: str, ordered: bool) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(pd.Index(names, dtype=dtype), ordered)


def _is_numeric(dtype: object) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in "biuf"


def _read_cell(data: Any) -> Any:
    if not isinstance(data, dict):
        return data
    [(kind, text)] = data.items()
    return _CELLS[kind](text)
