"""Where a line's stations lie on a track of a map, and what speaks against that track."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.formats.caveats import STRAIGHT
from engine.formats.gtfs.distances import apart, projected
from engine.model.line import SHORTEST_SEGMENT_M, Line
from engine.physics.records import Floats

# A station this near a track is on it, since its coordinates may be those of an entrance.
# One that is further off is doubted, and past the second figure it is on some other track.
NEAR_M, FARTHEST_M = 100, 300
# Each pair is metres and a share, and two lengths differ if they are further apart than both.
_SAME_TRACK, _AS_MEASURED = (40, 0.03), (120, 0.15)
# Between two stops, a track seldom winds by more than this over the straight line.
_WINDING = (400, 1.0)


def lengths_of(line: Line, reverse: bool = False) -> Floats:
    """Of each segment, in the line's order."""
    posts = [stop.post_m for stop in line.stops(reverse)]
    lengths: Floats = abs(np.diff(posts[::-1] if reverse else posts))
    return lengths


def has_way_back(line: Line) -> bool:
    """Without offsets, a line says nothing of its way back."""
    return any(station.reverse_offset_m for station in line.stations)


def places_of(line: Line) -> Floats:
    """Each station's latitude and longitude, or NaN."""
    return np.array([(s.latitude, s.longitude) for s in line.stations], float)


def _differ(these: Floats, those: Floats, slip: tuple[float, float]) -> np.ndarray:
    found: np.ndarray = abs(these - those) > np.maximum(slip[0], slip[1] * those)
    return found


@dataclass(frozen=True, eq=False)
class Fit:
    """`line` on `track`, which is a line that was made from a map, with rising posts.

    Each station has a post on the track, one for the way back, and a gap from the track.
    `passed` counts the track's stops at which the line has no station.
    """

    line: Line
    track: Line
    posts: Floats
    posts_back: Floats
    gaps_m: Floats
    passed: int

    def differs_from(self, other: "Fit") -> bool:
        return bool(_differ(np.diff(self.posts), np.diff(other.posts), _SAME_TRACK).any())

    @property
    def figures(self) -> str:
        passing = f", passes {self.passed} other stops" if self.passed else ""
        length = self.posts[-1] - self.posts[0]
        return f"{length:,.0f} m, stations within {np.ceil(self.gaps_m.max()):.0f} m{passing}"

    def doubts(self, may_wind: bool) -> Iterator[str]:
        """A track that `may_wind` is believed, however much longer than a straight line it is."""
        line = self.line
        if self.gaps_m[far := int(self.gaps_m.argmax())] > NEAR_M:
            yield f"{line.stations[far].name} is {self.gaps_m[far]:.0f} m from the track"
        caveats = line.timetable.caveats if line.timetable else ()
        is_straight = any(caveat.startswith(STRAIGHT) for caveat in caveats)
        whose = "in a straight line" if is_straight else "on the line"
        for reverse in (False, True) if has_way_back(line) else (False,):
            own, found = lengths_of(line, reverse), np.diff((self.posts, self.posts_back)[reverse])
            is_off = _differ(found, own, _AS_MEASURED)
            if is_straight:
                is_off &= (found < own) | (_differ(found, own, _WINDING) & (not may_wind))
            for at in np.flatnonzero(is_off):
                name = line.segment_names(reverse)[-1 - at if reverse else at]
                yield f"{name} is {found[at]:,.0f} m on the map, and {own[at]:,.0f} m {whose}"


def _at_stops(posts: Floats, stops: Floats) -> Floats:
    """A map knows where trains stand, so each of its stops takes the station nearest to it."""
    between = abs(posts[:, None] - stops)
    nearest = between.argmin(axis=1)
    is_mutual = between.argmin(axis=0)[nearest] == np.arange(len(posts))
    return np.where(is_mutual & (between.min(axis=1) <= NEAR_M), stops[nearest], posts)


def fit_of(line: Line, track: Line) -> Fit | None:
    """None unless the track passes all the stations, in their order."""
    places, path = places_of(line), np.array(track.places)
    known = ~np.isnan(places[:, 0])
    if (along := projected(places[known], path[:, 1:])) is None:
        return None
    drawn = np.r_[0, apart(path[:-1, 1:], path[1:, 1:]).cumsum()]
    feet = np.column_stack([np.interp(along, drawn, column) for column in path.T])
    gaps = np.zeros(len(places))
    gaps[known] = apart(places[known], feet[:, 1:])
    stops = np.array([stop.post_m for stop in track.stations])
    # A station without coordinates keeps its share of the way between its neighbours.
    own = np.r_[0, lengths_of(line).cumsum()]
    posts = np.asarray(np.interp(own, own[known], _at_stops(feet[:, 0], stops)))
    back = posts + np.interp(posts, stops, [stop.reverse_offset_m for stop in track.stations])
    if gaps.max() > FARTHEST_M or np.diff([posts, back]).min() < 2 * SHORTEST_SEGMENT_M:
        return None
    passed = (stops > posts[0]) & (stops < posts[-1]) & ~np.isin(stops, posts)
    return Fit(line, track, posts, back, gaps, int(passed.sum()))
