"""A line's gradients from the ground under it, wherever the ground says something of the track."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from engine.errors import InputError
from engine.formats.reading import Reading
from engine.formats.terrain.grid import Terrain
from engine.formats.terrain.ground import STEP_M, Ground, ground_under
from engine.formats.terrain.profile import (
    SMOOTHING_M,
    Mask,
    Span,
    bends,
    inside,
    runs,
    smoothed,
    straightened,
)
from engine.model.base import Provenance
from engine.model.line import MOST_STRETCHES, Gradient, Line
from engine.physics.records import Floats
from engine.wording import listed

LONGEST_VOID_M = 500
STEEPEST_PERMILLE = 100
# Between stations farther apart than this, the track may lie far from the straight line.
LONGEST_STRAIGHT_M = 2000
UNDERGROUND_SHARE = 0.8
# Heights this near a portal or an abutment are mixed with the hill's or the valley's.
_MARGIN_M = 60
_LONGEST_TEXT = 2000
# A note of provenance that starts so tells the terrain's gradients from surveyed ones.
_FROM_TERRAIN = "From the terrain"


def _is_from_terrain(line: Line, field: str) -> bool:
    return line.provenance.get(field, Provenance()).note.startswith(_FROM_TERRAIN)


def terrain_gradients(line: Line) -> list[Gradient]:
    rows = line.gradients if _is_from_terrain(line, "gradients") else ()
    return [row for row in rows if row.mark == "inferred"]


def _own_gradients(line: Line) -> list[Gradient]:
    earlier = set(terrain_gradients(line))
    given = (row for row in line.gradients if row.gradient_permille or row.mark != "assumed")
    return [row for row in given if row not in earlier]


def _where(posts: Floats, mask: Mask) -> str:
    parts = [f"{posts[run][0]:,.0f} to {posts[run][-1]:,.0f} m" for run in runs(mask)]
    return f"from post {listed(parts[:3] + [f'{len(parts) - 3} more places'] * (len(parts) > 3))}"


def _underground(line: Line, posts: Floats) -> Mask:
    """Tunnels that hold a station, whose depth no terrain tells. All, if the line is mostly so."""
    tunnels = inside(posts, (row.span for row in line.tunnels), STEP_M / 2)
    if tunnels.mean() >= UNDERGROUND_SHARE:
        return np.ones(len(posts), bool)
    stations = inside(posts, ((each.post_m, each.post_m) for each in line.stations), STEP_M / 2)
    for run in runs(tunnels):
        tunnels[run] = stations[run].any()
    return tunnels


def _off_the_ground(line: Line) -> list[Span]:
    """Where the track runs straight, whatever the ground does."""
    spans = [row.span for row in (*line.tunnels, *line.bridges)]
    posts = [] if line.path else sorted(place[0] for place in line.places)
    far = (pair for pair in pairwise(posts) if pair[1] - pair[0] > LONGEST_STRAIGHT_M)
    return spans + [(start + SMOOTHING_M, end - SMOOTHING_M) for start, end in far]


def _track_heights(line: Line, ground: Ground, reading: Reading) -> Floats:
    """The track's heights at the ground's posts, and NaN where they stay unknown."""
    posts, spans = ground.posts, _off_the_ground(line)
    is_off, is_near = inside(posts, spans), inside(posts, spans, _MARGIN_M)
    is_void, underground = np.isnan(ground.heights), _underground(line, posts)
    blank = is_void & ~is_off & ~underground
    for run in runs(blank):
        blank[run] = np.ptp(posts[run]) > LONGEST_VOID_M
    heights = np.full(len(posts), np.nan)
    for run in runs(~blank & ~underground):
        # A straight run needs ground at both ends, and a short piece is all noise.
        firm = run.start + np.flatnonzero(~is_void[run] & ~is_off[run])
        if len(firm) and np.ptp(posts[firm]) >= 2 * SMOOTHING_M:
            part = slice(firm[0], firm[-1] + 1)
            rough = straightened(posts[part], ground.heights[part], (is_void | is_near)[part])
            heights[part] = straightened(posts[part], smoothed(posts[part], rough), is_off[part])
    causes = {
        "The line runs underground": underground,
        "The terrain has no heights": blank,
        "Too little of the track lies on known ground": np.isnan(heights) & ~underground & ~blank,
    }
    reading.notices += [
        f"{cause} {_where(posts, mask)}, so the terrain gives no gradients there."
        for cause, mask in causes.items()
        if mask.any()
    ]
    return heights


def _slopes(posts: Floats, heights: Floats) -> Iterator[tuple[float, float, float]]:
    for run in runs(~np.isnan(heights)):
        if run.stop - run.start > 1:
            for a, b in pairwise(run.start + np.array(bends(posts[run], heights[run]))):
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


def _credited(line: Line, rows: list[Gradient], altitude_m: float, credit: str) -> Line:
    own = _own_gradients(line)
    note = f"{_FROM_TERRAIN} of {credit}, smoothed over {SMOOTHING_M} m. It is no survey."
    source = Provenance(mark="inferred", note=note[:_LONGEST_TEXT])
    marks = {"gradients": source}
    if own and (before := line.provenance.get("gradients")):
        # The line's own rows keep their note, also when terrain is laid again.
        kept = f"{note} {before.note.rpartition('It is no survey.')[2].strip()}".strip()
        marks["gradients"] = source.changed(note=kept[:_LONGEST_TEXT])
    if not line.altitude_m or _is_from_terrain(line, "altitude_m"):
        line, marks["altitude_m"] = line.changed(altitude_m=round(altitude_m, 1)), source
    sources = line.source if credit in line.source else f"{line.source} Terrain: {credit}.".strip()
    return line.changed(
        gradients=sorted(own + rows, key=lambda row: row.span),
        provenance=line.provenance | marks,
        source=sources[:_LONGEST_TEXT],
    )


def with_terrain(line: Line, terrains: Sequence[Terrain], reading: Reading) -> Line:
    """The line with the terrain's gradients. Its own stay; an earlier terrain's go."""
    ground = ground_under(line, terrains)
    if not len(posts := ground.posts):
        raise InputError("the line has no coordinates, so terrain cannot be laid on it; add a map")
    if not ground.used:
        raise InputError(
            f"the terrain does not cover the line, which needs {_tiles(ground.missing)}"
        )
    own = _own_gradients(line)
    # Tables often leave level track out, so the line's own rows speak for all that lies between.
    edges = [post for row in own for post in row.span]
    is_given = inside(posts, [(min(edges), max(edges))] if own else [], 0.1)
    # Inferred rows of its own could not be told from the terrain's afterwards.
    if is_given.mean() > 0.99 or any(row.mark == "inferred" for row in own):
        reading.notices.append("The line has gradients of its own, so the terrain was not used.")
        return line
    heights = _track_heights(line, ground, reading)
    rows = _rows(posts, np.where(is_given, np.nan, heights), reading)
    reading.notices += _warnings(line, ground.missing)
    if not rows:
        return line
    credit = listed(dict.fromkeys(terrain.credit for terrain in ground.used))
    share = sum(row.end_m - row.start_m for row in rows) / line.length_m
    reading.understood.append(
        f"Terrain: gradients for {share:.0%} of the line, from {credit}"
        + "; the line's own stay" * bool(own)
    )
    is_rising = line.stations[0].post_m < line.stations[-1].post_m
    return _credited(line, rows, heights[~np.isnan(heights)][0 if is_rising else -1], credit)
