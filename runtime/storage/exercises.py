"""Instructors' exercises, the links that open them, and their trainees' attempts."""

import hashlib
import hmac
import secrets
import sqlite3
from functools import lru_cache
from typing import Any, Literal

from pydantic import Field

from engine.errors import InputError
from engine.model.base import Frozen
from engine.operation.classroom import HandedIn
from engine.operation.exercise import Attempt, Exercise
from runtime.storage.items import put, select
from runtime.storage.workspace import workspace

MOST_ATTEMPTS = 5000


class Link(Frozen):
    """An exercise never changes, so its key and whether it is closed are kept apart here."""

    version: Literal[1] = 1
    key: str = Field(default_factory=lambda: secrets.token_hex(16), pattern=r"^[0-9a-f]{32}$")
    closed: bool = False


class ClosedError(InputError):
    """The exercise takes no attempts now, and may do so again."""


def _id(*parts: str) -> str:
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


def _link(db: sqlite3.Connection, exercise: str) -> Link | None:
    clause = "id = ? AND parent IN (SELECT id FROM items WHERE id = ? AND NOT deleted)"
    found = select(db, "link", clause, _id("link", exercise), exercise)
    return Link.model_validate_json(found[0].document) if found else None


def link(exercise: str) -> Link | None:
    with workspace().database.transaction() as db:
        return _link(db, str(exercise))


def change_link(exercise: str, **values: Any) -> Link:
    """An exercise gets its link, and so its key, when this is first called."""
    get(exercise)
    with workspace().database.transaction(locked=True) as db:
        changed = (_link(db, exercise) or Link()).changed(**values)
        put(db, "link", "Link", changed.model_dump_json(), _id("link", exercise), exercise)
    return changed


def opens(exercise: str, key: str) -> bool:
    found = link(exercise)
    return found is not None and hmac.compare_digest(found.key.encode(), str(key).encode())


def is_closed(exercise: str) -> bool:
    found = link(exercise)
    return found is not None and found.closed


def _count(db: sqlite3.Connection, exercise: str) -> int:
    query = "SELECT count(*) FROM items WHERE kind = 'attempt' AND parent = ? AND NOT deleted"
    return int(db.execute(query, (str(exercise),)).fetchone()[0])


def count(exercise: str) -> int:
    with workspace().database.transaction() as db:
        return _count(db, exercise)


def hand_in(exercise: str, attempt: Attempt, token: str) -> str:
    """The attempt's id. One that is sent again, with the same token, is kept once."""
    attempt_id = _id("attempt", exercise, token)
    with workspace().database.transaction(locked=True) as db:
        if db.execute("SELECT 1 FROM items WHERE id = ?", (attempt_id,)).fetchone():
            return attempt_id
        if (found := _link(db, exercise)) and found.closed:
            raise ClosedError("The instructor has closed this exercise.")
        if _count(db, exercise) >= MOST_ATTEMPTS:
            raise ClosedError(f"This exercise is full: it takes {MOST_ATTEMPTS:,} attempts.")
        return put(db, "attempt", attempt.trainee, attempt.model_dump_json(), attempt_id, exercise)


def _attempts(exercise: str, clause: str, *values: str) -> list[HandedIn]:
    title = get(exercise).name
    with workspace().database.transaction() as db:
        items = select(
            db, "attempt", f"parent = ? AND {clause} ORDER BY created", exercise, *values
        )
    return [
        HandedIn(item.id, exercise, title, item.created, Attempt.model_validate_json(item.document))
        for item in items
    ]


def attempts(exercise: str) -> list[HandedIn]:
    """An exercise's attempts, oldest first."""
    return _attempts(exercise, "1")


def attempts_from(exercise: str, browser: str) -> list[HandedIn]:
    return _attempts(exercise, "json_extract(document, '$.browser') = ?", browser)


def attempt(exercise: str, attempt_id: str) -> HandedIn | None:
    return next(iter(_attempts(exercise, "id = ?", attempt_id)), None)


def every_attempt() -> list[HandedIn]:
    return [each for exercise in names() for each in attempts(exercise)]
