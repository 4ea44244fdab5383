"""A regular service: the same trip in each direction, every headway."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import zip_longest
from typing import Protocol, Self

import numpy as np

from engine.errors import InputError
from engine.model.result import Route, Trajectory
from engine.model.scenario import Scenario
from engine.physics.forces import exchanges
from engine.physics.records import INTERVAL, Floats, Record, vehicle_record
from engine.physics.track import Track
from engine.supply.flow import Loads
from engine.units import JOULES_PER_KWH

Dwells = tuple[float, ...]

# A trip that reaches less than this into its first or last second does so only by rounding.
_NO_TIME_S = 1e-6


@dataclass(frozen=True)
class SegmentLoad:
    """From one stop to the next. Time and net energy count from the start, at a series of posts.

    The energy has the auxiliaries in it, and all that the electric brake offers.
    """

    time_s: Floats
    post_m: Floats
    energy_j: Floats


class DrivenSegment(Protocol):
    @property
    def number(self) -> int: ...
    @property
    def route(self) -> Route: ...
    @property
    def trajectory(self) -> Trajectory: ...


class Driven(Protocol):
    """What the supply reads of a result, or of any other trip."""

    @property
    def scenario(self) -> Scenario: ...
    @property
    def segments(self) -> Sequence[DrivenSegment]: ...


def _offered(vehicle: Record, run: Trajectory, live: Floats) -> Floats:
    """By interval, what braking returns for each metre. The vehicle has no resistance."""
    # On a track whose only resistance is the run's own force, the kernel finds that force again.
    track = np.zeros(len(run.force_n) - 1, INTERVAL)
    track["steady_force"], track["length"], track["live"] = run.force_n[:-1], 1, live
    offered: Floats = exchanges(vehicle, track, np.array(run.speed_m_s))[1]
    return offered


class TripLoad:
    """One direction's runs, end to end. A train is on the line from first start to last stop."""

    def __init__(self, runs: Sequence[SegmentLoad], auxiliary_w: float) -> None:
        self.runs, self.auxiliary_w = runs, auxiliary_w
        self._counts = [len(run.time_s) for run in runs]
        self._post = np.concatenate([run.post_m for run in runs])
        self._time = self._joined([run.time_s for run in runs])
        # Without the auxiliaries, this does not change during a dwell.
        self._motors = self._joined([run.energy_j for run in runs]) - auxiliary_w * self._time
        steps = np.diff(self._motors) / JOULES_PER_KWH
        self.traction_kwh, self.braking_kwh = steps.clip(min=0).sum(), -steps.clip(max=0).sum()
        # Synchronizing moves one direction at a time, so the other's loads are asked for again.
        self.by_second = lru_cache(4)(self._by_second)

    @classmethod
    def of(cls, result: Driven, excess_kwh: Sequence[float] = ()) -> Self:
        """Braking energy that the line's receptivity refused is put back for the circuit to share.

        A segment's excess is energy that its speeds do not show. It is drawn with the traction.
        """
        line, train = result.scenario.line, result.scenario.train
        assert train
        numbers = [segment.number for segment in result.segments]
        if numbers[-1] - numbers[0] >= len(numbers):
            raise InputError("a service needs segments that follow one another")
        stops = line.stops(result.scenario.reverse)
        vehicle = vehicle_record(train.changed(davis_b=0), 1.0)
        sign = math.copysign(1, stops[-1].post_m - stops[0].post_m)
        track = Track(line, train, result.scenario.reverse, 0.0) if line.neutral_sections else None
        runs = []
        for segment, excess in zip_longest(result.segments, excess_kwh):
            course, positions = segment.trajectory, np.array(segment.route.position_m)
            live = track.live(positions) if track else np.ones(len(positions) - 1)
            refused = (1 - line.receptivity) * _offered(vehicle, course, live) * np.diff(positions)
            energy = JOULES_PER_KWH * np.array(course.energy_kwh) - np.append(0, refused.cumsum())
            if excess:
                pulled = np.append(0, np.diff(energy).clip(min=1e-6).cumsum())
                energy += JOULES_PER_KWH * excess * pulled / pulled[-1]
            posts = stops[0].post_m + sign * positions
            runs.append(SegmentLoad(np.array(course.time_s), posts, energy))
        return cls(runs, train.auxiliary_power_w)

    def _joined(self, parts: list[Floats]) -> Floats:
        before = np.cumsum([0.0, *(part[-1] for part in parts[:-1])])
        return np.concatenate(parts) + before.repeat(self._counts)

    @property
    def running_s(self) -> float:
        return float(self._time[-1])

    def _by_second(self, start_s: float, dwells_s: Dwells) -> tuple[Floats, Floats, Floats]:
        """Each second of the trip, with the post at its middle and the mean power."""
        waited = np.cumsum([start_s, *dwells_s])
        times = self._time + waited.repeat(self._counts)
        edges = np.arange(math.floor(times[0] + _NO_TIME_S), math.ceil(times[-1] - _NO_TIME_S) + 1)
        energy = np.interp(edges, times, self._motors)
        energy += self.auxiliary_w * edges.clip(times[0], times[-1])
        return edges[:-1], np.interp(edges[:-1] + 0.5, times, self._post), np.diff(energy)


@dataclass(frozen=True)
class RegularService:
    """Pairs are forward, on track 1, and reverse, on track 2. Dwells leave out the termini.

    The offset is how long after a forward train the reverse one leaves. None is not known.
    """

    trips: tuple[TripLoad, TripLoad]
    headway_s: int
    dwells_s: tuple[Dwells, Dwells]
    offset_s: float | None = None

    def at(self, offset_s: float) -> Self:
        return replace(self, offset_s=offset_s)

    def cases(self, most: int) -> list[Self]:
        """Itself where its offset is known, and else at evenly spread offsets."""
        if self.offset_s is not None:
            return [self]
        count = min(most, self.headway_s)
        return [self.at(self.headway_s * i // count) for i in range(count)]

    def loads(self, dwells_s: Sequence[tuple[Dwells, Dwells]] = ()) -> Loads:
        """One headway; or one for each of these pairs of dwells, which trains keep in turn."""
        turns = dwells_s or [self.dwells_s]
        parts = [
            trip.by_second(turn * self.headway_s + start, dwells)
            for turn, pair in enumerate(turns)
            for trip, start, dwells in zip(self.trips, (0, self.offset_s or 0), pair, strict=True)
        ]
        seconds, posts, powers = map(np.concatenate, zip(*parts, strict=True))
        tracks = np.tile([1, 2], len(turns)).repeat([len(part[0]) for part in parts])
        period = len(turns) * self.headway_s
        return Loads(period, seconds % period, tracks, posts, powers)

    @property
    def auxiliaries_kwh(self) -> float:
        pairs = zip(self.trips, self.dwells_s, strict=True)
        return sum(t.auxiliary_w * (t.running_s + sum(d)) for t, d in pairs) / JOULES_PER_KWH
