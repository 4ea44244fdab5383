"""The routes of a GTFS feed, each as a line with its timetable and its year of service."""

import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from engine.errors import InputError
from engine.formats.gtfs.route import FeedRoute as FeedRoute
from engine.formats.reading import Progress, Reading
from engine.formats.text import check_limit
from engine.model.line import Line

FeedFile = Path | IO[bytes]

LARGEST_FEED_BYTES = 500 * 2**20

_TELLING = {"stop_times.txt", "stops.txt", "trips.txt", "routes.txt", "agency.txt"}


def is_feed(source: FeedFile) -> bool:
    """A feed that lacks a table counts too, so that `read` can say which is missing."""
    try:
        with zipfile.ZipFile(source) as package:
            return any(PurePosixPath(n.lower()).name in _TELLING for n in package.namelist())
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return False
    finally:
        if not isinstance(source, Path):
            source.seek(0)


@contextmanager
def opened(source: FeedFile, reading: Reading, progress: Progress | None) -> Iterator[Any]:
    # This is imported late because it loads pandas, and most runs never read a feed.
    from engine.formats.gtfs.feed import Feed

    size = source.stat().st_size if isinstance(source, Path) else source.seek(0, os.SEEK_END)
    check_limit(size, LARGEST_FEED_BYTES, of="a feed")
    try:
        with zipfile.ZipFile(source) as package:
            yield Feed(package, reading, progress)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError):
        raise InputError("is a damaged zip file; download or pack it again") from None


def read(source: FeedFile, name: str, reading: Reading, progress: Progress | None = None) -> Line:
    """`name` is used where the feed gives the route none."""
    from engine.formats.gtfs.line import line_of

    with opened(source, reading, progress) as feed:
        return line_of(feed, name, reading)


def routes(
    source: FeedFile, name: str, reading: Reading, progress: Progress | None = None
) -> Iterator[FeedRoute]:
    """Every route that runs on rails. A route that cannot be read does not stop the rest.

    Open questions take their defaults, and an answer applies to each route that it fits.
    """
    from engine.formats.gtfs.network import Steps, routes_of

    steps = Steps(progress)
    with opened(source, reading, steps.reading) as feed:
        yield from routes_of(feed, name, reading, steps)
