"""The tracks round some stops, as straight edges that a train can take one after another."""

import cmath
import math
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.formats.maps import tags
from engine.formats.maps.geometry import METRES_A_DEGREE, apart_m, nearest, step_m
from engine.formats.maps.railmap import RailMap, Track
from engine.physics.records import Floats

WIDEST_GAP_M = 50
_MARGIN_M, _LONGEST_SPIKE_M = 3000, 25
# What a metre costs, against one of the route's own ways.
_OTHER_WAY, _SIDING, _WRONG_SIDE = 4, 1.5, 1.2
# A gap in the track itself is crossed only where there is no other way for this far.
_GAP_COST_M = 500
# A sharper turn than this, in radians, is a reversal at a switch or a turn at a crossing.
_SHARPEST = math.radians(60)
_SHARPEST_ON_PLAIN_TRACK = math.radians(120)


class Passage(NamedTuple):
    """How a train runs over a track: `along` its drawn direction or against it."""

    track: Track
    along: bool
    is_mended: bool


_GAP = Passage(Track(0, np.empty((0, 2)), {}), along=True, is_mended=True)


def _near(railmap: RailMap, stops: Floats, ways: Collection[int]) -> list[Track]:
    numbers = {number for number, track in enumerate(railmap.tracks) if track.id in ways}
    for ends in np.stack((stops[:-1], stops[1:]), axis=1):
        margin = (_MARGIN_M + apart_m(*ends) / 2) / METRES_A_DEGREE
        margins = margin / np.array([1, np.cos(np.radians(ends[0, 0]))])
        low, high = ends.min(axis=0) - margins, ends.max(axis=0) + margins
        numbers.update(railmap.tracks_within(low, high))
    tracks = (railmap.tracks[number] for number in sorted(numbers))
    return [t for t in tracks if t.id in ways or t.tags.get("railway") not in tags.OUT_OF_USE]


def _without_spikes(points: Floats) -> Floats:
    """A node that is out of place makes a way double back for a few metres."""
    steps = step_m(points[:-1], points[1:])
    turns_back = np.abs(np.angle(steps[1:] * steps[:-1].conj())) > _SHARPEST_ON_PLAIN_TRACK
    is_short = np.minimum(np.abs(steps[1:]), np.abs(steps[:-1])) < _LONGEST_SPIKE_M
    return np.delete(points, 1 + np.flatnonzero(turns_back & is_short), axis=0)


def _weight(passage: Passage, ways: Collection[int]) -> float:
    said = passage.track.tags
    against = "backward" if passage.along else "forward"
    weight = _WRONG_SIDE if said.get("railway:preferred_direction") == against else 1
    if passage.track.id in ways:
        return weight
    return weight * (_OTHER_WAY if ways else 1) * (_SIDING if "service" in said else 1)


class Graph:
    """Tracks join where they share a point. An edge runs one way, so most tracks have two."""

    def __init__(self, railmap: RailMap, stops: Floats, ways: Collection[int]) -> None:
        tracks = [t._replace(points=_without_spikes(t.points)) for t in _near(railmap, stops, ways)]
        drawn = np.concatenate([np.empty((0, 2)), *(track.points for track in tracks)])
        places, nodes = np.unique(drawn[:, 0] + 1j * drawn[:, 1], return_inverse=True)
        self.points = np.column_stack((places.real, places.imag))
        self.passages: list[Passage] = []
        self.edges: list[tuple[int, int]] = []
        weights: list[float] = []
        parts = np.split(nodes, np.cumsum([len(track.points) for track in tracks]))
        for track, part in zip(tracks, parts, strict=False):
            for along in (way for way in (True, False) if tags.may_run(track.tags, way)):
                passage = Passage(track, along, bool(ways) and track.id not in ways)
                order = part.tolist()[:: 1 if along else -1]
                edges = [(a, b) for a, b in pairwise(order) if a != b]
                self.edges += edges
                self.passages += [passage] * len(edges)
                weights += [_weight(passage, ways)] * len(edges)
        self._laid = len(self.edges)
        self._index(weights)

    def _pairs(self) -> np.ndarray:
        return np.array(self.edges, dtype=int).reshape(-1, 2)

    def _index(self, weights: list[float]) -> None:
        joints = np.unique(np.sort(self._pairs(), axis=1) @ (len(self.points), 1))
        degrees = np.bincount(np.ravel(np.divmod(joints, len(self.points) or 1)))
        gaps = list(self._gaps(np.flatnonzero(degrees == 1)))
        self.edges += gaps
        self.passages += [_GAP] * len(gaps)
        self._starts, ends = self.points[self._pairs().T]
        self._steps = step_m(self._starts, ends)
        costs = np.abs(self._steps) * (weights + [_OTHER_WAY] * len(gaps))
        costs[self._laid :] += _GAP_COST_M
        self.costs: list[float] = costs.tolist()
        self._bearings: list[complex] = self._steps.tolist()
        self._degrees: list[int] = degrees.tolist()
        self._leaving: dict[int, list[int]] = {}
        for edge, (start, _) in enumerate(self.edges):
            self._leaving.setdefault(start, []).append(edge)
        self._onward: dict[int, list[int]] = {}

    def _gaps(self, loose: np.ndarray) -> Iterator[tuple[int, int]]:
        """Pairs of loose ends that lie close together. Points are sorted by latitude."""
        points, reach = self.points[loose], WIDEST_GAP_M / METRES_A_DEGREE
        bands = np.searchsorted(points[:, 0], points[:, :1] + (-reach, reach))
        for node, point, (low, high) in zip(loose.tolist(), points, bands, strict=True):
            near = loose[low:high][apart_m(points[low:high], point) <= WIDEST_GAP_M]
            yield from ((node, other) for other in near.tolist() if other != node)

    def _turn(self, edge: int, then: int) -> float:
        return abs(cmath.phase(self._bearings[then] / self._bearings[edge]))

    def onward(self, edge: int) -> list[int]:
        """The edges that a train can take next without reversing."""
        if edge not in self._onward:
            node = self.edges[edge][1]
            sharpest = _SHARPEST_ON_PLAIN_TRACK if self._degrees[node] == 2 else _SHARPEST
            leaving = self._leaving.get(node, ())
            self._onward[edge] = [then for then in leaving if self._turn(edge, then) < sharpest]
        return self._onward[edge]

    def opposite(self, edge: int) -> int | None:
        start, end = self.edges[edge]
        return next((e for e in self._leaving.get(end, ()) if self.edges[e][1] == start), None)

    def beside(self, point: Floats, reach_m: float) -> dict[int, tuple[float, float]]:
        """For each edge within reach, how far away it is, and at what share of it."""
        laid = slice(self._laid)
        away, shares = nearest(step_m(self._starts[laid], point), self._steps[laid])
        return {int(e): (float(away[e]), float(shares[e])) for e in np.flatnonzero(away <= reach_m)}

    def point_on(self, edge: int, share: float) -> Floats:
        start, end = self.points[list(self.edges[edge])]
        return np.asarray(start + share * (end - start))
