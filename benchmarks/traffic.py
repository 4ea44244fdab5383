"""Trains under moving block."""

from collections import deque

import numpy as np

from benchmarks.timing import Rows, seconds
from engine import Scenario, load_line
from engine.operation.genetic.search import searched_plan
from engine.operation.traffic import (
    Convoy,
    Traffic,
    known_profile,
    plan_from,
    simulate,
    timetable_of,
)


def measure() -> Rows:
    traffic = Traffic(scenario=Scenario(line=load_line("milan")), service=Convoy(trains=10))
    run = timetable_of(traffic)
    course, schedule = max(zip(run.courses, run.schedule, strict=True), key=lambda pair: pair[1])
    authority = course.positions[0] + course.length / 2
    taken = seconds(lambda: plan_from(course, known_profile(course, authority), 0, 0.0, schedule))
    yield "A replan on Milan's longest segment", f"{1e3 * taken:.1f} ms", "200 ms"
    profile, rng = known_profile(course, authority), np.random.default_rng(0)
    searched = seconds(lambda: searched_plan(course, profile, 0, 0.0, schedule, rng), 3)
    ratio = f"{1e3 * searched:.0f} ms, {searched / taken:.0f} times ours"
    yield "The same by the CBTC paper's genetic search", ratio, ""
    taken = seconds(lambda: deque(simulate(traffic), 1), 3)
    yield "Ten trains over Milan, with and without a delay", f"{taken:.1f} s", "30 s"
