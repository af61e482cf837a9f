"""The names that the sheets use under their key columns. They tell what a grid's headers are."""

from collections import defaultdict
from collections.abc import Iterable

from engine.case import schema
from engine.case.spelling import folded
from engine.reading.cells import Tab, Value, as_text

_EVERY = (schema.ALL.lower(), schema.TOGETHER.lower())


class NameIndex:
    def __init__(self) -> None:
        self._sheets: dict[str, dict[str, set[Tab]]] = defaultdict(dict)

    def add(self, key: str, values: Iterable[Value | None], tab: Tab) -> None:
        for value in set(values):
            if value is not None and (name := folded(as_text(value))) not in _EVERY:
                self._sheets[key].setdefault(name, set()).add(tab)

    def has(self, key: str, text: str, besides: Tab | None = None) -> bool:
        keys = (key, schema.CENTRE.field, schema.OUTLET.field) if key == schema.SITE.field else (key,)
        return any(self._sheets[one].get(folded(text), set()) - {besides} for one in keys)

    def of(self, key: str) -> list[str]:
        """The names of a key, in lower case."""
        return list(self._sheets[key])
