"""The energy of a run by the train's own meter."""

import numpy as np

from engine.recorded.cleaning import summed
from engine.recorded.samples import Samples
from engine.units import JOULES_PER_KWH

# No train takes or returns more, so a step past it is a meter that was set back.
_GREATEST_POWER_W = 3e7
_LONGEST_GAP_S = 30


def metered(samples: Samples, start_s: float, end_s: float) -> float | None:
    """Net joules between two times, where readings or power cover all of that time."""
    readings = samples.power_w if samples.meter_j is None else samples.meter_j
    if readings is None:
        return None
    first, last = samples.time_s.searchsorted([start_s - _LONGEST_GAP_S, end_s + _LONGEST_GAP_S])
    times, values = samples.time_s[first:last], readings[first:last]
    times, values = times[np.isfinite(values)], values[np.isfinite(values)]
    near = slice(max(0, int(times.searchsorted(start_s)) - 1), int(times.searchsorted(end_s)) + 1)
    times, values = times[near], values[near]
    if len(times) < 2 or np.diff([start_s, *times, end_s]).max() > _LONGEST_GAP_S:
        return None
    seconds = np.diff(times)
    steps = seconds * (values[1:] + values[:-1]) / 2 if samples.meter_j is None else np.diff(values)
    if not steps.any() or (np.abs(steps) > _GREATEST_POWER_W * seconds + JOULES_PER_KWH).any():
        return None
    before, after = np.interp([start_s, end_s], times, summed(steps))
    return float(after - before)
