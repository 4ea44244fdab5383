"""All rail routes of a feed as the lines of a network, and further files for some of them."""

from collections.abc import Mapping

from engine.errors import InputError, located
from engine.formats import files, gtfs
from engine.formats.caveats import STRAIGHT
from engine.formats.files import File, source_of
from engine.formats.gtfs import FeedRoute
from engine.formats.laying import MAP_ROUTE, Geodata
from engine.formats.reading import Progress, Reading
from engine.formats.tables.columns import name_key
from engine.model.line import Line

MOST_LINES = 100

_PUBLISHER = "feed_publisher_name"
_LONGEST_NAME = 150


def listed_routes(feed: File, reading: Reading) -> dict[str, str]:
    """The name of each rail route, by its id. This reads no stop times, and so is quick."""
    from engine.formats.gtfs.listing import Listing, label_of

    if not gtfs.is_feed(source_of(feed)):
        raise InputError("is not a GTFS feed")
    with gtfs.opened(source_of(feed), reading, None) as opened:
        routes = Listing(opened).routes
    if routes.empty:
        raise InputError("routes.txt: no route runs on rails")
    return {str(key): label_of(route) for key, route in routes.iterrows()}


def network_name(feed: File, reading: Reading) -> str:
    """The feed's one agency, or else its publisher, or else the file's name."""
    with gtfs.opened(source_of(feed), reading, None) as opened:
        for table, column in (("agency.txt", "agency_name"), ("feed_info.txt", _PUBLISHER)):
            names = set(opened.table(table, (), [column])[column]) - {""}
            if len(names) == 1:
                return str(names.pop())[:_LONGEST_NAME]
    return files.name_of(feed.name)


def check_count(lines: int, advice: str) -> None:
    if lines > MOST_LINES:
        raise InputError(f"{lines:,} lines are past a network's limit of {MOST_LINES}. {advice}")


def _chosen(feed: File, route: str, label: str, reading: Reading) -> FeedRoute:
    own = Reading({**reading.answers, "route": route}, heard=reading.heard)
    try:
        line = gtfs.read(source_of(feed), files.name_of(feed.name), own)
    except InputError as error:
        return FeedRoute(route, label, None, reason=str(error))
    return FeedRoute(route, line.name, line, tuple(own.notices))


def read_routes(
    feed: File,
    reading: Reading,
    progress: Progress | None = None,
    only: Mapping[str, str] | None = None,
) -> list[FeedRoute]:
    """Every rail route, or `only` these, each with its name."""
    if only:
        return [_chosen(feed, route, label, reading) for route, label in only.items()]
    return list(gtfs.routes(source_of(feed), files.name_of(feed.name), reading, progress))


def laid_on(route: FeedRoute, geodata: Geodata, reading: Reading) -> FeedRoute:
    """A route that the map or the terrain does not describe goes without it, and is told why."""
    if not (line := route.line):
        return route
    own = Reading(reading.answers, heard=reading.heard)
    try:
        line = geodata.with_map(line, own, f"{MAP_ROUTE}:{route.route}")
    except InputError as error:
        own.notices.append(f"The map was not laid on this line. {error}")
    try:
        line = geodata.with_terrain(line, own)
    except InputError as error:
        own.notices.append(f"The terrain was not laid on this line. {error}")
    # What the feed said of its straight lines ends with them.
    outdated = (STRAIGHT,) if line.stations != route.line.stations else ()
    kept = (text for text in route.notices if not text.startswith(outdated))
    return route._replace(line=line, notices=(*kept, *own.notices))


def notices_beyond_track(route: FeedRoute) -> list[str]:
    """Without the notice that a feed has no track data, which the account gives where it holds."""
    files.leave_gaps_to_assembly(reading := Reading(notices=list(route.notices)))
    return reading.notices


def station_names(line: Line) -> set[str]:
    return {name_key(station.name) for station in line.stations}


def described_routes(
    file: File, lines: Mapping[str, Line], answers: Mapping[str, str]
) -> list[str]:
    """The routes that have every station which a table names, where it names two or more.

    Posts alone fit any line that is long enough, so a table without names speaks of none.
    """
    with located(file.name):
        sheets = files.sheets_of(file.data, Reading(answers))
    cells = (cell for sheet in sheets for row in sheet.rows.values() for cell in row)
    stations = {route: station_names(line) for route, line in lines.items()}
    named = {name_key(c) for c in cells if isinstance(c, str)} & set().union(*stations.values())
    # A post or a limit must not pass for a station that is named by a number.
    named = {name for name in named if not name.isdigit()}
    return [route for route in lines if len(named) > 1 and named <= stations[route]]
