"""Which route is another's way back, and which of their stops are the same station."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.formats.maps.geometry import apart_m, points_of
from engine.formats.maps.railmap import Route, Stop

# A station's two platforms may lie on either side of a junction, or in different streets.
_SAME_STATION_M, _NAMESAKE_M = 250, 600
LEAST_SHARED = 0.6
_MOST_TRIED = 6


def shared(stops: Sequence[Stop], back: Sequence[Stop]) -> list[tuple[int, int]]:
    """The numbers in each list of the stations that both call at, in the order of the way back."""
    apart = apart_m(points_of(back)[:, None], points_of(stops[::-1]))
    alike = np.equal.outer([s.name for s in back], [s.name for s in stops[::-1]])
    reach = np.where(alike, _NAMESAKE_M, _SAME_STATION_M)
    worth = np.where(apart < reach, 2 + alike - apart / reach, -1)
    # The best alignment of the two lists, as for the longest common subsequence.
    best = np.zeros((len(back) + 1, len(stops) + 1))
    for row, gains in enumerate(worth):
        best[row + 1, 1:] = np.maximum.accumulate(np.maximum(best[row, 1:], best[row, :-1] + gains))
    pairs, row, column = [], len(back), len(stops)
    while row and column:
        if best[row, column] == best[row - 1, column]:
            row -= 1
        elif best[row, column] == best[row, column - 1]:
            column -= 1
        else:
            row, column = row - 1, column - 1
            pairs.append((len(stops) - 1 - column, row))
    return pairs[::-1]


def _likeness(route: Route, other: Route) -> float:
    count = len(shared(route.stops, other.stops))
    return 2 * count / (len(route.stops) + len(other.stops)) if count > 1 else 0


def paired(routes: Sequence[Route]) -> tuple[Route, ...]:
    """Gives each route the one of its kind and number that best retraces its stops."""
    groups: dict[tuple[str, str], list[Route]] = {}
    for route in routes:
        if len(route.stops) > 1:
            # A train often has another number on its way back.
            groups.setdefault((route.kind, route.ref * (route.kind != "train")), []).append(route)
    backs = {}
    for group in groups.values():
        ends = np.array([points_of((route.stops[0], route.stops[-1])) for route in group])
        refs = np.array([route.ref for route in group])
        for route, own in zip(group, ends, strict=True):
            misses = apart_m(ends, own[::-1]).sum(axis=1) + _NAMESAKE_M * (refs != route.ref)
            tried = [group[n] for n in misses.argsort()[:_MOST_TRIED] if group[n] is not route]
            scores = [_likeness(route, other) for other in tried]
            if max(scores, default=0) >= LEAST_SHARED:
                backs[route.id] = tried[scores.index(max(scores))].id
    return tuple(replace(route, back=backs.get(route.id)) for route in routes)
