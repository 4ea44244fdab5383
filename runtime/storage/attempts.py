"""Trainees' starts and attempts, and the instructor's reviews. Each belongs to its exercise."""

import sqlite3
import time
from collections.abc import Callable
from typing import Any

from engine.errors import InputError
from engine.operation.classroom import trainee_key
from engine.operation.entries import Entry, HandedIn, Unfinished
from engine.operation.exercise import Attempt, Review, Start
from engine.operation.invigilation import Closing
from engine.wording import listed
from runtime.storage import exercises
from runtime.storage.exercises import Link, id_of, link_in
from runtime.storage.items import put, select
from runtime.storage.workspace import workspace

MOST_ATTEMPTS = 5000
_OF_EXERCISE = "FROM items WHERE parent = ? AND NOT deleted"
# An older workspace's zip may bring back a start that has been handed in or abandoned since.
_STANDING = (
    "json_extract(document, '$.attempt') NOT IN (SELECT id FROM items WHERE kind = 'attempt') "
    "ORDER BY json_extract(document, '$.abandoned')"
)


class ClosedError(InputError):
    """The exercise takes no attempts now, and may do so again."""


def attempt_id(exercise: str, token: str) -> str:
    return id_of("attempt", exercise, token)


def _is_handed_in(db: sqlite3.Connection, attempt: str) -> bool:
    return bool(db.execute("SELECT 1 FROM items WHERE id = ?", (attempt,)).fetchone())


def _start_of(db: sqlite3.Connection, attempt: str) -> Start | None:
    """Also one that was deleted, since its train may still be running."""
    row = db.execute("SELECT document FROM items WHERE id = ?", (id_of(attempt),)).fetchone()
    return Start.model_validate_json(row[0]) if row else None


def _put_start(db: sqlite3.Connection, exercise: str, start: Start) -> None:
    put(db, "start", start.trainee, start.model_dump_json(), id_of(start.attempt), exercise)


def _starters(db: sqlite3.Connection, exercise: str) -> list[tuple[str, str]]:
    """The trainee and the browser of every attempt, handed in or not."""
    query = (
        "SELECT name, json_extract(document, '$.browser') "
        f"{_OF_EXERCISE} AND kind IN ('start', 'attempt') "
        "GROUP BY coalesce(json_extract(document, '$.attempt'), id) ORDER BY created"
    )
    return list(map(tuple, db.execute(query, (exercise,))))


def _check_open(db: sqlite3.Connection, exercise: str) -> None:
    if (link_in(db, exercise) or Link()).closed:
        raise ClosedError("The instructor has closed this exercise.")
    query = f"SELECT count(*) {_OF_EXERCISE} AND kind IN ('start', 'attempt')"
    if db.execute(query, (exercise,)).fetchone()[0] >= MOST_ATTEMPTS:
        raise ClosedError(f"This exercise is full: it takes {MOST_ATTEMPTS:,} attempts.")


def _within_limit(start: Start, earlier: list[tuple[str, str]], most: int | None) -> Start:
    """A class may share a computer, so another name in one browser is flagged and not refused."""
    key = trainee_key(start.trainee)
    own = sum(trainee_key(name) == key for name, _ in earlier)
    if most and own >= most:
        raise ClosedError(f"You have no attempt left: this examination allows {most}.")
    others = [name for name, at in earlier if at == start.browser and trainee_key(name) != key]
    if not others:
        return start
    said = f"The same browser had started as {listed(list(dict.fromkeys(others))[-3:])}"
    if most and own + len(others) >= most:
        return start.changed(flags=[f"{said}, which makes more attempts than the limit."])
    return start.changed(notes=[f"{said}."])


def begin(exercise: str, start: Start) -> None:
    """A start that is sent again, as its answer was lost, is kept once and keeps its time."""
    task = exercises.get(exercise)
    with workspace().database.transaction(locked=True) as db:
        known = _start_of(db, start.attempt)
        if _is_handed_in(db, start.attempt) or (known and known.abandoned):
            raise InputError("This drive is over. Start again.")
        if known:
            return
        _check_open(db, exercise)
        if not task.advice:
            start = _within_limit(start, _starters(db, exercise), task.most_attempts)
        _put_start(db, exercise, start)


def abandon(exercise: str, attempt: str, driven: Attempt | None) -> None:
    with workspace().database.transaction(locked=True) as db:
        if (start := _start_of(db, attempt)) and not start.abandoned:
            driven = driven and driven.changed(trainee=start.trainee, browser=start.browser)
            _put_start(db, exercise, start.changed(abandoned=True, driven=driven))


def hand_in(
    exercise: str, attempt: str, invigilate: Callable[[Start | None, list[Closing]], Attempt]
) -> None:
    """One that is sent again is kept once. One that was started in time is never turned away."""
    with workspace().database.transaction(locked=True) as db:
        if _is_handed_in(db, attempt):
            return
        if not (start := _start_of(db, attempt)):
            _check_open(db, exercise)
        made = invigilate(start, (link_in(db, exercise) or Link()).closings)
        put(db, "attempt", made.trainee, made.model_dump_json(), attempt, exercise)
        db.execute("DELETE FROM items WHERE id = ?", (id_of(attempt),))


def _reviews(db: sqlite3.Connection, exercise: str) -> dict[str, Review]:
    items = select(db, "review", "parent = ? ORDER BY created", exercise)
    return {each.attempt: each for each in (Review.model_validate_json(i.document) for i in items)}


def review(exercise: str, attempt: str, **values: Any) -> None:
    """Each is added and the latest holds, so that two workspaces' reviews merge."""
    with workspace().database.transaction(locked=True) as db:
        changed = _reviews(db, exercise).get(attempt, Review(attempt=attempt)).changed(**values)
        put(db, "review", "Review", changed.model_dump_json(), parent=exercise)


def _entries(exercise: str, clause: str, *values: str) -> list[Entry]:
    task, now = exercises.get(exercise), time.time()
    with workspace().database.transaction() as db:
        handed = select(db, "attempt", f"parent = ? AND {clause}", exercise, *values)
        begun = select(db, "start", f"parent = ? AND {clause} AND {_STANDING}", exercise, *values)
        reviews = _reviews(db, exercise)
    found: dict[str, Entry] = {}
    for item in handed:
        made, said = Attempt.model_validate_json(item.document), reviews.get(item.id, Review())
        found[item.id] = HandedIn(
            item.id, exercise, task.name, item.created, made, said, task.pass_mark
        )
    for item in begun:
        start = Start.model_validate_json(item.document)
        under_way = not start.abandoned and now < start.overdue_at
        found[start.attempt] = Unfinished(
            item.id, exercise, task.name, start, under_way, task.pass_mark
        )
    return sorted(found.values(), key=lambda each: each.created)


def entries(exercise: str) -> list[Entry]:
    """An exercise's attempts, handed in or not, oldest first."""
    return _entries(exercise, "1")


def entries_from(exercise: str, browser: str) -> list[Entry]:
    return _entries(exercise, "json_extract(document, '$.browser') = ?", browser)


def entry(exercise: str, entry_id: str) -> Entry | None:
    return next(iter(_entries(exercise, "id = ?", entry_id)), None)


def every_entry() -> list[Entry]:
    return [each for exercise in exercises.names() for each in entries(exercise)]


def stamp(exercise: str) -> list[float]:
    """Changes whenever the entries do, and is far quicker to read."""
    query = (
        "SELECT count(*), total(length(document)), "
        "total(CASE kind WHEN 'start' THEN json_extract(document, '$.overdue_at') < ? END) "
        f"{_OF_EXERCISE}"
    )
    with workspace().database.transaction() as db:
        return list(db.execute(query, (time.time(), str(exercise))).fetchone())
