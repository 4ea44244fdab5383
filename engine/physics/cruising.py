"""The fair baseline: the same arrival time by a lower top speed, without coasting."""

import numpy as np
from scipy.optimize import brentq

from engine.physics.course import Course
from engine.physics.driving import Driving, drive
from engine.physics.records import Floats

_SPEED_TOLERANCE_M_S = 1e-9


def cruising(course: Course, deadline: float) -> Floats:
    """The speeds under the lowest top speed that arrives by the deadline."""
    if deadline <= course.flat_out_time:
        return course.flat_out

    def capped(top_speed: float) -> Floats:
        speeds: Floats = drive(course, Driving.of(np.zeros((1, 1)), top_speed=top_speed)).speeds[0]
        return speeds

    def delay(top_speed: float) -> float:
        return course.totals(capped(top_speed))[0] - deadline

    # Only a train that gathers momentum for a climb can beat its top speed on average.
    slowest = course.length / deadline
    if delay(slowest) <= 0:
        slowest = 0.0
        if delay(slowest) <= 0:
            return capped(slowest)
    fastest = float(course.flat_out.max())
    if delay(fastest) >= 0:
        return course.flat_out
    root = brentq(delay, slowest, fastest, xtol=_SPEED_TOLERANCE_M_S)
    # The root may lie a hair on the late side.
    return capped(root + 2 * _SPEED_TOLERANCE_M_S)
