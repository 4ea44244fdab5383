"""How long Coastline takes to start, beside the least that any Numba program takes."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser

from benchmarks.dashboard import COMMAND, NO_CHROMIUM, chromium, serving
from benchmarks.timing import Rows

_ROUNDS = 5
_FLOOR = """
import numba
import numpy as np

@numba.njit(cache=True)
def total(values):
    return values.sum()

total(np.ones(3))
"""


def _process(*words: str | Path) -> float:
    started = time.perf_counter()
    subprocess.run(words, check=True, capture_output=True)
    return time.perf_counter() - started


def _first_chart(browser: Browser, folder: Path) -> float:
    page, started = browser.new_page(), time.perf_counter()
    with serving(Path(tempfile.mkdtemp(dir=folder)) / "data") as server:
        page.goto(server.url, wait_until="commit")
        page.locator("#speed-chart .trace").first.wait_for(state="attached")
        taken = time.perf_counter() - started
    page.close()
    return taken


def measure() -> Rows:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        if browser is None:
            raise SystemExit(NO_CHROMIUM)
        (floor := Path(folder, "floor.py")).write_text(_FLOOR)
        cases: dict[str, tuple[Callable[[], float], float]] = {
            "A bare process with NumPy, Numba and one cached kernel": (
                partial(_process, sys.executable, floor),
                0,
            ),
            "`coastline --help`": (partial(_process, *COMMAND, "--help"), 0.5),
            "`coastline optimize milan`": (partial(_process, *COMMAND, "optimize", "milan"), 1.5),
            "Cold start to first chart": (partial(_first_chart, browser, Path(folder)), 4),
        }
        # In turns, so that a busy moment hits all alike. The first round fills the caches.
        rounds = [[run() for run, _ in cases.values()] for _ in range(1 + _ROUNDS)][1:]
    medians = [median(times) for times in zip(*rounds, strict=True)]
    for (name, (_, aim)), seconds in zip(cases.items(), medians, strict=True):
        ratio = f", {seconds / medians[0]:.2f} times the bare process" if aim else ""
        yield name, f"{seconds:.2f} s{ratio}", f"{aim:g} times" if aim else ""
