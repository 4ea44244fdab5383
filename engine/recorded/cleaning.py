"""From samples to a trace that can be trusted. Whatever is left out is said, with its reason."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from engine.physics.records import Floats
from engine.recorded.noise import (
    FEWEST_SAMPLES,
    Mask,
    around,
    distance_noise,
    gaps_in,
    speed_noise,
    usual_step,
)
from engine.recorded.places import FASTEST_M_S, HARDEST_M_S2, grain_of, placed, stale, steps_of
from engine.recorded.samples import Samples, counted
from engine.recorded.spline import Spline

Say = Callable[[str], object]

# After a pause this long, or a step back in time, a log begins anew.
LONGEST_PAUSE_S = 1800
_SMALL_STEP_BACK_S = 60
# No train gains speed so fast for so long. A receiver that seems to is off for `_LAG_S` around.
_STRONGEST_M_S2, _SURGE_S, _LAG_S = 2.2, 6, 20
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


def summed(steps: Floats) -> Floats:
    """The running total before the first step, which is 0, and after each."""
    return np.concatenate(([0.0], np.cumsum(steps)))


def _from_speeds(samples: Samples, say: Say) -> Trace:
    assert samples.speed_m_s is not None
    times, speeds = samples.time_s, np.abs(samples.speed_m_s)
    allowed = 5 * speed_noise(speeds, times) + HARDEST_M_S2 * max(1.0, usual_step(times))
    wild = np.abs(speeds - around(speeds, times)) > allowed
    # Beside a gap, a sample may differ from its neighbours by any amount.
    gaps = gaps_in(times)
    wild &= ~np.append(gaps, False) & ~np.append(False, gaps)
    wild |= _dropouts(speeds, times, allowed)
    samples, speeds = _without(samples, wild, "whose speed leaps", say), speeds[~wild]
    times, gaps = samples.time_s, gaps_in(samples.time_s)
    seconds = np.diff(times)
    steps = seconds * (speeds[1:] + speeds[:-1]) / 2
    doubts = np.where(gaps, np.minimum(0.1 * seconds, 0.5 * speeds.max()) * seconds, 0.0)
    fixed = placed(samples)
    if fixed.sum() >= FEWEST_SAMPLES:
        known = gaps & fixed[1:] & fixed[:-1]
        way = np.diff(np.interp(times, times[fixed], summed(steps_of(samples[fixed])[0])))
        steps, doubts = np.where(known, way, steps), np.where(known, 0.05 * way, doubts)
    return Trace(samples, speeds, summed(steps), doubts, True, speed_noise(speeds, times))


def _dropouts(speeds: Floats, times: Floats, allowed: float) -> Mask:
    """Zeros that a train could neither have reached nor left so fast: a lost signal, not a stop."""
    lost = np.zeros(len(speeds), bool)
    for first, end in stretches(speeds == 0):
        if first > 0 and end < len(speeds):
            falls = speeds[first - 1] - HARDEST_M_S2 * (times[first] - times[first - 1] - 1)
            rises = speeds[end] - HARDEST_M_S2 * (times[end] - times[end - 1] - 1)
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


def _catching_up(trace: Trace) -> Mask:
    """The samples around a gain of speed that no train makes: there, places had fallen behind."""
    times = trace.times
    gains = np.interp(times + _SURGE_S, times, trace.speeds) - trace.speeds
    surges = times[gains > _STRONGEST_M_S2 * _SURGE_S]
    return surges.searchsorted(times - _LAG_S - _SURGE_S) < surges.searchsorted(times + _LAG_S)


def _from_places(samples: Samples, say: Say) -> Trace:
    notes: list[str] = []
    if (~(old := stale(samples))).sum() >= FEWEST_SAMPLES:
        samples = _without(samples, old, "whose place was not renewed", say)
    trace = _fitted(samples, notes.append)
    lagging = _catching_up(trace)
    if lagging.any() and (~lagging).sum() >= FEWEST_SAMPLES:
        why = "whose places lag, and then catch up faster than a train can"
        return _fitted(_without(trace.samples, lagging, why, say), say)
    for note in notes:
        say(note)
    return trace


def _fitted(samples: Samples, say: Say) -> Trace:
    times, (steps, jumps) = samples.time_s, steps_of(samples)
    if jumps.any():
        say(
            f"Left out {counted(int(jumps.sum()), 'jump')} in position, the first at "
            f"{samples.when(times[1:][jumps][0])}. The speed around each stands in for it."
        )
    distances = summed(steps)
    moving = np.append(around(steps / np.diff(times), times) > 2, False)
    noise = max(distance_noise(distances, times, moving), grain_of(samples) / 5)
    speeds = _smoothed_speeds(times, distances, noise)
    return Trace(
        samples, speeds, distances, np.where(gaps_in(times), 0.05 * steps, 0), False, noise
    )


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
        usable = np.abs(speeds) <= FASTEST_M_S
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
        elif (step := usual_step(part.time_s)) > SPARSEST_S:
            _without(part, everything, f"more than {SPARSEST_S} s apart", say)
        elif not measured and (grain := grain_of(part)) > _COARSEST_M:
            _without(part, everything, f"whose places are rounded to {grain:.0f} m", say)
        else:
            if step > _SPARSE_S:
                say(f"Samples lie {step:.0f} s apart, so the energy may come out some 5% low.")
            yield (_from_speeds if measured else _from_places)(part, say)


def way_of(samples: Samples) -> float:
    """The distance that a log covers, in metres: 0 where it has nothing to tell it by."""
    return sum(trace.length_m for trace in traces(samples, str))
