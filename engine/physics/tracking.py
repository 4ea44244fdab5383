"""ATO's regulator: follow a speed profile to its stop."""

import math

import numpy as np

from engine.physics.compiled import compiled
from engine.physics.records import Floats, Record, Records
from engine.physics.stepping import TRACE_COLUMNS, efforts, log, speed_at, step

# A slow drive keeps a share of its brakes, and a little speed, in hand for corrections.
BRAKING_IN_USE = 0.93
SPEED_IN_HAND_M_S = 0.25
_INTEGRAL_GAIN = 0.05
# A smaller demand is left to coasting, as every change of sign costs the drive its dead time.
_DEAD_BAND_M_S2 = 0.015
ARRIVED_M = 0.3


@compiled
def lag(response: Record, acceleration: float) -> float:
    """About how long a new command takes to undo an acceleration."""
    return response["delay"] + abs(acceleration) / (2 * response["jerk"])


@compiled
def horizon(response: Record) -> float:
    """How far ahead the regulator aims, in seconds. Its proportional gain is the reciprocal."""
    waiting = response["delay"] + max(response["dead_time"], response["start_up"])
    return response["step"] + 1.5 * waiting + 0.6 / response["jerk"]


@compiled
def regulate(
    vehicle: Record,
    intervals: Records,
    positions: Floats,
    limits: Floats,
    profile: Floats,
    response: Record,
    state: Record,
) -> float:
    """The command that brings the train onto a profile, which ends at the place to stop.

    Proportional action aims at the profile one horizon ahead. Within a horizon of the stop that
    is the stop itself, and the same law controls position. Integral action removes drift.
    """
    node, end, ahead = state["node"], positions[len(profile) - 1], horizon(response)
    wait = lag(response, state["acceleration"])
    speed = max(0.0, state["speed"] + state["acceleration"] * wait)
    position = state["position"] + (state["speed"] + speed) / 2 * wait
    if position >= end - 1e-3 or (speed == 0 and end - position < ARRIVED_M):
        return -1.0
    aim = min(end, position + max(speed * ahead, 0.25 * ahead * ahead))
    wanted = (speed_at(positions, profile, aim, node) ** 2 - speed**2) / (2 * (aim - position))
    if speed == 0 and aim == end:
        wanted = 0.2
    in_hand = SPEED_IN_HAND_M_S * (1 - response["step"] / ahead)
    near = node
    while near < len(intervals) and positions[near] <= aim:
        # A limit is due by where it begins, and holds until its end.
        usable = max(limits[near] - in_hand, 0.5 * limits[near])
        room = max(positions[near] - position, max(speed, usable) * ahead)
        wanted = min(wanted, (usable**2 - speed**2) / (2 * room))
        near += 1
    interval = intervals[node]
    resistance, pull, hold = efforts(vehicle, interval, state["speed"])
    force = interval["inertia"] * (wanted + state["integral"]) + resistance
    if abs(force) < _DEAD_BAND_M_S2 * interval["inertia"] and aim < end and speed > 1:
        return 0.0
    command = force / max(pull if force > 0 else hold, 1.0)
    error = speed_at(positions, profile, state["position"], node) - state["speed"]
    # The integral grows only at a steady speed, with force to spare and no limit in the way.
    steady = abs(command) < 1 and abs(wanted) < 0.05 and limits[node] - state["speed"] > 2 * in_hand
    state["integral"] = (
        state["integral"] + _INTEGRAL_GAIN * error * response["step"] if steady else 0.0
    )
    return min(1.0, max(-1.0, command))


@compiled
def follow(
    vehicle: Record,
    intervals: Records,
    positions: Floats,
    limits: Floats,
    guard: Floats,
    profile: Floats,
    response: Record,
    state: Record,
    most_steps: int,
) -> Floats:
    """The trace of following a profile, until the train stands at the course's stop."""
    trace = np.empty((most_steps + 1, TRACE_COLUMNS))
    log(trace, 0, state, 0.0)
    for row in range(1, most_steps + 1):
        command = regulate(vehicle, intervals, positions, limits, profile, response, state)
        step(vehicle, intervals, positions, guard, response, state, command)
        log(trace, row, state, command)
        if state["speed"] == 0 and state["position"] > positions[-1] - ARRIVED_M:
            return trace[: row + 1]
    return trace


def is_instant(response: Record) -> bool:
    return math.isclose(horizon(response), response["step"], rel_tol=1e-6)
