"""Read a speed profile as a driver would: power, hold, coast or brake."""

import numpy as np
from numpy.typing import NDArray

from engine.physics.compiled import compiled
from engine.physics.forces import passages
from engine.physics.records import Floats, Record, Records

POWER, HOLD, COAST, BRAKE = range(4)

# A force under this, per kilogram, is the solver's smoothing and not a command.
_IDLE_M_S2 = 2e-3
# The optimum's held speed ripples by up to these where the track changes.
_STEADY_M_S2 = 0.03
_RIPPLE_M_S = 0.15
_FULL_POWER = 0.999
# A switch between two nodes leaves up to this many intervals with an in-between force.
_LONGEST_SWITCH = 2


@compiled
def modes(vehicle: Record, intervals: Records, speeds: Floats) -> NDArray[np.int8]:
    """The mode in each interval."""
    rows = passages(vehicle, intervals, speeds)
    force, traction = rows[0], rows[4]
    count = len(intervals)
    mode = np.empty(count, np.int8)
    for i in range(count):
        acceleration = (speeds[i + 1] ** 2 - speeds[i] ** 2) / (2 * intervals[i]["length"])
        if abs(force[i]) < _IDLE_M_S2 * intervals[i]["inertia"]:
            mode[i] = COAST
        elif abs(acceleration) < _STEADY_M_S2 and force[i] < _FULL_POWER * traction[i]:
            mode[i] = HOLD
        else:
            mode[i] = POWER if force[i] > 0 else BRAKE

    start = 0
    for end in range(1, count):
        if mode[end] == mode[start]:
            continue
        brief = start > 0 and end - start <= _LONGEST_SWITCH
        steady = abs(speeds[end] - speeds[start]) < _RIPPLE_M_S
        if brief and steady and (mode[start - 1] == HOLD or mode[end] == HOLD):
            mode[start:end] = HOLD
        elif brief and mode[start - 1] != mode[end]:
            margin = _IDLE_M_S2 * intervals[start]["inertia"]
            low, high = min(force[start - 1], force[end]), max(force[start - 1], force[end])
            if low - margin < force[start:end].min() and force[start:end].max() < high + margin:
                # The switch belongs to whichever neighbour is not coasting.
                mode[start:end] = mode[end] if mode[start - 1] == COAST else mode[start - 1]
        start = end
    return mode
