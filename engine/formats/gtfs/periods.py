"""The peak hours of a kind of day, and the few running times that stand for all of a year's."""

import numpy as np

from engine.formats.gtfs.days import HOURS
from engine.physics.records import Floats

_MIDDAY, _RUSH_HOURS = range(10, 16), (6, 7, 8, 9, 16, 17, 18, 19)
# A day has a peak if an hour has this many times the trips of midday, and over one more each way.
_BUSIER, _FEWEST_MORE = 1.1, 2.5
# The peak then has the hours that rise this share of the way from midday to the busiest.
_SHOULDER = 0.35
# Running times that differ by less than this percentage are the same.
_SAME_PCT = 1.0
# Each further running time costs the account a solve, so it must bring the year's this much nearer.
_MOST_FURTHER_TIMES, _WORTHWHILE_PCT = 2, 0.02


def peak_hours(trips: Floats, running_pct: Floats) -> np.ndarray:
    """Whether each hour is busier than midday, or else a rush hour whose trains run slower.

    Both arguments have a value for each hour: its trips, and their mean running time.
    """
    hours, has_trips = np.arange(HOURS), trips > 0
    midday = trips[has_trips & np.isin(hours, _MIDDAY)]
    base = np.median(midday if len(midday) else trips[has_trips])
    if trips.max() >= max(_BUSIER * base, base + _FEWEST_MORE):
        busier: np.ndarray = trips >= base + _SHOULDER * (trips.max() - base)
        return busier
    is_rush = np.isin(hours, _RUSH_HOURS)
    calm = running_pct[has_trips & ~is_rush]
    usual_pct = np.median(calm) if len(calm) else np.inf
    return has_trips & is_rush & (running_pct >= usual_pct + _SAME_PCT)


def few_running_times(running_pct: Floats, train_km: Floats) -> Floats:
    """Moves each percentage to the nearest of 0 and at most two others, which fit them best."""

    def nearest(levels: list[float]) -> Floats:
        found: Floats = np.array(levels)[abs(running_pct[:, None] - levels).argmin(axis=1)]
        return np.where(abs(running_pct) < _SAME_PCT, 0, found)

    def error(levels: list[float]) -> float:
        return float(np.average(abs(nearest(levels) - running_pct), weights=train_km))

    levels, seen = [0.0], np.unique(running_pct.round(1)).tolist()
    for _ in range(_MOST_FURTHER_TIMES):
        apart = [pct for pct in seen if min(abs(pct - level) for level in levels) >= _SAME_PCT]
        best = min(([*levels, pct] for pct in apart), key=error, default=levels)
        if error(levels) - error(best) >= _WORTHWHILE_PCT:
            levels = best
    return nearest(levels)
