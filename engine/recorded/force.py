"""The wheel force that explains a run's samples, and the energy that it takes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.physics.course import Course
from engine.physics.forces import passages
from engine.physics.modes import BRAKE, COAST, HOLD, POWER
from engine.physics.records import Floats, Records
from engine.recorded.cleaning import summed
from engine.recorded.spline import Spline
from engine.recorded.stops import Movement

_CREEP_M_S = 0.01
# Noise leaves this much force in a coasting train, and this much acceleration in a steady one.
_IDLE_M_S2, _STEADY_M_S2 = 0.06, 0.06


@dataclass(frozen=True)
class Fit:
    """Times, positions and speeds are at the spline's knots, and the rest lies between them."""

    times: Floats
    positions: Floats
    speeds: Floats
    intervals: Records
    forces: Floats
    energies: Floats

    @property
    def modes(self) -> NDArray[np.int64]:
        force = self.forces / self.intervals["inertia"]
        change = np.abs(np.diff(self.speeds) / np.diff(self.times))
        coasts = np.abs(force) < np.minimum(_IDLE_M_S2, np.maximum(change, _IDLE_M_S2 / 4))
        return np.select([coasts, change < _STEADY_M_S2, force > 0], [COAST, HOLD, POWER], BRAKE)


def _intervals_between(course: Course, positions: Floats) -> Records:
    """Resample the course's track between these positions, which rise from its start."""
    nodes, own = course.positions - course.positions[0], course.intervals
    middles = (positions[1:] + positions[:-1]) / 2
    intervals = own.take(nodes.searchsorted(middles) - 1, mode="clip")
    intervals["length"] = np.diff(positions)
    inside = (positions[:-1] >= 0) & (positions[1:] <= nodes[-1])
    work = summed(own["steady_force"] * own["length"])
    mean = np.diff(np.interp(positions, nodes, work)) / intervals["length"]
    intervals["steady_force"] = np.where(inside, mean, intervals["steady_force"])
    return intervals


def fit_of(course: Course, times: Floats, speeds: Floats, start_m: float) -> Fit:
    speeds = np.maximum(speeds, _CREEP_M_S)
    positions = start_m + summed(np.diff(times) * (speeds[1:] + speeds[:-1]) / 2)
    intervals = _intervals_between(course, positions)
    forces, _, energies, _, _ = passages(course.vehicle, intervals, speeds)
    return Fit(times, positions, speeds, intervals, forces, energies)


def _fitted(course: Course, movement: Movement, start_m: float, scale: float) -> Fit:
    trace, rows = movement.trace, movement.rows
    ends, way = np.array([movement.start_s, movement.end_s]), np.array([0, scale * movement.metres])
    times, distances = trace.times[rows], scale * (trace.distances[rows] - movement.start_m)
    known = np.concatenate((ends[:1], times, ends[1:])), np.concatenate(([0], distances, way[1:]))
    spline = Spline(movement.start_s, movement.end_s, *known)
    spline.observe(ends, np.zeros(2), 0, of_speed=True)
    if trace.measured:
        spline.observe(ends, way, 0, of_speed=False)
        spline.observe(times, scale * trace.speeds[rows], trace.noise, of_speed=True)
    else:
        spline.observe(*known, trace.noise, of_speed=False)
    spline.fit()
    for sharp in (False, True, True):
        fit = fit_of(course, spline.knots, spline.speeds, start_m)
        resistance = fit.forces / fit.intervals["inertia"] - np.diff(fit.speeds) / spline.step
        spline.fit(resistance, sharp)
    return fit_of(course, spline.knots, spline.speeds, start_m)


def fit_run(course: Course, movements: Sequence[Movement]) -> list[Fit]:
    """A fit for each movement of a run. Scaling them to the course removes a wheel's wear."""
    metres = np.array([movement.metres for movement in movements])
    scale = course.length / metres.sum()
    starts = scale * (np.cumsum(metres) - metres)
    return [_fitted(course, *pair, scale) for pair in zip(movements, starts, strict=True)]
