"""An ATO that knows its train and the track ahead: it feeds the plan's force forward.

It works on the train as it will be once the commands under way have arrived, so the command
delay costs time only at the start. Every command is first tried against the guard curve.
"""

import numpy as np

from engine.physics.compiled import compiled
from engine.physics.forces import wheel_force
from engine.physics.records import Floats, Record, Records
from engine.physics.stepping import TIME, TRACE_COLUMNS, efforts, log, respond, step
from engine.physics.tracking import ARRIVED_M

# Rows of the curves by node: squared speeds, and sums over distance from the start.
PLAN, GUARD, WORK, EFFORT, CLIMB = range(5)
# The regulator aims this many steps further than the drive needs to change its force.
_STEPS_AHEAD = 2
# A plan coasts under this force for each kilogram.
_IDLE_M_S2 = 4e-3
# A coasting train is left alone this near its plan, as every dab of power or brake is wasted.
_DRIFT_M_S = 0.15
_DRIFT_SHARE = 0.02
# This tolerance, in squared speed, is 4 cm at the mark or 0.01 km/h at a limit of 30 km/h.
_OVER_THE_GUARD = 0.05
_HALVINGS = 7


@compiled
def _node_at(positions: Floats, node: int, position: float) -> int:
    while node < len(positions) - 2 and positions[node + 1] <= position:
        node += 1
    return node


@compiled
def _read(positions: Floats, curves: Floats, row: int, node: int, position: float) -> float:
    """Interpolate a curve at a position, searching on from a node. Past the stop, extrapolate."""
    node = _node_at(positions, node, position)
    share = (position - positions[node]) / (positions[node + 1] - positions[node])
    return curves[row, node] + share * (curves[row, node + 1] - curves[row, node])


@compiled
def _mean(
    positions: Floats, curves: Floats, row: int, node: int, start: float, length: float
) -> float:
    """The mean force over a stretch, from a curve that holds its integral over distance."""
    later = _read(positions, curves, row, node, start + length)
    return (later - _read(positions, curves, row, node, start)) / length


@compiled
def _wanted(
    positions: Floats, curves: Floats, response: Record, state: Record, inertia: float, most: float
) -> float:
    """The force that puts the train on its plan, as far ahead as changing the force takes."""
    node, position, speed = state["node"], state["position"], state["speed"]
    left, rate = positions[-1] - position, response["jerk"] * inertia
    if left < 1e-3:
        return -most
    ready = state["wait"] if state["engaged"] else response["start_up"]
    ready += _STEPS_AHEAD * response["step"]
    pulling = state["engaged"] > 0
    turning = response["dead_time"] + state["force"] / (2 * rate) if pulling else 0.0
    soon = min(position + speed * (ready + turning + most / (2 * rate)), positions[-1])
    coming = _mean(positions, curves, WORK, node, soon, 1e-3)
    ahead = ready + max(abs(state["force"]), abs(coming)) / (2 * rate)
    if pulling and coming < -most / 2:
        # From traction to braking the whole swing is centred on the plan's, dead time included.
        swing = state["force"] - coming
        ahead = max(ahead, swing / (2 * rate) - response["dead_time"] * coming / swing)
    reach = min(left, max(speed * ahead, ahead * ahead / 4))
    lacking = (_read(positions, curves, PLAN, node, position) - speed * speed) / 2
    force = _mean(positions, curves, WORK, node, position, reach) + inertia * lacking / reach
    idle = _IDLE_M_S2 * inertia
    coasts = _mean(positions, curves, EFFORT, node, position, reach) < idle
    near = abs(lacking) < speed * min(_DRIFT_M_S, _DRIFT_SHARE * speed)
    return 0.0 if coasts and near and force * state["engaged"] < idle else force


@compiled
def _is_safe(
    vehicle: Record,
    usable: Records,
    positions: Floats,
    curves: Floats,
    response: Record,
    states: Records,
    before: float,
    wanted: float,
) -> bool:
    """Whether full braking keeps the train under the guard, after one more step of a force."""
    state, trial = states[0], states[1]
    node, position, speed = state["node"], state["position"], state["speed"]
    trial["force"], trial["engaged"] = state["force"], state["engaged"]
    trial["wait"] = state["wait"]
    duration, late = response["step"], response["delay"] / response["step"]
    while True:
        interval = usable[node]
        resistance, _, hold = efforts(vehicle, interval, speed)
        wanted = max(wanted, -hold)
        # Of a command that is still partly under way, assume the worse.
        arriving = max(wanted, before) if late > 0 else wanted
        respond(response, trial, arriving, interval["inertia"])
        resistance -= interval["steady_force"]
        resistance += _mean(positions, curves, CLIMB, node, position, speed * duration + 1e-3)
        acceleration = (trial["force"] - resistance) / interval["inertia"]
        moving = duration
        if speed + acceleration * duration <= 0:
            moving = speed / max(-acceleration, 1e-12)
        reached = position + (speed + acceleration * moving / 2) * moving
        while node < len(usable) - 1 and positions[node + 1] <= reached:
            node += 1
            square = speed * speed + 2 * acceleration * (positions[node] - position)
            if square > curves[GUARD, node] + _OVER_THE_GUARD:
                return False
        position, speed = reached, speed + acceleration * moving
        if speed * speed > _read(positions, curves, GUARD, node, position) + _OVER_THE_GUARD:
            return False
        if moving < duration or trial["force"] <= -0.999 * hold:
            return True
        before, wanted = wanted, -np.inf


@compiled
def _curves(vehicle: Record, intervals: Records, plan: Floats, guard: Floats) -> Floats:
    curves = np.zeros((5, len(plan)))
    for i in range(len(intervals)):
        length = intervals[i]["length"]
        work = wheel_force(vehicle, intervals[i], plan[i], plan[i + 1]) * length
        curves[PLAN, i + 1], curves[GUARD, i + 1] = plan[i + 1] ** 2, guard[i + 1] ** 2
        curves[WORK, i + 1] = curves[WORK, i] + work
        curves[EFFORT, i + 1] = curves[EFFORT, i] + abs(work)
        curves[CLIMB, i + 1] = curves[CLIMB, i] + intervals[i]["steady_force"] * length
    curves[GUARD, 0] = curves[GUARD, 1]
    return curves


@compiled
def follow(
    vehicle: Record,
    intervals: Records,
    usable: Records,
    positions: Floats,
    atp: Floats,
    guard: Floats,
    plan: Floats,
    response: Record,
    states: Records,
    delayed_steps: int,
    most_steps: int,
) -> Floats:
    """The trace of riding a plan to the stop, with each command in the row where it arrives.

    `usable` has the comfort limits that ATO keeps. `response` has only the part of the delay that
    is left over from `delayed_steps`. The first of two states is the train's.
    """
    state = states[0]
    curves, felt = _curves(vehicle, intervals, plan, guard), intervals.copy()
    trace = np.empty((most_steps + 1, TRACE_COLUMNS))
    log(trace, 0, state, 0.0)
    before, duration = 0.0, response["step"]
    for row in range(1, most_steps + 1):
        position, speed = state["position"], state["speed"]
        node = state["node"] = _node_at(positions, state["node"], position)
        inertia, midway = felt[node]["inertia"], speed + state["acceleration"] * duration / 2
        # A step that crosses a change of gradient feels both sides, as a replay by distance does.
        covered = max(midway * duration, 1e-3)
        felt[node]["steady_force"] = _mean(positions, curves, CLIMB, node, position, covered)
        _, pull, hold = efforts(vehicle, usable[node], max(midway, 0.0))
        wanted = 0.0
        if row > delayed_steps:
            wanted = _wanted(positions, curves, response, state, inertia, max(pull, hold))
            wanted = min(pull, max(-hold, wanted))
            change = response["jerk"] * inertia * duration
            safe, tried = max(-hold, state["force"] - 2 * change), wanted
            for halving in range(_HALVINGS + 1):
                if _is_safe(vehicle, usable, positions, curves, response, states, before, tried):
                    safe = tried
                    if halving == 0:
                        break
                else:
                    wanted = min(tried, state["force"] + change)
                tried = (safe + wanted) / 2
            wanted = min(safe, wanted)
        _, pull, hold = efforts(vehicle, felt[node], speed)
        command = min(1.0, max(-1.0, wanted / max(pull if wanted > 0 else hold, 1.0)))
        step(vehicle, felt, positions, atp, response, state, command)
        log(trace, row, state, command)
        before = wanted
        if state["speed"] == 0 and state["position"] > positions[-1] - ARRIVED_M:
            # The ride ends at the instant of standstill, within this step.
            trace[row, TIME] -= max(0.0, duration - speed / max(-state["acceleration"], 1e-12))
            return trace[: row + 1]
    return trace
