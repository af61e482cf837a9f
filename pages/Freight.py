"""Trucks, LTL or both, on each lane and in each period."""

from engine.views.freight import has_choice_of_mode, has_truck_choices, loads, truck_use
from ui import shell, widgets
from ui.plan import freight, parts

result, plan = shell.need_plan(shell.open_page("Freight"))
case = result.case
parts.warn_of_unmet_demand(case, plan)

narrow = widgets.filters(case, ["processing_point", "distribution_centre", "period"], page="freight")
rows = narrow(loads(case.network, plan))
if len(rows):
    freight.cards(case, rows)
    tabs = {"Mode by lane": lambda: freight.modes(case, rows, parts.periods_shown(case, narrow))}
    if has_truck_choices(case.network):
        tabs["Kinds of truck"] = lambda: freight.kinds(case, narrow(truck_use(case.network, plan)))
    tabs["Truck fill"] = lambda: freight.fill(case, rows)
    if has_choice_of_mode(case.network):
        tabs["Break-even"] = lambda: freight.break_even(case, rows)
        tabs["Savings"] = lambda: freight.savings(case, rows)
    tabs["All loads"] = lambda: freight.all_loads(case, rows)
    widgets.tabs("freight", tabs)
else:
    parts.nothing("No load matches these filters." if len(plan.freight) else "The plan carries no weight on any lane.")
