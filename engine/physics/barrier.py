"""Newton's method on the barrier form of the least-energy problem.

The unknowns are squared speeds at the nodes; nodes with a limit of 0 are stops and stay at 0.
Each interval depends on its two nodes, so the Gauss-Newton Hessian is tridiagonal, and the
deadline adds one rank-one term. docs/methods.md gives the formulation.

The loops over intervals compile to vector instructions, which triples their speed. An early exit,
a sum of floats or many more arrays in one of them would undo that.
"""

import math

import numpy as np

from engine.physics.compiled import compiled
from engine.physics.forces import force_limits, wheel_force
from engine.physics.records import Floats, Record, Records, layout

_MOST_STEPS = 60
_MOST_HALVINGS = 40
_SUFFICIENT_DECREASE = 0.1

GRADIENT, DIAGONAL, TIME_GRADIENT, OFF_DIAGONAL = range(4)
# An interval's share of the system, by the squared speeds at its entry (0) and its end (1).
_PART = np.dtype(layout("slope0", "slope1", "bend0", "bend1", "coupling", "time0", "time1"))


@compiled
def _hinge(work: float, barrier: float) -> tuple[float, float]:
    """max(work, 0), smoothed by its own barrier, and the room that the barrier sees."""
    root = math.sqrt(work * work + 4 * barrier * barrier)
    half = (abs(work) + root) / 2
    return half if work > 0 else barrier * barrier / half, 2 * barrier + root


@compiled
def _hinge_derivatives(work: float, barrier: float) -> tuple[float, float]:
    root = math.sqrt(work * work + 4 * barrier * barrier)
    shared = 1 / (root * (2 * barrier + root))
    return 0.5 + work * root * shared / 2, barrier * shared


@compiled
def _prices(vehicle: Record) -> tuple[float, float]:
    """Net energy is `returned` x work, plus `lost` x traction work, plus `returned` x friction."""
    returned = vehicle["regen_efficiency"] * vehicle["receptivity"]
    return returned, 1 / vehicle["traction_efficiency"] - returned


@compiled
def _log_of_product(factors: Floats) -> float:
    """A logarithm is dear, so take one only when the product nears the end of a float's range."""
    total, product = 0.0, 1.0
    for factor in factors:
        product *= factor
        if not 1e-150 < product < 1e150:
            total, product = total + math.log(product), 1.0
    return total + math.log(product)


@compiled
def merit(
    vehicle: Record,
    intervals: Records,
    limits: Floats,
    squares: Floats,
    deadline: float,
    barrier: float,
) -> tuple[float, float]:
    """Smoothed energy plus barriers (infinite outside the limits), and the running time."""
    returned, lost = _prices(vehicle)
    speeds = np.sqrt(squares)
    most = force_limits(vehicle, speeds)
    energies, durations, rooms = np.empty((3, len(intervals)))
    outside = 0
    for i in range(len(intervals)):
        interval, entry, leave, square = intervals[i], speeds[i], speeds[i + 1], squares[i + 1]
        length, force = interval["length"], wheel_force(vehicle, interval, entry, leave)
        acceleration = (square - squares[i]) / (2 * length)
        room = square * (limits[i + 1] ** 2 - square) if limits[i + 1] > 0 else 1.0
        pull = most[0, i] - force
        hold = most[2, i] + vehicle["friction_force"] + force
        gain = interval["acceleration"] - acceleration
        loss = interval["deceleration"] + acceleration
        inside = (room > 0) & (pull > 0) & (hold > 0) & (gain > 0) & (loss > 0)
        outside += not inside
        driven, drive_room = _hinge(lost * force * length, barrier)
        wasted, waste_room = _hinge(returned * (-force - most[2, i]) * length, barrier)
        energies[i] = returned * force * length + driven + wasted
        durations[i] = 2 * length / (entry + leave)
        rooms[i] = room * pull * hold * gain * loss * drive_room * waste_room
    if outside:
        return math.inf, math.inf
    time = durations.sum()
    if not time < deadline:
        return math.inf, time
    logs = _log_of_product(rooms) + len(intervals) * math.log(deadline - time)
    return energies.sum() + vehicle["auxiliary_power"] * time - barrier * logs, time


@compiled
def _add(part: Record, slope: float, bend: float, d0: float, d1: float) -> None:
    """Add a term of one quantity: its slope, its curvature, and that quantity's derivatives."""
    part["slope0"] += slope * d0
    part["slope1"] += slope * d1
    part["bend0"] += bend * d0 * d0
    part["bend1"] += bend * d1 * d1
    part["coupling"] += bend * d0 * d1


@compiled
def _by_interval(
    vehicle: Record, intervals: Records, squares: Floats, time_price: float, barrier: float
) -> Records:
    returned, lost = _prices(vehicle)
    speeds = np.sqrt(squares)
    most = force_limits(vehicle, speeds)
    parts = np.empty(len(intervals), _PART)
    for i in range(len(intervals)):
        interval, entry, leave = intervals[i], speeds[i], speeds[i + 1]
        length, pace = interval["length"], 2 / (entry + leave)
        force = wheel_force(vehicle, interval, entry, leave)
        traction, traction_slope = most[0, i], most[1, i]
        regen, regen_slope = most[2, i], most[3, i]
        # Derivatives of mean speed (s), acceleration (a) and force (f) by the two squares.
        s0 = 0.25 / entry if entry > 0 else 0.0
        s1 = 0.25 / leave if leave > 0 else 0.0
        a1 = 0.5 / length
        f0 = interval["drag"] / 2 + vehicle["davis_b"] * s0 - interval["inertia"] * a1
        f1 = interval["drag"] / 2 + vehicle["davis_b"] * s1 + interval["inertia"] * a1

        acceleration = (squares[i + 1] - squares[i]) / (2 * length)
        pull = 1 / (traction - force)
        hold = 1 / (regen + vehicle["friction_force"] + force)
        gain = 1 / (interval["acceleration"] - acceleration)
        loss = 1 / (interval["deceleration"] + acceleration)
        driving, wasting = lost * length, returned * length
        drives, drive_bend = _hinge_derivatives(driving * force, barrier)
        wastes, waste_bend = _hinge_derivatives(wasting * (-force - regen), barrier)
        time_slope = -length * pace * pace

        part = parts[i]
        part["slope0"] = part["slope1"] = part["coupling"] = 0.0
        part["time0"], part["time1"] = time_slope * s0, time_slope * s1
        # Speed is concave in its square, which bends the time term further.
        concave = -8 * time_price * time_slope
        part["bend0"], part["bend1"] = concave * s0 * s0 * s0, concave * s1 * s1 * s1
        _add(part, time_price * time_slope, concave * pace / 4, s0, s1)
        _add(part, wasting + driving * drives, driving * driving * drive_bend, f0, f1)
        _add(part, barrier * (gain - loss), barrier * (gain**2 + loss**2), -a1, a1)
        d0, d1 = f0 - traction_slope * s0, f1 - traction_slope * s1
        _add(part, barrier * pull, barrier * pull**2, d0, d1)
        d0, d1 = f0 + regen_slope * s0, f1 + regen_slope * s1
        bend = barrier * hold**2 + wasting * wasting * waste_bend
        _add(part, -barrier * hold - wasting * wastes, bend, d0, d1)
    return parts


@compiled
def _linearize(
    vehicle: Record,
    intervals: Records,
    limits: Floats,
    squares: Floats,
    time_price: float,
    barrier: float,
) -> Floats:
    parts = _by_interval(vehicle, intervals, squares, time_price, barrier)
    system = np.empty((4, len(squares)))
    for i in range(len(intervals) - 1):
        behind, ahead = parts[i], parts[i + 1]
        over, under = 1 / (limits[i + 1] ** 2 - squares[i + 1]), 1 / squares[i + 1]
        system[GRADIENT, i + 1] = behind["slope1"] + ahead["slope0"] + barrier * (over - under)
        system[DIAGONAL, i + 1] = behind["bend1"] + ahead["bend0"] + barrier * (over**2 + under**2)
        system[TIME_GRADIENT, i + 1] = behind["time1"] + ahead["time0"]
        system[OFF_DIAGONAL, i + 1] = ahead["coupling"]
    for i in range(len(squares)):
        if limits[i] == 0:
            system[GRADIENT, i] = system[TIME_GRADIENT, i] = system[OFF_DIAGONAL, i] = 0.0
            system[OFF_DIAGONAL, i - 1] = 0.0
            system[DIAGONAL, i] = 1.0
    return system


@compiled
def _newton_step(system: Floats, time_bend: float) -> tuple[Floats, float, float]:
    """The step, its predicted gain and the time it adds, by Thomas and Sherman-Morrison."""
    gradient, time_gradient = system[GRADIENT], system[TIME_GRADIENT]
    diagonal, off = system[DIAGONAL], system[OFF_DIAGONAL]
    step, by_time, factors = np.empty((3, len(gradient)))
    pivot, factor, coupling, plain, timed = 1.0, 0.0, 0.0, 0.0, 0.0
    for i in range(len(step)):
        # Rounding can cancel a pivot beside a very short interval.
        pivot = max(diagonal[i] - coupling * coupling / pivot, 1e-15 * diagonal[i])
        plain, timed = gradient[i] - factor * plain, time_gradient[i] - factor * timed
        coupling, inverse = off[i], 1 / pivot
        factor = factors[i] = coupling * inverse
        step[i], by_time[i] = plain * inverse, timed * inverse
    along = across = gain = plain = timed = 0.0
    for i in range(len(step) - 1, -1, -1):
        plain = step[i] = step[i] - factors[i] * plain
        timed = by_time[i] = by_time[i] - factors[i] * timed
        along += time_gradient[i] * plain
        across += time_gradient[i] * timed
    correction = time_bend * along / (1 + time_bend * across)
    for i in range(len(step)):
        step[i] = correction * by_time[i] - step[i]
        gain -= gradient[i] * step[i]
    return step, gain, -correction / time_bend


@compiled
def centre(
    vehicle: Record,
    intervals: Records,
    limits: Floats,
    squares: Floats,
    deadline: float,
    barrier: float,
    size: float,
    centred: float,
) -> tuple[Floats, float, int]:
    """Minimize the merit from a point strictly inside the limits.

    The first step is tried at `size`. The last predicts a gain under `centred` of the barrier's
    own bias. Returns the squared speeds, the energy value of a second, and the number of steps.
    """
    # The deadline weighs as much as all intervals together. With a lighter barrier the iterates
    # hug it, and Newton crawls along its curved edge.
    weight = len(intervals) * barrier
    value, time = merit(vehicle, intervals, limits, squares, deadline, barrier)
    trial, squares = squares.copy(), squares.copy()
    steps, price = 0, 0.0
    while steps < _MOST_STEPS:
        slack = deadline - time
        time_price = vehicle["auxiliary_power"] + weight / slack
        system = _linearize(vehicle, intervals, limits, squares, time_price, barrier)
        step, gain, later = _newton_step(system, weight / slack**2)
        steps += 1
        price = weight / slack * (1 + later / slack)
        for _ in range(_MOST_HALVINGS):
            for i in range(len(step)):
                trial[i] = squares[i] + size * step[i]
            lower, trial_time = merit(vehicle, intervals, limits, trial, deadline, barrier)
            if lower <= value - _SUFFICIENT_DECREASE * size * gain:
                break
            size /= 2
        else:
            break
        squares, trial, value, time = trial, squares, lower, trial_time
        if gain < centred * weight:
            break
        size = min(1.0, 2 * size)
    return squares, max(price, 0.0), steps
