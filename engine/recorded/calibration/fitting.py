"""Least squares between a meter's readings and the model's energy along the same runs.

Most errors do not add up: a rounded reading or a misjudged speed takes from one step what it gives
to the next. Others do, such as an unknown gradient. The steps are weighed for both kinds, so that
a meter of whole kWh counts for what it knows.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.physics.forces import passages
from engine.physics.records import Floats, vehicle_record
from engine.planning.efficiencies import Efficiencies, set_efficiencies
from engine.recorded.calibration.runs import APART_S, MeteredRun
from engine.recorded.calibration.values import AUXILIARY, EFFICIENCY, LAG, RETURN, Prior
from engine.recorded.cleaning import summed
from engine.recorded.force import Fit

# Errors that pass: of a reading's time, and of a fitted speed.
_TIMING_S, _SPEED_M_S = 0.4, 0.1
# Errors that add up: a share of each step's energy, and a force that the model lacks, for each
# kilogram, on known and on unknown gradients.
_SHARE, _FORCE_M_S2, _UNKNOWN_FORCE_M_S2 = 0.05, 0.02, 0.2
_LEAST_W_KG = 0.05
# The fit keeps the total of its runs to about this share.
_TOTAL = 0.003
_OUTLIER = 2.0
# These errors are scaled to the misses that are found, but to no less than this share.
_FINEST = 0.5
# Runs are laid end to end. Those that do not follow on get this pause, longer than any lag.
_PAUSE_S = 100.0
# A table's losses are kept to seven digits, so slopes are taken over a step that those show.
_TABLE_STEP = 1e-3


@dataclass(frozen=True)
class Explained:
    """A metered run, and its motion as fitted for a train with these Davis terms."""

    run: MeteredRun
    motion: Fit
    davis: Floats
    has_gradients: bool


class Misfit:
    """The model against the meter, for any values. A `drawn` meter counts nothing returned."""

    def __init__(self, prior: Prior, explained: Sequence[Explained], drawn: bool) -> None:
        self._prior, self._drawn = prior, drawn
        self._vehicle = vehicle_record(prior.train, 1)
        intervals, times, read, ends, joined, forces, clock = [], [], [], [], [], [], 0.0
        for number, each in enumerate(explained):
            run, motion = each.run, each.motion
            # The last interval is repeated, to lead over to the next run.
            track = np.append(motion.intervals, motion.intervals[-1:])
            track["steady_force"] -= each.davis[0]
            track["drag"] -= each.davis[2]
            intervals.append(track)
            forces += [_FORCE_M_S2 if each.has_gradients else _UNKNOWN_FORCE_M_S2] * len(track)
            follows = number > 0 and run.follows(explained[number - 1].run)
            joined += [follows] + [True] * (len(run.times) - 1)
            shift = clock + (1e-3 if follows else _PAUSE_S) - motion.times[0]
            times.append(motion.times + shift)
            clock = times[-1][-1]
            read.append(run.times + shift)
            ends.append(
                shift + np.r_[run.placed.movements[0].start_s, run.placed.movements[-1].end_s]
            )
        self._intervals, self._forces = np.concatenate(intervals)[:-1], np.array(forces[:-1])
        self._times, self._read, self._ends = (
            np.concatenate(times),
            np.concatenate(read),
            np.array(ends),
        )
        self._speeds = np.concatenate([each.motion.speeds for each in explained])
        self._intervals["length"] = (
            np.diff(self._times) * (self._speeds[1:] + self._speeds[:-1]) / 2
        )
        self._joules = np.concatenate([each.run.joules for each in explained])
        # A step leads from one reading to the next, and belongs to the run in which it ends.
        self._steps = np.array(joined[1:])
        self._owners = np.repeat(np.arange(len(read)), [len(each) for each in read])
        self._grains = np.array([each.run.grain_j for each in explained])
        self.metered = np.array([each.run.net_j or 0.0 for each in explained])

    def _so_far(self, values: Floats) -> Floats:
        vehicle, intervals = np.array([self._vehicle])[0], self._intervals.copy()
        steady, vehicle["davis_b"], drag = self._prior.davis(values)
        intervals["steady_force"] += steady
        intervals["drag"] += drag
        braking = values[RETURN]
        if self._prior.train.losses:
            # Under a table, a better brake and a more receptive line do not act quite alike.
            braking = self._prior.shared(values[RETURN])[0]
            vehicle["receptivity"] = values[RETURN] / (braking or 1)
        new = Efficiencies(values[EFFICIENCY], braking)
        set_efficiencies(vehicle, self._prior.efficiencies, new)
        vehicle["auxiliary_power"] = values[AUXILIARY]
        energies = passages(vehicle, intervals, self._speeds)[2]
        return summed(np.maximum(energies, 0) if self._drawn else energies)

    def _of_runs(self, so_far: Floats) -> Floats:
        return np.diff(np.interp(self._ends, self._times, so_far))[:, 0]

    def modelled(self, values: Floats) -> Floats:
        """Each run's joules from start to stop."""
        return self._of_runs(self._so_far(values))

    def _factor(self, values: Floats) -> Floats:
        """The Cholesky factor of the steps' covariance, which has two bands."""
        from scipy.linalg import cholesky_banded

        so_far, read = self._so_far(values), self._read - values[LAG]
        mass, seconds = self._intervals["inertia"].mean(), np.diff(self._times)
        near = np.interp(read[:, None] + [-1.5, 0, 1.5], self._times, so_far)
        power = np.abs(np.diff(near)).max(axis=1) / 1.5 + mass * _LEAST_W_KG
        speeds = np.interp(read, self._times, self._speeds)
        rounding = np.minimum(self._grains[self._owners], power * APART_S)
        passing = rounding**2 / 12 + (power * _TIMING_S) ** 2 + (mass * speeds * _SPEED_M_S) ** 2
        lacking = mass * (self._forces * self._speeds[1:] + _LEAST_W_KG)
        watts = np.hypot(_SHARE * np.diff(so_far) / seconds, lacking)
        adding = np.diff(np.interp(read, self._times, summed(watts**2 * seconds * APART_S)))
        shared = -passing[1:] * np.append(self._steps[1:], False)
        bands = np.array([adding + passing[1:] + passing[:-1], shared])[:, self._steps]
        factor: Floats = cholesky_banded(bands, lower=True)
        return factor

    def _misses(self, values: Floats, so_far: Floats, factor: Floats) -> Floats:
        """How far the model misses each step, in standard deviations that are independent."""
        from scipy.linalg import solve_banded

        modelled = np.interp(self._read - values[LAG], self._times, so_far)
        misses: Floats = solve_banded((1, 0), factor, np.diff(modelled - self._joules)[self._steps])
        return misses

    def roughness(self, values: Floats) -> Floats:
        """For each run, the root mean square of its misses."""
        misses = self._misses(values, self._so_far(values), self._factor(values))
        owners, count = self._owners[1:][self._steps], len(self.metered)
        steps = np.maximum(np.bincount(owners, minlength=count), 1)
        return np.sqrt(np.bincount(owners, misses**2, count) / steps)

    def fitted(
        self, values: Floats, free: Sequence[int], most_efficient: float = 1, total: bool = True
    ) -> tuple[Floats, Floats]:
        """The best values, from these on, and each one's standard error as a share of its prior's.

        Those that are not `free` keep their present value. `total` holds the sum to the meter's.
        """
        # Imported late: the server starts without SciPy.
        from scipy.optimize import least_squares

        start, spreads, free = self._prior.start, self._prior.spreads, list(free)
        factor = self._factor(values) * max(_FINEST, float(np.median(self.roughness(values))))
        allowed = np.hypot(
            _TOTAL * np.abs(self.metered).sum(), np.linalg.norm(self._grains) / 6**0.5
        )

        def whole(moves: Floats) -> Floats:
            found = start.copy()
            found[free] += moves * spreads[free]
            return found

        def residuals(moves: Floats) -> Floats:
            so_far = self._so_far(whole(moves))
            misses = self._misses(whole(moves), so_far, factor)
            # Only the readings are softened: SciPy's own loss would soften the priors too.
            softened = np.sign(misses) * _OUTLIER * np.sqrt(np.log1p((misses / _OUTLIER) ** 2))
            off = total * (self._of_runs(so_far) - self.metered).sum() / allowed
            return np.concatenate((softened, moves, [off]))

        low, high = (((end - start) / spreads)[free] for end in self._prior.bounds(most_efficient))
        first = np.clip(((values - start) / spreads)[free], low + 0.01, high - 0.01)
        # SciPy's first step is as long as its starting point, which therefore must not be near 0.
        fit = least_squares(
            lambda x: residuals(x - 1),
            first + 1,
            bounds=(low + 1, high + 1),
            ftol=1e-5,
            diff_step=_TABLE_STEP if self._prior.train.losses else None,
        )
        errors = np.ones(len(start))
        errors[free] = np.sqrt(np.diag(np.linalg.inv(fit.jac.T @ fit.jac)))
        return whole(fit.x - 1), errors
