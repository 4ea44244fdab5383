"""A line for someone who has none, from the stops of a ride."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from engine.errors import InputError
from engine.formats.files import name_of
from engine.formats.reading import Reading
from engine.model.geography import PathPoint
from engine.model.line import MOST_STATIONS, Line, SpeedLimit, Station
from engine.model.paths import path_of
from engine.model.scenario import Scenario
from engine.model.timetable import Timetable, Timings
from engine.model.train import Train
from engine.planning.optimization import with_train
from engine.recorded.envelope import Runs
from engine.recorded.force import fit_run
from engine.recorded.limits import FROM_RUNS
from engine.recorded.locating import believed
from engine.recorded.logbook import Logbook
from engine.recorded.model import Key
from engine.recorded.placing import Placing, readable_traces, why_no_run
from engine.recorded.restrictions import inferred_limits
from engine.recorded.samples import counted
from engine.recorded.stops import Movement, movements

# Stations lie further apart than this. A shorter movement is a train drawing up.
_SHORTEST_M = 150
_LAYOVER_S = 900
# The user waits for the answer, so only the first rows of the first logs are searched.
_LOGS, _ROWS = 20, 20_000
_MOST_REASONS = 3
_MIRRORED, _SAME_SHARE, _SAME_M = 3, 0.02, 15
# A station lies amid the positions that were logged this near to a start or a stop.
_STANDING_M, _STANDING_S = 10, 30
# A receiver wanders by about this much, so a finer path would only draw its noise.
_PATH_M = 8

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


def _coordinates(movement: Movement, at_end: bool = False) -> dict[str, float]:
    trace, samples = movement.trace, movement.trace.samples
    if samples.latitude is None or samples.longitude is None:
        return {}
    near = np.abs(trace.distances - movement.start_m - at_end * movement.metres) < _STANDING_M
    near &= np.abs(trace.times - (movement.end_s if at_end else movement.start_s)) < _STANDING_S
    near &= np.isfinite(samples.latitude) & np.isfinite(samples.longitude)
    found = {"latitude": samples.latitude[near], "longitude": samples.longitude[near]}
    # One of the values is taken, since a mean across the date line lies on the far side.
    middle = near.sum() // 2
    return {name: round(np.sort(values)[middle], 6) for name, values in found.items() if near.any()}


def _path(trip: list[Leg], stations: Sequence[Station]) -> tuple[PathPoint, ...]:
    """The stations' places, and the positions that are believed on the way between them."""
    spots, way = believed(trip[0][0].trace)
    north = np.arctan2(spots[:, 2], np.hypot(spots[:, 0], spots[:, 1]))
    places = np.degrees(np.column_stack((north, np.arctan2(spots[:, 1], spots[:, 0]))))
    rows = [np.array([(s.post_m, s.latitude, s.longitude) for s in stations], float)]
    for leg, (first, last) in zip(trip, pairwise(stations), strict=True):
        ends = leg[0].start_m, leg[-1].start_m + leg[-1].metres
        moving = (way > ends[0] + _STANDING_M) & (way < ends[1] - _STANDING_M)
        posts = np.interp(way[moving], ends, (first.post_m, last.post_m))
        rows.append(np.column_stack((posts, places[moving])))
    every = np.concatenate(rows)
    return path_of(every[:, 0], every[:, 1:], _PATH_M) if len(way) else ()


def _limits(scenario: Scenario, logbook: Logbook, trip: list[Leg]) -> list[SpeedLimit]:
    """From all the runs that fit the new line, and from its own trip where none is sure to."""
    logs = logbook.logs[:_LOGS]
    placed = [Placing(scenario.line, log, False, _ROWS, lenient=True).runs for log in logs]
    found = [(run.key, list(run.movements)) for runs in placed for run in runs]
    logged = {key for key, _ in found}
    found += [((False, n, 0), leg) for n, leg in enumerate(trip, 1) if (False, n, 0) not in logged]
    groups: dict[Key, Runs] = {}
    for key, leg in found:
        runs = groups[key] = groups.get(key) or Runs.on(scenario, key)
        runs.add_fitted({"held_s": 0 if leg[1:] else None}, fit_run(runs.course, leg))
    return inferred_limits(scenario.line, list(groups.values()))


def _broken(found: Sequence[Movement]) -> str:
    worst = max((m for m in found if m.whole), key=lambda movement: movement.doubt_m)
    return (
        f"It has no sample for {worst.gap_s:,.0f} s from {worst.trace.samples.when(worst.gap[0])}, "
        "so the distance between its stops is not known. Give a log without such a gap, or one "
        "with positions or an odometer."
    )


def _no_trip(logbook: Logbook, reasons: Sequence[str]) -> str:
    said = ["No log has an unbroken trip from stop to stop, so no line can be made."]
    said += reasons[:_MOST_REASONS] or ["Add a log first."]
    if more := len(reasons[_MOST_REASONS:]):
        said.append(f"{counted(more, 'other log')} had none either.")
    if len(logbook.logs) > _LOGS or any(log.rows > _ROWS for log in logbook.logs):
        said.append(
            f"Only the first {_ROWS:,} rows of the first {_LOGS} logs were searched, so give a "
            "whole trip as a log of its own."
        )
    return " ".join(said)


def inferred_line(logbook: Logbook, lenient: bool = False, train: Train | None = None) -> Line:
    """The longest trip in one direction: a station wherever it stood, and its own times.

    Its limits are those that the runs show, with the length of `train` allowed for.
    """
    trips, reasons = [], []
    for log in logbook.logs[:_LOGS]:
        reading = Reading(log.answers)
        found, fault = readable_traces(log, reading, _ROWS, lenient)
        moves = [movements(trace) for trace in found]
        for whole in filter(None, ([m for m in each if m.whole] for each in moves)):
            for trip in _trips(_legs(whole)):
                # Across a gap that nothing measures, the spacing would be a guess.
                if all(m.doubt_m < 0.1 * _metres(leg) for leg in trip for m in leg):
                    trips.append((sum(map(_metres, trip)), log.name, trip))
        every = [movement for each in moves for movement in each]
        why = why_no_run(found, every, fault, reading.notices) or _broken(every)
        reasons.append(f"{log.name}: {why}")
    if not trips:
        raise InputError(_no_trip(logbook, reasons))
    _, name, trip = max(trips, key=lambda entry: entry[0])
    posts = np.cumsum([0, *map(_metres, trip)]).round().tolist()
    places = [*(_coordinates(leg[0]) for leg in trip), _coordinates(trip[-1][-1], at_end=True)]
    timings = Timings(
        running_s=[round(leg[-1].end_s - leg[0].start_s) for leg in trip],
        dwell_s=[max(0, round(b[0].start_s - a[-1].end_s)) for a, b in pairwise(trip)],
        precision=["approximate"] * len(trip),
    )
    line = Line(
        name=f"Line of {name_of(name)[:150]}",
        description=(
            "Inferred from a ride. A station stands wherever the train stood, so remove those that "
            f"were signals. {FROM_RUNS}"
        ),
        source=name,
        stations=[
            Station(name=f"Stop {n}", post_m=post, mark="inferred", **place)
            for n, (post, place) in enumerate(zip(posts, places, strict=True), 1)
        ],
        timetable=Timetable(forward=timings, mark="inferred", note="The times of one ride."),
    )
    scenario = with_train(Scenario(line=line, train=train), [])
    return line.changed(
        speed_limits=_limits(scenario, logbook, trip), path=_path(trip, line.stations)
    )
