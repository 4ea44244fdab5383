"""One step of motion: the speed at one end of an interval, given the other end."""

import math

from engine.physics.compiled import compiled
from engine.physics.forces import braking_in, traction_in, wheel_force
from engine.physics.records import Record

FORWARD = 1.0
BACKWARD = -1.0

# Newton's error is about the square of its last step, so this gives nearly full precision.
_LAST_STEP_M_S = 1e-7
_FASTEST_M_S = 1e3


@compiled
def _applied(vehicle: Record, interval: Record, effort: float, speed: float) -> tuple[float, float]:
    if effort > 0:
        force, slope = traction_in(vehicle, interval, speed)
    else:
        force, slope = braking_in(vehicle, interval, speed)
    return effort * force, effort * slope


@compiled
def _bisected(vehicle: Record, interval: Record, known: float, effort: float, way: float) -> float:
    low, high = 0.0, _FASTEST_M_S
    for _ in range(60):
        speed = (low + high) / 2
        entry, leave = (known, speed) if way > 0 else (speed, known)
        needed = wheel_force(vehicle, interval, entry, leave)
        if way * (needed - _applied(vehicle, interval, effort, (known + speed) / 2)[0]) > 0:
            high = speed
        else:
            low = speed
    return low


@compiled
def other_speed(
    vehicle: Record, interval: Record, known: float, effort: float, way: float
) -> float:
    """The speed at the far end under a share of traction (above 0) or of the brakes (below 0).

    It is 0 where the train would halt on the way.
    """
    kinetic = interval["inertia"] / (2 * interval["length"])
    half_b, half_drag = vehicle["davis_b"] / 2, interval["drag"] / 2
    square = kinetic + way * half_drag
    fixed = way * (interval["steady_force"] + (half_b + half_drag * known) * known)
    fixed -= kinetic * known * known
    speed = known
    for _ in range(8):
        # With the applied force taken as linear in speed, the balance of forces is a quadratic.
        force, slope = _applied(vehicle, interval, effort, (known + speed) / 2)
        linear = way * (half_b - slope / 2)
        constant = fixed - way * (force - slope * speed / 2)
        discriminant = linear * linear - 4 * square * constant
        root = 0.0
        if discriminant > 0:
            root = max(0.0, (math.sqrt(discriminant) - linear) / (2 * square))
        if effort == 0 or abs(root - speed) < _LAST_STEP_M_S:
            return root
        speed = root
    # Newton can cycle around a corner of the force curve.
    return _bisected(vehicle, interval, known, effort, way)


@compiled
def after(speed: float, acceleration: float, length: float) -> float:
    return math.sqrt(max(0.0, speed * speed + 2 * acceleration * length))


@compiled
def powered(vehicle: Record, interval: Record, entry: float, share: float, target: float) -> float:
    """The leaving speed under a share of full traction, eased off so as not to pass `target`."""
    target = min(target, after(entry, share * interval["acceleration"], interval["length"]))
    available = share * traction_in(vehicle, interval, (entry + target) / 2)[0]
    if wheel_force(vehicle, interval, entry, target) <= available:
        return target
    return min(target, other_speed(vehicle, interval, entry, share, FORWARD))


@compiled
def braked(vehicle: Record, interval: Record, known: float, share: float, way: float) -> float:
    """The speed at the far end under a share of full braking."""
    speed = after(known, -way * share * interval["deceleration"], interval["length"])
    entry, leave = (known, speed) if way > 0 else (speed, known)
    available = share * braking_in(vehicle, interval, (known + speed) / 2)[0]
    if -wheel_force(vehicle, interval, entry, leave) <= available:
        return speed
    return other_speed(vehicle, interval, known, -share, way)
