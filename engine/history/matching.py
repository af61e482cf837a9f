"""Find the case's own spelling of the names in a history."""

import pandas as pd

from engine.case.case import Case
from engine.case.schema import Key
from engine.case.spelling import identity, nearest, quoted
from engine.wording import some

_SUGGESTIONS = 4


def matched(names: pd.Series, case: Case, key: Key) -> tuple[pd.Series, str]:
    """Each name as the case spells it, or NaN if it has none such, and a sentence on those. A near miss is no match."""
    own = {identity(name): name for name in case.names[key.field]}
    spelt = {name: own.get(identity(name)) for name in names.dropna().unique()}
    unknown = [name for name, spelling in spelt.items() if spelling is None]
    unclaimed = set(own.values()) - set(spelt.values())
    hints = {name: nearest(name, sorted(unclaimed)) for name in unknown[:_SUGGESTIONS]}
    shown = [f"{quoted(name)} (is it {quoted(hints[name])}?)" if hints.get(name) else quoted(name) for name in unknown]
    note = f"The case has no {key.name.lower()} {some(shown)}, so that history is not used. Spell the names alike."
    return names.map(spelt), note if unknown else ""
