"""Checks of single rows: ranges, fuzzy triples, choices and repeats."""

import math

import numpy as np
import pandas as pd

from engine.case.limits import MAX_DELAY, MAX_VALUE
from engine.case.schema import Column, Kind
from engine.case.spelling import did_you_mean, folded, quoted
from engine.case.table import Array
from engine.case.typed import UNREADABLE, Typed


def figure(value: float) -> str:
    """A typed number, with every digit that could tell it from another."""
    return f"{value:,.12g}"


def out_of_range(column: Column, values: Array) -> list[tuple[Array, str]]:
    """Each rule for this column's numbers: which values break it, and what is wanted instead."""
    if column.field == "uplift":
        return [((values < -1) | (values >= 10), "It is a share from -100% to under +1,000%: write 0.8 or 80%.")]
    rules = [(values < 0, "It cannot be negative.")]
    if column.kind is Kind.RATE:
        rules.append((values > 1, "It is a share from 0 to 1: write 95% as 0.95 or with the % sign."))
    elif not column.is_limit:
        rules.append((values >= MAX_VALUE, "That is too large to plan with. Use a larger unit."))
    if column.kind is Kind.PERIODS:
        rules.append(((values > 0) & (values != np.floor(values)), "It must be a whole number of periods."))
    if column.kind is Kind.COUNT:
        rules.append(((values > 0) & (values != np.floor(values)), "It must be a whole number."))
    if column.field in ("transit_time", "minimum_life"):
        rules.append((values > MAX_DELAY, f"It counts periods, and can be at most {MAX_DELAY:,}."))
    if column.field == "shelf_life":
        rules.append((values == 0, "It counts the period of arrival, so it is at least 1. Leave it empty for no end."))
    if column.field in ("price_per", "exchange_rate"):
        rules.append((values == 0, "It must be above 0. Leave it empty for 1."))
    if column.field == "truck_volume":
        rules.append((values == 0, "It must be above 0. Leave it empty for no limit."))
    if column.field == "reject_rate":
        rules.append((values == 1, "It must be below 100%. To close the point, set a capacity to 0."))
    if column.field == "truck_capacity":
        rules.append((values == 0, "It must be above 0. On a lane without trucks, leave it and Truck cost empty."))
    return rules


def check_values(typed: Typed) -> None:
    """Report bad values, and replace them with UNREADABLE so that no later check trips over them."""
    for column in typed.sheet.columns:
        if column.choices:
            _check_choices(typed, column)
        elif column.kind is not Kind.TEXT:
            for field in column.fields:
                _check_range(typed, column, field)
        if column.is_key and column.required:
            message = f"{column.name} is empty. Every row of {typed.sheet.name} needs one, such as {column.example}."
            typed.flag(pd.isna(typed[column.field]), column.field, message)
        if column.fuzzy:
            for field in column.fields[1:]:
                _check_side(typed, column, field)


def _check_range(typed: Typed, column: Column, field: str) -> None:
    values = typed[field].copy()
    if np.isnan(values).all():
        return
    header = typed.sheet.headers[field]
    for broken, wanted in out_of_range(column, values):
        if broken.any():
            _flag_figures(typed, broken & ~_reported(typed, values), field, f"{header} is {{}}. {wanted}")
            typed[field][broken] = UNREADABLE
    if column.is_limit:
        typed[field][values >= MAX_VALUE] = math.inf


def _reported(typed: Typed, values: Array) -> Array:
    return (values == UNREADABLE) & typed.log.failed


def _flag_figures(typed: Typed, rows: Array, field: str, wording: str) -> None:
    values = typed[field]
    typed.flag(rows, field, lambda row: wording.format(figure(values[row])))


def _check_side(typed: Typed, column: Column, field: str) -> None:
    likely, side, header = typed[column.field], typed[field], typed.sheet.headers[field]
    typed.flag(
        np.isnan(likely) & (side >= 0),
        field,
        f"{header} is given without {column.name} for the same names. Add the likely value, or clear this.",
    )
    is_low = field == column.fields[1]
    typed.flag(
        (side >= 0) & (likely >= 0) & (side > likely if is_low else side < likely),
        field,
        lambda row: (
            f"{header} is {figure(side[row])}, {'above' if is_low else 'below'} the likely value of "
            f"{figure(likely[row])}. The order must be low, likely, high."
        ),
    )


def _check_choices(typed: Typed, column: Column) -> None:
    given = typed[column.field]
    choices = {folded(choice): choice for choice in column.choices}
    chosen = np.array([text if pd.isna(text) else choices.get(folded(str(text)), UNREADABLE) for text in given], object)
    remedy = f"It must be one of {', '.join(column.choices)}."
    typed.flag(
        (chosen == UNREADABLE) & ~_reported(typed, given),
        column.field,
        lambda row: f"{column.name} is {quoted(given[row])}. {did_you_mean(str(given[row]), choices.values(), remedy)}",
    )
    typed.columns[column.field] = chosen
