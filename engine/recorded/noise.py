"""How evenly a log is sampled, and how noisy its speeds and distances are."""

import numpy as np
from numpy.typing import NDArray

from engine.physics.records import Floats

Mask = NDArray[np.bool_]

FEWEST_SAMPLES = 10
_LEAST_NOISE_M_S, _LEAST_NOISE_M = 0.1, 0.35
# The noise of positions is scaled by this, since brief errors bend the fit less than lasting ones.
_FLEETING = 0.6
_NEIGHBOURS_S = 7


def gaps_in(times: Floats) -> Mask:
    return np.diff(times) > max(5.0, 2.5 * usual_step(times))


def usual_step(times: Floats) -> float:
    return float(np.median(np.diff(times)))


def around(values: Floats, times: Floats) -> Floats:
    """The median of each value's neighbours."""
    # SciPy is imported late throughout: the server starts without it.
    from scipy.ndimage import median_filter

    size = int(np.clip(_NEIGHBOURS_S / usual_step(times), 3, 41)) | 1
    middle: Floats = median_filter(values, size, mode="mirror" if len(values) > size else "nearest")
    return middle


def distance_noise(distances: Floats, times: Floats, moving: Mask) -> float:
    """Estimate the noise of distances from third differences, which cancel an even acceleration.

    A receiver's errors drift, so they look larger over 3 s than over 1 s. The fit spans more time
    than either, so that growth is extrapolated.
    """
    estimates = []
    for lag in (max(1, round(seconds / usual_step(times))) for seconds in (1, 3)):
        rows = np.arange(len(times) - 3 * lag)[:, None] + lag * np.arange(4)
        rows = rows[moving[rows].all(axis=1)]
        # The differences are divided ones, since lost samples leave the times uneven.
        at = times[rows]
        factors = 1 / np.prod([at - np.roll(at, shift, axis=1) for shift in (1, 2, 3)], axis=0)
        left = (factors * (distances[rows] - distances[rows[:, :1]])).sum(axis=1)
        estimates.append(max(_LEAST_NOISE_M, _deviation(left / np.linalg.norm(factors, axis=1))))
    near, far = estimates
    return max(_LEAST_NOISE_M, _FLEETING * max(near, far * min(far / near, 3**0.5) ** 2))


def _deviation(errors: Floats) -> float:
    """Estimate a standard deviation from the smallest two fifths, as the rest may be driving."""
    return float(np.quantile(np.abs(errors), 0.4)) / 0.524 if len(errors) >= FEWEST_SAMPLES else 0.0


def speed_noise(speeds: Floats, times: Floats) -> float:
    """Estimate the noise of speeds from how far each lies off the line through its neighbours."""
    estimates = [_LEAST_NOISE_M_S]
    for lag in {max(1, round(seconds / usual_step(times))) for seconds in (1, 2)}:
        before, at, after = slice(None, -2 * lag), slice(lag, -lag), slice(2 * lag, None)
        share = (times[at] - times[before]) / (times[after] - times[before])
        off = speeds[at] - (1 - share) * speeds[before] - share * speeds[after]
        off /= np.sqrt(1 + share**2 + (1 - share) ** 2)
        estimates.append(_deviation(off[speeds[at] > 2]))
    return max(estimates)
