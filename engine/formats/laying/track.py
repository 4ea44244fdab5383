"""Give a line the track that fits it, and keep what the line has of its own."""

from collections.abc import Iterable, Sequence

import numpy as np

from engine.formats.caveats import STRAIGHT, without_outdated_caveats
from engine.formats.laying.fitting import Fit
from engine.formats.line_tables import overlay
from engine.formats.reading import Reading
from engine.formats.tables.table import Row
from engine.formats.terrain import terrain_gradients
from engine.model.base import LONGEST_TEXT, Provenance
from engine.model.geography import PathPoint
from engine.model.line import Line, Station, Stretch
from engine.wording import listed

# The line's own rows of these hold where it has any, and the map fills in the rest.
_SHARED = {"speed_limits": "limits", "curves": "curves", "tunnels": "tunnels", "bridges": "bridges"}
_ONLY_OWN = ("gradients", "neutral_sections")
_SUPPLY = ("voltage_v", "frequency_hz")

_Pairs = Sequence[tuple[float, float]]


def _moved(stretches: Sequence[Stretch], out: _Pairs, back: _Pairs) -> list[Row]:
    return [
        overlay.moved({"": [row]}, back if row.get("way") == "reverse" else out)[""][0]
        for row in map(dict, stretches)
    ]


def _within(stretches: Sequence[Stretch], low: float, high: float) -> list[Stretch]:
    """A relation may run on beyond the line's termini."""
    return [
        row.model_copy(
            update={end: min(max(getattr(row, end), low), high) for end in ("start_m", "end_m")}
        )
        for row in stretches
        if row.span[0] < high and row.span[1] > low
    ]


def _given(rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if not row.get("unconfirmed")]


def _beside(rows: list[Row], stronger: list[Row]) -> list[Row]:
    """The `stronger` rows, and what they leave of the others in each direction."""
    if all(row.get("way", "both") == "both" for row in stronger):
        return [*stronger, *overlay.uncovered(rows, stronger)]
    left: list[Row] = []
    for way in ("forward", "reverse"):
        these, those = ([r for r in each if r["way"] in (way, "both")] for each in (rows, stronger))
        left += (row | {"way": way} for row in overlay.uncovered(these, those))
    return [*stronger, *left]


def _stations(fit: Fit, origin: float, sign: int) -> list[Station]:
    mark = fit.track.stations[0].mark
    return [
        station.changed(
            post_m=round(origin + sign * (post - fit.posts[0]), 3),
            reverse_offset_m=round(sign * (back - post), 3),
            mark=mark,
        )
        for station, post, back in zip(fit.line.stations, fit.posts, fit.posts_back, strict=True)
    ]


def _path(fit: Fit, origin: float, sign: int) -> list[PathPoint]:
    path, first, last = np.array(fit.track.places), fit.posts[0], fit.posts[-1]
    posts = np.r_[first, path[(path[:, 0] > first) & (path[:, 0] < last), 0], last]
    places = (np.interp(posts, path[:, 0], column).round(7) for column in path.T[1:])
    moved = (origin + sign * (posts - first)).round(3)
    return list(map(tuple, np.column_stack((moved, *places)).tolist()))


def _stretches(fit: Fit, stations: list[Station], sign: int) -> dict[str, list[Row]]:
    line, first, origin = fit.line, float(fit.posts[0]), stations[0].post_m
    both = list(zip(line.stations, stations, strict=True))
    out = sorted((old.post_m, new.post_m) for old, new in both)
    back = sorted((old.on_the_way_back().post_m, new.on_the_way_back().post_m) for old, new in both)
    found = {key: _moved(getattr(line, key), out, back) for key in (*_SHARED, *_ONLY_OWN)}
    shift, ends = (
        [(first, origin), (first + 1, origin + sign)],
        (fit.posts, fit.posts_back),
    )
    for key in (*_SHARED, "mended"):
        cut = _within(getattr(fit.track, key), float(np.min(ends)), float(np.max(ends)))
        own = found.get(key, [])
        mapped = _moved(cut, shift, shift)
        # A limit that was only read off a ride or a curve gives way to any that is given.
        guessed = [row for row in mapped if row not in own] + own
        given = _beside(_given(mapped), _given(own))
        rows = _beside([row for row in guessed if row.get("unconfirmed")], given)
        found[key] = sorted(rows, key=lambda row: sign * row["start_m"])
    return found


def _without_surface_gradients(line: Line, reading: Reading) -> Line:
    """Terrain that was laid before the map knew nothing of its tunnels and bridges."""
    surface = set(terrain_gradients(line))
    if not (surface and (line.tunnels or line.bridges)):
        return line
    reading.notices.append(
        "The gradients from the terrain were taken off, since the map has tunnels or bridges. "
        "They need the tiles again."
    )
    own = [row for row in line.gradients if row not in surface]
    marks = {key: each for key, each in line.provenance.items() if own or key != "gradients"}
    return line.changed(gradients=own, provenance=marks)


def laid(fit: Fit, how: str, reading: Reading) -> Line:
    """The first station keeps its post, and posts rise or fall as they did."""
    line, track = fit.line, fit.track
    origin = line.stations[0].post_m
    sign = 1 if line.stations[1].post_m > origin else -1
    stations = _stations(fit, origin, sign)
    kept = [key for key in _SHARED if _given(map(dict, getattr(line, key)))]
    if kept:
        names = listed(_SHARED[key] for key in kept)
        reading.notices.append(f"The line keeps its own {names}, and the map fills in the rest.")
    supply = line if line.voltage_v else track
    taken = [key for key in _SHARED if key not in kept and getattr(track, key)]
    taken += () if line.voltage_v else _SUPPLY
    provenance = {key: each for key, each in line.provenance.items() if key not in taken}
    provenance |= {key: each for key, each in track.provenance.items() if key in taken}
    provenance["stations"] = Provenance(mark=stations[0].mark, note=how[:LONGEST_TEXT])
    credit = "" if line.map_credit else track.map_credit
    reading.notices[:] = [text for text in reading.notices if STRAIGHT not in text]
    reading.understood[:] = [text for text in reading.understood if "Lengths: " not in text]
    line = line.changed(
        stations=stations,
        path=_path(fit, origin, sign),
        provenance=provenance,
        source="; ".join(filter(None, (line.source[: LONGEST_TEXT - 100], credit))),
        **{field: getattr(supply, field) for field in _SUPPLY},
        **_stretches(fit, stations, sign),
    )
    return without_outdated_caveats(_without_surface_gradients(line, reading))
