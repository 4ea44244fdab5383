"""The curves that ATO and ATP work to on a course."""

import numpy as np

from engine.physics.course import Course
from engine.physics.envelopes import braking_envelope
from engine.physics.records import Floats, Record
from engine.physics.tracking import BRAKING_IN_USE, SPEED_IN_HAND_M_S, horizon, is_instant

# The regulator rounds off a corner of its profile over about this many horizons.
_SETTLING = 1.6


def rideable(
    course: Course,
    speeds: Floats,
    response: Record,
    braking: float = 1.0,
    limits: Floats | None = None,
) -> Floats:
    """A profile that a slow drive can follow: gentler braking, and each lower limit met early.

    `limits` stands in for the course's own, where the train does not know them all.
    """
    limits = course.node_limits if limits is None else limits
    if not is_instant(response):
        braking, speeds = braking * BRAKING_IN_USE, speeds.copy()
        for node in np.flatnonzero(np.diff(limits) < 0) + 1:
            limit = limits[node]
            early = course.positions[node] - limit * _SETTLING * horizon(response)
            before = speeds[max(course.positions.searchsorted(early) - 1, 0) : node]
            np.minimum(before, max(limit - SPEED_IN_HAND_M_S, limit / 2), out=before)
    floor = np.minimum(course.floor, speeds) * braking
    return braking_envelope(course.vehicle, course.intervals, speeds, floor, braking, 0.0)


def guard_of(course: Course) -> Floats:
    """The speeds that ATP enforces: the ceiling, without its 0 at the start, which would trip."""
    return np.concatenate((course.ceiling[1:2], course.ceiling[1:]))
