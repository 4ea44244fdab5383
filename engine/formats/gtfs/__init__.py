"""One route of a GTFS feed, as a line with its timetable."""

import zipfile
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import IO

from engine.formats.reading import Reading
from engine.model.line import Line

Source = Path | IO[bytes]
# Hears the share of a large table that has been read, and what to show beside it.
Progress = Callable[[float, str], object]

LARGEST_FEED_BYTES = 500 * 2**20

_TELLING = {"stop_times.txt", "stops.txt", "trips.txt", "routes.txt", "agency.txt"}


def is_feed(source: Source) -> bool:
    """True also where a table is missing, so that `read` can say which."""
    try:
        with zipfile.ZipFile(source) as package:
            return any(PurePosixPath(n.lower()).name in _TELLING for n in package.namelist())
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return False
    finally:
        if not isinstance(source, Path):
            source.seek(0)


def read(source: Source, name: str, reading: Reading, progress: Progress | None = None) -> Line:
    """`name` serves where the feed gives the route none."""
    # Imported late, with pandas: most runs never read a feed.
    from engine.formats.gtfs.feed import opened
    from engine.formats.gtfs.line import line_of

    with opened(source, reading, progress) as feed:
        return line_of(feed, name, reading)
