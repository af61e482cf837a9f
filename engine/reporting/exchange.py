"""What the Data page takes in and hands back, each as one call that a worker can make."""

from collections.abc import Mapping

import pandas as pd

from engine.case import schema
from engine.case.settings import Settings
from engine.reading import Choices, ReadOutcome, Source, read_files
from engine.reporting.case_workbook import add_input, add_settings
from engine.reporting.saved_plan import SavedPlan, read_saved_plan
from engine.reporting.workbook import Book


def read_upload(source: Source, choices: Choices) -> tuple[ReadOutcome, SavedPlan]:
    """The case in these files, and the plan too if they are a solution workbook."""
    reading = read_files(source, choices)
    return reading, read_saved_plan(source, reading.case) if reading.case else SavedPlan()


def draft_workbook(settings: Settings, frames: Mapping[str, pd.DataFrame]) -> bytes:
    """Tables that are being edited, written as they are, even with errors, so that no edit is lost."""
    book = Book()
    add_settings(book, settings)
    for name, frame in frames.items():
        if len(frame) or not schema.SHEETS[name].optional:
            add_input(book, name, frame)
    return book.to_bytes()
