"""What the benchmark suites share."""

import time
from collections.abc import Callable, Iterator
from statistics import median

# A measure, its result and its target.
Rows = Iterator[tuple[str, str, str]]


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median wall time."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return median(times)
