"""Drivable plans for one course: each is ridden, and adjusted until its ride is on time."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property, partial

import numpy as np

from engine.driving.curves import curves_of
from engine.driving.regulator import follow
from engine.driving.ride import AtoRide
from engine.errors import CannotRunError
from engine.model.driver import WhoDrives
from engine.physics.course import Course
from engine.physics.cruising import capped, cruising, just_in_time
from engine.physics.records import Floats
from engine.physics.stepping import STATE, STEP_S, response_record
from engine.physics.supervision import guard_of
from engine.physics.tracking import ARRIVED_M
from engine.solver.optimal import Iterate, optimum

# A ride that is on time arrives at most this long before its schedule, and never after.
EARLY_S = 0.01
# With whole time steps no ride may arrive that exactly, so one this near counts as on time.
ON_TIME_S = 0.5
# A ride that misses its mark is made again with a greater share of the brakes in hand.
_BRAKES_IN_HAND = (0.01, 0.04, 0.15)
_ON_THE_MARK_M = 0.1
# A ride that takes this many times its plan, and two minutes, has stalled.
_PATIENCE = 2
_MOST_SOLUTIONS = 4


class Ato:
    """The train's ATO on one course. Reuse it, since it caches its braking curves."""

    who = WhoDrives()

    def __init__(self, course: Course) -> None:
        self.course = course
        self._response = response_record(course.train)
        self._delayed_steps = int(self._response["delay"] / STEP_S + 1e-9)
        self._response["delay"] = max(0.0, self._response["delay"] - self._delayed_steps * STEP_S)
        self._curves = cache(partial(curves_of, course))

    def ride(self, speeds: Floats) -> AtoRide:
        """Ride a plan, given as speeds by node, without regard to a schedule."""
        course = self.course
        steps = self._delayed_steps, int((_PATIENCE * course.totals(speeds)[0] + 120) / STEP_S)
        for in_hand in _BRAKES_IN_HAND:
            usable, guard, lowest, highest = self._curves(in_hand)
            states = np.zeros(2, STATE)
            states["position"] = course.positions[0]
            track = course.vehicle, course.intervals, usable, course.positions, guard_of(course)
            plan = np.minimum(np.maximum(speeds, lowest), highest)
            trace = follow(*track, guard, plan, self._response, states, *steps)
            run = AtoRide(course, trace.copy(), int(states["trips"][0]))
            if not run.emergency_brakes and abs(run.stop_error_m) <= _ON_THE_MARK_M:
                break
        return run

    def _checked(self, run: AtoRide) -> AtoRide:
        if run.emergency_brakes or abs(run.stop_error_m) > ARRIVED_M:
            course = self.course
            section = course.track.neutral_named(run.stop_error_m + course.positions[-1])
            fault = (
                f"stalls in {section}" if section else "cannot keep the limits and stop on the mark"
            )
            raise CannotRunError(
                f"Segment {course.number} ({course.name}): with its delays and jerk limit, this "
                f"train {fault}."
            )
        return run

    @cached_property
    def flat_out(self) -> AtoRide:
        return self._checked(self.ride(self.course.flat_out))

    @property
    def lost_s(self) -> float:
        """What the delays and the jerk limit add to the flat-out time."""
        return self.flat_out.time_s - self.course.flat_out_time

    def on_time(self, speeds: Floats, seconds: float) -> AtoRide:
        """Ride any plan in a given time: a late one is raised, and an early one capped."""
        if seconds <= self.flat_out.time_s + EARLY_S:
            return self.flat_out
        run = self._adjusted(speeds, seconds)
        for _ in range(_MOST_SOLUTIONS):
            if run.time_s - seconds >= -ON_TIME_S / 2:
                break
            # Running time can jump past the target. Starting from the ride's speeds moves the jump.
            run = self._adjusted(run.speeds_at(self.course.positions), seconds)
        return self._checked(run)

    def _adjusted(self, speeds: Floats, seconds: float) -> AtoRide:
        course, top = self.course, float(speeds.max())
        fastest = float(course.flat_out.max())

        @cache
        def ridden(change: float) -> AtoRide:
            if change < 0:
                return self.ride(np.minimum(speeds, capped(course, top * (1 + change))))
            # The same gain of squared speed everywhere leaves coasting as coasting.
            return self.ride(np.minimum(np.sqrt(speeds**2 + change * fastest**2), course.flat_out))

        def delay(change: float) -> float:
            return ridden(change).time_s - seconds

        late = delay(0.0) > 0
        if not late and delay(0.0) >= -EARLY_S:
            return ridden(0.0)
        # Widen the search until it holds the answer: a small miss needs only a small change.
        near, far = 0.0, min(1.0, 3 * abs(delay(0.0)) / seconds) * (1 if late else -1)
        if not late:
            far = max(far, min(course.length / seconds / top - 1, -1e-3))
        while (delay(far) > 0) == late and abs(far) < 1:
            near, far = far, min(1.0, max(-1.0, 3 * far))
        return ridden(just_in_time(delay, min(near, far), max(near, far), EARLY_S))

    def _solved(self, solve: Callable[[float], Floats], seconds: float) -> AtoRide:
        """Move the deadline that `solve` plans for, until the ride of its plan takes this long."""
        if seconds <= self.flat_out.time_s + EARLY_S:
            return self.flat_out
        deadline = seconds - self.lost_s
        for _ in range(_MOST_SOLUTIONS):
            plan = solve(deadline)
            run = self.ride(plan)
            if -EARLY_S <= run.time_s - seconds <= 0:
                return self._checked(run)
            deadline = max(deadline + seconds - run.time_s - EARLY_S / 2, self.course.flat_out_time)
        return self.on_time(plan, seconds)

    def cruising(self, seconds: float) -> AtoRide:
        """The ride under the lowest top speed that is on time."""
        return self._solved(partial(cruising, self.course), seconds)

    @cached_property
    def _unhurried(self) -> Course:
        """In a fixed time the auxiliaries use the same, so they are no reason to arrive early."""
        vehicle = np.array([self.course.vehicle])[0]
        vehicle["auxiliary_power"] = 0
        return replace(self.course, vehicle=vehicle)

    def optimal(self, seconds: float) -> AtoRide:
        """The ride of least energy that is on time."""
        near: Iterate | None = None

        def solve(deadline: float) -> Floats:
            nonlocal near
            near = optimum([self._unhurried], deadline, near)
            return near.speeds[0]

        return self._solved(solve, seconds)
