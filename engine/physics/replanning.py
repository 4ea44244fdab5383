"""A quick plan from wherever a train is: power to a speed, hold it, coast, and brake."""

import math

import numpy as np

from engine.physics.compiled import compiled
from engine.physics.forces import totals, wheel_force
from engine.physics.motion import FORWARD, other_speed, powered
from engine.physics.records import Floats, Record, Records

_SPEEDS = 8
_HALVINGS = 9

_Start = tuple[Record, Records, Floats, Floats, float]


@compiled
def _run(start: _Start, top: float, coast_at: float) -> Floats:
    """Power up to `top`, and coast from `coast_at`, which counts intervals with a fraction."""
    vehicle, intervals, ceiling, floor, entry = start
    speeds = np.zeros(len(ceiling))
    speeds[0] = entry
    for i in range(len(intervals) - 1):
        share, speed = min(1.0, max(0.0, coast_at - i)), 0.0
        if share > 0:
            speed = powered(vehicle, intervals[i], speeds[i], 1.0, min(top, ceiling[i + 1]))
        if share < 1 or wheel_force(vehicle, intervals[i], speeds[i], speed) < 0:
            coasting = other_speed(vehicle, intervals[i], speeds[i], 0.0, FORWARD)
            speed = max(coasting, share * speed + (1 - share) * coasting)
        speeds[i + 1] = min(ceiling[i + 1], max(speed, floor[i + 1]))
    return speeds


@compiled
def replan(
    vehicle: Record,
    intervals: Records,
    ceiling: Floats,
    floor: Floats,
    entry: float,
    time_left: float,
) -> Floats:
    """The speeds of the thriftiest run that is on time, or of the fastest where none is."""
    count, start = len(intervals), (vehicle, intervals, ceiling, floor, entry)
    best = _run(start, math.inf, count)
    least, fastest, slowest = math.inf, best.max(), intervals["length"].sum() / max(time_left, 1e-3)
    if totals(vehicle, intervals, best)[0] >= time_left:
        return best
    for top in np.linspace(fastest, slowest, _SPEEDS):
        early, late, on_time = float(count), 0.0, _run(start, top, count)
        if totals(vehicle, intervals, on_time)[0] > time_left:
            break
        for _ in range(_HALVINGS):
            speeds = _run(start, top, (early + late) / 2)
            if totals(vehicle, intervals, speeds)[0] <= time_left:
                early, on_time = (early + late) / 2, speeds
            else:
                late = (early + late) / 2
        energy = totals(vehicle, intervals, on_time)[1]
        if energy < least:
            least, best = energy, on_time
    return best
