"""A strategy turns vectors in the unit cube into ways of driving one course."""

from abc import abstractmethod

from engine.physics.course import Course
from engine.physics.driving import Driving
from engine.physics.records import Floats
from engine.settings import Settings


class Strategy(Settings):
    @abstractmethod
    def dimensions(self, course: Course) -> int: ...

    @abstractmethod
    def decode(self, vectors: Floats, course: Course) -> Driving: ...
