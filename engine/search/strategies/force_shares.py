"""The Ankaray study's driving: a share of the traction, coasting, and a share of the brakes."""

from typing import Literal

import numpy as np

from engine.model.settings import departure, percent, setting
from engine.physics.course import Course
from engine.physics.driving import Driving, drive
from engine.physics.records import COAST, Floats
from engine.search.strategies.base import Strategy

_STILL_GAINING_M_S = 1e-6
_TRACTION_STEPS = 101


class ForceShares(Strategy):
    """Three genes: the two forces, and how long the train holds its speed before it coasts.

    The study coasts as soon as it has its top speed, which is a third gene of 0. Without that
    gene a long segment could not be on time.
    """

    label = "Accelerating and braking force"

    least_traction_pct: float = percent(30, "Least traction", "Of the train's greatest.", ge=5)
    least_braking_pct: float = percent(30, "Least braking", "Of the train's greatest.", ge=5)
    coast_from: Literal["top speed", "anywhere"] = setting(
        "top speed", "Coast from", "The study never coasts before it has finished accelerating."
    )
    holds_speed: bool = departure("Third gene", "Hold the top speed for a while before coasting.")

    def dimensions(self, course: Course) -> int:
        return 2 + (self.holds_speed or self.coast_from == "anywhere")

    def fastest(self, course: Course) -> Floats:
        if self.dimensions(course) == 3:
            return super().fastest(course)
        # Less traction puts off the coasting, which on a long segment can gain time.
        return np.column_stack((np.linspace(0, 1, _TRACTION_STEPS), np.ones(_TRACTION_STEPS)))

    def decode(self, vectors: Floats, course: Course) -> Driving:
        least = np.array([self.least_traction_pct, self.least_braking_pct]) / 100
        traction, braking = (least + vectors[:, :2] * (1 - least)).T
        starts = np.zeros((len(vectors), 2))
        if self.coast_from == "top speed":
            speeds = drive(
                course, Driving.of(starts[:, :1], traction[:, None], braking=braking)
            ).speeds
            gaining = np.diff(speeds) > _STILL_GAINING_M_S
            last = len(course.intervals) - gaining[:, ::-1].argmax(axis=1)
            starts[:, 1] = course.positions[last] - course.positions[0]
        if self.dimensions(course) == 3:
            starts[:, 1] += vectors[:, 2] * (course.length - starts[:, 1])
        shares = np.column_stack((traction, np.full(len(vectors), COAST)))
        return Driving.of(starts, shares, braking=braking)
