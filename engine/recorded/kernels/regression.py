"""Robust regression on rows that each touch four neighbouring unknowns."""

import numpy as np

from engine.physics.compiled import compiled
from engine.physics.records import Floats, Records, layout

WIDTH = 4

# A row asks that `factors`, times the unknowns from `first` on, equal `target`. A miss costs
# `weight` times half its square up to `knee`, then grows in a straight line, and past `relief`
# only by its logarithm.
ROW = np.dtype(
    [("first", "i8"), ("factors", "f8", WIDTH), *layout("target", "weight", "knee", "relief")]
)


@compiled
def _solve(band: Floats, values: Floats) -> None:
    """Gaussian elimination in place. `band[i, k]` is the symmetric matrix's entry (i, i + k)."""
    count = len(values)
    for i in range(count):
        for k in range(1, min(WIDTH, count - i)):
            share = band[i, k] / band[i, 0]
            for j in range(k, WIDTH):
                band[i + k, j - k] -= share * band[i, j]
            values[i + k] -= share * values[i]
    for i in range(count - 1, -1, -1):
        for k in range(1, min(WIDTH, count - i)):
            values[i] -= band[i, k] * values[i + k]
        values[i] /= band[i, 0]


@compiled
def refine(rows: Records, unknowns: Floats, rounds: int) -> None:
    """Improve the unknowns in place, by iteratively reweighted least squares."""
    band, step = np.empty((len(unknowns), WIDTH)), np.empty(len(unknowns))
    for _ in range(rounds):
        band[:], step[:] = 0.0, 0.0
        # An unknown that no row settles stays where it is.
        band[:, 0] = 1e-7
        for index in range(len(rows)):
            row = rows[index]
            first, factors, miss = row["first"], row["factors"], row["target"]
            for k in range(WIDTH):
                miss -= factors[k] * unknowns[first + k]
            size = abs(miss)
            weight = row["weight"] / (max(1.0, size / row["knee"]) * (1 + size / row["relief"]))
            for k in range(WIDTH):
                step[first + k] += weight * factors[k] * miss
                for j in range(k, WIDTH):
                    band[first + k, j - k] += weight * factors[k] * factors[j]
        _solve(band, step)
        for i in range(len(unknowns)):
            unknowns[i] += step[i]
