"""Where a job and the web server leave short-lived notes for each other."""

from typing import Any, Literal, Protocol

import diskcache

from runtime.forking import no_fork

# A ticket holds a job's inputs until it starts, and an outcome its result until that is saved.
Note = Literal["ticket", "beat", "frame", "cancel", "outcome"]

NOTE_LIFE_S = 24 * 3600


class Board(Protocol):
    def post(self, note: Note, run_id: str, value: Any) -> None: ...

    def read(self, note: Note, run_id: str) -> Any: ...

    def take(self, note: Note, run_id: str) -> Any:
        """Read and remove in one step, so that only one reader gets it."""


class DiskBoard:
    def __init__(self, cache: diskcache.Cache) -> None:
        self._cache = cache

    def post(self, note: Note, run_id: str, value: Any) -> None:
        with no_fork():
            self._cache.set(f"{note}:{run_id}", value, expire=NOTE_LIFE_S, retry=True)

    def read(self, note: Note, run_id: str) -> Any:
        with no_fork():
            return self._cache.get(f"{note}:{run_id}", retry=True)

    def take(self, note: Note, run_id: str) -> Any:
        with no_fork():
            return self._cache.pop(f"{note}:{run_id}", retry=True)
