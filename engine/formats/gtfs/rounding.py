"""The likely true times of a direction whose trips are in whole or half minutes."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from engine.formats.gtfs.trips import FeedTrip
from engine.formats.rounded_times import estimated, evened, is_multiple, rounding_step
from engine.physics.records import Floats

# Some feeds add seconds to a few times, to part stops that fall in the same minute.
_ROUNDED_SHARE = 0.8
# Trips also differ because their true times do, so some of the rounding's doubt always stays.
_LEAST_DOUBT = 0.05

# Each time that trips show for one run or dwell, and how many departures show it.
Seen = dict[tuple[str, ...], list[tuple[float, int]]]


def _timed(trip: FeedTrip) -> list[int]:
    timed: list[int] = np.flatnonzero(~np.isnan(trip.arrivals)).tolist()
    return timed


def _intervals(trip: FeedTrip) -> Floats:
    """Three rows: the legs, the same up to the last departure, and the running times."""
    arrivals, departures = trip.arrivals[_timed(trip)], trip.departures[_timed(trip)]
    legs = np.diff(np.r_[departures[:-1], arrivals[-1:]])
    return np.array([legs, np.diff(departures), arrivals[1:] - departures[:-1]])


def step_of(model: FeedTrip, trips: list[FeedTrip]) -> int:
    """The seconds to which the times of the `model` trip, or of most trips, are rounded, or 0."""
    own, every = _intervals(model), np.hstack([_intervals(trip) for trip in trips])
    # Even a single leg of whole minutes is more likely rounded than not.
    segments = max(own.shape[1], 2)
    return max(rounding_step(times, segments, _ROUNDED_SHARE) for times in (*own, *every))


def _seen(trips: list[FeedTrip]) -> tuple[Seen, Seen]:
    """Running times by the stops of the run, and dwells by the stop before and their own."""
    runs: Seen = {}
    dwells: Seen = {}
    for trip in trips:
        for start, end in pairwise(_timed(trip)):
            stops, count = trip.names[start : end + 1], len(trip.starts)
            arrival = trip.arrivals[end]
            runs.setdefault(stops, []).append((arrival - trip.departures[start], count))
            if end < len(trip.stops) - 1:
                dwells.setdefault(stops, []).append((trip.departures[end] - arrival, count))
    return runs, dwells


def _usual(seen: list[tuple[float, int]], step_s: int) -> tuple[float, float, bool]:
    """The mean and variance of times, and whether they are all rounded.

    Rounding cannot put a time more than a step from the median. Such a time is a hold or a slip.
    """
    times, counts = np.array([row for row in seen if row[0] >= 0]).T
    middle = np.quantile(times, 0.5, weights=counts, method="inverted_cdf")
    weights = counts * (abs(times - middle) <= step_s)
    mean = np.average(times, weights=weights)
    is_rounded = is_multiple(times[weights > 0], step_s).all()
    return float(mean), float(np.average((times - mean) ** 2, weights=weights)), bool(is_rounded)


def likely_trip(model: FeedTrip, trips: list[FeedTrip], posts: Floats) -> FeedTrip:
    """The `model` trip with estimates for its times, or itself if they are not rounded."""
    if not (step := step_of(model, trips)):
        return model
    timed, (runs, stands) = _timed(model), _seen(trips)
    keys = [model.names[start : end + 1] for start, end in pairwise(timed)]
    running, variances, _ = np.array([_usual(runs[key], step) for key in keys]).T
    dwells, _, are_rounded = np.reshape([_usual(stands[key], step) for key in keys[:-1]], (-1, 3)).T
    if not running.any():
        return replace(model, step_s=step)
    if has_rounded_dwells := bool(are_rounded.all()):
        running, dwells = evened(running, dwells, step)
    # What trips show of the rounding, by differing, is no longer in their mean. Trips that
    # start at every second of the minute have a variance of a sixth of the step's square.
    doubt = max(1 - variances.mean() / (step**2 / 6), _LEAST_DOUBT)
    running = estimated(running, np.diff(posts[timed]), step, doubt)
    arrivals, departures = model.arrivals.copy(), model.departures.copy()
    departures[timed[1:]] = departures[0] + np.cumsum(running + np.r_[dwells, 0])
    arrivals[timed[1:]] = departures[timed[1:]] - np.r_[dwells, 0]
    return replace(
        model,
        arrivals=arrivals,
        departures=departures,
        step_s=step,
        has_rounded_dwells=has_rounded_dwells,
    )
