"""Files to cells with addresses, cells to tables, with every problem collected."""

from engine.reading.attempt import Choices
from engine.reading.reader import ReadOutcome, read_case, read_files, read_tables
from engine.reading.sources import FILE_TYPES, Source

__all__ = ["FILE_TYPES", "Choices", "ReadOutcome", "Source", "read_case", "read_files", "read_tables"]
