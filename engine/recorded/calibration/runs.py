"""Runs with a meter: what it read along each, and the motion that has to explain it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from engine.physics.course import Course
from engine.physics.records import Floats
from engine.recorded.force import Fit, fit_of, fit_run
from engine.recorded.matching import Placed
from engine.recorded.meter import LONGEST_GAP_S, metered, readings
from engine.recorded.placing import Placing
from engine.recorded.samples import Samples
from engine.recorded.stops import movements

# A run takes in half of the dwell on each side, up to this, since standing shows the auxiliaries.
_STANDING_S = 45.0
# Readings closer than this share their errors, and add nothing.
APART_S = 3.0
# Noise may take a meter back by this share of its swing.
_NOISE = 0.02
# A step this many times the next one holds the energy of the time before it too.
_CATCHING_UP = 10


@dataclass(frozen=True)
class MeteredRun:
    """`joules` are the meter's at `times`.

    `span_s` includes the standing on either side. Over it the meter swings by `swing_j`, in steps
    of `grain_j`, and `falls` if it ever runs back. `net_j` is from start to stop, or None where
    the meter leaps.
    """

    log: str
    placed: Placed
    span_s: tuple[float, float]
    times: Floats
    joules: Floats
    grain_j: float
    swing_j: float
    falls: bool
    net_j: float | None

    def follows(self, other: "MeteredRun") -> bool:
        """Whether the readings go on from the other run's, without a break."""
        trace = self.placed.movements[0].trace
        is_same = trace is other.placed.movements[0].trace and trace.samples.meter_j is not None
        return is_same and self.span_s[0] == other.span_s[1]

    def motion(self, course: Course) -> Fit:
        """The run as one motion, with the standing before it, after it and at signals."""
        fits = fit_run(course, self.placed.movements)
        times = np.concatenate([self.span_s[:1], *(fit.times for fit in fits), self.span_s[1:]])
        speeds = np.concatenate([[0], *(fit.speeds for fit in fits), [0]])
        times[0] = min(times[:2])
        # Every step must take some time, even a stand that the log has cut short.
        times = np.maximum.accumulate(times) + 1e-5 * np.arange(len(times))
        return fit_of(course, times, speeds, 0)


def _grain(samples: Samples) -> float:
    """The joules to which the meter's readings are rounded."""
    column = np.empty(0) if samples.meter_j is None else samples.meter_j
    sizes = np.unique(np.append(np.abs(np.diff(column[np.isfinite(column)])), 0).round())
    return float(np.diff(sizes).min()) if len(sizes) > 1 else 1.0


def _telling(times: Floats, joules: Floats, grain: float) -> tuple[Floats, Floats]:
    """The readings that say something new, or none if the meter is renewed too seldom."""
    steps = np.abs(np.diff(joules))
    ticks = np.flatnonzero(steps)
    # A log may repeat the last reading until the meter is renewed, which then catches up.
    catches_up = steps[ticks] > _CATCHING_UP * (np.append(steps, np.inf)[ticks + 1] + grain)
    waited = times[ticks] - times[np.append(0, ticks[:-1] + 1)]
    if (catches_up & (waited > LONGEST_GAP_S)).any():
        return times[:0], joules[:0]
    if np.median(steps[ticks]) < 1.5 * grain:
        # A meter of whole kWh is vague at any moment, but exact as it ticks over.
        times, joules = ((column[ticks] + column[ticks + 1]) / 2 for column in (times, joules))
    elif np.diff(ticks, prepend=-2).min() > 1:
        times, joules = times[ticks + 1], joules[ticks + 1]
    kept = np.unique(times // APART_S, return_index=True)[1]
    return times[kept], joules[kept]


def _metered_run(
    log: str, run: Placed, span: tuple[float, float], grain: float
) -> MeteredRun | None:
    samples = run.movements[0].trace.samples
    if (found := readings(samples, *span)) is None:
        return None
    times, joules = _telling(*found, grain)
    own = (times >= span[0]) & (times < span[1])
    net = metered(samples, run.movements[0].start_s, run.movements[-1].end_s)
    swing = float(np.ptp(found[1]))
    falls = bool((np.maximum.accumulate(found[1]) - found[1]).max() > _NOISE * swing)
    return MeteredRun(log, run, span, times[own], joules[own], grain, swing, falls, net)


def metered_runs(log: str, placing: Placing) -> Iterator[MeteredRun]:
    for _, group in groupby(placing.runs, lambda run: id(run.movements[0].trace)):
        runs = list(group)
        trace = runs[0].movements[0].trace
        starts, ends = np.array([(m.start_s, m.end_s) for m in movements(trace)]).T
        halfway = [trace.times[0], *(ends[:-1] + starts[1:]) / 2, trace.times[-1]]
        grain = _grain(trace.samples)
        for run in runs:
            first = int(starts.searchsorted(run.movements[0].start_s))
            after = first + len(run.movements)
            since = max(halfway[first], starts[first] - _STANDING_S)
            until = min(halfway[after], ends[after - 1] + _STANDING_S)
            if (found := _metered_run(log, run, (since, until), grain)) and len(found.times):
                yield found
