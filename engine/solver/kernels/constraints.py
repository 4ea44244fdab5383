"""The intervals' part of the least-energy problem: their constraints' slacks, and derivatives.

A slack (`rooms` in the released signatures) is the distance to a limit, which the barrier keeps
positive. Energy sums hinges, max(work, 0): each is an unknown with slacks over 0 and over its work.

The loops over intervals compile to vector instructions, which triples their speed. An early exit,
a sum of floats or many more arrays in one of them would undo that.
"""

import math

import numpy as np

from engine.physics.compiled import fused, summing
from engine.physics.forces import force_limits
from engine.physics.records import Floats, Record, Records
from engine.solver.kernels.losses import terms

_LENGTH, _HALF_INVERSE, _INERTIA, _STEADY, _DRAG, _GAIN, _LOSS, _CEILING, _LIVE = range(9)
_PULL, _HOLD, _FASTER, _SLOWER, _OVER, _UNDER = range(6)
# The two hinges are traction, and waste: braking past the regeneration limit.
DRIVE, WASTE, NO_DRIVE, NO_WASTE, ROOMS = range(6, 11)
GRADIENT, DIAGONAL, TIME_GRADIENT, OFF_DIAGONAL, ARRIVING = range(5)

# In a neutral section any train may brake this much. A barrier needs a feasible interior.
_LEAST_BRAKING_M_S2 = 1e-3
# The bits of a float. Each mantissa is under 2, so the product of a batch stays in range.
_MANTISSA, _ONE, _BATCH = 2**52 - 1, 1023 << 52, 1000
# Slopes of the losses by speed are taken over this share of it.
_NUDGE = 1e-6

# Speeds by node, and force limits and forces by interval.
Motion = tuple[Floats, Floats, Floats]


@fused
def track_rows(intervals: Records, limits: Floats) -> Floats:
    """What the solver reads of each interval, in rows, which vector instructions load faster."""
    track = np.empty((9, len(intervals)))
    for i, interval in enumerate(intervals):
        track[_LENGTH, i], track[_HALF_INVERSE, i] = interval["length"], 0.5 / interval["length"]
        track[_INERTIA, i], track[_STEADY, i] = interval["inertia"], interval["steady_force"]
        track[_DRAG, i], track[_CEILING, i] = interval["drag"], limits[i + 1] ** 2
        track[_GAIN, i], track[_LOSS, i] = interval["acceleration"], interval["deceleration"]
        track[_LIVE, i] = interval["live"]
    return track


@fused
def _drive_prices(vehicle: Record) -> tuple[float, float]:
    """Read before a loop: inside one, a store might change the record, for all a compiler knows."""
    returned = vehicle["regen_efficiency"] * vehicle["receptivity"]
    return returned, 1 / vehicle["traction_efficiency"] - returned


@fused
def _prices(drive: tuple[float, float], live: float, penalty: float) -> tuple[float, float, float]:
    """What a joule costs of work at the wheel, and on top of that of traction and of waste.

    A neutral section puts the penalty on all traction, and on braking past the friction brake.
    So a start need not keep these, as it must keep the limits.
    """
    returned, lost = drive
    return returned * live, lost if live > 0 else penalty, returned if live > 0 else penalty


@fused
def fill_limits(vehicle: Record, track: Floats, squares: Floats, rooms: Floats) -> Motion:
    """Fill in the slack of each limit."""
    speeds = np.empty(len(squares))
    for i in range(len(squares)):
        speeds[i] = math.sqrt(squares[i])
    most, forces = force_limits(vehicle, speeds), np.empty(track.shape[1])
    half_b, friction = vehicle["davis_b"] / 2, vehicle["friction_force"]
    for i in range(len(forces)):
        acceleration = (squares[i + 1] - squares[i]) * track[_HALF_INVERSE, i]
        forces[i] = (
            track[_INERTIA, i] * acceleration
            + track[_STEADY, i]
            + half_b * (speeds[i] + speeds[i + 1])
            + track[_DRAG, i] * (squares[i] + squares[i + 1]) / 2
        )
        rooms[_FASTER, i] = track[_GAIN, i] - acceleration
        rooms[_SLOWER, i] = track[_LOSS, i] + acceleration
    for i in range(len(forces)):
        rooms[_PULL, i] = most[0, i] - forces[i]
        rooms[_HOLD, i] = most[2, i] + friction + forces[i]
        ceiling, square = track[_CEILING, i], squares[i + 1]
        rooms[_OVER, i] = ceiling - square if ceiling > 0 else 1.0
        rooms[_UNDER, i] = square if ceiling > 0 else 1.0
    return speeds, most, forces


@fused
def fill_works(
    vehicle: Record, track: Floats, motion: Motion, penalty: float, works: Floats
) -> None:
    """Fill in the work under each hinge: all those of traction, then those of waste."""
    _, most, forces = motion
    count, friction = len(forces), vehicle["friction_force"]
    wastes, drive = works[count:], _drive_prices(vehicle)
    for i in range(count):
        _, lost, wasted = _prices(drive, track[_LIVE, i], penalty)
        regen = most[2, i]
        braking = max(friction, _LEAST_BRAKING_M_S2 * track[_INERTIA, i])
        free = regen if track[_LIVE, i] > 0 else braking
        works[i] = lost * forces[i] * track[_LENGTH, i]
        wastes[i] = wasted * (-forces[i] - free) * track[_LENGTH, i]


@fused
def price_losses(vehicle: Record, track: Floats, motion: Motion, works: Floats) -> float:
    """Under a table of losses, correct the works. Returns what `energy_and_logs` then lacks."""
    speeds, most, forces = motion
    count, counted, energy = len(forces), _drive_prices(vehicle)[0], 0.0
    for i in range(count):
        if track[_LIVE, i] > 0:
            force, length, regen = forces[i], track[_LENGTH, i], most[2, i]
            speed = (speeds[i] + speeds[i + 1]) / 2
            returned, lost, wasted, remainder, _, _ = terms(vehicle, force, speed, regen)
            works[i], works[count + i] = lost * force * length, wasted * (-force - regen) * length
            energy += ((returned - counted) * force + remainder) * length
    return energy


@fused
def node_times(track: Floats, speeds: Floats) -> Floats:
    times, time = np.empty(len(speeds)), 0.0
    for i in range(len(speeds) - 1):
        times[i + 1] = 2 * track[_LENGTH, i] / (speeds[i] + speeds[i + 1])
    times[0] = 0.0
    for i in range(len(speeds) - 1):
        time = times[i + 1] = time + times[i + 1]
    return times


@summing
def log_of_product(factors: Floats) -> float:
    """A logarithm is dear, so add up the exponents, and take one for each batch of mantissas."""
    total, every = 0.0, factors.view(np.int64)
    for first in range(0, len(factors), _BATCH):
        exponents, product = 0, 1.0
        batch = every[first : first + _BATCH]
        for i in range(len(batch)):
            exponents += (batch[i] >> 52) - 1023
            product *= np.int64(batch[i] & _MANTISSA | _ONE).view(np.float64)
        total += math.log(product) + exponents * math.log(2)
    return total


@summing
def energy_and_logs(
    vehicle: Record, track: Floats, forces: Floats, rooms: Floats
) -> tuple[float, float]:
    """The smoothed energy at the drive, and the sum of the logarithms of all slacks."""
    products, returned = np.empty(len(forces)), _drive_prices(vehicle)[0]
    for i in range(len(forces)):
        products[i] = (
            (rooms[_PULL, i] * rooms[_HOLD, i] * rooms[_FASTER, i] * rooms[_SLOWER, i])
            * (rooms[_OVER, i] * rooms[_UNDER, i])
            * (rooms[DRIVE, i] * rooms[NO_DRIVE, i] * rooms[WASTE, i] * rooms[NO_WASTE, i])
        )
    energy = 0.0
    for i in range(len(forces)):
        work = forces[i] * track[_LENGTH, i] * track[_LIVE, i]
        energy += returned * work + rooms[DRIVE, i] + rooms[WASTE, i]
    return energy, log_of_product(products)


@fused
def neutral_strain(track: Floats, rooms: Floats) -> float:
    """Above 1 where the train pulls in a neutral section, or brakes past its friction brake."""
    strain = 0.0
    for i in range(track.shape[1]):
        if track[_LIVE, i] == 0:
            strain = max(strain, rooms[DRIVE, i] / rooms[NO_DRIVE, i])
            strain = max(strain, rooms[WASTE, i] / rooms[NO_WASTE, i])
    return strain


@fused
def _by_force_and_speed(
    vehicle: Record,
    track: Floats,
    most: Floats,
    inverses: Floats,
    bends: Floats,
    hinges: Floats,
    penalty: float,
    barrier: float,
) -> Floats:
    """Rows of derivatives by force (f) and mean speed (s): f, s, ff, fs and ss.

    A sixth has how fast the losses fall with speed.
    """
    count, drive = track.shape[1], _drive_prices(vehicle)
    rows, slopes, curves = np.empty((6, count)), hinges[0], hinges[1]
    waste_slopes, waste_curves = slopes[count:], curves[count:]
    for i in range(count):
        length, live = track[_LENGTH, i], track[_LIVE, i]
        returned, lost, wasted = _prices(drive, live, penalty)
        pull, hold = barrier * inverses[_PULL, i], barrier * inverses[_HOLD, i]
        waste = wasted * length * waste_slopes[i]
        rows[0, i] = (returned + lost * slopes[i]) * length + pull - hold - waste
        rows[1, i] = -pull * most[1, i] - (hold + waste * live) * most[3, i]
    for i in range(count):
        length, live = track[_LENGTH, i], track[_LIVE, i]
        _, lost, wasted = _prices(drive, live, penalty)
        pull, hold, waste = (
            bends[_PULL, i],
            bends[_HOLD, i],
            (wasted * length) ** 2 * waste_curves[i],
        )
        rows[2, i] = (lost * length) ** 2 * curves[i] + pull + hold + waste
        rows[3, i] = (hold + waste * live) * most[3, i] - pull * most[1, i]
        rows[4, i] = (hold + waste * live) * most[3, i] ** 2 + pull * most[1, i] ** 2
    for i in range(count):
        rows[5, i] = 0.0
    return rows


@fused
def _with_losses(
    vehicle: Record,
    track: Floats,
    motion: Motion,
    inverses: Floats,
    bends: Floats,
    hinges: Floats,
    barrier: float,
    rows: Floats,
) -> None:
    """Write the rows of `_by_force_and_speed` anew, wherever the drive has power."""
    speeds, most, forces = motion
    count = len(forces)
    for i in range(count):
        if track[_LIVE, i] == 0:
            continue
        force, length, speed = forces[i], track[_LENGTH, i], (speeds[i] + speeds[i + 1]) / 2
        regen, regen_slope, nudge = most[2, i], most[3, i], _NUDGE * speed
        now = terms(vehicle, force, speed, regen)
        later = terms(vehicle, force, speed + nudge, regen + regen_slope * nudge)
        by_speed = length / nudge
        # The slopes of each hinge's work, and of the rest, by force and by speed.
        drive_f, drive_s = now[1] * length, (later[1] - now[1]) * force * by_speed
        waste_f = -now[2] * length
        waste_s = (later[2] - now[2]) * (-force - regen) * by_speed + waste_f * regen_slope
        rest_s = ((later[0] - now[0]) * force + later[3] - now[3]) * by_speed
        pull, hold = barrier * inverses[_PULL, i], barrier * inverses[_HOLD, i]
        drive, waste = hinges[0, i], hinges[0, count + i]
        rows[0, i] = (now[0] + now[4]) * length + drive * drive_f + waste * waste_f + pull - hold
        rows[1, i] = rest_s + drive * drive_s + waste * waste_s - pull * most[1, i]
        rows[1, i] -= hold * regen_slope
        pull, hold, drive, waste = (
            bends[_PULL, i],
            bends[_HOLD, i],
            hinges[1, i],
            hinges[1, count + i],
        )
        rows[2, i] = now[5] * length + drive * drive_f**2 + waste * waste_f**2 + pull + hold
        rows[3, i] = drive * drive_f * drive_s + waste * waste_f * waste_s
        rows[3, i] += hold * regen_slope - pull * most[1, i]
        rows[4, i] = drive * drive_s**2 + waste * waste_s**2
        rows[4, i] += hold * regen_slope**2 + pull * most[1, i] ** 2
        # A loss that lasts as long as the interval does is curved as its time is.
        rows[5, i] = max(-rest_s, 0.0)


@fused
def linearize(
    vehicle: Record,
    track: Floats,
    motion: Motion,
    inverses: Floats,
    bends: Floats,
    hinges: Floats,
    time_prices: Floats,
    penalty: float,
    barrier: float,
) -> Floats:
    """The Gauss-Newton system by node, from each slack's inverse and curvature.

    `hinges` and `time_prices` each have one row for the gradient and one for the curvature.
    ARRIVING is the part of TIME_GRADIENT that comes from the interval behind the node.
    """
    speeds, most, _ = motion
    count, davis_b = track.shape[1], vehicle["davis_b"]
    by = _by_force_and_speed(vehicle, track, most, inverses, bends, hinges, penalty, barrier)
    if vehicle["loss_speeds"]:
        _with_losses(vehicle, track, motion, inverses, bends, hinges, barrier, by)
    # The derivative of an interval's mean speed by the square at either end.
    shares = np.empty(count + 1)
    for i in range(count + 1):
        shares[i] = 0.25 / speeds[i] if speeds[i] > 0 else 0.0
    slope0, slope1, coupling = np.empty(count), np.empty(count), np.empty(count)
    bend0, bend1, by_time = np.empty(count), np.empty(count), np.empty(count)
    for i in range(count):
        pace, s0, s1 = 2 / (speeds[i] + speeds[i + 1]), shares[i], shares[i + 1]
        time_slope = by_time[i] = -track[_LENGTH, i] * pace * pace
        a1, drag = track[_HALF_INVERSE, i], track[_DRAG, i] / 2
        f0 = drag + davis_b * s0 - track[_INERTIA, i] * a1
        f1 = drag + davis_b * s1 + track[_INERTIA, i] * a1
        a = a1 * barrier * (inverses[_FASTER, i] - inverses[_SLOWER, i])
        aa = a1 * a1 * (bends[_FASTER, i] + bends[_SLOWER, i])
        # Speed is concave in its square, which bends the time term further.
        concave = 8 * (by[5, i] - time_prices[1, i] * time_slope)
        s, ss = by[1, i] + time_prices[0, i] * time_slope, by[4, i] + concave * pace / 4
        f, ff, fs = by[0, i], by[2, i], by[3, i]
        slope0[i], slope1[i] = f * f0 + s * s0 - a, f * f1 + s * s1 + a
        bend0[i] = f0 * (ff * f0 + 2 * fs * s0) + (ss + concave * s0) * s0 * s0 + aa
        bend1[i] = f1 * (ff * f1 + 2 * fs * s1) + (ss + concave * s1) * s1 * s1 + aa
        coupling[i] = f0 * (ff * f1 + fs * s1) + s0 * (fs * f1 + ss * s1) - aa
    system = np.empty((5, count + 1))
    for i in range(count - 1):
        limit = barrier * (inverses[_OVER, i] - inverses[_UNDER, i])
        system[GRADIENT, i + 1] = slope1[i] + slope0[i + 1] + limit
        system[DIAGONAL, i + 1] = bend1[i] + bend0[i + 1] + bends[_OVER, i] + bends[_UNDER, i]
    for i in range(count - 1):
        system[ARRIVING, i + 1] = by_time[i] * shares[i + 1]
        system[TIME_GRADIENT, i + 1] = (by_time[i] + by_time[i + 1]) * shares[i + 1]
        system[OFF_DIAGONAL, i + 1] = coupling[i + 1]
    for i in range(count + 1):
        if speeds[i] == 0:
            system[GRADIENT, i] = system[TIME_GRADIENT, i] = system[ARRIVING, i] = 0.0
            system[OFF_DIAGONAL, i] = system[OFF_DIAGONAL, i - 1] = 0.0
            system[DIAGONAL, i] = 1.0
    return system
