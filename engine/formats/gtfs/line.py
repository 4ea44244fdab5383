"""Put a route's stops, lengths and times together. Direction 0 is the line's forward direction."""

from statistics import median_low

import numpy as np
import pandas as pd

from engine.errors import InputError, located
from engine.formats.gtfs import choices, patterns, times
from engine.formats.gtfs.distances import measured
from engine.formats.gtfs.feed import Feed
from engine.formats.gtfs.trips import FeedTrip, trips_of
from engine.formats.reading import Reading
from engine.model.base import Provenance
from engine.model.line import MOST_STATIONS, Line, Station
from engine.model.timetable import Timetable
from engine.physics.records import Floats

_NOT_IN_GTFS = {
    "speed_limits": Provenance(note="GTFS has no speed limits: the train's top speed applies."),
    "gradients": Provenance(note="GTFS has no gradients: the track is taken as level."),
}
_OTHER = {"0": "1", "1": "0"}


def _full_trips(
    ways: dict[str, list[FeedTrip]], reading: Reading
) -> tuple[dict[str, list[FeedTrip]], str]:
    """Those of each direction that runs the line, and a note where only one does."""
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
    mirrored = f"A run that way takes the stops and times of direction {leading}, mirrored."
    if other not in ways:
        return {leading: full}, f"No trip runs in direction {other}. {mirrored}"
    return {leading: full}, (
        f"Direction {other} calls at other stops ({patterns.ends(fullest[other])}). {mirrored} "
        f"For its own, read the feed again with the answer direction={other}."
    )


def _best_measured(trips: list[FeedTrip]) -> FeedTrip:
    given = [trip for trip in trips if not np.isnan(trip.travelled).any()]
    drawn = [trip for trip in trips if trip.shape]
    return patterns.commonest(given or drawn or trips, lambda t: (t.shape, t.travelled.tobytes()))[
        0
    ]


def _stations(
    full: dict[str, list[FeedTrip]], posts: dict[str, Floats], mark: str
) -> list[Station]:
    back = posts["1"][-1] - posts["1"][::-1] if "1" in posts else posts["0"]
    out = posts.get("0", back)
    names = full["0"][0].names if "0" in full else full["1"][0].names[::-1]
    # The two directions are laid together where most of their stops agree.
    offsets = back - out - median_low(back - out)
    return [
        Station(name=name, post_m=round(post, 3), reverse_offset_m=round(offset, 3), mark=mark)
        for name, post, offset in zip(names, out, offsets, strict=True)
    ]


def _credit(feed: Feed, route: pd.Series, fallback: str) -> dict[str, str]:
    agencies = feed.table("agency.txt", (), ("agency_id", "agency_name"))
    own = agencies if len(agencies) == 1 else agencies[agencies["agency_id"] == route["agency_id"]]
    agency = next(iter(own["agency_name"]), "")
    publishers = feed.table("feed_info.txt", (), ["feed_publisher_name"])["feed_publisher_name"]
    label = route["route_short_name"] or route["route_long_name"] or route.name
    credited = dict.fromkeys(filter(None, (agency, *publishers[:1])))
    return {
        "name": f"{agency or fallback} {label}"[-200:],
        "description": route["route_long_name"][:2000],
        "source": ", ".join(("GTFS feed", *credited))[:2000],
    }


def line_of(feed: Feed, name: str, reading: Reading) -> Line:
    reading.understood.append("Format: GTFS")
    route = choices.route_of(feed, reading)
    columns = ("trip_id", "service_id"), ("direction_id", "shape_id")
    listed = feed.table("trips.txt", *columns, route_id={str(route.name)})
    if listed.empty:
        raise InputError(f"trips.txt: route {route.name} has no trips")
    service, days = choices.service_of(feed, listed, reading)
    trips = trips_of(feed, listed[listed["service_id"] == service], reading)
    if any(len(trip.stops) > MOST_STATIONS for trip in trips):
        raise InputError(f"route {route.name} is past the limit of {MOST_STATIONS} stations")

    ways = patterns.directions(trips, reading)
    full, caveat = _full_trips(ways, reading)
    typical = {way: times.typical(group) for way, group in full.items()}
    dwell = times.dwell_for(list(typical.values()), reading)
    posts, sources, timings = {}, [], {}
    for way, trip in typical.items():
        posts[way], source = measured(feed, _best_measured(full[way]), reading)
        sources.append(source)
        with located():
            found = times.with_dwell(times.timings_of(trip, posts[way], reading), dwell, trip)
            timings[way] = found.changed(trips_a_day=patterns.count(ways[way]))
        reading.understood.append(
            f"Direction {way}: {patterns.ends(trip)}, {posts[way][-1]:,.0f} m, "
            f"{sum(found.running_s):,.0f} s without dwell; trips a day: {patterns.count(ways[way])}"
        )
    source = min(sources, key=lambda source: source.mark == "published")
    reading.understood.append(f"Lengths: {source.note}")
    reading.notices += [
        *filter(None, [caveat]),
        "GTFS has no gradients or speed limits, so level track and the train's top speed are "
        "assumed. Add them from a table of your own.",
    ]
    reading.notices[:] = dict.fromkeys(reading.notices)

    is_edited = dwell or any(np.isnan(trip.arrivals).any() for trip in typical.values())
    note = f"Route {route.name}, service {service} ({days}): the commonest times of full trips."
    with located():
        timetable = Timetable(
            forward=timings.get("0") or timings["1"].mirrored(),
            reverse=timings.get("1"),
            headways=times.headways(ways[next(iter(full))]),
            mark="inferred" if is_edited else "published",
            note=f"{note} {caveat}".strip()[:2000],
        )
        return Line(
            **_credit(feed, route, name),
            stations=_stations(full, posts, source.mark),
            timetable=timetable,
            provenance={"stations": source, **_NOT_IN_GTFS},
        )
