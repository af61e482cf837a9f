"""The goods' way to the outlets, the stock held on it, the limits met, and what each outlet costs to serve."""

from ui import shell, widgets
from ui.plan import flows, parts, shelf_life

result, plan = shell.need_plan(shell.open_page("Flows and stock"))
case = result.case
parts.warn_of_unmet_demand(case, plan)
if case.network.uncertain:
    parts.note("Demand is uncertain, so sales, stock and waste here are averages, and come in parts of a unit.")

tabs = {"Flows": lambda: flows.flows(case, plan), "Stock and demand": lambda: flows.stock(case, plan)}
if case.network.has_shelf_life:
    tabs["Age and expiry"] = lambda: shelf_life.age_and_expiry(case, plan)
    tabs["Life on delivery"] = lambda: shelf_life.on_delivery(case, plan)
if len(case.network.space):
    tabs["Space"] = lambda: flows.space(case, plan)
tabs["Full capacities"] = lambda: flows.capacities(case, plan)
tabs["Cost to serve"] = lambda: flows.serving(case, plan)
widgets.tabs("flows", tabs)
