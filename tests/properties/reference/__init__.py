"""The model written a second time, straight from typed rows and sharing nothing with the engine.

It is meant to be obvious, not quick: every batch keeps its true last period, and no bound is worked out.
Each row must name all its keys. Only Contracts may say All or Together.
"""

from tests.properties.reference.model import Answer, Reference

__all__ = ["Answer", "Reference"]
