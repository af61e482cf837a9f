"""Read cells as names, choices and the edits of scenarios."""

import re

import numpy as np

from engine.case import schema
from engine.case.checks.edits import plain_figure
from engine.case.problem_log import ProblemLog
from engine.case.schema import ALL, Key, Kind, Sheet
from engine.case.spelling import folded, quoted
from engine.case.table import Array
from engine.case.typed import UNREADABLE
from engine.reading import synonyms
from engine.reading.cells import Broken, Value, as_text, is_error_code
from engine.reading.layout.field_cells import FieldCells
from engine.reading.layout.guesses import PIVOT_OPTIONS
from engine.reading.values.decimals import Convention
from engine.reading.values.numbers import Amount, Fault, NumberReader, amounts
from engine.reading.vocabulary import column_spellings, headers_of, listed, match, plain, role_of

_HOW_TO_CHANGE = "Write a number to set the value, or +10% or -20% to scale it."
_PLACEHOLDER = re.compile(r"[(\[<][^\d()]+[)\]>]|[\W_]+|n/a")
_DITTO = re.compile(r"[\"'〃,]+|-+ ?do ?-+|ditto|(same )?as above")


def read_texts(cells: FieldCells, log: ProblemLog) -> Array:
    """Each cell as text, NaN where it is empty, and UNREADABLE where it is broken."""
    texts: dict[Value | None, str | float] = {
        value: np.nan if value is None else UNREADABLE if isinstance(value, Broken) else as_text(value)
        for value in set(cells.values)
    }
    for broken in [value for value in texts if isinstance(value, Broken)]:
        rows = [at for at, value in enumerate(cells.values) if value == broken]
        log.add_each("error", rows, lambda at: getattr(cells.values[at], "fault", ""), cells.place)
    return np.array([texts[value] for value in cells.values], dtype=object)


def read_names(cells: FieldCells, key: Key, log: ProblemLog) -> Array:
    """Each cell as a name. An empty key cell is an error, except in Scenarios, where it just does not narrow."""
    names = read_texts(cells, log)
    for text in [name for name in dict.fromkeys(names) if isinstance(name, str)]:
        if message := _fault_in_name(text, key, cells.layout.sheet):
            for at in np.flatnonzero(names == text).tolist():
                names[at] = UNREADABLE
                log.add("error", message, cells.place(at), "no name")
        elif (cells.layout.tab.delimiter and is_error_code(text)) or _PLACEHOLDER.fullmatch(folded(text)):
            message = (
                f"{quoted(text)} looks like the mark of a missing name, but is taken as one more {key.name.lower()}. "
                "Type the real name, or remove its rows."
            )
            log.add("warning", message, cells.place(int(np.argmax(names == text))))
    empty = [at for at, value in enumerate(cells.values) if value is None]
    if cells.layout.sheet is schema.SCENARIOS:
        names[empty] = ALL
    else:
        remedy = f"Type a name, or All for every {key.name.lower()}. Merged cells also work."
        message = f"{key.name} is empty. {PIVOT_OPTIONS if empty and cells.layout.is_pivot else remedy}"
        log.add_each("error", empty, lambda _: message, cells.place)
    return names


def _fault_in_name(text: str, key: Key, sheet: Sheet) -> str | None:
    """Text that stands for other names must not become a name of its own."""
    form, noun = folded(text), key.name.lower()
    if _DITTO.fullmatch(form):
        return f"{quoted(text)} is a ditto mark. Type the {noun}'s name, or merge the cells."
    if form in ("*", "(all)"):
        return f"{quoted(text)} is not a name. Write All for every {noun}."
    if form.startswith("all ") and plain(form[4:]) in map(plain, column_spellings(sheet, key.name)):
        return f"{quoted(text)} could be a total or mean every {noun}. Write Total or All instead."
    return None


def choice(text: object, choices: tuple[str, ...]) -> object:
    """The choice that this text spells, or the text as it is."""
    spellings = {plain(word): one for one in choices for word in (one, *listed(synonyms.CHOICES.get(one, "")))}
    return spellings.get(plain(text), text) if isinstance(text, str) else text


def settle_edits(edits: dict[str, Array], changes: FieldCells | None, reader: NumberReader) -> None:
    """Rewrite each row of Scenarios in the names that the schema uses, with its change as '12.5' or '+10%'."""
    if changes is None or not {"sheet", "column"} <= edits.keys():
        return
    log = reader.log
    for at, (title, header) in enumerate(zip(edits["sheet"], edits["column"], strict=True)):
        role = role_of(title) if isinstance(title, str) else None
        if role is None or len(role.tables) != 1:
            continue
        sheet = role.tables[0]
        edits["sheet"][at] = sheet.name
        field = match(header, headers_of(sheet))[0] if isinstance(header, str) else None
        if field is None or field not in sheet.value_fields:
            continue
        edits["column"][at] = sheet.headers[field]
        if (value := changes.values[at]) is not None:
            try:
                amount = _amount(value, reader.convention)
                edits["change"][at], doubt = _change(value, amount, sheet.column(field).kind is Kind.RATE)
            except Fault as fault:
                log.add("error", str(fault), changes.place(at), "change")
                continue
            if amount.unit and not amount.is_percent:
                reader.units.note(sheet.column(field), amount.unit, changes.place(at))
            if doubt:
                log.add("warning", doubt, changes.place(at), "change")


def _amount(value: Value, convention: Convention) -> Amount:
    try:
        return amounts(value, "Change", convention, any_unit=True)[0]
    except Fault as fault:
        raise Fault(f"{str(fault).partition(' Type ')[0]} {_HOW_TO_CHANGE}") from fault


def _change(value: Value, amount: Amount, is_rate: bool) -> tuple[str, str]:
    """A change as the case holds it, and what to tell the user if it was not quite clear."""
    if not amount.is_percent:
        if amount.is_signed and amount.number > 0:
            raise Fault(f"Change is {quoted(value)}, but a scenario cannot add an amount. {_HOW_TO_CHANGE}")
        return plain_figure(amount.number), amount.doubt
    scaling = f"{'-' if amount.number < 0 else '+'}{plain_figure(float(f'{100 * abs(amount.number):.13g}'))}%"
    if amount.is_signed:
        return scaling, amount.doubt
    if is_rate and amount.number < 0:
        raise Fault(
            f"On a rate, a cell formatted as a percentage sets the value. To scale it, type '{scaling} as text."
        )
    if is_rate:
        return plain_figure(amount.number), amount.doubt
    return scaling, f"{quoted(value)} is read as {scaling}. Add the sign to be sure." if isinstance(value, str) else ""
