"""Saved documents other than runs: lines, trains, studies, exercises. Each is versioned."""

import secrets
import time
from dataclasses import dataclass

from runtime.storage.database import Database


@dataclass(frozen=True)
class Item:
    id: str
    kind: str
    name: str
    parent: str
    created: float
    document: str


class Items:
    def __init__(self, database: Database) -> None:
        self._database = database

    def save(self, kind: str, name: str, document: str, item_id: str = "", parent: str = "") -> str:
        """Add an item, or replace the one with this id."""
        item_id = item_id or secrets.token_hex(8)
        with self._database.transaction() as db:
            db.execute(
                "INSERT INTO items VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (id) DO UPDATE "
                "SET name = excluded.name, document = excluded.document WHERE kind = excluded.kind",
                (item_id, kind, name, parent, time.time(), document),
            )
        return item_id

    def get(self, kind: str, item_id: str) -> Item | None:
        return next(iter(self._select("id = ?", kind, str(item_id))), None)

    def all(self, kind: str, parent: str = "") -> list[Item]:
        """Oldest first."""
        return self._select("parent = ? ORDER BY created", kind, parent)

    def delete(self, item_id: str) -> None:
        """With the items that belong to it."""
        with self._database.transaction() as db:
            db.execute(
                "DELETE FROM items WHERE :id IN (id, parent) AND :id != ''", {"id": str(item_id)}
            )

    def _select(self, clause: str, *values: str) -> list[Item]:
        with self._database.transaction() as db:
            rows = db.execute(f"SELECT * FROM items WHERE kind = ? AND {clause}", values)
            return [Item(**row) for row in rows]
