"""From samples to a trace that can be trusted. Whatever is left out is said, with its reason."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from engine.physics.records import Floats
from engine.recorded.places import EQUATOR_RADIUS_M, placed, steps_between
from engine.recorded.samples import Samples, counted
from engine.recorded.spline import Spline

Mask = NDArray[np.bool_]
Say = Callable[[str], object]

# After a pause this long, or a step back in time, a log begins anew.
LONGEST_PAUSE_S = 1800
FEWEST_SAMPLES = 10
_SMALL_STEP_BACK_S = 60
_FASTEST_M_S = 170.0
# No train changes its speed faster, even in an emergency.
_HARDEST_M_S2 = 3.0
_LEAST_NOISE_M_S, _LEAST_NOISE_M = 0.1, 0.35
# The noise of positions is scaled by this, since brief errors bend the fit less than lasting ones.
_FLEETING = 0.6
_HEADING_S, _SURELY_MOVING_M_S = 3, 1.5
_NEIGHBOURS_S = 7
_LONGEST_SMOOTHED_GAP_S = 60
_WINDOW, _OVERLAP = 10_000, 200
_SPARSE_S, SPARSEST_S, _COARSEST_M = 6, 15, 25


@dataclass(frozen=True)
class Trace:
    """One unbroken stretch of a log.

    `noise` is that of the speeds if they were `measured`, and else that of the distances, from
    which the speeds then come. `doubt_m` is how far off each step of distance may be, where it
    bridges a gap.
    """

    samples: Samples
    speeds: Floats
    distances: Floats
    doubt_m: Floats
    measured: bool
    noise: float

    @property
    def times(self) -> Floats:
        return self.samples.time_s

    @property
    def length_m(self) -> float:
        return max(0.0, float(self.distances[-1]))


def _without(samples: Samples, wrong: Mask, why: str, say: Say) -> Samples:
    if wrong.any():
        first = samples.time_s[wrong][0]
        where = f", the first at {samples.when(first)}" if np.isfinite(first) else ""
        say(f"Left out {counted(int(wrong.sum()), 'sample')} {why}{where}.")
    return samples[~wrong]


def _usual_step(times: Floats) -> float:
    return float(np.median(np.diff(times)))


def _around(values: Floats, times: Floats) -> Floats:
    """The median of each value's neighbours."""
    # SciPy is imported late throughout: the server starts without it.
    from scipy.ndimage import median_filter

    size = int(np.clip(_NEIGHBOURS_S / _usual_step(times), 3, 41)) | 1
    middle: Floats = median_filter(values, size, mode="mirror" if len(values) > size else "nearest")
    return middle


def _distance_noise(distances: Floats, times: Floats, moving: Mask) -> float:
    """Estimate the noise of distances from third differences, which cancel an even acceleration.

    A receiver's errors drift, so they look larger over 3 s than over 1 s. The fit spans more time
    than either, so that growth is extrapolated.
    """
    estimates = []
    for lag in (max(1, round(seconds / _usual_step(times))) for seconds in (1, 3)):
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


def _speed_noise(speeds: Floats, times: Floats) -> float:
    """Estimate the noise of speeds from how far each lies off the line through its neighbours."""
    estimates = [_LEAST_NOISE_M_S]
    for lag in {max(1, round(seconds / _usual_step(times))) for seconds in (1, 2)}:
        before, at, after = slice(None, -2 * lag), slice(lag, -lag), slice(2 * lag, None)
        share = (times[at] - times[before]) / (times[after] - times[before])
        off = speeds[at] - (1 - share) * speeds[before] - share * speeds[after]
        off /= np.sqrt(1 + share**2 + (1 - share) ** 2)
        estimates.append(_deviation(off[speeds[at] > 2]))
    return max(estimates)


def _steps_along(samples: Samples) -> tuple[Floats, Mask]:
    """The way from each position to the next along the track, and which of them are jumps.

    Steps count in the direction of travel only, so that noise cancels instead of adding up.
    """
    from scipy.ndimage import gaussian_filter1d

    times, steps, seconds = samples.time_s, steps_between(samples), np.diff(samples.time_s)
    velocity = steps / seconds
    usual = _around(velocity.real, times) + 1j * _around(velocity.imag, times)
    jumps = _jumps(np.abs(velocity - usual), samples)
    steps = np.where(jumps, usual * seconds, steps)
    heading = gaussian_filter1d(steps / seconds, max(0.5, _HEADING_S / _usual_step(times)))
    # A standing train keeps the heading that it had, or will have, in motion.
    sure = np.flatnonzero(np.abs(heading) > _SURELY_MOVING_M_S)
    halfway = (sure[1:] + sure[:-1]) / 2
    nearest = sure[halfway.searchsorted(np.arange(len(steps)))] if len(sure) else 0
    along = (steps * np.exp(-1j * np.angle(heading[nearest]))).real
    return np.where(_gaps(times), np.abs(steps), along), jumps


def _gaps(times: Floats) -> Mask:
    return np.diff(times) > max(5.0, 2.5 * _usual_step(times))


def _grain(samples: Samples) -> float:
    """The metres to which places are rounded."""
    if samples.odometer_m is not None:
        places = samples.odometer_m
    else:
        assert samples.latitude is not None and samples.longitude is not None
        moves = max((samples.latitude, samples.longitude), key=np.ptp)
        places = EQUATOR_RADIUS_M * np.radians(moves)
    sizes = np.unique(np.abs(np.diff(places)).round(2))
    return float(np.diff(sizes).min()) if len(sizes) > 1 else 0.0


def _jumps(surprise: Floats, samples: Samples) -> Mask:
    """Steps whose speed differs from their neighbours' by more than noise and driving explain."""
    seconds = np.diff(samples.time_s)
    noise_m = float(np.quantile(surprise * seconds, 0.75))
    return surprise > (4 * noise_m + 1 + 1.5 * _grain(samples)) / seconds + _HARDEST_M_S2 * seconds


def _steps_counted(samples: Samples) -> tuple[Floats, Mask]:
    """The steps and jumps by an odometer, which may count down, roll over or be set back."""
    assert samples.odometer_m is not None
    times, steps = samples.time_s, np.diff(samples.odometer_m)
    seconds = np.diff(times)
    backward = _around(steps / seconds, times) < 0
    speeds = np.where(backward, -steps, steps) / seconds
    usual = _around(speeds, times)
    jumps = _jumps(np.abs(speeds - usual), samples) | (np.abs(speeds) > _FASTEST_M_S)
    return np.where(jumps, usual, speeds) * seconds, jumps


def summed(steps: Floats) -> Floats:
    """The running total before the first step, which is 0, and after each."""
    return np.concatenate(([0.0], np.cumsum(steps)))


def _steps(samples: Samples) -> tuple[Floats, Mask]:
    return (_steps_along if samples.odometer_m is None else _steps_counted)(samples)


def _from_speeds(samples: Samples, say: Say) -> Trace:
    assert samples.speed_m_s is not None
    times, speeds = samples.time_s, np.abs(samples.speed_m_s)
    allowed = 5 * _speed_noise(speeds, times) + _HARDEST_M_S2 * max(1.0, _usual_step(times))
    wild = np.abs(speeds - _around(speeds, times)) > allowed
    # Beside a gap, a sample may differ from its neighbours by any amount.
    gaps = _gaps(times)
    wild &= ~np.append(gaps, False) & ~np.append(False, gaps)
    wild |= _dropouts(speeds, times, allowed)
    samples, speeds = _without(samples, wild, "whose speed leaps", say), speeds[~wild]
    times, gaps = samples.time_s, _gaps(samples.time_s)
    seconds = np.diff(times)
    steps = seconds * (speeds[1:] + speeds[:-1]) / 2
    doubts = np.where(gaps, np.minimum(0.1 * seconds, 0.5 * speeds.max()) * seconds, 0.0)
    fixed = placed(samples)
    if fixed.sum() >= FEWEST_SAMPLES:
        known = gaps & fixed[1:] & fixed[:-1]
        way = np.diff(np.interp(times, times[fixed], summed(_steps(samples[fixed])[0])))
        steps, doubts = np.where(known, way, steps), np.where(known, 0.05 * way, doubts)
    return Trace(samples, speeds, summed(steps), doubts, True, _speed_noise(speeds, times))


def _dropouts(speeds: Floats, times: Floats, allowed: float) -> Mask:
    """Zeros that a train could neither have reached nor left so fast: a lost signal, not a stop."""
    lost = np.zeros(len(speeds), bool)
    for first, end in stretches(speeds == 0):
        if first > 0 and end < len(speeds):
            falls = speeds[first - 1] - _HARDEST_M_S2 * (times[first] - times[first - 1] - 1)
            rises = speeds[end] - _HARDEST_M_S2 * (times[end] - times[end - 1] - 1)
            lost[first:end] = min(falls, rises) > allowed
    return lost


def stretches(mask: Mask) -> NDArray[np.intp]:
    """Rows with the first index of each stretch that is true, and the index after its last."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def _smoothed_speeds(times: Floats, distances: Floats, noise: float) -> Floats:
    """Fit speeds to distances in overlapping windows, which keep a week's log within memory."""
    speeds = np.zeros(len(times))
    cuts = np.flatnonzero(np.diff(times) > _LONGEST_SMOOTHED_GAP_S) + 1
    for start, end in pairwise([0, *cuts, len(times)]):
        for first in range(start, end if end - start > 2 else start, _WINDOW):
            kept = slice(first, min(end, first + _WINDOW))
            seen = slice(max(start, first - _OVERLAP), min(end, kept.stop + _OVERLAP))
            spline = Spline(times[seen][0], times[seen][-1], times[seen], distances[seen])
            spline.observe(times[seen], distances[seen], noise, of_speed=False)
            spline.fit()
            spline.fit(sharp=True)
            speeds[kept] = np.interp(times[kept], spline.knots, spline.speeds)
    return np.maximum(speeds, 0)


def _from_places(samples: Samples, say: Say) -> Trace:
    times, (steps, jumps) = samples.time_s, _steps(samples)
    if jumps.any():
        say(
            f"Left out {counted(int(jumps.sum()), 'jump')} in position, the first at "
            f"{samples.when(times[1:][jumps][0])}. The speed around each stands in for it."
        )
    distances = summed(steps)
    moving = np.append(_around(steps / np.diff(times), times) > 2, False)
    noise = max(_distance_noise(distances, times, moving), _grain(samples) / 5)
    speeds = _smoothed_speeds(times, distances, noise)
    return Trace(samples, speeds, distances, np.where(_gaps(times), 0.05 * steps, 0), False, noise)


def _in_order(samples: Samples, say: Say) -> Iterator[Samples]:
    """Split a log at long pauses and steps back in time, and sort each part by time."""
    times = samples.time_s
    if np.mean(np.diff(times) < 0) > 0.5:
        samples, times = samples[::-1], times[::-1]
    # One time that is far from both its neighbours, where these agree, is a fault of the clock.
    steps = np.diff(times)
    far = np.abs(steps) > _SMALL_STEP_BACK_S
    alone = far[1:] & far[:-1] & (np.abs(steps[1:] + steps[:-1]) <= _SMALL_STEP_BACK_S)
    samples = _without(samples, np.pad(alone, 1)[: len(times)], "whose time leaps", say)
    steps = np.diff(samples.time_s)
    cuts = np.flatnonzero((steps < -_SMALL_STEP_BACK_S) | (steps > LONGEST_PAUSE_S)) + 1
    for first, end in pairwise([0, *cuts, len(samples.time_s)]):
        part = samples[first:end]
        part = part[np.argsort(part.time_s, kind="stable")]
        repeated = np.diff(part.time_s, prepend=-np.inf) == 0
        yield _without(part, repeated, "with a repeated time", say)


def has_speeds(samples: Samples) -> bool:
    """Whether to go by its speeds. Some apps write one now and then only, or nothing but zeros."""
    speeds, places = samples.speed_m_s, placed(samples).sum()
    if speeds is None or not places:
        return speeds is not None
    return bool(np.isfinite(speeds).sum() > places / 2 and np.nanmax(speeds) > 0)


def traces(samples: Samples, say: Say) -> Iterator[Trace]:
    samples = _without(samples, ~np.isfinite(samples.time_s), "without a readable time", say)
    speeds, measured = samples.speed_m_s, has_speeds(samples)
    if speeds is not None and measured:
        usable = np.abs(speeds) <= _FASTEST_M_S
        # A phone that does not know its speed writes -1 m/s.
        usable &= (speeds != -1) | (np.mean(speeds < -1) > 0.01)
        samples = _without(samples, ~usable, "without a usable speed", say)
    else:
        if speeds is not None:
            say("The speeds are mostly missing or never above 0, so they come from the places.")
        samples = _without(samples, ~placed(samples), "without a usable position", say)
    for part in _in_order(samples, say) if len(samples.time_s) > 1 else ():
        everything = np.ones(len(part.time_s), bool)
        if len(part.time_s) < FEWEST_SAMPLES:
            _without(part, everything, "with too few others near in time", say)
        elif (step := _usual_step(part.time_s)) > SPARSEST_S:
            _without(part, everything, f"more than {SPARSEST_S} s apart", say)
        elif not measured and (grain := _grain(part)) > _COARSEST_M:
            _without(part, everything, f"whose places are rounded to {grain:.0f} m", say)
        else:
            if step > _SPARSE_S:
                say(f"Samples lie {step:.0f} s apart, so the energy may come out some 5% low.")
            yield (_from_speeds if measured else _from_places)(part, say)


def way_of(samples: Samples) -> float:
    """The distance that a log covers, in metres: 0 where it has nothing to tell it by."""
    return sum(trace.length_m for trace in traces(samples, str))
