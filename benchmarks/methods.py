"""Each method on its own line, warm, with the scoring of its result."""

import tracemalloc
from functools import partial
from statistics import median

import numpy as np

from benchmarks.cases import repeated_milan
from benchmarks.timing import Rows, seconds
from engine import Optimization, Scenario, load_line, optimize
from engine.search.heuristic import Encoding
from engine.search.strategies.coast_table import CoastTable
from engine.warming import warm_up

CASES = (
    ("optimal", "milan", "0.25 s"),
    ("coast-ga", "milan", "1 s"),
    *((method, "ankaray", "3 s") for method in ("force-ga", "force-abc")),
    *((method, "eskisehir", "3 s") for method in ("gsa", "firefly", "bb-bc", "scipy-de")),
    *((method, "voyager", "10 s") for method in ("nsga2", "mopso")),
    ("ato-ga", "cbtc", "3 s"),
)


def _runs_a_second(scenario: Scenario) -> float:
    trip = Encoding(Optimization(scenario).courses, CoastTable())
    vectors = np.random.default_rng(0).random((200, trip.dimensions))
    return len(vectors) / seconds(partial(trip.totals, vectors))


def _peak_mb(scenario: Scenario) -> float:
    tracemalloc.start()
    optimize(scenario)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def measure() -> Rows:
    warm_up()
    for method, line, target in CASES:
        taken = seconds(partial(optimize, Scenario(line=load_line(line), method=method)))
        yield f"`{method}` on `{line}`", f"{taken:.2f} s", target
    short, long = (Scenario(line=repeated_milan(copies)) for copies in (1, 10))
    # In turns, so that a busy moment slows both alike.
    turns = [
        (seconds(partial(optimize, long), 1), seconds(partial(optimize, short))) for _ in range(7)
    ]
    taken, ratio = median(a for a, _ in turns), median(a / b for a, b in turns)
    yield "`optimal` on 230 segments", f"{taken:.2f} s, {ratio:.1f} times Milan", "12 times"
    for size, scenario in (("Milan", short), ("230 segments", long)):
        yield f"Whole-line simulations on {size}", f"{_runs_a_second(scenario):,.0f} a second", ""
        yield f"Memory of `optimal` on {size}, at its peak", f"{_peak_mb(scenario):.0f} MB", ""
