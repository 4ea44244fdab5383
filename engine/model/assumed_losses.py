"""A table of losses for a train that has only two efficiencies. See docs/trains.md."""

import numpy as np

from engine.model.base import Provenance
from engine.model.losses import LossTable
from engine.model.train import Train
from engine.units import KMH_PER_M_S

ASSUMED = "assumed"
_SOURCE = Provenance(note="A usual shape, scaled to the train's efficiencies at its rated point.")
_SPEEDS, _FORCES = 21, 20


def _side(train: Train, speeds: list[float], side: int) -> dict[float, list[float]]:
    """By force, the losses at each speed. The rated point has the greatest force and power."""
    fine = np.linspace(0, train.max_speed_kmh, 401)
    limits = np.array([train.most_force_n(speed, side) for speed in fine])
    most_n, most_w = limits.max(), (limits * fine).max() / KMH_PER_M_S
    if not most_w:
        return {}
    lost = 1 / train.traction_efficiency - 1 if side > 0 else 1 - train.regen_efficiency
    columns = {}
    for force in np.linspace(0, 1, _FORCES + 1):
        power = force * most_n * np.array(speeds) / KMH_PER_M_S / most_w
        shape = 0.1 * force + 0.3 * force**2 + 0.5 * power + 0.1 * power**2
        columns[round(side * force * most_n, 3) + 0.0] = (lost * most_w * shape).round(1).tolist()
    return columns


def with_assumed_losses(train: Train) -> Train:
    speeds = np.linspace(0, train.max_speed_kmh, _SPEEDS).round(6).tolist()
    columns = _side(train, speeds, -1) | _side(train, speeds, 1)
    forces = sorted(columns)
    rows = list(zip(*map(columns.get, forces), strict=True))
    return train.with_losses(LossTable(speeds_kmh=speeds, forces_n=forces, losses_w=rows), _SOURCE)
