"""Force, time and energy in one interval, where acceleration is constant.

Limits apply at the interval's mean speed, and come with their slope against speed.
"""

import numpy as np

from engine.physics.compiled import compiled
from engine.physics.records import Floats, Record, Records

# The electric brake fades over this speed either side of its cut-off, as real drives blend.
# A step there would leave the solver without a slope.
REGEN_FADE_M_S = 0.5
_CREEP_M_S = 1e-3


@compiled
def _force_or_power(force: float, power: float, speed: float) -> tuple[float, float]:
    if force * speed <= power:
        return force, 0.0
    pace = 1 / speed
    return power * pace, -power * pace * pace


@compiled
def _tabulated(vehicle: Record, speed: float) -> tuple[float, float]:
    speeds, forces = vehicle["curve_speed"], vehicle["curve_force"]
    low, high = 0, vehicle["curve_points"] - 1
    if speed <= speeds[low]:
        return forces[low], 0.0
    if speed >= speeds[high]:
        return forces[high], 0.0
    while high - low > 1:
        middle = (low + high) // 2
        if speeds[middle] <= speed:
            low = middle
        else:
            high = middle
    slope = (forces[high] - forces[low]) / (speeds[high] - speeds[low])
    return forces[low] + slope * (speed - speeds[low]), slope


@compiled
def traction_limit(vehicle: Record, speed: float) -> tuple[float, float]:
    force, slope = _force_or_power(vehicle["traction_force"], vehicle["traction_power"], speed)
    if vehicle["curve_points"] > 0:
        listed, listed_slope = _tabulated(vehicle, speed)
        if listed < force:
            return listed, listed_slope
    return force, slope


@compiled
def _faded(force: float, slope: float, cutoff: float, speed: float) -> tuple[float, float]:
    fade = min(REGEN_FADE_M_S, cutoff)
    if speed >= cutoff + fade:
        return force, slope
    x = max(0.0, (speed - cutoff + fade) / (2 * fade))
    share = x * x * (3 - 2 * x)
    return force * share, slope * share + force * 3 * x * (1 - x) / fade


@compiled
def regen_limit(vehicle: Record, speed: float) -> tuple[float, float]:
    force, slope = _force_or_power(vehicle["regen_force"], vehicle["regen_power"], speed)
    return _faded(force, slope, vehicle["regen_cutoff"], speed)


@compiled
def braking_limit(vehicle: Record, speed: float) -> tuple[float, float]:
    force, slope = regen_limit(vehicle, speed)
    return force + vehicle["friction_force"], slope


@compiled
def traction_in(vehicle: Record, interval: Record, speed: float) -> tuple[float, float]:
    """The traction limit in an interval: none in a neutral section."""
    return traction_limit(vehicle, speed) if interval["live"] else (0.0, 0.0)


@compiled
def braking_in(vehicle: Record, interval: Record, speed: float) -> tuple[float, float]:
    """The braking limit in an interval: friction alone in a neutral section."""
    return braking_limit(vehicle, speed) if interval["live"] else (vehicle["friction_force"], 0.0)


@compiled
def force_limits(vehicle: Record, speeds: Floats) -> Floats:
    """Four rows by interval: the limits of traction and regeneration, each with its slope."""
    rows = np.empty((4, len(speeds) - 1))
    force, power = vehicle["traction_force"], vehicle["traction_power"]
    regen, regen_power, cutoff = (
        vehicle["regen_force"],
        vehicle["regen_power"],
        vehicle["regen_cutoff"],
    )
    for i in range(len(speeds) - 1):
        speed = (speeds[i] + speeds[i + 1]) / 2
        rows[0, i], rows[1, i] = _force_or_power(force, power, speed)
        rows[2, i], rows[3, i] = _force_or_power(regen, regen_power, speed)
    # The fading and the table have loops of their own, which most trains then skip.
    if cutoff > 0:
        for i in range(len(speeds) - 1):
            speed = (speeds[i] + speeds[i + 1]) / 2
            rows[2, i], rows[3, i] = _faded(rows[2, i], rows[3, i], cutoff, speed)
    if vehicle["curve_points"] > 0:
        for i in range(len(speeds) - 1):
            rows[0, i], rows[1, i] = traction_limit(vehicle, (speeds[i] + speeds[i + 1]) / 2)
    return rows


@compiled
def wheel_force(vehicle: Record, interval: Record, entry: float, leave: float) -> float:
    """The force that takes the train from one speed to the other; negative when braking."""
    return (
        interval["inertia"] * (leave * leave - entry * entry) / (2 * interval["length"])
        + interval["steady_force"]
        + vehicle["davis_b"] * (entry + leave) / 2
        + interval["drag"] * (entry * entry + leave * leave) / 2
    )


@compiled
def _between(axis: Floats, count: int, value: float) -> tuple[int, float]:
    """The cell of an axis that holds a value, and its share of that cell, which may pass 1."""
    low, high = 0, count - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if axis[middle] <= value else (low, middle)
    return low, (value - axis[low]) / (axis[low + 1] - axis[low])


@compiled
def _loss(vehicle: Record, force: float, row: int, up: float) -> float:
    column, on = _between(vehicle["loss_force"], vehicle["loss_forces"], force)
    table = vehicle["loss"]
    slower = table[row, column] * (1 - on) + table[row, column + 1] * on
    faster = table[row + 1, column] * (1 - on) + table[row + 1, column + 1] * on
    return max(0.0, slower * (1 - up) + faster * up)


@compiled
def _by_the_table(vehicle: Record, force: float, speed: float) -> tuple[float, float]:
    """The drive's part of a wheel force, and its loss. Friction takes what would lose more."""
    row, up = _between(vehicle["loss_speed"], vehicle["loss_speeds"], speed)
    if force >= 0:
        return force, _loss(vehicle, force, row, up)
    best = vehicle["best_braking"][row] * (1 - up) + vehicle["best_braking"][row + 1] * up
    most = min(-force, regen_limit(vehicle, speed)[0])
    least = min(max(-force - vehicle["friction_force"], 0.0), most)
    most = max(least, min(most, best))
    with_most, with_least = _loss(vehicle, -most, row, up), _loss(vehicle, -least, row, up)
    if with_most - most * speed <= with_least - least * speed:
        return -most, with_most
    return -least, with_least


@compiled
def exchange(vehicle: Record, force: float, speed: float) -> tuple[float, float, float]:
    """For each metre: the energy drawn, the energy returned, and the electric brake's work.

    All energy is counted here. The line's receptivity is in the last two. Where it does not take
    the energy, the braking counts as friction.
    """
    taken = vehicle["receptivity"]
    if not vehicle["loss_speeds"]:
        electric = min(-force, regen_limit(vehicle, speed)[0]) * taken if force < 0 else 0.0
        drawn = max(force, 0.0) / vehicle["traction_efficiency"]
        return drawn, electric * vehicle["regen_efficiency"], electric
    driven, loss = _by_the_table(vehicle, force, speed)
    net = driven + loss / max(speed, _CREEP_M_S)
    if net >= 0:
        return net, 0.0, max(-driven, 0.0)
    return 0.0, -net * taken, -driven * taken


@compiled
def regenerated_force(vehicle: Record, force: float, speed: float) -> float:
    """The part of a wheel force that the electric brake takes and the line accepts."""
    return exchange(vehicle, force, speed)[2]


@compiled
def exchange_in(
    vehicle: Record, interval: Record, force: float, speed: float
) -> tuple[float, float, float]:
    """As `exchange`. In a neutral section the drive is off: nothing returns, and nothing idles."""
    if not interval["live"] and force <= 0:
        return 0.0, 0.0, 0.0
    return exchange(vehicle, force, speed)


@compiled
def passage(
    vehicle: Record, interval: Record, entry: float, leave: float
) -> tuple[float, float, float]:
    """Wheel force, duration and net energy of one interval."""
    speed = (entry + leave) / 2
    force = wheel_force(vehicle, interval, entry, leave)
    duration = interval["length"] / speed
    drawn, returned, _ = exchange_in(vehicle, interval, force, speed)
    energy = (drawn - returned) * interval["length"] + vehicle["auxiliary_power"] * duration
    return force, duration, energy


@compiled
def totals(vehicle: Record, intervals: Records, speeds: Floats) -> tuple[float, float]:
    """Running time and net energy of a speed profile."""
    time = energy = 0.0
    for i in range(len(intervals)):
        _, duration, used = passage(vehicle, intervals[i], speeds[i], speeds[i + 1])
        time += duration
        energy += used
    return time, energy


@compiled
def passages(vehicle: Record, intervals: Records, speeds: Floats) -> Floats:
    """Five rows by interval: force, duration, net energy, regenerated force, traction limit."""
    rows = np.empty((5, len(intervals)))
    for i in range(len(intervals)):
        speed = (speeds[i] + speeds[i + 1]) / 2
        rows[0, i], rows[1, i], rows[2, i] = passage(
            vehicle, intervals[i], speeds[i], speeds[i + 1]
        )
        rows[3, i] = regenerated_force(vehicle, rows[0, i], speed) * intervals[i]["live"]
        rows[4, i] = traction_in(vehicle, intervals[i], speed)[0]
    return rows


@compiled
def exchanges(vehicle: Record, intervals: Records, speeds: Floats) -> Floats:
    """The three rows of `exchange`, by interval."""
    rows = np.empty((3, len(intervals)))
    for i, interval in enumerate(intervals):
        force = wheel_force(vehicle, interval, speeds[i], speeds[i + 1])
        speed = (speeds[i] + speeds[i + 1]) / 2
        rows[0, i], rows[1, i], rows[2, i] = exchange_in(vehicle, interval, force, speed)
    return rows
