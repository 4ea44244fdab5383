"""Lines from a map: OpenStreetMap's files, GeoJSON and KML."""

from engine.formats.maps.line import line_of, line_through, route_line
from engine.formats.maps.opening import is_map, read_map
from engine.formats.maps.railmap import RailMap, Route, Stop

__all__ = [
    "RailMap",
    "Route",
    "Stop",
    "is_map",
    "line_of",
    "line_through",
    "read_map",
    "route_line",
]
