"""The query that a user runs at Overpass, to download the railways of a place."""

import json
import re
from math import cos, radians

from engine.formats.maps.tags import IN_USE, ROUTES, STOPS
from engine.model.line import Line

_MAIN_LINE = ("train", "railway")
# About 2 km, since track strays from its stations, and a gap is mended along tracks nearby.
_MARGIN_DEG = 0.02


def _quoted(text: str) -> str:
    words = re.sub(r"[\s\x00-\x1f]+", " ", text).strip()
    # Overpass Turbo expands {{…}} even inside a string.
    return json.dumps(words, ensure_ascii=False).replace("{", r"\u007b")


def _query(within: str, trains: bool, *first: str) -> str:
    routes = "|".join(kind for kind in ROUTES if trains or kind not in _MAIN_LINE)
    tracks, stops = "|".join(IN_USE), "|".join(STOPS)
    steps = (
        "[out:json][timeout:180]",
        *first,
        f'relation["type"="route"]["route"~"^({routes})$"]({within})->.routes',
        'relation["type"="route_master"](br.routes)->.pairs',
        f'way["railway"~"^({tracks})$"]({within})->.tracks',
        f'node["railway"~"^({stops})$"]({within})->.stops',
        "(.routes; .tracks;)",
        "(._; >; .pairs; .stops;)",
        "out body",
    )
    return "\n".join(f"{step};" for step in steps)


def for_place(name: str, trains: bool = True) -> str:
    """The place is known by its own name, or by its English one."""
    areas = " ".join(f'area["{key}"={_quoted(name)}];' for key in ("name", "name:en"))
    return _query("area.place", trains, f"({areas})->.place")


def around(line: Line, trains: bool = True) -> str:
    """For the box around a line. It is empty if the line has no coordinates."""
    if not line.places:
        return ""
    _, latitudes, longitudes = zip(*line.places, strict=True)
    wide = _MARGIN_DEG / cos(radians(latitudes[0]))
    south, north = max(min(latitudes) - _MARGIN_DEG, -90), min(max(latitudes) + _MARGIN_DEG, 90)
    west, east = max(min(longitudes) - wide, -180), min(max(longitudes) + wide, 180)
    return _query(f"{south:.3f},{west:.3f},{north:.3f},{east:.3f}", trains)
