"""What to order and what to pick, and the step to the next period."""

from ui import shell, widgets
from ui.orders import picking, purchases
from ui.plan import parts

workspace = shell.open_page("Orders")
result, plan = shell.need_plan(workspace)
case = result.case
parts.warn_of_unmet_demand(case, plan)

widgets.tabs(
    "orders",
    {
        "Purchase orders": lambda: purchases.show(workspace, case, plan),
        "Picking lists": lambda: picking.show(case, plan),
    },
)
