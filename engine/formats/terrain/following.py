"""Where the track follows the ground, where it runs straight, and where nothing tells."""

from itertools import pairwise

import numpy as np

from engine.formats.terrain.ground import STEP_M, Ground
from engine.formats.terrain.profile import (
    SMOOTHING_M,
    Mask,
    Span,
    inside,
    runs,
    smoothed,
    straightened,
)
from engine.model.line import Line
from engine.physics.records import Floats

LONGEST_VOID_M = 500
# Between stations farther apart than this, the track may lie far from the straight line.
LONGEST_STRAIGHT_M = 2000
UNDERGROUND_SHARE = 0.8
# Heights this near a portal or an abutment are mixed with the hill's or the valley's.
_MARGIN_M = 60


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


def track_heights(line: Line, ground: Ground) -> tuple[Floats, dict[str, Mask]]:
    """The track's heights at the ground's posts, NaN where unknown, and where each cause holds."""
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
    return heights, {
        "The line runs underground": underground,
        "The terrain has no heights": blank,
        "Too little of the track lies on known ground": np.isnan(heights) & ~underground & ~blank,
    }
