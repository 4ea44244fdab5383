"""Where the nodes of a segment lie."""

import numpy as np

from engine.physics.records import Floats

_INTERVALS = 240
_LONGEST_INTERVAL_M = 25.0
# Near a stop, and after a change that forces a low speed, speed changes fastest with distance.
_FIRST_INTERVAL_M = 0.1
_GROWTH = 0.12
_NEAR_STOPS = 50
_NEAREST_NODE_M = 0.01


def expected_nodes(length: float) -> float:
    """About how many nodes plain track of this length gets."""
    return max(_INTERVALS, length / _LONGEST_INTERVAL_M) + _NEAR_STOPS


def grid(changes: Floats) -> Floats:
    """Nodes at every change of track, evenly between them, and closer together near both stops."""
    start, end = changes[0], changes[-1]
    spacing = min((end - start) / _INTERVALS, _LONGEST_INTERVAL_M)
    first = min(_FIRST_INTERVAL_M, spacing)
    # Spacing grows geometrically over `ramp` metres. `count` is the number of intervals up to a
    # position: equal steps in it give that spacing.
    ramp = (spacing - first) / _GROWTH
    ramp_count = np.log(spacing / first) / _GROWTH
    half = ramp_count + ((end - start) / 2 - ramp) / spacing

    def count(position: Floats) -> Floats:
        away = np.minimum(position - start, end - position)
        near = np.log1p(_GROWTH * np.minimum(away, ramp) / first) / _GROWTH
        near += np.maximum(away - ramp, 0) / spacing
        return np.where(position - start <= end - position, near, 2 * half - near)

    def position(counted: Floats) -> Floats:
        near = np.minimum(counted, 2 * half - counted)
        away = first * np.expm1(_GROWTH * np.minimum(near, ramp_count)) / _GROWTH
        away += np.maximum(near - ramp_count, 0) * spacing
        return np.where(counted <= half, start + away, end - away)

    counts = count(changes)
    parts = np.maximum(1, np.ceil(np.diff(counts) - 1e-6)).astype(int)
    at_changes = np.concatenate(([0], np.cumsum(parts)))
    nodes = position(np.interp(np.arange(at_changes[-1] + 1), at_changes, counts))
    nodes[at_changes] = changes
    return nodes


def with_points(nodes: Floats, points: Floats) -> Floats:
    """Add each interval's two points, unless they lie outside it or next to a node."""
    inside = (points > nodes[:-1, None] + _NEAREST_NODE_M) & (
        points < nodes[1:, None] - _NEAREST_NODE_M
    )
    inside[:, 1] &= points[:, 1] > points[:, 0] + _NEAREST_NODE_M
    return np.sort(np.concatenate((nodes, points[inside])))
