"""Running times, dwells and headways, from the trips of one direction."""

import re
from collections import Counter
from itertools import groupby, pairwise

import numpy as np

from engine.errors import InputError
from engine.formats.caveats import DWELL
from engine.formats.gtfs.patterns import commonest
from engine.formats.gtfs.rounding import likely_trip
from engine.formats.gtfs.trips import FeedTrip
from engine.formats.reading import Reading
from engine.formats.rounded_times import MINUTE_S, least_run_s
from engine.model.timetable import LONGEST_TIME_S, MOST_BANDS, Band, Precision, Timings
from engine.physics.records import Floats

_HOUR_S = 3600
_DEFAULT_DWELL_S = 20
_FEWEST_ALIKE = 5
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
    """The stops whose times leave some running time since the one before. Wrong times raise."""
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


def representative(full: list[FeedTrip], every: list[FeedTrip], posts: Floats) -> FeedTrip:
    """The typical one of the `full` trips. If its times are rounded, `every` trip refines them."""
    _timed_stops(trip := typical(full))
    return likely_trip(trip, every, posts)


def _is_timed(trip: FeedTrip) -> np.ndarray:
    return np.isin(np.arange(len(trip.stops)), _timed_stops(trip))


def _shared(running: Floats, lengths: Floats, trip: FeedTrip) -> Floats:
    """Shares the time between timed stops by distance, but lets no short run become impossible."""
    shared = running.copy()
    for start, end in pairwise(_timed_stops(trip)):
        total, parts = running[start:end].sum(), lengths[start:end]
        least = least_run_s(parts)
        least *= min(total / least.sum(), 1)
        # Runs that need more than their share take it, and the rest share what is left.
        rate = total / parts.sum()
        for _ in parts:
            if (free := rate * parts > least).any():
                rate = (total - least[~free].sum()) / parts[free].sum()
        shared[start:end] = np.maximum(rate * parts, least)
    return shared


def _is_filled_in(running: Floats, lengths: Floats) -> bool:
    """Whether legs of very different lengths all have one time, or one speed. No train runs so."""
    if len(lengths) < _FEWEST_ALIKE or lengths.max() < 1.5 * lengths.min():
        return False
    return any(np.ptp(each) < 0.02 * each.mean() for each in (running, running / lengths))


def _precision(trip: FeedTrip, is_filled_in: bool) -> list[Precision]:
    """A segment's time is as doubtful as that of the stop at either end."""
    guessed = ~_is_timed(trip)
    guessed[list(trip.approximate)] = True
    hides_dwell = np.r_[False, _dwells(trip) == 0, False]

    def of_segment(ends: slice) -> Precision:
        if is_filled_in or guessed[ends].any():
            return "approximate"
        return "rounded" if trip.step_s else "hidden dwell" if hides_dwell[ends].any() else "exact"

    return [of_segment(slice(start, start + 2)) for start in range(len(trip.stops) - 1)]


def timings_of(trip: FeedTrip, posts: Floats, reading: Reading) -> Timings:
    timed, is_timed, running = _timed_stops(trip), _is_timed(trip), np.zeros(len(posts) - 1)
    running[timed[:-1]] = trip.arrivals[timed[1:]] - trip.departures[timed[:-1]]
    if untimed := [name for name, known in zip(trip.names, is_timed, strict=True) if not known]:
        reading.notices.append(
            f"From {trip.names[0]}, the feed has no time of their own for {', '.join(untimed)}. "
            "The time around them was shared by distance."
        )
    if not np.isnan(trip.arrivals[list(trip.approximate)]).all():
        reading.notices.append("The feed says that some of its times are only approximate.")
    running = _shared(running, lengths := np.diff(posts), trip)
    if is_filled_in := not untimed and _is_filled_in(running, lengths):
        reading.notices.append(
            "The feed gives every run the same time or the same speed, whatever its length, so "
            "its times are taken as approximate."
        )
    if trip.step_s:
        reading.notices.append(
            f"The feed's times are in {'whole' if trip.step_s == MINUTE_S else 'half'} minutes, "
            "so the running times were estimated from all its trips and the distances."
        )
    return Timings(
        running_s=running.round(3).tolist(),
        dwell_s=(_dwells(trip) * is_timed[1:-1]).round(3).tolist(),
        precision=_precision(trip, is_filled_in),
    )


def _unknown_dwells(trip: FeedTrip) -> np.ndarray:
    """For each station between the termini, whether its dwell is hidden, missing or rounded."""
    longest = trip.step_s if trip.has_rounded_dwells else 0
    unknown: np.ndarray = (_dwells(trip).round(3) <= longest) | ~_is_timed(trip)[1:-1]
    return unknown


def _likely_dwell(trips: list[FeedTrip]) -> float:
    """The feed's usual dwell if only untimed stops lack one, or else the default.

    Rounded dwells whose mean is longer keep that, since a shorter one would invent slack.
    """
    shown, unknown = (
        np.concatenate([each(trip)[_is_timed(trip)[1:-1]] for trip in trips])
        for each in (_dwells, _unknown_dwells)
    )
    if unknown.any():
        return max(_DEFAULT_DWELL_S, 5 * round(shown[unknown].mean() / 5))
    usual = round(np.median(shown)) if len(shown) else 0
    return usual if 0 < usual <= MINUTE_S else _DEFAULT_DWELL_S


def dwell_for(trips: list[FeedTrip], reading: Reading) -> float:
    """Asks for a dwell where the feed has none, or rounds it. An answer of 0 takes none out."""
    unknown = np.concatenate([_unknown_dwells(trip) for trip in trips])
    if not unknown.any():
        return 0.0
    likely = _likely_dwell(trips)
    options = {"0": "as in the feed"} | {
        f"{s}": f"{s} s" for s in sorted({*_USUAL_DWELLS_S, likely})
    }
    if given := re.fullmatch(r"(\d{1,3}(?:\.\d{1,3})?) ?s?", reading.answer("dwell") or ""):
        options.setdefault(given[0], f"{given[1]} s")
    question = "How many seconds does a train stand at a station?"
    dwell = float(reading.ask("dwell", question, options, str(likely)).rstrip(" s"))
    lack = DWELL + ("" if unknown.all() else f" at {unknown.sum()} of its {len(unknown)} stops")
    if not dwell:
        reading.caveat(f"{lack}, so its running times may include time at the platform.")
    elif given:
        reading.caveat(f"{lack}. They were taken to stand for {dwell:g} s, out of the time to run.")
    else:
        reading.caveat(
            f"{lack}. They were assumed to stand for {dwell:g} s, out of the time to run, or for "
            "less where that would leave too little.",
            "For another dwell, answer in seconds, as in dwell=30.",
        )
    return dwell


def with_dwell(
    timings: Timings,
    dwell: float,
    trip: FeedTrip,
    posts: Floats | None = None,
    gives_way: bool = False,
) -> Timings:
    """Takes the dwell out of the run before each station whose own is not known.

    A dwell that `gives_way` is shortened where a run between the `posts` would become impossible.
    """
    if not dwell or not (unknown := np.r_[_unknown_dwells(trip), False]).any():
        return timings
    running, given = np.array(timings.running_s), np.r_[timings.dwell_s, 0]
    dwells = np.where(unknown, dwell, given)
    lengths = running if posts is None else np.diff(posts)
    for start, end in pairwise(_timed_stops(trip) if gives_way else ()):
        stops = start + np.flatnonzero(unknown[start:end])
        spare = (running - least_run_s(lengths))[start:end].sum() + given[stops].sum()
        dwells[stops] = np.clip(spare // max(len(stops), 1), 0, dwell)
    running = _shared(running - dwells + given, lengths, trip)
    for number in np.flatnonzero(running <= 0)[:1]:
        raise InputError(
            f"a dwell of {dwell:g} s leaves no time to run from {trip.names[number]} to "
            f"{trip.names[number + 1]}; give a shorter one"
        )
    return timings.changed(running_s=running.round(3).tolist(), dwell_s=dwells[:-1].tolist())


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
