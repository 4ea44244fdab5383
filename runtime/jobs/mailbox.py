"""Where a job and the web server leave short-lived notes for each other."""

from typing import Any, Literal, Protocol

from runtime.errors import StorageError

# `ticket` holds a job's inputs until it starts, and `outcome` its result until that is saved.
# `frame` keeps the latest frame for a page that reloads; `progress` is a copy that is read once.
# A missing `known` shows that Redis has lost the run, and `sent` that a worker was just called.
# `starter` is the pid of the fork server, which may still be loading its kernels.
Note = Literal[
    "ticket", "known", "sent", "starter", "beat", "frame", "progress", "cancel", "outcome"
]

# A job whose heartbeat has lapsed is taken for dead.
SILENCE_S = 20
_DAY_S = 24 * 3600
LIFE_S: dict[Note, int] = {
    "ticket": _DAY_S,
    "known": 90 * _DAY_S,
    "sent": 5,
    "starter": 600,
    "beat": SILENCE_S,
    "progress": 60,
    "frame": 3600,
    "cancel": _DAY_S,
    "outcome": 90 * _DAY_S,
}


class QueueAwayError(StorageError):
    """Redis cannot be used just now. Jobs and pages wait for it, unless the outage `is_long`."""

    def __init__(self, message: str, is_long: bool = False) -> None:
        super().__init__(message)
        self.is_long = is_long


class Mailbox(Protocol):
    def post(self, note: Note, run_id: str, value: Any) -> None: ...

    def has(self, note: Note, run_id: str) -> bool: ...

    def read(self, note: Note, run_id: str) -> Any: ...

    def take(self, note: Note, run_id: str) -> Any:
        """Read and remove in one step, so that only one reader gets it."""

    def workers(self) -> int | None:
        """How many jobs other machines can run at once. None where jobs run on this one."""

    def is_recovering(self) -> bool:
        """Whether it has only just started, so that workers and jobs have yet to report."""
