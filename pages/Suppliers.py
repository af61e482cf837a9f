"""Who supplies what, where and when."""

from engine.problems import Problem
from engine.views.frames import buying_key, buying_sites
from engine.views.headline import headline, performance_sentence, unscored_sentence
from engine.views.suppliers import offer_use
from engine.views.terms import has_order_terms
from ui import shell, widgets
from ui.plan import parts, suppliers, terms

result, plan = shell.need_plan(shell.open_page("Suppliers"))
case = result.case
parts.warn_of_unmet_demand(case, plan)

sites = buying_key(case.network).name, buying_sites(case.network)
narrow = widgets.filters(case, ["product", "processing_point", "period"], page="suppliers", processing_point=sites)
use = narrow(offer_use(case.network, plan))
if use["quantity"].any():
    suppliers.cards(case, use)
    is_whole_plan = (use["quantity"] > 0).sum() == len(plan.orders)
    if is_whole_plan and (why := performance_sentence(case, plan, headline(case.network, plan))):
        parts.note(why)
    if unscored := unscored_sentence(case):
        widgets.problems([Problem("warning", unscored)])
    tabs = {
        "Who supplies what": lambda: suppliers.choices(case, use, parts.periods_shown(case, narrow)),
        "Shares": lambda: suppliers.shares(case, use),
        "Price and performance": lambda: suppliers.prices(case, use),
        "Capacity": lambda: suppliers.capacity(case, use),
        "Order dates": lambda: suppliers.order_dates(case, use, narrow),
    }
    if len(case.network.breaks) or has_order_terms(case.network):
        tabs["Breaks and fees"] = lambda: terms.breaks_and_fees(case, plan, narrow)
    if len(case.network.contracts):
        tabs["Contracts"] = lambda: terms.contracts(case, plan, narrow)
    widgets.tabs("suppliers", tabs)
    suppliers.warn_of_pooled_capacity(case, plan)
else:
    parts.nothing("Nothing is bought that matches these filters." if len(plan.orders) else "The plan buys nothing.")
    suppliers.already_placed(case, narrow)
