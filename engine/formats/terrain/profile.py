"""From the ground's rough heights to a profile that track could have."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from engine.physics.records import Floats

Mask = NDArray[np.bool_]
Span = tuple[float, float]

# Less smoothing leaves noise that passes for hills, and more removes real ones.
SMOOTHING_M = 200


def runs(mask: Mask) -> list[slice]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]


def inside(posts: Floats, spans: Iterable[Span], margin_m: float = 0) -> Mask:
    mask = np.zeros(len(posts), bool)
    for start, end in spans:
        mask[posts.searchsorted(start - margin_m) : posts.searchsorted(end + margin_m, "right")] = 1
    return mask


def straightened(posts: Floats, heights: Floats, across: Mask) -> Floats:
    """Runs straight across these samples. The first and the last height stay."""
    kept = ~across
    kept[[0, -1]] = True
    return np.interp(posts, posts[kept], heights[kept])


def smoothed(posts: Floats, heights: Floats) -> Floats:
    """Fits a straight line around each sample, with Gaussian weights.

    Away from the ends that is the Gaussian mean. At the ends it keeps a slope, which the mean
    would flatten.
    """
    step = (posts[1] - posts[0]) / SMOOTHING_M
    reach = int(4 / step)
    away = np.arange(-reach, reach + 1) * step

    def summed(values: Floats, power: int) -> Floats:
        return np.correlate(np.pad(values, reach), np.exp(-(away**2) / 2) * away**power)

    weight, offset, spread = (summed(np.ones(len(posts)), power) for power in range(3))
    fitted = spread * summed(heights, 0) - offset * summed(heights, 1)
    return fitted / (weight * spread - offset**2)
