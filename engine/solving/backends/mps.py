"""A program as the text of a free-format MPS file. Python writes it, as HiGHS cannot open every path on Windows."""

import math
from collections.abc import Iterator

import numpy as np

from engine.solving.backends.program import Program


def mps_text(program: Program) -> str:
    """Column n is named cn, and row n is named rn."""
    limits = list(enumerate(zip(program.rows.lower.tolist(), program.rows.upper.tolist(), strict=True)))
    kinds, sides, ranges = [], [], []
    for row, (lower, upper) in limits:
        kind = "E" if lower == upper else "G" if lower > -math.inf else "L" if upper < math.inf else "N"
        kinds.append(f" {kind} r{row}")
        if kind != "N" and (side := upper if kind == "L" else lower):
            sides.append(f" side r{row} {side}")
        if kind == "G" and upper < math.inf:
            ranges.append(f" range r{row} {upper - lower}")
    lines = ["NAME freshplan FREE", "ROWS", " N cost", *kinds, "COLUMNS", *_entries(program), "RHS", *sides]
    return "\n".join([*lines, "RANGES", *ranges, "BOUNDS", *_bounds(program), "ENDATA", ""])


def _entries(program: Program) -> Iterator[str]:
    rows = program.rows
    order = np.argsort(rows.column, kind="stable")
    columns, positions, values = (entries[order].tolist() for entries in (rows.column, rows.row, rows.value))
    lines = [f" c{column} r{row} {value}" for column, row, value in zip(columns, positions, values, strict=True)]
    starts = np.searchsorted(rows.column[order], np.arange(len(program) + 1)).tolist()
    for column, (cost, integer) in enumerate(zip(program.objective.tolist(), program.integer.tolist(), strict=True)):
        if integer:
            yield " m 'MARKER' 'INTORG'"
        yield f" c{column} cost {cost}"
        yield from lines[starts[column] : starts[column + 1]]
        if integer:
            yield " m 'MARKER' 'INTEND'"


def _bounds(program: Program) -> Iterator[str]:
    limits = zip(program.lower.tolist(), program.upper.tolist(), program.integer.tolist(), strict=True)
    for column, (lower, upper, integer) in enumerate(limits):
        if lower == -math.inf:
            yield f" MI bound c{column}"
        elif lower:
            yield f" LO bound c{column} {lower}"
        if upper < math.inf:
            yield f" UP bound c{column} {upper}"
        elif integer:  # Without a bound, a whole number would be read as 0 or 1.
            yield f" PL bound c{column}"
