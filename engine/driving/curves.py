"""The bounds within which a drivable plan and its ride stay."""

from typing import NamedTuple

import numpy as np

from engine.physics.course import Course
from engine.physics.envelopes import braking_envelope, crawl_envelope
from engine.physics.records import Floats, Records, or_unlimited

# The guard curve lies between plan and limit: it keeps only this share of a plan's spare braking.
_GUARDS_SHARE = 0.3
_SPEED_IN_HAND_M_S = 0.02
_MOMENTUM_IN_HAND = 0.02
_CRAWL_M_S = 1.0
_SHARPEST_JERK_M_S3 = 100.0
_LEAST_COMFORT_M_S2 = 0.01


class Curves(NamedTuple):
    """ATO's comfort limits, the guard curve that it never passes, and the bounds on a plan."""

    usable: Records
    guard: Floats
    lowest: Floats
    highest: Floats


def _ramped(most: Floats, by_node: Floats) -> Floats:
    """Lower the force limits `most`, so that they change no faster than `by_node` rises."""
    starts, ends = by_node[:-1], by_node[1:]
    ramped = most.copy()
    behind = np.minimum.accumulate(most - ends)[:-1] + starts[1:]
    ahead = np.minimum.accumulate((most + starts)[::-1])[::-1][1:] - ends[:-1]
    ramped[1:] = np.minimum(ramped[1:], behind)
    ramped[:-1] = np.minimum(ramped[:-1], ahead)
    return ramped


def _usable(course: Course, care: int = 1) -> Records:
    """The intervals, with comfort limits that a ramping force keeps as the track changes.

    A higher `care` smooths them further, so that a force that lags can still catch up.
    """
    vehicle, jerk = course.vehicle, or_unlimited(course.train.max_jerk_m_s3)
    usable, speeds = course.intervals.copy(), course.flat_out
    seconds = np.cumsum(np.append(0, 2 * usable["length"] / (speeds[:-1] + speeds[1:])))
    gained = min(jerk, _SHARPEST_JERK_M_S3) * seconds / care
    slowing = usable["steady_force"] / usable["inertia"]
    pulling, braking = usable["acceleration"] + slowing, usable["deceleration"] - slowing
    friction, dead = vehicle["friction_force"] / usable["inertia"][-1], usable["live"] == 0
    pulling[dead], braking[dead] = 0, np.minimum(braking[dead], friction)
    if vehicle["regen_cutoff"]:
        # The electric brake fades before the stop, faster than a force may be released.
        fading = np.flatnonzero(speeds > vehicle["regen_cutoff"]).max(initial=0)
        braking[fading:] = np.minimum(braking[fading:], friction)
    for _ in range(care):
        pulling, braking = (_ramped(np.maximum(most, 0), gained) for most in (pulling, braking))
    resisting = (vehicle["davis_b"] + usable["drag"] * speeds[1:]) * speeds[1:]
    # Where traction must be off, the train may not even use it to make up for drag.
    pulling = np.where(pulling > 0, pulling, -resisting / usable["inertia"])
    usable["acceleration"] = np.minimum(pulling - slowing, usable["acceleration"])
    usable["deceleration"] = np.clip(braking + slowing, _LEAST_COMFORT_M_S2, usable["deceleration"])
    return usable


def curves_of(course: Course, in_hand: float) -> Curves:
    """A course's curves, with the share `in_hand` of the brakes spared for corrections."""
    eased, jerk = _usable(course, care=2), or_unlimited(course.train.max_jerk_m_s3)

    def braking_curve(limits: Floats, share: float) -> Floats:
        # Brakes that barely hold a descent leave nothing to keep in hand.
        floor = np.where(eased["steady_force"] < 0, course.floor[:-1] / 2, 0)
        return braking_envelope(course.vehicle, eased, limits, floor, share, 0.0)

    guard = braking_curve(course.node_limits - _SPEED_IN_HAND_M_S / 2, 1 - in_hand * _GUARDS_SHARE)
    limits = course.node_limits - _SPEED_IN_HAND_M_S
    # A plan meets a lower limit early enough to have released the brakes by then.
    for node in np.flatnonzero(np.diff(course.node_limits[:-1]) < 0) + 1:
        limit, length = limits[node], eased["length"][node - 1]
        braking = max(0.0, guard[node - 1] ** 2 - guard[node] ** 2) / (2 * length)
        early = course.positions[node] - limit * braking / (2 * jerk)
        some = slice(max(course.positions.searchsorted(early) - 1, 0), node)
        room = np.maximum(early - course.positions[some], 0)
        limits[some] = np.minimum(limits[some], np.sqrt(limit**2 + 2 * braking * room))
    lowest = np.zeros(len(limits))
    if not eased["live"].all():
        # A plan that only just coasts through a neutral section would leave the ride in it.
        lowest = crawl_envelope(course.vehicle, eased, course.flat_out, _CRAWL_M_S)
        lowest *= 1 + _MOMENTUM_IN_HAND + in_hand
    return Curves(_usable(course), guard, lowest, braking_curve(limits, 1 - in_hand))
