"""The SQLite file: where it lies, its tables, and what is done when it cannot be read or written."""

import os
import sqlite3
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import TypeVar

import platformdirs

from engine.problems import FreshplanError

T = TypeVar("T")

STORE_VERSION = 1
DEFAULT_MEGABYTES = 1000

_SCHEMA = (
    """CREATE TABLE cases (
        link TEXT PRIMARY KEY, owner TEXT NOT NULL, name TEXT NOT NULL, revision INTEGER NOT NULL, used REAL NOT NULL
    )""",
    """CREATE TABLE versions (
        id INTEGER PRIMARY KEY AUTOINCREMENT, link TEXT NOT NULL REFERENCES cases ON DELETE CASCADE,
        saved REAL NOT NULL, note TEXT NOT NULL,
        periods TEXT NOT NULL, currency TEXT NOT NULL, cost REAL, performance REAL
    )""",
    """CREATE TABLE contents (
        version INTEGER NOT NULL REFERENCES versions ON DELETE CASCADE, role TEXT NOT NULL, digest TEXT NOT NULL,
        PRIMARY KEY (version, role)
    )""",
    "CREATE TABLE parts (digest TEXT PRIMARY KEY, content BLOB NOT NULL)",
    "CREATE INDEX cases_by_owner ON cases (owner, used)",
    "CREATE INDEX versions_by_case ON versions (link)",
    "CREATE INDEX contents_by_part ON contents (digest)",
    """CREATE TRIGGER drop_unused_part AFTER DELETE ON contents
        WHEN NOT EXISTS (SELECT 1 FROM contents WHERE digest = old.digest)
        BEGIN DELETE FROM parts WHERE digest = old.digest; END""",
    f"PRAGMA user_version = {STORE_VERSION}",
)
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
"""The last is a missing table or column, since every statement here is sound."""
_PATIENCE = 10.0
"""Seconds to wait for another process that is writing."""
_SPARE_DELAY, _SPARE_REST = 2.0, 50
"""The spare is copied this many seconds after a save, or after this many times as long as the last copy took."""


class StoreError(FreshplanError):
    """Saved work cannot be read or written. Nothing that was saved before has been changed."""


class _DamagedError(Exception):
    pass


@dataclass(frozen=True)
class Recovery:
    """What was done about a damaged file, and when."""

    message: str
    at: float


class Database:
    """One file, and a spare copy that follows it and stands in if it is damaged. Any thread may use it."""

    def __init__(self, folder: Path, megabytes: float = DEFAULT_MEGABYTES) -> None:
        self.path, self.spare = folder / "freshplan.sqlite3", folder / "spare.sqlite3"
        self.megabytes = megabytes
        self.recovery: Recovery | None = None
        self._lock = threading.Lock()
        self._spare_is_due, self._spare_seconds = False, 0.0

    def run(self, work: Callable[[sqlite3.Connection], T]) -> T:
        """Do `work` in one transaction, so that all of it happens or none. Raises StoreError."""
        with self._lock:
            try:
                try:
                    return self._transact(work)
                except _DamagedError:
                    self._recover()
                    return self._transact(work)
            except (sqlite3.Error, OSError, _DamagedError) as error:
                raise StoreError(_reason(error)) from error

    def from_spare(self, digest: str) -> bytes | None:
        """The spare's copy of a part."""
        with suppress(sqlite3.Error), closing(_read_only(self.spare)) as spare:
            for (content,) in spare.execute("SELECT content FROM parts WHERE digest = ?", (digest,)):
                return bytes(content)
        return None

    def copy_spare(self) -> None:
        """The old spare is replaced only by a whole copy. SQLite refuses to copy a file whose structure is damaged."""
        draft, began = self.spare.with_suffix(".part"), time.monotonic()
        with self._lock, suppress(sqlite3.Error, OSError):
            self._spare_is_due = False
            try:
                draft.unlink(missing_ok=True)
                with closing(_read_only(self.path)) as connection:
                    if _version(connection) == STORE_VERSION:
                        connection.execute("VACUUM INTO ?", (str(draft),))
                        with draft.open("r+b") as copy:
                            os.fsync(copy.fileno())
                        draft.replace(self.spare)
            finally:
                draft.unlink(missing_ok=True)
        self._spare_seconds = time.monotonic() - began

    def _transact(self, work: Callable[[sqlite3.Connection], T]) -> T:
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        was_there = self.path.exists()
        try:
            with closing(sqlite3.connect(self.path, timeout=_PATIENCE, isolation_level=None)) as connection:
                self._begin(connection, was_there)
                value = work(connection)
                connection.execute("COMMIT")
                if connection.total_changes:
                    self._copy_spare_soon()
                return value
        except sqlite3.DatabaseError as error:
            if _code(error) in _DAMAGE:
                raise _DamagedError(str(error)) from error
            raise

    def _begin(self, connection: sqlite3.Connection, was_there: bool) -> None:
        if _version(connection) == 0:
            if was_there and self.spare.exists():
                raise _DamagedError("the file is empty")
            connection.execute("PRAGMA auto_vacuum = FULL")
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA secure_delete = ON")
        connection.execute("BEGIN IMMEDIATE")
        if _version(connection) > STORE_VERSION:
            raise StoreError("The saved work belongs to a later release of Freshplan. Upgrade to use it.")
        if _version(connection) == 0:
            for statement in _SCHEMA:
                connection.execute(statement)

    def _recover(self) -> None:
        """Nothing is deleted: a damaged file is renamed, since SQLite's own tools can often read most of it."""
        aside = self.path.with_name(f"damaged-{datetime.now():%Y%m%d-%H%M%S-%f}.sqlite3")
        self.path.replace(aside)
        with suppress(FileNotFoundError):  # SQLite would play a journal that was left behind into the next file.
            Path(f"{self.path}-journal").replace(f"{aside}-journal")
        if _is_sound(self.spare):
            copied = datetime.fromtimestamp(self.spare.stat().st_mtime)
            self.spare.replace(self.path)
            self._copy_spare_soon()
            outcome = f"Its spare copy of {copied:%d %b, %H:%M} is used instead, so check your latest changes."
        else:
            with suppress(FileNotFoundError):
                self.spare.replace(aside.with_stem(f"{aside.stem}-spare"))
            outcome = "It had no sound spare copy, so a new one was started. Upload a workbook or restore a back-up."
        message = f"The file of saved work was damaged. {outcome} The damaged file is kept as {aside.name}."
        self.recovery = Recovery(message, time.time())

    def _copy_spare_soon(self) -> None:
        if not self._spare_is_due:
            self._spare_is_due = True
            timer = threading.Timer(max(_SPARE_DELAY, _SPARE_REST * self._spare_seconds), self.copy_spare)
            timer.daemon = True
            timer.start()


def _read_only(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True, timeout=_PATIENCE)


def _version(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


def _is_sound(path: Path) -> bool:
    with suppress(sqlite3.Error), closing(_read_only(path)) as connection:
        return _version(connection) > 0 and connection.execute("PRAGMA quick_check").fetchone() == ("ok",)
    return False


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
