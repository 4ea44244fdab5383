"""Newton's method on the barrier form of the least-energy problem.

The unknowns are squared speeds at the nodes; nodes with a limit of 0 are stops and stay at 0.
Each interval depends on its two nodes, so the Gauss-Newton Hessian is tridiagonal, and the
deadline adds one rank-one term. docs/methods.md gives the formulation.
"""

import math

import numpy as np

from engine.physics.compiled import compiled
from engine.physics.forces import regen_limit, traction_limit, wheel_force
from engine.physics.records import Floats, Record, Records

_MOST_STEPS = 60
_MOST_HALVINGS = 40
_SUFFICIENT_DECREASE = 0.1
# A round ends when Newton's predicted gain is this small against the barrier's own bias.
_CENTRED = 0.01

GRADIENT, DIAGONAL, OFF_DIAGONAL, TIME_GRADIENT = range(4)


@compiled
def _hinge(work: float, barrier: float) -> tuple[float, float, float]:
    """Slope, curvature and the root term of max(work, 0), smoothed by its own barrier."""
    root = math.sqrt(work * work + 4 * barrier * barrier)
    return 0.5 + work / (2 * (2 * barrier + root)), barrier / (root * (2 * barrier + root)), root


@compiled
def _prices(vehicle: Record) -> tuple[float, float]:
    """Net energy is `returned` x work, plus `lost` x traction work, plus `returned` x friction."""
    returned = vehicle["regen_efficiency"] * vehicle["receptivity"]
    return returned, 1 / vehicle["traction_efficiency"] - returned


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
    total = time = leave = 0.0
    for i in range(len(intervals)):
        interval, entry, square = intervals[i], leave, squares[i + 1]
        room = 1.0
        if limits[i + 1] > 0:
            room = square * (limits[i + 1] ** 2 - square)
            if not room > 0:
                return math.inf, time
        leave = math.sqrt(square)
        length, speed = interval["length"], (entry + leave) / 2
        force = wheel_force(vehicle, interval, entry, leave)
        acceleration = (square - squares[i]) / (2 * length)
        regen = regen_limit(vehicle, speed)[0]
        pull = traction_limit(vehicle, speed)[0] - force
        hold = regen + vehicle["friction_force"] + force
        gain = interval["acceleration"] - acceleration
        loss = interval["deceleration"] + acceleration
        if not min(pull, hold, gain, loss) > 0:
            return math.inf, time
        room *= pull * hold * gain * loss
        total += returned * force * length
        for work in (lost * force * length, returned * (-force - regen) * length):
            root = _hinge(work, barrier)[2]
            total += (work + root) / 2 if work > 0 else 2 * barrier * barrier / (root - work)
            room *= 2 * barrier + root
        total -= barrier * math.log(room)
        time += length / speed
    if not time < deadline:
        return math.inf, time
    total += vehicle["auxiliary_power"] * time
    return total - len(intervals) * barrier * math.log(deadline - time), time


@compiled
def _linearize(
    vehicle: Record,
    intervals: Records,
    limits: Floats,
    squares: Floats,
    time_price: float,
    barrier: float,
) -> Floats:
    returned, lost = _prices(vehicle)
    system = np.zeros((4, len(squares)))
    leave = 0.0
    for i in range(len(intervals)):
        interval, entry, leave = intervals[i], leave, math.sqrt(squares[i + 1])
        length, speed = interval["length"], (entry + leave) / 2
        force = wheel_force(vehicle, interval, entry, leave)
        acceleration = (squares[i + 1] - squares[i]) / (2 * length)
        traction, traction_slope = traction_limit(vehicle, speed)
        regen, regen_slope = regen_limit(vehicle, speed)
        # Derivatives of mean speed (s), acceleration (a) and force (f) by the two squares.
        s0 = 0.25 / entry if entry > 0 else 0.0
        s1 = 0.25 / leave if leave > 0 else 0.0
        a1 = 0.5 / length
        f0 = interval["drag"] / 2 + vehicle["davis_b"] * s0 - interval["inertia"] * a1
        f1 = interval["drag"] / 2 + vehicle["davis_b"] * s1 + interval["inertia"] * a1

        pull = 1 / (traction - force)
        hold = 1 / (regen + vehicle["friction_force"] + force)
        gain = 1 / (interval["acceleration"] - acceleration)
        loss = 1 / (interval["deceleration"] + acceleration)
        driving, wasting = lost * length, returned * length
        drives, drive_bend, _ = _hinge(driving * force, barrier)
        wastes, waste_bend, _ = _hinge(wasting * (-force - regen), barrier)
        time_slope = -length / (speed * speed)

        # Each term depends on one quantity: slope, curvature, and that quantity's derivatives.
        for slope, bend, d0, d1 in (
            (wasting + driving * drives, driving * driving * drive_bend, f0, f1),
            (barrier * pull, barrier * pull**2, f0 - traction_slope * s0, f1 - traction_slope * s1),
            (
                -barrier * hold - wasting * wastes,
                barrier * hold**2 + wasting * wasting * waste_bend,
                f0 + regen_slope * s0,
                f1 + regen_slope * s1,
            ),
            (barrier * (gain - loss), barrier * (gain**2 + loss**2), -a1, a1),
            (time_price * time_slope, -2 * time_price * time_slope / speed, s0, s1),
        ):
            system[GRADIENT, i] += slope * d0
            system[GRADIENT, i + 1] += slope * d1
            system[DIAGONAL, i] += bend * d0 * d0
            system[DIAGONAL, i + 1] += bend * d1 * d1
            system[OFF_DIAGONAL, i] += bend * d0 * d1
        # Speed is concave in its square, which bends the time term further.
        system[DIAGONAL, i] -= 8 * time_price * time_slope * s0**3
        system[DIAGONAL, i + 1] -= 8 * time_price * time_slope * s1**3
        system[TIME_GRADIENT, i] += time_slope * s0
        system[TIME_GRADIENT, i + 1] += time_slope * s1

    for i in range(len(squares)):
        if limits[i] > 0:
            over, under = 1 / (limits[i] ** 2 - squares[i]), 1 / squares[i]
            system[GRADIENT, i] += barrier * (over - under)
            system[DIAGONAL, i] += barrier * (over * over + under * under)
        else:
            system[GRADIENT, i] = system[TIME_GRADIENT, i] = system[OFF_DIAGONAL, i] = 0.0
            system[OFF_DIAGONAL, i - 1] = 0.0
            system[DIAGONAL, i] = 1.0
    return system


@compiled
def _newton_step(system: Floats, time_bend: float) -> tuple[Floats, float]:
    """The step and its predicted gain, by the Thomas algorithm and Sherman-Morrison."""
    gradient, time_gradient = system[GRADIENT], system[TIME_GRADIENT]
    pivots, off = system[DIAGONAL], system[OFF_DIAGONAL]
    step, by_time = gradient.copy(), time_gradient.copy()
    for i in range(1, len(step)):
        factor = off[i - 1] / pivots[i - 1]
        # Rounding can cancel a pivot beside a very short interval.
        pivots[i] = max(pivots[i] - factor * off[i - 1], 1e-15 * pivots[i])
        step[i] -= factor * step[i - 1]
        by_time[i] -= factor * by_time[i - 1]
    along = across = 0.0
    for i in range(len(step) - 2, -1, -1):
        step[i] = (step[i] - off[i] * step[i + 1]) / pivots[i]
        by_time[i] = (by_time[i] - off[i] * by_time[i + 1]) / pivots[i]
        along += time_gradient[i] * step[i]
        across += time_gradient[i] * by_time[i]
    correction = time_bend * along / (1 + time_bend * across)
    gain = 0.0
    for i in range(len(step)):
        step[i] = correction * by_time[i] - step[i]
        gain -= gradient[i] * step[i]
    return step, gain


@compiled
def centre(
    vehicle: Record,
    intervals: Records,
    limits: Floats,
    squares: Floats,
    deadline: float,
    barrier: float,
) -> tuple[Floats, float, int]:
    """Minimize the merit from a point strictly inside the limits.

    Returns the squared speeds, the energy value of a second, and the number of steps.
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
        step, gain = _newton_step(system, weight / slack**2)
        steps += 1
        later = 0.0
        for i in range(len(step)):
            later += system[TIME_GRADIENT, i] * step[i]
        price = weight / slack * (1 + later / slack)
        size = 1.0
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
        if gain < _CENTRED * weight:
            break
    return squares, max(price, 0.0), steps
