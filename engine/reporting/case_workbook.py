"""A case written as a workbook that reads back as the same case."""

from collections.abc import Mapping
from dataclasses import asdict

import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.glossary import open_headers
from engine.case.schema import ALL, POINT, TOGETHER, Sheet
from engine.case.settings import SETTINGS, SETTINGS_SHEET, Settings
from engine.case.typed import other_headers
from engine.reporting.workbook import Block, Book

DATED_HEADERS = (
    schema.PERIOD.name,
    schema.ARRIVES.name,
    schema.USE_BY.name,
    schema.VALID_FROM.name,
    schema.VALID_TO.name,
)


def case_workbook(case: Case) -> bytes:
    book = Book()
    add_case(book, case)
    return book.to_bytes()


def add_case(book: Book, case: Case) -> None:
    """Add the Settings sheet, and every input sheet that has rows, and a list of what reading left out."""
    _add_inputs(book, case.settings, input_frames(case))
    if case.left_out:
        sheet, note = schema.LEFT_OUT_SHEET, "Each row is a warning until you delete it. Type in what is missing first."
        rows = [problem.message if problem.place.sheet == sheet else str(problem) for problem in case.left_out]
        book.table(sheet, pd.DataFrame({schema.LEFT_OUT_HEADER: rows}), {}, "Missing from this case", [note])


def add_input(book: Book, name: str, frame: pd.DataFrame) -> Block:
    """Add one input sheet, with real dates where its periods are dates."""
    return book.table(name, frame, periods=DATED_HEADERS)


def add_settings(book: Book, settings: Settings) -> Block:
    rows = [(SETTINGS[field].name, value, SETTINGS[field].help) for field, value in asdict(settings).items()]
    rows.append((schema.VERSION_SETTING, schema.FORMAT_VERSION, schema.VERSION_HELP))
    return book.table(SETTINGS_SHEET, pd.DataFrame(rows, columns=["Setting", "Value", "Notes"], dtype=object))


def input_frames(case: Case, any_site: bool = False) -> dict[str, pd.DataFrame]:
    """Every table of the case under the workbook's headers. `read_tables` turns these back into a case.

    Deliver to, From and To head the columns that need them or, with `any_site`, all that may have them.
    """
    frames = {}
    for name, sheet in schema.SHEETS.items():
        headers = open_headers(sheet) if any_site or _names_other_sites(case, sheet) else sheet.headers
        frames[name] = case.tables[name][list(headers)].rename(columns=headers)
    if schema.DELIVER_TO.name in frames[schema.OFFERS.name]:
        frames[schema.PROCESSING.name] = _with_every_point(frames[schema.PROCESSING.name], case)
    return frames


def _names_other_sites(case: Case, sheet: Sheet) -> bool:
    """In the terms of buying, `All` reaches every site that Offers names."""
    sheets = (sheet, schema.OFFERS) if sheet in schema.BUYING_SHEETS else (sheet,)
    return any(
        not (own := case.names[key.field]) or not case.tables[each.name][key.field].isin([*own, ALL, TOGETHER]).all()
        for key in other_headers(sheet)
        for each in sheets
    )


def _with_every_point(processing: pd.DataFrame, case: Case) -> pd.DataFrame:
    """Under Deliver to, a point that only Offers names would be a centre. Its row here adds nothing to that for All."""
    listed = {*processing[POINT.name], *case.tables[schema.TRUCK_LANES.name][POINT.field]}
    general = processing.loc[processing[POINT.name] == ALL, [key.name for key in schema.PROCESSING.keys]][:1]
    added = [general.assign(**{POINT.name: point}) for point in case.names[POINT.field] if point not in listed]
    return pd.concat([processing, *added], ignore_index=True)


def draft_workbook(settings: Settings, frames: Mapping[str, pd.DataFrame]) -> bytes:
    """Tables that are being edited, written as they are, even with errors, so that no edit is lost."""
    book = Book()
    _add_inputs(book, settings, frames)
    return book.to_bytes()


def _add_inputs(book: Book, settings: Settings, frames: Mapping[str, pd.DataFrame]) -> None:
    add_settings(book, settings)
    needed = [name for name, sheet in schema.SHEETS.items() if not sheet.optional]
    staged = (frames[sheet.name] for sheet in (schema.PROCESSING, schema.TRUCK_LANES))
    if POINT.name in frames[schema.OFFERS.name] or any(map(len, staged)):
        lanes = () if len(frames[schema.LANES.name]) else (schema.TRUCK_LANES, schema.DELIVERY_LANES)
        needed += [sheet.name for sheet in (schema.PROCESSING, *lanes)]
    for name, frame in frames.items():
        if len(frame) or name in needed:
            add_input(book, name, frame.drop(columns=_unused(schema.SHEETS[name], frame)))


def _unused(sheet: Sheet, frame: pd.DataFrame) -> list[str]:
    """The optional columns of format 3 that say nothing."""
    values = [one.name for one in sheet.columns if one.since > 2 and not one.required and frame[one.name].isna().all()]
    keys = [key.name for key in sheet.keys if key.since > 2 and key not in sheet.required_keys]
    return values + [name for name in keys if (frame[name] == ALL).all()]
