"""The optimal-control solver: least net energy over some courses, under one deadline."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.physics.barrier import centre, merit
from engine.physics.course import Course
from engine.physics.envelopes import max_effort_envelope
from engine.physics.records import Floats, Records

# The barrier's bias on the energy, as a share of the flat-out work, in the first round.
_FIRST_BIAS = 0.05
_SHRINK = 4.0
ROUNDS = 11
# Only the last round needs to be well centred.
_TOLERANCES = (*[0.1] * (ROUNDS - 1), 0.01)

_FIRST_DERATING = 0.2
# With less room than this inside the limits, flat-out is the only run to within rounding.
_LEAST_DERATING = 1e-9


@dataclass(frozen=True)
class Iterate:
    """A run that keeps every limit and the deadline: speeds for each course.

    `second_value` is the energy, in joules, that one more second would save.
    """

    speeds: list[Floats]
    second_value: float | None
    steps: int


def _joined(by_course: Sequence[Floats]) -> Floats:
    """Values by node, end to end, with 0 at every stop."""
    return np.concatenate([[0.0], *(np.append(values[1:-1], 0.0) for values in by_course)])


def _start(
    courses: Sequence[Course], intervals: Records, limits: Floats, deadline: float
) -> Floats | None:
    """Squared speeds strictly inside every limit: flat-out, derated as far as time allows.

    A small supplement, or a climb or descent near the train's limit, allows less derating.
    """
    least_time = sum(course.flat_out_time for course in courses)
    halfway = (least_time + deadline) / 2
    derating = min(_FIRST_DERATING, deadline / least_time - 1)
    while derating > _LEAST_DERATING:
        share = 1 - derating
        runs = [
            max_effort_envelope(course.vehicle, course.intervals, course.ceiling_at(share), share)
            for course in courses
        ]
        squares = _joined(runs) ** 2
        if math.isfinite(merit(courses[0].vehicle, intervals, limits, squares, halfway, 1.0)[0]):
            return squares
        derating /= 2
    return None


def iterates(courses: Sequence[Course], deadline: float) -> Iterator[Iterate]:
    """One iterate for each round of the barrier. The last is the optimum."""
    intervals = np.concatenate([course.intervals for course in courses])
    limits = _joined([course.node_limits for course in courses])
    squares = _start(courses, intervals, limits, deadline)
    if squares is None:
        yield from [Iterate([course.flat_out for course in courses], None, 0)] * ROUNDS
        return
    stops = np.cumsum([0, *(len(course.intervals) for course in courses)])
    barrier = _FIRST_BIAS * sum(course.energy_scale for course in courses) / len(intervals)
    steps = 0
    for tolerance in _TOLERANCES:
        # After the barrier shrinks, Newton overshoots the new centre by the same factor.
        size = 1 / _SHRINK if steps else 1.0
        squares, second_value, taken = centre(
            courses[0].vehicle, intervals, limits, squares, deadline, barrier, size, tolerance
        )
        steps += taken
        speeds = np.sqrt(squares)
        by_course = [speeds[stops[i] : stops[i + 1] + 1] for i in range(len(courses))]
        yield Iterate(by_course, second_value, steps)
        barrier /= _SHRINK


def optimum(courses: Sequence[Course], deadline: float) -> Iterate:
    return deque(iterates(courses, deadline), maxlen=1)[0]
