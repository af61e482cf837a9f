"""These tests try many spellings of one thing. The quick suite has the first two of each, and the full suite all."""

from collections import Counter
from pathlib import Path

import pytest

QUICK_SPELLINGS = 2


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    seen = Counter()
    for item in (item for item in items if item.path.parent == Path(__file__).parent):
        seen[item.path, item.originalname] += 1
        if seen[item.path, item.originalname] > QUICK_SPELLINGS:
            item.add_marker(pytest.mark.slow)
