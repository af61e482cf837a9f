"""What goes on each lane in each period: by truck, by LTL, or on a trip at a fixed cost."""

import streamlit as st

from engine.views.frames import is_chain
from engine.views.freight import dispatch_list, has_choice_of_mode, has_truck_choices, loads, trips, truck_use
from ui import shell, widgets
from ui.plan import freight, parts

result, plan = shell.need_plan(shell.open_page("Freight"))
case, network = result.case, result.case.network
if not len(network.lanes):
    parts.nothing("Suppliers deliver to where the goods are sold, so this case has no freight.")
    st.stop()
parts.warn_of_unmet_demand(case, plan)

narrow, tabs = freight.filters(case), {}
rows, made = narrow(loads(network, plan)), narrow(trips(network, plan))
freight.cards(case, rows, made)
if len(rows):
    tabs["Mode by lane"] = lambda: freight.modes(case, rows, parts.periods_shown(case, narrow))
    if has_truck_choices(network):
        tabs["Kinds of truck"] = lambda: freight.kinds(case, narrow(truck_use(network, plan)))
    tabs["Truck fill"] = lambda: freight.fill(case, rows)
    if has_choice_of_mode(network):
        tabs["Break-even"] = lambda: freight.break_even(case, rows)
        tabs["Savings"] = lambda: freight.savings(case, rows)
    tabs["All loads"] = lambda: freight.all_loads(case, rows)
if len(made):
    tabs["Trips"] = lambda: freight.trips(case, made, parts.periods_shown(case, narrow))
if not is_chain(network):
    tabs["Goods moved"] = lambda: freight.goods(case, narrow(dispatch_list(network, plan)))
if tabs:
    widgets.tabs("freight", tabs)
else:
    is_loaded = (plan.freight["mode"] != "none").any()
    parts.nothing("No load matches these filters." if is_loaded else "The plan carries no weight on any lane.")
