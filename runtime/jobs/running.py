"""The life of a background job: heartbeat, frames, cancelling and the outcome."""

import logging
import os
import threading
import time
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from engine.errors import InputError, located
from runtime.errors import StorageError
from runtime.jobs.mailbox import Mailbox, QueueAwayError

_BEAT_S = 1.0
_FRAME_S = 0.1
_QUEUE_POLL_S = 0.06
# Drawing may take up to about a fifth of a job's time.
_WORK_PER_DRAWING = 4
_SLOW_MOTION_S = 6.0
_RETRY_S = 0.5
_WAIT_FOR_ROOM_S = 24 * 3600
_FAULT = "The job failed on a fault in Coastline. The server's log has the details."

Frame = dict[str, Any]
# New properties by component id.
View = dict[str, dict[str, Any]]


@dataclass(frozen=True)
class Step:
    """`draw` is called only when a frame is due."""

    done: float
    text: str
    draw: Callable[[], View]


@dataclass(frozen=True)
class Outcome:
    result: str
    summary: dict[str, Any]


Work = Generator[Step, None, Outcome]
Task = Callable[[str], Work]


def _patiently(call: Callable[..., Any], *arguments: Any) -> Any:
    """Repeat a call until Redis is back, so that an outage loses no job."""
    while True:
        with suppress(QueueAwayError):
            return call(*arguments)
        time.sleep(_RETRY_S)


def _once_there_is_room(post: Callable[[], None]) -> None:
    """Only a job waits for a full disk. A request is refused at once."""
    deadline = time.monotonic() + _WAIT_FOR_ROOM_S
    while time.monotonic() < deadline:
        with suppress(StorageError):
            return post()
        time.sleep(_RETRY_S)
    return post()


@contextmanager
def _heartbeat(mailbox: Mailbox, run_id: str) -> Iterator[None]:
    stop = threading.Event()
    beat = partial(mailbox.post, "beat", run_id, os.getpid())

    def keep_beating() -> None:
        while not stop.wait(_BEAT_S):
            with suppress(InputError):
                beat()

    _once_there_is_room(partial(_patiently, beat))
    thread = threading.Thread(target=keep_beating, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def _partial(frame: Frame, first: Frame) -> Frame:
    """The frame with None for each trace that is the very one of the first, such as the limits."""
    view = dict(frame["props"])
    for name, props in view.items():
        if "figure" in props and (then := first["props"].get(name, {}).get("figure")):
            kept = dict(enumerate(then["data"]))
            data = [None if t is kept.get(i) else t for i, t in enumerate(props["figure"]["data"])]
            view[name] = props | {"figure": props["figure"] | {"data": data}}
    return frame | {"props": view, "partial": True}


def _watched(
    work: Work, mailbox: Mailbox, run_id: str, send: Callable[[Frame], None], slow: bool
) -> Outcome | None:
    """Do the work while sending frames. None means that it was cancelled."""
    due = done = 0.0
    serial, first = 0, None
    while True:
        try:
            step = next(work)
        except StopIteration as end:
            outcome: Outcome = end.value
            return outcome
        if (now := time.monotonic()) >= due:
            # While Redis is away or the disk is full, the work goes on unwatched.
            with suppress(StorageError):
                if mailbox.has("cancel", run_id):
                    return None
                serial += 1
                frame = {"run": run_id, "serial": serial, "done": step.done, "text": step.text}
                frame["props"] = step.draw()
                mailbox.post("frame", run_id, frame)
                # A page that has missed every whole frame gets one by polling.
                send(_partial(frame, first) if first else frame)
                first = first or frame
            due = now + max(_FRAME_S, _WORK_PER_DRAWING * (time.monotonic() - now))
        if slow:
            time.sleep(min(1.0, max(0.0, step.done - done) * _SLOW_MOTION_S))
            done = step.done


def run_job(
    mailbox: Mailbox,
    run_id: str,
    tasks: Mapping[str, Task],
    send: Callable[[Frame], None],
    ahead: Callable[[], int] = int,
) -> None:
    """Work off a run's ticket once no job is `ahead`, and leave the outcome in the mailbox."""
    if not _patiently(mailbox.has, "ticket", run_id):
        return
    with _heartbeat(mailbox, run_id):
        ticket = _patiently(mailbox.take, "ticket", run_id)
        if ticket is None:
            return
        try:
            with located():
                while waiting := ahead():
                    if mailbox.has("cancel", run_id):
                        return
                    time.sleep(min(_QUEUE_POLL_S * waiting, 1.0))
                work = tasks[ticket["kind"]](ticket["inputs"])
                outcome = _watched(work, mailbox, run_id, send, ticket["slow"])
            ending = {"status": "finished", **vars(outcome)} if outcome else None
        except InputError as error:
            ending = {"status": "failed", "message": str(error)}
        except Exception:
            logging.getLogger(__name__).exception("Run %s failed", run_id)
            ending = {"status": "failed", "message": _FAULT}
        hand_in = partial(_patiently, mailbox.post, "outcome", run_id, ending)
        if ending:
            with suppress(StorageError):
                hand_in()
                ending = None
    _patiently(mailbox.take, "beat", run_id)
    if ending:
        # Without its heartbeat, the run shows as interrupted meanwhile, and holds up no other.
        _once_there_is_room(hand_in)
