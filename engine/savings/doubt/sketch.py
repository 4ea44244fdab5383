"""Segments on a coarse grid, quick to solve again under another train and track."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.driving.ato import Ato
from engine.errors import CannotRunError
from engine.physics.course import Course, courses_of
from engine.physics.cruising import just_in_time
from engine.physics.envelopes import braking_envelope, max_effort_envelope
from engine.physics.forces import passages
from engine.physics.records import Floats, Records
from engine.planning.efficiencies import Efficiencies, efficiencies, resize_losses, set_efficiencies
from engine.recorded.limits import limits_given
from engine.savings.gaps import gradient_doubt
from engine.savings.memory import remembered
from engine.savings.trip import Trip
from engine.solver.optimal import optimum
from engine.units import GRAVITY, JOULES_PER_KWH

_FEWEST_INTERVALS, _MOST_INTERVALS, _INTERVAL_M, _MOST_LIMITS = 40, 240, 80, 60
# So many stretches between stations stand for a line, which bounds the time that a range takes.
_STRETCHES = 8
_NEAR_S = 0.01
# A timetable that trains keep every day leaves them about this much over flat-out, at least.
_LEAST_STRETCH = 1.03
# Unknown gradients change about this often, and are gentler between stations that lie far apart.
_SLOPE_M, _MOST_SLOPES, _STEEP_UP_TO_M = 300, 10, 2000
# They take at most this share of the force with which the train starts.
_MOST_CLIMB = 0.5
_LOWEST_LIMIT = 0.1


class Variation(NamedTuple):
    """Another train, track and time. Most are factors; the defaults change nothing.

    `slope` is the usual size of unknown gradients. Unknown limits take the share `restricted` of
    the slack over `usual_stretch` times flat-out. `seed` places both.
    """

    mass: float = 1
    performance: float = 1
    resistance: float = 1
    efficiency: float = 1
    regeneration: float = 1
    auxiliaries: float = 1
    load_kg: float = 0
    receptivity: float | None = None
    slope: float = 0
    restricted: float = 0
    usual_stretch: float = 1
    supplement: float = 0
    time_s: float = 0
    seed: int = 0


class Energies(NamedTuple):
    """In kWh: cruising, its excess over the optimum, one more second's worth, and braking."""

    cruising: float
    gain: float
    second: float
    braking: float


@dataclass(frozen=True, kw_only=True)
class _Varied(Course):
    """A course whose track is given outright, as no line describes it."""

    forces: Records
    limits: Floats

    @cached_property
    def intervals(self) -> Records:
        return self.forces

    @property
    def node_limits(self) -> Floats:
        return self.limits


class Sketch:
    """A ride of a trip. `precision` is that of its time."""

    def __init__(self, trip: Trip, index: int, precision: str) -> None:
        ride, line, self._reverse = trip.segments[index], trip.scenario.line, trip.scenario.reverse
        # The spread is that of the least known segment.
        doubted = gradient_doubt(line, self._reverse)
        self._gradient_doubt = doubted[ride.number - 1] / (max(doubted) or 1)
        self._has_limits = limits_given(line, self._reverse)[ride.number - 1]
        # The two directions of one stretch draw the same numbers, and so meet the same track.
        self._place = len(line.stations) - ride.number if self._reverse else ride.number
        course, seconds, self._precision = ride.ato.course, ride.time_s - ride.ato.lost_s, precision
        if ride.recorded and not self._has_limits:
            # The runs' bound stands in for limits, and here those are sampled instead.
            (course,) = courses_of(trip.scenario, (ride.number,))
            seconds = ride.recorded.time_s - Ato(course).lost_s
        self._course, self._stretch = course, max(seconds / course.flat_out_time, 1)
        self._efficiencies = efficiencies(course.train)
        try:
            count = np.clip(course.length / _INTERVAL_M, _FEWEST_INTERVALS, _MOST_INTERVALS)
            self._lay_out(int(count))
        except CannotRunError:
            # A train that only just gets through may not on a coarse grid.
            self._lay_out(len(course.intervals))

    def _lay_out(self, count: int) -> None:
        """So many intervals, and a node wherever a limit or a neutral section begins or ends."""
        course, fine = self._course, self._course.intervals
        by_interval, by_node = course.track.limits(course.positions)
        limits = np.flatnonzero(np.diff(by_interval)) + 1
        neutral = np.flatnonzero(np.diff(fine["live"])) + 1
        evenly = np.linspace(0, len(fine), count + 1).round().astype(int)
        nodes = np.unique(np.concatenate((evenly, limits[:_MOST_LIMITS], neutral)))
        self._positions, self._limits = course.positions[nodes], by_node[nodes]
        self._forces = fine[nodes[:-1]]
        lengths = self._forces["length"] = np.diff(self._positions)
        for name in ("steady_force", "drag"):
            self._forces[name] = np.add.reduceat(fine[name] * fine["length"], nodes[:-1]) / lengths
        self._shares = (self._positions - self._positions[0]) / course.length
        self._time_s = self._stretch * self._varied(Variation()).flat_out_time

    def _varied(self, how: Variation, slope: Floats | float = 0) -> _Varied:
        course, forces = self._course, self._forces.copy()
        train, vehicle = course.train, np.array([course.vehicle])[0]
        load_kg = max(how.load_kg, train.mass_kg - course.mass)
        mass = how.mass * course.mass + load_kg
        weighed = (forces["steady_force"] - train.davis_a) * mass / course.mass
        forces["steady_force"] = weighed + train.davis_a * how.mass * how.resistance
        forces["steady_force"] += mass * GRAVITY * slope
        forces["inertia"] = how.mass * forces["inertia"] + load_kg
        forces["drag"] *= how.mass * how.resistance
        for name in ("acceleration", "deceleration"):
            forces[name] *= how.performance
        for name in ("traction_force", "traction_power", "curve_force", "friction_force"):
            vehicle[name] *= how.mass * how.performance
        for name in ("regen_force", "regen_power"):
            vehicle[name] *= how.mass * (how.performance * how.regeneration) ** 0.5
        vehicle["davis_b"] *= how.mass * how.resistance
        vehicle["auxiliary_power"] = 0
        if train.losses:
            resize_losses(vehicle, how.mass * how.performance)
        varied = np.multiply(self._efficiencies, (how.efficiency, how.regeneration))
        set_efficiencies(vehicle, self._efficiencies, Efficiencies(*np.minimum(varied, 1)))
        if how.receptivity is not None:
            vehicle["receptivity"] = how.receptivity
        same = course.number, course.name, course.track, train
        return _Varied(*same, vehicle, mass, self._positions, forces=forces, limits=self._limits)

    def _slopes(self, size: float, random: np.random.Generator) -> Floats:
        length = self._course.length
        pieces = random.normal(size=int(np.clip(length / _SLOPE_M, 2, _MOST_SLOPES)))
        middles = (self._shares[1:] + self._shares[:-1]) / 2
        pieces = -pieces[::-1] if self._reverse else pieces
        start_m_s2 = self._course.flat_out[1] ** 2 / 2 / self._course.intervals["length"][0]
        steepest = _MOST_CLIMB * start_m_s2 / GRAVITY
        slopes = size * min(1, (_STEEP_UP_TO_M / length) ** 0.25) * pieces
        return np.clip(slopes, -steepest, steepest)[(middles * len(pieces)).astype(int)]

    def _restricted(self, free: _Varied, flat_out_s: float, random: np.random.Generator) -> Floats:
        """Limits that lengthen flat-out to this time: a lower line speed, and one restriction."""
        everywhere, place, half = random.uniform((0, 0.1, 0.03), (1.3, 0.9, 0.15))
        is_inside = abs((1 - self._shares if self._reverse else self._shares) - place) < half
        depth, top = np.where(is_inside, 1, min(everywhere, 1)), free.flat_out.max()
        no_floor = np.zeros(len(depth))

        def limits(severity: float) -> Floats:
            return np.minimum(self._limits, top * (1 - severity * depth))

        def delay(severity: float) -> float:
            track = free.vehicle, free.intervals
            ceiling = braking_envelope(*track, limits(severity), no_floor, 1.0, 0.0)
            return free.totals(max_effort_envelope(*track, ceiling, 1.0))[0] - flat_out_s

        return limits(just_in_time(delay, 1 - _LOWEST_LIMIT, 0, flat_out_s / 200))

    def _solved(self, how: Variation) -> Energies:
        slopes, limits, times = (
            np.random.default_rng((how.seed, self._place, n)) for n in range(3)
        )
        slope = how.slope * self._gradient_doubt
        course = self._varied(how, self._slopes(slope, slopes) if slope else 0)
        free_s, seconds = course.flat_out_time, self._time_s
        slowed = how.restricted * (not self._has_limits)
        if self._precision == "assumed":
            # Without a timetable the time follows flat-out, and limits may lengthen that by half.
            flat_out_s = free_s * (1 + slowed * (how.usual_stretch - 1) * 2)
            seconds = flat_out_s * (self._stretch + how.supplement)
        else:
            if how.time_s and self._precision != "exact":
                seconds += how.time_s * (1 + times.normal()) / 2**0.5
            flat_out_s = free_s + slowed * max(seconds / how.usual_stretch - free_s, 0)
        if flat_out_s > 1.005 * free_s:
            course = replace(course, limits=self._restricted(course, flat_out_s, limits))
        seconds = max(seconds, course.flat_out_time * min(self._stretch, _LEAST_STRETCH))

        def delay(top: float) -> float:
            return course.totals(np.minimum(course.flat_out, top))[0] - seconds

        top = just_in_time(delay, course.length / seconds, course.flat_out.max(), _NEAR_S)
        force, _, energy, _, _ = passages(
            course.vehicle, course.intervals, np.minimum(course.flat_out, top)
        )
        best, cruising = optimum([course], seconds), energy.sum()
        gain = max(cruising - course.totals(best.speeds[0])[1], 0)
        auxiliaries = course.train.auxiliary_power_w * how.auxiliaries * how.mass * seconds
        braking = np.maximum(-force, 0) @ course.intervals["length"]
        # Near flat-out a second is worth almost anything, and no measure takes one from there.
        second = (best.second_value or 0) * (self._stretch >= _LEAST_STRETCH)
        joules = cruising + auxiliaries, gain, second, braking
        return Energies(*(value / JOULES_PER_KWH for value in joules))

    def energies(self, how: Variation) -> Energies:
        try:
            return self._solved(how)
        except CannotRunError:
            # The real train does get there, so this train and track cannot be the true ones.
            return self._solved(Variation())


@remembered(4)
def energies(
    trips: tuple[Trip, ...], precision: Sequence[Sequence[str]], variations: Sequence[Variation]
) -> Floats:
    """A mean trip's `Energies`, in a row for each variation.

    Stretches are picked at even steps of a weight that grows with their length, so that a long one
    is never missed, and each then counts for the steps that fell on it.
    """
    count = len(trips[0].segments)
    sizes = np.sqrt([ride.length_m for ride in trips[0].segments])
    picked, weights = np.arange(count), np.ones(count)
    if count > _STRETCHES:
        order, step = sizes.argsort(kind="stable"), sizes.sum() / _STRETCHES
        hits = order[sizes[order].cumsum().searchsorted((np.arange(_STRETCHES) + 0.5) * step)]
        picked, times = np.unique(hits, return_counts=True)
        weights = times * step / sizes[picked]
    found = np.zeros((len(variations), len(Energies._fields)))
    for way, trip in enumerate(trips):
        for place, weight in zip(picked.tolist(), weights, strict=True):
            index = count - 1 - place if way else place
            sketch = Sketch(trip, index, precision[way][index])
            solved = {how: sketch.energies(how) for how in set(variations)}
            found += weight * np.array([solved[how] for how in variations])
    return found / len(trips)
