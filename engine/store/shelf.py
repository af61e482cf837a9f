"""One owner's saved cases. A case is a series of versions, each made of parts, and the latest is the case today."""

import secrets
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import astuple, dataclass
from sqlite3 import Connection

from engine.store.database import DamagedError, Database, StoreError
from engine.store.encoding import Packed

THIS_COMPUTER = "this computer"
"""The owner of all that is saved while the dashboard serves only the computer that it runs on."""
ANYONE = "anyone with the link"
"""The owner of what visitors save without signing in. Their cases are never listed."""

TABLES = "tables"
"""The role of the part that holds the case's tables."""
MOST_VERSIONS = 30
UNLISTED_DAYS = 365
"""An unlisted case goes once it has not been opened for this long, since nobody can find it to delete it."""
SITTING = 600.0
"""Seconds. A plan that has stood this long is kept as an earlier plan when another takes its place."""

_DAY = 24 * 3600
_LATEST = "(SELECT max(id) FROM versions AS others WHERE others.link = versions.link)"
_VERSION = "id, saved, note, periods, currency, cost, performance"


class ChangedElsewhereError(StoreError):
    """Another tab has saved this case since this one read it."""


@dataclass(frozen=True)
class Summary:
    """What a list shows of a version. `performance` is a share of a perfect record."""

    periods: str
    currency: str
    cost: float | None = None
    performance: float | None = None


@dataclass(frozen=True)
class Version:
    id: int
    saved: float
    note: str
    summary: Summary


@dataclass(frozen=True)
class SavedCase:
    """`link` is the case's unguessable name. `revision` counts the user's changes to it."""

    link: str
    name: str
    revision: int
    latest: Version


@dataclass(frozen=True)
class Snapshot:
    """A version that is ready to be saved, with its parts by role. One with a note is never overwritten."""

    name: str
    parts: Mapping[str, Packed]
    summary: Summary
    note: str = ""


def new_link() -> str:
    return secrets.token_hex(16)


def copy_name(name: str) -> str:
    return f"{name or 'Case'} (copy)"


@dataclass(frozen=True)
class Shelf:
    """Every method raises StoreError if the database cannot be used. Another owner's case is as if not there."""

    database: Database
    owner: str

    @property
    def is_listed(self) -> bool:
        return self.owner != ANYONE

    def recent(self) -> list[SavedCase]:
        """The most recently used first."""
        return self.database.run(self._cases) if self.is_listed else []

    def at(self, link: str | None) -> list[SavedCase]:
        """The case with this link, in a list that is empty if there is none."""
        return self.database.run(lambda connection: self._cases(connection, link)) if link else []

    def versions(self, link: str) -> list[Version]:
        """The latest first."""
        return self.database.run(lambda connection: _versions(connection, link) if self._find(connection, link) else [])

    def read(self, link: str, version: int | None = None) -> tuple[SavedCase, dict[str, Packed]] | None:
        """A case, with the parts of its latest version or of this one. A part that is lost has no content."""

        def work(connection: Connection) -> tuple[SavedCase, dict[str, Packed]] | None:
            saved = self._find(connection, link)
            if saved is None or version not in (None, *(each.id for each in _versions(connection, link))):
                return None
            digests = _digests(connection, version or saved.latest.id)
            return saved, {role: _part(connection, digest) for role, digest in digests.items()}

        if found := self.database.run(work):
            with suppress(StoreError):  # A full disk must not keep anyone from their case.
                touch = "UPDATE cases SET used = ? WHERE link = ?"
                self.database.run(lambda connection: connection.execute(touch, (time.time(), link)))
        return found

    def write(self, link: str, revision: int, snapshot: Snapshot, is_change: bool = True) -> int:
        """Save over the `revision` that was last read or written, and return the new one.

        What a search adds, or a recovery lost, is no change: it leaves the revision alone, and gives way to whatever
        another tab did.
        """

        def work(connection: Connection) -> int:
            saved = self._find(connection, link)
            is_outdated = saved is not None and saved.revision > revision
            is_deleted = connection.execute("SELECT 1 FROM deleted WHERE link = ?", (link,)).fetchall()
            if not is_change and (is_deleted or is_outdated):
                return revision
            if is_outdated:
                raise ChangedElsewhereError("The case was changed in another tab.")
            following = revision + 1 if is_change else revision
            values = (snapshot.name, following, time.time(), link)
            if saved:
                connection.execute("UPDATE cases SET name = ?, revision = ?, used = ? WHERE link = ?", values)
            else:
                insert = "INSERT INTO cases (name, revision, used, link, owner) VALUES (?, ?, ?, ?, ?)"
                connection.execute(insert, (*values, self.owner))
            _add_version(connection, link, snapshot)
            if saved and not _is_worth_keeping(connection, saved.latest, snapshot):
                connection.execute("DELETE FROM versions WHERE id = ?", (saved.latest.id,))
            self._keep_within_bounds(connection, link)
            return following

        return self.database.run(work)

    def rename(self, link: str, name: str) -> None:
        statement = "UPDATE cases SET name = ?, revision = revision + 1 WHERE link = ? AND owner = ?"
        self.database.run(lambda connection: connection.execute(statement, (name, link, self.owner)))

    def copy(self, link: str) -> str:
        """Copy the latest version into a case of its own, and return that case's link."""
        if (found := self.read(link)) is None:
            raise StoreError("That case has been deleted.")
        (saved, parts), copied = found, new_link()
        self.write(copied, 0, Snapshot(copy_name(saved.name), parts, saved.latest.summary))
        return copied

    def delete(self, link: str) -> None:
        statement = "DELETE FROM cases WHERE link = ? AND owner = ?"
        self.database.run(lambda connection: connection.execute(statement, (link, self.owner)))
        self.database.copy_spare()  # At once, so that no recovery brings the case back.

    def _cases(self, connection: Connection, link: str | None = None) -> list[SavedCase]:
        query = f"""SELECT link, name, revision, {_VERSION} FROM cases JOIN versions USING (link)
            WHERE owner = :owner AND (:link IS NULL OR link = :link) AND id = {_LATEST} ORDER BY used DESC"""
        rows = connection.execute(query, {"owner": self.owner, "link": link})
        return [SavedCase(link, name, revision, _version(*rest)) for link, name, revision, *rest in rows]

    def _find(self, connection: Connection, link: str) -> SavedCase | None:
        return next(iter(self._cases(connection, link)), None)

    def _keep_within_bounds(self, connection: Connection, link: str) -> None:
        """Room is made from this owner's earlier plans, oldest first. A case is never given up for it."""
        for version in _versions(connection, link)[MOST_VERSIONS:]:
            connection.execute("DELETE FROM versions WHERE id = ?", (version.id,))
        forgotten = (ANYONE, time.time() - UNLISTED_DAYS * _DAY)
        connection.execute("DELETE FROM cases WHERE owner = ? AND used < ?", forgotten)
        oldest = f"""DELETE FROM versions WHERE id = (SELECT min(id) FROM versions JOIN cases USING (link)
            WHERE owner = ? AND (? OR link = ?) AND id < {_LATEST})"""
        while _megabytes(connection) > self.database.megabytes:
            if not connection.execute(oldest, (self.owner, self.is_listed, link)).rowcount:
                raise StoreError(
                    f"Saved work has reached its limit of {self.database.megabytes:,g} MB. "
                    "Delete a case on the Cases page, or raise FRESHPLAN_DATA_MB."
                )


def _version(id: int, saved: float, note: str, periods: str, currency: str, *figures: float | None) -> Version:
    return Version(id, saved, note, Summary(periods, currency, *figures))


def _versions(connection: Connection, link: str) -> list[Version]:
    rows = connection.execute(f"SELECT {_VERSION} FROM versions WHERE link = ? ORDER BY id DESC", (link,))
    return [_version(*row) for row in rows]


def _digests(connection: Connection, version: int) -> dict[str, str]:
    return dict(connection.execute("SELECT role, digest FROM contents WHERE version = ? ORDER BY rowid", (version,)))


def _part(connection: Connection, digest: str) -> Packed:
    for (content,) in connection.execute("SELECT content FROM parts WHERE digest = ?", (digest,)).fetchall():
        if not (part := Packed(digest, content)).is_whole:
            raise DamagedError("a part does not match its digest")
        return part
    return Packed(digest, b"")


def _add_version(connection: Connection, link: str, snapshot: Snapshot) -> None:
    values = (link, time.time(), snapshot.note, *astuple(snapshot.summary))
    version = connection.execute("INSERT INTO versions VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", values).lastrowid
    for role, part in snapshot.parts.items():
        connection.execute("INSERT INTO contents VALUES (?, ?, ?)", (version, role, part.digest))
        if part.content:
            connection.execute("INSERT OR IGNORE INTO parts VALUES (?, ?)", (part.digest, part.content))


def _is_worth_keeping(connection: Connection, latest: Version, following: Snapshot) -> bool:
    """The steps of a slider or a search are not, or they would push out the plans that the user may want back."""
    if _digests(connection, latest.id).get(TABLES) != following.parts[TABLES].digest:
        return True
    if latest.note:
        return (latest.note, latest.summary) != (following.note, following.summary)
    return (
        latest.summary.cost is not None and latest.summary != following.summary and time.time() - latest.saved > SITTING
    )


def _megabytes(connection: Connection) -> float:
    pages, free, size = (
        connection.execute(f"PRAGMA {name}").fetchone()[0] for name in ("page_count", "freelist_count", "page_size")
    )
    return float((pages - free) * size / 1e6)
