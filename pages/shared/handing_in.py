"""Take in a start, an abandoned drive or an attempt, as assets/js/outbox.js sends them."""

import time
from collections.abc import Callable
from functools import partial

from flask import Flask, Response, jsonify, request
from pydantic import Field

from engine import InputError
from engine.errors import located
from engine.model.base import Frozen, Name
from engine.operation.drives import Drive
from engine.operation.exercise import Attempt, Start
from engine.operation.invigilation import Closing, Sitting, driven_s, longest_s
from engine.operation.training import judged
from pages.shared.attempts import plan_of
from runtime.errors import StorageError
from runtime.storage import attempts, exercises
from runtime.web import trainees
from runtime.web.access import visitor

# A start shows as abandoned after this many times its schedule. Its attempt is still taken.
_PATIENCE = 2


class _Letter(Frozen):
    token: str = Field(min_length=16, max_length=64)


class _Started(_Letter):
    trainee: Name


class _Abandoned(_Letter):
    drives: tuple[Drive, ...] = ()


class _Finished(_Started):
    advice: bool
    drives: tuple[Drive, ...]
    pace: float = 1
    paused: bool = False
    waited_s: float | None = Field(None, ge=0, le=1e10)
    asked_again: bool = False


class _AskAgainError(InputError):
    """The request itself may have been held up, which its `waited_s` cannot have counted."""


def _start(exercise: str) -> str:
    sent, task = _Started.model_validate_json(request.get_data()), exercises.get(exercise)
    scheduled_s = sum(lesson.schedule for lesson in plan_of(task)) + sum(task.dwells_s)
    patience_s = longest_s(task, _PATIENCE * scheduled_s)
    now = time.time()
    start = Start(
        attempt=attempts.attempt_id(exercise, sent.token),
        trainee=sent.trainee,
        browser=visitor(),
        at=now,
        overdue_at=now + patience_s,
    )
    attempts.begin(exercise, start)
    return start.attempt


def _abandon(exercise: str) -> str:
    sent, task = _Abandoned.model_validate_json(request.get_data()), exercises.get(exercise)
    driven = judged(plan_of(task), sent.drives, "Unnamed", task.advice)[0] if sent.drives else None
    attempts.abandon(exercise, attempt := attempts.attempt_id(exercise, sent.token), driven)
    return attempt


def _hand_in(exercise: str) -> str:
    sent, arrived = _Finished.model_validate_json(request.get_data()), time.time()
    task = exercises.get(exercise)
    plan = plan_of(task)
    if len(sent.drives) != len(plan):
        raise InputError(f"It has {len(sent.drives)} segments, and the exercise {len(plan)}.")
    made, _ = judged(plan, sent.drives, sent.trainee, sent.advice and task.advice)
    made = made.changed(browser=visitor(), pace=sent.pace, paused=sent.paused)

    def invigilate(start: Start | None, closings: list[Closing]) -> Attempt:
        sitting = Sitting(
            task, made, driven_s(plan, made.drives), start, arrived, sent.waited_s or 0, closings
        )
        if sitting.seems_paused and sent.waited_s is not None and not sent.asked_again:
            raise _AskAgainError("Send it again.")
        return sitting.invigilated()

    attempts.hand_in(exercise, attempt := attempts.attempt_id(exercise, sent.token), invigilate)
    return attempt


_STATUSES = {attempts.ClosedError: 409, _AskAgainError: 425}


def _receive(take: Callable[[str], str]) -> tuple[Response, int]:
    # A page of another site cannot send JSON without asking first, and is then refused.
    if not request.is_json:
        return jsonify(error="Send the attempt as JSON."), 415
    try:
        with located():
            return jsonify(id=take(request.args.get("exercise", ""))), 200
    except StorageError as error:
        return jsonify(error=error.public_text), 507
    except InputError as error:
        return jsonify(error=str(error)), _STATUSES.get(type(error), 400)


def accept_attempts(server: Flask) -> None:
    routes = {trainees.START: _start, trainees.ABANDON: _abandon, trainees.HAND_IN: _hand_in}
    for path, take in routes.items():
        server.add_url_rule(path, path, partial(_receive, take), methods=["POST"])
