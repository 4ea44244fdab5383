"""Lines and points in GeoJSON or KML. A line is track, with its properties as tags."""

from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from engine.errors import InputError
from engine.formats.maps.railmap import Tags, check_on_earth
from engine.physics.records import Floats

_NAMES = ("name", "stop_name", "station_name", "station", "title", "label")


class Shape(NamedTuple):
    """A single point is a stop, and several are a track."""

    points: Floats
    tags: Tags


def _shape(positions: Any, properties: dict[str, Any], number: int) -> Shape:
    """Both formats put the longitude first, and may add a height."""
    said = {key.lower(): str(value) for key, value in properties.items() if value is not None}
    name = next((said[key].strip()[:200] for key in _NAMES if key in said), "")
    points = np.reshape([(float(p[1]), float(p[0])) for p in positions], (-1, 2))
    return Shape(check_on_earth(points, name or f"feature {number}"), said | {"name": name})


def _parts(geometry: Any) -> Iterator[Any]:
    kind = geometry and geometry["type"]
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _parts(part)
    elif kind in ("Point", "MultiPoint"):
        points = geometry["coordinates"]
        yield from ([point] for point in ([points] if kind == "Point" else points))
    elif kind in ("LineString", "MultiLineString"):
        yield from [geometry["coordinates"]] if kind == "LineString" else geometry["coordinates"]


def geojson_shapes(document: dict[str, Any]) -> Iterator[Shape]:
    for number, feature in enumerate(document.get("features", [document]), start=1):
        properties = feature.get("properties") or {}
        # Some converters of OpenStreetMap's data keep its tags a level down.
        if isinstance(properties.get("tags"), dict):
            properties = properties | properties["tags"]
        for part in _parts(feature.get("geometry", feature)):
            yield _shape(part, properties, number)


def _properties(placemark: Element) -> dict[str, Any]:
    data = {d.get("name", ""): d.findtext("{*}value") for d in placemark.iterfind(".//{*}Data")}
    data |= {d.get("name", ""): d.text for d in placemark.iterfind(".//{*}SimpleData")}
    return data | ({"name": name} if (name := placemark.findtext("{*}name")) else {})


def kml_shapes(data: bytes) -> Iterator[Shape]:
    try:
        root = ElementTree.fromstring(data.lstrip())
    except (ParseError, DefusedXmlException, LookupError) as error:
        raise InputError(f"is not valid KML ({str(error)[:200]})") from None
    for number, placemark in enumerate(root.iterfind(".//{*}Placemark"), start=1):
        for kind in ("Point", "LineString"):
            for listed in placemark.iterfind(f".//{{*}}{kind}/{{*}}coordinates"):
                positions = (listed.text or "").replace(", ", ",").split()
                yield _shape([p.split(",") for p in positions], _properties(placemark), number)
