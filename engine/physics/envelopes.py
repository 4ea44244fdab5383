"""The speeds between which every way of driving stays."""

import numpy as np

from engine.physics.compiled import compiled
from engine.physics.motion import BACKWARD, FORWARD, after, braked, other_speed, powered
from engine.physics.records import UNLIMITED, Floats, Record, Records

# Braking that faded in step with speed all the way would never stop the train.
_LEAST_RELEASE = 0.3


@compiled
def _braked_from(
    vehicle: Record, interval: Record, leave: float, share: float, release: float
) -> float:
    """The entry speed under a share of the brakes, which fades under the release speed."""
    eased = max(_LEAST_RELEASE, leave / release) if leave < release else 1.0
    return braked(vehicle, interval, leave, share * eased, BACKWARD)


@compiled
def braking_envelope(
    vehicle: Record, intervals: Records, limits: Floats, floor: Floats, share: float, release: float
) -> Floats:
    """The highest speed at each node from which a share of the brakes keeps every later limit."""
    ceiling = np.zeros(len(limits))
    for i in range(len(intervals) - 1, 0, -1):
        entry = _braked_from(vehicle, intervals[i], ceiling[i + 1], share, release)
        ceiling[i] = max(floor[i], min(limits[i], entry))
    return ceiling


@compiled
def gentle_floor(
    vehicle: Record, intervals: Records, floor: Floats, share: float, release: float
) -> Floats:
    """The crawl envelope, ending in gentle braking where that can stop the train.

    The plain envelope would hold the crawl into the last metre and then brake in full.
    """
    gentle = floor.copy()
    for i in range(len(intervals) - 1, 0, -1):
        entry = _braked_from(vehicle, intervals[i], gentle[i + 1], share, release)
        if entry >= floor[i]:
            return gentle
        if entry <= gentle[i + 1]:
            break
        gentle[i] = entry
    return floor


@compiled
def max_effort_envelope(
    vehicle: Record, intervals: Records, ceiling: Floats, share: float
) -> Floats:
    """The speeds under a share of full traction from standstill, kept under a ceiling."""
    speeds = np.zeros(len(ceiling))
    for i in range(len(intervals)):
        speeds[i + 1] = powered(vehicle, intervals[i], speeds[i], share, ceiling[i + 1])
    return speeds


@compiled
def crawl_envelope(vehicle: Record, intervals: Records, flat_out: Floats, crawl: float) -> Floats:
    """The lowest speed at each node that gets the train to its stop.

    It is a crawl, raised for climbs that need momentum and descents that overcome the brakes.
    """
    floor = np.zeros(len(flat_out))
    for i in range(len(intervals) - 1, 0, -1):
        interval = intervals[i]
        needed = after(floor[i + 1], -interval["acceleration"], interval["length"])
        if powered(vehicle, interval, needed, 1.0, floor[i + 1]) < floor[i + 1]:
            needed = other_speed(vehicle, interval, floor[i + 1], 1.0, BACKWARD)
        floor[i] = min(flat_out[i], max(crawl, needed))
    for i in range(len(intervals) - 1):
        slowest = braked(vehicle, intervals[i], floor[i], 1.0, FORWARD)
        floor[i + 1] = min(flat_out[i + 1], max(floor[i + 1], slowest))
    return floor


@compiled
def switching_points(
    vehicle: Record, intervals: Records, positions: Floats, limits: Floats, flat_out: Floats
) -> Floats:
    """Where flat-out driving changes between power, hold and brake inside an interval.

    Squared speed is linear in each of the three, so the points are crossings of straight lines.
    Each interval gets two points, which lie outside it where there is no crossing.
    """
    points = np.full((len(intervals), 2), -1.0)
    for i in range(len(intervals)):
        interval = intervals[i]
        entry, leave, limit = flat_out[i] ** 2, flat_out[i + 1] ** 2, limits[i] ** 2
        gain = powered(vehicle, interval, flat_out[i], 1.0, UNLIMITED) ** 2 - entry
        loss = braked(vehicle, interval, flat_out[i + 1], 1.0, BACKWARD) ** 2 - leave
        if gain + loss <= 0:
            continue
        reaches = leaves = (leave + loss - entry) / (gain + loss)
        if gain > 0 and loss > 0 and entry + gain * reaches > limit:
            reaches, leaves = (limit - entry) / gain, 1 - (limit - leave) / loss
        points[i, 0] = positions[i] + reaches * interval["length"]
        points[i, 1] = positions[i] + leaves * interval["length"]
    return points
