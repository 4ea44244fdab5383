"""Spread a population over the machine's cores. The kernels release the GIL."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
# Less work than this, in steps of simulation, is finished sooner without threads.
_STEPS_FOR_A_THREAD = 8000


@cache
def _pool(pid: int) -> ThreadPoolExecutor:
    """Each process has its own pool: one inherited by a fork has no threads, and hangs."""
    return ThreadPoolExecutor(CORES)


def in_slices(work: Callable[[slice], object], members: int, steps_each: int) -> None:
    """Call `work` on slices that together cover the members."""
    count = max(1, min(CORES, members, members * steps_each // _STEPS_FOR_A_THREAD))
    first, *others = (slice(members * i // count, members * (i + 1) // count) for i in range(count))
    pending = [_pool(os.getpid()).submit(work, part) for part in others]
    work(first)
    for future in pending:
        future.result()
