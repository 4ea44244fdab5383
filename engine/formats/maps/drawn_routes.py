"""The routes of a drawing, which lists none: each line, with the points that lie beside it."""

from collections.abc import Iterable, Iterator

import numpy as np

from engine.errors import InputError
from engine.formats.maps import tags
from engine.formats.maps.drawings import Shape
from engine.formats.maps.geometry import apart_m, nearest, points_of, posts_of, step_m
from engine.formats.maps.graph import WIDEST_GAP_M
from engine.formats.maps.pairing import paired
from engine.formats.maps.railmap import RailMap, Route, Stop, Track, check_points
from engine.formats.maps.routing import FURTHEST_STOP_M
from engine.formats.reading import Reading
from engine.physics.records import Floats
from engine.wording import some_of

MOST_SHAPES = 10_000
# Points this close along a line are the platforms of one station. Namesakes may be further apart.
_SAME_STOP_M, _NAMESAKE_M = 20, 250
# Pieces that meet at a sharper angle than this are branches, and not one line.
_SHARPEST = np.radians(90)
_MOST_NAMED = 8


def _chained(tracks: list[Track]) -> tuple[Floats, bool]:
    """Joins pieces by their nearest ends, and says whether they make one unbroken line."""
    pieces, is_whole = [tracks[0].points], True
    ends = np.array([track.points[[0, -1]] for track in tracks])
    used = np.zeros((len(tracks), 1))
    used[0] = np.inf
    for _ in tracks[1:]:
        gaps = np.stack([apart_m(ends, end) + used for end in (pieces[0][0], pieces[-1][-1])])
        at_tail, number, by_tail = np.unravel_index(gaps.argmin(), gaps.shape)
        piece = tracks[number].points[:: -1 if by_tail == at_tail else 1]
        before, after = (pieces[-1], piece) if at_tail else (piece, pieces[0])
        turn = np.angle(step_m(*after[:2]) * step_m(*before[-2:]).conj())
        is_whole &= bool(gaps.min() <= WIDEST_GAP_M and abs(turn) < _SHARPEST)
        pieces.insert(len(pieces) if at_tail else 0, piece)
        used[number] = np.inf
    return np.concatenate(pieces), is_whole


def _stops_along(line: Floats, stops: list[Stop]) -> tuple[Stop, ...]:
    posts, steps, placed = posts_of(line), step_m(line[:-1], line[1:]), []
    for stop, point in zip(stops, points_of(stops), strict=True):
        away, shares = nearest(step_m(line[:-1], point), steps)
        if away[edge := away.argmin()] <= FURTHEST_STOP_M:
            placed.append((posts[edge] + shares[edge] * abs(steps[edge]), stop))
    kept: list[tuple[float, Stop]] = []
    for post, stop in sorted(placed):
        is_namesake = kept and stop.name and stop.name == kept[-1][1].name
        if not kept or post - kept[-1][0] > (_NAMESAKE_M if is_namesake else _SAME_STOP_M):
            kept.append((post, stop))
    return tuple(s._replace(name=s.name or f"Stop {n}") for n, (_, s) in enumerate(kept, start=1))


def _lines(tracks: list[Track], name: str) -> Iterator[tuple[str, list[Track], Floats]]:
    """All the pieces where they make one line, and else those of each name."""
    named: dict[str, list[Track]] = {}
    for track in tracks:
        named.setdefault(track.tags["name"] or track.tags.get("ref", name), []).append(track)
    line, is_whole = _chained(tracks)
    if is_whole or len(named) == 1:
        yield next(iter(named)) if len(named) == 1 else name, tracks, line
    else:
        yield from ((label, own, _chained(own)[0]) for label, own in named.items())


def railmap_of(shapes: Iterable[Shape], name: str, source: str, reading: Reading) -> RailMap:
    tracks, stops = [], []
    for number, (points, said) in enumerate(shapes, start=1):
        if number > MOST_SHAPES:
            raise InputError(f"has more than the limit of {MOST_SHAPES:,} lines and points")
        if len(points) > 1 and not tags.is_platform(said) and "highway" not in said:
            tracks.append(Track(number, points, said))
        elif len(points) == 1 and (
            "railway" not in said or tags.is_stop(said) or tags.is_platform(said)
        ):
            stops.append(Stop(said["name"], *points[0].tolist()))
    check_points(sum(len(track.points) for track in tracks))
    routes: list[Route] = []
    for label, own, line in _lines(tracks, name) if tracks else ():
        if len(calls := _stops_along(line, stops)) > 1:
            ways = frozenset(track.id for track in own)
            routes.append(Route(str(len(routes) + 1), label[:200], "", calls, ways))
    called = {stop.name for route in routes for stop in route.stops}
    if routes and (left := sorted({stop.name for stop in stops} - called - {""})):
        reading.notices.append(
            f"Points over {FURTHEST_STOP_M} m from every line, or at another stop, were left out: "
            f"{some_of(left, _MOST_NAMED)}."
        )
    return RailMap(name, source, tuple(tracks), paired(routes))
