"""The tables of a file of saved work, how damage to them is told, and how cases are brought over from another file.

SQLite notices damage to its own structure, but not inside a value. So a part is named by its digest, and all other rows
add up to a seal. A change moves the seal only by its own rows' checksums, so it never hides damage that was there.
"""

import zlib
from sqlite3 import Connection

from engine.store.encoding import Packed

STORE_VERSION = 2

_SEALED = {
    "cases": "link owner name revision used",
    "versions": "id link saved note periods currency cost performance",
    "contents": "version role digest",
}


def _checksum(table: str, row: str) -> str:
    return f"checksum({', '.join(f'{row}.{column}' for column in _SEALED[table].split())})"


_TOTAL = "(SELECT sum(checksum(sql)) FROM sqlite_master)" + "".join(
    f" + (SELECT ifnull(sum({_checksum(table, table)}), 0) FROM {table})" for table in _SEALED
)
_MIGRATIONS = (
    (
        """CREATE TABLE cases (
            link TEXT PRIMARY KEY, owner TEXT NOT NULL, name TEXT NOT NULL, revision INTEGER NOT NULL,
            used REAL NOT NULL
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
    ),
    (
        "CREATE TABLE deleted (link TEXT PRIMARY KEY)",
        "CREATE TABLE seal (total INTEGER NOT NULL)",
        f"INSERT INTO seal VALUES ({_TOTAL})",
    ),
)
_TRIGGERS = (
    ("DELETE ON cases", "INSERT OR IGNORE INTO deleted VALUES (old.link)"),
    ("INSERT ON cases", "DELETE FROM deleted WHERE link = new.link"),
    *(
        (f"{event} ON {table}", f"UPDATE seal SET total = total {sign} {_checksum(table, row)}")
        for table in _SEALED
        for row, sign, events in (("new", "+", ("INSERT", "UPDATE")), ("old", "-", ("DELETE", "UPDATE")))
        for event in events
    ),
)
"""They belong to the connection, so what any other program does to the rows breaks the seal."""

_BRING_OVER = (
    """INSERT INTO cases SELECT * FROM other.cases WHERE link IN lost
        ON CONFLICT (link) DO UPDATE SET name = excluded.name, revision = excluded.revision""",
    """INSERT INTO versions SELECT id + :last, link, saved, note, periods, currency, cost, performance
        FROM other.versions WHERE link IN lost AND saved BETWEEN 0 AND 1e10
        AND (link, saved) NOT IN (SELECT link, saved FROM versions)""",
    """INSERT INTO contents SELECT version + :last, role, digest FROM other.contents
        WHERE version + :last IN (SELECT id FROM versions WHERE id > :last) ORDER BY rowid""",
    """INSERT INTO parts SELECT * FROM other.parts
        WHERE digest IN (SELECT digest FROM contents EXCEPT SELECT digest FROM parts) AND is_whole(digest, content)""",
)


def prepare(connection: Connection) -> None:
    """What every connection needs, before its first transaction."""

    def checksum(*row: object) -> int:
        return zlib.crc32(ascii([float(value) if isinstance(value, int) else value for value in row]).encode())

    connection.text_factory = lambda text: text.decode(errors="replace")
    connection.create_function("checksum", -1, checksum)
    connection.create_function("is_whole", 2, lambda *part: Packed(*part).is_whole)
    for setting in "foreign_keys = ON", "secure_delete = ON", "temp_store = MEMORY":
        connection.execute(f"PRAGMA {setting}")


def version(connection: Connection, file: str = "main") -> int:
    return int(connection.execute(f"PRAGMA {file}.user_version").fetchone()[0])


def make_writable(connection: Connection) -> None:
    """Bring the tables up to this release's version, and keep the seal in step with this connection's changes."""
    for reached in range(version(connection), STORE_VERSION):
        for statement in *_MIGRATIONS[reached], f"PRAGMA user_version = {reached + 1}":
            connection.execute(statement)
    for number, (event, action) in enumerate(_TRIGGERS):
        connection.execute(f"CREATE TEMP TRIGGER follow_{number} AFTER {event} BEGIN {action}; END")


def is_sound(connection: Connection) -> bool:
    """Reads the whole file. Version 1 has no seal, so there the indexes and the references have to vouch for a row."""
    faults = [
        "SELECT 1 FROM pragma_integrity_check WHERE integrity_check != 'ok'",
        "SELECT 1 FROM pragma_foreign_key_check",
        "SELECT 1 FROM parts WHERE NOT is_whole(digest, content)",
    ]
    if version(connection) > 1:
        faults.append(f"SELECT 1 WHERE (SELECT total FROM seal) IS NOT {_TOTAL}")
    return 0 < version(connection) <= STORE_VERSION and not any(connection.execute(ask).fetchall() for ask in faults)


def bring_over(other: str, connection: Connection) -> int:
    """Add the cases that the `other` file holds and this one has lost, or has an earlier state of, and count them.

    Nothing here is given up: an earlier state stays among the case's versions. What was deleted here is not lost.
    """
    connection.execute("ATTACH ? AS other", (other,))
    connection.execute("""CREATE TEMP TABLE lost AS SELECT link FROM other.cases AS theirs WHERE link NOT IN deleted
        AND revision BETWEEN ifnull((SELECT revision + 1 FROM cases WHERE link = theirs.link), 0) AND 1e15""")
    [(last,)] = connection.execute("SELECT ifnull(max(id), 0) FROM versions")
    for statement in _BRING_OVER:
        connection.execute(statement, {"last": last})
    if version(connection, "other") > 1:
        connection.execute("INSERT OR IGNORE INTO deleted SELECT link FROM other.deleted EXCEPT SELECT link FROM cases")
    return len(connection.execute("SELECT link FROM lost").fetchall())
