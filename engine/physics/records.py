"""The record layouts that kernels read, all in SI units."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.model.losses import LossTable
from engine.model.train import MOST_TRACTION_POINTS, Train
from engine.physics.losses import FIT_SHAPE, KEPT_FORCES, KEPT_SPEEDS, grid_of, smooth_fit
from engine.units import KMH_PER_M_S

Floats = NDArray[np.float64]
Records = NDArray[np.void]
Record = Any

# Stands for "no limit". Finite, so that shares and barriers of it need no special case.
UNLIMITED = 1e12


def layout(*names: str) -> list[Any]:
    return [(name, "f8") for name in names]


VEHICLE = np.dtype(
    [
        *layout("traction_force", "traction_power", "regen_force", "regen_power", "regen_cutoff"),
        *layout("friction_force", "davis_b", "auxiliary_power"),
        *layout("traction_efficiency", "regen_efficiency", "receptivity"),
        ("curve_points", "i8"),
        ("curve_speed", "f8", MOST_TRACTION_POINTS),
        ("curve_force", "f8", MOST_TRACTION_POINTS),
        # A table of losses, as `losses` prepares it. Without one, both counts are 0.
        *(("loss_speeds", "i8"), ("loss_forces", "i8"), ("loss_fit", "f8", FIT_SHAPE)),
        *(("loss_speed", "f8", KEPT_SPEEDS), ("best_braking", "f8", KEPT_SPEEDS)),
        *(("loss_force", "f8", KEPT_FORCES), ("loss", "f4", (KEPT_SPEEDS, KEPT_FORCES))),
    ]
)

# The track between two nodes. `steady_force` is all that does not depend on speed
# (Davis A, curve, gradient), `drag` the quadratic term, tunnel included. `live` is 1, and 0 in a
# neutral section: a factor on traction and on the electric brake.
INTERVAL = np.dtype(
    layout("length", "inertia", "steady_force", "drag", "acceleration", "deceleration", "live")
)

# One line of a control table: from `start` on, use this share of traction up to this speed.
# The share falls by `easing` as the train nears that speed.
ORDER = np.dtype(layout("start", "traction", "speed", "easing"))
COAST = 0.0
BRAKE_TO_STOP = -1.0

# What holds for a whole run: a top speed kept by braking, the share of the brakes in use, and
# the speed under which they are released.
STYLE = np.dtype(layout("top_speed", "braking", "release"))


def or_unlimited(limit: float | None) -> float:
    return UNLIMITED if limit is None else limit


def vehicle_record(train: Train, receptivity: float) -> Record:
    vehicle = np.zeros(1, VEHICLE)[0]
    vehicle["traction_force"] = or_unlimited(train.max_traction_force_n)
    vehicle["traction_power"] = or_unlimited(train.max_traction_power_w)
    vehicle["regen_force"] = or_unlimited(train.max_regen_force_n)
    vehicle["regen_power"] = or_unlimited(train.max_regen_power_w)
    vehicle["regen_cutoff"] = train.regen_cutoff_kmh / KMH_PER_M_S
    vehicle["friction_force"] = or_unlimited(train.max_friction_force_n)
    vehicle["davis_b"] = train.davis_b
    vehicle["auxiliary_power"] = train.auxiliary_power_w
    vehicle["traction_efficiency"] = train.traction_efficiency
    vehicle["regen_efficiency"] = train.regen_efficiency
    vehicle["receptivity"] = receptivity
    vehicle["curve_points"] = len(train.traction_curve)
    for index, point in enumerate(train.traction_curve):
        vehicle["curve_speed"][index] = point.speed_kmh / KMH_PER_M_S
        vehicle["curve_force"][index] = point.force_n
    if train.losses:
        _fill_in_losses(vehicle, train, train.losses)
    return vehicle


def _fill_in_losses(vehicle: Record, train: Train, table: LossTable) -> None:
    grid = grid_of(table, train.regen_efficiency)
    rows, columns = vehicle["loss_speeds"], vehicle["loss_forces"] = grid.losses.shape
    vehicle["loss_speed"][:rows], vehicle["loss_force"][:columns] = grid.speeds, grid.forces
    vehicle["loss"][:rows, :columns] = grid.losses
    # Where more force always returns more, the table's end is no reason to stop.
    best = grid.best_braking
    vehicle["best_braking"][:rows] = np.where(best == -grid.forces[0], 2 * best, best)
    most = (
        train.most_force_n(0),
        vehicle["traction_power"],
        vehicle["regen_force"],
        vehicle["regen_power"],
    )
    top = train.max_speed_kmh / KMH_PER_M_S
    vehicle["loss_fit"] = smooth_fit(table, train.regen_efficiency, top, most)


def without_losses(vehicle: Record) -> Record:
    """A copy that goes by the two efficiencies."""
    plain = np.array([vehicle])[0]
    plain["loss_speeds"] = plain["loss_forces"] = 0
    return plain
