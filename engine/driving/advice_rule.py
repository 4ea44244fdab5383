"""What live advice says, from a train's time, place and speed.

A plan leaves a coasting line: a train under it pulls, and one over it coasts. The rule shifts that
line, in squared speed, until the time to go is the time left. assets/js/advice.js mirrors this
file, and a test holds the two together.
"""

import math

import numpy as np

from engine.physics.compiled import compiled
from engine.physics.modes import BRAKE, COAST, HOLD, POWER
from engine.physics.motion import FORWARD, other_speed, powered
from engine.physics.records import Floats, Record, Records, layout
from engine.physics.stepping import efforts
from engine.physics.tracking import horizon, lag

# The rows of a table by node. The first four are squared speeds. FINAL is the speed in which
# braking from that node ends, or -1. UNTIL is where it ends if it is electric braking, or else 0.
# From TO_GO on, each shift has a row of seconds to the stop.
LINE, HELD, CEILING, FLOOR, FINAL, UNTIL, TO_GO = range(7)
# What is being advised, with its speed and its UNTIL, and since when.
SAID = np.dtype([("action", "i8"), *layout("speed", "until", "since")])

# A coasting train is left alone until it would be this late, and this much too slow.
LATE_S, TOO_SLOW_M_S = 3.0, 0.5
# A speed is held within this, and the figure that is shown moves in steps of the second.
HOLDING_M_S, SHOWN_M_S = 0.8, 0.4
# Nothing is advised that would be over sooner than this.
LASTING_S = 3.0
# Braking has gone too far under this share of its curve.
OVERBRAKED = 0.7
FORESIGHT_S, FORESIGHT_STEP_S = 90.0, 0.25


@compiled
def _place(positions: Floats, node: int, position: float) -> tuple[int, float]:
    """A position's interval, searching on from a node, and the share of it that lies behind."""
    while node < len(positions) - 2 and positions[node + 1] <= position:
        node += 1
    return node, min(1.0, (position - positions[node]) / (positions[node + 1] - positions[node]))


@compiled
def _read(table: Floats, row: int, place: tuple[int, float]) -> float:
    node, share = place
    return table[row, node] + share * (table[row, node + 1] - table[row, node])


@compiled
def _speed(table: Floats, row: int, place: tuple[int, float], shift: float) -> float:
    return math.sqrt(max(_read(table, row, place) + shift, _read(table, FLOOR, place)))


@compiled
def _shift(table: Floats, shifts: Floats, place: tuple[int, float], left: float) -> float:
    """The least shift that reaches the stop in the time left."""
    slower = _read(table, TO_GO, place)
    if slower <= left:
        return shifts[0]
    for row in range(1, len(shifts)):
        faster = _read(table, TO_GO + row, place)
        if faster <= left:
            return shifts[row] - (shifts[row] - shifts[row - 1]) * (left - faster) / (
                slower - faster
            )
        slower = faster
    return shifts[-1]


@compiled
def decide(
    positions: Floats,
    table: Floats,
    shifts: Floats,
    said: Record,
    node: int,
    position: float,
    speed: float,
    left: float,
    braking_lead: float,
) -> None:
    """Bring `said` up to date. Its `since` counts in seconds left, as `left` does."""
    here, before = _place(positions, node, position), said["action"]
    braking = _place(positions, here[0], position + speed * braking_lead)
    soon = _place(positions, braking[0], position + speed * (braking_lead + LASTING_S))
    curve = math.sqrt(_read(table, CEILING, braking))
    final = table[FINAL, braking[0]]
    if final >= 0 and speed >= curve:
        said["action"], said["since"] = BRAKE, left
        said["speed"], said["until"] = final, table[UNTIL, braking[0]]
        return
    if before == BRAKE and max(final, table[FINAL, here[0]]) >= 0 and speed >= OVERBRAKED * curve:
        return

    pulling = before in (POWER, HOLD)
    shift = _shift(table, shifts, here, left)
    top = min(_speed(table, HELD, here, shift), math.sqrt(_read(table, CEILING, here)))
    brakes_soon = table[FINAL, soon[0]] >= 0 and speed * speed >= _read(table, CEILING, soon)
    ends_soon = brakes_soon or speed >= _speed(table, LINE, soon, shift)
    line = _speed(table, LINE, here, shift)
    if pulling:
        coasts = speed >= line or speed > top + HOLDING_M_S
    else:
        lenient = _speed(table, LINE, here, _shift(table, shifts, here, left + LATE_S))
        coasts = speed > min(lenient - TOO_SLOW_M_S, top + HOLDING_M_S / 2) or ends_soon
    if speed * speed < _read(table, FLOOR, here):
        coasts = False

    if pulling and max(line, said["speed"]) < speed + HOLDING_M_S:
        # A limit that lifts just under the line is no reason to pull again.
        top = min(top, line)
    holds = speed > top - HOLDING_M_S * (2 if before == HOLD else 1)
    action = COAST if coasts else before if pulling and ends_soon else HOLD if holds else POWER
    # Only the moment to coast cannot wait.
    if action != before and (said["since"] - left >= LASTING_S or coasts or before == BRAKE):
        said["action"], said["since"] = action, left
    if said["action"] == COAST:
        said["speed"] = 0.0
    elif abs(said["speed"] - top) > SHOWN_M_S or said["action"] != before:
        said["speed"] = top


@compiled
def advise(
    positions: Floats,
    table: Floats,
    shifts: Floats,
    response: Record,
    state: Record,
    said: Record,
    left: float,
    lead: float,
) -> None:
    """`decide` for the train as it will be when a lever that is moved in `lead` seconds acts."""
    wait = lead + lag(response, state["acceleration"])
    speed = max(0.0, state["speed"] + state["acceleration"] * wait)
    position = state["position"] + (state["speed"] + speed) / 2 * wait
    ahead = horizon(response) / 2
    decide(positions, table, shifts, said, state["node"], position, speed, left - wait, ahead)


@compiled
def foresee(
    vehicle: Record,
    intervals: Records,
    positions: Floats,
    table: Floats,
    shifts: Floats,
    response: Record,
    state: Record,
    said: Record,
    left: float,
) -> float:
    """Follow `said` until it changes, and give the seconds to that. They are -1 if it does not."""
    wait, action = lag(response, state["acceleration"]), said["action"]
    speed = max(0.0, state["speed"] + state["acceleration"] * wait)
    position, node = state["position"] + (state["speed"] + speed) / 2 * wait, state["node"]
    for count in range(1, int(FORESIGHT_S / FORESIGHT_STEP_S) + 1):
        node = _place(positions, node, position)[0]
        resistance, pull, _ = efforts(vehicle, intervals[node], speed)
        gain = ((pull if action == POWER else 0.0) - resistance) / intervals[node]["inertia"]
        later = max(0.0, speed + gain * FORESIGHT_STEP_S)
        if action == HOLD:
            later = max(later, speed)
        position += (speed + later) / 2 * FORESIGHT_STEP_S
        if position >= positions[-1]:
            break
        speed = min(later, math.sqrt(_read(table, CEILING, _place(positions, node, position))))
        gone = count * FORESIGHT_STEP_S
        ahead = horizon(response) / 2
        decide(positions, table, shifts, said, node, position, speed, left - wait - gone, ahead)
        if said["action"] != action:
            return gone
    return -1.0


@compiled
def trace_back(vehicle: Record, intervals: Records, line: Floats, first: int, last: int) -> None:
    """Raise squared speeds between two nodes to those from which coasting meets the last."""
    for i in range(last - 1, first - 1, -1):
        entry = other_speed(vehicle, intervals[i], math.sqrt(line[i + 1]), 0.0, -FORWARD)
        line[i] = max(line[i], entry * entry)


@compiled
def time_the_shifts(vehicle: Record, intervals: Records, table: Floats, shifts: Floats) -> None:
    """Fill in the seconds to the stop, for a train that has already reached each shifted line."""
    count = len(intervals)
    run, reached = np.zeros(count + 1), np.zeros(count + 1)
    for row, shift in enumerate(shifts):
        for i in range(count):
            wanted = max(min(table[LINE, i + 1], table[HELD, i + 1]) + shift, table[FLOOR, i + 1])
            ceiling = math.sqrt(table[CEILING, i + 1])
            wanted = min(math.sqrt(wanted), ceiling)
            speed = other_speed(vehicle, intervals[i], run[i], 0.0, FORWARD)
            if speed < wanted:
                speed = powered(vehicle, intervals[i], run[i], 1.0, wanted)
            run[i + 1] = min(speed, ceiling)
            reached[i + 1] = max(run[i + 1], wanted)
        reached[0], along, to_go = reached[1], 0.0, table[TO_GO + row]
        to_go[count] = 0.0
        for i in range(count - 1, -1, -1):
            length = intervals[i]["length"]
            along += 2 * length / max(run[i] + run[i + 1], 1e-3)
            to_go[i] = along
            if reached[i] > run[i]:
                to_go[i] = to_go[i + 1] + 2 * length / (reached[i] + reached[i + 1])
