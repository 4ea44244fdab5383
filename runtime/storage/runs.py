"""Saved runs. The record here, not the browser, is the truth about a job."""

import json
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, Literal

import psutil

from engine.errors import InputError
from runtime.errors import StorageError, check_room
from runtime.jobs.mailbox import SILENCE_S, Mailbox, QueueAwayError
from runtime.storage.database import Database

Status = Literal["running", "finished", "failed", "cancelled", "interrupted"]

DOCUMENT_VERSION = 1
LONGEST_NAME = 200
MOST_RUNNING = 60
MOST_RUNNING_EACH = 5
_FIRST_FRAME_S, _GLANCE_S = 0.25, 0.003
NO_WORKER = "No worker is running, so no job can start. Start one with: coastline worker"
_INTERRUPTED = (
    "The job stopped without a result: its process was killed, the server stopped, or the disk "
    "is full."
)
_AWAITS_ROOM = "This run is saved once there is room."
_NEVER_STARTED = "The job never started: the server stopped before it could."


@dataclass(frozen=True)
class SavedRun:
    id: str
    kind: str
    name: str
    owner: str
    created: float
    railway: str
    status: Status = "running"
    message: str = ""
    summary: dict[str, Any] = field(default_factory=dict)
    deleted: float = 0


def _run(row: Any) -> SavedRun:
    return SavedRun(**{**row, "summary": json.loads(row["summary"])})


def _is_alive(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def _is_full(running: list[SavedRun], owner: str) -> bool:
    own = sum(run.owner == owner for run in running)
    return len(running) >= MOST_RUNNING or own >= MOST_RUNNING_EACH


def checked_name(name: object) -> str:
    text = " ".join(str(name or "").split())
    if not 1 <= len(text) <= LONGEST_NAME:
        raise InputError(f"A name needs 1 to {LONGEST_NAME} characters.")
    return text


def _unused(db: Any, name: str) -> str:
    """The name, or for a run that is made again, the name with a number."""
    taken = {row[0] for row in db.execute("SELECT name FROM runs WHERE NOT deleted")}
    names = (
        f"{name[: LONGEST_NAME - 10]} ({n})" if n > 1 else name[:LONGEST_NAME] for n in count(1)
    )
    return next(each for each in names if each not in taken)


def insert(db: Any, run: SavedRun, inputs: str, result: str | None = None) -> None:
    row = vars(run) | {"summary": json.dumps(run.summary)}
    db.execute(f"INSERT INTO runs ({', '.join(row)}) VALUES (:{', :'.join(row)})", row)
    documents = run.id, DOCUMENT_VERSION, inputs, result
    db.execute("INSERT INTO run_documents VALUES (?, ?, ?, ?)", documents)


class Runs:
    def __init__(
        self, database: Database, mailbox: Mailbox, slots: int, start: Callable[[str], None]
    ) -> None:
        self._database, self._mailbox, self._slots, self._start = database, mailbox, slots, start

    def create(
        self,
        kind: str,
        name: str,
        inputs: str,
        owner: str = "",
        slow: bool = False,
        railway: str = "",
    ) -> str:
        """Record a run, and start its job."""
        check_room(self._database.folder)
        if self._mailbox.workers() == 0 and not self._mailbox.is_recovering():
            raise InputError(NO_WORKER)
        # Looking for jobs that have died takes time, and matters only where the queue seems full.
        if _is_full(self._select("status = 'running'"), owner) and _is_full(self._running(), owner):
            raise InputError(
                f"The queue is full: it takes {MOST_RUNNING_EACH} jobs from each user, and "
                f"{MOST_RUNNING} in all. Wait for one to end, or cancel one."
            )
        run_id = secrets.token_hex(8)
        self._post_ticket(run_id, kind, inputs, slow)
        with self._database.transaction() as db:
            run = SavedRun(run_id, kind, _unused(db, name), owner, time.time(), railway)
            insert(db, run, inputs)
        self._start(run_id)
        return run_id

    def _post_ticket(self, run_id: str, kind: str, inputs: str, slow: bool = False) -> None:
        self._mailbox.post("sent", run_id, True)
        self._mailbox.post("ticket", run_id, {"kind": kind, "inputs": inputs, "slow": slow})
        self._mailbox.post("known", run_id, True)

    def get(self, run_id: str) -> SavedRun | None:
        run = self._stored(run_id)
        if run is None:
            return None
        try:
            if self._settled(run):
                return self._stored(run_id)
            if run.status == "running":
                check_room(self._database.folder)
            return run
        except QueueAwayError as error:
            cause = str(error) if error.is_long else ""
        except StorageError as error:
            cause = f"{error} {_AWAITS_ROOM}"
        # The record stays as it is, so the outcome is saved once that can be done.
        is_held_up = cause and run.status == "running"
        return replace(run, status="interrupted", message=cause) if is_held_up else run

    def is_running(self, run_id: str) -> bool:
        """Pages ask ten times a second, so a job that beats on this machine saves the database."""
        with suppress(StorageError):
            pid = self._mailbox.workers() is None and self._mailbox.read("beat", run_id)
            if pid and psutil.pid_exists(pid) and not self._mailbox.has("cancel", run_id):
                return True
        run = self.get(run_id)
        return bool(run and run.status == "running")

    def all(self) -> list[SavedRun]:
        """Every run, newest first, after recording the ends of jobs that have ended."""
        with suppress(StorageError):
            self._running()
        return self._select("1 ORDER BY created DESC")

    def latest(self, kind: str, railway: str, owner: str) -> SavedRun | None:
        clause = "kind = ? AND railway = ? AND owner = ? ORDER BY created DESC LIMIT 1"
        found = self._select(clause, kind, railway, owner)
        return self.get(found[0].id) if found else None

    def ahead_of(self, run_id: str) -> int:
        """How many jobs have to end before this one's turn."""
        with suppress(QueueAwayError):
            earlier, slots = self._earlier(run_id), self._mailbox.workers() or self._slots
            # A dead job at the head of the queue would block it for ever. On a full disk its end
            # cannot be recorded, and the queue waits.
            ended = 0
            with suppress(StorageError):
                ended = sum(map(self._settled, earlier[:slots]))
            return max(0, len(earlier) - ended - slots + 1)
        return 0

    def _earlier(self, run_id: str) -> list[SavedRun]:
        before = "rowid < (SELECT rowid FROM runs WHERE id = ?)"
        return self._select(f"status = 'running' AND {before} ORDER BY rowid", run_id)

    def _running(self) -> list[SavedRun]:
        return [run for run in self._select("status = 'running'") if not self._settled(run)]

    def inputs(self, run_id: str) -> str:
        return self._document(run_id, "inputs")

    def result(self, run_id: str) -> str:
        return self._document(run_id, "result")

    def frame(self, run_id: str) -> Any:
        with suppress(QueueAwayError):
            return self._mailbox.read("frame", run_id)
        return None

    def await_frame(self, run_id: str) -> None:
        """Wait a moment for a job's first frame, unless the job has to queue."""
        deadline = time.monotonic() + (0 if self.ahead_of(run_id) else _FIRST_FRAME_S)
        with suppress(QueueAwayError):
            while time.monotonic() < deadline and not self._mailbox.has("frame", run_id):
                time.sleep(_GLANCE_S)

    def rename(self, run_id: str, name: object) -> None:
        with self._database.transaction() as db:
            db.execute("UPDATE runs SET name = ? WHERE id = ?", (checked_name(name), run_id))

    def cancel(self, run_id: str) -> None:
        self._mailbox.post("cancel", run_id, True)
        self._mailbox.take("ticket", run_id)
        self._end(run_id, "cancelled")

    def _select(self, clause: str, *values: str) -> list[SavedRun]:
        with self._database.transaction() as db:
            rows = db.execute(f"SELECT * FROM runs WHERE NOT deleted AND {clause}", values)
            return [_run(row) for row in rows]

    def _stored(self, run_id: str) -> SavedRun | None:
        return next(iter(self._select("id = ?", str(run_id))), None)

    def _document(self, run_id: str, column: str) -> str:
        with self._database.transaction() as db:
            query = (
                f"SELECT version, {column} FROM run_documents JOIN runs USING (id) "
                "WHERE id = ? AND NOT deleted"
            )
            row = db.execute(query, (str(run_id),)).fetchone()
        if row is None or row[1] is None:
            raise InputError("This run has been deleted, or has no result.")
        if row[0] > DOCUMENT_VERSION:
            raise InputError("This run was saved by a newer Coastline: upgrade to open it.")
        return str(row[1])

    def _lives(self, run: SavedRun) -> bool:
        mailbox = self._mailbox
        workers = mailbox.workers()
        # A job beats before it takes its ticket, so in this order one of the two is seen.
        lost, waits = not mailbox.has("known", run.id), mailbox.has("ticket", run.id)
        if pid := mailbox.read("beat", run.id):
            return workers is not None or _is_alive(pid)
        if workers is not None:
            return bool(workers and (lost or waits)) or mailbox.is_recovering()
        if waits and (starter := mailbox.read("starter", run.id)):
            return _is_alive(starter)
        return time.time() - run.created < SILENCE_S

    def _send_again(self, run: SavedRun) -> None:
        """Call a worker to a run that Redis has lost, or whose turn has come and not been taken.

        A ticket is taken only once, so a call too many does no harm.
        """
        mailbox, workers = self._mailbox, self._mailbox.workers()
        if not workers or mailbox.has("beat", run.id) or mailbox.has("sent", run.id):
            return
        if not mailbox.has("known", run.id):
            if mailbox.is_recovering():
                return
            self._post_ticket(run.id, run.kind, self.inputs(run.id))
        elif len(self._earlier(run.id)) >= workers:
            return
        mailbox.post("sent", run.id, True)
        self._start(run.id)

    def _cause_of_death(self, run: SavedRun) -> str:
        if self._mailbox.workers() == 0:
            return NO_WORKER
        return _NEVER_STARTED if self._mailbox.has("ticket", run.id) else _INTERRUPTED

    def _settled(self, run: SavedRun) -> bool:
        """Record the end of a job that has ended, and say whether it had."""
        if run.status not in ("running", "interrupted"):
            return False
        # The heartbeat is read before the outcome, or a job that ends in between would look dead.
        dead = not self._lives(run)
        if outcome := self._mailbox.read("outcome", run.id):
            self._end(run.id, **outcome)
            self._mailbox.take("outcome", run.id)
            self._mailbox.take("frame", run.id)
        elif dead and run.status == "running":
            self._end(run.id, "interrupted", self._cause_of_death(run))
        elif run.status == "running":
            self._send_again(run)
        return bool(outcome or dead)

    def _end(
        self,
        run_id: str,
        status: Status,
        message: str = "",
        summary: dict[str, Any] | None = None,
        result: str | None = None,
    ) -> None:
        # A job taken for dead may yet finish, after a laptop's sleep for one.
        earlier = "interrupted" if status == "finished" else "running"
        with self._database.transaction() as db:
            ended = db.execute(
                "UPDATE runs SET status = ?, message = ?, summary = ? "
                "WHERE id = ? AND status IN ('running', ?)",
                (status, message, json.dumps(summary or {}), run_id, earlier),
            )
            if ended.rowcount and result:
                db.execute("UPDATE run_documents SET result = ? WHERE id = ?", (result, run_id))
