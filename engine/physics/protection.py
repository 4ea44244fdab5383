"""ATO by a table of coasting and traction points, under a protection layer."""

import math
from typing import Any

import numpy as np

from engine.physics.compiled import compiled
from engine.physics.forces import totals
from engine.physics.motion import BACKWARD, after, braked, powered
from engine.physics.records import Floats, Record, Records, layout
from engine.physics.stepping import efforts, speed_at, step
from engine.physics.tracking import ARRIVED_M, SPEED_IN_HAND_M_S, lag, regulate

RULES = np.dtype(
    layout("look_ahead", "hysteresis", "traction", "cruising_speed", "longest", "adapts")
)
# The columns of an outcome.
TIME, ENERGY, MISSED, VARIANCE, STOP_ERROR, END_SPEED, TRIPS, RIDDEN_TIME = range(8)
OUTCOME_COLUMNS = 8


@compiled
def _too_fast(
    positions: Floats,
    profile: Floats,
    response: Record,
    state: Record,
    look_ahead: float,
    acceleration: float,
) -> bool:
    """Whether a mode would put the train over the profile, at any node within the look-ahead."""
    excess = state["acceleration"] - acceleration
    surge = max(0.0, excess) * lag(response, excess)
    speed, node = state["speed"] + surge + SPEED_IN_HAND_M_S, state["node"]
    later = speed + acceleration * look_ahead
    reach = state["position"] + max(state["speed"], later, 0.0) * look_ahead
    lowest = speed_at(positions, profile, reach, node)
    while node < len(profile) - 1 and positions[node] < reach:
        # The profile is 0 at the first node, where the train stands.
        lowest = min(lowest, profile[max(node, 1)])
        node += 1
    return later > lowest


@compiled
def onto_nodes(
    vehicle: Record, intervals: Records, ceiling: Floats, floor: Floats, speeds: Floats
) -> None:
    """Trim sampled speeds in place, so that they keep the distance-stepped model's limits."""
    for i in range(len(intervals) - 1, 0, -1):
        speeds[i] = max(
            floor[i],
            min(speeds[i], ceiling[i], braked(vehicle, intervals[i], speeds[i + 1], 1.0, BACKWARD)),
        )
    for i in range(len(intervals) - 1):
        least = after(speeds[i], -intervals[i]["deceleration"], intervals[i]["length"])
        speeds[i + 1] = powered(
            vehicle, intervals[i], speeds[i], 1.0, max(speeds[i + 1], min(least, ceiling[i + 1]))
        )


@compiled
def _ride_table(
    shared: Any, points: Floats, state: Record, speeds: Floats, outcome: Floats
) -> None:
    vehicle, intervals, positions, limits, guard, profile, floor, response, rules = shared
    state["position"], end = positions[0], positions[-1]
    waiting = response["delay"] + max(response["dead_time"], response["start_up"])
    passed, sampled, protecting, braking, short = 0, 1, False, False, 0.0
    while state["time"] < rules["longest"]:
        position, speed, interval = state["position"], state["speed"], intervals[state["node"]]
        while passed < len(points) and points[passed] <= position:
            passed += 1
        resistance, pull, hold = efforts(vehicle, interval, speed)
        # The layer must see as far as it takes to swing from the present force to full brakes.
        swing = (hold + 2 * max(state["force"], 0.0)) / interval["inertia"] / (2 * response["jerk"])
        look_ahead = max(rules["look_ahead"], rules["adapts"] * (waiting + swing))
        permitted = max(
            speed_at(positions, profile, position, state["node"]),
            profile[1] if position < positions[1] else 0.0,
        )
        hysteresis = min(rules["hysteresis"], 0.3 * permitted if rules["adapts"] else math.inf)
        if speed < permitted - hysteresis:
            protecting = braking = False
        coasting = -resistance / interval["inertia"]
        command = rules["traction"] if (passed % 2 == 0 or short > 0) and not protecting else 0.0
        if (
            command == 0
            and not braking
            and speed + 2 * min(coasting, 0.0) < floor[state["node"] + 1]
        ):
            # The table would halt the train. It is driven on under power, and the shortfall counts.
            command, short = 1.0, short if protecting else max(short, end - position)
        powering = (command * pull - resistance) / interval["inertia"]
        if command > 0 and _too_fast(positions, profile, response, state, look_ahead, powering):
            command, protecting = 0.0, True
        if braking or (
            command == 0 and _too_fast(positions, profile, response, state, look_ahead, coasting)
        ):
            command = regulate(vehicle, intervals, positions, limits, profile, response, state)
            protecting, braking = True, command < 0 or end - position < 5
            command = command if braking or speed < 1 else 0.0
        elif command == 0 and speed < 0.5:
            command = regulate(vehicle, intervals, positions, limits, profile, response, state)
        if command == 0:
            outcome[VARIANCE] += (speed / rules["cruising_speed"] - 1) ** 2 * response["step"]
        step(vehicle, intervals, positions, guard, response, state, command)
        while sampled < len(intervals) and positions[sampled] <= state["position"]:
            share = (positions[sampled] - position) / (state["position"] - position)
            speeds[sampled] = math.sqrt(speed**2 * (1 - share) + state["speed"] ** 2 * share)
            sampled += 1
        if position < end <= state["position"]:
            outcome[END_SPEED] = state["speed"]
        if state["speed"] == 0 and state["position"] > end - ARRIVED_M:
            break
    speeds[sampled:-1] = speeds[sampled - 1]
    onto_nodes(vehicle, intervals, guard, floor * 0.5, speeds)
    # Standing while the drive starts up has no place in a profile over distance, so the first
    # interval is slowed until the profile takes as long as the ride did.
    for _round in range(3):
        first = 2 * intervals[0]["length"] / speeds[1] + state["time"]
        first -= totals(vehicle, intervals, speeds)[0]
        if first > 0 and state["position"] > end - ARRIVED_M:
            speeds[1] = 2 * intervals[0]["length"] / first
            onto_nodes(vehicle, intervals, guard, floor * 0.0, speeds)
    outcome[TIME], outcome[ENERGY] = totals(vehicle, intervals, speeds)
    outcome[MISSED], outcome[STOP_ERROR] = short > 0, -short if short else state["position"] - end
    outcome[TRIPS], outcome[RIDDEN_TIME] = state["trips"], state["time"]


@compiled
def ride_tables(
    vehicle: Record,
    intervals: Records,
    positions: Floats,
    limits: Floats,
    guard: Floats,
    profile: Floats,
    floor: Floats,
    response: Record,
    rules: Record,
    points: Floats,
    states: Records,
    speeds: Floats,
    outcomes: Floats,
) -> None:
    """Fill a row of speeds and a row of outcomes for each row of points. States start blank."""
    shared = vehicle, intervals, positions, limits, guard, profile, floor, response, rules
    for member in range(len(points)):
        _ride_table(shared, points[member], states[member], speeds[member], outcomes[member])
