"""Small solved cases for the tests of the week's work."""

from datetime import date, timedelta

from engine.analysis.answers import solve
from tests.cases import chain

MONDAY = date(2027, 1, 11)


def day(position):
    return str(MONDAY + timedelta(days=position))


def days(count):
    return [dict(period=day(position)) for position in range(count)]


def solved(settings=None, **sheets):
    """The case of `chain`, and its cheapest plan."""
    case = chain(settings, **sheets)
    result = solve(case)
    assert result.status == "optimal", result.problems
    return case, result.plan


def shops(settings=None, **sheets):
    """The case of `chain` with no processing point, centre or lane: one shop, unless the sheets say otherwise."""
    bare = dict(processing=[], truck_lanes=[], delivery_lanes=[], demand=[dict(demand=100)])
    return chain(settings, **bare | sheets)


def rows(frame, *fields):
    """These columns as tuples, with None for an empty cell and figures to six places."""
    cells = frame[list(fields)].astype(object).where(frame[list(fields)].notna(), None)
    return [tuple(round(cell, 6) if isinstance(cell, float) else cell for cell in row) for row in cells.to_numpy()]
