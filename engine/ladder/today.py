"""Today: the timetable driven by cruising, or else cruising at the plan's own time."""

from dataclasses import dataclass

from engine.ladder.case import Case, Stage
from engine.ladder.trip import Trip
from engine.model.base import Mark
from engine.optimization import Optimization
from engine.studies.savings import solved


@dataclass(frozen=True)
class Today:
    """`name` follows the word "against"."""

    stage: Stage
    name: str
    mark: Mark
    notices: tuple[str, ...]


def _times(case: Case, fastest: list[Trip]) -> list[list[float]]:
    if timetable := case.plan.line.timetable:
        return [
            [
                timetable.timings(trip.scenario.reverse).running_s[s.number - 1]
                for s in trip.segments
            ]
            for trip in fastest
        ]
    stretch = max(case.own_time_s / fastest[0].flat_out_time_s, 1)
    return [[s.flat_out_time_s * stretch for s in trip.segments] for trip in fastest]


def _too_tight(fastest: list[Trip], times: list[list[float]]) -> tuple[str, ...]:
    lacking = [
        (segment.flat_out_time_s - seconds, segment.name)
        for trip, row in zip(fastest, times, strict=True)
        for segment, seconds in zip(trip.segments, row, strict=True)
        if seconds < segment.flat_out_time_s - 0.05
    ]
    if not lacking:
        return ()
    most, name = max(lacking)
    return (
        f"This train cannot keep today's time on {len(lacking)} of {sum(map(len, times))} "
        f"segments; {name} lacks most, {most:.1f} s. They count at their flat-out time.",
    )


def today(case: Case, both_directions: bool) -> Today:
    plan, turns = case.plan.changed(drivable=False), (False, True)[: 1 + both_directions]
    ways = [Optimization(solved(plan, turned)) for turned in turns]
    fastest = [Trip.fastest(way) for way in ways]
    times = _times(case, fastest)
    trips = tuple(trip.ridden(row, "cruising") for trip, row in zip(fastest, times, strict=True))
    notices = (*ways[0].notices, *_too_tight(fastest, times))
    if timetable := case.plan.line.timetable:
        note = "The timetable, driven at a steady speed without coasting."
        return Today(Stage("Today", note, trips), "today's timetable", timetable.mark, notices)
    note = (
        f"With no timetable, {trips[0].time_s / trips[0].flat_out_time_s - 1:.1%} over "
        "flat-out on every segment, driven at a steady speed without coasting."
    )
    return Today(Stage("Today", note, trips), "cruising in the same time", "assumed", notices)
