"""A diagnosis judged by the reference."""

import pandas as pd

from engine.analysis.diagnosis import apply_changes
from engine.case import schema
from engine.case.trade_tables import typed_rows
from engine.problems import CaseError
from tests.properties.reference import Reference


def reference_for(case):
    """For a case that the engine has changed. Its Centres and Outlets must have a row for all their keys."""
    tables = {"Periods": [{"period": period} for period in case.names["period"]]}
    for sheet in (*schema.NUMBER_SHEETS, schema.CLOSED, schema.DECISIONS):
        rows = typed_rows(sheet, case.expanded[sheet.name]).to_dict("records")
        tables[sheet.name] = [{field: value for field, value in row.items() if pd.notna(value)} for row in rows]
    return Reference(tables, vars(case.settings))


def has_plan_after(case, changes):
    try:
        return reference_for(apply_changes(case, changes)).has_plan()
    except CaseError:
        return False


def needless(case, changes):
    """Those without which the others still give a plan."""
    return [change for change in changes if has_plan_after(case, [other for other in changes if other is not change])]
