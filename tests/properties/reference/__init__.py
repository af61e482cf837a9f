"""The model written a second time, straight from typed rows and sharing nothing with the engine.

It is meant to be obvious, not quick: every batch keeps its true last period, and no bound is worked out.
Each row must name all its keys, and no two sites may share a name. Only Contracts may say All or Together. Centres and
Outlets have a row for every node. `calendar.py` says which lists, ranges and groups a row may have.
"""

from tests.properties.reference.model import Answer, Reference

__all__ = ["Answer", "Reference"]
