"""What a table of losses changes in the least-energy problem.

Each hinge's price now depends on speed, and a smooth remainder is added: the loss without force,
and the losses in squared force. docs/solver.md gives the formulation.
"""

from engine.physics.compiled import fused
from engine.physics.losses import BRAKING, BRAKING_SQUARED, IDLE, PULLING, PULLING_SQUARED
from engine.physics.records import Floats, Record

# A friction brake under this share of the electric one cannot take over from it.
_USEFUL_FRICTION = 0.2
# The hinge of traction keeps this price even for a drive without losses.
_LEAST_LOST = 1e-6

# For each metre: what a newton of work returns, what traction and waste cost on top of that, the
# remainder, and its slope and curvature by force.
Terms = tuple[float, float, float, float, float, float]


@fused
def _fitted(fit: Floats, row: int, speed: float) -> float:
    return fit[row, 0] + speed * (
        fit[row, 1] + speed * (fit[row, 2] + speed * (fit[row, 3] + speed * fit[row, 4]))
    )


@fused
def terms(vehicle: Record, force: float, speed: float, regen: float) -> Terms:
    """`regen` is the electric brake's limit at this speed."""
    fit, pace, taken = vehicle["loss_fit"], 1 / speed, vehicle["receptivity"]
    returned = taken * (1 - _fitted(fit, BRAKING, speed) * pace)
    fading = taken * _fitted(fit, BRAKING_SQUARED, speed) * pace + 1e-30
    if vehicle["friction_force"] > _USEFUL_FRICTION * regen:
        # The electric brake is used up to the force at which it returns most.
        returned = max(returned, 0.0)
        regen = min(regen, returned / (2 * fading))
    lost = max(1 + _fitted(fit, PULLING, speed) * pace - returned, _LEAST_LOST)
    wasted = max(returned - 2 * fading * regen, 0.0)
    bend = _fitted(fit, PULLING_SQUARED, speed) * pace if force > 0 else fading
    electric = max(force, -regen)
    remainder = _fitted(fit, IDLE, speed) * pace + bend * electric * (2 * force - electric)
    return returned, lost, wasted, remainder, 2 * bend * electric, 2 * bend * (force > -regen)
