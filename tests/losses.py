"""Made-up tables of losses, for `tests.support.metro` unless another range is given."""

import numpy as np

from engine.model.losses import LossTable


def drive(speed, force, most_n=100e3, most_w=1e6):
    """Copper, switching and field-weakening losses in W, at m/s and N."""
    power = abs(force) * speed
    return most_w * (0.07 * (force / most_n) ** 2 + 0.06 * (power / most_w) ** 2) + 0.04 * power


def table(loss=drive, top_kmh=72, forces_n=(-70e3, 100e3), step_n=5e3, speeds=13):
    kmh, forces = np.linspace(0, top_kmh, speeds), np.arange(forces_n[0], forces_n[1] + 1, step_n)
    losses = [[loss(speed / 3.6, force) for force in forces] for speed in kmh]
    return LossTable(speeds_kmh=kmh.tolist(), forces_n=forces.tolist(), losses_w=losses)


def steady(traction, braking):
    """The losses of two constant efficiencies."""
    return lambda speed, force: (
        speed * (force * (1 / traction - 1) if force > 0 else force * (braking - 1))
    )


def rough(seed):
    """As measured: poor at part load, which is not convex, and noisy from cell to cell."""
    rng = np.random.default_rng(seed)
    idle, part_load, noise = rng.uniform(0, [8e3, 4e3, 0.4])
    return lambda speed, force: (
        rng.uniform(1 - noise, 1 + noise)
        * (drive(speed, force) + idle * speed / 20 + part_load * speed * (abs(force) / 1e5) ** 0.3)
    )


def as_table(train):
    """The same train, with its efficiencies in a table, and nonsense in their own fields."""
    losses = steady(train.traction_efficiency, train.regen_efficiency)
    braking, pulling = (5e3 * np.ceil(train.most_force_n(0, side) / 5e3) for side in (-1, 1))
    grid = table(losses, train.max_speed_kmh, (-braking, pulling))
    return train.changed(losses=grid, traction_efficiency=0.3, regen_efficiency=0.1)
