"""A GPX track. Its heights are too rough for gradients, and are not read."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC
from functools import lru_cache
from xml.etree.ElementTree import Element, ParseError, fromstring

import numpy as np
from gpxpy.gpx import GPXException
from gpxpy.gpxfield import parse_time

from engine.errors import InputError
from engine.formats.reading import Reading
from engine.recorded.reading.agreement import checked
from engine.recorded.samples import Samples

LARGEST_GPX_BYTES = 20 * 2**20

_NUMBER = r"-?\d*[.,]?\d+(?:[eE][-+]?\d+)?"
_IN_WORDS = re.compile(rf"(?i)(?:^|[,;\n])\s?speed ?[:=]? ?({_NUMBER})")
_LONGEST_TEXT = 500


@lru_cache(maxsize=256)
def _is_speed(name: str) -> bool:
    name = name.rpartition("}")[2].lower()
    is_other = re.search("max|min|av|mean|vert|wind|acc|limit|err", name.removeprefix("nav"))
    return bool(re.search("speed|velocity", name)) and not is_other


def _number(text: str | None) -> float:
    found = re.match(_NUMBER, (text or "").strip()[:40].removeprefix("+"))
    return float(found[0].replace(",", ".")) if found else math.nan


def _speeds(point: Element) -> Iterator[str | None]:
    """GPX 1.1 has no field for speed, so each logger has a place of its own."""
    yield from (part.text for part in point.iter() if _is_speed(part.tag))
    for part in point.iter():
        yield from (text for name, text in part.items() if _is_speed(name))
        if part.tag.endswith("}meta"):
            # The app Geo Tracker writes <geotracker:meta s="12.5"/>.
            yield part.get("s")
        elif part.tag.endswith(("desc", "cmt")):
            yield from _IN_WORDS.findall((part.text or "")[:_LONGEST_TEXT])


def _seconds(point: Element) -> float:
    with suppress(GPXException, ValueError):
        if time := parse_time(point.findtext("{*}time", "").strip()):
            return time.replace(tzinfo=time.tzinfo or UTC).timestamp()
    return math.nan


def _row(point: Element) -> tuple[float, ...]:
    speed = next(filter(math.isfinite, map(_number, _speeds(point))), math.nan)
    return _seconds(point), speed, _number(point.get("lat")), _number(point.get("lon"))


def read_gpx(text: str, reading: Reading) -> list[Samples]:
    if len(text) > LARGEST_GPX_BYTES:
        raise InputError(f"is past the limit of {LARGEST_GPX_BYTES // 2**20} MB for a GPX file")
    if "<!DOCTYPE" in text:
        raise InputError("declares a document type, which GPX has not; export it again")
    try:
        # The text is decoded already, whatever encoding it declares.
        root = fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except (ParseError, ValueError) as error:
        raise InputError(f"is not valid GPX ({str(error)[:120]})") from None
    rows = [_row(point) for point in root.iterfind("{*}trk/{*}trkseg/{*}trkpt")]
    seconds, speeds, latitude, longitude = np.array(rows).reshape(-1, 4).T
    if np.isnan(seconds).all():
        raise InputError("has no track points with a time; export the recorded track, not a route")
    has_speeds = bool(np.isfinite(speeds).any())
    reading.understood.append(
        f"Format: GPX, with positions{' and speeds' * has_speeds}; times in UTC"
    )
    speeds = speeds if has_speeds else None
    log = Samples(seconds, speeds, None, latitude, longitude, clock=True, dated=True)
    return checked([log], "m/s", reading.notices.append)
