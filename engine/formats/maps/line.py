"""A line from one of a map's routes, or through given stations."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from engine.errors import InputError, located
from engine.formats.maps import way_back
from engine.formats.maps.geometry import apart_m, points_of
from engine.formats.maps.pairing import LEAST_SHARED, shared
from engine.formats.maps.railmap import RailMap, Route, Stop
from engine.formats.maps.routing import run_through
from engine.formats.maps.run import Run
from engine.formats.maps.stop_order import by_nearness
from engine.formats.maps.stretches import spans_of
from engine.formats.maps.track import line_along
from engine.formats.maps.way_back import WayBack
from engine.formats.reading import Reading
from engine.model.line import Line, Station
from engine.wording import some_of

_BESIDE_M = 15
_listed = partial(some_of, most=8, apart=";")


def _repairs(run: Run, stops: Sequence[Stop], which: str) -> Iterator[str]:
    posts, gaps = run.posts[run.calls], []
    for start, end, _ in spans_of(run, lambda passage: passage.is_mended):
        first, last = np.searchsorted(posts[1:-1], (start + 0.1, end - 0.1))
        gaps.append(f"{end - start:,.0f} m between {stops[first].name} and {stops[last + 1].name}")
    if gaps:
        yield f"{which} was mended where the map has gaps: {_listed(gaps)}."
    away = zip(stops, apart_m(points_of(stops), run.points[run.calls]), strict=True)
    if beside := [f"{stop.name}, by {metres:.0f} m" for stop, metres in away if metres > _BESIDE_M]:
        yield f"{which} has stops beside the track, which were moved onto it: {_listed(beside)}."
    if turns := [stops[run.calls.index(point)].name for point in run.reversals]:
        yield f"{which} reverses at {_listed(turns)}."


def _run_of(railmap: RailMap, route: Route, which: str) -> tuple[Run, Sequence[Stop], list[str]]:
    """A route's run, its stops and its notices. Stops are reordered if only that makes sense."""
    stops: Sequence[Stop] = route.stops
    run, refusal, notices = None, InputError(), []
    try:
        run = run_through(railmap, stops, route.ways)
    except InputError as error:
        refusal = error
    if (not run or run.reversals) and tuple(ordered := by_nearness(stops)) != stops:
        with suppress(InputError):
            if not (other := run_through(railmap, ordered, route.ways)).reversals:
                run, stops = other, ordered
                notices.append(
                    f"{which} lists stops out of order or twice. "
                    "Each was taken once, along the track."
                )
    if not run:
        raise refusal
    if not route.ways:
        notices.append(f"{which} lists no ways, so it takes the shortest way along the tracks.")
    if route.stops_missing:
        notices.append(
            f"{which} lists stops that the file lacks, and they were left out: "
            f"{route.stops_missing}. Take a map that holds the whole route."
        )
    return run, stops, [*notices, *_repairs(run, stops, which)]


def _by_relation(
    railmap: RailMap, route: Route, forward: Run, stops: Sequence[Stop], reading: Reading
) -> WayBack:
    if not route.back:
        raise InputError("no route retraces its stops")
    with located(f"route {route.back}"):
        run, own, notices = _run_of(railmap, railmap.route(route.back), "The way back")
        pairs = shared(stops, own)
        if len(pairs) < max(2, LEAST_SHARED * min(len(stops), len(own))):
            raise InputError("calls at other stops")
    reading.understood.append(f"Way back: {railmap.route(route.back).label} ({route.back})")
    reading.notices += [*notices, *way_back.differences(stops, own, pairs)]
    return way_back.fitted(forward, run, pairs)


def _mirror(forward: Run, cause: InputError, reading: Reading) -> WayBack:
    reading.notices.append(f"The way back mirrors the way out, since the map gives none: {cause}.")
    return way_back.whole(forward.mirrored())


def route_line(railmap: RailMap, route_id: str, reading: Reading) -> Line:
    """The route is the line's forward direction."""
    route = railmap.route(route_id)
    with located(f"route {route.id} ({route.label})"):
        forward, stops, notices = _run_of(railmap, route, "The route")
        reading.understood.append(f"Route: {route.label} ({route.id})")
        reading.notices += notices
        try:
            back = _by_relation(railmap, route, forward, stops, reading)
        except InputError as cause:
            back = _mirror(forward, cause, reading)
        stations = [
            Station(name=name, post_m=0, mark="published", latitude=latitude, longitude=longitude)
            for name, latitude, longitude in stops
        ]
        return line_along(forward, back, stations, reading, name=route.label, source=railmap.source)


def line_of(railmap: RailMap, reading: Reading) -> Line:
    """Asks which route is meant. The answer is its id, or else its number."""
    if not railmap.routes:
        raise InputError(
            "has track, but no route on rails with its stops; add them, or a feed that has them"
        )
    given = reading.answer("route")
    # An extract also holds routes that merely touch it.
    usable = [route for route in railmap.routes if len(route.stops) > 1 or route.id == given]
    labels = {route.id: route.label for route in usable or railmap.routes}
    numbered = [route for route in usable if given and route.ref == given]
    if given in labels or not numbered:
        return route_line(railmap, reading.choose("route", labels, "The map"), reading)
    longest = max(numbered, key=lambda route: len(route.stops))
    if others := [
        f"{r.id} ({r.label})" for r in numbered if r.id not in (longest.id, longest.back)
    ]:
        reading.notices.append(
            f"Route {given} was taken as {longest.label}. The map also has {_listed(others)}."
        )
    return route_line(railmap, longest.id, reading)


def _stop(station: Station) -> Stop:
    if station.latitude is None or station.longitude is None:
        raise InputError(f"{station.name} has no coordinates, so it cannot be found on the map")
    return Stop(station.name, station.latitude, station.longitude)


def line_through(railmap: RailMap, stations: Sequence[Station], reading: Reading) -> Line:
    """The line along the tracks through these stations."""
    stops = list(map(_stop, stations))
    forward = run_through(railmap, stops)
    reading.notices += _repairs(forward, stops, "The line")
    try:
        back = way_back.whole(run_through(railmap, stops[::-1]))
    except InputError as cause:
        back = _mirror(forward, cause, reading)
    with located():
        return line_along(
            forward, back, stations, reading, name=railmap.name, source=railmap.source
        )
