"""A strategy turns vectors in the unit cube into ways of driving one course.

The vector of all ones is its fastest run, unless `fastest` names others.
"""

from abc import abstractmethod
from typing import Self

import numpy as np

from engine.model.settings import Settings
from engine.physics.course import Course
from engine.physics.driving import Driving, Runs, drive
from engine.physics.records import Floats


class Strategy(Settings):
    @abstractmethod
    def dimensions(self, course: Course) -> int: ...

    @abstractmethod
    def decode(self, vectors: Floats, course: Course) -> Driving: ...

    def run(self, vectors: Floats, course: Course) -> Runs:
        return drive(course, self.decode(vectors, course))

    def fastest(self, course: Course) -> Floats:
        """Candidate vectors, one of which gives the strategy's fastest run."""
        return np.ones((1, self.dimensions(course)))

    def canonical(self, vectors: Floats) -> Floats:
        """Map vectors that drive alike to the same one, so that crossover lines their genes up."""
        return vectors

    def repair(self, vectors: Floats, course: Course) -> Floats:
        """Move any gene that the train cannot follow to the nearest value that it can."""
        return vectors

    def without_comfort(self) -> Self:
        """The same strategy, with flat-out as its fastest run, unless comfort comes first."""
        return self
