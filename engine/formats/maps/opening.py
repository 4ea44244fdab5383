"""Tell a map by its content, and read it with the reader of its format."""

import bz2
import io
import re
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path, PurePath

from engine.errors import InputError
from engine.formats.documents import parse_json
from engine.formats.maps import overpass
from engine.formats.maps.elements import railmap_of
from engine.formats.maps.railmap import RailMap
from engine.formats.reading import Progress, Reading
from engine.formats.tables.sheets import ZIP
from engine.formats.text import read_start, unicode_form

Source = Path | bytes

LARGEST_MAP_BYTES = 2 * 2**30
# JSON and KML are held in memory whole, at about ten times their size.
LARGEST_TEXT_MAP_BYTES = 100 * 2**20

# bzip2 gives nothing until it has a whole block.
_START_BYTES, _TELLING_BYTES = 2**20, 2**16
_XML_ROOT = re.compile(
    r"\s*(?:<\?[^>]*>\s*|<!--(?s:.*?)-->\s*|<!DOCTYPE[^>]*>\s*)*+<(?:\w+:)?(\w+)"
)
_OVERPASS = re.compile(r'"osm3s"\s*:|"elements"\s*:\s*\[\s*\{[^{]*"(node|way|relation)"')
_GEOJSON = re.compile(r'"type"\s*:\s*"(Feature(Collection)?|(Multi)?LineString)"')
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
            return "osm.bz2" if not inside or _text_format(inside) == "osm" else None
        if start.startswith(b"\x1f\x8b"):
            inside = zlib.decompressobj(wbits=31).decompress(start, _TELLING_BYTES)
            return "osm.gz" if _text_format(inside) == "osm" else None
        return _text_format(start)
    return None


def is_map(name: str, source: Source) -> bool:
    """Only the start of the file is read, and its name does not count."""
    return _format(source) is not None


def _check_size(size: int, most: int, advice: str) -> None:
    if size > most:
        raise InputError(f"is larger than the limit of {most // 2**20:,} MB for {advice}")


def _read(form: str, name: str, source: Source, progress: Progress) -> RailMap:
    size = source.stat().st_size if isinstance(source, Path) else len(source)
    _check_size(size, LARGEST_TEXT_MAP_BYTES, "such a map; take a smaller area, or an .osm.pbf")
    if form != "json":
        raise InputError("is a kind of map that cannot be read")
    data = _start(source, LARGEST_TEXT_MAP_BYTES)
    document = parse_json(data.decode(unicode_form(data)))
    return railmap_of(overpass.elements_of(document), name)


def read_map(
    name: str, source: Source, reading: Reading, progress: Progress | None = None
) -> RailMap:
    """Keeps only the railways."""
    if not (form := _format(source)):
        raise InputError("is not a map")
    stem = PurePath(name).name.partition(".")[0].strip()[:200] or "Map"
    railmap = _read(form, stem, source, progress or (lambda share, text: None))
    if not railmap.tracks:
        raise InputError(
            "holds no railway track; a query must ask for the ways and their nodes too"
        )
    reading.understood.append(f"Format: {_LABELS.get(form, 'OpenStreetMap')}")
    return railmap
