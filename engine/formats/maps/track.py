"""A line from its runs over the map, and what the reader should know of it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from engine.formats.maps import tags
from engine.formats.maps.curves import bends_of
from engine.formats.maps.geometry import simplified, unrolled
from engine.formats.maps.run import Run
from engine.formats.maps.stretches import Span, joined, limits_of, moved, spans_of, speed_limits
from engine.formats.maps.way_back import WayBack
from engine.formats.reading import Reading
from engine.model.base import Mark, Provenance
from engine.model.geography import MOST_PATH_POINTS, PathPoint
from engine.model.line import Curve, Line, Station, Stretch, Tunnel
from engine.wording import some_of

_PATH_TOLERANCE_M = 1.0
# Below this share the limits must not pass for a full list of restrictions; see `Line.has_limits`.
_VOUCHED = 0.9
_MOST_NAMED = 5


def _path(run: Run) -> list[PathPoint]:
    plane, tolerance_m = unrolled(run.points), _PATH_TOLERANCE_M
    while len(kept := {*simplified(plane, tolerance_m), *run.calls}) > MOST_PATH_POINTS:
        tolerance_m *= 2
    by_post = {round(float(run.posts[n]), 1): run.points[n].round(6) for n in sorted(kept)}
    return [(post, float(point[0]), float(point[1])) for post, point in by_post.items()]


def _rows(kind: type[Stretch], spans: list[Span], mark: Mark = "published") -> list[Stretch]:
    return [kind(start_m=start, end_m=end, mark=mark) for start, end, _ in spans]


def _curves(run: Run) -> list[Curve]:
    spans = joined(Span(bend.start_m, bend.end_m, round(bend.radius_m)) for bend in bends_of(run))
    return [
        Curve(start_m=a, end_m=b, start_radius_m=radius, end_radius_m=radius, mark="inferred")
        for a, b, radius in spans
    ]


def _supply(run: Run, reading: Reading) -> dict[str, Any]:
    lengths: Counter[tuple[float, float | None]] = Counter()
    for start, end, supply in spans_of(run, lambda passage: tags.supply(passage.track.tags)):
        lengths[supply] += round(end - start)
    if not lengths:
        return {}
    volts, hertz = lengths.most_common(1)[0][0]
    if others := sorted({f"{other:,g} V" for other, _ in lengths if other != volts}):
        reading.notices.append(f"The line is given {volts:,g} V, but has {', '.join(others)} too.")
    return {"voltage_v": volts, "frequency_hz": hertz}


def _tagged(limits: list[Span], length_m: float) -> float:
    return min(sum(end - start for start, end, limit in limits if limit.is_tagged) / length_m, 1)


def _about_limits(forward: float, reverse: float, runs: list[Run], reading: Reading) -> Provenance:
    # Rounding down keeps a gap from showing as 100%.
    out, back = (f"{int(100 * share + 0.01)}%" for share in (forward, reverse))
    note = f"The map has a tagged limit on {out} of the line"
    note += "." if out == back else f", and on {back} of the way back."
    if (out, back) == ("100%", "100%"):
        reading.understood.append(note)
    else:
        note += " Elsewhere limits are inferred from the curves, and straight track has none."
        reading.notices.append(note)
    texts = {tags.limit_text(p.track.tags, p.along) for run in runs for p in run.passages}
    if words := sorted(repr(text[:40]) for text in texts if text and not tags.limit_kmh(text)):
        listed = some_of(words, _MOST_NAMED)
        reading.notices.append(f"These values of maxspeed give no limit: {listed}.")
    is_vouched = min(forward, reverse) >= _VOUCHED
    return Provenance(mark="published" if is_vouched else "assumed", note=note)


def _on_the_way_back(back: WayBack, origin_m: float) -> Iterator[Span]:
    for run in back.runs:
        yield from moved(limits_of(run), origin_m, -1)
        origin_m -= run.posts[-1]


def line_along(
    forward: Run, back: WayBack, stations: Sequence[Station], reading: Reading, **about: str
) -> Line:
    """The stations get their posts here. `about` is the line's name and source."""
    posts = forward.posts[forward.calls]
    # Both directions share the gradients and curves, so their posts are kept close together.
    origins = posts + back.calls_m[::-1]
    origin_m = float(np.median(origins))
    out, home = limits_of(forward), joined(sorted(_on_the_way_back(back, origin_m)))
    shares = _tagged(out, posts[-1]), _tagged(home, back.calls_m[-1])
    supply = _supply(forward, reading)
    provenance = {
        "stations": Provenance(mark="published", note="Taken along the map's track."),
        "speed_limits": _about_limits(*shares, [forward, *back.runs], reading),
        "curves": Provenance(mark="inferred", note="From the shape of the map's track."),
    } | {key: Provenance(mark="published", note="Tagged in the map.") for key in list(supply)[:1]}
    placed = zip(stations, posts.round(1), (origin_m - origins).round(1) + 0.0, strict=True)
    track: dict[str, Any] = {
        "stations": [s.changed(post_m=post, reverse_offset_m=offset) for s, post, offset in placed],
        "speed_limits": speed_limits(out, home),
        "curves": _curves(forward),
        "tunnels": _rows(Tunnel, spans_of(forward, lambda p: tags.is_tunnel(p.track.tags))),
        "bridges": _rows(Stretch, spans_of(forward, lambda p: tags.is_bridge(p.track.tags))),
        "mended": _rows(Stretch, spans_of(forward, lambda p: p.is_mended), "inferred"),
        "path": _path(forward),
    }
    return Line(provenance=provenance, **(about | track | supply))
