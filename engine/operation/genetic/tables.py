"""Drive tables of coasting and traction points on from a moving train, under protection."""

import math

from engine.physics.compiled import compiled
from engine.physics.forces import totals
from engine.physics.motion import FORWARD, other_speed, powered
from engine.physics.records import COAST, Floats, Record, Records

# The paper's margin: protection hands back this far under the limit.
MARGIN_M_S = 1.4
# The columns of an outcome.
TIME, ENERGY, VARIANCE, SHORT = range(4)
OUTCOME_COLUMNS = 4


@compiled
def _powered_share(points: Floats, start: float, end: float, starts_powered: bool) -> float:
    """The share of a stretch that is under power. Points command coasting and power in turn."""
    length = max(0.0, min(end, points[0]) - start) if starts_powered else 0.0
    for k in range(1, len(points), 2):
        until = points[k + 1] if k + 1 < len(points) else end
        length += max(0.0, min(end, until) - max(start, points[k]))
    return length / (end - start)


@compiled
def drive_tables(
    vehicle: Record,
    intervals: Records,
    distances: Floats,
    ceiling: Floats,
    floor: Floats,
    cruising: float,
    points: Floats,
    speeds: Floats,
    outcomes: Floats,
) -> None:
    """Fill a row of speeds, from its first on, and a row of outcomes for each row of points."""
    for member in range(len(points)):
        run, outcome, protecting = speeds[member], outcomes[member], False
        starts_powered = run[0] == 0 or run[0] < ceiling[0] - MARGIN_M_S
        for i in range(len(intervals) - 1):
            protecting = protecting and run[i] > ceiling[i] - MARGIN_M_S
            share = _powered_share(points[member], distances[i], distances[i + 1], starts_powered)
            share, squared = 0.0 if protecting else share, 0.0
            if share > 0:
                speed = powered(vehicle, intervals[i], run[i], 1.0, ceiling[i + 1])
                squared = share * speed**2
                protecting = speed >= ceiling[i + 1]
            if share < 1:
                speed = other_speed(vehicle, intervals[i], run[i], COAST, FORWARD)
                squared += (1 - share) * speed**2
                seconds = intervals[i]["length"] / max(run[i], 1.0)
                outcome[VARIANCE] += (1 - share) * seconds * (run[i] / cruising - 1) ** 2
            speed = math.sqrt(squared)
            if share == 0 and speed < floor[i + 1] and not protecting:
                outcome[SHORT] = max(outcome[SHORT], distances[-1] - distances[i + 1])
            run[i + 1] = min(ceiling[i + 1], max(speed, floor[i + 1]))
        outcome[TIME], outcome[ENERGY] = totals(vehicle, intervals, run)
