"""Add time to the journey, which passengers pay for; or take some out, if the plan asks for it."""

from dataclasses import replace
from functools import partial
from statistics import fmean

import numpy as np

from engine.errors import CannotRunError
from engine.savings import gaps
from engine.savings.measures.base import SWITCHED_OFF, Change, Measure
from engine.savings.measures.retiming import obstacle
from engine.savings.memory import remembered
from engine.savings.railway import Railway
from engine.savings.trip import MOST_STRETCH, Trip
from engine.savings.working import Working
from engine.studies.proposal import SegmentBounds
from engine.wording import seconds

_measure = partial(Measure, key="time", changes_time=True, changes_timetable=True)
# Totals closer than this are one journey time: timetables are written in whole seconds.
_SAME_JOURNEY_S = 1.0
_retimed = remembered(4)(Trip.retimed)


def is_todays(railway: Railway, total_s: float, trip: Trip) -> bool:
    """Whether a journey time is today's, as it is run or as the timetable writes it."""
    ends = [trip.time_s]
    if (timetable := railway.line.timetable) and not railway.recorded:
        running = timetable.timings(trip.scenario.reverse).running_s
        ends.append(sum(running[ride.number - 1] for ride in trip.segments))
    return any(abs(total_s - end) <= _SAME_JOURNEY_S for end in ends)


def _stretch(railway: Railway, trip: Trip) -> float:
    """The planned journey time, as a multiple of today's."""
    own_s, added = railway.plan.run_time_s, 1 + railway.plan.added_time_pct / 100
    if not own_s or is_todays(railway, own_s, trip):
        return added
    # A stretch of 0 is raised to flat-out, in the other direction too, whatever its slack.
    return 0 if own_s * added <= trip.flat_out_time_s else added * own_s / trip.time_s


@remembered(4)
def _stretched(trip: Trip, stretch: float, bounds: SegmentBounds | None) -> Trip:
    """Without bounds, every segment changes in proportion."""
    if not bounds:
        return trip.retimed(time * stretch for time in trip.times_s)
    times, now = np.array(trip.times_s), trip.supplements_pct
    # A segment at the greatest supplement can take no more, so the others take its share.
    room = 100 * MOST_STRETCH / (100 + now)
    totals = [times @ np.minimum(room, factor) for factor in (0, *sorted(room))]
    factor = np.interp(trip.time_s * stretch, totals, (0, *sorted(room)))
    evenly = np.clip((100 + now) * factor, 100, 100 * MOST_STRETCH) - 100
    least, greatest = bounds.around(trip.names, evenly)
    # Moving seconds between segments is retiming, so here all get slower or all get faster.
    if stretch > 1:
        least = np.minimum(now, greatest)
    else:
        least, greatest = np.zeros_like(now), now
    return trip.shared(min(trip.time_s * stretch, totals[-1]), least, greatest)


def _evenly(trip: Trip, stretch: float, found: list[list[str]]) -> Trip:
    """Where the data has gaps, nobody knows which segment would make most of a second.

    One that the train cannot keep would seem to, since energy falls steeply from flat-out.
    """
    takes = [stretch < 1 or not {gaps.TOO_TIGHT, gaps.SLOW} & set(each) for each in found]
    weights = np.array(trip.times_s) * (takes if any(takes) else 1)
    return _retimed(
        trip, tuple(trip.times_s + (stretch - 1) * trip.time_s * weights / sum(weights))
    )


def changes(railway: Railway, before: Working) -> list[Change]:
    stretch = _stretch(railway, before.trips[0])
    label, change = ("Add time", "longer") if stretch >= 1 else ("Take out time", "shorter")
    if why := SWITCHED_OFF if stretch == 1 else obstacle("time", railway, before):
        return [(_measure(label, why), None)]
    bounds = None if railway.plan.segment_times_s else railway.bounds
    try:
        trips = tuple(
            _evenly(trip, stretch, found)
            if stretch and any(found)
            else _stretched(trip, stretch, bounds)
            for trip, found in zip(before.trips, before.gaps, strict=True)
        )
    except CannotRunError as error:
        return [(_measure(label, f"It needs wider bounds. {error}"), None)]
    added_s = fmean(new.time_s - old.time_s for new, old in zip(trips, before.trips, strict=True))
    note = f"Planners make a trip {seconds(abs(added_s))} {change} than today."
    return [(_measure(label, note), replace(before, trips=trips))]
