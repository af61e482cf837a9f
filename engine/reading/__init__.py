"""Files to cells with addresses, cells to tables, with every problem collected."""

from engine.reading.reader import read_case, read_tables
from engine.reading.sources import FILE_TYPES, Source

__all__ = ["FILE_TYPES", "Source", "read_case", "read_tables"]
