"""Retime between stations: the same journey time, with its slack where it saves most."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from engine.errors import CannotRunError
from engine.savings import gaps
from engine.savings.measures.base import SWITCHED_OFF, Change, Measure
from engine.savings.memory import remembered
from engine.savings.railway import Railway
from engine.savings.trip import SAME_TIME_S, Trip, any_recorded
from engine.savings.working import Working
from engine.studies.proposal import SegmentBounds
from engine.wording import seconds

_measure = partial(Measure, "Retime between stations", key="retiming", changes_timetable=True)
_SAME_PCT = 1e-6
_ROUNDING_S = 1.0

# For each segment of a trip, whether a gap in the data holds it at today's time.
Held = tuple[bool, ...]


def obstacle(key: str, railway: Railway, before: Working) -> str:
    """Why a measure that changes running times is not counted, if it is not."""
    if key in railway.plan.off:
        return SWITCHED_OFF
    if any_recorded(before.trips):
        return "It needs driving to the plan: the logs do not show how other times would be driven."
    return ""


@remembered(6)
def _proposed(trip: Trip, held: Held, bounds: SegmentBounds, given_s: tuple[float, ...]) -> Trip:
    if given_s:
        # They are scaled to today's journey time, since a longer journey is the next measure.
        return trip.retimed(time * trip.time_s / sum(given_s) for time in given_s)
    now = trip.supplements_pct
    least, greatest = (np.where(held, now, end) for end in bounds.around(trip.names, now))
    may_stay = ((least - _SAME_PCT <= now) & (now <= greatest + _SAME_PCT)).all()
    if held.count(False) < 2:
        return trip
    # Narrow bounds may hold no round times, so the second attempt does not round.
    for step_s in (bounds.step_s, 0):
        try:
            found = trip.shared(trip.time_s, least, greatest, step_s)
            return trip if may_stay and found.energy_kwh >= trip.energy_kwh else found
        except CannotRunError:
            if not (step_s or may_stay):
                raise
    return trip


def binding(
    before: Sequence[Trip], after: Sequence[Trip], bounds: SegmentBounds, held: Sequence[Held] = ()
) -> str:
    """Says on how many segments the planner's bounds hold the proposal back."""
    counts, near_s = np.zeros(2, int), max(bounds.step_s, SAME_TIME_S)
    for old, new, kept in zip(before, after, held or [(False,)] * len(after), strict=True):
        ends = np.array(bounds.around(old.names, old.supplements_pct))
        apart_s = abs(ends - new.supplements_pct) * [s.flat_out_time_s / 100 for s in new.segments]
        counts += ((apart_s < near_s) & ~np.array(kept)).sum(axis=1)
    total = sum(len(trip.segments) for trip in after)
    return " ".join(
        f"The {end} supplement binds on {count} of {total} segments."
        for end, count in zip(("least", "greatest"), counts, strict=True)
        if count
    )


def changes(railway: Railway, before: Working) -> list[Change]:
    if len(before.trips[0].segments) == 1:
        return [(_measure("It needs two segments or more."), None)]
    if why := obstacle("retiming", railway, before):
        return [(_measure(why), None)]
    found, given = before.gaps, (railway.plan.segment_times_s, ())
    held = [tuple(map(bool, way)) for way in found]
    if all(way.count(False) < 2 for way in held):
        return [(_measure(gaps.needs(found)), None)]
    try:
        trips = tuple(map(_proposed, before.trips, held, [railway.bounds] * 2, given))
    except CannotRunError as error:
        return [(_measure(f"It needs wider bounds. {error}"), None)]
    changed_s = np.subtract(trips[0].times_s, before.trips[0].times_s)
    if (abs(changed_s) * held[0] > _ROUNDING_S).any():
        return [(_measure(gaps.needs(found[:1])), None)]
    moved_s = max(
        abs(np.cumsum(np.subtract(new.times_s, old.times_s))).max()
        for old, new in zip(before.trips, trips, strict=True)
    )
    note = (
        f"Planners move seconds to where they save most. Arrivals move by up to {seconds(moved_s)}"
        ", and the journey time stays."
        if moved_s > SAME_TIME_S
        else "No better times lie within the bounds."
    )
    bound = "" if given[0] else binding(before.trips, trips, railway.bounds, held)
    note = " ".join(filter(None, (note, gaps.held(found), bound)))
    return [(_measure(note), replace(before, trips=trips))]
