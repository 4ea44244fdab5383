"""What every optimizer offers. Optimizers know vectors in the unit cube, and nothing of trains."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.settings import Settings, setting

Floats = NDArray[np.float64]

MOST_MEMBERS = 1000
MOST_GENERATIONS = 5000


@dataclass(frozen=True)
class Problem:
    """`cost` maps rows of vectors to costs, lower being better. `known` is a good start."""

    dimensions: int
    cost: Callable[[Floats], Floats]
    known: Floats | None = None

    def first_population(self, size: int, rng: np.random.Generator) -> Floats:
        vectors = rng.random((size, self.dimensions))
        if self.known is not None:
            vectors[0] = self.known
        return vectors


@dataclass(frozen=True)
class Snapshot:
    """The best vector so far with its cost, and the costs of this generation."""

    best: Floats
    best_cost: float
    costs: Floats


def members(default: int) -> Any:
    return setting(
        default, "Population", "Candidates in each generation.", "members", ge=4, le=MOST_MEMBERS
    )


def rounds(default: int) -> Any:
    return setting(
        default, "Generations", "How long the search goes on.", "", ge=1, le=MOST_GENERATIONS
    )


class Optimizer(Settings):
    population: int = members(40)
    generations: int = rounds(40)

    @abstractmethod
    def search(self, problem: Problem, rng: np.random.Generator) -> Iterator[Snapshot]:
        """Yield one snapshot for each generation, the random first one included."""
