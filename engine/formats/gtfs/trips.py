"""The trips of one route on one day: where each calls, when, and how often it runs."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.errors import InputError, located
from engine.formats.clock import DAY_S
from engine.formats.gtfs.feed import Feed, numbers, refuse, seconds
from engine.formats.reading import Reading
from engine.formats.tables.sheets import tidy
from engine.physics.records import Floats

_MOST_DEPARTURES = 20_000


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

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(stop.name for stop in self.stops)

    @cached_property
    def places(self) -> Floats:
        return np.array([stop[1:] for stop in self.stops])

    @cached_property
    def starts(self) -> Floats:
        """Every time of the day at which it leaves its first stop."""
        return np.concatenate([np.arange(*w) for w in self.windows] or [self.departures[:1]])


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
        windows.setdefault(key, []).append(Repetition(*window))
    return windows


def _clock(arrivals: Floats, departures: Floats) -> Floats:
    """Fills a missing arrival or departure from the other, and counts on past midnight."""
    times = np.column_stack((arrivals, departures))
    times = np.where(np.isnan(times), times[:, ::-1], times).ravel()
    known = ~np.isnan(times)
    times[known] += DAY_S * np.cumsum(np.diff(times[known], prepend=0) < -DAY_S / 2)
    return times.reshape(-1, 2).T


def trips_of(feed: Feed, listed: pd.DataFrame, reading: Reading) -> list[FeedTrip]:
    """Returns those of the `listed` trips that call at two stops or more, in the feed's order."""
    ids = set(listed["trip_id"])
    needed = ("stop_id", "stop_sequence", "arrival_time", "departure_time")
    further = ("shape_dist_traveled", "pickup_type", "drop_off_type", "timepoint")
    rows = feed.table("stop_times.txt", needed, further, trip_id=ids)
    stops, windows = _stops(feed, set(rows["stop_id"])), _windows(feed, ids)
    with located("stop_times.txt"):
        refuse(rows["stop_id"], ~rows["stop_id"].isin(stops), "is not in stops.txt")
        order = numbers(rows["stop_sequence"])
        twice = rows.assign(order=order).duplicated(["trip_id", "order"])
        refuse(rows["stop_sequence"], twice & ~rows.duplicated(), "is given twice for one trip")
        arrivals, departures = (seconds(rows[column], blank=True) for column in needed[2:])
        travelled = numbers(rows["shape_dist_traveled"], blank=True)
    is_closed = ((rows["pickup_type"] == "1") & (rows["drop_off_type"] == "1")).to_numpy()
    is_approximate = (rows["timepoint"] == "0").to_numpy()
    calls, called = rows.groupby("trip_id").indices, [stops[key] for key in rows["stop_id"]]
    trips, passed = [], set()
    for trip in listed.drop_duplicates("trip_id").itertuples():
        if (at := calls.get(trip.trip_id)) is None:
            continue
        at = at[np.unique(order[at], return_index=True)[1]]
        # Where nobody may board or alight and no time is spent, the feed marks a passing point.
        passes = is_closed[at] & ~(departures[at] > arrivals[at])
        passes[[0, -1]] = False
        passed |= {called[row].name for row in at[passes]}
        at = at[~passes]
        # Some feeds give one call two rows: one to arrive, and one to leave.
        moves = np.array([called[a] is not called[b] for a, b in pairwise(at)], bool)
        at, leaving = at[np.r_[True, moves]], at[np.r_[moves, True]]
        if len(at) > 1:
            arrives, leaves = _clock(arrivals[at], departures[leaving])
            about = trip.trip_id, trip.direction_id, trip.shape_id, tuple(called[r] for r in at)
            repeats = tuple(windows.get(trip.trip_id, ()))
            approximate = tuple(np.flatnonzero(is_approximate[at]).tolist())
            trips.append(FeedTrip(*about, arrives, leaves, travelled[at], repeats, approximate))
    if not trips:
        raise InputError("stop_times.txt: no trip of this route and service calls at two stops")
    if passed := passed - {name for trip in trips for name in trip.names}:
        reading.notices.append(
            f"Trains pass {', '.join(sorted(passed))} without taking or leaving anyone, "
            "so the line has no stop there."
        )
    return trips
