"""One segment made ready for one train: its grid, forces, envelopes and flat-out run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.errors import CannotRunError
from engine.model.line import Line
from engine.model.scenario import Scenario
from engine.model.train import Train
from engine.physics.envelopes import (
    braking_envelope,
    crawl_envelope,
    max_effort_envelope,
    switching_points,
)
from engine.physics.forces import braking_in, braking_limit, passages, totals, traction_limit
from engine.physics.grid import grid, with_points
from engine.physics.motion import BACKWARD, braked
from engine.physics.records import INTERVAL, Floats, Record, Records, vehicle_record
from engine.physics.track import Track
from engine.units import GRAVITY

_CRAWL_M_S = 1.0
# Stands for "no acceleration limit": far above any train's, yet safe to square.
_FREE_M_S2 = 100.0
_COMFORT_MARGIN = 1.02
# A halt keeps this far from where the train must not stand, to allow for the drive's delays.
_RUN_UP_M = 30.0


@dataclass(frozen=True)
class Course:
    """Arrays by node are one longer than arrays by interval."""

    number: int
    name: str
    track: Track
    train: Train
    vehicle: Record
    mass: float
    positions: Floats

    @property
    def length(self) -> float:
        return float(self.positions[-1] - self.positions[0])

    @cached_property
    def slope(self) -> Floats:
        return self.track.slope.felt(self.positions, self.track.train_length)

    @cached_property
    def _limits(self) -> tuple[Floats, Floats]:
        return self.track.limits(self.positions)

    @property
    def interval_limits(self) -> Floats:
        return self._limits[0]

    @property
    def node_limits(self) -> Floats:
        return self._limits[1]

    @cached_property
    def parts(self) -> list[tuple[int, int]]:
        """First and last nodes of the stretches between restrictions: dips in the limit."""
        edges = np.concatenate(([0], np.flatnonzero(np.diff(self.interval_limits)) + 1))
        limits = self.interval_limits[edges]
        dips = np.flatnonzero((limits[1:-1] < limits[:-2]) & (limits[1:-1] < limits[2:])) + 1
        return list(zip([0, *edges[dips + 1]], [*edges[dips], len(self.intervals)], strict=True))

    @cached_property
    def intervals(self) -> Records:
        train, track = self.train, self.track
        inertia = self.mass + train.mass_kg * train.rotating_mass_share
        curving = track.curving.felt(self.positions, track.train_length)
        weight = self.mass * GRAVITY * train.additional_resistance_factor
        steady = train.davis_a + weight * (self.slope + curving)
        drag = train.davis_c + track.tunnel.felt(self.positions, track.train_length)
        # A comfort limit gives way on a slope where no force that the train has could keep it.
        top = float(self.interval_limits.max())
        live = track.live(self.positions)
        pull = live * min(traction_limit(self.vehicle, speed)[0] for speed in (0.0, top))
        weakest = min(braking_limit(self.vehicle, speed)[0] for speed in (0.0, top))
        hold = np.where(live, weakest, self.vehicle["friction_force"])
        slowing = (steady + (train.davis_b + drag * top) * top - pull) / inertia
        gaining = (-steady - hold) / inertia

        intervals = np.empty(len(steady), INTERVAL)
        intervals["length"] = np.diff(self.positions)
        intervals["inertia"] = inertia
        intervals["steady_force"] = steady
        intervals["drag"] = drag
        intervals["live"] = live
        for field, limit, forced in (
            ("acceleration", train.max_acceleration_m_s2, gaining),
            ("deceleration", train.max_deceleration_m_s2, slowing),
        ):
            intervals[field] = np.maximum(limit or _FREE_M_S2, _COMFORT_MARGIN * forced)
        return intervals

    def ceiling_at(self, share: float) -> Floats:
        """The braking envelope with brakes and limits cut to a share."""
        no_floor = np.zeros(len(self.positions))
        limits = self.node_limits * share
        return braking_envelope(self.vehicle, self.intervals, limits, no_floor, share, 0.0)

    @cached_property
    def ceiling(self) -> Floats:
        ceiling = self.ceiling_at(1.0)
        runaway = np.flatnonzero(ceiling[1:-1] <= 0) + 1
        if len(runaway) or braked(self.vehicle, self.intervals[0], ceiling[1], 1.0, BACKWARD) <= 0:
            node = int(runaway[-1]) if len(runaway) else 0
            raise CannotRunError(
                f"{self._place(node)}: the brakes cannot hold the train on the descent of "
                f"{-self.slope[node] * 1e3:.1f}‰, even from standstill. It needs "
                f"{-self.intervals['steady_force'][node] / 1e3:,.1f} kN and has "
                f"{braking_in(self.vehicle, self.intervals[node], 0.0)[0] / 1e3:,.1f} kN"
                f"{'' if self.intervals['live'][node] else ' in the neutral section'}."
            )
        return ceiling

    @cached_property
    def flat_out(self) -> Floats:
        speeds = max_effort_envelope(self.vehicle, self.intervals, self.ceiling, 1.0)
        stalled = np.flatnonzero(speeds[1:-1] <= 0)
        if len(stalled):
            node = int(stalled[0])
            if not self.intervals["live"][node]:
                section = self.track.neutral_named(float(self.positions[node : node + 2].mean()))
                raise CannotRunError(
                    f"{self._place(node)}: the train stalls in {section}, even when it enters at "
                    "its highest speed."
                )
            raise CannotRunError(
                f"{self._place(node)}: the train {'stalls' if node else 'cannot start'} on a "
                f"gradient of {self.slope[node] * 1e3:.1f}‰. Gradient and resistance need "
                f"{self.intervals['steady_force'][node] / 1e3:,.1f} kN, and traction gives "
                f"{traction_limit(self.vehicle, 0.0)[0] / 1e3:,.1f} kN."
            )
        return speeds

    @cached_property
    def floor(self) -> Floats:
        crawl = min(_CRAWL_M_S, 0.1 * self.length / self.flat_out_time)
        return crawl_envelope(self.vehicle, self.intervals, self.flat_out, crawl)

    @cached_property
    def flat_out_time(self) -> float:
        return self.totals(self.flat_out)[0]

    @cached_property
    def flat_out_energy(self) -> float:
        return self.totals(self.flat_out)[1]

    @cached_property
    def energy_scale(self) -> float:
        """The wheel's work when flat-out, pulling and braking: positive even on a descent."""
        force = passages(self.vehicle, self.intervals, self.flat_out)[0]
        return float(np.abs(force) @ self.intervals["length"])

    @cached_property
    def least_energy(self) -> float:
        """A bound that no run's net energy reaches: 0, or what the whole descent could return."""
        height = self.mass * GRAVITY * float(self.slope @ self.intervals["length"])
        efficiency = 1 if self.train.losses else self.vehicle["regen_efficiency"]
        returned = efficiency * self.vehicle["receptivity"]
        return min(0.0, height * float(returned))

    def halt_before(self, position: float) -> float:
        """The last place up to a position from which a train gets through every neutral section."""
        crawling = self.positions[self.floor <= _CRAWL_M_S]
        for start, end in reversed(self.track.neutral):
            if self.positions[0] < start < self.positions[-1]:
                run_up = crawling[crawling < start][-1] - _RUN_UP_M
                if run_up < position < end + _RUN_UP_M:
                    position = max(run_up, self.positions[0])
        return float(position)

    def totals(self, speeds: Floats) -> tuple[float, float]:
        """Running time and net energy of a speed profile."""
        return totals(self.vehicle, self.intervals, speeds)

    def _place(self, node: int) -> str:
        position = float(self.positions[node])
        return (
            f"Segment {self.number} ({self.name}), {position - self.positions[0]:,.0f} m from its "
            f"start (post {self.track.post(position):,.0f} m)"
        )


def courses(
    line: Line,
    train: Train,
    numbers: tuple[int, ...] = (),
    *,
    reverse: bool = False,
    loaded: bool = False,
    point_mass: bool = False,
    posts: Sequence[float] = (),
) -> list[Course]:
    """The chosen segments, or all of them, counted from 1 in the direction of travel.

    Each of the posts gets a node.
    """
    track = Track(line, train, reverse, 0.0 if point_mass else train.length_m)
    vehicle = vehicle_record(train, line.receptivity)
    names = line.segment_names(reverse)
    marks = np.array([track.position(post) for post in posts])
    prepared = []
    for number in numbers or range(1, len(line.stations)):
        for stop in (number - 1, number):
            if section := track.neutral_named(track.stops[stop]):
                station = track.stations[stop]
                raise CannotRunError(
                    f"The stop at {station.name} (post {station.post_m:,.0f} m) lies in {section}, "
                    "where a train cannot start again."
                )
        boarding = track.stations[number if reverse else number - 1]
        riders = boarding.passengers * train.passenger_mass_kg if loaded else 0.0
        start, end = track.stops[number - 1], track.stops[number]
        nodes = grid(np.union1d(track.changes(start, end), marks[(marks > start) & (marks < end)]))
        mass = train.mass_kg + train.payload_kg + riders
        rough = Course(number, names[number - 1], track, train, vehicle, mass, nodes)
        # With its switching points as nodes, the flat-out run does not depend on the grid.
        points = switching_points(
            vehicle, rough.intervals, nodes, rough.interval_limits, rough.flat_out
        )
        prepared.append(replace(rough, positions=with_points(nodes, points)))
    return prepared


def courses_of(scenario: Scenario, numbers: tuple[int, ...] = ()) -> list[Course]:
    """The courses of a scenario whose train is set: its own segments, or these."""
    assert scenario.train
    options = {
        "reverse": scenario.reverse,
        "loaded": scenario.loaded,
        "point_mass": scenario.point_mass,
    }
    posts = [window.post_m for window in scenario.windows]
    numbers = numbers or scenario.segment_numbers
    return courses(scenario.line, scenario.train, numbers, posts=posts, **options)
