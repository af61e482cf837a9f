"""When two spellings are one name, and which name a slip of the finger was meant to be."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from itertools import takewhile

from engine.case.schema import ALL, TOGETHER

ONLY_IN_CONTRACTS = "Together sums over names only in Contracts. Here, write a name, or All for each of them."

_INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\ufeff"
_FOLDED = str.maketrans("‘’“”‐‑–—−", "''\"\"-----", _INVISIBLE)
_CONTROLS = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]+|[\u00a0\u2007\u202f]")
_WHOLE_NUMBER = re.compile(r"^(\d+)\.0$")
_DIGITS = re.compile(r"\d+")
_COMPANY_WORDS = re.compile(
    r"\b(the|and|ltd|limited|plc|llp|llc|inc|corp|co|company|pvt|pty|gmbh|ag|sa|sarl|srl|bv|nv)\b"
)
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa", ".": None})
_LONG_WORD = re.compile(r"[^\W\d_]{4,}")


def trimmed(text: str) -> str:
    """A name as it is shown: on one line, with nothing invisible at either end."""
    return _CONTROLS.sub(" ", text).strip().strip(_INVISIBLE).strip()


@lru_cache(maxsize=10_000)
def folded(text: str) -> str:
    """Equal for spellings that differ only in letter case, stray spaces or Unicode form."""
    plain = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", trimmed(text)).casefold())
    return " ".join(plain.translate(_FOLDED).split())


def identity(name: str) -> str:
    """Equal for spellings of one name. An export may write the code 123 as 123.0."""
    return _WHOLE_NUMBER.sub(r"\1", folded(name))


def is_all(text: str) -> bool:
    return folded(text) == ALL.lower()


def is_together(text: str) -> bool:
    return folded(text) == TOGETHER.lower()


def quoted(value: object) -> str:
    """The user's text for a message, cut short if it is long."""
    text = trimmed(str(value))
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}…'"


def nearest(text: str, choices: Iterable[str], cutoff: float = 0.7) -> str | None:
    """The choice that `text` is most like, if any is much like it."""
    by_form = {folded(choice): choice for choice in choices}
    found = difflib.get_close_matches(folded(text)[:100], by_form, 1, cutoff)
    return by_form[found[0]] if found else None


def did_you_mean(text: str, choices: Iterable[str], otherwise: str) -> str:
    """A hint, if one is likely. Names that differ only in their digits differ on purpose."""
    words = _DIGITS.sub("#", folded(text))
    found = nearest(text, (choice for choice in choices if _DIGITS.sub("#", folded(choice)) != words))
    return f"Did you mean {quoted(found)}?" if found else otherwise


def slips(names: Iterable[str]) -> dict[str, list[str]]:
    """For each name, the others that are one typing slip away.

    A slip is one letter of a longer word, or spacing and punctuation. 'DC 1' and 'DC 2' differ on purpose.
    """
    sharing: dict[str, list[str]] = defaultdict(list)
    for name in names:
        text = folded(name)[:100]
        letters = (at for word in _LONG_WORD.finditer(text) for at in range(*word.span()))
        for form in {_squashed(text), *(_squashed(text[:at] + text[at + 1 :]) for at in letters)}:
            sharing[form].append(name)
    near: dict[str, list[str]] = defaultdict(list)
    for group in sharing.values():
        for name in group:
            near[name] += [other for other in group if other != name and _one_edit_apart(name, other)]
    return near


def namesakes(names: Iterable[str]) -> dict[str, list[str]]:
    """For each firm, the others whose names have the same words, but for their order, umlauts and a 'Ltd'."""
    words = {
        name: tuple(sorted(re.findall(r"\w+", _COMPANY_WORDS.sub("", folded(name).translate(_UMLAUTS))))) or (name,)
        for name in names
    }
    sharing = defaultdict(list)
    for name, own in words.items():
        sharing[own].append(name)
    return {name: [other for other in sharing[own] if other != name] for name, own in words.items()}


def _squashed(text: str) -> str:
    return re.sub(r"[\s._/'-]+", "", text)


def _one_edit_apart(name: str, other: str) -> bool:
    one, two = _squashed(folded(name)), _squashed(folded(other))
    for _ in ("from the front", "from the back"):
        shared = sum(1 for _ in takewhile(bool, map(str.__eq__, one, two)))
        one, two = one[shared:][::-1], two[shared:][::-1]
    return max(len(one), len(two)) <= 1 or (len(one) == 2 and one == two[::-1])
