"""Read a case in its clean form."""

import io
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from engine.case import schema
from engine.case.build import build_case
from engine.case.case import Case
from engine.case.settings import SETTINGS, Settings

Source = str | Path | Sequence[str | Path | tuple[str, bytes]]


def read_case(source: Source) -> Case:
    frames = {}
    for item in [source] if isinstance(source, str | Path) else source:
        file = io.BytesIO(item[1]) if isinstance(item, tuple) else item
        frames |= pd.read_excel(file, sheet_name=None, dtype=object, engine="openpyxl")
    fields = {name: field for field, setting in SETTINGS.items() for name in (setting.name, setting.symbol)}
    rows = frames["Settings"].to_numpy() if "Settings" in frames else []
    return read_tables(frames, Settings(**{fields[r[0]]: r[1] for r in rows if r[0] in fields and pd.notna(r[1])}))


def read_tables(frames: Mapping[str, pd.DataFrame], settings: Settings | None = None) -> Case:
    return build_case({name: frame.rename(columns=schema.field_name) for name, frame in frames.items() if name in schema.SHEETS}, settings)
