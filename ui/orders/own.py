"""The manager's own orders, priced beside the plan on screen."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

from engine.case.case import Case
from engine.plan.plan import Plan
from engine.problems import FreshplanError, Problem
from engine.reading import FILE_TYPES
from engine.weekly.order_files import orders_csv
from engine.weekly.own_orders import plan_for, read_orders
from engine.weekly.purchase_orders import unchecked_orders
from engine.weekly.worth import PricedOrders, comparison_table
from ui import files, status, widgets
from ui.history.intake import messages, problems_of
from ui.plan import parts
from ui.text import file_name
from ui.workspace import Workspace

_OWN = "own orders"
"""The name of the file that is kept, of the job that prices it, and of what is remembered about that job."""
_REFUSED = "own orders refused"


@dataclass(frozen=True)
class _File:
    name: str
    content: bytes


@dataclass(frozen=True)
class _Pricing:
    """`problems` is what reading the file had to say."""

    network_key: tuple[object, ...]
    problems: tuple[Problem, ...]
    allows_shortages: bool = False


def show(workspace: Workspace, case: Case, plan: Plan) -> None:
    _uploader(workspace, case, plan)
    if (file := workspace.kept(_OWN, _File)) is None:
        return
    pricing, job = workspace.scratch.get(_OWN), workspace.jobs.get(_OWN)
    widgets.section(file.name)
    if not (pricing and job and pricing.network_key == case.settings.network_key):
        st.button("Price these orders", on_click=_price, args=(workspace, file), type="primary")
        return
    status.watch(job, "Pricing your orders")
    if not job.is_over or job.error or job.value is None:
        return
    own = job.value
    if own.plan:
        priced = PricedOrders(own, workspace.result)
        widgets.bullets(priced.sentences())
        widgets.table(comparison_table(priced), height="content")
    elif own.status == "infeasible":
        st.markdown("These orders do not work as they stand, so they have no price to compare.")
    else:
        parts.nothing("No way to ship these orders was found in the time allowed.")
        st.button("Price these orders", on_click=_price, args=(workspace, file))
    found = [problem for problem in own.problems if problem not in case.all_warnings]
    widgets.problems([problem for problem in found if problem.severity != "info"])
    if own.status == "infeasible" and not pricing.allows_shortages:
        st.button("Price them with shortages", on_click=_price, args=(workspace, file, True))
    messages(pricing.problems)


def _uploader(workspace: Workspace, case: Case, plan: Plan) -> None:
    upload = st.file_uploader(
        f"What would you order? Give Supplier, Product, {case.delivery_key.name}, Period (of arrival) and Quantity.",
        FILE_TYPES,
        key=f"own-orders-{workspace.uploads}",
    )
    content = partial(orders_csv, unchecked_orders(case, plan))
    widgets.download("The plan's orders, to edit", content, file_name(case.settings.name, "orders", "csv"))
    if upload:
        _price(workspace, _File(upload.name, upload.getvalue()))
        workspace.uploads += 1
        files.forget([upload])
        st.rerun()
    if refusal := workspace.scratch.get(_REFUSED):
        with st.container(border=True):
            widgets.section("Those orders could not be read", "Correct the file and upload it again.")
            widgets.problems(refusal)


def _price(workspace: Workspace, file: _File, allow_shortages: bool = False) -> None:
    """A file that cannot be read leaves the one before it in place."""
    case, sources = workspace.case, [(file.name, file.content)]
    try:
        orders, problems = files.convert(partial(read_orders, sources, case), files.is_large(sources))
    except FreshplanError as error:
        workspace.scratch[_REFUSED] = problems_of(error)
        return
    workspace.scratch.pop(_REFUSED, None)
    workspace.keep(_OWN, file)
    workspace.scratch[_OWN] = _Pricing(case.settings.network_key, problems, allow_shortages)
    on_screen = [plan] if (plan := workspace.result.plan) else []
    workspace.start(_OWN, partial(plan_for, case, orders, allow_shortages=allow_shortages, start=on_screen))
