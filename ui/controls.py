"""The sidebar. The case's settings are the truth: each widget shows one of them, and changes it."""

from dataclasses import astuple
from typing import Any

import streamlit as st

from engine.case.case import Case
from engine.case.settings import LEVEL_FIELDS, SETTINGS
from engine.model.goals import PayoffTable
from engine.problems import CaseError
from engine.solving.results.levels import slider_is_idle
from engine.solving.results.result import Result
from engine.views.proof import METHOD_LABELS, WEIGHTED_METHODS
from engine.wording import LEVEL_NAMES, listed, money, percent
from ui import entry
from ui.binding import bound, bound_choice
from ui.entry import Wanted
from ui.text import in_currency, plain
from ui.workspace import Workspace, current

_METHOD_HELP = """
- **Balance the two goals** comes as near to both of your aims as it can, and leans the way that the slider says.
- **Meet both goals equally** raises whichever goal is met least. It does not use the slider.
- **Stay within both limits** follows the slider, and never passes a limit.
- **Within limits, else balance** stays within both limits if any plan can, as the paper does.
- **Lowest cost** and **Best suppliers** are the two ends of the trade-off.
- **Best suppliers for a budget** spends up to a total that you give.
"""
_RULES = {"standard": "Standard", "paper": "As printed in the paper"}
_LEVEL_HELP = {
    "cost_aspiration": "A total cost that would fully content you. If empty, it is that of the cheapest plan.",
    "cost_tolerance": "The highest total cost that you would put up with. If empty, it is that of the best suppliers.",
    "performance_aspiration": "The supplier performance that would fully content you. If empty, it is the best found.",
    "performance_tolerance": "The lowest performance that you would put up with. If empty, it is the cheapest plan's.",
}
_COST_LEVELS, _PERFORMANCE_LEVELS = LEVEL_FIELDS[:2], LEVEL_FIELDS[2:]


def change(**settings: Any) -> None:
    """Change settings from a callback. A value that is refused is reported, and its widget goes back."""
    try:
        current().change(**settings)
    except CaseError as error:
        entry.refuse(error.problems[0].message)


def setting(workspace: Workspace, field: str) -> dict[str, Any]:
    """The arguments of a widget that shows and changes a setting that is text."""
    value = getattr(workspace.case.settings, field)

    def apply(entered: Any) -> None:
        change(**{field: entered})

    if choices := SETTINGS[field].choices:
        return bound_choice(field, choices, value, apply)
    return bound(field, value, apply)


def _figure(workspace: Workspace, field: str, wanted: Wanted, scale: float = 1.0, **options: Any) -> None:
    """A field for a setting that is a number, which is shown `scale` times as large as it is held."""
    value = getattr(workspace.case.settings, field)

    def apply(entered: float | None) -> None:
        change(**{field: None if entered is None or not scale else SETTINGS[field].type(entered / scale)})

    shown = None if value is None else round(float(value * scale), 4)
    entry.field(wanted, field, shown, apply, **{"help": SETTINGS[field].help} | options)


def _share(workspace: Workspace, name: str, field: str) -> None:
    _figure(workspace, field, Wanted(name, highest=100, is_percent=True), 100)


def show(workspace: Workspace) -> None:
    _weight(workspace)
    _method(workspace)
    _demand(workspace)
    with st.expander("Aims and limits", expanded=True):
        _levels(workspace)
    more = st.expander("Rules and search", key="more", on_change="rerun")
    if more.open:  # Every widget on the page slows each redraw, even a hidden one.
        with more:
            _rules_and_search(workspace)


def _set_weight(weight: int) -> None:
    method = current().case.settings.method
    change(cost_weight=weight / 100, method=method if method in WEIGHTED_METHODS else "fgp")


def _weight(workspace: Workspace) -> None:
    settings = workspace.case.settings
    with st.container(gap=None):
        st.slider(
            "Weight on cost",
            0,
            100,
            format="%d%%",
            help="How much cost matters to you. The rest of the weight goes to supplier performance.",
            **bound("cost_weight", round(100 * settings.cost_weight), _set_weight),
        )
        with st.container(horizontal=True, horizontal_alignment="distribute"):
            st.caption("Better suppliers", width="content")
            st.caption("Lower cost", width="content")
        if settings.method not in WEIGHTED_METHODS:
            st.caption("This method has no weights. Move the slider to balance the two goals again.")


def _set_method(method: str) -> None:
    workspace = current()
    budget, plan = workspace.case.settings.budget, workspace.result.plan
    if method == "budget" and budget is None:
        budget = plan.cost if plan else 0.0
    change(method=method, budget=budget)


def _method(workspace: Workspace) -> None:
    settings = workspace.case.settings
    chosen = bound_choice("method", METHOD_LABELS, settings.method, _set_method)
    st.selectbox("Method", format_func=METHOD_LABELS.__getitem__, help=_METHOD_HELP, filter_mode=None, **chosen)
    if settings.method == "budget":
        _figure(workspace, "budget", Wanted("Budget"), label=plain(in_currency("Budget", workspace.case)), help=None)
    if settings.method in ("maxmin", "weighted", "auto") and not settings.is_uncertain:
        _share(workspace, "Demand that may be left out", "demand_tolerance")


def set_uncertain(is_on: bool) -> None:
    """Caution and Demand tolerance are then hidden, so they are cleared rather than left to be warned of."""
    unused = {"caution": 0.0, "demand_tolerance": 0.0} if is_on else {}
    change(uncertain_demand="yes" if is_on else "no", **unused)


def _demand(workspace: Workspace) -> None:
    settings = workspace.case.settings
    if settings.rules != "paper":
        about = "Takes demand as random, from low to high, and buys for the least expected cost. It replaces Caution."
        st.toggle("Uncertain demand", help=about, **bound("uncertain_demand", settings.is_uncertain, set_uncertain))
    if settings.is_uncertain:
        _share(workspace, "Service level", "service_level")
    if workspace.case.network.is_daily:
        about = SETTINGS["order_days"].help
        st.text_input("Order days", placeholder="Every day", help=about, **setting(workspace, "order_days"))


def _levels(workspace: Workspace) -> None:
    """The captions give the plans that are held. The automatic levels may lag a little, so as to keep still."""
    case = workspace.case
    automatic, ends = (
        _worded(case, reach) if reach else {} for reach in (workspace.findings.reach, workspace.result.reach)
    )
    with st.container(gap="xsmall", key="levels"):
        for field in _COST_LEVELS:
            _level(workspace, field, automatic.get(field))
        if ends:
            st.caption(plain(f"Plans cost {ends['cost_aspiration']} to {ends['cost_tolerance']}."))
        for field in _PERFORMANCE_LEVELS:
            _level(workspace, field, automatic.get(field))
        if ends:
            st.caption(f"Plans reach {ends['performance_tolerance']} to {ends['performance_aspiration']}.")
        if moved := levels_moved(workspace):
            st.caption("These have moved, as the search found better plans.", help=plain(moved))
        if any(level is not None for level in case.settings.typed_levels):
            st.button("Make all automatic", on_click=clear_levels, type="tertiary", icon=":material/restart_alt:")


def _worded(case: Case, reach: PayoffTable) -> dict[str, str]:
    """The levels that these ends of the trade-off give, by setting."""
    levels = dict(zip(LEVEL_FIELDS, astuple(reach), strict=True))
    costs = {field: money(levels[field], case.settings.currency) for field in _COST_LEVELS}
    return costs | {field: percent(case.network.performance_share(levels[field]), 2) for field in _PERFORMANCE_LEVELS}


def levels_moved(workspace: Workspace) -> str:
    """A sentence on the automatic levels that have moved since the user last changed a setting, or ''."""
    case, former, reach = workspace.case, workspace.live.former_reach, workspace.findings.reach
    if not (former and reach):
        return ""
    before, now = _worded(case, former), _worded(case, reach)
    moves = [
        f"{LEVEL_NAMES[field].lower()} from {before[field]} to {now[field]}"
        for field in LEVEL_FIELDS
        if getattr(case.settings, field) is None and before[field] != now[field]
    ]
    return f"The search found better plans, which moved the automatic {listed(moves)}." if moves else ""


def _level(workspace: Workspace, field: str, automatic: str | None) -> None:
    """A performance level is typed as a percentage, and held on the paper's scale."""
    name, is_share = LEVEL_NAMES[field], field in _PERFORMANCE_LEVELS
    _figure(
        workspace,
        field,
        Wanted(name, highest=100, is_percent=True) if is_share else Wanted(name),
        100 * workspace.case.network.performance_share(1.0) if is_share else 1.0,
        label=f"{name}{', %' * is_share} ({SETTINGS[field].symbol})",
        placeholder=f"Automatic: {automatic}" if automatic else "Automatic",
        help=_LEVEL_HELP[field],
    )


def clear_levels() -> None:
    change(**dict.fromkeys(LEVEL_FIELDS))


def idle_slider_notice(result: Result) -> None:
    """Say when the typed levels leave the weights nothing to choose between, and offer levels that do."""
    levels, reach = result.levels, result.reach
    if result.method in WEIGHTED_METHODS and levels and reach and reach.has_trade_off and slider_is_idle(levels, reach):
        goal = "cost" if levels.cost_aspiration >= reach.highest_cost else "supplier performance"
        with st.container(horizontal=True, vertical_alignment="center", key="idle-slider"):
            st.info(f"Every plan already meets your aim for {goal}, so the slider has nothing to trade.")
            st.button(
                "Use levels that work", on_click=clear_levels, help="Takes them from the cheapest and best plans."
            )


def _rules_and_search(workspace: Workspace) -> None:
    rules = setting(workspace, "rules")
    st.radio("Rules", format_func=_RULES.__getitem__, help=SETTINGS["rules"].help, **rules)
    _figure(workspace, "max_suppliers", Wanted("Suppliers per product and delivery", 1, is_whole=True))
    _share(workspace, "Stop within this of the lowest cost", "gap")
    _figure(workspace, "time_limit", Wanted("Time limit"), label="Time limit (seconds)", help=None)
    names = {"cbc": "CBC", "highs": "HiGHS"}
    st.radio("Solver", format_func=names.__getitem__, horizontal=True, **setting(workspace, "solver"))
