"""A person at the lever: one model, whether they follow a card, live advice or a steady speed.

They are told when to pull and when to coast. Limits and the stop they keep by their own eye, with
their own share of the brakes. Every figure here is assumed.
"""

from functools import cache
from statistics import NormalDist

import numpy as np

from engine.driving.advice_rule import advise
from engine.driving.driver import ON_THE_PLATFORM_M, lever
from engine.physics.compiled import compiled
from engine.physics.forces import regen_limit
from engine.physics.modes import BRAKE, COAST, HOLD, POWER
from engine.physics.records import Floats, Record, Records, layout
from engine.physics.stepping import efforts, log, speed_at, step
from engine.units import KMH_PER_M_S

# People see a cue coming, and start to move this long before it.
USUAL_REACTION_S = 1.0
# Standard deviations between drives. Those of braking and load are shares of the usual.
REACTION_SPREAD_S = 0.3
SPEED_SPREAD_KMH = 1.0
BRAKING_SPREAD = 0.05
LOAD_SPREAD = 0.04

# `speed_error` is how much faster they run than they are told to.
PERSON = np.dtype(layout("reaction", "speed_error", "braking", "load"))
USUAL = np.array([(USUAL_REACTION_S, 0, 1, 0)], PERSON)
# From `start` on, do this. With `at_speed`, it starts when the train reaches that speed instead.
CUE = np.dtype(layout("start", "action", "speed", "until", "at_speed"))


@cache
def people(count: int, seed: int = 0) -> Records:
    """An even number of drives, in opposite pairs at even steps of each spread.

    So a few of them give a steady mean.
    """
    random, half = np.random.default_rng(seed), count // 2
    steps = [NormalDist().inv_cdf(0.5 + (n + 0.5) / count) for n in range(half)]
    drawn = np.array([random.permutation(steps) * random.choice((-1, 1), half) for _ in range(4)])
    # Chance would tie one trait to another in so few, so each is freed of those before it.
    free, sizes = np.linalg.qr(drawn.T)
    drawn = free.T * np.sign(np.diag(sizes))[:, None] * np.sqrt(half)
    reaction, speed, braking, load = np.hstack((drawn, -drawn))
    found = np.empty(count, PERSON)
    found["reaction"] = np.maximum(USUAL_REACTION_S + REACTION_SPREAD_S * reaction, 0)
    found["speed_error"] = SPEED_SPREAD_KMH / KMH_PER_M_S * speed
    found["braking"], found["load"] = 1 + BRAKING_SPREAD * braking, LOAD_SPREAD * load
    return found


@compiled
def _reach(
    vehicle: Record, interval: Record, response: Record, state: Record
) -> tuple[float, float]:
    """Where the brakes would bite if they were applied a step from now, and the speed there."""
    resistance, _, hold = efforts(vehicle, interval, state["speed"])
    force, rate = state["force"], response["jerk"] * interval["inertia"]
    held = response["step"] + response["delay"]
    released = max(force, 0.0) / rate
    wait = held + released + max(hold + min(force, 0.0), 0.0) / (2 * rate)
    if state["engaged"] >= 0:
        wait += response["dead_time"] if state["engaged"] else response["start_up"]
    # A ramp of force does as much as a step halfway through it.
    impulse = force * (held + released / 2 if force > 0 else wait) - resistance * wait
    speed = max(state["speed"] + impulse / interval["inertia"], 0.0)
    return state["position"] + max(speed, state["speed"]) * wait, speed


@compiled
def _look_ahead(
    positions: Floats, ceiling: Floats, node: int, reach: float, speed: float, braking: Records
) -> None:
    """Keep the two orders to brake up to date: for the curve in hand, and for the one after it."""
    if positions[node] >= braking[0]["until"]:
        braking[0], braking[1]["until"] = braking[1], -np.inf
    free, last = braking[int(positions[node] < braking[0]["until"])], len(positions) - 1
    while node < last and positions[node] < reach and free["until"] <= positions[node]:
        falls = ceiling[node + 1] < ceiling[node] and positions[node] >= braking[0]["until"]
        if falls and speed > speed_at(positions, ceiling, min(reach, positions[node + 1]), node):
            end = node
            while end < last and ceiling[end + 1] < ceiling[end]:
                end += 1
            free["speed"], free["until"] = ceiling[end], positions[end]
        node += 1


@compiled
def _is_due(cue: Record, state: Record, person: Record) -> bool:
    early = USUAL_REACTION_S - person["reaction"]
    if cue["at_speed"]:
        speed = state["speed"] + state["acceleration"] * early
        return speed - person["speed_error"] >= cue["at_speed"]
    return state["position"] + state["speed"] * early >= cue["start"]


@compiled
def _heed(said: Record, now: float, reaction: float, heeded: Record, noticed: Record) -> None:
    """Take up the advice, once a change in it is as old as the reaction."""
    # A held speed is no reason to brake, and ordinary braking they time themselves.
    is_ordinary = said["action"] == BRAKE and not said["until"]
    action = POWER if said["action"] == HOLD else COAST if is_ordinary else said["action"]
    if action != noticed["action"]:
        noticed["action"], noticed["start"] = action, now + reaction
    if now >= noticed["start"] - 1e-9:
        heeded["action"], heeded["speed"], heeded["until"] = action, said["speed"], said["until"]


@compiled
def _as_told(
    vehicle: Record,
    interval: Record,
    response: Record,
    state: Record,
    order: Record,
    limit: float,
) -> float:
    """An order to brake is for the electric brake alone, ahead of the person's own braking."""
    command = lever(vehicle, interval, response, state, order, limit)
    if order["action"] != BRAKE or state["speed"] > limit:
        return command
    electric = interval["live"] * regen_limit(vehicle, state["speed"])[0]
    return max(command, -electric / max(efforts(vehicle, interval, state["speed"])[2], 1.0))


@compiled
def drive(
    vehicle: Record,
    intervals: Records,
    positions: Floats,
    limits: Floats,
    bounds: Floats,
    response: Record,
    state: Record,
    person: Record,
    cues: Records,
    table: Floats,
    shifts: Floats,
    seconds: float,
    trace: Floats,
    said: Record,
    orders: Records,
) -> int:
    """Follow the cues, or without any the advice to arrive in `seconds`. Gives the last row.

    `bounds` has three rows of speeds: ATP's, this person's highest, and their lowest. `said` and
    five `orders` are room to work in: Numba frees an array of its own while its records are in use.
    """
    guard, ceiling, floor = bounds[0], bounds[1], bounds[2]
    order, heeded, noticed, braking = orders[0], orders[1], orders[2], orders[3:]
    braking["action"][:], braking["until"][:] = BRAKE, -np.inf
    said["since"], current = seconds, 0
    log(trace, 0, state, 0.0)
    for row in range(1, len(trace)):
        if len(cues):
            while current < len(cues) - 1 and _is_due(cues[current + 1], state, person):
                current += 1
            cue = cues[current]
            heeded["action"], heeded["speed"] = cue["action"], cue["speed"]
            heeded["until"] = cue["until"]
        else:
            left = seconds - state["time"]
            advise(positions, table, shifts, response, state, said, left, USUAL_REACTION_S)
            _heed(said, state["time"], person["reaction"], heeded, noticed)

        node = state["node"]
        interval, limit = intervals[node], limits[node] + min(person["speed_error"], 0.0)
        orders[0] = heeded
        if order["action"] <= HOLD:
            order["speed"] += person["speed_error"]
        # Nobody lets the train stall, whatever they are told.
        lowest = speed_at(positions, floor, state["position"], node)
        if order["action"] <= COAST and state["speed"] < 2 * lowest:
            order["speed"] = max(order["speed"] * (order["action"] != COAST), lowest)
            order["action"] = POWER if order["action"] == COAST else order["action"]
        command = _as_told(vehicle, interval, response, state, order, limit)
        _look_ahead(positions, ceiling, node, *_reach(vehicle, interval, response, state), braking)
        for own in braking:
            if own["until"] > positions[node]:
                wanted = lever(vehicle, interval, response, state, own, limit)
                command = min(command, wanted) if state["speed"] else wanted
        step(vehicle, intervals, positions, guard, response, state, command)
        log(trace, row, state, command)
        if state["speed"] == 0 and state["position"] > positions[-1] - ON_THE_PLATFORM_M:
            return row
    return len(trace) - 1
