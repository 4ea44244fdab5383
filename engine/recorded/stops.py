"""Where a train stood, and its movements in between."""

from dataclasses import dataclass

import numpy as np

from engine.physics.records import Floats
from engine.recorded.cleaning import Trace, stretches

# Anything slower or shorter is noise, a walk along the platform, or a train drawing up.
_LEAST_PEAK_M_S, _SHORTEST_M = 2.2, 20.0
_STILL_M_S, _NOISIEST_STILL_M_S = 0.3, 1.2
# A start or a stop is found by prolonging this much of the ramp beside it.
_RAMP_M_S, _RAMP_S = 2.5, 8.0
_GENTLEST_M_S2, _USUAL_M_S2 = 0.15, 0.8


@dataclass(frozen=True)
class Movement:
    """A motion from one standstill to the next. It is not `whole` if the trace cuts it short.

    `rows` are its samples, and `gap` is when the longest time without one begins and ends.
    """

    trace: Trace
    rows: slice
    start_s: float
    end_s: float
    start_m: float
    metres: float
    doubt_m: float
    gap: tuple[float, float]
    whole: bool

    @property
    def gap_s(self) -> float:
        return self.gap[1] - self.gap[0]


def _standstill(times: Floats, speeds: Floats, still: float) -> float:
    """When the speed was 0. The first sample is of the standing train, and the rest lead away."""
    away = np.abs(times - times[1])
    count = max(2, int(np.argmax((speeds > still + _RAMP_M_S)[1:] | (away > _RAMP_S)[1:])) + 1)
    ramp, gained = away[1 : count + 1], speeds[1 : count + 1]
    spread = ramp - ramp.mean()
    slope = float(spread @ gained / (spread @ spread)) if len(ramp) > 1 else _USUAL_M_S2
    slope = max(slope, _GENTLEST_M_S2)
    before = np.clip(gained.mean() / slope - ramp.mean(), 0.05, away[0] + still / slope)
    return float(times[1] + np.sign(times[0] - times[1]) * before)


def _moving(trace: Trace, still: float) -> list[list[int]]:
    """Each stretch of samples in motion. Creeping beside a platform is no part of one."""
    times, speeds = trace.times, trace.speeds
    moving = speeds > still
    # With sparse samples, or none while it stands, a train may stop and start between two.
    seconds, ends = np.diff(times), speeds[1:] + speeds[:-1]
    slow = np.maximum(speeds[1:], speeds[:-1]) < 2 * _LEAST_PEAK_M_S
    unseen = slow & (seconds > _RAMP_S) & (seconds > 2 * ends / _USUAL_M_S2)
    if trace.samples.odometer_m is not None or trace.samples.latitude is not None:
        unseen &= np.diff(trace.distances) < 2 * _SHORTEST_M
    moving[np.flatnonzero(unseen) + (speeds[1:] < speeds[:-1])[unseen]] = False
    return [
        [first, end]
        for first, end in stretches(moving).tolist()
        if speeds[first:end].max() > _LEAST_PEAK_M_S
        and trace.distances[end - 1] - trace.distances[first] > _SHORTEST_M
    ]


def movements(trace: Trace) -> list[Movement]:
    times, speeds, distances = trace.times, trace.speeds, trace.distances
    wobble = 2 * trace.noise if trace.measured else 0.2 + 0.5 * trace.noise
    still = min(_STILL_M_S + wobble, _NOISIEST_STILL_M_S)
    found = []
    for first, end in _moving(trace, still):
        # A log that begins or ends at walking pace is taken to do so at the stop.
        before, after = max(first - 1, 0), min(end, len(times) - 1)
        ahead, back = slice(before, after + 1), slice(after, before - 1 if before else None, -1)
        starts = first > 0 or speeds[before] < _LEAST_PEAK_M_S
        stops = end < len(times) or speeds[after] < _LEAST_PEAK_M_S
        start_s = _standstill(times[ahead], speeds[ahead], still + speeds[before])
        end_s = _standstill(times[back], speeds[back], still + speeds[after])
        start_s, end_s = start_s if starts else times[0], end_s if stops else times[-1]
        seen = np.clip(times[ahead], start_s, end_s)
        longest = int(np.argmax(np.diff(seen)))
        # The first and last step are ramps from and to standstill, however long the samples pause.
        ramp_m = speeds[first] * (times[first] - start_s) / 2
        metres = distances[end - 1] - distances[first] + ramp_m
        metres += speeds[end - 1] * (end_s - times[end - 1]) / 2
        found.append(
            Movement(
                trace,
                slice(first, end),
                float(start_s),
                float(end_s),
                float(distances[first] - ramp_m),
                float(metres),
                float(np.linalg.norm(trace.doubt_m[before:after][np.diff(seen) > _RAMP_S])),
                (float(seen[longest]), float(seen[longest + 1])),
                bool(starts and stops),
            )
        )
    return found
