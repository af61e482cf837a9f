"""Files to cells with addresses, cells to tables, with every problem collected."""

from engine.reading.reader import Source, read_case, read_tables

__all__ = ["Source", "read_case", "read_tables"]
