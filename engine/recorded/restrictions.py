"""Read speed limits off recorded runs: a line speed for each segment, and where every run slows."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.model.line import Line, SpeedLimit, Stretch
from engine.physics.course import Course
from engine.physics.forces import passages
from engine.physics.records import Floats
from engine.recorded.cleaning import stretches
from engine.recorded.envelope import Runs, acceleration, braking, high, passable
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
# Where a signal held every run, the place at which they are this slow is the signal.
_HALTING_M_S = 2.5
_POSTS, _MOST_ASKED = 300, 40


class _Level(NamedTuple):
    """Nodes `first` to `last`, between two ramps, and the top speed there."""

    first: int
    last: int
    speed: float


def _levels(course: Course, speeds: Floats) -> list[_Level]:
    """Cut a run where it brakes to a lower speed, or takes power for a higher one.

    Coasting makes no cut, nor does power that only makes up for it.
    """
    speeds = passable(course, speeds)
    force, seconds, _, _, most = passages(course.vehicle, course.intervals, speeds)
    gaining = acceleration(course, speeds) + GRAVITY * course.slope.clip(None, 0)
    pulling = (gaining > _PULLING_M_S2) | (force > _PULLING_SHARE * most) & (most > 0)
    braked = braking(course, speeds)
    for marked in (pulling, braked):
        for first, last in stretches(marked):
            # A ramp that changes the speed so little is noise, unless it lasts.
            is_noise = abs(speeds[last] - speeds[first]) < _SAME_M_S
            marked[first:last] = not is_noise or seconds[first:last].sum() > _KEPT_S
    # Between braking and power lies the floor of a dip, however short it is.
    pulling[1:] &= ~braked[:-1]
    levels: list[_Level] = []
    for first, last in stretches(~(pulling | braked)).tolist():
        top = float(speeds[first : last + 1].max())
        is_dip = braked[first - 1 : first].any() and pulling[last : last + 1].any()
        if seconds[first:last].sum() < _KEPT_S and not is_dip:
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


def _row(start: float, end: float, speed: float) -> SpeedLimit:
    kmh = max(1, round(speed * KMH_PER_M_S))
    return SpeedLimit(start_m=start, end_m=end, limit_kmh=kmh, mark="inferred", unconfirmed=True)


def _slow_places(runs: Runs) -> Iterator[SpeedLimit]:
    """Where no run is faster than a level, and most are clearly faster somewhere else.

    Some must also keep a level of their own there, or it is only where a run that brakes meets one
    that coasts.
    """
    envelope, places, free = runs.envelope, runs.places, runs.free or runs.speeds
    asked = free[:: 1 + len(free) // _MOST_ASKED]
    lows = [[at for at in _levels(runs.course, v) if at.speed < v.max() - _STEP_M_S] for v in asked]
    for first, last, speed in _levels(runs.course, envelope):
        if not runs.free and min(v[first : last + 1].min() for v in asked) < _HALTING_M_S:
            continue
        slowed = sum(v[first : last + 1].max() < v.max() - _STEP_M_S for v in asked)
        kept = sum(any(at.first <= last and first <= at.last for at in own) for own in lows)
        if speed > envelope.max() - _STEP_M_S or 2 * slowed <= len(asked) or 4 * kept < len(asked):
            continue
        # A level that the train reaches from a stop, or leaves for one, holds up to that stop.
        start = 0 if envelope[: first + 1].max() < speed + _SAME_M_S else places[first]
        end = places[last] - runs.course.track.train_length
        if envelope[last:].max() < speed + _SAME_M_S:
            end = places[-1]
        metres = start, max(end, start + _SHORTEST_M)
        posts = sorted(np.interp(metres, places[[0, -1]], runs.ends).round().tolist())
        yield _row(posts[0], posts[1], speed)


def _passing(groups: Sequence[Runs], posts: Floats) -> Floats:
    """A row for each run that passes some of these rising posts, with its speed at each, or 0."""
    rows = []
    for runs in groups:
        if min(runs.ends) < posts[-1] and max(runs.ends) > posts[0]:
            order = np.argsort(own := runs.posts)
            rows += [np.interp(posts, own[order], v[order], left=0, right=0) for v in runs.speeds]
    return np.array(rows)


def _unrefuted(row: SpeedLimit, groups: Sequence[Runs]) -> Iterator[SpeedLimit]:
    """The part of a slow place at which the runs of the other direction are no faster."""
    posts = np.linspace(*row.span, _POSTS).round()
    speeds = _passing(groups, posts)
    fastest = high(speeds)
    slow = fastest < row.limit_kmh / KMH_PER_M_S + _STEP_M_S
    if slow.mean() > 0.5:
        level = float(high(high(speeds[:, slow], axis=1)))
        kept = posts[fastest <= level + _SAME_M_S].tolist()
        if kept and kept[0] < kept[-1]:
            yield _row(kept[0], kept[-1], level)


def _restrictions(groups: Sequence[Runs]) -> list[SpeedLimit]:
    found = [row for runs in groups for at in _slow_places(runs) for row in _unrefuted(at, groups)]
    rows: list[SpeedLimit] = []
    for row in sorted(found, key=lambda row: row.span):
        twin = next((other for other in rows if _are_alike(row, other)), None)
        if twin:
            rows.remove(twin)
            longer = max(row, twin, key=lambda each: each.end_m - each.start_m)
            row = longer.changed(start_m=twin.start_m, end_m=max(row.end_m, twin.end_m))
        rows.append(row)
    return rows


def _are_alike(one: SpeedLimit, other: SpeedLimit) -> bool:
    """Whether two rows are one restriction, as seen from both ways or both sides of a station."""
    apart = abs(one.limit_kmh - other.limit_kmh) / KMH_PER_M_S
    return overlap_m(one, other) > 0 and apart < _STEP_M_S


def _line_speeds(line: Line, groups: Sequence[Runs], back: bool) -> list[SpeedLimit]:
    """The runs' top speed on each logged segment whose limits are not given."""
    count = len(line.stations) - 1
    logged = set()
    for reverse, number, skipped in (runs.key for runs in groups):
        logged |= {count - n if reverse else n - 1 for n in range(number, number + skipped + 1)}
    rows, order = [], -1 if back else 1
    for index, (pair, known) in enumerate(
        zip(pairwise(line.stops(back)[::order]), limits_given(line, back)[::order], strict=True)
    ):
        if index in logged and not known:
            start, end = sorted(station.post_m for station in pair)
            tops = _passing(groups, np.linspace(start, end, _POSTS)).max(axis=1)
            rows.append(_row(start, end, float(high(tops))))
    return rows


def _inferred(
    line: Line, groups: Sequence[Runs], removed: Sequence[SpeedLimit], back: bool
) -> list[SpeedLimit]:
    """What is inferred for one direction, from the runs of both."""
    speeds = _line_speeds(line, groups, back)
    known, waiting, removed = (
        [row.changed(way="both") for row in rows if row.holds(back)]
        for rows in (given(line), unconfirmed(line), removed)
    )

    def is_news(row: SpeedLimit) -> bool:
        near = row.limit_kmh + _STEP_M_S * KMH_PER_M_S
        settled = [other for other in (*known, *removed) if other.limit_kmh < near]
        under = any(overlap_m(row, top) > 0 and top.limit_kmh >= near for top in speeds)
        return under and not lies_in(row, settled)

    rows = [*filter(is_news, _restrictions(groups)), *outside(waiting, speeds)]
    for top in speeds:
        # To confirm a line speed must not lower a limit that is given for a part of its segment.
        rows += outside([top], (row for row in known if row.limit_kmh >= top.limit_kmh))
    return rows


def inferred_limits(
    line: Line, groups: Sequence[Runs], removed: Sequence[SpeedLimit] = ()
) -> list[SpeedLimit]:
    """The limits to be confirmed: the runs', and elsewhere the line's unconfirmed ones.

    Where the directions differ in what is given, each gets only what it lacks.
    """
    groups = [runs for runs in groups if not runs.given]
    rows = out = _inferred(line, groups, removed, False)
    if line.has_one_way_limits or limits_given(line) != limits_given(line, True)[::-1]:
        back = _inferred(line, groups, removed, True)
        rows = [row if row in back else row.changed(way="forward") for row in out]
        rows += [row.changed(way="reverse") for row in back if row not in out]
    return sorted(rows, key=lambda row: (row.span[0], -row.limit_kmh))


def without(runs: Runs, removed: Sequence[Stretch]) -> Floats:
    """The envelope, with each removed restriction and its ramps raised to the speed beside it."""
    envelope, posts = runs.envelope, runs.posts
    levels, lifted = _levels(runs.course, envelope) if removed else [], envelope.copy()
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
