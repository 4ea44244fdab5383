"""Share a fixed running time among segments so that the line uses the least energy."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from engine.driving.ato import Ato
from engine.errors import CannotRunError, InputError
from engine.model.scenario import GREATEST_SUPPLEMENT_PCT
from engine.physics.course import Course
from engine.physics.records import Floats
from engine.solver.optimal import optimum
from engine.units import JOULES_PER_KWH

_SAME_S = 1e-6


@dataclass(frozen=True)
class Timing:
    """A segment's running time, its least energy, and what one more second would save."""

    time_s: float
    energy_kwh: float
    second_value_kwh: float | None


def timing(course: Course, seconds: float, drivable: bool = False) -> Timing:
    ato = Ato(course) if drivable else None
    best = optimum([course], max(seconds - (ato.lost_s if ato else 0), course.flat_out_time))
    value = best.second_value and best.second_value / JOULES_PER_KWH
    if ato:
        return Timing(seconds, ato.optimal(seconds).energy_kwh, value)
    return Timing(seconds, course.totals(best.speeds[0])[1] / JOULES_PER_KWH, value)


def _bounds(
    courses: Sequence[Course], lost: Floats, least_pct: ArrayLike, greatest_pct: ArrayLike
) -> Floats:
    percents = np.empty((2, len(courses)))
    percents[0], percents[1] = least_pct, greatest_pct
    for course, low, high in zip(courses, *percents, strict=True):
        if not 0 <= low <= high <= GREATEST_SUPPLEMENT_PCT:
            raise InputError(
                f"Segment {course.number} ({course.name}): a supplement from {low:g}% to {high:g}% "
                f"should rise, within 0 to {GREATEST_SUPPLEMENT_PCT:g}%."
            )
    bounds: Floats = (lost + [course.flat_out_time for course in courses]) * (1 + percents / 100)
    return bounds


def _check_total(total: float, low: Floats, high: Floats, why: str) -> None:
    if not low.sum() - _SAME_S <= total <= high.sum() + _SAME_S:
        raise CannotRunError(
            f"A running time of {total:,.1f} s cannot be shared: {why} allow "
            f"{low.sum():,.1f} s to {high.sum():,.1f} s."
        )


def _pegged(courses: Sequence[Course], total: float, low: Floats, high: Floats) -> Floats:
    """Solve without bounds, fix the segments that break the worse one at it, and repeat."""
    times, free = low.copy(), high - low > _SAME_S
    while free.any():
        chosen, left = list(compress(courses, free)), total - times[~free].sum()
        runs = zip(chosen, optimum(chosen, left).speeds, strict=True)
        taken = np.array([course.totals(speeds)[0] for course, speeds in runs])
        # Where more time would save nothing, the optimum leaves some over.
        times[free] = taken * left / taken.sum()
        under, over = np.maximum(low - times, 0), np.maximum(times - high, 0)
        broken = under > 0 if under.sum() >= over.sum() else over > 0
        if not broken.any():
            break
        times[broken], free = np.clip(times, low, high)[broken], free & ~broken
    return times


def _rounded(
    courses: Sequence[Course], lost: Floats, times: Floats, low: Floats, high: Floats, step: float
) -> Floats:
    """Energy is convex in time, so moving single steps to where they save most finds the best."""
    total = float(times.sum())
    least, most = np.ceil(low / step - 1e-9) * step, np.floor(high / step + 1e-9) * step
    for course, a, b, fits in zip(courses, low, high, least <= most, strict=True):
        if not fits:
            raise CannotRunError(
                f"Segment {course.number} ({course.name}): no multiple of {step:g} s lies between "
                f"{a:.1f} s and {b:.1f} s. Widen its bounds."
            )
    _check_total(total, least, most, f"the bounds, in steps of {step:g} s,")
    energy = cache(lambda i, seconds: timing(courses[i], seconds - lost[i]).energy_kwh)
    times = np.clip(np.floor(times / step) * step, least, most)

    def costs(change: float) -> Floats:
        moved, found = times + change, np.full(len(times), math.inf)
        for i in np.flatnonzero((moved >= low - _SAME_S) & (moved <= high + _SAME_S)):
            found[i] = energy(i, moved[i]) - energy(i, times[i])
        return found

    while (spare := math.floor((total - times.sum()) / step + 1e-9)) != 0:
        change = math.copysign(step, spare)
        times[costs(change).argmin()] += change
    while True:
        exchanges = costs(step)[:, None] + costs(-step)
        np.fill_diagonal(exchanges, math.inf)
        if exchanges.min() > -1e-9:
            break
        times[list(np.unravel_index(exchanges.argmin(), exchanges.shape))] += (step, -step)
    # A total that is no multiple of the step is kept all the same: one segment takes the rest.
    if (rest := total - times.sum()) > _SAME_S:
        times[costs(rest).argmin()] += rest
    return times


def share_slack(
    courses: Sequence[Course],
    total_s: float,
    least_pct: ArrayLike = 0,
    greatest_pct: ArrayLike = GREATEST_SUPPLEMENT_PCT,
    step_s: float = 0,
    drivable: bool = False,
    lost_s: Sequence[float] = (),
) -> list[float]:
    """A running time for each segment. The bounds are supplements, for all segments or for each.

    Drivable times leave room for what a ride loses, and their supplements count from its flat-out.
    `lost_s` gives those losses where they are known already.
    """
    lost = np.array(lost_s or [Ato(course).lost_s if drivable else 0.0 for course in courses])
    low, high = _bounds(courses, lost, least_pct, greatest_pct)
    _check_total(total_s, low, high, "the least and greatest supplements")
    times = lost + _pegged(courses, total_s - lost.sum(), low - lost, high - lost)
    # A segment whose bounds leave it one time keeps that, round or not.
    if step_s and (free := high - low > _SAME_S).any():
        chosen = list(compress(courses, free))
        times[free] = _rounded(chosen, lost[free], times[free], low[free], high[free], step_s)
    return [float(seconds) for seconds in times]
