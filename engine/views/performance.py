"""Why supplier performance, which is measured against demand, is not the mean of the rates of what is bought."""

from engine.case.case import Case
from engine.case.table import dot
from engine.plan.ledger import ledger_of
from engine.plan.plan import Plan
from engine.views.headline import Headline
from engine.wording import number, percent


def performance_sentence(case: Case, plan: Plan, figures: Headline) -> str:
    """It is '' where the two agree to a tenth of a point, or nothing is bought."""
    if figures.on_time is None or figures.acceptance is None:
        return ""
    mean = (figures.on_time + figures.acceptance) / 2
    if abs(figures.performance_share - mean) < 5e-4:
        return ""
    both = f"The on-time and acceptance rates of what is bought average {percent(mean, 2)}, "
    both += f"but supplier performance is {percent(figures.performance_share, 2)}"
    if case.network.paper_rules:
        return f"{both}: under the paper's rules each choice of supplier counts in full, whatever is bought."
    if not figures.demand:
        return f"{both}: it is measured against demand, and there is none."
    points = {cause: 100 * units / figures.demand for cause, units in _causes(case, plan, figures, 1 - mean).items()}
    named = [f"{'+' if up > 0 else '−'}{abs(up):.2f} for {cause}" for cause, up in points.items() if round(up, 2)]
    return f"{both}, as it is measured against demand. In points: {'; '.join(named)}."


def _causes(case: Case, plan: Plan, figures: Headline, usual: float) -> dict[str, float]:
    """The failed units that each cause saves, against meeting all demand with goods of which a `usual` share fails."""
    intake, placed, unit = ledger_of(case.network, plan).intake, case.network.open_orders, case.settings.unit
    kept, failed = dot(intake["kept"], intake["quantity"]), dot(intake["loss"], intake["quantity"]) / 2
    saved, perfect = placed["quantity"] * (usual * placed["kept"] - placed["loss"] / 2), placed["loss"] == 0
    unrated = f"{number(placed['quantity'][perfect].sum())} {unit} on order"
    unmet_failed = (1 - figures.performance_share) * figures.demand - failed
    return {
        "stock, which counts as perfect": usual * figures.in_stock,
        f"{unrated}, which have no rates for their period and count as perfect": saved[perfect].sum(),
        "open orders at their offers' rates": saved[~perfect].sum(),
        "unmet demand": usual * figures.unmet - unmet_failed,
        "goods that go unsold": usual * (figures.sold - kept - figures.in_stock),
        "rejects": usual * kept - failed - saved.sum(),
    }
