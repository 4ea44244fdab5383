"""Today: recorded runs, else the timetable driven by cruising, else cruising in the plan's time."""

from collections.abc import Iterator
from dataclasses import replace

from engine.ladder.case import Case, Stage, Today
from engine.ladder.logged import as_recorded, from_logs
from engine.ladder.trip import MOST_STRETCH, Trip
from engine.planning.optimization import Optimization
from engine.recorded.segments import recorded_segments
from engine.studies.savings import solved

_KEPT_S = 0.05


def _scheduled(case: Case, fastest: list[Trip]) -> tuple[list[list[float]], Today]:
    """The times where nothing is recorded, and where they come from."""
    how = "driven at a steady speed without coasting."
    if timetable := case.plan.line.timetable:
        ways = ((trip, timetable.timings(trip.scenario.reverse).running_s) for trip in fastest)
        times = [[running[leg.number - 1] for leg in trip.segments] for trip, running in ways]
        stage = Stage("Today", f"The timetable, {how}", ())
        return times, Today(stage, "today's timetable", timetable.mark)
    stretch = max(case.own_time_s / fastest[0].flat_out_time_s, 1)
    note = f"With no timetable, {stretch - 1:.1%} over flat-out on every segment, {how}"
    times = [[leg.flat_out_time_s * stretch for leg in trip.segments] for trip in fastest]
    return times, Today(Stage("Today", note, ()), "cruising in the same time", "assumed")


def _not_kept(trips: list[Trip], times: list[list[float]]) -> Iterator[str]:
    changes = [
        (leg.time_s - seconds, leg.name)
        for trip, row in zip(trips, times, strict=True)
        for leg, seconds in zip(trip.segments, row, strict=True)
    ]
    if lacking := [change for change in changes if change[0] > _KEPT_S]:
        most, name = max(lacking)
        yield (
            f"This train cannot keep today's time on {len(lacking)} of {len(changes)} "
            f"segments; {name} lacks most, {most:.1f} s. They count at their flat-out time."
        )
    if (slowest := min(changes))[0] < -_KEPT_S:
        yield (
            f"Today's time on {slowest[1]} is over {MOST_STRETCH:g} times flat-out. Such segments "
            "count at that limit."
        )


def today(case: Case, both_directions: bool) -> Today:
    plan, turns = case.plan.changed(drivable=False), (False, True)[: 1 + both_directions]
    ways = [Optimization(solved(plan, turned)) for turned in turns]
    fastest, reviewed = [Trip.fastest(way) for way in ways], case.judged
    times, base = _scheduled(case, fastest)
    trips = []
    for trip, row in zip(fastest, times, strict=True):
        known = (
            {h.number: h for h in recorded_segments(reviewed, trip.scenario.reverse)}
            if reviewed
            else {}
        )
        found = [known.get(leg.number) for leg in trip.segments]
        row[:] = [h.time_s if h else seconds for h, seconds in zip(found, row, strict=True)]
        cruised = trip.ridden(row, "cruising")
        pairs = zip(cruised.segments, found, strict=True)
        legs = tuple(as_recorded(leg, habit) if habit else leg for leg, habit in pairs)
        trips.append(replace(cruised, segments=legs))
    notices = [*ways[0].notices, *_not_kept(trips, times)]
    if case.recorded and not reviewed:
        notices.append(
            "The recorded runs are left out: they were judged with another line, train or load."
        )
    base = replace(base, stage=replace(base.stage, trips=tuple(trips)), notices=tuple(notices))
    return from_logs(base, reviewed) if reviewed else base
