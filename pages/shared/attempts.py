"""An exercise's lessons, and who may read what of an attempt."""

from functools import lru_cache

from components.debrief import debrief
from components.layout import Component
from components.results import cut_short, receipt, verdict
from engine import InputError
from engine.operation.entries import Entry, HandedIn
from engine.operation.exercise import Exercise
from engine.operation.training import Lesson, lessons_of
from runtime.storage import attempts, exercises
from runtime.web import trainees
from runtime.web.access import visitor


@lru_cache(maxsize=6)
def _lessons(exercise: str) -> list[Lesson]:
    return lessons_of(Exercise.model_validate_json(exercise))


def plan_of(exercise: Exercise) -> list[Lesson]:
    return _lessons(exercise.model_dump_json())


def opened(exercise: str, entry_id: str) -> Entry:
    """The instructor opens any entry, and a trainee the attempts made in the same browser."""
    trainees.check(exercise)
    found = attempts.entry(exercise, entry_id)
    is_own = isinstance(found, HandedIn) and found.attempt.browser == visitor()
    if found is None or (trainees.is_trainee() and not is_own):
        raise InputError("This attempt was deleted, or is someone else's.")
    return found


def is_sealed(exercise: str) -> bool:
    """Whether trainees are kept from the plan, and from the points, which measure against it."""
    return not exercises.get(exercise).advice and not exercises.is_closed(exercise)


def debrief_of(entry: Entry, for_trainee: bool) -> list[Component]:
    """With the stored score. Of an abandoned drive, it shows as much as was driven."""
    attempt = entry.attempt if isinstance(entry, HandedIn) else entry.start.driven
    if attempt is None:
        return verdict(entry)
    plan = plan_of(exercises.get(entry.exercise))
    rides = list(map(Lesson.replay, plan, attempt.drives))
    if not isinstance(entry, HandedIn):
        return [*verdict(entry), *cut_short(plan, rides)]
    show = receipt if for_trainee and is_sealed(entry.exercise) else debrief
    return [*verdict(entry), *show(attempt, plan, rides)]
