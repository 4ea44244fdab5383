"""Saved documents other than runs: railways, trains, studies, exercises. Each is versioned."""

import secrets
import sqlite3
import time
from dataclasses import dataclass

from runtime.storage.database import Database


@dataclass(frozen=True)
class Item:
    """`edits` is JSON, in which a railway notes who last changed each of its parts."""

    id: str
    kind: str
    name: str
    parent: str
    created: float
    document: str
    edits: str
    deleted: float


def new_id() -> str:
    return secrets.token_hex(8)


def put(
    db: sqlite3.Connection, kind: str, name: str, document: str, item_id: str = "", parent: str = ""
) -> str:
    """Add an item, or replace the one with this id."""
    item_id = item_id or new_id()
    db.execute(
        "INSERT INTO items (id, kind, name, parent, created, document) VALUES (?, ?, ?, ?, ?, ?) "
        "ON CONFLICT (id) DO UPDATE SET name = excluded.name, document = excluded.document "
        "WHERE kind = excluded.kind",
        (item_id, kind, name, parent, time.time(), document),
    )
    return item_id


def select(db: sqlite3.Connection, kind: str, clause: str, *values: str) -> list[Item]:
    query = f"SELECT * FROM items WHERE NOT deleted AND kind = ? AND {clause}"
    return [Item(**row) for row in db.execute(query, (kind, *map(str, values)))]


class Items:
    def __init__(self, database: Database) -> None:
        self._database = database

    def save(self, kind: str, name: str, document: str, item_id: str = "", parent: str = "") -> str:
        with self._database.transaction() as db:
            return put(db, kind, name, document, item_id, parent)

    def get(self, kind: str, item_id: str) -> Item | None:
        with self._database.transaction() as db:
            return next(iter(select(db, kind, "id = ?", item_id)), None)

    def all(self, kind: str, parent: str = "") -> list[Item]:
        """The items of a kind that belong to `parent`, oldest first."""
        with self._database.transaction() as db:
            return select(db, kind, "parent = ? ORDER BY created", parent)
