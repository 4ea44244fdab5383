"""A primal-dual barrier method for the least-energy problem.

The unknowns are squared speeds at the nodes, waits at some stops, and the hinges. Nodes with a
limit of 0 are stops and stay at 0. The hinges are eliminated from each Newton step. An interval
depends on its two nodes, so what is left is tridiagonal, plus a rank for each gate.
docs/solver.md gives the formulation.
"""

import math
from typing import Any

import numpy as np

from engine.physics.compiled import fused
from engine.physics.records import Floats, Record, Records
from engine.solver.kernels.constraints import (
    DIAGONAL,
    DRIVE,
    GRADIENT,
    OFF_DIAGONAL,
    ROOMS,
    TIME_GRADIENT,
    energy_and_logs,
    fill_limits,
    fill_works,
    linearize,
    log_of_product,
    neutral_strain,
    node_times,
    price_losses,
    track_rows,
)
from engine.solver.kernels.gates import (
    RAISE,
    as_predicted,
    deadline_gate,
    fill_gates,
    least_weight,
    newton_step,
    price_gates,
    price_of_errors,
    stiffen,
)
from engine.solver.kernels.tridiagonal import dot

__all__ = ["DIAGONAL", "GRADIENT", "OFF_DIAGONAL", "TIME_GRADIENT", "centre", "descend", "merit"]

# Newton steps in a round. The last ones only correct the gates' linearization errors.
_MOST_STEPS, _MENDING_STEPS = 200, 40
_MOST_TRIALS = 40
_SUFFICIENT_DECREASE, _ROUNDING = 1e-3, 1e-5
# The fraction-to-boundary rule: a step leaves each slack and dual this share of what it was.
_KEPT = 0.01
# A dual stays within these multiples of the barrier's own.
_LEAST_DUAL, _MOST_DUAL = 0.1, 1e4
# Only the last round needs to be well centred.
_ROUGHLY_CENTRED = 3.0
# Windows may be far from convex. With them a step leaves more slack, and a short one means that
# much of the way is still to go, which is cheapest under a heavy barrier.
_KEPT_WITH_WINDOWS, _SHORT_STEP, _STILL_TO_GO = 0.1, 0.5, 30.0
_LEAST_DAMPING, _MOST_DAMPING = 0.01, 1e3
_NEUTRAL_PENALTY, _MOST_NEUTRAL_PENALTY, _STRAINED = 30.0, 1e9, 3.0
# Rows by hinge: its slope and curvature by its work, and how it moves by itself and with its work.
_SLOPE, _CURVE, _DRIFT, _FOLLOWS = range(4)


@fused
def _settle_hinges(works: Floats, barrier: float, slacks: Floats) -> None:
    """Set each hinge to the barrier's optimum. Slacks over 0 come first, then over the work."""
    for i, work in enumerate(works):
        half = (abs(work) + math.sqrt(work * work + 4 * barrier * barrier)) / 2
        small, large = barrier + barrier * barrier / half, barrier + half
        slacks[i], slacks[len(works) + i] = (large, small) if work > 0 else (small, large)


@fused
def _move_hinges(works: Floats, terms: Floats, size: float, before: Floats, slacks: Floats) -> None:
    others, others_before = slacks[len(works) :], before[len(works) :]
    for i in range(len(works)):
        change = works[i] - (before[i] - others_before[i])
        hinge = slacks[i] = before[i] + size * terms[_DRIFT, i] + terms[_FOLLOWS, i] * change
        others[i] = hinge - works[i]


@fused
def _eliminate_hinges(inverses: Floats, bends: Floats, barrier: float, terms: Floats) -> float:
    """Fill in each hinge's terms. Returns the gain that their drifts predict."""
    count = terms.shape[1]
    other_inverses, other_bends, excesses = inverses[count:], bends[count:], np.empty(count)
    for i in range(count):
        own, other = bends[i], other_bends[i]
        slope, give = barrier * other_inverses[i], 1 / (own + other)
        excess = barrier * inverses[i] + slope - 1
        terms[_SLOPE, i], terms[_CURVE, i] = slope - other * give * excess, own * other * give
        terms[_DRIFT, i], terms[_FOLLOWS, i] = excess * give, other * give
        excesses[i] = excess
    return dot(excesses, terms[_DRIFT])


@fused
def _greatest_loss(slacks: Floats, inverses: Floats) -> float:
    """The greatest share that a step takes from any slack. A slack that is NaN is ignored."""
    # Positive floats are in the order of their bits, and integers reduce in vector instructions.
    bits: Any = 0
    for i in range(len(slacks)):
        loss = 1 - slacks[i] * inverses[i]
        bits = max(bits, np.float64(loss if loss > 0 else 0.0).view(np.int64))
    return np.int64(bits).view(np.float64)


@fused
def _move_duals(
    before: Floats, slacks: Floats, size: float, barrier: float, inverses: Floats, bends: Floats
) -> None:
    """Give each dual its whole Newton step, as far as it stays positive, whatever `size` was.

    A dual is kept as its slack's curvature, dual / slack. That halves the steps of a primal method.
    """
    stretch = 1 / size
    for i in range(len(slacks)):
        old, inverse = inverses[i], 1 / slacks[i]
        dual = bends[i] * before[i]
        dual = max(barrier * old - dual * (slacks[i] * old - 1) * stretch, _KEPT * dual)
        dual = min(max(dual, _LEAST_DUAL * barrier * inverse), _MOST_DUAL * barrier * inverse)
        inverses[i], bends[i] = inverse, dual * inverse


@fused
def descend(
    vehicle: Record,
    intervals: Records,
    limits: Floats,
    gates: Records,
    start: Floats,
    waits: Floats,
    barriers: Floats,
    centred: float,
) -> tuple[Floats, Floats]:
    """Minimize under each barrier in turn, from a start strictly inside the limits.

    It returns a row for each round, or none from any other start: the squares, and in a second
    array the steps so far and the value of a second. `gates` are in the order of their nodes, and
    the last is the deadline. Each wait stays between 0 and twice what is given. The last step
    predicts a gain under `centred` of the barrier's own bias.
    """
    track, count = track_rows(intervals, limits), len(intervals)
    # All slacks in one array: the intervals' by row, the gates', and two for each wait.
    hinged, edge, last = DRIVE * count, ROOMS * count, ROOMS * count + 4 * len(gates)
    total = last + 2 * len(waits)
    slacks, trial_slacks = np.empty(total), np.empty(total)
    inverses, bends = np.empty(total), np.empty(total)
    works, gate_works = np.empty(2 * count), np.empty(2 * len(gates))
    hinges, gate_hinges = np.empty((4, len(works))), np.empty((4, len(gate_works)))
    squares, trial, step = start.copy(), start.copy(), np.zeros(len(start))
    waited, trial_waits, wait_step = waits.copy(), waits.copy(), np.zeros(len(waits))
    path, notes = np.empty((len(barriers), len(start))), np.empty((len(barriers), 2))
    # A fresh pass takes no step. It resets hinges and duals to the barrier's central path.
    barrier, penalty, fresh = barriers[0], _NEUTRAL_PENALTY, True
    windows, damping = len(gates) > 1, _LEAST_DAMPING
    kept = _KEPT_WITH_WINDOWS if windows else _KEPT
    value = gain = size = 0.0
    done = steps = in_round = trials = 0
    while True:
        # A gate weighs as much as all intervals together. With a lighter barrier the iterates
        # hug it, and Newton crawls along its curved edge.
        weight = count * barrier
        for i in range(len(step)):
            trial[i] = squares[i] + size * step[i]
        for j in range(len(waits)):
            trial_waits[j] = trial_slacks[last + 2 * j] = waited[j] + size * wait_step[j]
            trial_slacks[last + 2 * j + 1] = 2 * waits[j] - trial_waits[j]
        by_interval = trial_slacks[:edge].reshape(ROOMS, count)
        motion = fill_limits(vehicle, track, trial, by_interval)
        fill_works(vehicle, track, motion, penalty, works)
        losses = price_losses(vehicle, track, motion, works) if vehicle["loss_speeds"] else 0.0
        times = node_times(track, motion[0])
        fill_gates(gates, trial, trial_waits, times, size, gate_works)
        # A gate's hinges are scaled to weigh like an interval's.
        for k in range(len(gate_works)):
            gate_works[k] /= count
        loss = 0.0
        if fresh:
            _settle_hinges(works, barrier, trial_slacks[hinged:])
            _settle_hinges(gate_works, barrier, trial_slacks[edge:])
            outside = 0
            for i in range(total):
                outside += not trial_slacks[i] > 0
                inverses[i] = 1 / trial_slacks[i]
                bends[i] = barrier * inverses[i] ** 2
            if outside:
                return path[:0], notes[:0]
        else:
            _move_hinges(works, hinges, size, slacks[hinged:], trial_slacks[hinged:])
            _move_hinges(gate_works, gate_hinges, size, slacks[edge:], trial_slacks[edge:])
            loss = _greatest_loss(trial_slacks, inverses)
        trials += 1
        stuck = trials > _MOST_TRIALS
        if loss > 1 - kept / 2 and not stuck:
            size *= (1 - kept) / loss
            continue
        energy, logs = energy_and_logs(vehicle, track, motion[2], by_interval)
        energy += vehicle["auxiliary_power"] * times[count] + losses
        for k in range(len(gate_works)):
            energy += count * trial_slacks[edge + k]
        logs += count * log_of_product(trial_slacks[edge:])
        if not fresh:
            if stuck:
                fresh, size, in_round = True, 0.0, _MOST_STEPS
                step, wait_step = np.zeros(len(step)), np.zeros(len(waits))
                continue
            lower = energy - barrier * logs + price_of_errors(gates)
            if not lower <= value - _SUFFICIENT_DECREASE * size * gain:
                size /= 2
                continue
            _move_duals(slacks, trial_slacks, size, barrier, inverses, bends)
        slacks, trial_slacks, squares, trial = trial_slacks, slacks, trial, squares
        waited, trial_waits = trial_waits, waited

        # After a long step, little is left of the gain that it predicted.
        final = done == len(barriers) - 1
        left = gain / centred if final else gain * (1.3 - size) ** 2 / _ROUGHLY_CENTRED
        left *= _STILL_TO_GO if windows and size <= _SHORT_STEP and not final else 1.0
        true = as_predicted(gates, final)
        # Damped steps stay near, so they do little else than mend the predictions.
        mending = not true and (left < weight / 10 or in_round > _MOST_STEPS - _MENDING_STEPS)
        damping = min(2 * damping, _MOST_DAMPING) if mending else max(damping / 2, _LEAST_DAMPING)
        if in_round >= _MOST_STEPS or (not fresh and left < weight and true):
            in_round, damping, raised = 0, _LEAST_DAMPING, stiffen(gates)
            if penalty < _MOST_NEUTRAL_PENALTY and neutral_strain(track, by_interval) > _STRAINED:
                penalty, raised = RAISE * penalty, True
            if raised:
                fresh, size, trials = True, 0.0, 0
                continue
            for i in range(len(squares)):
                path[done, i] = squares[i]
            notes[done, 0], notes[done, 1] = steps, max(gates[-1]["price"], 0.0)
            if final:
                return path, notes
            done += 1
            barrier = min(barrier, max(barriers[done], least_weight(gates) / count))

        gain = _eliminate_hinges(inverses[hinged:], bends[hinged:], barrier, hinges)
        gain += count * _eliminate_hinges(inverses[edge:], bends[edge:], barrier, gate_hinges)
        prices = price_gates(gates, gate_hinges[_SLOPE], vehicle["auxiliary_power"], fresh, damping)
        rows = inverses[:edge].reshape(ROOMS, count), bends[:edge].reshape(ROOMS, count)
        system = linearize(vehicle, track, motion, *rows, hinges, prices, penalty, barrier)
        wait_slopes, wait_bends = np.empty(len(waits)), np.empty(len(waits))
        for j in range(len(waits)):
            at = last + 2 * j
            wait_slopes[j] = count * barrier * (inverses[at + 1] - inverses[at])
            wait_bends[j] = count * (bends[at] + bends[at + 1])
        for k in range(len(gate_works)):
            gate_hinges[_CURVE, k] /= count
        curves = gate_hinges[_CURVE]
        step, wait_step, more = newton_step(system, gates, curves, wait_slopes, wait_bends)
        value = energy - barrier * logs + price_of_errors(gates) + _ROUNDING * weight
        gain, size, fresh, trials = gain + more, 1.0, False, 0
        steps, in_round = steps + 1, in_round + 1


def merit(
    vehicle: Record,
    intervals: Records,
    limits: Floats,
    squares: Floats,
    deadline: float,
    barrier: float,
) -> tuple[float, float]:
    """The smoothed energy plus barriers (infinite outside the limits), and the running time."""
    track, count = track_rows(intervals, limits), len(intervals)
    slacks, works = np.empty((ROOMS, count)), np.empty(2 * count)
    motion = fill_limits(vehicle, track, squares, slacks)
    if not (slacks[:DRIVE] > 0).all():
        return math.inf, math.inf
    time = float(node_times(track, motion[0])[-1])
    if not time < deadline:
        return math.inf, time
    fill_works(vehicle, track, motion, _NEUTRAL_PENALTY, works)
    losses = price_losses(vehicle, track, motion, works) if vehicle["loss_speeds"] else 0.0
    _settle_hinges(works, barrier, slacks[DRIVE:].ravel())
    energy, logs = energy_and_logs(vehicle, track, motion[2], slacks)
    # Each of an interval's two hinges counts from the barrier, and not from 0.
    logs += count * (math.log(deadline - time) + 2 - 2 * math.log(barrier))
    return energy + losses + vehicle["auxiliary_power"] * time - barrier * logs, time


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
    """One round under a deadline alone: squared speeds, the value of a second, and the steps.

    `size` is not used: each step finds its own.
    """
    gates = deadline_gate(len(intervals), deadline)
    path, notes = descend(
        vehicle, intervals, limits, gates, squares, np.empty(0), np.array([barrier]), centred
    )
    return (path[0], notes[0, 1], int(notes[0, 0])) if len(path) else (squares.copy(), 0.0, 0)
