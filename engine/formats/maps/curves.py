"""A run's curves, and the speeds that they allow."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.formats.maps.geometry import simplified, unrolled
from engine.formats.maps.run import Run
from engine.physics.records import Floats
from engine.units import KMH_PER_M_S


class _Kind(NamedTuple):
    """Wiggles shorter than `smoothing_m`, or smaller than `noise_m`, are the map's own."""

    smoothing_m: float
    noise_m: float
    tightest_m: float
    sideways_m_s2: float
    top_kmh: float


# Street track has no cant. Other track has, which doubles what a curve allows sideways.
_TRAM, _RAILWAY = _Kind(6, 2, 15, 0.65, 80), _Kind(20, 2.5, 30, 1.3, 250)
_STRAIGHT_M = 10_000
_DENSE_M, _FEWEST_SWINGS = 60, 20


class Bend(NamedTuple):
    """Its radius is positive to the left. A gentle one has no limit."""

    start_m: float
    end_m: float
    radius_m: float
    limit_kmh: float | None


def _smoothed(posts: Floats, plane: np.ndarray, sigma_m: float) -> tuple[Floats, np.ndarray]:
    even = np.linspace(posts[0], posts[-1], int(2 * np.ptp(posts) / sigma_m) + 2)
    bell = np.exp(-((np.arange(-6, 7) / 2) ** 2) / 2)
    padded = np.pad(np.interp(even, posts, plane), 6, mode="reflect", reflect_type="odd")
    return even, np.convolve(padded, bell / bell.sum(), mode="valid")


def _sides(posts: Floats) -> tuple[Floats, Floats]:
    """The lengths before and after each inner post."""
    return np.diff(posts)[:-1], np.diff(posts)[1:]


def _scatter_m(plane: np.ndarray) -> float:
    """The standard error of the nodes. A curve bulges steadily, and scatter swings to and fro."""
    chords = plane[2:] - plane[:-2]
    bulges = ((plane[1:-1] - plane[:-2]) * np.exp(-1j * np.angle(chords))).imag
    swings = np.abs(np.diff(bulges))[np.maximum(abs(chords[1:]), abs(chords[:-1])) < _DENSE_M]
    # With normal errors, the median swing is 1.5 times the standard error.
    return float(np.median(swings)) / 1.5 if len(swings) >= _FEWEST_SWINGS else 0


def _limit_kmh(radius_m: float, kind: _Kind) -> float | None:
    limit = max(KMH_PER_M_S * math.sqrt(kind.sideways_m_s2 * radius_m) // 5 * 5, 10)
    return limit if limit < kind.top_kmh else None


def _bends(nodes: Floats, plane: np.ndarray, kind: _Kind) -> Iterator[Bend]:
    """Each corner that stands out of the noise is spread over the track on either side of it."""
    noise_m = max(kind.noise_m, 4 * _scatter_m(plane))
    posts, plane = _smoothed(nodes, plane, kind.smoothing_m)
    corners = simplified(plane, noise_m)
    chords, at = np.diff(plane[corners]), posts[corners[1:-1]]
    turns = np.angle(chords[1:] * chords[:-1].conj())
    spacings = np.interp(at, nodes[1:-1], np.minimum(*_sides(nodes))) if len(at) else at
    for post, turn, spacing, *sides in zip(
        at, turns, spacings, *_sides(posts[corners]), strict=True
    ):
        # A longer arc would have shown as more corners, if the map has the nodes to show it.
        reach = min(max(4 * noise_m / abs(turn), spacing / 2), *sides)
        start, end = post - min(sides[0] / 2, reach), post + min(sides[1] / 2, reach)
        # Nor is a slight corner a tight curve, since a wide arc passes within the noise of it.
        radius = max((end - start) / abs(turn), 1.5 * noise_m / turn**2, kind.tightest_m)
        if radius < _STRAIGHT_M:
            yield Bend(start, end, math.copysign(radius, turn), _limit_kmh(radius, kind))


def bends_of(run: Run) -> list[Bend]:
    is_tram = [passage.track.tags.get("railway") == "tram" for passage in run.passages]
    kind = _TRAM if np.diff(run.posts) @ is_tram > run.posts[-1] / 2 else _RAILWAY
    plane, ends = unrolled(run.points), (0, *run.reversals, len(run.passages))
    parts = (slice(start, end + 1) for start, end in pairwise(ends))
    return [bend for part in parts for bend in _bends(run.posts[part], plane[part], kind)]
