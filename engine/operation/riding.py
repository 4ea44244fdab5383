"""Ride a plan: track its profile through the time-stepped train."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.model.result import Result, SegmentResult
from engine.physics import stepping
from engine.physics.course import Course, courses_of
from engine.physics.records import Floats
from engine.physics.stepping import response_record, standing_at
from engine.physics.supervision import guard_of, rideable
from engine.physics.tracking import follow
from engine.planning.optimization import drivable_rides
from engine.planning.scoring import speeds_on
from engine.units import JOULES_PER_KWH

__all__ = ["Ride", "guard_of", "ride", "ride_result", "rideable"]

# A ride that takes this many times its plan, and a minute, has stalled.
_PATIENCE = 2


@dataclass(frozen=True)
class Ride:
    """A trace with a row for each step, in the columns that `stepping` names."""

    course: Course
    trace: Floats
    emergency_brakes: int

    @property
    def time_s(self) -> float:
        return float(self.trace[-1, stepping.TIME])

    @property
    def energy_kwh(self) -> float:
        return float(self.trace[-1, stepping.ENERGY]) / JOULES_PER_KWH

    @property
    def stop_error_m(self) -> float:
        """Positive beyond the mark."""
        return float(self.trace[-1, stepping.POSITION] - self.course.positions[-1])

    @property
    def positions(self) -> Floats:
        return self.trace[:, stepping.POSITION]

    @property
    def speeds(self) -> Floats:
        return self.trace[:, stepping.SPEED]

    @property
    def jerks(self) -> Floats:
        """The jerk at each step in which the train moves."""
        moving = self.trace[self.speeds > 0]
        return np.diff(moving[:, stepping.ACCELERATION]) / self.trace[1, stepping.TIME]

    @property
    def over_the_limit(self) -> Floats:
        """The speed over the limit at each step; negative under it."""
        nodes = self.course.positions.searchsorted(self.positions, "right") - 1
        return self.speeds - self.course.interval_limits.take(nodes, mode="clip")


def ride(
    course: Course, speeds: Floats, step_s: float = stepping.STEP_S, prepared: bool = False
) -> Ride:
    """Track speeds with the plain ATO, after making them `rideable` unless they are `prepared`."""
    response, state = response_record(course.train, step_s), standing_at(course.positions[0])
    steps = int((_PATIENCE * course.totals(speeds)[0] + 60) / step_s)
    track = course.vehicle, course.intervals, course.positions, course.interval_limits
    profile = speeds if prepared else rideable(course, speeds, response)
    trace = follow(*track, guard_of(course), profile, response, state, steps)
    return Ride(course, trace, int(state["trips"]))


def ride_result(result: Result, segments: Sequence[SegmentResult] = ()) -> list[Ride]:
    """Some or all of a run's segments. A drivable plan is ridden by its own ATO."""
    if result.scenario.drivable:
        rides = drivable_rides(result, segments)
        return [Ride(ato.course, run.trace, run.emergency_brakes) for ato, run in rides]
    chosen = segments or result.segments
    courses = courses_of(result.scenario, tuple(segment.number for segment in chosen))
    return [ride(c, speeds_on(c, s)) for c, s in zip(courses, chosen, strict=True)]
