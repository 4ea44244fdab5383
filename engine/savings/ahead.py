"""Work out lines' ranges on spare cores, while the next lines' savings are worked out.

An account's rides cannot be sent to another process, but a forked copy of this one has them.
"""

import os
import pickle
import sys
from collections import deque
from contextlib import suppress
from typing import IO

from engine.errors import InputError
from engine.savings.doubt.sampling import Doubt
from engine.savings.year import Account

_MOST_CORES = 4


def spare_cores() -> int:
    """None but on Linux, since elsewhere a fork is unsafe or missing."""
    if sys.platform != "linux":
        return 0
    return min(len(os.sched_getaffinity(0)) - 1, _MOST_CORES)


class RangesAhead:
    """A range that fails here is simply missing, and whoever asks for it then meets the fault."""

    def __init__(self, cores: int) -> None:
        self._cores, self._is_warm = cores, False
        self._running: deque[tuple[str, int, IO[bytes]]] = deque()
        self._found: dict[str, Doubt | None] = {}

    def start(self, route: str, account: Account) -> None:
        if not self._cores:
            return
        if not self._is_warm:
            # The first range loads libraries and kernels, which every copy would load again.
            self._is_warm = True
            with suppress(InputError):
                self._found[route] = account.doubt
            return
        if len(self._running) == self._cores:
            self._collect()
        reading, writing = os.pipe()
        if not (process := os.fork()):
            try:
                os.close(reading)
                with os.fdopen(writing, "wb") as pipe:
                    pipe.write(pickle.dumps(account.doubt))
            finally:
                os._exit(0)
        os.close(writing)
        self._running.append((route, process, os.fdopen(reading, "rb")))

    def _collect(self) -> None:
        route, process, pipe = self._running.popleft()
        with pipe, suppress(EOFError, pickle.UnpicklingError):
            self._found[route] = pickle.load(pipe)
        os.waitpid(process, 0)

    def hand_to(self, route: str, account: Account) -> None:
        """The account may differ from the one that was started in its costs and its bill's size."""
        while self._running:
            self._collect()
        if route in self._found:
            vars(account)["doubt"] = self._found[route]
