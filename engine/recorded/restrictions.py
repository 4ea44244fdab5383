"""Read speed limits off recorded runs: a line speed for each segment, and where every run slows."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.model.line import Line, SpeedLimit, Stretch
from engine.physics.forces import passages
from engine.physics.records import Floats
from engine.recorded.cleaning import stretches
from engine.recorded.envelope import Runs, acceleration, braking, passable
from engine.recorded.limits import given, lies_in, limits_given, outside, overlap_m, unconfirmed
from engine.units import GRAVITY, KMH_PER_M_S

# A driver's wandering and a log's noise stay within the first, and a restriction is lower than the
# speed beside it by the second.
_SAME_M_S, _STEP_M_S = 2 / KMH_PER_M_S, 7 / KMH_PER_M_S
# A train is getting up speed at this acceleration, or with this share of its traction.
_PULLING_M_S2, _PULLING_SHARE = 0.12, 0.7
# A train that keeps a limit does so for this long. A shorter pause is a change of notch.
_KEPT_S = 4.0
_SHORTEST_M = 10


class _Level(NamedTuple):
    """Nodes `first` to `last`, between two ramps of an envelope, and the top speed there."""

    first: int
    last: int
    speed: float


def _levels(runs: Runs) -> list[_Level]:
    """Cut the envelope where it brakes to a lower speed, or takes power for a higher one.

    Coasting makes no cut, nor does power that only makes up for it.
    """
    course, speeds = runs.course, passable(runs.course, runs.envelope)
    force, seconds, _, _, most = passages(course.vehicle, course.intervals, speeds)
    gaining = acceleration(course, speeds) + GRAVITY * course.slope.clip(None, 0)
    pulling = (gaining > _PULLING_M_S2) | (force > _PULLING_SHARE * most) & (most > 0)
    braked = braking(course, speeds)
    levels: list[_Level] = []
    for first, last in stretches(~(pulling | braked)).tolist():
        top = float(speeds[first : last + 1].max())
        # Between braking and power lies the floor of a dip, however short it is.
        if seconds[first:last].sum() < _KEPT_S and not _is_dip(speeds, first, last, top):
            continue
        if levels:
            before, ramp = levels[-1], slice(levels[-1].last, first)
            change = np.diff(speeds)[ramp]
            lower = -change[braked[ramp]].sum() > _STEP_M_S and top < before.speed - _STEP_M_S
            higher = speeds[ramp.start : first + 1].max() > before.speed + _STEP_M_S
            if not (lower or higher):
                first, top = levels.pop().first, max(top, before.speed)
        levels.append(_Level(first, last, top))
    return levels


def _is_dip(speeds: Floats, first: int, last: int, top: float) -> bool:
    return bool(min(speeds[: first + 1].max(), speeds[last:].max()) > top + _STEP_M_S)


def _row(start: float, end: float, speed: float) -> SpeedLimit:
    kmh = max(1, round(speed * KMH_PER_M_S))
    return SpeedLimit(start_m=start, end_m=end, limit_kmh=kmh, mark="inferred", unconfirmed=True)


def _slow_places(runs: Runs) -> Iterator[SpeedLimit]:
    """Where no run is faster than a level, and most are clearly faster somewhere else."""
    envelope, places, free = runs.envelope, runs.places, runs.free
    for first, last, speed in _levels(runs):
        slowed = sum(v[first : last + 1].max() < v.max() - _STEP_M_S for v in free)
        if speed > envelope.max() - _STEP_M_S or 2 * slowed <= len(free):
            continue
        # A level that the train reaches from a stop, or leaves for one, holds up to that stop.
        start = 0 if envelope[: first + 1].max() < speed + _SAME_M_S else places[first]
        end = places[last] - runs.course.track.train_length
        if envelope[last:].max() < speed + _SAME_M_S:
            end = places[-1]
        metres = start, max(end, start + _SHORTEST_M)
        posts = sorted(np.interp(metres, places[[0, -1]], runs.ends).round().tolist())
        yield _row(posts[0], posts[1], speed)


def _fastest(groups: Sequence[Runs], start: float, end: float) -> tuple[Floats, Floats]:
    """Posts from start to end, and the highest speed of any run at each."""
    posts = np.linspace(start, end, 2 + min(int((end - start) / 2), 5000))
    speeds = np.zeros(len(posts))
    for runs in groups:
        if min(runs.ends) < end and max(runs.ends) > start:
            order = np.argsort(runs.posts)
            own = np.interp(posts, runs.posts[order], runs.envelope[order], left=0, right=0)
            speeds = np.maximum(speeds, own)
    return posts, speeds


def _unrefuted(row: SpeedLimit, groups: Sequence[Runs]) -> Iterator[SpeedLimit]:
    """The part of a slow place at which the runs of the other direction are no faster."""
    (posts, speeds), level = _fastest(groups, *row.span), row.limit_kmh / KMH_PER_M_S
    slow = speeds < level + _STEP_M_S
    if 2 * slow.sum() > len(slow):
        level = max(level, float(np.quantile(speeds[slow], 0.75)))
        kept = np.flatnonzero(speeds <= level + _SAME_M_S)
        level = max(level, float(np.quantile(speeds[kept], 0.9)))
        if round(posts[kept[0]]) < round(posts[kept[-1]]):
            yield _row(round(posts[kept[0]]), round(posts[kept[-1]]), level)


def _restrictions(groups: Sequence[Runs]) -> list[SpeedLimit]:
    found = [row for runs in groups for at in _slow_places(runs) for row in _unrefuted(at, groups)]
    rows: list[SpeedLimit] = []
    for row in sorted(found, key=lambda row: row.span):
        twin = next((other for other in rows if _are_alike(row, other)), None)
        if twin:
            rows.remove(twin)
            top = max(row.limit_kmh, twin.limit_kmh)
            row = twin.changed(end_m=max(row.end_m, twin.end_m), limit_kmh=top)
        rows.append(row)
    return rows


def _are_alike(one: SpeedLimit, other: SpeedLimit) -> bool:
    """Whether two rows are one restriction, as seen from both ways or both sides of a station."""
    apart = abs(one.limit_kmh - other.limit_kmh) / KMH_PER_M_S
    return overlap_m(one, other) > 0 and apart < _STEP_M_S


def _line_speeds(line: Line, groups: Sequence[Runs]) -> list[SpeedLimit]:
    """The highest speed on each logged segment whose limits are not given."""
    count = len(line.stations) - 1
    logged = set()
    for reverse, number, skipped in (runs.key for runs in groups):
        logged |= {count - n if reverse else n - 1 for n in range(number, number + skipped + 1)}
    rows = []
    for index, (pair, known) in enumerate(
        zip(pairwise(line.stations), limits_given(line), strict=True)
    ):
        if index in logged and not known:
            start, end = sorted(station.post_m for station in pair)
            rows.append(_row(start, end, _fastest(groups, start, end)[1].max()))
    return rows


def inferred_limits(
    line: Line, groups: Sequence[Runs], removed: Sequence[SpeedLimit] = ()
) -> list[SpeedLimit]:
    """The limits that wait to be confirmed: the runs', and elsewhere the line's unconfirmed ones."""
    groups = [runs for runs in groups if not runs.given]
    speeds = _line_speeds(line, groups)

    def is_news(row: SpeedLimit) -> bool:
        near = row.limit_kmh + _STEP_M_S * KMH_PER_M_S
        settled = [other for other in (*given(line), *removed) if other.limit_kmh < near]
        under = any(overlap_m(row, top) > 0 and top.limit_kmh > row.limit_kmh for top in speeds)
        return under and not lies_in(row, settled)

    rows = [*speeds, *filter(is_news, _restrictions(groups)), *outside(unconfirmed(line), speeds)]
    return sorted(rows, key=lambda row: (row.span[0], -row.limit_kmh))


def without(runs: Runs, removed: Sequence[Stretch]) -> Floats:
    """The envelope, with each removed restriction and its ramps raised to the speed beside it."""
    envelope, posts = runs.envelope, runs.posts
    levels, lifted = _levels(runs) if removed else [], envelope.copy()
    for index, (first, last, speed) in enumerate(levels):
        level = Stretch(start_m=posts[first], end_m=posts[last])
        if not any(lies_in(row, [level]) or lies_in(level, [row]) for row in removed):
            continue
        start = levels[index - 1].last if index else 0
        end = levels[index + 1].first if levels[index + 1 :] else len(posts) - 1
        sides = lifted[start : first + 1].max(), lifted[last : end + 1].max()
        beside = min((side for side in sides if side > speed + _SAME_M_S), default=speed)
        # The ramps at the stations stay as the runs drove them.
        start = start if sides[0] >= beside else first
        end = end if sides[1] >= beside else last
        lifted[start : end + 1] = np.maximum(lifted[start : end + 1], beside)
    return lifted
