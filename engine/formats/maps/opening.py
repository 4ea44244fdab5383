"""Tell a map by its content, and read it with the reader of its format."""

import bz2
import io
import json
import re
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path, PurePath
from typing import Any

from engine.errors import InputError
from engine.formats.maps import drawn_routes, overpass
from engine.formats.maps.drawings import geojson_shapes, kml_shapes
from engine.formats.maps.elements import railmap_of
from engine.formats.maps.railmap import RailMap
from engine.formats.reading import Progress, Reading
from engine.formats.tables.sheets import ZIP
from engine.formats.text import read_start, unicode_form
from engine.model.geography import MAP_CREDIT

Source = Path | bytes

LARGEST_MAP_BYTES = 2 * 2**30
# Packed XML is read at a few MB a second.
LARGEST_PACKED_MAP_BYTES = 200 * 2**20
# JSON and KML are held in memory whole, at about ten times their size.
LARGEST_TEXT_MAP_BYTES = 100 * 2**20

# bzip2 gives nothing until it has a whole block.
_START_BYTES, _TELLING_BYTES = 2**20, 2**16
_XML_ROOT = re.compile(
    r"\s*(?:<\?[^>]*>\s*|<!--(?s:.*?)-->\s*|<!DOCTYPE[^>]*>\s*)*+<(?:\w+:)?(\w+)"
)
_OVERPASS = re.compile(r'"osm3s"\s*:|"elements"\s*:\s*\[\s*\{(?s:.*?)"(node|way|relation)"')
_GEOJSON = re.compile(r'"type"\s*:\s*"(Feature(Collection)?|(Multi)?LineString)"')
_FROM_OSM = re.compile(rb'(?i)openstreetmap|"osm_id"|"@?id" *: *"(way|relation)/')
# What a document of the wrong shape raises, or a damaged zip.
_MALFORMED = (
    *(LookupError, TypeError, ValueError, AttributeError, OverflowError, RuntimeError),
    *(zipfile.BadZipFile, zlib.error, EOFError),
)
_LABELS = {"json": "Overpass JSON", "geojson": "GeoJSON", "kml": "KML", "kmz": "KMZ"}


def _start(source: Source, most_bytes: int) -> bytes:
    return read_start(source, most_bytes) if isinstance(source, Path) else source[: most_bytes + 1]


def _zipped(source: Source) -> zipfile.ZipFile:
    return zipfile.ZipFile(source if isinstance(source, Path) else io.BytesIO(source))


def _kml_in(package: zipfile.ZipFile) -> str | None:
    """A feed may carry a drawing beside its tables, and is no map for that."""
    names = [] if any(n.endswith("stops.txt") for n in package.namelist()) else package.namelist()
    return next((name for name in names if name.lower().endswith(".kml")), None)


def _text_format(start: bytes) -> str | None:
    text = start[:_TELLING_BYTES].decode(unicode_form(start), "ignore")
    if root := _XML_ROOT.match(text):
        return root[1] if root[1] in ("osm", "kml") else None
    if not text.lstrip().startswith("{"):
        return None
    return "json" if _OVERPASS.search(text) else "geojson" if _GEOJSON.search(text) else None


def _format(source: Source) -> str | None:
    """The formats that osmium reads go by its names for them."""
    with suppress(InputError, OSError, ValueError, zipfile.BadZipFile, zlib.error):
        start = _start(source, _START_BYTES)
        if start[4:15] == b"\n\tOSMHeader":
            return "pbf"
        if start.startswith(ZIP):
            with _zipped(source) as package:
                return _kml_in(package) and "kmz"
        if start.startswith(b"BZh"):
            inside = bz2.BZ2Decompressor().decompress(start, _TELLING_BYTES)
            # One that is cut short gives nothing, and is refused in better words as a map.
            return "osm.bz2" if not inside or _text_format(inside) == "osm" else None
        if start.startswith(b"\x1f\x8b"):
            inside = zlib.decompressobj(wbits=31).decompress(start, _TELLING_BYTES)
            return "osm.gz" if _text_format(inside) == "osm" else None
        return _text_format(start)
    return None


def is_map(name: str, source: Source) -> bool:
    """Only the start of the file is read, and its name does not count."""
    return _format(source) is not None


def _check_size(size: int, most: int, advice: str = "take a smaller area, or an .osm.pbf") -> None:
    if size > most:
        raise InputError(f"is larger than the limit of {most // 2**20:,} MB for its kind; {advice}")


def _unpacked(source: Source) -> bytes:
    with _zipped(source) as package, package.open(_kml_in(package) or "") as packed:
        return packed.read(LARGEST_TEXT_MAP_BYTES + 1)


def _parsed(data: bytes) -> dict[str, Any]:
    try:
        document: dict[str, Any] = json.loads(data)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: is not valid JSON ({error.msg})") from None
    return document


def _text_map(form: str, name: str, source: Source, reading: Reading) -> RailMap:
    data = _unpacked(source) if form == "kmz" else _start(source, LARGEST_TEXT_MAP_BYTES)
    _check_size(len(data), LARGEST_TEXT_MAP_BYTES)
    if form == "json":
        return railmap_of(overpass.elements_of(_parsed(data)), name)
    shapes = geojson_shapes(_parsed(data)) if form == "geojson" else kml_shapes(data)
    origin = MAP_CREDIT if _FROM_OSM.search(data) else f"{_LABELS[form]} file"
    return drawn_routes.railmap_of(shapes, name, origin, reading)


def _read(form: str, name: str, source: Source, reading: Reading, progress: Progress) -> RailMap:
    size = source.stat().st_size if isinstance(source, Path) else len(source)
    if form not in _LABELS:
        # This is imported late, since only these formats need osmium.
        from engine.formats.maps.extract import elements_of

        is_packed = form in ("osm.bz2", "osm.gz")
        most = LARGEST_PACKED_MAP_BYTES if is_packed else LARGEST_MAP_BYTES
        _check_size(size, most, "take a region's .osm.pbf, or only its railways")
        return railmap_of(elements_of(source, form, size, progress), name)
    _check_size(size, LARGEST_TEXT_MAP_BYTES)
    try:
        return _text_map(form, name, source, reading)
    except InputError:
        raise
    except _MALFORMED as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"is not valid {_LABELS[form]} ({cause[:200]})") from None


def read_map(
    name: str, source: Source, reading: Reading, progress: Progress | None = None
) -> RailMap:
    """Keeps only the railways."""
    if not (form := _format(source)):
        raise InputError("is not a map")
    stem = PurePath(name).name.partition(".")[0].strip()[:200] or "Map"
    progress = progress or (lambda share, text: None)
    progress(0, "Reading the map")
    railmap = _read(form, stem, source, reading, progress)
    progress(1, "Reading the map")
    if not railmap.tracks:
        raise InputError(
            "holds no railway track; a query must ask for the ways and their nodes too"
        )
    reading.understood.append(f"Format: {_LABELS.get(form, 'OpenStreetMap')}")
    return railmap
