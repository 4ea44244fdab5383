"""The energy of a run by the train's own meter."""

import numpy as np

from engine.physics.records import Floats
from engine.recorded.cleaning import summed
from engine.recorded.samples import Samples
from engine.units import JOULES_PER_KWH

# No train takes or returns more, so a step past it is a meter that was set back.
_GREATEST_POWER_W = 3e7
LONGEST_GAP_S = 30


def readings(samples: Samples, start_s: float, end_s: float) -> tuple[Floats, Floats] | None:
    """Times, and the net joules by each, where readings or power cover all of that time."""
    column = samples.power_w if samples.meter_j is None else samples.meter_j
    if column is None:
        return None
    first, last = samples.time_s.searchsorted([start_s - LONGEST_GAP_S, end_s + LONGEST_GAP_S])
    times, values = samples.time_s[first:last], column[first:last]
    times, values = times[np.isfinite(values)], values[np.isfinite(values)]
    near = slice(max(0, int(times.searchsorted(start_s)) - 1), int(times.searchsorted(end_s)) + 1)
    times, values = times[near], values[near]
    if len(times) < 2 or np.diff([start_s, *times, end_s]).max() > LONGEST_GAP_S:
        return None
    seconds = np.diff(times)
    steps = seconds * (values[1:] + values[:-1]) / 2 if samples.meter_j is None else np.diff(values)
    joules = summed(steps) if samples.meter_j is None else values
    return (times, joules) if steps.any() else None


def metered(samples: Samples, start_s: float, end_s: float) -> float | None:
    """Net joules between two times, unless the meter has a gap, stands still or is set back."""
    if (found := readings(samples, start_s, end_s)) is None:
        return None
    times, joules = found
    if (np.abs(np.diff(joules)) > _GREATEST_POWER_W * np.diff(times) + JOULES_PER_KWH).any():
        return None
    before, after = np.interp([start_s, end_s], times, joules)
    return float(after - before)


def has_meter(samples: Samples) -> bool:
    return samples.meter_j is not None or samples.power_w is not None
