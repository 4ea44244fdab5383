"""Redis and Celery workers of one's own, on loopback. The tests use these too."""

import os
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import psutil

from benchmarks.dashboard import COMMAND, free_port
from runtime.errors import StorageError
from runtime.storage.workspace import Workspace

Found = TypeVar("Found")
_PATIENCE_S = 120


def eventually(find: Callable[[], Found]) -> Found:
    deadline = time.monotonic() + _PATIENCE_S
    while not (found := find()):
        if time.monotonic() > deadline:
            raise TimeoutError
        time.sleep(0.05)
    return found


def kill(process: psutil.Popen) -> None:
    if process.poll() is None:
        for started in [process, *process.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                started.kill()
        process.wait()


@contextmanager
def started(*command: Any, **options: Any) -> Iterator[psutil.Popen]:
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, **options)
    try:
        yield process
    finally:
        kill(process)


class Redis:
    """It keeps nothing on disk, so a restart loses every job and note: the worst case."""

    def __init__(self, folder: Path, url: str = "", *options: Any) -> None:
        port = free_port()
        self.folder, self.url = folder, url or f"redis://127.0.0.1:{port}/0"
        self._options = "--bind", "127.0.0.1", "--save", "", *(options or ("--port", port))
        self._mailbox = Workspace(folder, self.url).mailbox

    def workers(self) -> int | None:
        """None while it is away."""
        with suppress(StorageError):
            return self._mailbox.workers()
        return None

    def start(self) -> None:
        command = ["redis-server", *map(str, self._options)]
        self._process = psutil.Popen(command, stdout=subprocess.DEVNULL, cwd=self.folder)

    def stop(self) -> None:
        kill(self._process)

    def __enter__(self) -> "Redis":
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def worker(self, **settings: str) -> AbstractContextManager[psutil.Popen]:
        """One that runs a job at a time, and shares no disk with the web server."""
        own = {"COASTLINE_DATA_DIR": str(self.folder / "worker"), "COASTLINE_JOBS": "1"}
        environment = os.environ | own | {"COASTLINE_REDIS_URL": self.url} | settings
        return started(*COMMAND, "worker", env=environment, stderr=subprocess.DEVNULL)
