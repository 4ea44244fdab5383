"""A GPX track. Its heights are too rough for gradients, and are not read."""

import math
import re
from contextlib import suppress
from datetime import UTC

import gpxpy
import numpy as np
from gpxpy.gpx import GPXException, GPXTrackPoint

from engine.errors import InputError
from engine.formats.reading import Reading
from engine.recorded.samples import Samples

LARGEST_GPX_BYTES = 20 * 2**20


def _speed(point: GPXTrackPoint) -> float:
    """GPX 1.0 has a field for it, and 1.1 leaves it to extensions. Both are in m/s."""
    extended = (
        e.text
        for extension in point.extensions
        for e in extension.iter()
        if str(e.tag).lower().endswith("speed")
    )
    with suppress(TypeError, ValueError):
        return float(next(extended, "") if point.speed is None else point.speed)
    return math.nan


def _seconds(point: GPXTrackPoint) -> float:
    time = point.time
    return time.replace(tzinfo=time.tzinfo or UTC).timestamp() if time else math.nan


def read_gpx(text: str, reading: Reading) -> list[Samples]:
    if len(text) > LARGEST_GPX_BYTES:
        raise InputError(f"is past the limit of {LARGEST_GPX_BYTES // 2**20} MB for a GPX file")
    if "<!DOCTYPE" in text:
        raise InputError("declares a document type, which GPX has not; export it again")
    try:
        # The text is decoded already, whatever encoding it declares.
        tracks = gpxpy.parse(re.sub(r"^\s*<\?xml[^>]*>", "", text)).tracks
    except (GPXException, ValueError) as error:
        raise InputError(f"is not valid GPX ({str(error)[:120]})") from None
    points = [point for track in tracks for part in track.segments for point in part.points]
    if not any(point.time for point in points):
        raise InputError("has no track points with a time; export the recorded track, not a route")
    rows = [(_seconds(p), _speed(p), p.latitude, p.longitude) for p in points]
    seconds, speeds, latitude, longitude = np.array(rows).T
    has_speeds = bool(np.isfinite(speeds).any())
    reading.understood.append(
        f"Format: GPX, with positions{' and speeds' * has_speeds}; times in UTC"
    )
    speeds = speeds if has_speeds else None
    return [Samples(seconds, speeds, None, latitude, longitude, clock=True, dated=True)]
