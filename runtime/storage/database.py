"""The SQLite file that holds what users save."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from runtime.errors import StorageError
from runtime.forking import no_fork
from runtime.settings import private_folder

VERSION = 1
_BUSY_TIMEOUT_S = 20

_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS runs (
    id TEXT PRIMARY KEY,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    owner TEXT NOT NULL,
    created REAL NOT NULL,
    status TEXT NOT NULL,
    message TEXT NOT NULL DEFAULT '',
    summary TEXT NOT NULL DEFAULT '{{}}'
);
CREATE INDEX IF NOT EXISTS runs_by_status ON runs (status, created);
CREATE TABLE IF NOT EXISTS run_documents (
    id TEXT PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    version INTEGER NOT NULL,
    inputs TEXT NOT NULL,
    result TEXT
);
CREATE TABLE IF NOT EXISTS items (
    id TEXT PRIMARY KEY,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    parent TEXT NOT NULL DEFAULT '',
    created REAL NOT NULL,
    document TEXT NOT NULL
);
CREATE INDEX IF NOT EXISTS items_by_kind ON items (kind, parent, created);
PRAGMA user_version = {VERSION};
COMMIT;
"""


class Database:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """A connection of its own, so that none is open across a fork."""
        try:
            path = private_folder(self.folder) / "coastline.sqlite3"
            with no_fork(), closing(sqlite3.connect(path, timeout=_BUSY_TIMEOUT_S)) as connection:
                connection.row_factory = sqlite3.Row
                connection.execute("PRAGMA foreign_keys = ON")
                version = connection.execute("PRAGMA user_version").fetchone()[0]
                if version == 0:
                    connection.executescript(_SCHEMA)
                elif version > VERSION:
                    raise StorageError(
                        f"{path} was saved by a newer Coastline: upgrade to open it."
                    )
                with connection:
                    yield connection
        except (sqlite3.DatabaseError, OSError) as error:
            raise StorageError.of(self.folder, error) from None
