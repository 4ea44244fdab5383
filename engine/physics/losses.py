"""Make a train's table of losses ready for the kernels."""

from functools import lru_cache
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import NDArray

from engine.model.losses import LossTable
from engine.units import KMH_PER_M_S

Floats = NDArray[np.float64]

# A finer table is thinned to this, which keeps a vehicle's record small.
KEPT_SPEEDS, KEPT_FORCES = 48, 96
# The solver needs smooth losses. It gets polynomials in speed, for the loss without force, and
# for the loss by force and by squared force in traction and in braking.
IDLE, PULLING, PULLING_SQUARED, BRAKING, BRAKING_SQUARED = range(5)
FIT_SHAPE = 5, 5


class Grid(NamedTuple):
    """In SI units, from standstill, with a column for no force and without an empty cell."""

    speeds: Floats
    forces: Floats
    losses: Floats

    def at(self, speeds: Floats, forces: Floats) -> Floats:
        """The losses on another grid, which lies within this one."""
        by_force = np.array([np.interp(forces, self.forces, row) for row in self.losses])
        return np.array([np.interp(speeds, self.speeds, column) for column in by_force.T]).T

    @property
    def best_braking(self) -> Floats:
        """By speed, the electric force that returns most. Past it, friction is cheaper."""
        braking = self.forces <= 0
        powers = (self.losses + np.outer(self.speeds, self.forces))[:, braking]
        best: Floats = -self.forces[braking][powers.argmin(axis=1)]
        return best


def _drawn_on(places: Floats, values: Floats, wanted: Floats) -> Floats:
    """Between known values in straight lines, and past them along the last, but never under 0."""
    known = ~np.isnan(values)
    places, values = places[known], values[known]
    if len(places) < 2:
        return np.full(len(wanted), values[0] if len(places) else np.nan)
    slopes = np.diff(values) / np.diff(places)
    below, above = np.minimum(wanted - places[0], 0), np.maximum(wanted - places[-1], 0)
    found = np.interp(wanted, places, values) + slopes[0] * below + max(slopes[-1], 0) * above
    drawn: Floats = np.maximum(found, 0)
    return drawn


def _thinned(axis: Floats, most: int) -> Floats:
    if len(axis) <= most:
        return axis
    return np.union1d(axis[np.linspace(0, len(axis) - 1, most - 1).round().astype(int)], 0)


@lru_cache(maxsize=16)
def grid_of(table: LossTable, regen_efficiency: float) -> Grid:
    given, known = np.array(table.forces_n), np.array(table.losses_w, float)
    speeds = np.array(table.speeds_kmh) / KMH_PER_M_S
    pulls, brakes = np.union1d(given[given > 0], 0), -given[given < 0][::-1]
    rows = np.array([_drawn_on(given[given >= 0], row[given >= 0], pulls) for row in known])
    if table.has_braking:
        braked = np.column_stack((rows[:, 0], known[:, given < 0][:, ::-1]))
        braked = np.array([_drawn_on(np.append(0, brakes), row, brakes) for row in braked])
    else:
        brakes = pulls[-1:]
        braked = rows[:, :1] + (1 - regen_efficiency) * np.outer(speeds, brakes)
    losses, every = np.hstack((braked[:, ::-1], rows)), np.union1d(speeds, 0)
    losses = np.array([_drawn_on(speeds, column, every) for column in losses.T]).T
    grid = Grid(every, np.concatenate((-brakes[::-1], pulls)), np.nan_to_num(losses))
    kept = _thinned(grid.speeds, KEPT_SPEEDS), _thinned(grid.forces, KEPT_FORCES)
    return Grid(*kept, grid.at(*kept))


@lru_cache(maxsize=16)
def smooth_fit(
    table: LossTable, regen_efficiency: float, top: float, most: tuple[float, ...]
) -> Floats:
    """The nearest losses that are convex in force, over the train's range.

    `most` has its greatest force and power in traction, and then in electric braking.
    """
    # Imported late: only a train with a table needs SciPy.
    from scipy.optimize import nnls

    grid, degree = grid_of(table, regen_efficiency), FIT_SHAPE[1] - 1
    top = min(top, grid.speeds[-1])
    # Bernstein's polynomials are never negative, so neither is a sum of them with such weights.
    bases = np.array(
        [
            comb(degree, n)
            * polynomial.polymul([0] * n + [1], polynomial.polypow([1, -1], degree - n))
            for n in range(degree + 1)
        ]
    ) / top ** np.arange(degree + 1)
    # Trains hold a speed with little force, so small forces are sampled more closely.
    shares, scale, rows, losses = np.linspace(0, 1, 13) ** 1.5, grid.forces[-1], [], []
    for speed in np.linspace(0, top, 25)[1:]:
        pull = min(most[0], most[1] / speed, grid.forces[-1])
        brake = min(most[2], most[3] / speed, -grid.forces[0])
        forces = np.concatenate((-brake * shares, pull * shares))
        pulling, braking = np.maximum(forces, 0) / scale, np.maximum(-forces, 0) / scale
        terms = np.array([np.ones(len(forces)), pulling, pulling**2, braking, braking**2]).T
        # A plan turns on what a little more force costs, so errors count against the force.
        weights = 1 / (0.1 + pulling + braking) / (0.2 + speed / top)
        rows.append(np.kron(terms * weights[:, None], polynomial.polyval(speed, bases.T)))
        losses.append(weights * grid.at(np.array([speed]), forces)[0])
    fitted = nnls(np.vstack(rows), np.concatenate(losses), maxiter=5000)[0].reshape(FIT_SHAPE)
    fit: Floats = fitted @ bases / scale ** np.array([0, 1, 2, 1, 2])[:, None]
    return fit
