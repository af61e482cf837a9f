"""Small cases whose answers can be worked out by hand, and tasks that stand in for a solve."""

import os
import time
from pathlib import Path

from tests.cases import chain

TWO_SUPPLIERS = [dict(supplier="Cheap", price=10, on_time=0.8), dict(supplier="Good", price=12)]


def edit(sheet, column, change, scenario="Test", **where):
    return dict(scenario=scenario, sheet=sheet, column=column, change=change, **where)


def market(settings=None, **sheets):
    """100 units, at 10 from Cheap (on time 80%) or at 12 from Good."""
    return chain(settings, **{"offers": TWO_SUPPLIERS} | sheets)


def quick(answer, case, control):
    return answer


def until_stopped(folder, case, control):
    """Leaves its process id in the folder, and waits to be stopped."""
    Path(folder, str(os.getpid())).touch()
    assert control.stop.wait(60)
    return "best so far"


def dying(case, control):
    os._exit(1)


def slow_the_first_time(folder, case, control):
    if not any(Path(folder).iterdir()):
        until_stopped(folder, case, control)
    return os.getpid(), case.names["supplier"]


def eventually(condition):
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value
