"""Bounds on a sum of times or on one speed. Each adds a rank-one term to the Newton system."""

import numpy as np

from engine.physics.compiled import fused
from engine.physics.records import UNLIMITED, Floats, Records, layout
from engine.solver.kernels.constraints import (
    ARRIVING,
    DIAGONAL,
    GRADIENT,
    OFF_DIAGONAL,
    TIME_GRADIENT,
)
from engine.solver.kernels.tridiagonal import dot, eliminate, factorize, substitute

# A gate bounds the time up to a node, with the first `waits` waits, or else its squared speed.
# Each unit beyond a bound costs `penalty`, which rises up to `most` while the gate is broken by
# more than `give`. The solver writes `value`, and `price`: what raising both bounds would save.
GATE = np.dtype(
    [
        *((name, "i8") for name in ("node", "waits", "on_speed")),
        *layout("low", "high", "give", "penalty", "most", "value", "price"),
        *layout("predicted", "before", "change"),
    ]
)
RAISE = 10.0
# A gate that uses less of its penalty than this share is broken only by the barrier's smoothing.
_STRAINED = 0.7
_UNBREAKABLE = 1e20
# Multiples of a gate's `give`: its tolerance under the highest penalties, and its least slack.
_LAST_GIVE, _LEAST_SLACK = 20.0, 0.01


def gate_row(*given: float) -> tuple[float, ...]:
    """A gate from its fields up to `most`."""
    return (*given, 0, 0, 0, 0, 0)


def deadline_gate(node: int, deadline: float) -> Records:
    return np.array([gate_row(node, 0, False, -UNLIMITED, deadline, 0, _UNBREAKABLE, 0)], GATE)


@fused
def fill_gates(
    gates: Records, squares: Floats, waits: Floats, times: Floats, size: float, works: Floats
) -> None:
    """Write each gate's value after a step of this size, and the work under its two hinges.

    Time is not linear in the squares, and between several gates that error would cut every step
    short. So their hinges go by what the step predicted, and the next step mends the difference.
    """
    for k, gate in enumerate(gates):
        value = squares[gate["node"]] if gate["on_speed"] else times[gate["node"]]
        for j in range(gate["waits"]):
            value += waits[j]
        predicted = gate["before"] + size * gate["change"] if size and len(gates) > 1 else value
        gate["value"], gate["predicted"] = value, predicted
        works[2 * k] = gate["penalty"] * (predicted - gate["high"])
        works[2 * k + 1] = gate["penalty"] * (gate["low"] - predicted)


@fused
def price_of_errors(gates: Records) -> float:
    total = 0.0
    for gate in gates:
        total += gate["price"] * (gate["value"] - gate["predicted"])
    return total


@fused
def as_predicted(gates: Records, closely: bool) -> bool:
    """Whether the deadline is really kept, and if `closely`, each other gate's prediction too."""
    for gate in gates[:-1]:
        if closely and abs(gate["value"] - gate["predicted"]) > gate["give"] / 2:
            return False
    return bool(gates[-1]["value"] < gates[-1]["high"])


@fused
def stiffen(gates: Records) -> bool:
    """Raise the penalty of each gate that is broken and uses most of it. Says if any was."""
    raised = False
    for gate in gates:
        # A gate that is barely feasible gets a wider tolerance, or its penalty would rise for ever.
        give = gate["give"] * (_LAST_GIVE if RAISE**3 * gate["penalty"] > 2 * gate["most"] else 1)
        broken = max(gate["value"] - gate["high"], gate["low"] - gate["value"]) > give
        strained = abs(gate["price"]) > _STRAINED * gate["penalty"]
        if broken and strained and gate["penalty"] < gate["most"]:
            gate["penalty"], raised = min(RAISE * gate["penalty"], gate["most"]), True
    return raised


@fused
def least_weight(gates: Records) -> float:
    """Under a lighter barrier than this, rounding would swamp the slack of a high-priced gate."""
    weight = 0.0
    for gate in gates:
        weight = max(weight, _LEAST_SLACK * gate["give"] * min(abs(gate["price"]), gate["penalty"]))
    return weight


@fused
def price_gates(gates: Records, slopes: Floats, base: float, fresh: bool, damping: float) -> Floats:
    """Price the gates by the slopes of their hinges. Returns two prices of time by interval.

    The first is theirs. The second, for curvature, is the last step's, which is far steadier.
    Where prices cancel, the train has time to waste, and `damping` of the highest stands in.
    """
    prices, price, last, least = np.empty((2, gates[-1]["node"])), base, base, 0.0
    for gate in gates:
        least = max(least, 0.0 if gate["on_speed"] else damping * abs(gate["price"]))
    for k in range(len(gates) - 1, -1, -1):
        gate = gates[k]
        last += 0.0 if gate["on_speed"] else gate["price"]
        gate["price"] = gate["penalty"] * (slopes[2 * k] - slopes[2 * k + 1])
        price += 0.0 if gate["on_speed"] else gate["price"]
        # Where time has a negative price, its true curvature would send Newton uphill.
        steady = max(abs(price if fresh else last), least)
        since = gates[k - 1]["node"] if k else 0
        first, second = prices[0][since : gate["node"]], prices[1][since : gate["node"]]
        for i in range(len(first)):
            first[i], second[i] = price, steady
    return prices


@fused
def _fill_changes(gates: Records, system: Floats, step: Floats, changes: Floats) -> None:
    """What a step of the squares adds to each gate's value."""
    node, before = 0, 0.0
    for k, gate in enumerate(gates):
        before += dot(system[TIME_GRADIENT][node : gate["node"]], step[node:])
        node = gate["node"]
        later = before + system[ARRIVING, node] * step[node]
        changes[k] = step[node] if gate["on_speed"] else later


@fused
def newton_step(
    system: Floats, gates: Records, curves: Floats, wait_slopes: Floats, wait_bends: Floats
) -> tuple[Floats, Floats, float]:
    """Steps of the squares and of the waits, and their predicted gain, by Woodbury's identity.

    `curves` are those of the gates' hinges. The gates' prices move to those after the step.
    """
    gradient, count, nodes = system[GRADIENT], len(gates), system.shape[1]
    # How the squares answer the gradient, and a unit price at each gate.
    step, answers = np.empty(nodes), np.zeros((count, nodes))
    for k, gate in enumerate(gates):
        node = gate["node"]
        if gate["on_speed"]:
            answers[k, node] = 1.0
            gradient[node] += gate["price"]
            continue
        answer, slopes = answers[k], system[TIME_GRADIENT]
        for i in range(node):
            answer[i] = slopes[i]
        answers[k, node] = system[ARRIVING, node]
        for j in range(gate["waits"]):
            wait_slopes[j] += gate["price"]
    for i in range(nodes):
        step[i] = -gradient[i]
    factorize(system[DIAGONAL], system[OFF_DIAGONAL], step, answers[count - 1])
    coupled, rises, gives = np.empty((count, count)), np.empty(count), np.empty(count)
    _fill_changes(gates, system, step, rises)
    for k, gate in enumerate(gates):
        if k < count - 1:
            substitute(system[DIAGONAL], system[OFF_DIAGONAL], answers[k])
        _fill_changes(gates, system, answers[k], coupled[k])
        gives[k] = 1 / (gate["penalty"] ** 2 * (curves[2 * k] + curves[2 * k + 1]))
        coupled[k, k] += gives[k]
        rises[k] += gate["value"] - gate["predicted"]
        for j in range(gate["waits"]):
            rises[k] -= wait_slopes[j] / wait_bends[j]
            for other in range(count):
                coupled[k, other] += (j < gates[other]["waits"]) / wait_bends[j]
    eliminate(coupled, rises)
    wait_step, gain = np.empty(len(wait_slopes)), 0.0
    for j in range(len(wait_step)):
        slope = wait_slopes[j]
        for k, gate in enumerate(gates):
            slope += rises[k] * (j < gate["waits"])
        wait_step[j] = -slope / wait_bends[j]
        gain -= wait_slopes[j] * wait_step[j]
    for k, gate in enumerate(gates):
        gate["price"] += rises[k]
        gate["before"], gate["change"] = gate["predicted"], rises[k] * gives[k]
        gain += rises[k] * (gate["value"] - gate["predicted"])
        rise, answer = rises[k], answers[k]
        for i in range(nodes):
            step[i] -= rise * answer[i]
    return step, wait_step, gain - dot(gradient, step)
