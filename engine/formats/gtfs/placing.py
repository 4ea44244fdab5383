"""Where a pattern of stops lies on the line, and how long its trips take there."""

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.errors import InputError
from engine.formats.caveats import STRAIGHT
from engine.formats.gtfs import patterns
from engine.formats.gtfs.distances import along_track, apart
from engine.formats.gtfs.feed import Feed
from engine.formats.gtfs.trips import FeedTrip
from engine.formats.reading import Reading
from engine.formats.rounded_times import MINUTE_S, is_multiple, least_run_s
from engine.model.line import SHORTEST_SEGMENT_M, Line
from engine.model.service import MOST_RUNNING_PCT
from engine.model.timetable import LONGEST_TIME_S
from engine.physics.records import Floats

# A leg follows the line if their lengths differ by no more than these metres, or this share.
# Between neighbouring stations there is seldom another way, so more is put down to measuring.
_PASSING_SLIP, _NEIGHBOURS_SLIP = (100, 0.02), (200, 0.1)
# A straight line says little of the track: only one under this share of it is a short cut.
_SHORT_CUT = 0.5
# One run that is this much further from the timetable than the trip's others is a hold.
_HOLD = 0.25
_ENDS = ("arrivals", "departures")


class Shown(NamedTuple):
    """What the line was made from: each direction's trip and posts, and what the reader chose."""

    trips: dict[str, FeedTrip]
    posts: dict[str, Floats]
    unit: str | None
    dwell_s: float


class _Stretch(NamedTuple):
    """From its stop `start` on, a trip calls at these `stations`, counted from 0 as it travels."""

    reverse: bool
    start: int
    stations: tuple[int, ...]

    @property
    def legs(self) -> slice:
        return slice(self.start, self.start + max(len(self.stations) - 1, 0))


@dataclass(frozen=True, eq=False)
class Pattern:
    """Trips that call at the same stations. `calls` are as in `Trips`, and never None.

    `running_s` has a row for each trip and a column for each leg, and `express` and `branch`
    number some of those legs, in the line's order. `is_rough` says that its branch is a guess.
    """

    reverse: bool
    calls: tuple[int, ...]
    express: list[int]
    branch: list[int]
    lengths: Floats
    running_s: Floats
    running_pct: Floats
    is_rough: bool


def _follows(own_m: float, line_m: float, passes: bool, is_straight: bool) -> bool:
    metres, share = _PASSING_SLIP if passes else _NEIGHBOURS_SLIP
    is_close = abs(own_m - line_m) <= max(metres, share * line_m)
    return is_close or (is_straight and own_m >= _SHORT_CUT * line_m)


def _running_s(trips: list[FeedTrip], lengths: Floats, shown: Shown, dwell_s: float) -> Floats:
    """Each trip's time for each leg, without the dwell that a feed hides or rounds."""
    arrivals, departures = (np.array([getattr(t, end) for t in trips]) for end in _ENDS)
    posts, least = np.r_[0, lengths.cumsum()], least_run_s(lengths)
    for row in np.flatnonzero(np.isnan(arrivals).any(axis=1)):
        if (timed := ~np.isnan(arrivals[row])).any():
            clock = np.column_stack((arrivals[row, timed], departures[row, timed])).ravel()
            shared = np.interp(posts[~timed], posts[timed].repeat(2), clock)
            arrivals[row, ~timed] = departures[row, ~timed] = shared
    running, dwells = arrivals[:, 1:] - departures[:, :-1], (departures - arrivals)[:, 1:-1]
    rounded = max(trip.step_s * trip.has_rounded_dwells for trip in shown.trips.values())
    net = running[:, :-1] + (dwells - dwell_s) * (dwells <= rounded * bool(shown.dwell_s))
    running[:, :-1] = np.maximum(net, np.minimum(running[:, :-1], least[:-1]))
    return np.where(running > 0, np.minimum(running, LONGEST_TIME_S), least)


def _is_exact(trips: list[FeedTrip]) -> np.ndarray:
    """Whether each trip's times are to the second, and show every dwell."""
    arrivals, departures = (np.array([getattr(t, end) for t in trips]) for end in _ENDS)
    running = arrivals[:, 1:] - departures[:, :-1]
    stands = (departures > arrivals)[:, 1:-1].all(axis=1) & (running > 0).all(axis=1)
    legs = np.diff(np.c_[departures[:, :-1], arrivals[:, -1]])
    in_minutes = is_multiple(running, MINUTE_S).all(axis=1) | is_multiple(legs, MINUTE_S).all(
        axis=1
    )
    exact: np.ndarray = stands & ~in_minutes & [not trip.approximate for trip in trips]
    return exact


class Placer:
    """Lays patterns of stops on a line that has its timetable."""

    def __init__(self, feed: Feed, line: Line, shown: Shown) -> None:
        assert line.timetable
        self._feed, self._shown, self._timetable = feed, shown, line.timetable
        self._posts = [
            abs(np.array([stop.post_m for stop in stops]) - stops[0].post_m)
            for stops in (line.stops(), line.stops(reverse=True))
        ]
        self._is_straight = any(STRAIGHT in caveat for caveat in line.timetable.caveats)
        # Another day may hide the dwells that the shown one gives.
        dwells = line.timetable.forward.dwell_s
        self._dwell_s = shown.dwell_s or (float(np.median(dwells)) if dwells else 0.0)

    def _measured(self, trips: list[FeedTrip]) -> tuple[Floats, bool]:
        """The legs' lengths, and whether they are only straight lines or guesses."""
        trip, unit = patterns.best_measured(trips), self._shown.unit
        # One odd trip must not stop the route, nor go uncounted.
        with suppress(InputError):
            reading = Reading({"distance_unit": unit} if unit else {})
            if found := along_track(self._feed, trip, reading):
                return np.diff(found[0]), False
        usual = float(np.median(np.diff(self._posts[0])))
        straight = np.nan_to_num(apart(trip.places[:-1], trip.places[1:]), nan=usual)
        return np.maximum(straight, SHORTEST_SEGMENT_M), True

    def _part_of_the_line(self, trip: FeedTrip) -> _Stretch | None:
        """Most trips call at a row of the line's own stations, and need no measuring."""
        for way, model in self._shown.trips.items():
            for first in range(len(model.names)):
                if model.names[first : first + len(trip.names)] == trip.names:
                    return _Stretch(way == "1", 0, tuple(range(first, first + len(trip.names))))
        return None

    def _longest_stretch(self, trip: FeedTrip, lengths: Floats, is_rough: bool) -> _Stretch:
        """Of stretches that are as long, the one that passes fewest stations."""
        best, found = (0.0, 0), _Stretch(trip.direction == "1", 0, ())
        for reverse, (way, other) in ((False, "01"), (True, "10")):
            model = self._shown.trips.get(way)
            same = patterns.same_stations(trip, model or self._shown.trips[other])
            posts = self._posts[reverse]
            reached: dict[int, tuple[tuple[float, int], tuple[int, ...]]] = {}
            for stop, row in enumerate(same if model else same[:, ::-1]):
                before, reached, leg_m = reached, {}, lengths[stop - 1]
                for station in np.flatnonzero(row).tolist():
                    options = [((0.0, 0), (station,))] + [
                        ((metres + leg_m, passed - (station - last - 1)), (*stations, station))
                        for last, ((metres, passed), stations) in before.items()
                        if last < station
                        and _follows(
                            leg_m, posts[station] - posts[last], station - last > 1, is_rough
                        )
                    ]
                    score, stations = reached[station] = max(options)
                    if score > best:
                        best, found = score, _Stretch(reverse, stop + 1 - len(stations), stations)
        return found

    def _running_pct(self, trips: list[FeedTrip], stretch: _Stretch, running: Floats) -> Floats:
        """How much longer than the timetable each trip runs between neighbours, where known."""
        timings = self._timetable.timings(stretch.reverse)
        stations = np.array(stretch.stations, int)
        neighbours = np.diff(stations) == 1
        if set(timings.precision) != {"exact"} or not neighbours.any():
            return np.zeros(len(trips))
        usual = np.array(timings.running_s)[stations[:-1][neighbours]]
        ratios = running[:, stretch.legs][:, neighbours] / usual
        middle = np.median(ratios, axis=1, keepdims=True)
        ratios = np.where(abs(ratios - middle) > _HOLD, middle, ratios)
        pct = 100 * (ratios @ usual / usual.sum() - 1)
        return np.where(_is_exact(trips), pct.clip(-MOST_RUNNING_PCT, MOST_RUNNING_PCT), 0)

    def placed(self, trips: list[FeedTrip]) -> Pattern:
        """`trips` all call at the same stations."""
        if stretch := self._part_of_the_line(trips[0]):
            lengths, is_rough = np.diff(self._posts[stretch.reverse][[*stretch.stations]]), False
        else:
            lengths, is_rough = self._measured(trips)
            stretch = self._longest_stretch(trips[0], lengths, is_rough or self._is_straight)
        legs, stations = list(range(len(lengths))), np.array(stretch.stations, int)
        lengths[stretch.legs] = np.diff(self._posts[stretch.reverse][stations])
        running = _running_s(trips, lengths, self._shown, self._dwell_s)
        express = (stretch.start + np.flatnonzero(np.diff(stations) > 1)).tolist()
        branch = legs[: stretch.legs.start] + legs[stretch.legs.stop :]
        order = -1 if stretch.reverse else 1
        calls = len(self._posts[0]) - stations if stretch.reverse else stations + 1
        return Pattern(
            stretch.reverse,
            tuple(calls[::order].tolist()),
            express[::order],
            branch[::order],
            lengths,
            running,
            self._running_pct(trips, stretch, running),
            is_rough and bool(branch),
        )
