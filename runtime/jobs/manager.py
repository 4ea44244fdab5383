"""Where jobs run on this machine, and how Dash's background callback follows one."""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from dash.background_callback.managers import BaseBackgroundCallbackManager

from runtime.forking import fork_server
from runtime.jobs.mailbox import Mailbox, QueueAwayError
from runtime.storage.runs import Runs
from runtime.web.access import visitor

Job = Callable[[str], None]


class LocalRunner:
    """Each job is a process, or a thread where forking is unsafe. The kernels release the GIL."""

    def __init__(self, mailbox: Mailbox, may_fork: bool) -> None:
        self._mailbox, self._may_fork = mailbox, may_fork
        self._job: Job | None = None
        self._pipe: int | None = None

    def open(self, job: Job, prepare: Callable[[], None]) -> None:
        self._job = job
        if self._may_fork:
            self._pid, self._pipe = fork_server(job, prepare)

    def start(self, run_id: str) -> None:
        # Should the fork server have been killed, threads take over.
        with suppress(BrokenPipeError):
            if self._pipe is not None:
                os.write(self._pipe, f"{run_id}\n".encode())
                self._mailbox.post("starter", run_id, self._pid)
                return
        if self._job:
            threading.Thread(target=self._job, args=(run_id,), daemon=True).start()


class JobManager(BaseBackgroundCallbackManager):
    """Dash's own managers tie a job to one page and one process. Here the run's record decides.

    A job starts when its run is recorded. The background callback, which is given the run's id,
    carries its frames to its owner, and ends when the run does.
    """

    def __init__(self, mailbox: Mailbox, runs: Runs) -> None:
        self._mailbox, self._runs = mailbox, runs
        super().__init__(cache_by=None)

    def make_job_fn(self, fn: Callable[..., Any], progress: bool, key: Any = None) -> None:
        self._callback = fn

    def job(self, run_id: str) -> None:
        self._callback(lambda frame: self._mailbox.post("progress", run_id, frame), run_id)

    def build_cache_key(self, fn: Any, args: list[Any], *_: Any, **__: Any) -> str:
        run = self._runs.get(args[0])
        return run.id if run and run.owner == visitor() else "none"

    def call_job_fn(self, key: str, *_: Any) -> str:
        return key

    def get_progress(self, key: str) -> list[Any] | None:
        with suppress(QueueAwayError):
            if frame := self._mailbox.take("progress", key):
                return [frame]
        return None

    def get_result(self, key: str, job: str | None) -> Any:
        return self.UNDEFINED if self._runs.is_running(key) else key

    def job_running(self, job: str) -> bool:
        """Always true, so that only `get_result` decides when the callback ends."""
        return True

    def terminate_job(self, job: str | None) -> None:
        """Runs outlive their page. A cancelled job stops itself, so none dies in mid-write."""

    def get_updated_props(self, key: str) -> dict[str, Any]:
        return {}
