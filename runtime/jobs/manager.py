"""Dash's diskcache job manager, mended for a threaded server with several users."""

import threading
from collections.abc import Callable
from typing import Any

import multiprocess
import psutil
from dash import DiskcacheManager

from runtime.forking import leave_server, no_fork

RESULT_LIFE_S = 3600


def is_alive(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def _in_child(job: Callable[..., None], *args: Any) -> None:
    leave_server()
    job(*args, expire=RESULT_LIFE_S)


class SampledLife:
    """Dash asks whether a job lives after it has found no result. A job that ends in between
    would count as cancelled and lose its result, so the answer is taken first."""

    _sampled = threading.local()

    def is_alive(self, job: str) -> bool:
        raise NotImplementedError

    def get_result(self, key: str, job: str | None) -> Any:
        self._sampled.alive = {job: job is not None and self.is_alive(job)}
        with no_fork():
            return super().get_result(key, job)  # type: ignore[misc]

    def job_running(self, job: str) -> bool:
        sampled = vars(self._sampled).pop("alive", {})
        return bool(sampled[job]) if job in sampled else self.is_alive(job)


class JobManager(SampledLife, DiskcacheManager):
    def is_alive(self, job: str) -> bool:
        return is_alive(int(job))

    def call_job_fn(self, key: str, job_fn: Callable[..., None], args: Any, context: Any) -> int:
        arguments = (job_fn, key, self._make_progress_key(key), args, context)
        with no_fork():
            process = multiprocess.Process(target=_in_child, args=arguments, daemon=True)
            process.start()
        return int(process.pid)

    def terminate_job(self, job: str | None) -> None:
        """Only reap ended jobs. Dash would kill a page's older job, but runs outlive their page.

        A job stops itself when its run is cancelled, so none dies in the middle of a write.
        """
        with no_fork():
            multiprocess.active_children()

    def get_progress(self, key: str) -> Any:
        with no_fork():
            return self.handle.pop(self._make_progress_key(key))

    def get_updated_props(self, key: str) -> dict[str, Any]:
        """Jobs send none."""
        return {}
