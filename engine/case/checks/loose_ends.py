"""Names that lead nowhere, or that look like a slip for another."""

from collections import Counter

from engine.case import schema
from engine.case.schema import ALL, Key
from engine.case.spelling import ONLY_IN_CONTRACTS, is_together, namesakes, quoted, slips
from engine.case.table import Names
from engine.case.typed import Tables, Typed
from engine.problems import Severity

_NEEDED_IN = {
    schema.PRODUCT: (),
    schema.SUPPLIER: (),
    schema.POINT: (schema.PROCESSING, schema.TRUCK_LANES, schema.OFFERS),
    schema.CENTRE: (schema.TRUCK_LANES, schema.DELIVERY_LANES),
    schema.OUTLET: (schema.DELIVERY_LANES, schema.DEMAND),
}
"""The sheets that a site must be in for goods to pass through it."""


def check_loose_ends(tables: Tables, names: Names) -> None:
    for key in _NEEDED_IN:
        _flag_loose_ends(key, names[key.field], tables)
    _flag_idle_products(tables)


def _flag_loose_ends(key: Key, names: tuple[str, ...], tables: Tables) -> None:
    """Report sites that lead nowhere, and names that look like a slip for a better established one."""
    using = [tables[sheet.name] for sheet in schema.NUMBER_SHEETS if key in sheet.keys]
    counts = [Counter(typed[key.field]) for typed in using]
    standing = {name: (sum(name in one for one in counts), sum(one[name] for one in counts)) for name in names}
    present = {sheet: _present(tables[sheet.name], key) for sheet in _NEEDED_IN[key]}
    first = {name: (typed, row) for typed in using[::-1] for row, name in list(enumerate(typed[key.field]))[::-1]}
    near, noun = slips(names), key.name.lower()
    if key is schema.SUPPLIER:
        near = {name: near[name] + others for name, others in namesakes(names).items()}
    for position, name in enumerate(names):
        lacking = " or ".join(sheet.name for sheet, has in present.items() if has and not has & {name, ALL})
        meant = max(near[name], key=standing.__getitem__, default=name)
        is_lone = standing[name][0] == 1
        is_slip = is_lone and meant != name and standing[name] <= standing[meant]
        is_doubtful = is_slip and (
            standing[name] < standing[meant]
            or (meant in names[:position] and not _are_rivals(first[name][0], key, name, meant))
        )
        if not (lacking or is_doubtful):
            continue
        if is_slip:
            fault = f"There is no {noun} {quoted(name)} in {lacking}" if lacking else f"{quoted(name)} is a new {noun}"
            remedy = " If not, add it there." if lacking else ""
            message = f"{fault}. Did you mean {quoted(meant)}?{remedy}"
        else:
            remedy = ONLY_IN_CONTRACTS if is_together(name) else "Add one, or check the spelling."
            message = f"The {noun} {quoted(name)} has no row in {lacking}. {remedy}"
        typed, row = first[name]
        severity: Severity = "error" if is_slip and lacking else "warning"
        typed.log.add(severity, message, typed.origin.place(row, key.field), kind=("loose end", key))


def _are_rivals(typed: Typed, key: Key, name: str, other: str) -> bool:
    """Whether two names have rows for the very same thing, which one name would have no use for."""
    fields = [field for field in typed.sheet.key_fields if field != key.field]
    own, others = (
        {tuple(typed[field][row] for field in fields) for row, cell in enumerate(typed[key.field]) if cell == one}
        for one in (name, other)
    )
    return bool(own & others)


def _flag_idle_products(tables: Tables) -> None:
    """A line of text under Products would otherwise quietly become one more product."""
    key, products = schema.PRODUCT, tables[schema.PRODUCTS.name]
    others = [
        tables[sheet.name] for sheet in schema.NETWORK_SHEETS if key in sheet.keys and sheet is not products.sheet
    ]
    demanded, column = set(tables[schema.DEMAND.name][key.field]), products[key.field]
    if demanded and ALL not in demanded:
        used = {name for typed in others for name in typed.named(key)}
        products.flag(
            ~products.holds(key.field, used),
            key.field,
            lambda row: f"No other sheet names the product {quoted(column[row])}. Add its demand, or remove this row.",
            "warning",
        )


def _present(typed: Typed, key: Key) -> set[str]:
    return set(typed[key.field][~typed.origin.joined])
