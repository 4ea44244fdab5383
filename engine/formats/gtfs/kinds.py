"""Sort a route's dates into the few kinds of day that a planner would name.

A roster is the services that run together on a date. Its profile is their calls in each hour.
"""

from collections import Counter

import numpy as np

from engine.formats.gtfs.calendar import WEEK, named, regular, weekday
from engine.physics.records import Floats

# Days are alike if their profiles differ by no more than this share.
_ALIKE = 0.02
# A holiday takes another weekday's name if it is this much like it, and more than like its own.
_RESEMBLING = 0.15
_OTHER_DAYS = "Other days"


def _difference(one: Floats, other: Floats) -> Floats:
    most = np.maximum(one.sum(axis=-1), other.sum(axis=-1))
    difference: Floats = abs(one - other).sum(axis=-1) / np.maximum(most, 1)
    return difference


def _usual(rosters: np.ndarray, profiles: Floats) -> Floats:
    """Of rosters that are as common as each other, the smaller is likely a holiday's."""
    counts = Counter(rosters.tolist())
    usual: Floats = profiles[max(counts, key=lambda each: (counts[each], profiles[each].sum()))]
    return usual


def _mostly_alike(one: Floats, other: Floats) -> bool:
    """Week by week, so that a change of timetable halfway does not part two weekdays."""
    one, other = one[: len(other)], other[: len(one)]
    runs = one.any(axis=1) | other.any(axis=1)
    return bool(2 * (_difference(one, other)[runs] <= _ALIKE).sum() > runs.sum())


def _groups(weekdays: np.ndarray, daily: Floats, usual: dict[int, Floats]) -> list[list[int]]:
    """The weekdays that have the same service."""
    groups: list[list[int]] = []
    for day in usual:
        for group in groups:
            weeks = (daily[weekdays == each] for each in (group[0], day))
            if _difference(usual[group[0]], usual[day]) <= _ALIKE or _mostly_alike(*weeks):
                group.append(day)
                break
        else:
            groups.append([day])
    return groups


def sorted_dates(dates: np.ndarray, rosters: np.ndarray, profiles: Floats) -> dict[str, np.ndarray]:
    """For each kind of day, which of the dates are of it. Those without trips are of none."""
    daily = profiles[rosters]
    runs = daily.any(axis=1)
    if len(dates) < WEEK:
        return {named(range(WEEK)): runs}
    weekdays = weekday(dates)
    days = regular(np.bincount(weekdays, runs) / np.bincount(weekdays))
    usual = {day: _usual(rosters[runs & (weekdays == day)], profiles) for day in days}
    groups = _groups(weekdays, daily, usual)
    kinds = np.full(len(dates), len(groups))
    for number, group in enumerate(groups):
        kinds[np.isin(weekdays, group)] = number
    differences = np.array([_difference(daily, usual[group[0]]) for group in groups])
    own = np.vstack((differences, np.full(len(dates), np.inf)))[kinds, np.arange(len(dates))]
    least = differences.min(axis=0)
    kinds = np.where((least <= _RESEMBLING) & (least < own), differences.argmin(axis=0), kinds)
    names = [*map(named, groups), _OTHER_DAYS]
    return {names[kind]: runs & (kinds == kind) for kind in np.unique(kinds[runs])}
