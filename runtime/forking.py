"""Keep a job's fork clear of what the web server's threads are doing."""

import os
import signal
import stat
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

_lock = threading.RLock()


def no_fork() -> "threading.RLock":
    """Hold this around the fork and around every use of SQLite, diskcache's included.

    A child forked while another thread is inside SQLite inherits locks that nobody will release.
    """
    return _lock


def leave_server() -> None:
    """In a new job process: drop the lock, signal handlers and sockets of the web server."""
    global _lock
    _lock = threading.RLock()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    # A browser would wait on a connection that the server has closed and the job holds open.
    descriptors = Path("/dev/fd")
    if descriptors.is_dir():
        nothing = os.open(os.devnull, os.O_RDWR)
        for descriptor in [int(entry.name) for entry in descriptors.iterdir()]:
            with suppress(OSError):
                if descriptor > 2 and stat.S_ISSOCK(os.fstat(descriptor).st_mode):
                    os.dup2(nothing, descriptor)


@cache
def give_way() -> None:
    """Lower a job's priority, once, so that pages stay quick while it computes."""
    if hasattr(os, "nice"):
        os.nice(10)
