"""Moved to engine.reading.formats.decoding."""

from engine.reading.formats.decoding import CODE_PAGES

__all__ = ["CODE_PAGES"]
