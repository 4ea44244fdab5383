"""A motion whose acceleration changes seldom, fitted to noisy speeds or distances.

Distance is a quadratic spline of time, so acceleration is constant between its even knots. Noise
would turn into alternate traction and braking. So the fit pays for every change of force, by its
size: a total variation, which leaves real steps sharp.
"""

import numpy as np

from engine.physics.records import Floats, Records
from engine.recorded.kernels.regression import ROW, refine

_STEP_S = 1.0
# What a change of force of 1 m/s² costs, where a sample that is one deviation off costs a half.
_CHANGE_COST = 20.0
_NOTHING_M_S2 = 3e-4
# A change larger than this is surely the driver's, and is no longer shrunk.
_SURE_CHANGE_M_S2 = 0.15
# Trains often coast, so a force near 0 is drawn to it, at this cost for each step.
_FORCE_COST, _SURE_FORCE_M_S2 = 6.0, 0.03
_OUTLIER = 2.5
_PINNED = 1e4
_ROUNDS = 12


class Spline:
    def __init__(self, start_s: float, end_s: float, times: Floats, distances: Floats) -> None:
        """The spline follows these distances until it is fitted."""
        count = max(3, round((end_s - start_s) / _STEP_S))
        self.knots = np.linspace(start_s, end_s, count + 1)
        self.step = (end_s - start_s) / count
        middles = start_s + self.step * (np.arange(count + 2) - 0.5)
        # A spare point ends the list, since every row of the regression spans four.
        self._points = np.append(np.interp(middles, times, distances), 0.0)
        self._rows: list[Records] = []

    @property
    def distances(self) -> Floats:
        return (self._points[:-2] + self._points[1:-1]) / 2

    @property
    def speeds(self) -> Floats:
        return np.diff(self._points[:-1]) / self.step

    def observe(self, times: Floats, values: Floats, noise: float, of_speed: bool) -> None:
        """Add samples of speed or of distance to fit. With no noise, they are kept exactly."""
        place = (times - self.knots[0]) / self.step
        rows = np.zeros(len(times), ROW)
        rows["first"] = np.clip(place, 0, len(self.knots) - 2)
        u = place - rows["first"]
        rows["factors"][:, :3] = np.transpose(
            np.array([u - 1, 1 - 2 * u, u]) / self.step
            if of_speed
            else [(1 - u) ** 2 / 2, 0.5 + u * (1 - u), u**2 / 2]
        )
        rows["target"], rows["relief"] = values, np.inf
        rows["weight"], rows["knee"] = _PINNED, np.inf
        if noise:
            # Samples within one second share their error, and count as one.
            shared = max(1.0, len(times) / (self.knots[-1] - self.knots[0]))
            rows["weight"], rows["knee"] = 1 / (shared * noise**2), _OUTLIER * noise
        self._rows.append(rows)

    def _priced(self, factors: list[int], target: Floats, cost: float, relief: float) -> Records:
        """Rows that charge for each m/s² by which these differences miss their target."""
        rows = np.zeros(len(target), ROW)
        rows["first"], rows["factors"] = np.arange(len(rows)), np.array(factors) / self.step**2
        rows["target"], rows["relief"] = target, relief
        rows["weight"], rows["knee"] = cost / _NOTHING_M_S2, _NOTHING_M_S2
        return rows

    def fit(self, resistance: Floats | None = None, sharp: bool = False) -> None:
        """`resistance` is what slows the train in each step without any force, in m/s².

        A `sharp` fit has many minima, and needs a plain one before it.
        """
        drift = np.zeros(len(self.knots) - 1) if resistance is None else -resistance
        relief = _SURE_CHANGE_M_S2 if sharp else np.inf
        rows = [*self._rows, self._priced([-1, 3, -3, 1], np.diff(drift), _CHANGE_COST, relief)]
        if sharp and resistance is not None:
            rows.append(self._priced([1, -2, 1, 0], drift, _FORCE_COST, _SURE_FORCE_M_S2))
        refine(np.concatenate(rows), self._points, _ROUNDS)
