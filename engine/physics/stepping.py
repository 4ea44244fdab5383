"""The train in time steps: command delay, dead time, start-up, jerk limit, and ATP.

assets/js/train.js takes the same steps in the browser, so a change here is needed there too.
"""

import math

import numpy as np

from engine.model.train import Train
from engine.physics.compiled import compiled
from engine.physics.forces import braking_in, exchange_in, traction_in
from engine.physics.records import Floats, Record, Records, layout, or_unlimited

STEP_S = 0.1
# ATP trips this far over a limit or a braking curve, which are the speeds that a driver may use.
ATP_MARGIN_M_S = 1.4
EMERGENCY_BRAKING = 1.25
QUEUE = 256

RESPONSE = np.dtype(layout("step", "delay", "dead_time", "start_up", "jerk"))
# `engaged` is the sign of the force that the drive is set up for, and `wait` its time to readiness.
STATE = np.dtype(
    [
        *layout("position", "speed", "acceleration", "force", "engaged", "wait", "integral"),
        *layout("time", "energy", "traction_energy"),
        *((name, "i8") for name in ("node", "steps", "emergency", "trips")),
        ("queue", "f8", QUEUE),
    ]
)
# The columns of a trace, which has a row for each step.
TIME, POSITION, SPEED, ACCELERATION, COMMAND, ENERGY, TRACTION_ENERGY = range(7)
TRACE_COLUMNS = 7


def response_record(train: Train, step: float = STEP_S) -> Record:
    values = step, train.command_delay_s, train.dead_time_s, train.start_up_s
    return np.array([(*values, or_unlimited(train.max_jerk_m_s3))], RESPONSE)[0]


def standing_at(position: float) -> Record:
    state = np.zeros(1, STATE)[0]
    state["position"] = position
    return state


@compiled
def speed_at(positions: Floats, speeds: Floats, position: float, node: int) -> float:
    """A profile's speed, searching on from a node before the position. Past its end it is 0."""
    while node < len(speeds) - 1 and positions[node + 1] <= position:
        node += 1
    if node >= len(speeds) - 1:
        return 0.0
    share = max(0.0, (position - positions[node]) / (positions[node + 1] - positions[node]))
    return math.sqrt(speeds[node] ** 2 * (1 - share) + speeds[node + 1] ** 2 * share)


@compiled
def efforts(vehicle: Record, interval: Record, speed: float) -> tuple[float, float, float]:
    """Resistance, and the forces of a full traction and a full brake command."""
    resistance = interval["steady_force"] + (vehicle["davis_b"] + interval["drag"] * speed) * speed
    pull = min(
        traction_in(vehicle, interval, speed)[0],
        interval["inertia"] * interval["acceleration"] + resistance,
    )
    hold = min(
        braking_in(vehicle, interval, speed)[0],
        interval["inertia"] * interval["deceleration"] - resistance,
    )
    return resistance, max(pull, 0.0), max(hold, 0.0)


@compiled
def _delayed(response: Record, state: Record, command: float) -> float:
    """The command that reaches the drive now. A delay between two steps blends them."""
    queue, now = state["queue"], state["steps"]
    queue[now % QUEUE] = command
    back = response["delay"] / response["step"]
    whole = int(back + 1e-9)
    part = max(0.0, back - whole)
    return queue[(now - whole) % QUEUE] * (1 - part) + queue[(now - whole - 1) % QUEUE] * part


@compiled
def respond(response: Record, state: Record, wanted: float, inertia: float) -> None:
    """Move the force toward what is wanted, spending the step on release, waiting and ramping."""
    left, rate, sign = response["step"], response["jerk"] * inertia, np.sign(wanted)
    if state["engaged"] != 0 and sign != state["engaged"]:
        release = abs(state["force"]) / rate
        if release > left:
            state["force"] -= state["engaged"] * rate * left
            return
        left -= release
        state["force"], state["engaged"], state["wait"] = 0.0, sign, response["dead_time"]
    elif state["engaged"] == 0:
        state["engaged"], state["wait"] = sign, response["start_up"]
    waited = min(left, state["wait"])
    state["wait"] -= waited
    most = rate * (left - waited)
    state["force"] += min(most, max(-most, wanted - state["force"]))


@compiled
def step(
    vehicle: Record,
    intervals: Records,
    positions: Floats,
    guard: Floats,
    response: Record,
    state: Record,
    command: float,
) -> None:
    """Advance by one step under a command from -1 to 1. ATP watches `guard`, unless it is empty."""
    position, speed, duration = state["position"], state["speed"], response["step"]
    while state["node"] < len(intervals) - 1 and positions[state["node"] + 1] <= position:
        state["node"] += 1
    interval = intervals[state["node"]]
    resistance, pull, hold = efforts(vehicle, interval, speed)
    command = _delayed(response, state, command)
    permitted = speed_at(positions, guard, position, state["node"]) if len(guard) else math.inf
    if not state["emergency"] and speed > permitted + ATP_MARGIN_M_S:
        state["emergency"] = 1
        state["trips"] += 1
    if state["emergency"]:
        state["force"], state["engaged"], state["wait"] = -EMERGENCY_BRAKING * hold, -1.0, 0.0
    else:
        respond(response, state, command * (pull if command > 0 else hold), interval["inertia"])
        if not interval["live"]:
            # The breaker opens at once, however fast the force may ramp.
            state["force"] = min(0.0, max(state["force"], -vehicle["friction_force"]))

    force = state["force"]
    acceleration = (force - resistance) / interval["inertia"]
    # A train that comes to rest stays there: it never rolls back.
    moving = (
        duration
        if speed + acceleration * duration > 0
        else (-speed / acceleration if speed > 0 else 0.0)
    )
    distance = (speed + acceleration * moving / 2) * moving
    state["speed"] = speed + acceleration * moving if moving == duration else 0.0
    state["position"] = position + distance
    state["acceleration"] = acceleration if moving > 0 else 0.0
    if state["speed"] == 0:
        state["emergency"] = 0
    drawn, returned, _ = exchange_in(vehicle, interval, force, (speed + state["speed"]) / 2)
    state["traction_energy"] += drawn * distance
    state["energy"] += (drawn - returned) * distance + vehicle["auxiliary_power"] * duration
    state["steps"] += 1
    state["time"] = state["steps"] * duration


@compiled
def log(trace: Floats, row: int, state: Record, command: float) -> None:
    trace[row, TIME], trace[row, POSITION] = state["time"], state["position"]
    trace[row, SPEED], trace[row, ACCELERATION] = state["speed"], state["acceleration"]
    trace[row, COMMAND], trace[row, ENERGY] = command, state["energy"]
    trace[row, TRACTION_ENERGY] = state["traction_energy"]


@compiled
def replay(
    vehicle: Record,
    intervals: Records,
    positions: Floats,
    guard: Floats,
    response: Record,
    state: Record,
    commands: Floats,
) -> Floats:
    """Take a step for each command. The trace's first row is the state before the first step."""
    trace = np.empty((len(commands) + 1, TRACE_COLUMNS))
    log(trace, 0, state, 0.0)
    for row, command in enumerate(commands):
        step(vehicle, intervals, positions, guard, response, state, command)
        log(trace, row + 1, state, command)
    return trace
