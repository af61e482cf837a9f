"""What a batch runs and gives back, wherever it runs."""

from collections.abc import Callable, Iterator
from typing import Any

Task = Callable[..., Any]
"""Called as `task(case, control=control)` in another process, so it and its answer must pickle."""
Answers = Iterator[tuple[int, Any]]
"""As each task ends: its position, and its answer or the FreshplanError that ended it."""

POLL = 0.05
GRACE = 2.0
"""Seconds that stopped tasks have to hand back their best plans."""
