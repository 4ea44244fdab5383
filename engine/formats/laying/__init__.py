"""A map and terrain laid on a line by its coordinates. The line keeps its stations and times."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from engine.errors import InputError
from engine.formats import maps, terrain
from engine.formats.reading import Progress, Reading
from engine.formats.tables.layouts import LINE
from engine.formats.tables.sheets import Sheet
from engine.formats.workbook import own_sheets, read_draft
from engine.model.line import Line

# The key of the question which track is meant, since `route` is a feed's own.
MAP_ROUTE = "map_route"

# A page reads its files again after every answer, and a country's map takes minutes.
_last_read: dict[object, tuple[maps.RailMap, Reading]] = {}


def is_geodata(name: str, source: bytes | Path) -> bool:
    """A pipe can be read only once, so it is not looked into."""
    with suppress(InputError, OSError, ValueError):
        if isinstance(source, bytes) or source.is_file():
            return terrain.is_terrain(name, source) or maps.is_map(name, source)
    return False


def _read_map(
    name: str, source: bytes | Path, reading: Reading, progress: Progress | None
) -> maps.RailMap:
    if isinstance(source, bytes):
        return maps.read_map(name, source, reading, progress)
    about = source.stat()
    key = name, about.st_ino, about.st_size, about.st_mtime_ns
    if not (found := _last_read.get(key)):
        _last_read.clear()
        said = Reading()
        found = _last_read[key] = maps.read_map(name, source, said, progress), said
    reading.understood += found[1].understood
    reading.notices += found[1].notices
    return found[0]


@dataclass
class Geodata:
    """The map and the terrain among some files. They are read once, for any number of lines."""

    railmap: maps.RailMap | None = None
    terrains: list[terrain.Terrain] = field(default_factory=list)

    def add(
        self, name: str, source: bytes | Path, reading: Reading, progress: Progress | None = None
    ) -> None:
        if terrain.is_terrain(name, source):
            self.terrains.append(terrain.read_terrain(name, source))
        elif self.railmap:
            raise InputError("is a second map; give one that covers the whole line")
        else:
            self.railmap = _read_map(name, source, reading, progress)

    def lies_on(self, sheets: list[Sheet], reading: Reading) -> bool:
        """Tables add to a map's line, unless they are a whole line or have coordinates."""
        if not self.railmap or LINE in own_sheets(sheets):
            return True
        with suppress(InputError):
            stations = read_draft(sheets, Reading(reading.answers)).get("stations", ())
            return any(row.get("latitude") is not None for row in stations)
        return False

    def with_map(self, line: Line | None, reading: Reading, key: str = MAP_ROUTE) -> Line:
        """Without a line, the map gives one. `key` is that of the question which track is meant."""
        if line and not self.railmap:
            return line
        if not self.railmap:
            raise InputError(
                "Terrain gives only gradients. Add it to a feed, a map or a line with coordinates."
            )
        if not line:
            return maps.line_of(self.railmap, reading)
        for end in (end for end in (line.stations[0], line.stations[-1]) if end.latitude is None):
            raise InputError(
                f"A map cannot be laid on {line.name}, since {end.name} has no coordinates. "
                "Add a table of its stations with their latitudes and longitudes."
            )
        # This is imported late because it loads pandas.
        from engine.formats.laying.choosing import on_its_track

        return on_its_track(line, self.railmap, reading, key)

    def with_terrain(self, line: Line, reading: Reading) -> Line:
        return terrain.with_terrain(line, self.terrains, reading) if self.terrains else line
