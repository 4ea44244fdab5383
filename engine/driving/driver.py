"""A person at the lever, who knows only a card's orders and the limits.

The lever moves as the train's head passes an order's post, and the train's delays do the rest.
"""

import numpy as np

from engine.physics.compiled import compiled
from engine.physics.records import Floats, Record, Records, layout
from engine.physics.stepping import TRACE_COLUMNS, efforts, log, step
from engine.physics.tracking import horizon, lag

POWER, HOLD, COAST, BRAKE = range(4)
# From `start` on, do this. Braking is spread evenly, so as to have the speed at `until`.
ORDER = np.dtype(layout("start", "action", "speed", "until"))
# A node on a braking curve: its speed there, where the curve ends, and the speed at that end.
CURVE = np.dtype(layout("speed", "until", "final"))
ON_THE_PLATFORM_M = 2.0
UNDER_A_LIMIT_M_S = 0.15
_CREEPING_M_S2 = 0.2
# The driver closes a gap in speed over this share of the plain regulator's horizon.
_KEENNESS = 0.6


@compiled
def lever(
    vehicle: Record, interval: Record, response: Record, state: Record, order: Record, limit: float
) -> float:
    ahead, wait = _KEENNESS * horizon(response), lag(response, state["acceleration"])
    speed = max(0.0, state["speed"] + state["acceleration"] * wait)
    left = order["until"] - state["position"] - (state["speed"] + speed) / 2 * wait
    resistance, pull, hold = efforts(vehicle, interval, state["speed"])
    inertia, top = interval["inertia"], limit - UNDER_A_LIMIT_M_S
    most = inertia * (top - speed) / ahead + resistance
    force = inertia * (order["speed"] - speed) / ahead + resistance
    if order["action"] == BRAKE and order["speed"] == 0:
        if left < 1e-3 or (speed == 0 and left < ON_THE_PLATFORM_M):
            return -1.0
        force = inertia * (-speed * speed / (2 * left) if speed else _CREEPING_M_S2) + resistance
    elif order["action"] == BRAKE and left > 0:
        aim = order["speed"] - UNDER_A_LIMIT_M_S
        evenly = (aim * aim - speed * speed) / (2 * max(left - aim * ahead / 2, speed * ahead / 2))
        force = min(0.0, inertia * evenly + resistance)
    elif order["action"] == COAST:
        force = 0.0
    elif order["action"] == POWER:
        force = max(force, 0.0)
    force = min(force, most)
    return min(1.0, max(-1.0, force / max(pull if force > 0 else hold, 1.0)))


@compiled
def _due(
    vehicle: Record,
    intervals: Records,
    positions: Floats,
    curves: Records,
    response: Record,
    state: Record,
    order: Record,
    spacing: float,
) -> int:
    """The node whose braking cannot wait for the next post, or -1."""
    node, speed = state["node"], state["speed"]
    interval = intervals[node]
    swing = efforts(vehicle, interval, speed)[2] + state["force"]
    wait = response["delay"] + swing / (2 * response["jerk"] * interval["inertia"])
    if state["engaged"] >= 0:
        wait += response["dead_time"] if state["engaged"] else response["start_up"]
    gain = max(0.0, state["acceleration"]) * (spacing / max(speed, 1.0) + wait)
    later = speed + gain if order["action"] == COAST else min(speed + gain, order["speed"])
    later = max(later, speed)
    reach = state["position"] + spacing + later * wait
    for near in range(node + 1, len(positions)):
        curve = curves[near]
        if curve["until"] > order["until"] and later > curve["speed"]:
            return near
        if positions[near] > reach:
            break
    return -1


@compiled
def drive_card(
    vehicle: Record,
    intervals: Records,
    positions: Floats,
    guard: Floats,
    limits: Floats,
    response: Record,
    state: Record,
    orders: Records,
    most_steps: int,
    posts: Floats,
    curves: Records,
    brakes: Records,
) -> tuple[Floats, int]:
    """The trace of following orders, and how many orders to brake were added to `brakes`.

    They are added only while a card is written: at the last of the `posts` before a braking curve.
    """
    trace = np.empty((most_steps + 1, TRACE_COLUMNS))
    log(trace, 0, state, 0.0)
    current = post = added = 0
    for row in range(1, most_steps + 1):
        position, node = state["position"], state["node"]
        while current < len(orders) - 1 and orders[current + 1]["start"] <= position:
            current += 1
        order = orders[current]
        if added and (position < brakes[added - 1]["until"] or brakes[added - 1]["speed"] == 0):
            order = brakes[added - 1]
        while post < len(posts) - 1 and posts[post] <= position:
            spacing = posts[post + 1] - posts[post]
            due = _due(vehicle, intervals, positions, curves, response, state, order, spacing)
            if due >= 0 and added < len(brakes):
                order, added = brakes[added], added + 1
                order["start"], order["action"] = posts[post], BRAKE
                order["speed"], order["until"] = curves[due]["final"], curves[due]["until"]
            post += 1
        command = lever(vehicle, intervals[node], response, state, order, limits[node])
        step(vehicle, intervals, positions, guard, response, state, command)
        log(trace, row, state, command)
        if state["speed"] == 0 and state["position"] > positions[-1] - ON_THE_PLATFORM_M:
            return trace[: row + 1], added
    return trace, added
