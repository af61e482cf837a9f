"""The SQLite file: where it lies, its spare copy, and what is done when it cannot be read or written."""

import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cache, partial
from pathlib import Path
from typing import TypeVar

import platformdirs

from engine.problems import FreshplanError
from engine.store import tables
from engine.store.tables import STORE_VERSION
from engine.wording import counted

T = TypeVar("T")

DEFAULT_MEGABYTES = 1000

_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
"""The last is a missing table or column, since every statement here is sound."""
_PATIENCE = 10.0
"""Seconds to wait for another process that is writing."""
_SPARE_DELAY, _SPARE_REST = 2.0, 50
"""The spare is copied this many seconds after a save, or after this many times as long as the last copy took."""


class StoreError(FreshplanError):
    """Saved work cannot be read or written. Nothing that was saved before has been changed."""


class DamagedError(Exception):
    """Raised inside a transaction, it has the file recovered and the transaction tried again."""


@dataclass(frozen=True)
class Recovery:
    """What was done about a damaged, missing or replaced file, and when."""

    message: str
    at: float


class Database:
    """One file, and a spare copy that follows it and gives back whatever it loses. Any thread may use it.

    The two are examined on first use, whenever anything else has touched the file, and before the spare is replaced.
    """

    def __init__(self, folder: Path, megabytes: float = DEFAULT_MEGABYTES) -> None:
        self.path, self.spare = folder / "freshplan.sqlite3", folder / "spare.sqlite3"
        self.megabytes = megabytes
        self.recovery: Recovery | None = None
        self._lock = threading.Lock()
        self._spare_is_due, self._spare_seconds = False, 0.0
        self._trusted: tuple[int, ...] | None = None

    def run(self, work: Callable[[sqlite3.Connection], T]) -> T:
        """Do `work` in one transaction, so that all of it happens or none. Raises StoreError."""
        with self._lock:
            try:
                if self._trusted != _stamp(self.path):
                    self._examine()
                try:
                    return self._transact(work)
                except DamagedError:
                    self._examine(is_damaged=True)
                    return self._transact(work)
            except (sqlite3.Error, OSError, DamagedError) as error:
                raise StoreError(_reason(error)) from error
            finally:
                self._trusted = self._trusted and _stamp(self.path)

    def copy_spare(self) -> None:
        """The old spare is replaced only by a whole copy of a sound file that has lost nothing."""
        draft, began = self.spare.with_suffix(".part"), time.monotonic()
        with self._lock, suppress(sqlite3.Error, OSError, DamagedError, StoreError):
            self._spare_is_due = False
            try:
                self._examine()
                draft.unlink(missing_ok=True)
                if self.path.exists():
                    with _opened(self.path) as connection:
                        connection.execute("VACUUM INTO ?", (str(draft),))
                    with draft.open("r+b") as copy:
                        os.fsync(copy.fileno())
                    draft.replace(self.spare)
            finally:
                draft.unlink(missing_ok=True)
        self._spare_seconds = time.monotonic() - began

    def _transact(self, work: Callable[[sqlite3.Connection], T]) -> T:
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with _opened(self.path) as connection:
            if tables.version(connection) == 0:
                connection.execute("PRAGMA auto_vacuum = FULL")
            connection.execute("BEGIN IMMEDIATE")
            _refuse_if_later(connection)
            tables.make_writable(connection)
            value = work(connection)
            connection.execute("COMMIT")
            if connection.total_changes:
                self._copy_spare_soon()
            return value

    def _examine(self, is_damaged: bool = False) -> None:
        """Set aside whichever file is damaged, and give the main file what it has lost."""
        self._trusted, aside = None, []
        is_gone, fault = _is_blank(self.path), "had been replaced by an older one, or by another"
        if is_gone:
            fault = "was missing or empty"
        elif is_damaged or not _is_sound(self.path):
            is_gone, fault, aside = True, "was damaged", [_set_aside(self.path)]
        if self.spare.exists() and not _is_sound(self.spare):
            aside.append(_set_aside(self.spare, "-spare"))

        def tell(outcome: str) -> None:
            kept = "".join(f" A damaged file is kept as {path.name}." for path in aside)
            self.recovery = Recovery(f"The file of saved work {fault}. {outcome}{kept}", time.time())

        if self.spare.exists():
            if (count := self._transact(partial(tables.bring_over, str(self.spare)))) or aside:
                copy = f"Its spare copy of {datetime.fromtimestamp(self.spare.stat().st_mtime):%d %b, %H:%M}"
                tell(f"{copy} has given back {counted(count, 'case')}, so check your latest changes.")
        elif aside:
            if is_gone:
                tell("It had no sound spare copy, so a new one was started with what could be read. Check your cases.")
                for path in aside:
                    with suppress(DamagedError, sqlite3.IntegrityError):
                        self._transact(partial(tables.bring_over, str(path)))
            self._copy_spare_soon()
        self._trusted = _stamp(self.path)

    def _copy_spare_soon(self) -> None:
        if not self._spare_is_due:
            self._spare_is_due = True
            timer = threading.Timer(max(_SPARE_DELAY, _SPARE_REST * self._spare_seconds), self.copy_spare)
            timer.daemon = True
            timer.start()


@contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    """By its plain path, since SQLite refuses the URI of a Windows network path. Raises DamagedError."""
    try:
        with closing(sqlite3.connect(path, timeout=_PATIENCE, isolation_level=None)) as connection:
            tables.prepare(connection)
            yield connection
    except (sqlite3.DatabaseError, UnicodeDecodeError) as error:  # The second is a report that quotes damaged text.
        if _code(error) in _DAMAGE or isinstance(error, UnicodeDecodeError):
            raise DamagedError(str(error)) from error
        raise


def _is_blank(path: Path) -> bool:
    """Raises StoreError for the file of a later release."""
    if path.exists():
        with suppress(DamagedError), _opened(path) as connection:
            _refuse_if_later(connection)
            return not connection.execute("SELECT 1 FROM sqlite_master").fetchall()
    return not path.exists()


def _is_sound(path: Path) -> bool:
    with path.open("rb") as file:
        is_writable = file.read(19)[18:] <= b"\2"  # More in this byte has SQLite refuse every write, and see no fault.
    with suppress(DamagedError), _opened(path) as connection:
        connection.execute("BEGIN")
        return is_writable and tables.is_sound(connection)
    return False


def _refuse_if_later(connection: sqlite3.Connection) -> None:
    if tables.version(connection) > STORE_VERSION:
        raise StoreError(
            "The saved work belongs to a later release of Freshplan. Upgrade to use it. If no later release was ever "
            "used here, move freshplan.sqlite3 out of the data folder, and its spare copy takes its place."
        )


def _set_aside(path: Path, label: str = "") -> Path:
    """Nothing is deleted: a damaged file is renamed, since SQLite's own tools can often read most of it."""
    aside = path.replace(path.with_name(f"damaged-{datetime.now():%Y%m%d-%H%M%S-%f}{label}.sqlite3"))
    with suppress(FileNotFoundError):  # SQLite would play a journal that was left behind into the next file.
        Path(f"{path}-journal").replace(f"{aside}-journal")
    return aside


def _stamp(path: Path) -> tuple[int, ...]:
    """What changes when a file is written to, replaced or removed."""
    with suppress(OSError):
        status = path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return (0,)


def _code(error: Exception) -> int:
    """SQLite's primary result code, which is the last byte of its extended one."""
    return getattr(error, "sqlite_errorcode", 0) % 256


def _reason(error: Exception) -> str:
    if _code(error) == sqlite3.SQLITE_FULL:
        return "The disk is full. Free some space on it."
    if _code(error) == sqlite3.SQLITE_BUSY:
        return "Another program has locked the file of saved work. Close that program."
    detail = error.strerror if isinstance(error, OSError) else error
    return f"The data folder cannot be used ({detail}). Check that it can be written to, and that its disk has room."


def configured() -> Database | None:
    """The database that the environment asks for, or None if saving is off. Raises StoreError for a bad setting."""
    switch = os.environ.get("FRESHPLAN_SAVE", "").strip().lower()
    if switch in ("off", "no", "false", "0"):
        return None
    if switch not in ("", "on", "yes", "true", "1"):
        raise StoreError(f"FRESHPLAN_SAVE is '{switch}'. Set it to on or off.")
    limit = os.environ.get("FRESHPLAN_DATA_MB") or str(DEFAULT_MEGABYTES)
    if not limit.strip().isdecimal():
        raise StoreError(f"FRESHPLAN_DATA_MB is '{limit}'. Set it to a whole number of megabytes.")
    folder = os.environ.get("FRESHPLAN_DATA") or platformdirs.user_data_dir("freshplan", appauthor=False)
    return _shared(Path(folder).expanduser().absolute(), int(limit))


_shared = cache(Database)
