"""A train in poor adhesion, and in a head wind."""

from engine.model.train import Train
from engine.units import GRAVITY, KMH_PER_M_S

# Trains are built to start with about this adhesion, which is that of dry rail.
DRY_PCT = 25


def _weight_n(train: Train) -> float:
    return (train.mass_kg + train.payload_kg) * GRAVITY


def driven_share(train: Train) -> float:
    """Of its weight. No train gives it, so it is what the starting force needs on dry rail."""
    return min(train.most_force_n(0) / (DRY_PCT / 100 * _weight_n(train)), 1)


def _least(limit: float | None, cap: float) -> float:
    return cap if limit is None else min(limit, cap)


def slipping(train: Train, adhesion_pct: float, driven: float) -> Train:
    """Traction is capped on the `driven` share of the weight, and braking on all of it.

    The two brakes add up, so they share their cap: each has half, and what the other cannot use.
    """
    grip = adhesion_pct / 100 * _weight_n(train)
    electric = 0 if train.max_regen_power_w == 0 else train.max_regen_force_n
    electric = _least(electric, grip - _least(train.max_friction_force_n, grip / 2))
    return train.refitted(
        max_traction_force_n=_least(train.max_traction_force_n, driven * grip),
        max_regen_force_n=electric,
        max_friction_force_n=_least(train.max_friction_force_n, grip - electric),
    )


def in_head_wind(train: Train, wind_kmh: float) -> Train:
    """Air drag C·(v + w)², multiplied out into the three Davis terms."""
    wind, drag = wind_kmh / KMH_PER_M_S, train.davis_c
    return train.changed(
        davis_a=train.davis_a + drag * wind**2, davis_b=train.davis_b + 2 * drag * wind
    )
