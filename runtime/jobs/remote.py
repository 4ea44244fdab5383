"""Jobs on Celery workers, which share nothing with the web server but Redis."""

import json
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from uuid import uuid4

import redis
from celery import Celery, signals, states
from dash import CeleryManager
from plotly.io.json import to_json_plotly

from engine.errors import InputError
from runtime.errors import StorageError
from runtime.jobs.board import LIFE_S, Note
from runtime.jobs.manager import RESULT_LIFE_S, SampledLife

_PREFIX = "coastline"
_WORKERS = f"{_PREFIX}:workers"
_ROLL_CALL_S = 2
_WORKER_LIFE_S = 4 * _ROLL_CALL_S
_TIMEOUT_S = 5


class RedisBoard:
    def __init__(self, url: str) -> None:
        try:
            self._redis: Any = redis.Redis.from_url(
                url, socket_timeout=_TIMEOUT_S, socket_connect_timeout=_TIMEOUT_S
            )
        except ValueError:
            raise InputError("COASTLINE_REDIS_URL should look like redis://host:6379/0") from None

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except redis.RedisError as error:
            # The URL stays out of the message, as it may hold a password.
            raise StorageError(
                f"Redis, which carries the jobs, cannot be used ({type(error).__name__})."
            ) from None

    def post(self, note: Note, run_id: str, value: Any) -> None:
        with self._guarded():
            self._redis.set(f"{_PREFIX}:{note}:{run_id}", to_json_plotly(value), ex=LIFE_S[note])

    def read(self, note: Note, run_id: str) -> Any:
        with self._guarded():
            return json.loads(self._redis.get(f"{_PREFIX}:{note}:{run_id}") or "null")

    def take(self, note: Note, run_id: str) -> Any:
        with self._guarded():
            return json.loads(self._redis.getdel(f"{_PREFIX}:{note}:{run_id}") or "null")

    def workers(self) -> int:
        with self._guarded():
            # Redis's own clock, so that the machines' clocks need not agree.
            present = self._redis.zrangebyscore(
                _WORKERS, self._redis.time()[0] - _WORKER_LIFE_S, "+inf"
            )
        return sum(int(name.split(b":")[0]) for name in present)

    def answer_roll_call(self, slots: int) -> None:
        """Say for ever, from a thread, that a worker is here."""
        name = f"{slots}:{socket.gethostname()}:{uuid4()}"

        def answer() -> None:
            while True:
                with suppress(redis.RedisError):
                    now = self._redis.time()[0]
                    self._redis.zadd(_WORKERS, {name: now})
                    self._redis.zremrangebyscore(_WORKERS, "-inf", now - _WORKER_LIFE_S)
                time.sleep(_ROLL_CALL_S)

        threading.Thread(target=answer, daemon=True).start()


class RemoteManager(SampledLife, CeleryManager):
    """Dash's Celery manager, mended so that it loses no result and ends no finished task."""

    def __init__(self, url: str, board: RedisBoard) -> None:
        self._board = board
        celery = Celery(_PREFIX, broker=url, backend=url)
        celery.conf.update(
            result_expires=RESULT_LIFE_S, worker_prefetch_multiplier=1, task_default_queue=_PREFIX
        )
        super().__init__(celery)

    def is_alive(self, job: str) -> bool:
        return (
            self.handle.backend.get_state(job) not in states.READY_STATES
            and self._board.workers() > 0
        )

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: Any) -> str:
        # The request's context holds its cookies and password, and no job needs it.
        return str(super().call_job_fn(key, job_fn, args, {}))

    def terminate_job(self, job: str | None) -> None:
        """Nothing to do: a job stops itself when its run is cancelled."""

    def get_updated_props(self, key: str) -> dict[str, Any]:
        """Jobs send none. Dash's own version deletes the result instead of the props."""
        return {}

    def work(self, slots: int) -> None:
        """Be a worker until stopped."""
        signals.worker_ready.connect(lambda **_: self._board.answer_roll_call(slots), weak=False)
        quiet = ["--loglevel=warning", "--without-gossip", "--without-mingle"]
        self.handle.worker_main(
            ["worker", f"--concurrency={slots}", f"--hostname={uuid4().hex[:8]}@%h", *quiet]
        )
