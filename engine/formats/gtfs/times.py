"""Running times, dwells and headways, from the trips of one direction."""

import re
from collections import Counter
from itertools import groupby, pairwise

import numpy as np

from engine.errors import InputError
from engine.formats.gtfs.patterns import commonest
from engine.formats.gtfs.trips import FeedTrip
from engine.formats.reading import Reading
from engine.model.timetable import LONGEST_TIME_S, MOST_BANDS, Band, Timings
from engine.physics.records import Floats

_MINUTE_S, _HOUR_S = 60, 3600
_USUAL_DWELLS_S = (15, 20, 25, 30, 40, 45, 60)
# Hours whose headways differ by less than this share are one band.
_SAME_HEADWAY = 0.1
# A longer gap is a break in the service.
_LONGEST_HEADWAY_S = 3 * _HOUR_S


def _running_times(trip: FeedTrip) -> bytes:
    timed = ~np.isnan(trip.arrivals)
    return timed.tobytes() + (trip.arrivals[timed][1:] - trip.departures[timed][:-1]).tobytes()


def _dwells(trip: FeedTrip) -> Floats:
    return np.nan_to_num(trip.departures - trip.arrivals)[1:-1]


def typical(trips: list[FeedTrip]) -> FeedTrip:
    """A trip with the commonest running times, and the commonest dwells among those."""
    return commonest(commonest(trips, _running_times), lambda trip: _dwells(trip).tobytes())[0]


def _timed_stops(trip: FeedTrip) -> list[int]:
    """The stops whose times leave some running time since the one before."""
    place, last = f"stop_times.txt: trip {trip.id}", len(trip.stops) - 1
    if np.isnan(trip.arrivals[[0, last]]).any():
        raise InputError(f"{place}: has no time at its first or its last stop")
    timed, clock = [0], trip.departures[0]
    for stop in np.flatnonzero(~np.isnan(trip.arrivals))[1:].tolist():
        if not clock <= trip.arrivals[stop] <= trip.departures[stop]:
            raise InputError(f"{place}: its times run backwards at {trip.names[stop]}")
        if trip.arrivals[stop] > trip.departures[timed[-1]]:
            timed.append(stop)
        clock = trip.departures[stop]
    if len(timed) == 1:
        raise InputError(f"{place}: has the same time at every stop")
    return [*timed[:-1], last]


def timings_of(trip: FeedTrip, posts: Floats, reading: Reading) -> Timings:
    timed, running = _timed_stops(trip), np.diff(posts)
    for start, end in pairwise(timed):
        seconds = trip.arrivals[end] - trip.departures[start]
        running[start:end] *= seconds / (posts[end] - posts[start])
    is_timed = np.isin(np.arange(len(posts)), timed)
    if untimed := [name for name, known in zip(trip.names, is_timed, strict=True) if not known]:
        reading.notices.append(
            f"From {trip.names[0]}, the feed has no time of their own for {', '.join(untimed)}. "
            "The time around them was shared by distance."
        )
    dwells = _dwells(trip) * is_timed[1:-1]
    return Timings(running_s=running.round(3).tolist(), dwell_s=dwells.tolist())


def dwell_for(trips: list[FeedTrip], reading: Reading) -> float:
    """Asks for a dwell where the feed has none, or rounds it. An answer of 0 keeps its times."""
    dwells = [_dwells(trip) for trip in trips if len(trip.stops) > 2]
    clocks = np.concatenate([np.r_[t.arrivals[1:], t.departures[:-1]] for t in trips])
    faults = {
        "no dwell at stations": any(not dwell.any() for dwell in dwells),
        "whole minutes only": not np.nan_to_num(clocks % _MINUTE_S).any(),
    }
    if not (found := " and ".join(fault for fault, holds in faults.items() if holds)):
        return 0.0
    options = {"0": "as in the feed"} | {str(s): f"{s} s" for s in _USUAL_DWELLS_S}
    if given := re.fullmatch(r"(\d{1,3}(?:\.\d{1,3})?) ?s?", reading.answer("dwell") or ""):
        options.setdefault(given[0], f"{given[1]} s")
    answer = reading.ask("dwell", "How many seconds does a train stand at a station?", options, "0")
    dwell = float(answer.rstrip(" s"))
    reading.notices.append(
        f"The feed's times have {found}. "
        + (
            f"Trains were taken to stand for {dwell:g} s, and to leave when the feed says."
            if dwell
            else "They were kept, so running times may include time at the platform, and "
            "overstate the slack. To take it out, give a dwell in seconds, as in dwell=20."
        )
    )
    return dwell


def with_dwell(timings: Timings, dwell: float, trip: FeedTrip) -> Timings:
    """Takes the dwell out of the running times, unless the feed's own is exact or long."""
    given = np.array(timings.dwell_s)
    is_rounded = not np.nan_to_num(trip.departures % _MINUTE_S).any()
    if not dwell or (given.any() and not is_rounded):
        return timings
    dwells = np.where(np.isin(given, (0, _MINUTE_S)), dwell, given)
    running = timings.running_s - np.r_[dwells - given, 0]
    for number in np.flatnonzero(running <= 0)[:1]:
        raise InputError(
            f"a dwell of {dwell:g} s leaves no time to run from {trip.names[number]} to "
            f"{trip.names[number + 1]}; give a shorter one"
        )
    return timings.changed(running_s=running.round(3).tolist(), dwell_s=dwells.tolist())


def _departures(trips: list[FeedTrip]) -> list[float]:
    """Lists the departures at the busiest station, so that short trips count where they run."""
    left: Counter[str] = Counter()
    for trip in trips:
        timed = (n for n, t in zip(trip.names[:-1], trip.departures, strict=False) if t >= 0)
        left.update(dict.fromkeys(timed, len(trip.starts)))
    busiest = left.most_common(1)[0][0]
    times = [
        trip.starts + trip.departures[trip.names.index(busiest)] - trip.departures[0]
        for trip in trips
        if busiest in trip.names[:-1]
    ]
    return [time for time in np.unique(np.concatenate(times)).tolist() if time >= 0]


def _hourly(departures: list[float]) -> list[tuple[float, float, float]]:
    """Returns each band's start, end and mean headway, so that it keeps the count of trains."""
    bands: list[tuple[float, float, int]] = []
    gaps = ((a, b) for a, b in pairwise(departures) if b - a <= _LONGEST_HEADWAY_S)
    for _, group in groupby(gaps, lambda gap: gap[0] // _HOUR_S):
        hour = list(group)
        start, end, trains = hour[0][0], hour[-1][1], len(hour)
        if bands and bands[-1][1] == start:
            since, _, before = bands[-1]
            if abs((end - start) / trains / ((start - since) / before) - 1) <= _SAME_HEADWAY:
                start, trains = bands.pop()[0], before + trains
        bands.append((start, end, trains))
    return [(start, end, round((end - start) / trains, 1)) for start, end, trains in bands]


def headways(trips: list[FeedTrip]) -> list[Band]:
    """Takes the bands from frequencies.txt if it covers all trips, or else hour by hour."""
    bands: list[tuple[float, float, float]] = sorted(w for trip in trips for w in trip.windows)
    overlap = any(later[0] < band[1] for band, later in pairwise(bands))
    if overlap or len(bands) > MOST_BANDS or not all(trip.windows for trip in trips):
        bands = _hourly(_departures(trips))
    return [
        Band(start_s=start, end_s=end, headway_s=headway)
        for start, end, headway in bands
        if end <= 2 * LONGEST_TIME_S and headway <= LONGEST_TIME_S
    ]
