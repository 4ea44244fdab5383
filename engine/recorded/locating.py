"""What a log's positions say about which stations its stops can be."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.model.line import Line
from engine.model.paths import points_of
from engine.physics.records import Floats
from engine.recorded.cleaning import Trace
from engine.recorded.noise import Mask
from engine.recorded.places import positioned
from engine.recorded.stops import Movement

# A position is believed if those this far along the track, ahead or behind, lie about that far
# from it. One that has jumped or frozen, as in a tunnel, fails that.
_CHECKS_M, _CHECK_SHARE, _CHECK_M = (60, 180), 0.25, 12
# No two places are further apart than the track between them, but for errors of this share.
_SLACK = 1.1
# A stop has a position of its own if there is one within this much track.
_OWN_M = 50
# A receiver is usually within the first distance of a station's point, and beyond the second only
# on a long train or platform. Past the third it is somewhere else.
_USUAL_M, _LONG_M, _AWAY_M = 80, 230, 300
# The evidence, as a logarithm of likelihood, that a stop at a station's point is that station.
_EVIDENCE = 5.0
_NOWHERE = np.empty((0, 3)), np.empty(0)


@dataclass(frozen=True)
class Located:
    """Each has a row for every stop: the one before the first movement, and the one after each.

    `costs` are for taking the stop as each of the line's stations. `at_station` marks stops whose
    own position is a station's. `away_m` is the distance to the nearest station for those that
    can be at none, and else 0. All are zeros where the log or the line has no coordinates.
    """

    costs: Floats
    at_station: Mask
    away_m: Floats


def _apart(first: Floats, second: Floats) -> Floats:
    metres: Floats = np.linalg.norm(first - second, axis=-1)
    return metres


def believed(trace: Trace) -> tuple[Floats, Floats]:
    """The positions that agree with the way travelled, and how far along that way each is."""
    samples = trace.samples
    if not (known := positioned(samples)).any():
        return _NOWHERE
    assert samples.latitude is not None and samples.longitude is not None
    points = points_of(samples.latitude[known], samples.longitude[known])
    way = np.maximum.accumulate(trace.distances)[known]
    agree = np.ones((2, len(way)), bool)
    for metres in _CHECKS_M:
        beside = way.searchsorted(way - metres) - 1, way.searchsorted(way + metres)
        for side, rows in enumerate(np.clip(beside, 0, len(way) - 1)):
            along = np.abs(way[rows] - way)
            off = np.abs(_apart(points[rows], points) - along)
            agree[side] &= (along >= metres) & (off < _CHECK_SHARE * along + _CHECK_M)
    return points[agree.any(axis=0)], way[agree.any(axis=0)]


def _surveyed(line: Line) -> tuple[Floats, Floats]:
    """The points and posts of stations with coordinates, but for any that its neighbours belie."""
    given = [(s.latitude, s.longitude, s.post_m) for s in line.stations if s.latitude is not None]
    latitude, longitude, posts = np.reshape(np.array(given, float), (-1, 3)).T
    points = points_of(latitude, longitude)
    fits = _apart(points[1:], points[:-1]) < 1.5 * np.abs(np.diff(posts)) + _AWAY_M
    kept = np.append(fits, False) | np.append(False, fits) if fits.any() else slice(None)
    return points[kept], posts[kept]


def locate(line: Line, movements: Sequence[Movement]) -> Located:
    """The movements follow one another in one trace."""
    count, (stations, known_posts) = len(movements) + 1, _surveyed(line)
    points, way = believed(movements[0].trace) if movements and len(stations) else _NOWHERE
    if not len(way):
        return Located(
            np.zeros((count, len(line.stations))), np.zeros(count, bool), np.zeros(count)
        )
    stops = np.array([movements[0].start_m, *(m.start_m + m.metres for m in movements)])
    posts = np.array([station.post_m for station in line.stations])
    # A station without coordinates lies within its distance by track from the nearest that has
    # some, and so does a stop from the last position before it and the first after it.
    nearest = np.abs(posts[:, None] - known_posts).argmin(axis=1)
    unsurveyed = np.abs(posts - known_posts[nearest])
    staggered = np.abs([station.reverse_offset_m for station in line.stations])
    rows = np.clip([way.searchsorted(stops) - 1, way.searchsorted(stops)], 0, len(way) - 1)
    unseen = np.abs(way[rows] - stops)
    apart = np.array([_apart(points[rows], point) for point in stations[nearest]])
    least = (apart - _SLACK * unseen).max(axis=1).T
    off = np.maximum(least - _SLACK * unsurveyed - staggered, 0)
    direct = (unseen.min(axis=0) < _OWN_M)[:, None] & (unsurveyed == 0)
    costs = 2.5 * np.log1p((off / _USUAL_M) ** 2) + (off / _LONG_M) ** 4 - _EVIDENCE * direct
    away = np.where(off.min(axis=1) > _AWAY_M, least.min(axis=1), 0)
    return Located(np.ascontiguousarray(costs), (direct & (off < _AWAY_M)).any(axis=1), away)
