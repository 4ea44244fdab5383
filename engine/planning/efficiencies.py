"""A train's two efficiencies, read and changed alike with and without a table of losses."""

from typing import NamedTuple

import numpy as np

from engine.model.train import Train
from engine.physics.losses import (
    BRAKING,
    BRAKING_SQUARED,
    IDLE,
    PULLING,
    PULLING_SQUARED,
    grid_of,
)
from engine.physics.records import Floats, Record
from engine.units import KMH_PER_M_S

_SPEEDS = 24


class Efficiencies(NamedTuple):
    traction_efficiency: float
    regen_efficiency: float


def train_field(train: Train, figure: str) -> str:
    """The field that decides a figure, and so bears its mark: a table replaces an efficiency."""
    table = train.losses
    tabled = Efficiencies._fields[: 1 + table.has_braking] if table else ()
    return "losses" if figure in tabled else figure


def efficiencies(train: Train) -> Efficiencies:
    """A table's are its means over a start to the top speed, and a stop from it, at full force."""
    if not train.losses:
        return Efficiencies(train.traction_efficiency, train.regen_efficiency)
    grid = grid_of(train.losses, train.regen_efficiency)
    speeds = (np.arange(_SPEEDS) + 0.5) / _SPEEDS * train.max_speed_kmh / KMH_PER_M_S

    def lost(side: int) -> float:
        """As a share of the wheel's work. A side without force takes traction's."""
        most = [
            train.most_force_n(kmh, side) or train.most_force_n(kmh) for kmh in speeds * KMH_PER_M_S
        ]
        forces = np.clip(side * np.maximum(most, 1), grid.forces[0], grid.forces[-1])
        return float(grid.at(speeds, forces).diagonal() @ np.abs(1 / forces) / speeds.sum())

    braking = round(max(1 - lost(-1), 0), 4) if train.losses.has_braking else train.regen_efficiency
    return Efficiencies(round(1 / (1 + lost(1)), 4), braking)


def _changes(old: Efficiencies, new: Efficiencies) -> Floats:
    """For traction and for braking: a factor on the losses, and a share of wheel power to add.

    A better drive loses less by one factor, so no cell passes 100%. A worse one is less efficient
    by one factor, so at 0% no cell returns anything.
    """
    (drew, returned), (draws, returns) = old, new
    if draws > drew:
        traction = (1 / draws - 1) / ((1 / drew - 1) or 1), 0.0
    else:
        traction = drew / draws, drew / draws - 1
    if returns >= returned:
        return np.array([traction, ((1 - returns) / ((1 - returned) or 1), 0)])
    return np.array([traction, (returns / returned, 1 - returns / returned)])


def _changed(losses: Floats, speeds: Floats, forces: Floats, changes: Floats) -> Floats:
    factors, shares = changes[(forces < 0).astype(int)].T
    changed: Floats = losses * factors + np.outer(speeds, np.abs(forces) * shares)
    return changed


def with_efficiencies(train: Train, **values: float) -> Train:
    """A table of losses is changed so that its means are these."""
    if not (table := train.losses):
        return train.changed(**values)
    old, speeds = efficiencies(train), np.array(table.speeds_kmh) / KMH_PER_M_S
    changes = _changes(old, old._replace(**values))
    losses = _changed(np.array(table.losses_w, float), speeds, np.array(table.forces_n), changes)
    rows = [[None if np.isnan(loss) else loss for loss in row] for row in losses.tolist()]
    return train.changed(losses=table.changed(losses_w=rows), **values)


def set_efficiencies(vehicle: Record, old: Efficiencies, new: Efficiencies) -> None:
    """As `with_efficiencies`, in place, and quick enough for every sample or step of a fit."""
    vehicle["traction_efficiency"], vehicle["regen_efficiency"] = new
    if vehicle["loss_speeds"]:
        traction, braking = changes = _changes(old, new)
        table = vehicle["loss"], vehicle["loss_speed"], vehicle["loss_force"]
        vehicle["loss"] = _changed(*table, changes)
        fit = vehicle["loss_fit"]
        fit[[IDLE, PULLING, PULLING_SQUARED]] *= traction[0]
        fit[[BRAKING, BRAKING_SQUARED]] *= braking[0]
        fit[[PULLING, BRAKING], 1] += changes[:, 1]


def resize_losses(vehicle: Record, size: float) -> None:
    """In place, for a drive that is this many times as strong and just as efficient."""
    for name in ("loss", "loss_force", "best_braking"):
        vehicle[name] *= size
    vehicle["loss_fit"][IDLE] *= size
    vehicle["loss_fit"][[PULLING_SQUARED, BRAKING_SQUARED]] /= size


def idle_w(train: Train, speeds: Floats) -> Floats:
    """What the drive loses without force."""
    if not train.losses:
        return np.zeros(len(speeds))
    return grid_of(train.losses, train.regen_efficiency).at(speeds, np.zeros(1))[:, 0]
