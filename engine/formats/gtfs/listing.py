"""What a feed lists: its routes, their trips and their services, and which of them is meant."""

import re
from collections.abc import Collection
from contextlib import suppress

import pandas as pd

from engine.errors import InputError
from engine.formats.gtfs.calendar import Calendar
from engine.formats.gtfs.days import RouteDays
from engine.formats.gtfs.feed import EVERY, Feed
from engine.formats.reading import Reading

# Tram, metro, rail, cable tram, funicular and monorail, then the extended types that run on rails.
_RAIL = re.compile(r"[01257]|12|[13-69]\d\d|1400")
# "Bus" alone would not do, since trains run to bus stations.
_REPLACEMENT = re.compile(
    r"(?i:replacement|ersatzverkehr|ersatzbus|bus de (?:remplacement|substitution)"
    r"|bus sostitutivo|vervangend|ersättningsbuss|buss for tog)|\bSEV\b"
)
_NAMES = ["route_short_name", "route_long_name"]
# GTFS gives a trip no type of its own, but feeds that mix buses with trains add one.
_TRIP_TYPES, _TRIP_NAMES = ["trip_route_type", "route_type"], ["trip_headsign", "trip_short_name"]


def _routes(feed: Feed) -> pd.DataFrame:
    routes = feed.table("routes.txt", ["route_id"], [*_NAMES, "route_type", "agency_id"])
    if routes.empty:
        raise InputError("routes.txt: lists no route")
    routes = routes.drop_duplicates("route_id").set_index("route_id")
    return routes.assign(on_rails=[bool(_RAIL.fullmatch(kind)) for kind in routes["route_type"]])


def label_of(route: pd.Series) -> str:
    return ": ".join(filter(None, route[_NAMES])) or str(route.name)


def is_replacement(route: pd.Series) -> bool:
    return bool(_REPLACEMENT.search(label_of(route)))


def route_of(feed: Feed, reading: Reading) -> pd.Series:
    routes = _routes(feed)
    on_rails = routes["on_rails"]
    # A city's few lines would be lost among its buses.
    offered = on_rails | (routes.index == reading.answer("route")) | (not on_rails.any())
    labels = {str(key): label_of(route) for key, route in routes[offered].iterrows()}
    chosen = reading.choose("route", labels, "The feed")
    if not on_rails[chosen] and routes["route_type"][chosen]:
        reading.notices.append(f"The feed says that route {chosen} does not run on rails.")
    return routes.loc[chosen]


def service_of(
    feed: Feed, trips: pd.DataFrame, reading: Reading, days: RouteDays | None = None
) -> tuple[str, str]:
    """Returns the id of the service to show, and its dates. The busiest is the default."""
    counts = trips["service_id"].value_counts()
    calendar = days.calendar if days else Calendar(feed, counts.to_dict())
    services = days.services if days else list(counts.index)
    labels = {service: calendar.described(service) for service in services}
    chosen = reading.choose("service", labels, "The route", services[0])
    return chosen, labels[chosen]


class Listing:
    """The routes on rails with their trips, and any `other` route that was asked for.

    Where a feed gives no route a type, all of them count.
    """

    def __init__(self, feed: Feed, other: str | None = None) -> None:
        routes = _routes(feed)
        is_untyped = (routes["route_type"] == "").all()
        self.feed = feed
        self.routes = routes[routes["on_rails"] | (routes.index == other) | is_untyped]
        further = ["direction_id", "shape_id", *_TRIP_TYPES, *_TRIP_NAMES]
        ids = set(self.routes.index)
        self.trips = feed.table("trips.txt", ("trip_id", "service_id"), further, route_id=ids)
        self._agencies = feed.table("agency.txt", (), ("agency_id", "agency_name"))
        publisher = "feed_publisher_name"
        self._publishers = list(feed.table("feed_info.txt", (), [publisher])[publisher][:1])
        self._calendars: dict[str, Calendar | None] = {}

    def _trips_of(self, routes: Collection[str]) -> pd.DataFrame:
        return self.trips[self.trips["route_id"].isin(routes)]

    def expect(self, routes: Collection[str]) -> None:
        """Lets these routes share one reading of each large table."""
        trips = self._trips_of(routes)
        ids = {column: set(trips[column]) for column in ("trip_id", "shape_id")}
        self.feed.expect(**ids, **({"stop_id": EVERY} if len(routes) > 1 else {}))

    def trains_of(self, route: pd.Series, reading: Reading) -> pd.DataFrame:
        """The route's rows of trips.txt, without replacement buses."""
        trips = self._trips_of([str(route.name)])
        if trips.empty:
            raise InputError(f"trips.txt: route {route.name} has no trips")
        kinds, names = (set(trips[each].to_numpy().flat) for each in (_TRIP_TYPES, _TRIP_NAMES))
        by_kind = trips[_TRIP_TYPES].isin([k for k in kinds if k and not _RAIL.fullmatch(k)])
        by_name = trips[_TRIP_NAMES].isin(list(filter(_REPLACEMENT.search, names)))
        buses = (by_kind.any(axis=1) | by_name.any(axis=1)) & route["on_rails"]
        if buses.all():
            raise InputError(f"trips.txt: route {route.name} has only replacement buses")
        if buses.any():
            reading.notices.append(
                f"Replacement buses were left out: {buses.sum():,} of the route's "
                f"{len(trips):,} trips in the feed."
            )
        return trips[~buses]

    def _calendar(self, routes: Collection[str]) -> Calendar:
        return Calendar(self.feed, self._trips_of(routes)["service_id"].value_counts().to_dict())

    def calendar_of(self, route: pd.Series) -> Calendar:
        """All of its agency's lines tell which dates the feed covers, so that a season shows."""
        if (agency := route["agency_id"]) not in self._calendars:
            self._calendars[agency] = None
            # A fault in another route's dates must not stop this one.
            with suppress(InputError):
                peers = self.routes.index[self.routes["agency_id"] == agency]
                self._calendars[agency] = self._calendar(peers)
        return self._calendars[agency] or self._calendar([str(route.name)])

    def never_runs(self, route: pd.Series) -> bool:
        """Whether the feed has dates, and none of them for this route."""
        calendar, trips = self.calendar_of(route), self._trips_of([str(route.name)])
        return len(calendar.covered) > 0 and not len(calendar.counted(set(trips["service_id"])))

    def credit(self, route: pd.Series, fallback: str) -> dict[str, str]:
        """The name, description and source of the route's line."""
        agencies = self._agencies
        own = agencies[(agencies["agency_id"] == route["agency_id"]) | (len(agencies) == 1)]
        agency = next(iter(own["agency_name"]), "")
        label = route["route_short_name"] or route["route_long_name"] or route.name
        credited = dict.fromkeys(filter(None, (agency, *self._publishers)))
        return {
            "name": f"{agency or fallback} {label}"[-200:],
            "description": route["route_long_name"][:2000],
            "source": ", ".join(("GTFS feed", *credited))[:2000],
        }
