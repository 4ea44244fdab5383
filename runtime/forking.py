"""A process that does nothing but fork jobs.

A fork copies every lock as it stands: Python's on imports and cached properties, SQLite's and
Numba's. So the web server, which has threads, never forks. This process leaves it before it has
any, and each job leaves this one with the libraries and kernels loaded.
"""

import logging
import os
import select
import signal
import stat
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path

import psutil

from engine import compiling

# The first page has the cores for this long, unless a job comes sooner.
_FIRST_PAGE_S = 2
_is_forked = False


def _in_child(work: Callable[[], object]) -> int:
    if pid := os.fork():
        return pid
    try:
        work()
    except Exception:
        logging.getLogger(__name__).exception("A job's process failed")
    finally:
        os._exit(0)


def _leave_server() -> None:
    """Drop the signal handlers and the sockets of a web server that was there first."""
    global _is_forked
    _is_forked = True
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    nothing = os.open(os.devnull, os.O_RDWR)
    for descriptor in [int(entry.name) for entry in Path("/dev/fd").iterdir()]:
        with suppress(OSError):
            if descriptor > 2 and stat.S_ISSOCK(os.fstat(descriptor).st_mode):
                os.dup2(nothing, descriptor)


def fork_server(job: Callable[[str], None], prepare: Callable[[], None]) -> tuple[int, int]:
    """Start it, and return its pid and a pipe on which each line starts a job.

    While a first start still compiles, jobs go unprepared, and compile what they lack themselves.
    Jobs outlive a web worker. Once the whole server is gone, the pipe closes and they are ended.
    """
    reader, writer = os.pipe()

    def work(run_id: str) -> None:
        os.close(reader)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        job(run_id)

    def serve() -> None:
        os.close(writer)
        _leave_server()
        # The system then reaps the jobs.
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        prepare_once = cache(prepare)
        # Unbuffered, so that no line waits where `select` cannot see it.
        with os.fdopen(reader, "rb", buffering=0, closefd=False) as lines:
            while True:
                is_asked = select.select([lines], [], [], _FIRST_PAGE_S)[0]
                if is_asked and not (line := lines.readline()):
                    break
                if not compiling.under_way():
                    prepare_once()
                if is_asked:
                    _in_child(partial(work, line.decode().strip()))
        for child in psutil.Process().children():
            with suppress(psutil.Error):
                child.terminate()

    pid = _in_child(serve)
    os.close(reader)
    return pid, writer


@cache
def give_way() -> None:
    """Lower a forked job's priority, once, so that pages stay quick while it computes."""
    if _is_forked:
        os.nice(10)
