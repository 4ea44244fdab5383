"""Deleting. A run or item is only marked, and can be restored for a while."""

import time
from collections.abc import Iterable
from dataclasses import dataclass

from runtime.storage import items, railways
from runtime.storage.workspace import workspace

KEPT_DAYS = 30
_TABLES = ("runs", "items")


@dataclass(frozen=True)
class Deleted:
    id: str
    kind: str
    name: str
    deleted: float


def _mark(ids: Iterable[str], deleted: float) -> None:
    rows = [(deleted, str(key)) for key in ids]
    lapsed = (time.time() - KEPT_DAYS * 24 * 3600,)
    with workspace().database.transaction() as db:
        for table in _TABLES:
            db.executemany(f"UPDATE {table} SET deleted = ? WHERE id = ?", rows)
        doomed = "SELECT id FROM items WHERE deleted BETWEEN 1 AND ?"
        db.execute(f"DELETE FROM items WHERE parent IN ({doomed})", lapsed)
        for table in _TABLES:
            db.execute(f"DELETE FROM {table} WHERE deleted BETWEEN 1 AND ?", lapsed)


def delete(*ids: str) -> None:
    """What belongs to an item goes and comes back with it. A running job is cancelled."""
    runs = workspace().runs
    for run in filter(None, map(runs.get, ids)):
        if run.status == "running":
            runs.cancel(run.id)
    _mark(ids, time.time())


def keep(parts: Iterable[items.Item]) -> list[str]:
    """Save parts that a railway has lost as deleted items, so that they can be restored."""
    with workspace().database.transaction() as db:
        ids = [items.put(db, p.kind, p.name, p.document, parent=p.parent) for p in parts]
        db.executemany("UPDATE items SET deleted = ? WHERE id = ?", [(time.time(), i) for i in ids])
    return ids


def restore(*ids: str) -> None:
    with workspace().database.transaction() as db:
        for key in ids:
            railways.swap_part(db, str(key), time.time())
    _mark(ids, 0)


def contents() -> list[Deleted]:
    """What can still be restored, with the latest deletion first."""
    query = (
        "SELECT id, 'run' AS kind, name, deleted FROM runs WHERE deleted UNION ALL "
        "SELECT id, kind, name, deleted FROM items WHERE deleted ORDER BY deleted DESC"
    )
    with workspace().database.transaction() as db:
        return [Deleted(**row) for row in db.execute(query)]
