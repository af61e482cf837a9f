"""Moved to engine.reading.values.numbers."""

from engine.reading.values.numbers import NO_LIMIT_WORDS

__all__ = ["NO_LIMIT_WORDS"]
