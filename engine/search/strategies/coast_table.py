"""The control table of Brenna, Foiadelli and Longo: coast, power, coast, brake."""

import numpy as np

from engine.model.settings import departure, setting
from engine.physics.course import Course
from engine.physics.driving import Driving
from engine.physics.records import BRAKE_TO_STOP, COAST, Floats
from engine.search.strategies.base import Strategy


class CoastTable(Strategy):
    """Each gene is a place in the segment. In order of place, they command coast and power in turn.

    The last of an even number commands the stop: even braking from there to the platform.
    """

    label = "Coast and power points"

    commands: int = setting(
        4, "Commands", "Points in each segment's control table.", "genes", ge=1, le=12
    )
    even_stop: bool = departure(
        "Brake evenly to the stop",
        "Off, the last command hands over to ATO, which brakes at its service rate.",
    )

    def dimensions(self, course: Course) -> int:
        return self.commands

    def decode(self, vectors: Floats, course: Course) -> Driving:
        starts = np.zeros((len(vectors), self.commands + 1))
        starts[:, 1:] = np.sort(vectors, axis=1) * course.length
        traction = np.ones(self.commands + 1)
        traction[1::2] = COAST
        if self.commands % 2 == 0 and self.even_stop:
            traction[-1] = BRAKE_TO_STOP
        return Driving.of(starts, traction)
