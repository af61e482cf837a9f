"""Forecasts and supplier scores as JSON, and as workbooks that read as part of a case."""

from typing import Any

import pandas as pd

from engine.case import schema
from engine.case.settings import Settings
from engine.history.demand import FIELDS
from engine.history.forecast import Forecast
from engine.history.scores import Scores
from engine.reporting.json import problems_json, records_json
from engine.reporting.template import template
from engine.reporting.workbook import Book

_NOTES = "Notes"


def forecast_json(forecast: Forecast) -> dict[str, Any]:
    return {
        "status": "ok",
        "by": forecast.by,
        "demand": records_json(forecast.demand),
        "series": records_json(forecast.series),
        "backtest": forecast.backtest.figures(),
        "problems": problems_json(forecast.problems),
    }


def scores_json(scores: Scores) -> dict[str, Any]:
    return {"status": "ok", "scores": records_json(scores.table), "problems": problems_json(scores.problems)}


def demand_workbook(rows: pd.DataFrame) -> bytes:
    """One sheet, Demand. The sales of a history that names no outlet are those of `All`."""
    book = Book()
    book.table(schema.DEMAND.name, _as_demand(rows, schema.ALL).rename(columns=schema.DEMAND.headers))
    return book.to_bytes()


def demand_template(rows: pd.DataFrame, country: str = "", events: pd.DataFrame | None = None) -> bytes:
    """The template, with its periods, products, outlets and demand filled in, and Uncertain demand on."""
    return template(demand_sheets(rows, events), Settings(uncertain_demand="yes", country=country))


def demand_sheets(rows: pd.DataFrame, events: pd.DataFrame | None = None) -> dict[str, pd.DataFrame]:
    """The sheets of a case that a forecast settles."""
    demand = _as_demand(rows, "Outlet 1")
    own = {schema.PERIODS: "period", schema.PRODUCTS: "product", schema.OUTLETS: "outlet"}
    sheets = {sheet.name: demand[[field]].drop_duplicates() for sheet, field in own.items()}
    return sheets | {schema.DEMAND.name: demand} | ({} if events is None else {schema.EVENTS.name: events})


def _as_demand(rows: pd.DataFrame, only_outlet: str) -> pd.DataFrame:
    return rows.rename(columns=FIELDS).fillna({"outlet": only_outlet})[list(schema.DEMAND.fields)]


def scores_workbook(scores: Scores) -> bytes:
    """The sheets On-time and Acceptance, which a case joins to its Offers."""
    book, headers = Book(), schema.OFFERS.headers
    for field, count in (("on_time", "deliveries"), ("acceptance", "inspected")):
        rows = scores.table.dropna(subset=field).fillna({"product": schema.ALL})
        if len(rows):
            fields = schema.OFFERS.column(field).fields
            table = rows[["supplier", "product", *fields]].rename(columns=headers)
            table[_NOTES] = [f"Deliveries behind this: {number:,}" for number in rows[count]]
            book.table(headers[field], table, {headers[one]: "0.0%" for one in fields})
    return book.to_bytes()
