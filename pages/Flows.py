"""The goods' way to the outlets, the stock held on it, the limits met, and what each outlet costs to serve."""

from ui import shell, widgets
from ui.plan import flows, parts

result, plan = shell.need_plan(shell.open_page("Flows and stock"))
case = result.case
parts.warn_of_unmet_demand(case, plan)

widgets.tabs(
    "flows",
    {
        "Flows": lambda: flows.flows(case, plan),
        "Stock and demand": lambda: flows.stock(case, plan),
        "Full capacities": lambda: flows.capacities(case, plan),
        "Cost to serve": lambda: flows.serving(case, plan),
    },
)
