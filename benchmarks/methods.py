"""Each method on its own line, warm, with the scoring of its result."""

import tracemalloc
from functools import partial

import numpy as np

from benchmarks.cases import repeated_milan
from benchmarks.timing import Rows, seconds
from engine import Optimization, Scenario, load_line, optimize
from engine.heuristic import Trip
from engine.strategies.coast_table import CoastTable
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
    trip = Trip(Optimization(scenario).courses, CoastTable())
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
    single = 0.0
    for copies in (1, 10):
        scenario = Scenario(line=repeated_milan(copies))
        taken, speed = seconds(partial(optimize, scenario)), _runs_a_second(scenario)
        single = single or taken
        size = f"{23 * copies} segments"
        yield (
            f"`optimal` on {size}",
            f"{taken:.2f} s, {taken / single:.1f} times Milan",
            "12 times" * (copies > 1),
        )
        yield f"Whole-line simulations on {size}", f"{speed:,.0f} a second", ""
        yield f"Memory of `optimal` on {size}, at its peak", f"{_peak_mb(scenario):.0f} MB", ""
