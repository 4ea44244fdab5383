"""A ride in time steps, and the same ride as speeds over distance."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from engine.physics.course import Course
from engine.physics.forces import passages
from engine.physics.modes import BRAKE, COAST, HOLD, POWER, modes
from engine.physics.motion import powered
from engine.physics.protection import onto_nodes
from engine.physics.records import Floats
from engine.physics.stepping import ACCELERATION, POSITION, SPEED, STEP_S, TIME
from engine.units import JOULES_PER_KWH

# Where acceleration changes faster than this, the drive is ramping and every step is a node.
_RAMPING_M_S3 = 0.1
_FIRST_NODE_M = 5e-5
_LAST_NODE_M = 1e-3
_CREEP_M_S = 1e-3
_SHORTEST_PHASE_S = 2.0


@dataclass(frozen=True)
class AtoRide:
    """A plan as it was ridden. The trace has the columns that `stepping` names.

    `course` and `speeds` tell the ride over distance, on nodes of its own that show each ramp of
    the force. They take the ride's time, and its energy is counted from them.
    """

    planned_on: Course
    trace: Floats
    emergency_brakes: int

    @property
    def time_s(self) -> float:
        return float(self.trace[-1, TIME])

    @cached_property
    def energy_kwh(self) -> float:
        return self.course.totals(self.speeds)[1] / JOULES_PER_KWH

    @property
    def stop_error_m(self) -> float:
        """Positive beyond the mark."""
        return float(self.trace[-1, POSITION] - self.planned_on.positions[-1])

    @cached_property
    def _places(self) -> Floats:
        """Each step's position, with the stop error spread over the run."""
        start, length = self.planned_on.positions[0], self.planned_on.length
        share = (self.trace[:, POSITION] - start) / (length + self.stop_error_m)
        places: Floats = start + share * length
        return places

    def speeds_at(self, positions: Floats) -> Floats:
        # A step has one force, so it is kinetic and potential energy together that grow evenly.
        intervals, nodes = self.planned_on.intervals, self.planned_on.positions
        climbed = np.append(0, np.cumsum(intervals["steady_force"] * intervals["length"]))
        climbed *= 2 / intervals["inertia"][0]
        by_step = self.trace[:, SPEED] ** 2 + np.interp(self._places, nodes, climbed)
        squares = np.interp(positions, self._places, by_step) - np.interp(positions, nodes, climbed)
        speeds: Floats = np.sqrt(np.maximum(squares, _CREEP_M_S**2))
        speeds[[0, -1]] = 0
        return speeds

    @cached_property
    def course(self) -> Course:
        plain, places = self.planned_on, self._places
        changes = plain.track.changes(plain.positions[0], plain.positions[-1])
        ramping = np.abs(np.diff(self.trace[:, ACCELERATION])) > _RAMPING_M_S3 * STEP_S
        # A step that ramps is bounded by its own row and the one before.
        rows = np.append(ramping, False) | np.append(False, ramping)
        rows &= (places > places[0] + _FIRST_NODE_M) & (places < places[-1] - _LAST_NODE_M)
        rows &= self.trace[:, SPEED] > 0
        # An interval under a step long would show the step's change of force as a sharper jerk.
        steps = np.arange(len(places), dtype=float)
        at_changes = np.interp(changes[1:], places, steps)
        rows &= _apart(steps, at_changes)
        taken = np.sort(np.concatenate((steps[rows], at_changes)))
        between = plain.positions[_apart(np.interp(plain.positions, places, steps), taken)]
        nodes = np.unique(np.concatenate((changes, places[rows], between)))
        return replace(plain, positions=nodes)

    @cached_property
    def speeds(self) -> Floats:
        course = self.course
        speeds = self.speeds_at(course.positions)
        no_floor = np.zeros(len(speeds))
        onto_nodes(course.vehicle, course.intervals, course.node_limits, no_floor, speeds)
        # Standing while the drive starts up has no place in a profile over distance, so the first
        # millimetres are slowed until the profile takes as long as the ride did.
        first, second = 2 * course.intervals["length"][:2]
        then = speeds[2]
        both = first / speeds[1] + second / (speeds[1] + then)
        both += self.time_s - course.totals(speeds)[0]
        middle = first + second - both * then
        if both > 0:
            slowed = (middle + np.sqrt(middle**2 + 4 * both * first * then)) / (2 * both)
            speeds[1] = powered(course.vehicle, course.intervals[0], 0.0, 1.0, slowed)
        return speeds

    @cached_property
    def modes(self) -> NDArray[np.int8]:
        """The mode in each interval. A ramp belongs to the power or braking that it leads to."""
        track = self.course.vehicle, self.course.intervals, self.speeds
        codes, (force, duration, *_) = modes(*track), passages(*track)
        edges = [0, *(np.flatnonzero(np.diff(codes)) + 1), len(codes)]
        phases = [slice(*pair) for pair in pairwise(edges)]
        lasting = [phase for phase in phases if duration[phase].sum() >= _SHORTEST_PHASE_S]
        for phase in (phase for phase in phases if phase not in lasting):
            before = [codes[other.start] for other in lasting if other.stop <= phase.start][-1:]
            after = [codes[other.start] for other in lasting if other.start >= phase.stop][:1]
            pulling = force[phase] @ duration[phase] > 0
            own = COAST if codes[phase.start] == COAST else POWER if pulling else BRAKE
            around = before + after
            codes[phase] = HOLD if HOLD in around and own not in around else own
        return codes


def _apart(steps: Floats, others: Floats) -> NDArray[np.bool_]:
    """Mark the moments in `steps` that lie at least a whole step from all those in `others`."""
    after = others.searchsorted(steps)
    nearest = others.take([after - 1, after], mode="clip")
    apart: NDArray[np.bool_] = np.abs(nearest - steps).min(axis=0) >= 1
    return apart
