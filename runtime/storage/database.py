"""The SQLite file that holds what users save."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from runtime.errors import StorageError
from runtime.settings import private_folder

VERSION = 2
_BUSY_TIMEOUT_S = 20

_FIRST_SCHEMA = (
    """CREATE TABLE IF NOT EXISTS runs (
        id TEXT PRIMARY KEY,
        kind TEXT NOT NULL,
        name TEXT NOT NULL,
        owner TEXT NOT NULL,
        created REAL NOT NULL,
        status TEXT NOT NULL,
        message TEXT NOT NULL DEFAULT '',
        summary TEXT NOT NULL DEFAULT '{}'
    )""",
    "CREATE INDEX IF NOT EXISTS runs_by_status ON runs (status, created)",
    """CREATE TABLE IF NOT EXISTS run_documents (
        id TEXT PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
        version INTEGER NOT NULL,
        inputs TEXT NOT NULL,
        result TEXT
    )""",
    """CREATE TABLE IF NOT EXISTS items (
        id TEXT PRIMARY KEY,
        kind TEXT NOT NULL,
        name TEXT NOT NULL,
        parent TEXT NOT NULL DEFAULT '',
        created REAL NOT NULL,
        document TEXT NOT NULL
    )""",
    "CREATE INDEX IF NOT EXISTS items_by_kind ON items (kind, parent, created)",
)
# What version 2 adds to each table: a column, its type and its default.
_ADDED = {
    "runs": (("railway", "TEXT", "''"), ("deleted", "REAL", "0")),
    "items": (("edits", "TEXT", "'{}'"), ("deleted", "REAL", "0")),
}


def _version(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


def _migrate(connection: sqlite3.Connection) -> None:
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        # Another process may have been first.
        if _version(connection) >= VERSION:
            return
        for statement in _FIRST_SCHEMA:
            connection.execute(statement)
        for table, columns in _ADDED.items():
            for name, kind, default in columns:
                connection.execute(f"ALTER TABLE {table} ADD {name} {kind} DEFAULT {default}")
        connection.execute(f"PRAGMA user_version = {VERSION}")


def _view_as_migrated(connection: sqlite3.Connection) -> None:
    """Show an old, read-only file through views that add the columns that it lacks."""
    connection.execute("PRAGMA temp_store = MEMORY")
    for table, columns in _ADDED.items():
        added = ", ".join(f"{default} AS {name}" for name, _, default in columns)
        connection.execute(f"CREATE TEMP VIEW {table} AS SELECT *, {added} FROM main.{table}")


def _empty() -> sqlite3.Connection:
    """Stands in for a file that cannot be made yet: it holds nothing, and takes nothing."""
    connection = sqlite3.connect(":memory:")
    _migrate(connection)
    connection.execute("PRAGMA query_only = ON")
    return connection


class Database:
    def __init__(self, folder: Path) -> None:
        self.folder, self.path = folder, folder / "coastline.sqlite3"

    def exists(self) -> bool:
        """A file that could not be filled stays empty."""
        return self.path.is_file() and self.path.stat().st_size > 0

    def _opened(self, stack: ExitStack) -> tuple[sqlite3.Connection, Exception | None]:
        """A connection, and why it can only be read, if so."""
        connection, version = None, None
        try:
            private_folder(self.folder)
            connection = sqlite3.connect(self.path, timeout=_BUSY_TIMEOUT_S)
            stack.callback(connection.close)
            if (version := _version(connection)) > VERSION:
                raise StorageError(
                    f"{self.path} was saved by a newer Coastline: upgrade to open it."
                )
            if version < VERSION:
                _migrate(connection)
            return connection, None
        except (sqlite3.OperationalError, OSError) as error:
            if not self.exists():
                return stack.enter_context(closing(_empty())), error
            if connection is None or version is None:
                raise
            _view_as_migrated(connection)
            return connection, error

    @contextmanager
    def transaction(self, locked: bool = False) -> Iterator[sqlite3.Connection]:
        """Open a new connection each time, so that none is open across a fork.

        While it is `locked`, nobody else changes what it has read.
        """
        unwritable = None
        try:
            with ExitStack() as stack:
                connection, unwritable = self._opened(stack)
                connection.row_factory = sqlite3.Row
                connection.execute("PRAGMA foreign_keys = ON")
                with connection:
                    if locked:
                        connection.execute("BEGIN IMMEDIATE")
                    yield connection
        except (sqlite3.DatabaseError, OSError) as error:
            raise StorageError.of(self.folder, unwritable or error) from None
