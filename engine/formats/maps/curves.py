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
_STRAIGHT_M = 5000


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


def _bends(posts: Floats, plane: np.ndarray, kind: _Kind) -> Iterator[Bend]:
    """Each corner that stands out of the noise is spread over the track on either side of it."""
    posts, plane = _smoothed(posts, plane, kind.smoothing_m)
    corners = simplified(plane, kind.noise_m)
    chords = np.diff(plane[corners])
    turns = np.angle(chords[1:] * chords[:-1].conj())
    sides = pairwise(np.diff(posts[corners]))
    for post, turn, (before, after) in zip(posts[corners[1:-1]], turns, sides, strict=True):
        # A long straight beside a curve is no part of it.
        start, end = post - min(before / 2, after), post + min(after / 2, before)
        if abs(turn) * _STRAIGHT_M > end - start:
            radius = max((end - start) / abs(turn), kind.tightest_m)
            limit = max(KMH_PER_M_S * math.sqrt(kind.sideways_m_s2 * radius) // 5 * 5, 10)
            yield Bend(
                start, end, math.copysign(radius, turn), limit if limit < kind.top_kmh else None
            )


def bends_of(run: Run) -> list[Bend]:
    is_tram = [passage.track.tags.get("railway") == "tram" for passage in run.passages]
    kind = _TRAM if np.diff(run.posts) @ is_tram > run.posts[-1] / 2 else _RAILWAY
    plane, ends = unrolled(run.points), (0, *run.reversals, len(run.passages))
    parts = (slice(start, end + 1) for start, end in pairwise(ends))
    return [bend for part in parts for bend in _bends(run.posts[part], plane[part], kind)]
