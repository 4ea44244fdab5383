"""A line's gradients from the ground under it, wherever the ground says something of the track."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from engine.errors import InputError
from engine.formats.reading import Reading
from engine.formats.terrain.following import track_heights
from engine.formats.terrain.grid import Terrain
from engine.formats.terrain.ground import Ground, ground_under
from engine.formats.terrain.profile import SMOOTHING_M, Mask, inside, runs
from engine.model.base import LONGEST_TEXT, Provenance
from engine.model.line import MOST_STRETCHES, Gradient, Line
from engine.model.paths import corners
from engine.physics.records import Floats
from engine.wording import listed

STEEPEST_PERMILLE = 100
# The rows follow the smoothed heights to within this.
_TOLERANCE_M = 0.1
# A note of provenance that starts so tells the terrain's gradients from surveyed ones.
_FROM_TERRAIN = "From the terrain"
_CREDIT = "Gradients from the terrain of"
_NO_SURVEY = "It is no survey."


def _is_from_terrain(line: Line, field: str) -> bool:
    return line.provenance.get(field, Provenance()).note.startswith(_FROM_TERRAIN)


def terrain_gradients(line: Line) -> list[Gradient]:
    """Editing one gradient takes the table's note away, but the line's source still tells."""
    has_terrain = _is_from_terrain(line, "gradients") or _CREDIT in line.source
    return [row for row in line.gradients if has_terrain and row.mark == "inferred"]


def _own_gradients(line: Line) -> list[Gradient]:
    earlier = set(terrain_gradients(line))
    given = (row for row in line.gradients if row.gradient_permille or row.mark != "assumed")
    return [row for row in given if row not in earlier]


def _where(posts: Floats, mask: Mask) -> str:
    parts = [f"{posts[run][0]:,.0f} to {posts[run][-1]:,.0f} m" for run in runs(mask)]
    return f"from post {listed(parts[:3] + [f'{len(parts) - 3} more places'] * (len(parts) > 3))}"


def _slopes(posts: Floats, heights: Floats) -> Iterator[tuple[float, float, float]]:
    for run in runs(~np.isnan(heights)):
        if run.stop - run.start > 1:
            for a, b in pairwise(run.start + corners(posts[run], heights[run, None], _TOLERANCE_M)):
                rise = 1e3 * (heights[b] - heights[a]) / (posts[b] - posts[a])
                yield round(posts[a], 1), round(posts[b], 1), round(rise, 2)


def _rows(posts: Floats, heights: Floats, reading: Reading) -> list[Gradient]:
    rows, steep = [], []
    for start, end, rise in _slopes(posts, heights):
        if abs(rise) > STEEPEST_PERMILLE:
            steep.append((start, end))
        else:
            rows.append(Gradient(start_m=start, end_m=end, gradient_permille=rise, mark="inferred"))
    if steep:
        reading.notices.append(
            f"The ground is steeper than {STEEPEST_PERMILLE}‰ "
            f"{_where(posts, inside(posts, steep))}, so the gradients there stay unknown. "
            "A tunnel or a bridge may be missing."
        )
    if len(rows) > MOST_STRETCHES:
        raise InputError(f"the terrain gives more than the limit of {MOST_STRETCHES:,} gradients")
    return rows


def _warnings(line: Line, missing: Sequence[str]) -> Iterable[str]:
    if missing:
        yield f"Part of the line lies outside the terrain. Add {_tiles(missing)}."
    if not line.path:
        yield (
            "Only the stations have coordinates, so the terrain was read along straight lines "
            "between them. A map would give the track's own way."
        )
    if not (line.tunnels or line.bridges or line.map_credit):
        yield (
            "The line lists no tunnels or bridges, so it is taken to lie on the ground. "
            "If it runs underground, leave the terrain out."
        )


def _tiles(names: Sequence[str]) -> str:
    return f"the tile{'s' * (len(names) > 1)} {listed(names)}"


def _beyond(ground: Ground, rows: Sequence[Gradient]) -> list[Gradient]:
    """The parts of these rows that no file covers."""
    spans = [ground.posts[run][[0, -1]].round(1) for run in runs(~ground.is_covered)]
    return [
        row.changed(start_m=start, end_m=end)
        for low, high in spans
        for row in rows
        if (start := max(row.span[0], low)) < (end := min(row.span[1], high))
    ]


def _credited(line: Line, rows: list[Gradient], altitude_m: float | None, credit: str) -> Line:
    own = _own_gradients(line)
    note = f"{_FROM_TERRAIN} of {credit}, smoothed over {SMOOTHING_M} m. {_NO_SURVEY}"
    source = Provenance(mark="inferred", note=note[:LONGEST_TEXT])
    marks = {"gradients": source}
    if own and (before := line.provenance.get("gradients")):
        # The line's own rows keep their note, also when terrain is laid again.
        kept = f"{note} {before.note.rpartition(_NO_SURVEY)[2].strip()}".strip()
        marks["gradients"] = source.changed(note=kept[:LONGEST_TEXT])
    if altitude_m is not None and (not line.altitude_m or _is_from_terrain(line, "altitude_m")):
        line, marks["altitude_m"] = line.changed(altitude_m=round(altitude_m, 1)), source
    if (said := f"{_CREDIT} {credit}.") not in line.source:
        sources = f"{line.source.rstrip('. ')}. {said}" if line.source else said
        line = line.changed(source=sources[:LONGEST_TEXT])
    return line.changed(
        gradients=sorted(own + rows, key=lambda row: row.span),
        provenance=line.provenance | marks,
    )


def _laid(line: Line, ground: Ground, is_given: Mask, reading: Reading) -> Line:
    posts, earlier = ground.posts, _beyond(ground, terrain_gradients(line))
    is_open = ~is_given & ~inside(posts, (row.span for row in earlier), 0.1)
    heights, causes = track_heights(line, ground)
    reading.notices += [
        f"{cause} {_where(posts, mask & is_open)}, so the terrain gives no gradients there."
        for cause, mask in causes.items()
        if (mask & is_open).any()
    ]
    reading.notices += _warnings(line, ground.tiles(is_open & ~ground.is_covered))
    rows = earlier + _rows(posts, np.where(is_open, heights, np.nan), reading)
    if not rows:
        return line.changed(gradients=_own_gradients(line)) if terrain_gradients(line) else line
    credit = listed(dict.fromkeys(terrain.credit for terrain in ground.used))
    share = sum(row.end_m - row.start_m for row in rows) / line.length_m
    reading.understood.append(f"Terrain: gradients for {share:.0%} of the line, from {credit}")
    # Unknown track counts as level, so the first station is as high as the first known track.
    onward = heights[:: 1 if line.stations[0].post_m < line.stations[-1].post_m else -1]
    first = next((h for h in onward[: 1 if earlier else None] if not np.isnan(h)), None)
    return _credited(line, rows, first, credit)


def with_terrain(line: Line, terrains: Sequence[Terrain], reading: Reading) -> Line:
    """The line's own gradients stay, and an earlier terrain's where these files do not reach."""
    ground = ground_under(line, terrains)
    if not len(ground.posts):
        raise InputError("the line has no coordinates, so terrain cannot be laid on it; add a map")
    if not ground.used:
        needed = _tiles(ground.tiles(~ground.is_covered))
        raise InputError(f"the terrain does not cover the line, which needs {needed}")
    own = _own_gradients(line)
    # Tables often leave level track out, so the line's own rows speak for all that lies between.
    edges = [post for row in own for post in row.span]
    is_given = inside(ground.posts, [(min(edges), max(edges))] if own else [], 0.1)
    # Inferred rows of its own could not be told from the terrain's afterwards.
    if is_given.mean() > 0.99 or any(row.mark == "inferred" for row in own):
        reading.notices.append("The line has gradients of its own, so the terrain was not used.")
        return line
    if own:
        reading.notices.append(f"The line's own gradients stay, {_where(ground.posts, is_given)}.")
    return _laid(line, ground, is_given, reading)
