"""Drive a whole population of control tables over a course, in one compiled call.

Protection overrides the table: the train never passes the braking envelope and never falls
under the crawl envelope. So every run keeps every limit and reaches its stop.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.physics.compiled import compiled
from engine.physics.cores import in_slices
from engine.physics.course import Course
from engine.physics.envelopes import braking_envelope, gentle_floor
from engine.physics.forces import totals, wheel_force
from engine.physics.motion import FORWARD, after, braked, other_speed, powered
from engine.physics.records import COAST, ORDER, STYLE, UNLIMITED, Floats, Record, Records

# A train that would halt this close to the mark has made its stop (Brenna et al.).
STOP_TOLERANCE_M = 1.1
_ROUNDING_M_S = 1e-9

_Track = tuple[Record, Records, Floats, Floats, Floats]


@dataclass(frozen=True)
class Driving:
    """How a population drives: each member has a row of orders and a style."""

    orders: Records
    styles: Records

    @classmethod
    def of(
        cls,
        start: Floats,
        traction: ArrayLike = 1.0,
        speed: ArrayLike = UNLIMITED,
        *,
        easing: ArrayLike = 0.0,
        top_speed: ArrayLike = UNLIMITED,
        braking: ArrayLike = 1.0,
        release: ArrayLike = 0.0,
    ) -> "Driving":
        """`start` has a row for each member: metres from the stop, from 0, in rising order."""
        orders, styles = np.empty(start.shape, ORDER), np.empty(len(start), STYLE)
        orders["start"], orders["traction"] = start, traction
        orders["speed"], orders["easing"] = speed, easing
        styles["top_speed"], styles["braking"], styles["release"] = top_speed, braking, release
        return cls(orders, styles)


@dataclass(frozen=True)
class Conduct:
    """What only a time-stepped ride shows, by member. Stop errors are positive past the mark."""

    coasting_variance: Floats
    stop_error: Floats
    end_speed: Floats
    emergency_brakes: Floats
    ridden_time: Floats


@dataclass(frozen=True)
class Runs:
    """Each member has a row or an entry. `missed` marks a table that would have stopped short."""

    speeds: Floats
    time: Floats
    energy: Floats
    missed: NDArray[np.bool_]
    conduct: Conduct | None = None


@compiled
def _obeyed(
    vehicle: Record, interval: Record, order: Record, entry: float, ceiling: float, left: float
) -> float:
    """The leaving speed under one order, with `left` metres to the stop."""
    if order["traction"] > COAST:
        nearness = min(1.0, entry / max(order["speed"], 1e-9))
        share = order["traction"] * (1 - order["easing"] * nearness)
        speed = powered(vehicle, interval, entry, share, min(order["speed"], ceiling))
        if speed == ceiling or wheel_force(vehicle, interval, entry, speed) >= 0:
            return speed
    speed = other_speed(vehicle, interval, entry, COAST, FORWARD)
    if order["traction"] < COAST:
        evenly = entry * math.sqrt(max(0.0, 1 - interval["length"] / left))
        speed = min(speed, max(evenly, braked(vehicle, interval, entry, 1.0, FORWARD)))
    return min(speed, ceiling, after(entry, interval["acceleration"], interval["length"]))


@compiled
def _drive_abreast(track: _Track, orders: Records, speeds: Floats, missed: Floats) -> None:
    """Members take each interval in turn, so that the processor can overlap their steps."""
    vehicle, intervals, distances, ceiling, floor = track
    places, last = np.zeros(len(orders), np.int64), orders.shape[1] - 1
    for i in range(len(intervals) - 1):
        interval, end, left = intervals[i], distances[i + 1], distances[-1] - distances[i]
        for member in range(len(orders)):
            done, entry, current = distances[i], speeds[member, i], places[member]
            # Orders that share an interval count by their length in it, so that time and energy
            # change smoothly with a switching point.
            squared = 0.0
            while done < end:
                while current < last and orders[member, current + 1]["start"] <= done:
                    current += 1
                until = end if current == last else min(end, orders[member, current + 1]["start"])
                order = orders[member, current]
                speed = _obeyed(vehicle, interval, order, entry, ceiling[i + 1], left)
                squared += speed * speed * (until - done) / (end - distances[i])
                done = until
            slowest = after(entry, -interval["deceleration"], interval["length"])
            speed, places[member] = max(math.sqrt(squared), slowest), current
            halts = speed < floor[i + 1] - _ROUNDING_M_S and left > STOP_TOLERANCE_M
            if halts and orders[member, current]["traction"] == COAST:
                missed[member] = 1
            speeds[member, i + 1] = min(ceiling[i + 1], max(speed, floor[i + 1]))


@compiled
def _style(style: Record) -> tuple[float, float, float]:
    return style["top_speed"], style["braking"], style["release"]


@compiled
def _drive_all(
    track: _Track, orders: Records, styles: Records, speeds: Floats, outcomes: Floats
) -> None:
    vehicle, intervals, distances, ceiling, floor = track
    first = 0
    while first < len(styles):
        style, end = _style(styles[first]), first + 1
        while end < len(styles) and _style(styles[end]) == style:
            end += 1
        own, own_floor, some = ceiling, floor, slice(first, end)
        if style != (UNLIMITED, 1.0, 0.0):
            capped = np.minimum(ceiling, style[0])
            own_floor = gentle_floor(vehicle, intervals, floor, style[1], style[2])
            own = braking_envelope(vehicle, intervals, capped, own_floor, style[1], style[2])
        styled = vehicle, intervals, distances, own, own_floor
        _drive_abreast(styled, orders[some], speeds[some], outcomes[some, 2])
        first = end
    for member in range(len(styles)):
        outcomes[member, 0], outcomes[member, 1] = totals(vehicle, intervals, speeds[member])


def drive(course: Course, driving: Driving) -> Runs:
    count, distances = len(driving.styles), course.positions - course.positions[0]
    speeds, outcomes = np.zeros((count, len(distances))), np.zeros((count, 3))
    track = course.vehicle, course.intervals, distances, course.ceiling, course.floor

    def drive_some(some: slice) -> None:
        _drive_all(track, driving.orders[some], driving.styles[some], speeds[some], outcomes[some])

    in_slices(drive_some, count, len(distances))
    return Runs(speeds, outcomes[:, 0], outcomes[:, 1], outcomes[:, 2] > 0)
