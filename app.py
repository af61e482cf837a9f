"""The dashboard's first page. Run it with `streamlit run app.py`."""

from engine.wording import money
from ui import shell, status, widgets

workspace = shell.open_page("Overview")
result, plan = shell.need_plan(workspace)
widgets.figures(
    [
        widgets.Figure("Total cost", money(plan.cost, result.case.settings.currency), "note"),
        widgets.Figure("Proof", status.proof(result)),
    ]
)
