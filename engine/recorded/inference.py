"""A line for someone who has none, from the stops of a ride."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from engine.errors import InputError
from engine.formats.files import name_of
from engine.formats.reading import Reading
from engine.model.line import MOST_STATIONS, Line, SpeedLimit, Station
from engine.model.timetable import Timetable, Timings
from engine.recorded.logbook import Logbook
from engine.recorded.placing import readable_traces
from engine.recorded.stops import Movement, movements
from engine.units import KMH_PER_M_S

# Stations lie further apart than this. A shorter movement is a train drawing up.
_SHORTEST_M = 150
_LAYOVER_S = 900
# The user waits for the answer, so only the first rows of the first logs are searched.
_LOGS, _ROWS = 20, 20_000
_MIRRORED, _SAME_SHARE, _SAME_M = 3, 0.02, 15
_LIMIT_STEP_KMH = 5

Leg = list[Movement]


def _metres(leg: Leg) -> float:
    return sum(movement.metres for movement in leg)


def _legs(found: Sequence[Movement]) -> list[Leg]:
    legs: list[Leg] = []
    for movement in found:
        if legs and min(movement.metres, _metres(legs[-1])) < _SHORTEST_M:
            legs[-1].append(movement)
        else:
            legs.append([movement])
    return legs


def _heading(movement: Movement, at_end: bool) -> complex:
    """The direction in which it starts or ends, as east + north·i, or 0 without positions."""
    samples = movement.trace.samples[movement.rows]
    if samples.latitude is None or samples.longitude is None:
        return 0
    way = movement.trace.distances[movement.rows]
    near = np.flatnonzero(np.abs(way - way[-1 if at_end else 0]) < _SHORTEST_M)[[0, -1]]
    north, east = np.diff(samples.latitude[near])[0], np.diff(samples.longitude[near])[0]
    return complex(east * math.cos(math.radians(samples.latitude[near[0]])), north)


def _turns_before(legs: list[Leg], index: int) -> bool:
    """Whether the train turns back before a leg: by its heading, or by stops that recur."""
    if turn := _heading(legs[index][0], False) * _heading(legs[index - 1][-1], True).conjugate():
        return turn.real < 0
    pairs = zip(legs[index - 1 :: -1], legs[index : index + _MIRRORED], strict=False)
    lengths = [(_metres(a), _metres(b)) for a, b in pairs]
    is_mirror = all(abs(a - b) < _SAME_SHARE * a + _SAME_M for a, b in lengths)
    return is_mirror and len(lengths) >= min(_MIRRORED, len(legs) / 2)


def _trips(legs: list[Leg]) -> Iterator[list[Leg]]:
    cuts = [
        index
        for index in range(1, len(legs))
        if legs[index][0].start_s - legs[index - 1][-1].end_s > _LAYOVER_S
        or _turns_before(legs, index)
    ]
    for first, end in pairwise([0, *cuts, len(legs)]):
        yield legs[first:end][: MOST_STATIONS - 1]


def inferred_line(logbook: Logbook, lenient: bool = False) -> Line:
    """The longest trip in one direction: a station wherever it stood, and its own times."""
    trips, top = [], 0.0
    for log in logbook.logs[:_LOGS]:
        for trace in readable_traces(log, Reading(log.answers), _ROWS, lenient)[0]:
            # Across a gap that nothing measures, the spacing would be a guess.
            whole = [m for m in movements(trace) if m.whole]
            for trip in _trips(_legs(whole)) if whole else ():
                if all(m.doubt_m < 0.1 * _metres(leg) for leg in trip for m in leg):
                    trips.append((sum(map(_metres, trip)), log.name, trip))
            top = max([top, *(np.quantile(trace.speeds[m.rows], 0.98) for m in whole)])
    if not trips:
        raise InputError("No log has an unbroken trip from stop to stop, so no line can be made.")
    length, name, trip = max(trips, key=lambda entry: entry[0])
    posts = np.cumsum([0, *map(_metres, trip)]).round().tolist()
    limit = _LIMIT_STEP_KMH * math.ceil(top * KMH_PER_M_S / _LIMIT_STEP_KMH)
    timings = Timings(
        running_s=[round(leg[-1].end_s - leg[0].start_s) for leg in trip],
        dwell_s=[max(0, round(b[0].start_s - a[-1].end_s)) for a, b in pairwise(trip)],
    )
    return Line(
        name=f"Line of {name_of(name)[:150]}",
        description=(
            "Inferred from a ride. A station stands wherever the train stood, so remove those that "
            "were signals. The limit is the highest speed seen, and the track is taken as level."
        ),
        source=name,
        stations=[
            Station(name=f"Stop {n}", post_m=post, mark="inferred")
            for n, post in enumerate(posts, 1)
        ],
        speed_limits=[SpeedLimit(start_m=0, end_m=round(length), limit_kmh=limit, mark="inferred")],
        timetable=Timetable(forward=timings, mark="inferred", note="The times of one ride."),
    )
