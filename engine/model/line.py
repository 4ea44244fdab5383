"""A line: stations and track, placed by post (metres along the line, in either order)."""

from collections.abc import Collection, Iterable
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from engine.model.base import Frozen, Mark, Name, Provenance, Text, check_marked_fields, optional
from engine.model.geography import MAP_CREDIT, MOST_PATH_POINTS, PathPoint
from engine.model.service import KindOfDay, ServiceYear, Trips
from engine.model.timetable import Timetable
from engine.model.train import Train

MOST_STATIONS = 500
MOST_STRETCHES = 20_000
LONGEST_LINE_M = 2_000_000
SHORTEST_SEGMENT_M = 1.0
# What a map adds to a line. A file that holds any of these is of version 3.
MAP_FIELDS = ("path", "bridges", "mended", "voltage_v", "frequency_hz")
_TIGHTEST_RADIUS_M = 10
# Tables often stop short of a platform, so rows that cover this share of a segment describe it.
_COVERED = 0.9

Post = Annotated[float, Field(ge=-2e7, le=2e7)]


class Station(Frozen):
    """A stop. `passengers` ride from here to the next station in the list.

    On the way back, trains stop at `post_m + reverse_offset_m`. Coordinates are WGS 84 degrees.
    """

    name: Name
    post_m: Post
    passengers: int = Field(0, ge=0, le=10_000)
    reverse_offset_m: float = optional(0.0, ge=-LONGEST_LINE_M, le=LONGEST_LINE_M)
    mark: Mark = "assumed"
    latitude: float | None = optional(None, ge=-90, le=90)
    longitude: float | None = optional(None, ge=-180, le=180)

    @model_validator(mode="after")
    def _has_both_coordinates(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("give both latitude and longitude, or neither")
        return self

    def on_the_way_back(self) -> "Station":
        if not self.reverse_offset_m:
            return self
        post = round(self.post_m + self.reverse_offset_m, 6)
        return self.model_copy(update={"post_m": post, "reverse_offset_m": 0.0})


class Stretch(Frozen):
    """A piece of track between two posts, given in either order."""

    start_m: Post
    end_m: Post
    mark: Mark = "assumed"

    @property
    def span(self) -> tuple[float, float]:
        return min(self.start_m, self.end_m), max(self.start_m, self.end_m)


class SpeedLimit(Stretch):
    """An `unconfirmed` limit was read off recorded runs. Trains keep it, but it is not given.

    `way` is the direction in which it holds. Forward is the order of the line's stations.
    """

    limit_kmh: float = Field(ge=1, le=1000)
    unconfirmed: bool = optional(False)
    way: Literal["both", "forward", "reverse"] = optional("both")

    def holds(self, reverse: bool) -> bool:
        return self.way != ("forward" if reverse else "reverse")

    def shares_a_way(self, other: "SpeedLimit") -> bool:
        return {self.way, other.way} != {"forward", "reverse"}

    @property
    def way_text(self) -> str:
        """What follows its name in a sentence or a list."""
        return "" if self.way == "both" else f", {self.way} only"


class Gradient(Stretch):
    """Positive where the track climbs toward higher posts."""

    gradient_permille: float = Field(ge=-200, le=200)


class Curve(Stretch):
    """Curvature changes linearly from start to end. None is straight; the sign is the side."""

    start_radius_m: float | None
    end_radius_m: float | None

    @field_validator("start_radius_m", "end_radius_m")
    @classmethod
    def _can_be_built(cls, radius: float | None) -> float | None:
        if radius is not None and abs(radius) < _TIGHTEST_RADIUS_M:
            raise ValueError(f"should be at least {_TIGHTEST_RADIUS_M} m, or null for straight")
        return radius


class Tunnel(Stretch):
    cross_section_m2: float | None = Field(None, gt=0, le=1e4)


class Line(Frozen):
    """The track: its stations, and what lies along it by post, in m.

    Limits are in km/h, and the lowest holds. Gradients are in ‰. Track without either is level,
    and is run at the train's top speed. A line may carry its train, timetable and service.
    docs/model.md says how each part acts on a train.

    >>> from coastline import Line, Station
    >>> stations = [Station(name="Harbour", post_m=200), Station(name="Market", post_m=1200)]
    >>> Line(name="Bay", stations=stations).length_m
    1000.0
    """

    name: Name
    description: Text = ""
    source: Text = ""
    altitude_m: float = Field(0, ge=-1000, le=10_000, title="Altitude of the first station, m")
    receptivity: float = Field(1, ge=0, le=1, title="Share of regenerated power the line takes")
    stations: tuple[Station, ...] = Field(max_length=MOST_STATIONS, title="Stations")
    speed_limits: tuple[SpeedLimit, ...] = Field((), max_length=MOST_STRETCHES, title="Limits")
    gradients: tuple[Gradient, ...] = Field((), max_length=MOST_STRETCHES, title="Gradients")
    curves: tuple[Curve, ...] = Field((), max_length=MOST_STRETCHES, title="Curves")
    tunnels: tuple[Tunnel, ...] = Field((), max_length=MOST_STRETCHES, title="Tunnels")
    neutral_sections: tuple[Stretch, ...] = optional((), max_length=MOST_STRETCHES)
    provenance: dict[str, Provenance] = {}
    train: Train | None = None
    timetable: Timetable | None = optional(None)
    service: ServiceYear | None = optional(None)
    # The forward track, in the order of the stations.
    path: tuple[PathPoint, ...] = optional((), max_length=MOST_PATH_POINTS, title="Path")
    bridges: tuple[Stretch, ...] = optional((), max_length=MOST_STRETCHES, title="Bridges")
    # Where a map had a gap, and the way was found along its tracks.
    mended: tuple[Stretch, ...] = optional((), max_length=MOST_STRETCHES, title="Mended gaps")
    voltage_v: float | None = optional(None, gt=0, le=100_000, title="Supply voltage, V")
    frequency_hz: float | None = optional(
        None, ge=0, le=100, title="Supply frequency, Hz (0 is DC)"
    )

    @field_validator("stations")
    @classmethod
    def _run_one_way(cls, stations: tuple[Station, ...]) -> tuple[Station, ...]:
        if len(stations) < 2:
            raise ValueError("a line needs at least two stations")
        sign = 1 if stations[1].post_m > stations[0].post_m else -1
        for row, (before, station) in enumerate(pairwise(stations), start=2):
            if sign * (station.post_m - before.post_m) < SHORTEST_SEGMENT_M:
                raise ValueError(
                    f"row {row} ({station.name}, post {station.post_m:,g} m) is not at least "
                    f"{SHORTEST_SEGMENT_M:g} m beyond {before.name} (post {before.post_m:,g} m); "
                    "posts must rise or fall all the way"
                )
            back = station.on_the_way_back().post_m - before.on_the_way_back().post_m
            if sign * back < SHORTEST_SEGMENT_M:
                raise ValueError(
                    f"row {row} ({station.name}) is not at least {SHORTEST_SEGMENT_M:g} m beyond "
                    f"{before.name} on the way back; check their offsets"
                )
        if abs(stations[-1].post_m - stations[0].post_m) > LONGEST_LINE_M:
            raise ValueError(f"the line is longer than the limit of {LONGEST_LINE_M // 1000:,} km")
        return stations

    @field_validator("gradients", "curves", "tunnels")
    @classmethod
    def _do_not_overlap(cls, rows: tuple[Stretch, ...]) -> tuple[Stretch, ...]:
        spans = sorted((r.span, row) for row, r in enumerate(rows, 1) if r.start_m != r.end_m)
        for ((_, end), first), ((start, _), second) in pairwise(spans):
            if start < end - 1e-6:
                raise ValueError(f"rows {first} and {second} overlap from post {start:,g} m")
        return rows

    @model_validator(mode="after")
    def _marks_name_fields(self) -> Self:
        check_marked_fields(self, self.provenance)
        return self

    @model_validator(mode="after")
    def _path_follows_the_stations(self) -> Self:
        sign = 1 if self.stations[-1].post_m > self.stations[0].post_m else -1
        for number, (before, point) in enumerate(pairwise(self.path), start=2):
            if sign * (point[0] - before[0]) < 0:
                raise ValueError(
                    f"path: point {number} (post {point[0]:,g} m) turns back; "
                    "its posts must run in the order of the stations"
                )
        return self

    @model_validator(mode="after")
    def _timetable_fits(self) -> Self:
        count = len(self.stations) - 1
        for direction in ("forward", "reverse") if self.timetable else ():
            timings = getattr(self.timetable, direction)
            if timings and len(timings.running_s) != count:
                raise ValueError(
                    f"timetable, {direction}: has {len(timings.running_s)} running times "
                    f"for {count} segments"
                )
            if timings and len(timings.dwell_s) not in (0, count - 1):
                raise ValueError(
                    f"timetable, {direction}: has {len(timings.dwell_s)} dwell times "
                    f"for {count - 1} stations between the termini"
                )
        return self

    @model_validator(mode="after")
    def _service_fits(self) -> Self:
        for _, row in self.service.rows() if self.service else ():
            if row.calls and row.calls[-1] > len(self.stations):
                raise ValueError(
                    f"service: calls at station {row.calls[-1]} of {len(self.stations)}"
                )
        return self

    def trip_m(self, row: Trips, reverse: bool, part: Collection[int] = ()) -> float:
        """How far one of a service's trips runs in this direction, with its branch.

        With a `part`, only those segments count. They are numbered in the line's order.
        """
        stops, calls = self.stops(reverse)[:: -1 if reverse else 1], row.calls
        ends = (1, len(stops)) if calls is None else calls or (1, 1)
        numbers = (n for n in range(ends[0], ends[-1]) if n in part or not part)
        on_line = sum(abs(stops[n].post_m - stops[n - 1].post_m) for n in numbers)
        return on_line + sum(segment.length_m for segment in row.branch if not part)

    def day_m(
        self, day: KindOfDay, ways: Collection[bool] = (False, True), part: Collection[int] = ()
    ) -> float:
        """The train-metres of one such day. `ways` says of each direction if it is the reverse."""
        return sum(
            row.trips_a_day * self.trip_m(row, reverse, part)
            for row in day.trips
            for reverse in row.ways
            if reverse in ways
        )

    @property
    def length_m(self) -> float:
        return abs(self.stations[-1].post_m - self.stations[0].post_m)

    @property
    def places(self) -> tuple[PathPoint, ...]:
        """Its path, or else the stations that have coordinates."""
        return self.path or tuple(
            (station.post_m, station.latitude, station.longitude)
            for station in self.stations
            if station.latitude is not None and station.longitude is not None
        )

    @property
    def map_credit(self) -> str:
        """What must stand wherever this line is shown or exported."""
        return MAP_CREDIT * (MAP_CREDIT in self.source)

    @property
    def has_one_way_limits(self) -> bool:
        return any(row.way != "both" for row in self.speed_limits)

    @property
    def has_passenger_counts(self) -> bool:
        return any(station.passengers for station in self.stations[:-1])

    def stops(self, reverse: bool = False) -> tuple[Station, ...]:
        """The stations in the order of travel, each at the post where trains stop that way."""
        return tuple(s.on_the_way_back() for s in self.stations[::-1]) if reverse else self.stations

    def limits(self, reverse: bool = False) -> list[SpeedLimit]:
        """The speed limits that hold in this direction."""
        return [row for row in self.speed_limits if row.holds(reverse)]

    def segment_names(self, reverse: bool = False) -> list[str]:
        return [f"{a.name} – {b.name}" for a, b in pairwise(self.stops(reverse))]

    def covered_by(self, rows: Iterable[Stretch], reverse: bool = False) -> list[bool]:
        """For each segment in the order of travel, whether these rows describe its length."""
        edges: list[float] = []
        for start, end in sorted(row.span for row in rows if row.start_m != row.end_m):
            if edges and start <= edges[-1]:
                edges[-1] = max(edges[-1], end)
            else:
                edges += [start, end]
        lengths = np.diff(edges, prepend=0) * (np.arange(len(edges)) % 2)
        posts = [station.post_m for station in self.stops(reverse)]
        so_far = np.interp(posts, edges, lengths.cumsum()) if edges else np.zeros(len(posts))
        covered: list[bool] = (np.diff(so_far) / np.diff(posts) >= _COVERED).tolist()
        return covered

    def has_limits(self, reverse: bool = False) -> list[bool]:
        """For each segment in the order of travel, whether its speed limits are given.

        A table of restrictions leaves the rest open, unless a source vouches for all of it.
        """
        rows = self.limits(reverse)
        given = [row for row in rows if not row.unconfirmed]
        covered = self.covered_by(given, reverse)
        is_vouched = self.provenance.get("speed_limits", Provenance()).mark != "assumed"
        lists_restrictions = 0 < len(given) == len(rows) and not any(covered)
        return [True] * len(covered) if is_vouched and lists_restrictions else covered
