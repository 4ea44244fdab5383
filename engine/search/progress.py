"""What a method reports while it works."""

from dataclasses import dataclass

from engine.physics.driving import Conduct
from engine.physics.records import Floats
from engine.search.optimizers.base import Front


@dataclass(frozen=True)
class Leg:
    """The best run so far on one segment. Without a population there is no mean fitness."""

    speeds: Floats
    time: float
    energy: float
    fitness: float
    mean_fitness: float | None = None
    conduct: Conduct | None = None


@dataclass(frozen=True)
class Progress:
    """One generation or iteration. `expected` grows when a search has to be repeated."""

    number: int
    expected: int
    evaluations: int
    legs: list[Leg]
    note: str = ""
    front: Front | None = None
