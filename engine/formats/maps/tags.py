"""What OpenStreetMap's tags say of a track."""

import re

from engine.formats.maps.railmap import Tags

ROUTES = ("tram", "subway", "light_rail", "train", "monorail", "funicular", "railway")
IN_USE = ("rail", "tram", "subway", "light_rail", "narrow_gauge", "monorail", "funicular")
# Trains are sent over these only where their route says so.
OUT_OF_USE = ("construction", "disused", "preserved", "miniature", "proposed")
STOPS = ("station", "halt", "tram_stop", "stop")
KEPT = (
    *("railway", "public_transport", "name", "service", "oneway", "railway:preferred_direction"),
    *("maxspeed", "maxspeed:forward", "maxspeed:backward"),
    *("tunnel", "bridge", "location", "voltage", "frequency"),
)

_SPEED = re.compile(r"(\d+(?:[.,]\d+)?) *(|km/?h|kph|mph|knots)")
_KMH = {"mph": 1.609344, "knots": 1.852}
_NUMBER = re.compile(r"\d+(\.\d+)?")


def is_stop(tags: Tags) -> bool:
    return tags.get("railway") in STOPS or tags.get("public_transport") == "stop_position"


def is_platform(tags: Tags) -> bool:
    return "platform" in (tags.get("railway"), tags.get("public_transport"))


def may_run(tags: Tags, along: bool) -> bool:
    """`along` is the direction in which the way was drawn."""
    return tags.get("oneway") not in (("-1", "reverse") if along else ("yes", "true", "1"))


def limit_text(tags: Tags, along: bool) -> str:
    return tags.get("maxspeed:forward" if along else "maxspeed:backward", tags.get("maxspeed", ""))


def limit_kmh(text: str) -> float | None:
    """The lowest of several values. Words such as "none" and "signals" give no limit."""
    values = (_SPEED.fullmatch(part.strip()) for part in re.split(r"[;|]", text.lower()))
    speeds = (float(v[1].replace(",", ".")) * _KMH.get(v[2], 1) for v in values if v)
    return min((round(speed, 2) for speed in speeds if 1 <= speed <= 1000), default=None)


def is_tunnel(tags: Tags) -> bool:
    # A passage through a building lies on the ground.
    is_bored = tags.get("tunnel", "no") not in ("no", "building_passage")
    return is_bored or tags.get("location") == "underground"


def is_bridge(tags: Tags) -> bool:
    return tags.get("bridge", "no") != "no"


def supply(tags: Tags) -> tuple[float, float | None] | None:
    """The voltage and the frequency. Of several, the first."""
    volts, hertz = (
        float(found[0]) if (found := _NUMBER.fullmatch(tags.get(key, "").split(";")[0])) else None
        for key in ("voltage", "frequency")
    )
    if not volts or volts > 100_000:
        return None
    return volts, None if hertz is None or hertz > 100 else hertz
