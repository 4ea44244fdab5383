"""What is kept of a map: its tracks, and the routes that run on them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.errors import InputError
from engine.physics.records import Floats

MOST_TRACK_POINTS = 4_000_000

Tags = Mapping[str, str]


class Track(NamedTuple):
    """A way of the map. Each row of `points` is a latitude and a longitude."""

    id: int
    points: Floats
    tags: Tags


class Stop(NamedTuple):
    name: str
    latitude: float
    longitude: float

    def __str__(self) -> str:
        return f"{self.name} ({self.latitude:.5f}, {self.longitude:.5f})"


@dataclass(frozen=True)
class Route:
    """One direction of a service. `back` is the id of its way back, and `ways` are its tracks' ids.

    `stops_missing` counts the stops that it lists and the file does not hold.
    """

    id: str
    label: str
    ref: str
    stops: tuple[Stop, ...]
    ways: frozenset[int]
    kind: str = ""
    back: str | None = None
    stops_missing: int = 0


@dataclass(frozen=True, eq=False)
class RailMap:
    """`source` is what a line made from this map says of its origin."""

    name: str
    source: str
    tracks: tuple[Track, ...]
    routes: tuple[Route, ...]

    def route(self, route_id: str) -> Route:
        for route in self.routes:
            if route.id == str(route_id):
                return route
        raise InputError(f"has no route {str(route_id)[:40]!r}")

    @cached_property
    def _corners(self) -> Floats:
        corners = [(track.points.min(axis=0), track.points.max(axis=0)) for track in self.tracks]
        return np.reshape(corners, (-1, 2, 2))

    def tracks_within(self, low: Floats, high: Floats) -> list[int]:
        """The numbers of the tracks that reach into the box between these corners."""
        inside = (self._corners[:, 1] >= low) & (self._corners[:, 0] <= high)
        return [int(number) for number in np.flatnonzero(inside.all(axis=1))]


def check_points(count: int) -> None:
    if count > MOST_TRACK_POINTS:
        raise InputError(
            f"has more than the limit of {MOST_TRACK_POINTS:,} points of track; take a smaller area"
        )


def check_on_earth(points: Floats, what: str) -> Floats:
    if not (np.abs(points) <= (90, 180)).all():
        raise InputError(f"{what}: its coordinates are not degrees of WGS 84")
    return points
