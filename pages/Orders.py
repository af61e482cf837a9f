"""What to order and what to pick, the order book, and the price of the manager's own orders."""

from engine.views.expectation import commitment_sentence
from ui import shell, widgets
from ui.orders import book, closing, own, picking, purchases, why
from ui.plan import parts

workspace = shell.open_page("Orders")
result, plan = shell.need_plan(workspace)
case = result.case
parts.warn_of_unmet_demand(case, plan)
purchases.warn_of_left_out(workspace)
if case.network.uncertain:
    parts.note(commitment_sentence(case))


def purchase_orders() -> None:
    purchases.show(workspace, case, plan)
    closing.show(workspace, case, plan)


widgets.tabs(
    "orders",
    {
        "Purchase orders": purchase_orders,
        **({"Picking lists": lambda: picking.show(case, plan)} if len(case.network.lanes) else {}),
        **({"Why these quantities": lambda: why.show(case, plan)} if case.network.uncertain else {}),
        "Order book": lambda: book.show(workspace),
        "Your own orders": lambda: own.show(workspace, case, plan),
    },
)
