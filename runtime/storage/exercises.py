"""Instructors' exercises, and their trainees' attempts."""

from functools import lru_cache

from engine.errors import InputError
from engine.operation.training import Attempt, Exercise
from runtime.storage.workspace import workspace


@lru_cache(maxsize=32)
def _parsed(document: str) -> Exercise:
    return Exercise.model_validate_json(document)


def names() -> dict[str, str]:
    return {item.id: item.name for item in workspace().items.all("exercise")}


def get(key: str) -> Exercise:
    if item := workspace().items.get("exercise", key):
        return _parsed(item.document)
    raise InputError("There is no such exercise. It may have been deleted.")


def save(exercise: Exercise) -> str:
    return workspace().items.save("exercise", exercise.name, exercise.model_dump_json())


def hand_in(key: str, attempt: Attempt) -> None:
    workspace().items.save("attempt", attempt.trainee, attempt.model_dump_json(), parent=key)


def attempts(key: str) -> list[tuple[float, Attempt]]:
    """Each with the time when it was handed in, oldest first."""
    items = workspace().items.all("attempt", key)
    return [(item.created, Attempt.model_validate_json(item.document)) for item in items]
