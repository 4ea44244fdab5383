"""Jobs on Celery workers, which share nothing with the web server but Redis."""

import json
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any
from uuid import uuid4

import redis
from celery import Celery, signals
from kombu.exceptions import OperationalError
from plotly.io.json import to_json_plotly
from redis.backoff import NoBackoff
from redis.retry import Retry

from engine.errors import InputError
from runtime.jobs.mailbox import LIFE_S, Note, QueueAwayError
from runtime.jobs.manager import Job
from runtime.jobs.redis_address import RedisAddress

# Redis may be away this long before a running job's page says so.
SHORT_OUTAGE_S = 30

_PREFIX = "coastline"
_WORKERS = f"{_PREFIX}:workers"
_TASK = f"{_PREFIX}.job"
_ROLL_CALL_S = 2
_WORKER_LIFE_S = 4 * _ROLL_CALL_S
_TIMEOUT_S = 5
# This is the first version with GETDEL, which `take` needs.
_LEAST_REDIS = (6, 2)
_CAUSES: dict[type, str] = {
    redis.AuthenticationError: "it refuses the password",
    redis.TimeoutError: "it does not answer",
}


class RedisMailbox:
    def __init__(self, address: RedisAddress) -> None:
        self._redis: Any = address.client(
            socket_timeout=_TIMEOUT_S,
            socket_connect_timeout=_TIMEOUT_S,
            # A connection from before a restart fails once.
            retry=Retry(NoBackoff(), 1),
        )
        self._outage: tuple[float, float] | None = None

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except (redis.RedisError, OSError) as error:
            now = time.monotonic()
            first, last = self._outage or (now, now)
            first = first if now - last < SHORT_OUTAGE_S else now
            self._outage = first, now
            # Redis's messages name the host, and never the password.
            cause = _CAUSES.get(type(error), str(error).rstrip("."))
            raise QueueAwayError(
                f"Redis, which carries the jobs, cannot be used: {cause}. Jobs that have started "
                "go on, and their results are saved when it is back.",
                is_long=now - first > SHORT_OUTAGE_S,
            ) from None
        self._outage = None

    def post(self, note: Note, run_id: str, value: Any) -> None:
        with self._guarded():
            self._redis.set(f"{_PREFIX}:{note}:{run_id}", to_json_plotly(value), ex=LIFE_S[note])

    def has(self, note: Note, run_id: str) -> bool:
        with self._guarded():
            return bool(self._redis.exists(f"{_PREFIX}:{note}:{run_id}"))

    def read(self, note: Note, run_id: str) -> Any:
        with self._guarded():
            return json.loads(self._redis.get(f"{_PREFIX}:{note}:{run_id}") or "null")

    def take(self, note: Note, run_id: str) -> Any:
        with self._guarded():
            return json.loads(self._redis.getdel(f"{_PREFIX}:{note}:{run_id}") or "null")

    def workers(self) -> int:
        with self._guarded():
            # Times come from Redis's clock, so that the machines' clocks need not agree.
            present = self._redis.zrangebyscore(
                _WORKERS, self._redis.time()[0] - _WORKER_LIFE_S, "+inf"
            )
        return sum(int(name.split(b":")[0]) for name in present)

    def _about(self) -> dict[str, Any]:
        # Some hosted services forbid INFO.
        with self._guarded(), suppress(redis.ResponseError):
            return dict(self._redis.info("server"))
        return {}

    def is_recovering(self) -> bool:
        return bool(self._about().get("uptime_in_seconds", _WORKER_LIFE_S) < _WORKER_LIFE_S)

    def check_version(self) -> None:
        version = str(self._about().get("redis_version", "99"))
        if tuple(map(int, version.split(".")[:2])) < _LEAST_REDIS:
            raise InputError(f"Coastline needs Redis 6.2 or later, and this is {version}")

    def answer_roll_call(self, slots: int) -> None:
        """Start a thread that keeps telling Redis that this worker is alive, and its slots."""
        name = f"{slots}:{socket.gethostname()}:{uuid4()}"

        def answer() -> None:
            while True:
                with suppress(QueueAwayError), self._guarded():
                    now = self._redis.time()[0]
                    self._redis.zadd(_WORKERS, {name: now})
                    self._redis.zremrangebyscore(_WORKERS, "-inf", now - _WORKER_LIFE_S)
                time.sleep(_ROLL_CALL_S)

        threading.Thread(target=answer, daemon=True).start()


class RemoteRunner:
    """Celery only carries a run's id to a free worker. All else goes through the mailbox."""

    def __init__(self, address: RedisAddress, mailbox: RedisMailbox) -> None:
        self._mailbox = mailbox
        self._celery = Celery(_PREFIX, set_as_current=False)
        self._celery.conf.update(
            address.celery_settings(),
            broker_connection_max_retries=None,
            broker_transport_options={"socket_connect_timeout": _TIMEOUT_S},
            task_default_queue=_PREFIX,
            task_ignore_result=True,
            # Or else a busy worker holds jobs back from an idle one.
            worker_disable_prefetch=True,
            worker_prefetch_multiplier=1,
            worker_enable_remote_control=False,
        )

    def open(self, job: Job, prepare: Callable[[], None]) -> None:
        self._prepare = prepare

        @self._celery.task(name=_TASK, shared=False)
        def task(run_id: str) -> None:
            job(run_id)

    def start(self, run_id: str) -> None:
        """A message that is lost, here or on its way, is sent again when the run's turn comes."""
        with (
            suppress(OperationalError, redis.RedisError, OSError),
            self._celery.connection_for_write(transport_options={"max_retries": 0}) as connection,
        ):
            self._celery.send_task(_TASK, (run_id,), connection=connection, retry=False)

    def work(self, slots: int, may_fork: bool) -> None:
        """Be a worker until stopped."""
        try:
            self._mailbox.check_version()
        except QueueAwayError as error:
            print(f"{error} Waiting for it.", flush=True)
        self._prepare()
        signals.worker_ready.connect(lambda **_: self._mailbox.answer_roll_call(slots), weak=False)
        self._celery.set_current()
        self._celery.worker_main(
            [
                "worker",
                f"--pool={'prefork' if may_fork else 'threads'}",
                f"--concurrency={slots}",
                f"--hostname={uuid4().hex[:8]}@%h",
                "--loglevel=warning",
                *(f"--without-{chatter}" for chatter in ("gossip", "mingle", "heartbeat")),
            ]
        )
