"""Write a moment as the case writes its own periods."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.case.calendar import words
from engine.case.calendar.labels import Moment, Sense
from engine.case.spelling import trimmed


@dataclass(frozen=True)
class Style:
    """A label to copy. `padded` has the roles whose figures get a leading zero, and `short` those of cut names."""

    label: str
    sense: Sense
    language: str
    padded: frozenset[str]
    short: frozenset[str]

    def spell(self, moment: Moment, weekday: int | None) -> str:
        if not self.sense.parts or moment.unit != self.sense.moment.unit:
            return plainly(moment)
        text = self.label
        for role, start, end in sorted(self.sense.parts, key=lambda part: -part.start):
            text = text[:start] + self._part(role, text[start:end], moment, weekday) + text[end:]
        return text

    def _part(self, role: str, old: str, moment: Moment, weekday: int | None) -> str:
        if role == "year":
            return str(moment.year or old)[-len(old) :]
        if role in ("number", "day"):
            return f"{moment.day if role == 'day' else moment.number:0{2 if role in self.padded else 1}}"
        if role == "ordinal":
            return _ordinal_ending(moment.day or moment.number) if self.language == words.ENGLISH else ""
        if role not in ("month", "weekday"):
            return old
        number = weekday if role == "weekday" and weekday else moment.number
        name = words.name_of(role, number, self.language, role in self.short)
        name = name[:2] if len(old) == 2 and (role, number) in self._meanings(name[:2]) else name
        return name.upper() if old.isupper() else name.lower() if old.islower() else name.capitalize()

    def _meanings(self, word: str) -> list[tuple[str, int]]:
        return words.names_in(self.language).get(words.plain(word), [])


def style_of(labels: Sequence[str], read: Sequence[Sense]) -> Style:
    """The style of the last label. The others show what it cannot: whether 12 is padded, or May cut short."""
    last = read[-1]
    language = next((one for one in words.LANGUAGES if one in last.assumes), words.ENGLISH)
    texts = [
        (role, trimmed(label)[start:end], sense)
        for label, sense in zip(labels, read, strict=True)
        for role, start, end in sense.parts
    ]
    padded = {role for role, text, _ in texts if text.startswith("0")}
    roles = [part.role for part in sorted(last.parts, key=lambda part: part.start)]
    if "month" not in roles and (
        roles[:1] == ["year"] or {"number", "day"} <= set(roles) or roles == ["number", "year"]
    ):
        padded |= {"number", "day"} - {role for role, text, _ in texts if len(text) == 1}
    short = {
        role
        for role, text, sense in texts
        if role in ("month", "weekday")
        and len(text)
        < len(words.name_of(role, sense.moment.number if role == "month" else sense.weekday or 1, language))
    }
    return Style(trimmed(labels[-1]), last, language, frozenset(padded), frozenset(short))


def plainly(moment: Moment) -> str:
    """A moment in ISO form, or in English where it has no year."""
    if moment.unit in ("week", "quarter"):
        number = f"W{moment.number:02}" if moment.unit == "week" else f"Q{moment.number}"
        return f"{moment.year}-{number}" if moment.year else number
    if moment.year:
        return moment.start().isoformat()[: None if moment.day else -3]
    name = words.name_of("weekday" if moment.unit == "weekday" else "month", moment.number, is_short=True)
    return f"{moment.day} {name}" if moment.day else name


def _ordinal_ending(number: int) -> str:
    return "th" if 11 <= number <= 13 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
