"""Choose a route and its days, and make it a line. Direction 0 is the line's forward direction."""

import re
from statistics import median_low

import numpy as np
import pandas as pd

from engine.errors import InputError, located
from engine.formats.caveats import MIRRORED
from engine.formats.gtfs import patterns, times
from engine.formats.gtfs.distances import measured
from engine.formats.gtfs.feed import Feed
from engine.formats.gtfs.trips import FeedTrip, Stop, trips_of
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
# Tram, metro, rail, cable tram, funicular and monorail, then the extended types that run on rails.
_RAIL = re.compile(r"[01257]|12|[13-69]\d\d|1400")
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MOST_NAMED = 12


def _chosen(reading: Reading, key: str, options: dict[str, str], where: str) -> str:
    """The only option needs no answer, but an answer that names none is never passed over."""
    only = next(iter(options)) if len(options) == 1 else None
    given = reading.answer(key) or only
    wrong = f"There is no {key} {given[:40]!r}. " if given and given not in options else ""
    named = [f"{name} ({label})" for name, label in options.items()]
    more = f"; and {len(named) - _MOST_NAMED} more" if len(named) > _MOST_NAMED else ""
    listed = f" {where} has {'; '.join(named[:_MOST_NAMED])}{more}."
    # A page shows the labels in its menu, so only a question that is still open lists them.
    text = f"{wrong}Which {key} is meant?{'' if given in options else listed}"
    return reading.ask(key, text, options, only)


def route_of(feed: Feed, reading: Reading) -> pd.Series:
    names = ["route_short_name", "route_long_name"]
    routes = feed.table("routes.txt", ["route_id"], [*names, "route_type", "agency_id"])
    if routes.empty:
        raise InputError("routes.txt: lists no route")
    routes = routes.drop_duplicates("route_id").set_index("route_id")
    on_rails = routes["route_type"].map(lambda kind: bool(_RAIL.fullmatch(kind)))
    # A city's few lines would be lost among its buses.
    offered = on_rails | (routes.index == reading.answer("route")) | (not on_rails.any())
    labels = {
        key: ": ".join(filter(None, parts)) or key
        for key, *parts in routes.loc[offered, names].itertuples()
    }
    chosen = _chosen(reading, "route", labels, "The feed")
    if not on_rails[chosen] and routes["route_type"][chosen]:
        reading.notices.append(f"The feed says that route {chosen} does not run on rails.")
    return routes.loc[chosen]


def _days(row: pd.Series) -> str:
    runs = "".join("1" if row[day] == "1" else "0" for day in _DAYS)
    days = {"1111111": "every day", "1111100": "Monday to Friday"}.get(runs) or ", ".join(
        day.title() for day in _DAYS if row[day] == "1"
    )
    start, end = (re.sub(r"(\d{4})(\d\d)", r"\1-\2-", row[c]) for c in ("start_date", "end_date"))
    return f"{days}, {start} to {end}" if days and start and end else days


def service_of(feed: Feed, trips: pd.DataFrame, reading: Reading) -> tuple[str, str]:
    """Returns the service's id and its days. The one with most trips is offered first."""
    services = trips["service_id"].value_counts().index
    columns = [*_DAYS, "start_date", "end_date"]
    calendar = feed.table("calendar.txt", (), columns, service_id=set(services))
    days = {row["service_id"]: _days(row) for _, row in calendar.iterrows()}
    labels = {service: days.get(service) or "on listed dates" for service in services}
    chosen = _chosen(reading, "service", labels, "The route")
    return chosen, labels[chosen]


def _full_trips(
    ways: dict[str, list[FeedTrip]], reading: Reading
) -> tuple[dict[str, list[FeedTrip]], str]:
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
        reading.caveat(f"{MIRRORED}, since the feed has no trips that way.")
        return {leading: full}, f"No trip runs in direction {other}."
    note = f"Direction {other} calls at other stops ({patterns.ends(fullest[other])})."
    reading.caveat(
        f"{MIRRORED}, since it calls at other stops in the feed.",
        f"{note} For its own, read the feed again with the answer direction={other}.",
    )
    return {leading: full}, note


def _best_measured(trips: list[FeedTrip]) -> FeedTrip:
    given = [trip for trip in trips if not np.isnan(trip.travelled).any()]
    drawn = [trip for trip in trips if trip.shape]
    best = given or drawn or trips
    return patterns.commonest(best, lambda trip: (trip.shape, trip.travelled.tobytes()))[0]


def _coordinates(stop: Stop) -> dict[str, float]:
    """Some feeds put a stop whose place they do not know at 0, 0."""
    is_placed = abs(stop.latitude) + abs(stop.longitude) > 0
    place = {"latitude": round(stop.latitude, 7), "longitude": round(stop.longitude, 7)}
    return place if is_placed else {}


def _stations(
    full: dict[str, list[FeedTrip]], posts: dict[str, Floats], mark: str
) -> list[Station]:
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
    reading.caveats.clear()
    route = route_of(feed, reading)
    columns = ("trip_id", "service_id"), ("direction_id", "shape_id")
    listed = feed.table("trips.txt", *columns, route_id={str(route.name)})
    if listed.empty:
        raise InputError(f"trips.txt: route {route.name} has no trips")
    service, days = service_of(feed, listed, reading)
    trips = trips_of(feed, listed[listed["service_id"] == service], reading)
    if any(len(trip.stops) > MOST_STATIONS for trip in trips):
        raise InputError(f"route {route.name} is past the limit of {MOST_STATIONS} stations")

    ways = patterns.directions(trips, reading)
    full, one_way = _full_trips(ways, reading)
    posts, sources, usual, timings = {}, [], {}, {}
    for way, group in full.items():
        posts[way], source = measured(feed, _best_measured(group), reading)
        sources.append(source)
        usual[way] = times.representative(group, ways[way], posts[way])
    dwell = times.dwell_for(list(usual.values()), reading)
    for way, trip in usual.items():
        with located():
            found = times.timings_of(trip, posts[way], reading)
            # The user's own dwell is taken whole or refused.
            found = times.with_dwell(found, dwell, trip, posts[way], not reading.answer("dwell"))
            timings[way] = found.changed(trips_a_day=patterns.count(ways[way]))
        reading.understood.append(
            f"Direction {way}: {patterns.ends(trip)}, {posts[way][-1]:,.0f} m, "
            f"{sum(found.running_s):,.0f} s without dwell; trips a day: {patterns.count(ways[way])}"
        )
    source = min(sources, key=lambda source: source.mark == "published")
    reading.understood.append(f"Lengths: {source.note}")
    reading.notices.append(
        "GTFS has no gradients or speed limits, so level track and the train's top speed are "
        "assumed. Add them from a table of your own."
    )
    reading.notices[:] = dict.fromkeys(reading.notices)

    precisions = {precision for each in timings.values() for precision in each.precision}
    is_edited = dwell or precisions & {"rounded", "approximate"}
    is_estimate = any(trip.step_s for trip in usual.values())
    how = "estimated from all trips" if is_estimate else "the commonest times of full trips"
    note = f"Route {route.name}, service {service} ({days}): {how}."
    with located():
        timetable = Timetable(
            forward=timings.get("0") or timings["1"].mirrored(),
            reverse=timings.get("1"),
            headways=times.headways(ways[next(iter(full))]),
            mark="inferred" if is_edited else "published",
            note=f"{note} {one_way}".strip()[:2000],
            caveats=list(dict.fromkeys(reading.caveats)),
        )
        return Line(
            **_credit(feed, route, name),
            stations=_stations(full, posts, source.mark),
            timetable=timetable,
            provenance={"stations": source, **_NOT_IN_GTFS},
        )
