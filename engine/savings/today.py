"""Today. Nothing else in the product decides what that is.

Each segment takes its time and driving from recorded runs. Else it is cruised in the timetable's
time, and else in the flat-out time and a supplement.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.driving.crew import Crew
from engine.formats.rounded_times import estimated_timetable
from engine.model.base import Mark
from engine.model.driver import WhoDrives
from engine.model.line import MAP_FIELDS
from engine.model.result import Result
from engine.model.scenario import Scenario
from engine.model.timetable import Timetable, Timings
from engine.planning.optimization import Optimization, with_train
from engine.recorded.bounds import bounded, bounded_courses
from engine.recorded.findings import bounding
from engine.recorded.model import RecordedRun, Reviewed
from engine.recorded.segments import (
    LEAST_RUNS,
    NEAR_METER_PCT,
    RecordedSegment,
    against_meter,
    median_timetable,
    model_error_pct,
    recorded_segments,
)
from engine.savings import gaps
from engine.savings.gaps import FEW_RUNS
from engine.savings.memory import remembered
from engine.savings.railway import Railway
from engine.savings.runs import solved
from engine.savings.service import assumed, misfits, service_of
from engine.savings.trip import MOST_STRETCH, SAME_TIME_S, SegmentRide, Trip
from engine.savings.working import Working
from engine.supply.model import NOT_FOR_AC

# A meter that is further than this factor from the model is counting something else.
_CREDIBLE_FACTOR = 3
# Until a segment's own runs show their scatter, their gain is taken to scatter by the greater of
# these shares of their energy and of the gain itself. That guess weighs as much as two runs.
_USUAL_SCATTER, _GUESS_RUNS = (0.04, 0.3), 2
# One driver's habits show on every segment, so the segments' errors cancel only in part.
_SHARED_SCATTER = 0.5
_SIMULATED = "These logs are simulated examples, and say nothing of how this railway is driven."


@dataclass(frozen=True)
class Source:
    """Where today comes from. `name` follows the word "against".

    `doubt_kwh` is twice the standard error of a mean trip's recorded gain, and `meter_scale` brings
    the model's energy to the meter's. `meter_ratio` is the meter over the model, used or not.
    """

    name: str
    mark: Mark
    note: str
    notices: tuple[str, ...] = ()
    doubt_kwh: float = 0
    meter_scale: float = 1
    meter_ratio: float | None = None

    def noting(self, *notices: str) -> "Source":
        return replace(self, notices=(*self.notices, *notices))


class Today(NamedTuple):
    working: Working
    source: Source


def _physics(scenario: Scenario) -> tuple[object, ...]:
    words = {"name", "description", "source", "provenance"}
    track = scenario.line.model_dump(exclude=words | {"train", "timetable", "service", *MAP_FIELDS})
    train = with_train(scenario, []).model_dump(include={"train"}, exclude={"train": words})
    return track, train, scenario.loaded, scenario.point_mass


def fits(judged: Reviewed | Result, scenario: Scenario) -> bool:
    """Whether recorded runs were judged, or a run was made, with this track, train and load."""
    return _physics(judged.scenario) == _physics(scenario)


def _not_kept(trips: Sequence[Trip], times: Sequence[Sequence[float]]) -> Iterator[str]:
    changes = [
        # A ride under the runs' own bound is a little slower than they were, and that is no fault.
        (0 if ride.recorded and ride.recorded.reference.bound else ride.time_s - seconds, ride.name)
        for trip, row in zip(trips, times, strict=True)
        for ride, seconds in zip(trip.segments, row, strict=True)
    ]
    if lacking := [change for change in changes if change[0] > SAME_TIME_S]:
        most, name = max(lacking)
        who = "This train" if trips[0].segments[0].ato.who.driver == "ato" else "A person"
        yield (
            f"{who} cannot keep today's time on {len(lacking)} of {len(changes)} segments; "
            f"{name} lacks most, {most:.1f} s. They count at their flat-out time."
        )
    if (slowest := min(changes))[0] < -SAME_TIME_S:
        yield (
            f"Today's time on {slowest[1]} is over {MOST_STRETCH:g} times flat-out. Such segments "
            "count at that limit."
        )


def _with_meter(source: Source, runs: Sequence[RecordedRun]) -> Source:
    if not against_meter(runs):
        return source
    if (error := model_error_pct(runs)) is None:
        return source.noting("The logs' meter is not used, as it nets too little to compare with.")
    if not 1 / _CREDIBLE_FACTOR < 1 + error / 100 < _CREDIBLE_FACTOR:
        return source.noting(
            "The logs' meter is too far from the model to be used. Check its unit and the train."
        )
    ratio = 1 / (1 + error / 100)
    said = f"model is {abs(error):.1f}% {'above' if error > 0 else 'below'} the logs' meter"
    if abs(error) <= NEAR_METER_PCT:
        found = replace(source, meter_scale=ratio, meter_ratio=ratio)
        said = said if abs(error) >= 0.05 else "model agrees with the logs' meter"
        return found.noting(f"The {said}, so its year is scaled to the meter.")
    # More resistance and less regeneration raise a meter alike, but only one raises the saving.
    return replace(source, meter_scale=min(ratio, 1), meter_ratio=ratio).noting(
        f"Warning: the {said}, so this train is not the one that ran. The year is "
        f"{'scaled down to' if error > 0 else 'not scaled up to'} the meter. Calibrate the train "
        "on the Identify page, or with review --calibrate, before you rely on the saving."
    )


def _standard_error_kwh(used: Sequence[RecordedSegment]) -> float:
    """Of the segments' mean gains, added up."""
    errors = []
    for each in used:
        guess = max(np.abs([each.energy_kwh, each.gain_kwh]) * _USUAL_SCATTER)
        squares = each.runs * np.var([run.gain_kwh for run in each.free]) + _GUESS_RUNS * guess**2
        errors.append(math.sqrt(squares / (each.runs - 1 + _GUESS_RUNS) / each.runs))
    together, apart = sum(errors), math.hypot(*errors)
    return math.sqrt(_SHARED_SCATTER * together**2 + (1 - _SHARED_SCATTER) * apart**2)


def with_logs(source: Source, trips: Sequence[Trip], reviewed: Reviewed) -> Source:
    rides = [ride for trip in trips for ride in trip.segments]
    if not (used := [ride.recorded for ride in rides if ride.recorded]):
        return source.noting(
            "No recorded run without a halt covers these segments, so none is used."
        )
    runs, kind = sum(each.runs for each in used), "simulated" if reviewed.simulated else "recorded"
    name = f"{runs:,} {kind} {'run' if runs == 1 else 'runs'}"
    spreads = [each.spread_kwh for each in used if each.runs > 1]
    note = f"The mean of {name}. " + (
        f"A segment's runs spread by ±{math.hypot(*spreads) / math.sqrt(len(spreads)):.2f} kWh."
        if spreads
        else "No segment has two runs, so their spread is not known."
    )
    if len(used) < len(rides):
        name += f" on {len(used)} of {len(rides)} segments"
        note += f" Elsewhere: {source.note[0].lower()}{source.note[1:]}"
    found = Source(name, "inferred", note, doubt_kwh=2 * _standard_error_kwh(used) / len(trips))
    if reviewed.simulated:
        found = replace(found, mark="assumed", notices=(_SIMULATED,))
    found = found.noting(*source.notices, *filter(None, [bounding(reviewed)]))
    return _with_meter(found, [run for each in used for run in each.free])


_bounded = remembered(2)(bounded)


class _Driven(NamedTuple):
    """One direction's trip, its times as they were given, their precision, and train notices."""

    trip: Trip
    times_s: tuple[float, ...]
    precision: tuple[str, ...]
    notices: list[str]


@remembered(6)
def _driven(
    scenario: Scenario, supplement_pct: float, reviewed: Reviewed | None, who: WhoDrives
) -> _Driven:
    """Times are worked out from the ATO's flat-out, so that they are the same whoever drives."""
    run = Optimization(scenario, courses=bounded_courses(scenario, reviewed) if reviewed else ())
    timetable, reverse = estimated_timetable(scenario.line), scenario.reverse
    timings = timetable and timetable.timings(reverse)
    fastest = Trip.fastest(run)
    cruised = fastest.scenario.changed(method="cruising")
    if timings and "rounded" in timings.precision:
        cruised = cruised.changed(line=scenario.line.changed(timetable=timetable))
    logged = {r.number: r for r in recorded_segments(reviewed, reverse)} if reviewed else {}
    known: list[tuple[float, str]] = []
    for ride in fastest.segments:
        if recorded := logged.get(ride.number):
            known.append((recorded.time_s, "exact" if recorded.runs >= LEAST_RUNS else FEW_RUNS))
        elif timings:
            known.append((timings.running_s[ride.number - 1], timings.precision[ride.number - 1]))
        else:
            known.append((ride.flat_out_time_s * (1 + supplement_pct / 100), "assumed"))
    given, precision = zip(*known, strict=True)
    flat_out = np.array([ride.flat_out_time_s for ride in fastest.segments])
    times = gaps.runnable_s(np.array(given), flat_out, [p == "rounded" for p in precision]).tolist()
    rides = []
    for ride, seconds in zip(fastest.segments, times, strict=True):
        driver = ride.ato if who.driver == "ato" else Crew(ride.ato.course, who)
        if recorded := logged.get(ride.number):
            ridden = SegmentRide.ridden(ride.ato, seconds, "optimal").as_recorded(recorded)
            rides.append(replace(ridden, ato=driver))
        else:
            rides.append(SegmentRide.ridden(driver, seconds, "cruising"))
    return _Driven(Trip(cruised, tuple(rides)), tuple(times), precision, run.notices)


def today(railway: Railway) -> Today:
    """How a railway is driven today. The rides are kept for the latest few states of a railway."""
    scenario, given, timetable = railway.scenario, assumed(railway), railway.line.timetable
    reviewed = railway.recorded if railway.recorded and fits(railway.recorded, scenario) else None
    reviewed = reviewed and _bounded(reviewed)
    ways = [solved(scenario, turned) for turned in (False, True)[: 1 + given.both_directions]]
    driven = [_driven(way, given.supplement_pct, reviewed, given.who_drives) for way in ways]
    trips, times, precision, notices = zip(*driven, strict=True)
    service = service_of(railway, trips)
    working = Working(trips, times, service, railway.supplied, precision=precision)
    working = gaps.with_gaps(railway, working)
    how = "driven at a steady speed without coasting."
    note = f"With no timetable, {given.supplement_pct:.1f}% over flat-out on every segment, {how}"
    source = Source("cruising in the same time", "assumed", note)
    if timetable:
        is_estimated = any(each in gaps.ESTIMATED for way in precision for each in way)
        mark = "inferred" if is_estimated and timetable.mark == "published" else timetable.mark
        source = Source("today's timetable", mark, f"The timetable, {how}")
    source = source.noting(*notices[0], *gaps.notices(railway, working))
    source = source.noting(*_not_kept(trips, times), *misfits(railway, trips))
    if reviewed:
        source = with_logs(source, trips, reviewed)
    elif railway.recorded:
        source = source.noting(
            "The recorded runs are left out: they were judged with another line, train or load."
        )
    if railway.power and not railway.supplied:
        part = "The supply is left out, as it needs the whole line: energy is counted on the train."
        source = source.noting(NOT_FOR_AC if railway.power.alternating else part)
    return Today(working, source)


def trip_today(railway: Railway, reverse: bool) -> Trip:
    """Today in one direction of the whole line, for pages that show no more."""
    one_way = railway.assumptions.changed(both_directions=False)
    whole = railway.changed(reverse=reverse, segments=(), assumptions=one_way, power=None)
    return today(whole).working.trips[0]


def todays_timetable(railway: Railway) -> Timetable:
    """Today's times and dwells in both directions, written down. To adopt it changes no figure."""
    before = railway.line.timetable
    working = today(railway.both_ways().changed(reverse=False, segments=())).working
    trips = [before and before.timings(way).trips_a_day for way in (False, True)]
    known = ([p.replace(FEW_RUNS, "approximate") for p in way] for way in working.precision)
    rows = zip(working.scheduled_s, working.service.dwells_s, trips, known, strict=True)
    forward, reverse = (
        Timings(running_s=r, dwell_s=d, trips_a_day=n, precision=p) for r, d, n, p in rows
    )
    return Timetable(forward=forward, reverse=reverse, headways=before.headways if before else ())


def as_estimated(railway: Railway, written: Timetable) -> Timetable:
    """A timetable as today takes it without logs, which is as written but for rounded times."""
    line = railway.line.changed(timetable=written)
    found = estimated_timetable(line) or written
    for way in ("forward", "reverse"):
        if (timings := getattr(found, way)) and "rounded" in timings.precision:
            now = todays_timetable(railway.changed(line=line, recorded=None, power=None))
            found = found.changed(**{way: timings.changed(running_s=getattr(now, way).running_s)})
    return found


def logged_timetable(railway: Railway, reviewed: Reviewed) -> Timetable:
    """The logs' median times. A segment or direction without logs keeps today's times."""
    # The first call only checks: it refuses logs that are too few to make a timetable.
    median_timetable(reviewed, railway.line.timetable)
    return median_timetable(reviewed, todays_timetable(railway.changed(recorded=reviewed)))
