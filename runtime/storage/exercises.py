"""Instructors' exercises, and the links that open them."""

import hashlib
import hmac
import secrets
import sqlite3
import time
from functools import lru_cache
from typing import Any, Literal, Self

from pydantic import Field

from engine.errors import InputError
from engine.model.base import Frozen, optional
from engine.operation.exercise import Exercise
from engine.operation.invigilation import Closing
from runtime.storage.items import put, select
from runtime.storage.workspace import workspace


class Link(Frozen):
    """An exercise never changes, so its key and whether it is closed are kept apart here."""

    version: Literal[1] = 1
    key: str = Field(default_factory=lambda: secrets.token_hex(16), pattern=r"^[0-9a-f]{32}$")
    closed: bool = False
    # Earlier releases kept no time of closing, which then reads as the beginning of time.
    closed_at: float = optional(0)
    reopened: tuple[Closing, ...] = optional(())

    @property
    def closings(self) -> list[Closing]:
        return [*self.reopened, *[(self.closed_at, float("inf"))] * self.closed]

    def with_closed(self, closed: bool) -> Self:
        if closed == self.closed:
            return self
        if closed:
            return self.changed(closed=True, closed_at=time.time())
        reopened = (*self.reopened, (self.closed_at, time.time()))
        return self.changed(closed=False, closed_at=0, reopened=reopened)


def id_of(*parts: str) -> str:
    return hashlib.sha256(":".join(parts).encode()).hexdigest()[:16]


@lru_cache(maxsize=32)
def _parsed(document: str) -> Exercise:
    return Exercise.model_validate_json(document)


def names() -> dict[str, str]:
    return {item.id: item.name for item in workspace().items.all("exercise")}


def get(exercise: str) -> Exercise:
    if item := workspace().items.get("exercise", exercise):
        return _parsed(item.document)
    raise InputError("There is no such exercise. It may have been deleted.")


def save(exercise: Exercise) -> str:
    return workspace().items.save("exercise", exercise.name, exercise.model_dump_json())


def link_in(db: sqlite3.Connection, exercise: str) -> Link | None:
    clause = "id = ? AND parent IN (SELECT id FROM items WHERE id = ? AND NOT deleted)"
    found = select(db, "link", clause, id_of("link", exercise), exercise)
    return Link.model_validate_json(found[0].document) if found else None


def link(exercise: str) -> Link | None:
    with workspace().database.transaction() as db:
        return link_in(db, str(exercise))


def change_link(exercise: str, closed: bool | None = None, **values: Any) -> Link:
    """An exercise gets its link, and so its key, when this is first called."""
    get(exercise)
    with workspace().database.transaction(locked=True) as db:
        changed = (link_in(db, exercise) or Link()).changed(**values)
        changed = changed if closed is None else changed.with_closed(closed)
        put(db, "link", "Link", changed.model_dump_json(), id_of("link", exercise), exercise)
    return changed


def opens(exercise: str, key: str) -> bool:
    found = link(exercise)
    return found is not None and hmac.compare_digest(found.key.encode(), str(key).encode())


def is_closed(exercise: str) -> bool:
    found = link(exercise)
    return found is not None and found.closed
