"""Take in an attempt, and open it again. assets/js/outbox.js sends it until it has arrived."""

from functools import lru_cache

from flask import Flask, Response, jsonify, request
from pydantic import Field

from components.debrief import debrief
from components.layout import Component
from engine import InputError, Scenario
from engine.errors import located
from engine.model.base import Frozen, Name
from engine.operation.classroom import HandedIn
from engine.operation.drives import Drive
from engine.operation.training import Lesson, judged, lessons
from runtime.errors import StorageError
from runtime.storage import exercises
from runtime.web import trainees
from runtime.web.access import visitor


class _Sent(Frozen):
    token: str = Field(min_length=16, max_length=64)
    trainee: Name
    advice: bool
    drives: tuple[Drive, ...]


@lru_cache(maxsize=6)
def _lessons(scenario: str) -> list[Lesson]:
    return lessons(Scenario.model_validate_json(scenario))


def plan_of(scenario: Scenario) -> list[Lesson]:
    return _lessons(scenario.model_dump_json())


def opened(exercise: str, attempt_id: str) -> HandedIn:
    """The instructor opens any attempt, and a trainee those made in the same browser."""
    trainees.check(exercise)
    found = exercises.attempt(exercise, attempt_id)
    if found is None or (trainees.is_trainee() and found.attempt.browser != visitor()):
        raise InputError("This attempt was deleted, or is someone else's.")
    return found


def debrief_of(handed: HandedIn, for_trainee: bool) -> list[Component]:
    """An attempt's debrief, with its stored score. An open examination hides the plan."""
    task = exercises.get(handed.exercise)
    plan = plan_of(task.scenario)
    rides = list(map(Lesson.replay, plan, handed.attempt.drives))
    with_plan = task.advice or not for_trainee or exercises.is_closed(handed.exercise)
    return debrief(handed.attempt, plan, rides, with_plan)


def _hand_in(exercise: str) -> str:
    sent, task = _Sent.model_validate_json(request.get_data()), exercises.get(exercise)
    plan = plan_of(task.scenario)
    if len(sent.drives) != len(plan):
        raise InputError(f"It has {len(sent.drives)} segments, and the exercise {len(plan)}.")
    attempt, _ = judged(plan, sent.drives, sent.trainee, sent.advice and task.advice)
    return exercises.hand_in(exercise, attempt.changed(browser=visitor()), sent.token)


def _receive() -> tuple[Response, int]:
    # A page of another site cannot send JSON without asking first, and is then refused.
    if not request.is_json:
        return jsonify(error="Send the attempt as JSON."), 415
    try:
        with located():
            return jsonify(id=_hand_in(request.args.get("exercise", ""))), 200
    except InputError as error:
        status = {StorageError: 507, exercises.ClosedError: 409}.get(type(error), 400)
        # The cause names a folder on the server, which is not a trainee's to see.
        return jsonify(error="The server cannot save." if status == 507 else str(error)), status


def accept_attempts(server: Flask) -> None:
    server.add_url_rule(trainees.HAND_IN, "attempts", _receive, methods=["POST"])
