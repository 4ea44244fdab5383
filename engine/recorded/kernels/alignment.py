"""The likeliest way to lay a row of stops on a line's stations, by Viterbi's algorithm.

Costs are negative logarithms of likelihood, against stops that have nothing to do with the line.
A state is a station in one direction: `direction * stations + index in the order of travel`.
"""

import math

import numpy as np
from numpy.typing import NDArray

from engine.physics.compiled import compiled
from engine.physics.records import Floats

Whole = NDArray[np.int64]

MOST_HALTS = 6
MOST_SKIPPED = 12
# A movement that is left unmatched costs this, since a log is expected to be of its line.
STRAY = 2.0
_HALT = 2.5
_FIRST_SKIPPED, _NEXT_SKIPPED = 3.5, 0.7
_TURN_AT_TERMINUS, _TURN = 0.5, 3.5
_START_AT_TERMINUS = 2.0
# A log measures the length of a run to about this share.
_SHARE = 0.006
# Past this share of its length, and three times the doubt, a run is not the segment.
_WORST_SHARE, _WORST_M = 0.08, 30.0
# Unrelated stops lie apart by lengths that spread over about this much in their logarithm.
_CHANCE = 1.5


@compiled
def _misfit(metres: float, doubt: float, length: float) -> float:
    """Student's t with four degrees of freedom: real stops stray more than a Gaussian allows."""
    if abs(metres - length) > _WORST_SHARE * length + _WORST_M + 3 * doubt:
        return math.inf
    variance = (_SHARE * length) ** 2 + doubt**2
    density = 0.375 / math.sqrt(variance) * _CHANCE * length
    return 2.5 * math.log1p((metres - length) ** 2 / variance / 4) - math.log(density)


@compiled
def align(
    metres: Floats,
    doubts: Floats,
    astray: float,
    parted: Floats,
    stops: Floats,
    barred: NDArray[np.bool_],
    places: Floats | None = None,
) -> tuple[float, Whole]:
    """The least cost, and its runs as rows of: first and last movement, first and last state.

    `astray` is how far trains stop from the line's posts. `parted` is 1 where a movement cannot
    belong to the run before. `stops` has the stations' positions for each direction. A run may not
    start from a state that is `barred` for one of its movements. `places` has, for each stop and
    each station of the line, what it costs a run to begin or end there.
    """
    count, stations = len(metres), stops.shape[1]
    lost = 2 * stations
    # The cost of having arrived in a state, and of being ready to leave from it.
    arrived = np.full((count + 1, lost + 1), np.inf)
    ready = np.full((count + 1, lost), np.inf)
    came = np.zeros((count + 1, lost), np.int32)
    left = np.zeros((count + 1, lost + 1, 2), np.int32)
    arrived[0, lost] = 0.0
    for i in range(count):
        best = int(arrived[i].argmin())
        arrived[i + 1, lost] = arrived[i, best] + STRAY
        left[i + 1, lost, 0], left[i + 1, lost, 1] = i, best
        for state in range(lost):
            way, at = state // stations, state % stations
            start = _START_AT_TERMINUS if at == 0 else _START_AT_TERMINUS + math.log(stations)
            cost, source = arrived[i, best] + start, best
            turned = arrived[i, lost - 1 - state] + (_TURN_AT_TERMINUS if at == 0 else _TURN)
            if turned < cost:
                cost, source = turned, lost - 1 - state
            if arrived[i, state] <= cost:
                cost, source = arrived[i, state], state
            ready[i, state], came[i, state] = cost, source

            run = variance = 0.0
            for last in range(i, min(count, i + MOST_HALTS + 1)):
                if barred[last, state] or (last > i and parted[last] > 0):
                    break
                run, variance = run + metres[last], variance + doubts[last] ** 2
                doubt = math.sqrt(variance + astray**2)
                for to in range(at + 1, min(stations, at + MOST_SKIPPED + 2)):
                    length = stops[way, to] - stops[way, at]
                    if (1 - _WORST_SHARE) * length > run + _WORST_M + 3 * doubt:
                        break
                    total = cost + _misfit(run, doubt, length) + _HALT * (last - i)
                    # A gap in the log may hide stops, which then were not skipped.
                    if to > at + 1 and variance < (0.1 * length) ** 2:
                        total += _FIRST_SKIPPED + _NEXT_SKIPPED * (to - at - 2)
                    if places is not None:
                        total += places[i, stations - 1 - at if way else at]
                        total += places[last + 1, stations - 1 - to if way else to]
                    end = way * stations + to
                    if total < arrived[last + 1, end]:
                        arrived[last + 1, end] = total
                        left[last + 1, end, 0], left[last + 1, end, 1] = i, state

    state = int(arrived[count].argmin())
    cost, runs, found, i = arrived[count, state], np.empty((count, 4), np.int64), count, count
    while i > 0:
        first, source = left[i, state, 0], left[i, state, 1]
        if state != lost:
            found -= 1
            runs[found, 0], runs[found, 1] = first, i - 1
            runs[found, 2], runs[found, 3] = source, state
            source = came[first, source]
        i, state = first, source
    return cost, runs[found:]
