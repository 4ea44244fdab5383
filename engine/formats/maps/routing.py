"""The cheapest way along the tracks through all of some stops. This is what mends a route."""

import heapq
import math
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.errors import InputError
from engine.formats.maps.geometry import apart_m, points_of
from engine.formats.maps.graph import Graph, Passage
from engine.formats.maps.railmap import RailMap, Stop
from engine.formats.maps.run import Run
from engine.model.line import MOST_STATIONS, SHORTEST_SEGMENT_M

FURTHEST_STOP_M = 200
# A route's stop that is drawn on a track may be on the wrong one, but no further off than this.
_NEXT_TRACK_M = 60
# Costs are in metres of the route's own track.
_COST_BESIDE, _COST_OF_REVERSING = 10, 1500
# The cheapest place to stop may lead nowhere, so those that cost this much more are kept too.
_KEPT_COST = 2500
# A found way is no longer than this many times the straight line, and these metres.
_LONGEST_DETOUR = 2.5, 600


class _Call(NamedTuple):
    """A place to stop, the cost of getting there, and the edges from the stop before."""

    cost: float
    edge: int
    share: float
    before: "_Call | None" = None
    edges: tuple[int, ...] = ()


def _departures(graph: Graph, calls: list[_Call]) -> Iterator[tuple[float, int, float, _Call]]:
    """Each as the cost, the edge and the share of it. A train may reverse at a stop."""
    for call in calls:
        yield call.cost, call.edge, call.share, call
        if call.before and (back := graph.opposite(call.edge)) is not None:
            yield call.cost + _COST_OF_REVERSING, back, 1 - call.share, call


def _next_calls(
    graph: Graph, calls: list[_Call], places: dict[int, tuple[float, float]]
) -> list[_Call]:
    """Dijkstra's search over edges, from every place of one stop to those of the next."""
    found: dict[int, _Call] = {}
    best = math.inf

    def arrive(edge: int, cost_at_start: float, before: _Call, edges: tuple[int, ...]) -> None:
        nonlocal best
        away, share = places[edge]
        cost = cost_at_start + share * graph.costs[edge] + _COST_BESIDE * away
        if edge not in found or cost < found[edge].cost:
            found[edge], best = _Call(cost, edge, share, before, edges), min(best, cost)

    # The queue holds the cost at an edge's start, and the edge before it. A departure is negative.
    departures, queue = list(_departures(graph, calls)), []
    for number, (cost, edge, share, call) in enumerate(departures):
        if edge in places and places[edge][1] > share:
            arrive(edge, cost - share * graph.costs[edge], call, (edge,))
        cost += (1 - share) * graph.costs[edge]
        queue += [(cost, then, ~number) for then in graph.onward(edge)]
    heapq.heapify(queue)
    came_from: dict[int, int] = {}
    while queue and queue[0][0] < best + _KEPT_COST:
        cost, edge, previous = heapq.heappop(queue)
        if edge in came_from:
            continue
        came_from[edge] = previous
        if edge in places:
            trail = [edge]
            while trail[-1] >= 0:
                trail.append(came_from[trail[-1]])
            _, first, _, call = departures[~trail.pop()]
            arrive(edge, cost, call, (first, *trail[::-1]))
        for then in graph.onward(edge):
            heapq.heappush(queue, (cost + graph.costs[edge], then, edge))
    return [call for call in found.values() if call.cost < best + _KEPT_COST]


def _places(graph: Graph, stop: Stop, has_ways: bool) -> dict[int, tuple[float, float]]:
    if not (places := graph.beside(np.array(stop[1:]), FURTHEST_STOP_M)):
        raise InputError(f"the map has no track within {FURTHEST_STOP_M} m of {stop}")
    if has_ways and any(away < 0.1 for away, _ in places.values()):
        return {edge: place for edge, place in places.items() if place[0] <= _NEXT_TRACK_M}
    return places


def _run(graph: Graph, last: _Call) -> Run:
    calls = [last]
    while calls[-1].before:
        calls.append(calls[-1].before)
    calls.reverse()
    points = [graph.point_on(calls[0].edge, calls[0].share)]
    passages: list[Passage] = []
    stops, reversals = [0], []
    for before, call in pairwise(calls):
        if call.edges[0] != before.edge:
            reversals.append(len(passages))
        points += [graph.points[graph.edges[edge][1]] for edge in call.edges[:-1]]
        points.append(graph.point_on(call.edge, call.share))
        passages += [graph.passages[edge] for edge in call.edges]
        stops.append(len(passages))
    return Run(np.array(points), passages, stops, tuple(reversals))


def _check(run: Run, stops: Sequence[Stop], has_ways: bool) -> None:
    factor, slack_m = _LONGEST_DETOUR
    for number, (start, end) in enumerate(pairwise(stops)):
        leg, straight = run.between(number, number + 1), float(apart_m(start[1:], end[1:]))
        is_found = [passage.is_mended or not has_ways for passage in leg.passages]
        if np.diff(leg.posts) @ is_found > factor * straight + slack_m:
            raise InputError(
                f"the only way from {start} to {end} is a detour of {leg.posts[-1]:,.0f} m, for "
                f"{straight:,.0f} m in a straight line; a track is missing, or a stop is misplaced"
            )
        if leg.posts[-1] < 2 * SHORTEST_SEGMENT_M:
            raise InputError(f"{start} and {end} fall on the same place of the track")


def run_through(railmap: RailMap, stops: Sequence[Stop], ways: Collection[int] = ()) -> Run:
    """Keeps to these `ways` where it can, obeys one-way tracks, and reverses only at a stop."""
    if not 2 <= len(stops) <= MOST_STATIONS:
        raise InputError(f"a line needs 2 to {MOST_STATIONS} stops, and the map gives {len(stops)}")
    graph = Graph(railmap, points_of(stops), ways)
    first = _places(graph, stops[0], bool(ways))
    calls = [_Call(_COST_BESIDE * away, edge, share) for edge, (away, share) in first.items()]
    for start, end in pairwise(stops):
        calls = _next_calls(graph, calls, _places(graph, end, bool(ways)))
        if not calls:
            raise InputError(
                f"no track leads from {start} to {end}; one is missing, or is one-way against it"
            )
    run = _run(graph, min(calls, key=lambda call: call.cost))
    _check(run, stops, bool(ways))
    return run
