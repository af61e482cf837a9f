"""The work on one case as parts to save, and back again with only what can still be trusted."""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from engine.case.case import Case
from engine.case.settings import Settings
from engine.live.answer import Step
from engine.plan.audit import audit
from engine.plan.plan import Plan
from engine.problems import CaseError
from engine.solving.results.findings import Findings
from engine.solving.results.selection import pick
from engine.store.encoding import CaseInputs, Packed, UnreadableError
from engine.store.shelf import TABLES, Snapshot, Summary
from engine.views.frames import horizon
from engine.wording import counted

_SETTINGS, _PROOFS, _PLAN, _KEPT = "settings", "proofs", "plan ", "kept "
_PROVERS = ("case", "uncertainty", "model", "plan", "solving")


@dataclass(frozen=True, eq=False)
class Work:
    """`done` is the searches that ran to their end. `kept` is what pages keep with the case: a value that has been
    read from the store stays a Packed until a page says what type it is.
    """

    case: Case
    findings: Findings = field(default_factory=Findings)
    done: frozenset[Step] = frozenset()
    kept: Mapping[str, object] = field(default_factory=dict)

    def has_inputs_of(self, other: "Work") -> bool:
        """Whether all that the user entered is the same."""
        is_same_case = self.case.tables is other.case.tables and self.case.settings == other.case.settings
        return is_same_case and self.kept is other.kept


@dataclass(frozen=True)
class _Proofs:
    """What searches claimed, less their plans, and the fingerprint of the code that claimed it."""

    fingerprint: str
    findings: Findings
    done: frozenset[Step]


@cache
def fingerprint() -> str:
    """Of the code that a bound rests on. A plan can be audited again, but a bound cannot, and another release may
    allow plans that this one ruled out. Unlike a version number, a fingerprint cannot be left unchanged by mistake.
    """
    engine = Path(__file__).resolve().parents[1]
    sources = sorted(path for package in _PROVERS for path in (engine / package).rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


class Packer:
    """Packs each table and plan once, so that saving a moved slider costs little more than its settings."""

    def __init__(self) -> None:
        self._packed: dict[int, tuple[object, Packed]] = {}
        """By the identity of a value, which is held too, so that no other can take that identity."""

    def pack(self, work: Work, note: str = "") -> Snapshot:
        case, findings = work.case, work.findings
        values = {f"{_PLAN}{at}": plan for at, plan in enumerate(findings.plans)} | {
            f"{_KEPT}{name}": value for name, value in work.kept.items()
        }
        known, self._packed = self._packed, {}

        def once(identity: object, value: object) -> Packed:
            entry = known.get(id(identity)) or (identity, value if isinstance(value, Packed) else Packed.of(value))
            self._packed[id(identity)] = entry
            return entry[1]

        parts = {
            TABLES: once(case.tables, CaseInputs(case.tables, case.warnings)),
            _SETTINGS: Packed.of(case.settings),
            _PROOFS: Packed.of(_Proofs(fingerprint(), replace(findings, plans=()), work.done)),
            **{role: once(value, value) for role, value in values.items()},
        }
        return Snapshot(case.settings.name, parts, _summary(work), note)

    def remember(self, value: object, part: Packed) -> None:
        self._packed[id(value)] = value, part


def _summary(work: Work) -> Summary:
    case, plan = work.case, pick(work.case, work.findings).plan
    periods = horizon(case)
    if plan is None:
        return Summary(periods, case.settings.currency)
    return Summary(periods, case.settings.currency, plan.cost, case.network.performance_share(plan.performance))


def unpack(name: str, parts: Mapping[str, Packed], packer: Packer) -> tuple[Work, str]:
    """The work, and a sentence on what of it had to be left out, if any. Raises UnreadableError without the case."""
    if not parts.keys() >= {TABLES, _SETTINGS, _PROOFS}:
        raise UnreadableError("A part of it is missing.")
    settings = replace(parts[_SETTINGS].read(Settings), name=name)
    try:
        case = replace(parts[TABLES].read(CaseInputs), settings=settings).built()
    except CaseError as error:
        raise UnreadableError(str(error.problems[0])) from error
    packer.remember(case.tables, parts[TABLES])
    kept = {role.removeprefix(_KEPT): part for role, part in parts.items() if role.startswith(_KEPT) and part.content}

    saved_plans = [part for role, part in parts.items() if role.startswith(_PLAN)]
    plans = tuple(plan for part in saved_plans if (plan := _audited(case, part, packer)))
    if len(plans) < len(saved_plans):
        lost = counted(len(saved_plans) - len(plans), "saved plan")
        remark = f"{lost} could not be read or failed the audit. The rest is kept."
        return Work(case, Findings(plans), kept=kept), remark
    findings, done, remark = _trusted(parts[_PROOFS])
    if any(not part.content for role, part in parts.items() if role.startswith(_KEPT)):
        remark += " Something that was kept with this case, such as a history or unsolved edits, was damaged."
    return Work(case, replace(findings, plans=plans), done, kept), remark.strip()


def _audited(case: Case, part: Packed, packer: Packer) -> Plan | None:
    # A plan of another release may lack a column that today's audit reads.
    with suppress(UnreadableError, KeyError):
        plan = part.read(Plan)
        if not audit(case.network, plan):
            packer.remember(plan, part)
            return plan
    return None


def _trusted(part: Packed) -> tuple[Findings, frozenset[Step], str]:
    """The automatic levels are no claim, and are kept from any release, so that the same plan is picked."""
    remark = "Its plans have passed the audit again. Choose Search on to prove how good they are."
    try:
        proofs = part.read(_Proofs)
    except UnreadableError:
        return Findings(), frozenset(), f"What was proven about this case could not be read. {remark}"
    if proofs.fingerprint != fingerprint():
        return Findings(reach=proofs.findings.reach), frozenset(), f"Another release saved this case. {remark}"
    return proofs.findings, proofs.done, ""
