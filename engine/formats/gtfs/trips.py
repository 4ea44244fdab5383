"""The trips of one route: where each calls, when, and how often it runs."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.errors import InputError, located
from engine.formats.clock import DAY_S
from engine.formats.gtfs.cells import numbers, refuse, seconds
from engine.formats.gtfs.feed import Feed
from engine.formats.reading import Reading
from engine.formats.tables.sheets import tidy
from engine.physics.records import Floats

_MOST_DEPARTURES = 500_000
_NO_TRIP = "stop_times.txt: no trip of this route calls at two stops"


class Stop(NamedTuple):
    """A platform's place, under the name of its station."""

    name: str
    latitude: float
    longitude: float


class Repetition(NamedTuple):
    """A trip that repeats leaves from `start_s`, every `headway_s`, until before `end_s`."""

    start_s: float
    end_s: float
    headway_s: float


@dataclass(frozen=True, eq=False)
class FeedTrip:
    """Times are NaN where the feed gives none, and `travelled` is in the feed's own unit.

    `approximate` numbers the stops whose times the feed does not vouch for. A trip with a
    `step_s` has estimates for times that were rounded to it.
    """

    id: str
    direction: str
    shape: str
    stops: tuple[Stop, ...]
    arrivals: Floats
    departures: Floats
    travelled: Floats
    windows: tuple[Repetition, ...]
    approximate: tuple[int, ...] = ()
    step_s: int = 0
    has_rounded_dwells: bool = False
    service: str = ""

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(stop.name for stop in self.stops)

    @cached_property
    def places(self) -> Floats:
        return np.array([stop[1:] for stop in self.stops])

    @cached_property
    def starts(self) -> Floats:
        """Every time of the day at which it leaves its first stop."""
        if not self.windows:
            return self.departures[:1]
        return np.concatenate([np.arange(*window) for window in self.windows])


def _stops(feed: Feed, ids: set[str]) -> dict[str, Stop]:
    columns = ("stop_name", "stop_lat", "stop_lon", "parent_station")
    rows = feed.table("stops.txt", (), columns, stop_id=ids)
    if parents := set(rows["parent_station"]) - {""}:
        rows = feed.table("stops.txt", (), columns, stop_id=ids | parents)
    with located("stops.txt"):
        for column, most in (("stop_lat", 90), ("stop_lon", 180)):
            values = numbers(rows[column], blank=True)
            refuse(rows[column], abs(values) > most, "should be in degrees")
            rows[column] = values
    listed = {row.stop_id: row for row in rows.itertuples()}
    stops = {}
    for key, row in listed.items():
        station = listed.get(row.parent_station, row)
        placed = station if np.isnan(row.stop_lat + row.stop_lon) else row
        name = (tidy(station.stop_name) or tidy(row.stop_name) or key)[:200]
        stops[key] = Stop(name, placed.stop_lat, placed.stop_lon)
    return stops


def _windows(feed: Feed, ids: set[str]) -> dict[str, list[Repetition]]:
    rows = feed.table("frequencies.txt", ("start_time", "end_time", "headway_secs"), trip_id=ids)
    with located("frequencies.txt"):
        starts, ends = seconds(rows["start_time"]), seconds(rows["end_time"])
        headways = numbers(rows["headway_secs"])
        refuse(rows["headway_secs"], headways < 1, "should be at least 1 s")
        refuse(rows["end_time"], ends <= starts, "should be after start_time, like 25:10:00")
        if sum((ends - starts) / headways) > _MOST_DEPARTURES:
            raise InputError(f"is past the limit of {_MOST_DEPARTURES:,} trips for one route")
    windows: dict[str, list[Repetition]] = {}
    for key, *window in zip(rows["trip_id"], starts, ends, headways, strict=True):
        if (repetition := Repetition(*window)) not in windows.setdefault(key, []):
            windows[key].append(repetition)
    return windows


def _clock(arrivals: Floats, departures: Floats, trips: np.ndarray) -> Floats:
    """Fills a missing arrival or departure from the other, and counts on past midnight."""
    times = np.column_stack((arrivals, departures))
    times = np.where(np.isnan(times), times[:, ::-1], times).ravel()
    known = ~np.isnan(times)
    midnights = np.cumsum(np.diff(times[known], prepend=0) < -DAY_S / 2)
    owners = trips.repeat(2)[known]
    times[known] += DAY_S * (midnights - midnights[np.searchsorted(owners, owners)])
    return times.reshape(-1, 2).T


def _differs(*columns: np.ndarray) -> np.ndarray:
    """Whether each row differs from the one before, and then True for the end of the table."""
    changes = np.any([column[1:] != column[:-1] for column in columns], axis=0)
    differs: np.ndarray = np.r_[True, changes, True]
    return differs


def _in_order(rows: pd.DataFrame, trips: np.ndarray) -> np.ndarray:
    """The places of the rows, by trip and then by sequence. A row that is repeated counts once."""
    order = numbers(rows["stop_sequence"])
    at = np.lexsort((order, trips))
    is_new = _differs(trips[at], order[at])[:-1]
    if not is_new.all():
        twice = np.isin(np.arange(len(rows)), at[~is_new]) & ~rows.duplicated()
        refuse(rows["stop_sequence"], twice, "is given twice for one trip")
    return at[is_new]


def trips_of(feed: Feed, listed: pd.DataFrame, reading: Reading) -> list[FeedTrip]:
    """Returns those of the `listed` trips that call at two stops or more, in the feed's order."""
    listed = listed.drop_duplicates("trip_id")
    ids = set(listed["trip_id"])
    needed = ("stop_id", "stop_sequence", "arrival_time", "departure_time")
    further = ("shape_dist_traveled", "pickup_type", "drop_off_type", "timepoint")
    rows = feed.table("stop_times.txt", needed, further, trip_id=ids)
    if rows.empty:
        raise InputError(_NO_TRIP)
    stop, stop_ids = pd.factorize(rows["stop_id"].to_numpy())
    stops, windows = _stops(feed, set(stop_ids)), _windows(feed, ids)
    trip = pd.Index(listed["trip_id"], object).get_indexer(pd.Index(rows["trip_id"], object))
    with located("stop_times.txt"):
        refuse(rows["stop_id"], ~rows["stop_id"].isin(stops), "is not in stops.txt")
        at = _in_order(rows, trip)
        arrivals, departures = (seconds(rows[column], blank=True) for column in needed[2:])
        travelled = numbers(rows["shape_dist_traveled"], blank=True)
    # Where nobody may board or alight and no time is spent, the feed marks a passing point.
    is_closed = (rows[["pickup_type", "drop_off_type"]].to_numpy() == "1").all(axis=1)
    ends = _differs(trip[at])
    passes = (is_closed & ~(departures > arrivals))[at] & ~ends[:-1] & ~ends[1:]
    passed, at = {stops[key].name for key in stop_ids[np.unique(stop[at[passes]])]}, at[~passes]
    # Some feeds give one call two rows: one to arrive, and one to leave.
    moves = _differs(trip[at], stop[at])
    at, leaving = at[moves[:-1]], at[moves[1:]]
    arrives, leaves = _clock(arrivals[at], departures[leaving], trip[at])
    called, travelled = [stops[key] for key in stop_ids[stop[at]]], travelled[at]
    is_approximate = rows["timepoint"].to_numpy()[at] == "0"
    edges = np.searchsorted(trip[at], np.arange(len(listed) + 1)).tolist()
    trips = [
        FeedTrip(
            row.trip_id,
            row.direction_id,
            row.shape_id,
            tuple(called[start:end]),
            arrives[start:end],
            leaves[start:end],
            travelled[start:end],
            tuple(windows.get(row.trip_id, ())),
            tuple(is_approximate[start:end].nonzero()[0].tolist()),
            service=getattr(row, "service_id", ""),
        )
        for row, (start, end) in zip(listed.itertuples(), pairwise(edges), strict=True)
        if end - start > 1
    ]
    if not trips:
        raise InputError(_NO_TRIP)
    if passed := passed - {stop.name for stop in called}:
        reading.notices.append(
            f"Trains pass {', '.join(sorted(passed))} without taking or leaving anyone, "
            "so the line has no stop there."
        )
    return trips
