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

from benchmarks.beside import compared, in_turns
from benchmarks.dashboard import COMMAND, NO_CHROMIUM, ROOT, chromium, serving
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


def _first_chart(browser: Browser, folder: Path, root: Path = ROOT, **settings: str) -> float:
    command = sys.executable, str(root / "cli.py")
    page, started = browser.new_page(), time.perf_counter()
    with serving(Path(tempfile.mkdtemp(dir=folder)) / "data", command, **settings) as server:
        page.goto(server.url, wait_until="commit")
        page.locator("#speed-chart .trace").first.wait_for(state="attached")
        taken = time.perf_counter() - started
    page.close()
    return taken


def _first_start_ever(browser: Browser, folder: Path, root: Path) -> float:
    return _first_chart(browser, folder, root, NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=folder))


def _with_cached_kernels(browser: Browser, folder: Path, beside: Path | None) -> Rows:
    (floor := folder / "floor.py").write_text(_FLOOR)
    cases: dict[str, tuple[Callable[[], float], float]] = {
        "A bare process with NumPy, Numba and one cached kernel": (
            partial(_process, sys.executable, floor),
            0,
        ),
        "`coastline --help`": (partial(_process, *COMMAND, "--help"), 0.5),
        "`coastline optimize milan`": (partial(_process, *COMMAND, "optimize", "milan"), 1.5),
        "Start to first chart": (partial(_first_chart, browser, folder), 4),
    }
    if beside:
        other = partial(_first_chart, browser, folder, beside)
        cases["The other's start to first chart"] = other, 4
    # In turns, so that a busy moment hits all alike. The first round fills the caches.
    rounds = [[run() for run, _ in cases.values()] for _ in range(1 + _ROUNDS)][1:]
    medians = [median(times) for times in zip(*rounds, strict=True)]
    for (name, (_, aim)), seconds in zip(cases.items(), medians, strict=True):
        ratio = f", {seconds / medians[0]:.2f} times the bare process" if aim else ""
        yield name, f"{seconds:.2f} s{ratio}", f"{aim:g} times" if aim else ""


def measure(beside: Path | None = None) -> Rows:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        if browser is None:
            raise SystemExit(NO_CHROMIUM)
        roots = [ROOT, beside] if beside else [ROOT]
        for root in roots:
            subprocess.run([sys.executable, "-m", "engine.warming"], cwd=root, check=True)
        yield from _with_cached_kernels(browser, Path(folder), beside)
        seconds = in_turns(partial(_first_start_ever, browser, Path(folder)), roots, 1)
        yield "First start ever, to first chart", compared(seconds), "0.3 times bec2c9a's"
