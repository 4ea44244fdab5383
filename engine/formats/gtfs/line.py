"""Make a route a line. Direction 0 is the line's forward direction."""

from statistics import median_low

import numpy as np
import pandas as pd

from engine.errors import InputError, located
from engine.formats.caveats import MIRRORED
from engine.formats.gtfs import patterns, times
from engine.formats.gtfs.days import RouteDays
from engine.formats.gtfs.distances import along_track, measured, path_along, unit_of
from engine.formats.gtfs.feed import Feed
from engine.formats.gtfs.listing import Listing, route_of, service_of
from engine.formats.gtfs.placing import Shown
from engine.formats.gtfs.trips import FeedTrip, Stop, trips_of
from engine.formats.gtfs.year import service_year
from engine.formats.reading import Reading
from engine.model.base import Provenance
from engine.model.geography import PathPoint
from engine.model.line import MOST_STATIONS, Line, Station
from engine.model.timetable import Timetable
from engine.physics.records import Floats

_NOT_IN_GTFS = {
    "speed_limits": Provenance(note="GTFS has no speed limits: the train's top speed applies."),
    "gradients": Provenance(note="GTFS has no gradients: the track is taken as level."),
}
_OTHER = {"0": "1", "1": "0"}

# The trips of direction "0" and "1", as far as there are any.
_Ways = dict[str, list[FeedTrip]]
_Posts = dict[str, Floats]


def _full_trips(ways: _Ways, reading: Reading) -> tuple[_Ways, str]:
    """Returns each direction's trips over the whole line, and a note if only one has any."""
    fullest = {way: patterns.patterns(trips)[0][0] for way, trips in ways.items()}
    leading = next(iter(ways))
    if len(ways) > 1 and not patterns.turns_back(fullest["0"], fullest["1"]):
        options = {way: patterns.ends(trip) for way, trip in fullest.items()}
        question = "The two directions call at different stops. Which gives the line its stations?"
        leading = reading.ask("direction", question, options, leading)
    full, other = patterns.full_trips(ways[leading], reading), _OTHER[leading]
    for back in patterns.patterns(ways.get(other, ())):
        if patterns.turns_back(full[0], back[0]):
            return dict(sorted({leading: full, other: back}.items())), ""
    if other not in ways:
        reading.caveat(f"{MIRRORED}, since the feed has no trips that way on that day.")
        return {leading: full}, f"No trip runs in direction {other}."
    note = f"Direction {other} calls at other stops ({patterns.ends(fullest[other])})."
    reading.caveat(
        f"{MIRRORED}, since it calls at other stops in the feed.",
        f"{note} For its own, read the feed again with the answer direction={other}.",
    )
    return {leading: full}, note


def _coordinates(stop: Stop) -> dict[str, float]:
    """Some feeds put a stop whose place they do not know at 0, 0."""
    is_placed = abs(stop.latitude) + abs(stop.longitude) > 0
    place = {"latitude": round(stop.latitude, 7), "longitude": round(stop.longitude, 7)}
    return place if is_placed else {}


def _stations(full: _Ways, posts: _Posts, mark: str) -> list[Station]:
    back = posts["1"][-1] - posts["1"][::-1] if "1" in posts else posts["0"]
    out = posts.get("0", back)
    stops = full["0"][0].stops if "0" in full else full["1"][0].stops[::-1]
    # The two directions are laid together where most of their stops agree.
    offsets = back - out - median_low(back - out)
    return [
        Station(
            name=stop.name,
            post_m=round(post, 3),
            reverse_offset_m=round(offset, 3),
            mark=mark,
            **_coordinates(stop),
        )
        for stop, post, offset in zip(stops, out, offsets, strict=True)
    ]


def _path(feed: Feed, full: _Ways, line: Line) -> tuple[PathPoint, ...]:
    """The forward shape, or else that of the way back."""
    posts = np.array([station.post_m for station in line.stations])
    paths = (
        path_along(feed, patterns.best_measured(group), posts if way == "0" else posts[::-1])
        for way, group in full.items()
    )
    return next(filter(None, paths), ())


def _posts(feed: Feed, best: dict[str, FeedTrip], reading: Reading) -> tuple[_Posts, Provenance]:
    """A direction that only straight lines can measure takes the other's lengths, if better."""
    found = {way: along_track(feed, trip, reading) for way, trip in best.items()}
    posts: _Posts = {}
    sources: list[Provenance] = []
    for way, trip in best.items():
        if not found[way] and (other := found.get(_OTHER[way])):
            posts[way] = other[0][-1] - other[0][::-1]
            note = f"{other[1].note} Direction {way} has the lengths of the other."
            sources.insert(0, Provenance(mark="inferred", note=note))
        else:
            posts[way], source = found[way] or measured(feed, trip, reading)
            sources.append(source)
    return posts, min(sources, key=lambda source: source.mark == "published")


def _shown(
    feed: Feed, full: _Ways, ways: _Ways, preferred: str | None, reading: Reading
) -> tuple[Shown, Provenance]:
    """Takes the times of the `preferred` service where it has full trips."""
    best = {way: patterns.best_measured(group) for way, group in full.items()}
    (posts, source), usual = _posts(feed, best, reading), {}
    for way, group in full.items():
        own = [trip for trip in group if trip.service == preferred]
        usual[way] = times.representative(own or group, ways[way], posts[way])
    unit = next(filter(None, (unit_of(feed, trip, reading) for trip in best.values())), None)
    return Shown(usual, posts, unit, times.dwell_for(list(usual.values()), reading)), source


def _timetable(shown: Shown, ways: _Ways, about: str, one_way: str, reading: Reading) -> Timetable:
    """`ways` has all the day's trips, and `about` says which day that is."""
    timings = {}
    for way, trip in shown.trips.items():
        posts, count = shown.posts[way], patterns.count(ways[way])
        found = times.timings_of(trip, posts, reading)
        # The user's own dwell is taken whole or refused.
        found = times.with_dwell(found, shown.dwell_s, trip, posts, not reading.answer("dwell"))
        timings[way] = found.changed(trips_a_day=count)
        reading.understood.append(
            f"Direction {way}: {patterns.ends(trip)}, {posts[-1]:,.0f} m, "
            f"{sum(found.running_s):,.0f} s without dwell; trips a day: {count}"
        )
    precisions = {precision for each in timings.values() for precision in each.precision}
    is_edited = shown.dwell_s or precisions & {"rounded", "approximate"}
    is_estimate = any(trip.step_s for trip in shown.trips.values())
    how = "estimated from all trips" if is_estimate else "the commonest times of full trips"
    return Timetable(
        forward=timings.get("0") or timings["1"].mirrored(),
        reverse=timings.get("1"),
        headways=times.headways(ways[next(iter(timings))]),
        mark="inferred" if is_edited else "published",
        note=f"{about}: {how}. {one_way}".strip()[:2000],
        caveats=list(dict.fromkeys(reading.caveats)),
    )


def route_line(listing: Listing, route: pd.Series, name: str, reading: Reading) -> Line:
    feed, listed = listing.feed, listing.trains_of(route, reading)
    trips = trips_of(feed, listed, reading)
    if any(len(trip.stops) > MOST_STATIONS for trip in trips):
        raise InputError(f"route {route.name} is past the limit of {MOST_STATIONS} stations")
    listed = listed[listed["trip_id"].isin({trip.id for trip in trips})]
    days = RouteDays(listing.calendar_of(route), trips)
    service, label = service_of(feed, listed, reading, days)

    ways = patterns.directions(days.day_of(service), reading)
    full, one_way = _full_trips(ways, reading)
    # Whoever asks for a lesser service wants its own times, and not the day's commonest.
    lesser = service if service != days.services[0] else None
    shown, source = _shown(feed, full, ways, lesser, reading)
    with located():
        about = f"Route {route.name}, service {service} ({label})"
        line = Line(
            **listing.credit(route, name),
            stations=_stations(full, shown.posts, source.mark),
            timetable=_timetable(shown, ways, about, one_way, reading),
            provenance={"stations": source, **_NOT_IN_GTFS},
        )
        reading.understood.append(f"Lengths: {source.note}")
        year = service_year(feed, line, shown, days, reading)
        line = line.changed(service=year, path=_path(feed, full, line))
    reading.notices.append(
        "GTFS has no gradients or speed limits, so level track and the train's top speed are "
        "assumed. Add them from a table of your own."
    )
    reading.notices[:] = dict.fromkeys(reading.notices)
    return line


def line_of(feed: Feed, name: str, reading: Reading) -> Line:
    reading.understood.append("Format: GTFS")
    reading.caveats.clear()
    route = route_of(feed, reading)
    listing = Listing(feed, str(route.name))
    listing.expect([str(route.name)])
    return route_line(listing, route, name, reading)
