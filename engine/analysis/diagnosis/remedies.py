"""Changes in the manager's words: a sentence for each offer, site or lane, with its periods gathered."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from engine.analysis.diagnosis.changes import Change
from engine.analysis.diagnosis.phrases import Remark, periods, together
from engine.case import schema
from engine.case.table import Names
from engine.wording import listed, number, percent, some

_SUBJECTS = {
    schema.OFFERS.name: "{product} from {supplier} at {processing_point}",
    schema.DECISIONS.name: "{product} from {supplier} at {processing_point}",
    schema.PROCESSING.name: "{product} at {processing_point}",
    schema.TRUCK_LANES.name: "the lane from {processing_point} to {distribution_centre}",
    schema.CENTRES.name: "{product} at {distribution_centre}",
    schema.DELIVERY_LANES.name: "{product} from {distribution_centre} to {outlet}",
    schema.LANES.name: "{product} from {from} to {to}",
    schema.CLOSED.name: "{name}",
    schema.BOOKINGS.name: "the booking of {product} at {outlet}",
    schema.STANDING_ORDERS.name: "the standing order of {product} from {supplier} at {processing_point}",
    schema.OUTLETS.name: "{product} at {outlet}",
    schema.DEMAND.name: "{product} at {outlet}",
    schema.STOCK.name: "the stock of {product} at {site}",
    schema.OPEN_ORDERS.name: "the open order of {product} from {supplier} at {processing_point}",
    schema.ORDER_TERMS.name: "deliveries from {supplier} to {processing_point}",
    schema.VEHICLES.name: "{vehicle} on the lane from {processing_point} to {distribution_centre}",
    schema.SPACE.name: "{site}",
}


def subject(sheet: str, where: Mapping[str, str]) -> str:
    if sheet == schema.CONTRACTS.name:
        supplier, product = (together(key, where[key]) for key in ("supplier", "product"))
        at_point = "" if where["processing_point"] == schema.TOGETHER else f" at {where['processing_point']}"
        return f"the contract on {product} from {supplier}{at_point}"
    return _SUBJECTS.get(sheet, "the whole case").format_map(where)


def remedies(changes: Iterable[Change], names: Names) -> Iterator[Remark]:
    """Products that need the very same change at one place share a sentence."""
    names, by_row = {"period": (*names["period"], schema.TOGETHER)}, defaultdict(list)
    for change in changes:
        by_row[change.sheet, tuple(pair for pair in change.where.items() if pair[0] != "period")].append(change)
    by_advice = defaultdict(list)
    for (sheet, where), alike in by_row.items():
        place = tuple(pair for pair in where if pair[0] != "product")
        by_advice[sheet, place, _advice(alike, names)].append(dict(where).get("product", ""))
    for (sheet, place, advice), products in by_advice.items():
        what = subject(sheet, {**dict(place), "product": some(products)})
        yield Remark("changes are needed here, for", sheet, what, f"To get a plan: for {what}, {advice}.")


def _advice(changes: list[Change], names: Names) -> str:
    by_column = defaultdict(list)
    for change in changes:
        by_column[change.column].append(change)
    by_time = defaultdict(list)
    for alike in by_column.values():
        times = [names["period"].index(change.where["period"]) for change in alike if change.where]
        by_time[f"in {periods(names, times)} " if times else ""].append(_action(alike))
    return "; ".join(when + listed(actions) for when, actions in by_time.items())


def shown(change: Change, value: float | str | None) -> str:
    """A value of the cell that a change is about."""
    if value is None or isinstance(value, str):
        return value or ""
    return percent(value) if change.column.endswith("share") else number(value)


def _action(changes: list[Change]) -> str:
    first = changes[0]
    if first.was is None:
        headers = schema.SHEETS[first.sheet].headers
        figures = listed([f"{headers[field]} {number(value)}" for field, value in first.values.items()])
        return "add a row with your own figures" + (f" (until then, these stand in: {figures})" if figures else "")
    if first.sheet == schema.CLOSED.name:
        return "agree that it opens"
    if first.column == "Multiple":
        return "allow a load that is not a whole Multiple"
    if isinstance(first.was, str):
        return "lift the decision that shuts this supplier out"
    if first.column == "Order multiple":
        return "agree an order that is not a whole Order multiple"
    if first.sheet in (schema.STOCK.name, schema.OPEN_ORDERS.name):
        return f"write off {number(sum(change.was - change.value for change in changes))}"
    is_raised = first.value > first.was
    old, new = {change.was for change in changes}, {change.value for change in changes}
    furthest = max(new) if is_raised else min(new)
    action = f"{'raise' if is_raised else 'lower'} {first.column} " + (
        f"from {shown(first, first.was)} " if len(old) == 1 else ""
    )
    action += f"to {'' if len(new) == 1 else 'as much as ' if is_raised else 'as little as '}{shown(first, furthest)}"
    return action + (", unless you can add an offer" if first.sheet == schema.DEMAND.name else "")
