"""Drivable plans for one course: each is ridden, and adjusted until its ride is on time."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property, partial

import numpy as np

from engine.drivable.regulator import follow
from engine.drivable.run import Run
from engine.errors import CannotRunError
from engine.optimal import optimum
from engine.physics.course import Course
from engine.physics.cruising import capped, cruising, just_in_time
from engine.physics.envelopes import braking_envelope, crawl_envelope
from engine.physics.records import Floats, Records
from engine.physics.stepping import STATE, STEP_S, response_record
from engine.physics.supervision import guard_of
from engine.physics.tracking import ARRIVED_M

# A ride that is on time arrives at most this long before its schedule, and never after.
EARLY_S = 0.01
# Steps of time can leave no such ride. One this near its schedule still counts as on time.
ON_TIME_S = 0.5
# Plans leave a little of the brakes and of each limit for corrections; the guard leaves less.
# A ride that misses its mark is made again with more in hand.
_BRAKES_IN_HAND = (0.01, 0.04, 0.15)
_GUARDS_SHARE = 0.3
_ON_THE_MARK_M = 0.1
_SPEED_IN_HAND_M_S = 0.02
_MOMENTUM_IN_HAND = 0.02
_CRAWL_M_S = 1.0
# A ride that takes this many times its plan, and two minutes, has stalled.
_PATIENCE = 2
_MOST_SOLUTIONS = 4
_SHARPEST_JERK_M_S3 = 100.0
_LEAST_COMFORT_M_S2 = 0.01


def _ramped(most: Floats, by_node: Floats) -> Floats:
    """The force within `most` in each interval that changes no faster than `by_node` rises."""
    starts, ends = by_node[:-1], by_node[1:]
    ramped = most.copy()
    behind = np.minimum.accumulate(most - ends)[:-1] + starts[1:]
    ahead = np.minimum.accumulate((most + starts)[::-1])[::-1][1:] - ends[:-1]
    ramped[1:] = np.minimum(ramped[1:], behind)
    ramped[:-1] = np.minimum(ramped[:-1], ahead)
    return ramped


class Ato:
    """The train's ATO on one course. Keep it for as long as the course, as it prepares once."""

    def __init__(self, course: Course) -> None:
        self.course = course
        self._response = response_record(course.train)
        self._delayed_steps = int(self._response["delay"] / STEP_S + 1e-9)
        self._response["delay"] = max(0.0, self._response["delay"] - self._delayed_steps * STEP_S)
        self._prepared: dict[float, tuple[Records, Floats, Floats, Floats]] = {}

    def _usable(self, care: int = 1) -> Records:
        """The intervals, with comfort limits that a ramping force keeps as the track changes.

        More care eases them further, so that a force can catch up with them.
        """
        course, vehicle = self.course, self.course.vehicle
        usable, speeds = course.intervals.copy(), course.flat_out
        seconds = np.cumsum(np.append(0, 2 * usable["length"] / (speeds[:-1] + speeds[1:])))
        gained = min(self._response["jerk"], _SHARPEST_JERK_M_S3) * seconds / care
        slowing = usable["steady_force"] / usable["inertia"]
        pulling, braking = usable["acceleration"] + slowing, usable["deceleration"] - slowing
        friction, dead = vehicle["friction_force"] / usable["inertia"][-1], usable["live"] == 0
        pulling[dead], braking[dead] = 0, np.minimum(braking[dead], friction)
        if vehicle["regen_cutoff"]:
            # The electric brake fades before the stop, faster than a force may be released.
            fading = np.flatnonzero(speeds > vehicle["regen_cutoff"]).max(initial=0)
            braking[fading:] = np.minimum(braking[fading:], friction)
        for _ in range(care):
            pulling, braking = (_ramped(np.maximum(most, 0), gained) for most in (pulling, braking))
        resisting = (vehicle["davis_b"] + usable["drag"] * speeds[1:]) * speeds[1:]
        # Traction that has to be off leaves nothing over to meet the air with.
        pulling = np.where(pulling > 0, pulling, -resisting / usable["inertia"])
        usable["acceleration"] = np.minimum(pulling - slowing, usable["acceleration"])
        usable["deceleration"] = np.clip(
            braking + slowing, _LEAST_COMFORT_M_S2, usable["deceleration"]
        )
        return usable

    def _curves(self, in_hand: float) -> tuple[Records, Floats, Floats, Floats]:
        """What ATO may use of the train, the guard curve, and the lowest and highest plan."""
        course, eased = self.course, self._usable(care=2)

        def braking_curve(limits: Floats, share: float) -> Floats:
            # Brakes that barely hold a descent leave nothing to keep in hand.
            floor = np.where(eased["steady_force"] < 0, course.floor[:-1] / 2, 0)
            return braking_envelope(course.vehicle, eased, limits, floor, share, 0.0)

        guard = braking_curve(
            course.node_limits - _SPEED_IN_HAND_M_S / 2, 1 - in_hand * _GUARDS_SHARE
        )
        limits = course.node_limits - _SPEED_IN_HAND_M_S
        # A plan meets a lower limit early enough to have released the brakes by then.
        for node in np.flatnonzero(np.diff(course.node_limits[:-1]) < 0) + 1:
            limit, length = limits[node], eased["length"][node - 1]
            braking = max(0.0, guard[node - 1] ** 2 - guard[node] ** 2) / (2 * length)
            early = course.positions[node] - limit * braking / (2 * self._response["jerk"])
            some = slice(max(course.positions.searchsorted(early) - 1, 0), node)
            room = np.maximum(early - course.positions[some], 0)
            limits[some] = np.minimum(limits[some], np.sqrt(limit**2 + 2 * braking * room))
        lowest = np.zeros(len(limits))
        if not eased["live"].all():
            # A plan that only just coasts through a neutral section would leave the ride in it.
            lowest = crawl_envelope(course.vehicle, eased, course.flat_out, _CRAWL_M_S)
            lowest *= 1 + _MOMENTUM_IN_HAND + in_hand
        return self._usable(), guard, lowest, braking_curve(limits, 1 - in_hand)

    def ride(self, speeds: Floats) -> Run:
        """Follow any speeds by node, however long that takes."""
        course = self.course
        steps = self._delayed_steps, int((_PATIENCE * course.totals(speeds)[0] + 120) / STEP_S)
        for in_hand in _BRAKES_IN_HAND:
            if in_hand not in self._prepared:
                self._prepared[in_hand] = self._curves(in_hand)
            usable, guard, lowest, highest = self._prepared[in_hand]
            states = np.zeros(2, STATE)
            states["position"] = course.positions[0]
            track = course.vehicle, course.intervals, usable, course.positions, guard_of(course)
            plan = np.minimum(np.maximum(speeds, lowest), highest)
            trace = follow(*track, guard, plan, self._response, states, *steps)
            run = Run(course, trace.copy(), int(states["trips"][0]))
            if not run.emergency_brakes and abs(run.stop_error_m) <= _ON_THE_MARK_M:
                break
        return run

    def _checked(self, run: Run) -> Run:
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
    def flat_out(self) -> Run:
        return self._checked(self.ride(self.course.flat_out))

    @property
    def lost_s(self) -> float:
        """What the delays and the jerk limit add to the flat-out time."""
        return self.flat_out.time_s - self.course.flat_out_time

    def on_time(self, speeds: Floats, seconds: float) -> Run:
        """Ride any plan in a given time: a late one is raised, and an early one capped."""
        if seconds <= self.flat_out.time_s + EARLY_S:
            return self.flat_out
        run = self._adjusted(speeds, seconds)
        for _ in range(_MOST_SOLUTIONS):
            if run.time_s - seconds >= -ON_TIME_S / 2:
                break
            # One more dab of power can jump the time. From the ride itself the jump lies elsewhere.
            run = self._adjusted(run.speeds_at(self.course.positions), seconds)
        return self._checked(run)

    def _adjusted(self, speeds: Floats, seconds: float) -> Run:
        course, top = self.course, float(speeds.max())
        fastest = float(course.flat_out.max())

        @cache
        def ridden(change: float) -> Run:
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

    def _solved(self, solve: Callable[[float], Floats], seconds: float) -> Run:
        """Ride the plan that is made for the deadline at which its ride takes this long."""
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

    def cruising(self, seconds: float) -> Run:
        """The ride under the lowest top speed that is on time."""
        return self._solved(partial(cruising, self.course), seconds)

    @cached_property
    def _unhurried(self) -> Course:
        """In a fixed time the auxiliaries use the same, so they are no reason to arrive early."""
        vehicle = np.array([self.course.vehicle])[0]
        vehicle["auxiliary_power"] = 0
        return replace(self.course, vehicle=vehicle)

    def optimal(self, seconds: float) -> Run:
        """The ride of least energy that is on time."""
        return self._solved(lambda time: optimum([self._unhurried], time).speeds[0], seconds)
