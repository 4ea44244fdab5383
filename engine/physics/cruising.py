"""The fair baseline: the same arrival time by a lower top speed, without coasting."""

from collections.abc import Callable

import numpy as np

from engine.physics.course import Course
from engine.physics.driving import Driving, drive
from engine.physics.records import Floats

_EARLY_S = 2e-8
_MOST_TRIALS = 80
_SAME_SETTING = 1e-12


def just_in_time(delay: Callable[[float], float], slow: float, fast: float, early: float) -> float:
    """Find a setting from `slow` to `fast` that is on time, and at most `early` seconds early.

    Where none does, it is the nearest. This is Anderson and Björck's false position: unlike
    SciPy's solvers it stops on the delay and on its safe side, and costs no time to import.
    """
    aim = early / 2
    other, other_miss = slow, delay(slow) + aim
    if other_miss <= aim:
        return slow
    last, last_miss = fast, delay(fast) + aim
    if last_miss >= -aim:
        return fast
    for _ in range(_MOST_TRIALS):
        setting = last - last_miss * (last - other) / (last_miss - other_miss)
        miss = delay(setting) + aim
        if abs(miss) <= aim:
            return setting
        if miss * last_miss < 0:
            other, other_miss = last, last_miss
        else:
            gained = 1 - miss / last_miss
            other_miss *= gained if gained > 0.1 else 0.5
        last, last_miss = setting, miss
        if abs(last - other) < _SAME_SETTING:
            break
    return last if last_miss < 0 else other


def capped(course: Course, top_speed: float) -> Floats:
    """Flat-out under a top speed."""
    speeds: Floats = drive(course, Driving.of(np.zeros((1, 1)), top_speed=top_speed)).speeds[0]
    return speeds


def cruising(course: Course, deadline: float) -> Floats:
    """The speeds under the lowest top speed that arrives by the deadline."""
    if deadline <= course.flat_out_time:
        return course.flat_out

    def delay(top_speed: float) -> float:
        return course.totals(capped(course, top_speed))[0] - deadline

    # Only a train that gathers momentum for a climb can beat its top speed on average.
    slowest, fastest = course.length / deadline, float(course.flat_out.max())
    top_speed = just_in_time(delay, slowest if delay(slowest) > 0 else 0.0, fastest, _EARLY_S)
    return course.flat_out if top_speed == fastest else capped(course, top_speed)
