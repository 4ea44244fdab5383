"""A course as people drive it: their limits, the plan that suits them, and their rides."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.driving.advice_rule import SAID
from engine.driving.driver import ON_THE_PLATFORM_M, ORDER, UNDER_A_LIMIT_M_S
from engine.driving.person import CUE, USUAL, drive
from engine.driving.ride import AtoRide
from engine.physics.course import Course
from engine.physics.cruising import cruising
from engine.physics.envelopes import braking_envelope
from engine.physics.forces import passages
from engine.physics.modes import POWER
from engine.physics.records import UNLIMITED, Floats, Records, without_losses
from engine.physics.stepping import (
    ENERGY,
    POSITION,
    STEP_S,
    TIME,
    TRACE_COLUMNS,
    response_record,
    standing_at,
)
from engine.physics.supervision import guard_of
from engine.solver.optimal import optimum
from engine.units import JOULES_PER_KWH

# Whoever counts on all of the brakes has nothing left to correct with.
_MOST_BRAKING = 0.97
# People know where their usual braking would overrun, and use these shares of it there.
_CARE = (1, 0.92, 0.75, 0.5)
# People keep this much more momentum than just gets a train over a climb or a neutral section.
_MOMENTUM = 1.1
_LAST_M, _CREEP_M_S = 5.0, 0.4
# A drive that takes this many times its time, and two minutes, has stalled.
_PATIENCE = 2
# Right at flat-out a second is worth almost anything, so a plan keeps this far from it.
_LEAST_SLACK_S = 0.3
# No post or whole speed may bring the mean arrival nearer than this.
_ROUNDING_S = 1.0


class Told(NamedTuple):
    """What a person follows: cues, or else the tables of live advice. Both aim at `seconds`."""

    seconds: float
    cues: Records = np.empty(0, CUE)
    table: Floats = np.empty((0, 0))
    shifts: Floats = np.empty(0)

    @classmethod
    def of(cls, seconds: float, *cues: tuple[float, ...]) -> "Told":
        return cls(seconds, np.array(list(cues), CUE))


class Plan(NamedTuple):
    """Speeds by node, and what one more second would save."""

    seconds: float
    speeds: Floats
    second_kwh: float


class Drives(NamedTuple):
    """By person. A drive is `made` if it ends at the platform without ATP."""

    times_s: Floats
    energies_kwh: Floats
    made: Floats

    def energy_kwh(self, plan: Plan) -> float:
        """The mean, in the plan's time: lateness saves nothing, and much haste is not made good."""
        late_s = max(self.times_s.mean() - plan.seconds, -_ROUNDING_S)
        return float(self.energies_kwh.mean() + plan.second_kwh * late_s)


class Followed(NamedTuple):
    """What people were told, their drives, and their mean energy in the time that was asked for."""

    told: Told
    drives: Drives
    energy_kwh: float


@dataclass(frozen=True, kw_only=True)
class _Held(Course):
    """A course whose limits are a person's braking curves."""

    limits: Floats

    @property
    def node_limits(self) -> Floats:
        return self.limits


class Manual:
    """One course, for people who count on `braking_pct` of its brakes. It caches their curves."""

    def __init__(self, course: Course, braking_pct: float) -> None:
        self.course, self._braking = course, braking_pct / 100
        self.response = response_record(course.train)
        self._limits = np.maximum(course.node_limits - UNDER_A_LIMIT_M_S, course.node_limits / 2)
        self._ceilings: dict[tuple[float, float], Floats] = {}

    def _loaded(self, load: float) -> Records:
        intervals = self.course.intervals.copy()
        intervals["inertia"] += load * self.course.mass
        intervals["steady_force"] += load * (intervals["steady_force"] - self.course.train.davis_a)
        return intervals

    def _ceiling(self, person: np.void, intervals: Records, care: float = 1) -> Floats:
        share = min(self._braking * person["braking"], _MOST_BRAKING) * care
        if (key := (share, person["load"])) not in self._ceilings:
            course, limits = self.course, self._limits
            floor = np.minimum(course.floor, limits) * share
            self._ceilings[key] = braking_envelope(
                course.vehicle, intervals, limits, floor, share, 0.0
            )
        return self._ceilings[key]

    @cached_property
    def floor(self) -> Floats:
        floor, places = self.course.floor * _MOMENTUM, self.course.positions
        return np.where(places[-1] - places < _LAST_M, np.minimum(floor, _CREEP_M_S), floor)

    @cached_property
    def held(self) -> Course:
        """The course under the usual person's highest speeds, for a train without delays."""
        course = self.course
        limits = self._ceiling(USUAL[0], course.intervals)
        # In a fixed time the auxiliaries use the same, so they are no reason to arrive early.
        vehicle = np.array([course.vehicle])[0]
        vehicle["auxiliary_power"] = 0
        same = course.number, course.name, course.track, course.train
        return _Held(*same, vehicle, course.mass, course.positions, limits=limits)

    def ride(self, told: Told, person: np.void = USUAL[0]) -> AtoRide:
        for care in _CARE:
            if is_made(ride := self._ride(told, person, care)):
                break
        return ride

    def _ride(self, told: Told, person: np.void, care: float) -> AtoRide:
        course, state = self.course, standing_at(self.course.positions[0])
        intervals = self._loaded(person["load"]) if person["load"] else course.intervals
        bounds = np.array([guard_of(course), self._ceiling(person, intervals, care), self.floor])
        seconds = max(told.seconds, course.flat_out_time / self._braking)
        trace = np.empty((int((_PATIENCE * seconds + 120) / STEP_S), TRACE_COLUMNS))
        track = course.vehicle, intervals, course.positions, course.interval_limits, bounds
        room = trace, np.zeros(1, SAID)[0], np.zeros(5, ORDER)
        last = drive(*track, self.response, state, person, *told[1:], told.seconds, *room)
        return AtoRide(course, trace[: last + 1], int(state["trips"]))

    def drives(self, told: Told, people: Records) -> Drives:
        rides = (self.ride(told, person) for person in people)
        rows = [(r.time_s, r.trace[-1, ENERGY] / JOULES_PER_KWH, is_made(r)) for r in rides]
        return Drives(*np.array(rows).T)

    @property
    def flat_out(self) -> Told:
        return Told.of(0, (self.course.positions[0], POWER, UNLIMITED, 0, 0))

    @cached_property
    def lost_s(self) -> Floats:
        """By node, what delays and the usual person add to the `held` course's time to the stop."""
        course, trace = self.held, self.ride(self.flat_out).trace
        seconds = passages(course.vehicle, course.intervals, course.flat_out)[1]
        lost = np.interp(course.positions, trace[:, POSITION], trace[:, TIME])
        lost -= np.append(0, seconds.cumsum())
        lost[0] = 0
        to_lose: Floats = np.maximum(trace[-1, TIME] - course.flat_out_time - lost, 0)
        return to_lose

    def plans(self, seconds: float) -> list[Plan]:
        """Runs of little energy with which a person takes about this long.

        The optimum under a table of losses counts on part of the force, and people use all of it.
        So the optimum for two efficiencies, and a steady speed, are worth a try too.
        """
        course = self.held
        deadline = max(seconds - self.lost_s[0], course.flat_out_time + _LEAST_SLACK_S)
        best = optimum([course], deadline)
        found = [best.speeds[0]]
        if course.train.losses:
            plain = replace(course, vehicle=without_losses(course.vehicle))
            found += [optimum([plain], deadline).speeds[0], cruising(course, deadline)]
        return [
            Plan(seconds, speeds, (best.second_value or 0) / JOULES_PER_KWH) for speeds in found
        ]


def is_made(ride: AtoRide) -> bool:
    return not ride.emergency_brakes and abs(ride.stop_error_m) <= ON_THE_PLATFORM_M
