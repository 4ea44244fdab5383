"""The order of stops that a map lists in none, or in a wrong one."""

from collections.abc import Sequence

import numpy as np

from engine.formats.maps.geometry import apart_m, points_of, posts_of
from engine.formats.maps.railmap import Stop
from engine.physics.records import Floats


def _walk(points: Floats, start: int) -> list[int]:
    order, seen = [start], np.zeros(len(points))
    while len(order) < len(points):
        seen[order[-1]] = np.inf
        order.append(int((apart_m(points, points[order[-1]]) + seen).argmin()))
    return order


def by_nearness(stops: Sequence[Stop]) -> list[Stop]:
    """Each station once, going on to the nearest, and on the whole in the listed direction."""
    named: dict[str, Stop] = {}
    for stop in stops:
        named.setdefault(stop.name, stop)
    stops = list(named.values())
    if len(stops) < 3:
        return stops
    points = points_of(stops)
    # A walk from anywhere ends at a terminus, and the walk back from there finds the other.
    walks = [_walk(points, 0)]
    for _ in range(2):
        walks.append(_walk(points, walks[-1][-1]))
    order = min(walks, key=lambda walk: posts_of(points[walk])[-1])
    is_turned = np.corrcoef(order, range(len(order)))[0, 1] < 0
    return [stops[number] for number in (order[::-1] if is_turned else order)]
