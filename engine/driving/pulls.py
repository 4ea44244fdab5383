"""A plan as a person needs it: the few stretches on which it pulls, or brakes gently."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.physics.course import Course
from engine.physics.forces import force_limits, passages
from engine.physics.modes import HOLD, modes
from engine.physics.records import Floats

# A force under this, for each kilogram, is the solver's smoothing.
_IDLE_M_S2 = 4e-3
_SHORTEST_COAST_S = 4.0
_SHORTEST_HOLD_S = 6.0
# A later pull is left out if it does less than this share of the work.
_LEAST_WORK = 0.01
_AT_THE_LIMIT_M_S = 0.2
_ANOTHER_SPEED_M_S = 0.5
_SLOWING_M_S2 = 0.05
_NEARLY_ALL = 0.8
_FALLING_M_S = 1e-6


class Pull(NamedTuple):
    """From one node to another. `holds` has speeds under the limit, each kept from a node on."""

    first: int
    last: int
    holds: tuple[tuple[int, float], ...]


def _spans(marked: NDArray[np.bool_]) -> list[list[int]]:
    edges: list[list[int]] = (
        np.flatnonzero(np.diff(marked, prepend=0, append=0)).reshape(-1, 2).tolist()
    )
    return edges


def pulls(course: Course, speeds: Floats) -> list[Pull]:
    track = course.vehicle, course.intervals, speeds
    force, seconds, *_ = passages(*track)
    work = np.maximum(force, 0) * course.intervals["length"]
    pulling = force > _IDLE_M_S2 * course.intervals["inertia"]
    pulling[0] = True
    spans: list[list[int]] = []
    for first, last in _spans(pulling):
        if spans and seconds[spans[-1][1] : first].sum() < _SHORTEST_COAST_S:
            spans[-1][1] = last
        else:
            spans.append([first, last])
    holding = (modes(*track) == HOLD) & (speeds < course.ceiling - _AT_THE_LIMIT_M_S)[1:]

    def holds(first: int, last: int) -> tuple[tuple[int, float], ...]:
        found, since = list[tuple[int, float]](), first
        for start, end in np.add(_spans(holding[first:last]), first).tolist():
            if seconds[start:end].sum() >= _SHORTEST_HOLD_S:
                speed = float(np.median(speeds[start:end]))
                if not found or abs(speed - found[-1][1]) > _ANOTHER_SPEED_M_S:
                    found.append((since, speed))
                since = end
        return tuple(found)

    kept = [s for s in spans if s[0] == 0 or work[slice(*s)].sum() > _LEAST_WORK * work.sum()]
    return [Pull(first, last, holds(first, last)) for first, last in kept]


def curve_ends(ceiling: Floats) -> NDArray[np.intp]:
    """By node, the node at which its braking curve ends. That is itself, where it is on none."""
    ends = np.flatnonzero(np.append(np.diff(ceiling) >= -_FALLING_M_S, True))
    return ends[ends.searchsorted(np.arange(len(ceiling)))]


def electric_braking(course: Course, speeds: Floats) -> list[tuple[int, int, int]]:
    """Braking that begins early, so that the electric brake does more of it.

    Each has the nodes at which it begins, meets the course's braking curve, and ends.
    """
    force, seconds, *_ = passages(course.vehicle, course.intervals, speeds)
    braking = (force < -_IDLE_M_S2 * course.intervals["inertia"]) & (
        np.diff(speeds) < -_SLOWING_M_S2 * seconds
    )
    early = (speeds < course.ceiling - _AT_THE_LIMIT_M_S)[1:]
    braking &= ~early | (-force > _NEARLY_ALL * force_limits(course.vehicle, speeds)[2])
    ends = curve_ends(course.ceiling)
    return [
        (first, first + int(np.flatnonzero(early[first:last])[-1]), int(ends[last - 1]))
        for first, last in _spans(braking)
        if seconds[first:last] @ early[first:last] >= _SHORTEST_HOLD_S and ends[last - 1] >= last
    ]
