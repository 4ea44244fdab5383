"""Keskin and Karamancioglu's driving: power, cruise, coast and brake in each part of a segment."""

import numpy as np

from engine.model.settings import setting
from engine.physics.course import Course
from engine.physics.driving import Driving
from engine.physics.records import COAST, UNLIMITED, Floats
from engine.search.strategies.base import Strategy

_SLOWEST_CRUISE = 0.15


class SwitchingPoints(Strategy):
    """A restriction divides a segment into parts, and is itself driven at its limit.

    A part's first gene ends full power, by the speed that it has reached. Its second ends cruising.
    """

    label = "Switching points"

    shortest_coasting_m: float = setting(
        0,
        "Shortest part that coasts",
        "The paper narrows its search with 350, which costs up to 3%.",
        "m",
        ge=0,
        le=1e6,
    )

    def _coasts(self, course: Course, first: int, last: int) -> bool:
        return bool(course.positions[last] - course.positions[first] >= self.shortest_coasting_m)

    def dimensions(self, course: Course) -> int:
        return sum(1 + self._coasts(course, *part) for part in course.parts)

    def decode(self, vectors: Floats, course: Course) -> Driving:
        distances, genes = course.positions - course.positions[0], iter(vectors.T)
        # Start, traction and speed, for three orders a part: cruise, coast, and the restriction.
        orders = np.empty((3, len(vectors), 3 * len(course.parts)))
        orders[1], orders[2] = np.tile([1, COAST, 1], len(course.parts)), UNLIMITED
        for column, (first, last) in zip(range(0, orders.shape[2], 3), course.parts, strict=True):
            reached = np.maximum.accumulate(course.flat_out[first : last + 1])
            speed = reached[-1] * (_SLOWEST_CRUISE + next(genes) * (1 - _SLOWEST_CRUISE))
            cruise = np.interp(speed, reached, distances[first : last + 1], right=distances[last])
            share = next(genes) if self._coasts(course, first, last) else 1.0
            orders[0, :, column] = distances[first]
            orders[0, :, column + 1] = cruise + share * (distances[last] - cruise)
            orders[0, :, column + 2] = distances[last]
            orders[2, :, column] = speed
        return Driving.of(*orders)
