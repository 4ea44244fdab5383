"""The energy account of a run."""

import numpy as np

from engine.model.result import Account
from engine.physics.course import Course
from engine.physics.forces import exchanges, passages
from engine.physics.records import Floats
from engine.units import GRAVITY, JOULES_PER_KWH


def energy_account(course: Course, speeds: Floats) -> Account:
    """Each item comes from its own forces, so that closing is a check and not a definition."""
    train, intervals = course.train, course.intervals
    force, duration, *_ = passages(course.vehicle, intervals, speeds)

    def work(by_interval: Floats) -> float:
        return float(by_interval @ intervals["length"]) / JOULES_PER_KWH

    entry, leave = speeds[:-1], speeds[1:]
    climbing = course.mass * GRAVITY * course.slope
    resisting = intervals["steady_force"] - climbing + train.davis_b * (entry + leave) / 2
    resisting += intervals["drag"] * (entry**2 + leave**2) / 2
    traction = work(np.maximum(force, 0))
    motors, returned, electric = map(work, exchanges(course.vehicle, intervals, speeds))
    auxiliaries = train.auxiliary_power_w * float(duration.sum()) / JOULES_PER_KWH
    return Account(
        drawn_kwh=motors + auxiliaries,
        resistance_kwh=work(resisting),
        height_kwh=work(climbing),
        friction_braking_kwh=work(np.maximum(-force, 0)) - electric,
        losses_kwh=motors - traction + electric - returned,
        auxiliaries_kwh=auxiliaries,
        returned_kwh=returned,
    )
