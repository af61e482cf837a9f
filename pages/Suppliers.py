"""Who supplies what, where and when."""

from engine.views.suppliers import offer_use
from ui import shell, widgets
from ui.plan import parts, suppliers

result, plan = shell.need_plan(shell.open_page("Suppliers"))
case = result.case
parts.warn_of_unmet_demand(case, plan)

narrow = widgets.filters(case, ["product", "processing_point", "period"], page="suppliers")
use = narrow(offer_use(case.network, plan))
if use["quantity"].any():
    suppliers.cards(case, use)
    widgets.tabs(
        "suppliers",
        {
            "Who supplies what": lambda: suppliers.choices(case, use, parts.periods_shown(case, narrow)),
            "Shares": lambda: suppliers.shares(case, use),
            "Price and score": lambda: suppliers.prices(case, use),
            "Capacity": lambda: suppliers.capacity(case, use),
            "Order dates": lambda: suppliers.order_dates(case, use),
        },
    )
else:
    parts.nothing("Nothing is bought that matches these filters." if len(plan.orders) else "The plan buys nothing.")
