"""Distances and shapes on the earth. A point is a latitude and a longitude, in the last axis."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from engine.formats.maps.railmap import Stop
from engine.physics.records import Floats

# The ellipsoid of WGS 84. A sphere would be up to 0.5% out.
METRES_A_DEGREE = 6_378_137 * np.pi / 180
_ECCENTRICITY_SQUARED = 0.00669438


def points_of(stops: Iterable[Stop]) -> Floats:
    return np.reshape([stop[1:] for stop in stops], (-1, 2))


def step_m(start: ArrayLike, end: ArrayLike) -> np.ndarray:
    """From one point to another in metres, as a complex number: east, and north."""
    start, end = np.asarray(start), np.asarray(end)
    latitude = np.radians((start[..., 0] + end[..., 0]) / 2)
    squeeze = 1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
    east = (end[..., 1] - start[..., 1]) * np.cos(latitude)
    north = (end[..., 0] - start[..., 0]) * (1 - _ECCENTRICITY_SQUARED) / squeeze
    return np.asarray(METRES_A_DEGREE / np.sqrt(squeeze) * (east + 1j * north))


def apart_m(start: ArrayLike, end: ArrayLike) -> Floats:
    return np.asarray(np.abs(step_m(start, end)))


def posts_of(points: Floats) -> Floats:
    return np.append(0.0, apart_m(points[:-1], points[1:]).cumsum())


def unrolled(points: Floats) -> np.ndarray:
    """A line on a plane, with the lengths and the bearings that it has on the earth."""
    return np.append(0, step_m(points[:-1], points[1:]).cumsum())


def nearest(to_point: np.ndarray, steps: np.ndarray) -> tuple[Floats, Floats]:
    """How far a point lies from a straight step, and at what share of it, seen from its start."""
    shares = np.clip((to_point * steps.conj()).real / np.maximum(np.abs(steps) ** 2, 1e-12), 0, 1)
    return np.abs(to_point - shares * steps), shares


def simplified(plane: np.ndarray, tolerance_m: float) -> list[int]:
    """Which points keep a line within the tolerance, by Douglas and Peucker's method."""
    kept, spans = {0, len(plane) - 1}, [(0, len(plane) - 1)]
    while spans:
        first, last = spans.pop()
        beside, _ = nearest(plane[first:last] - plane[first], plane[last] - plane[first])
        if beside.max(initial=0) > tolerance_m:
            furthest = first + int(beside.argmax())
            kept.add(furthest)
            spans += [(first, furthest), (furthest, last)]
    return sorted(kept)
