"""What every optimizer offers. Optimizers know vectors in the unit cube, and nothing of trains."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.model.settings import Settings, setting
from engine.model.settings import departure as departure

Floats = NDArray[np.float64]

MOST_MEMBERS = 1000
MOST_GENERATIONS = 5000


@dataclass(frozen=True)
class TradeOff:
    """Two objectives. `scores` gives a row of both for each vector; `cost` ranks such rows."""

    scores: Callable[[Floats], Floats]
    repair: Callable[[Floats], Floats]
    cost: Callable[[Floats], Floats]


@dataclass(frozen=True)
class Front:
    vectors: Floats
    scores: Floats


@dataclass(frozen=True)
class Problem:
    """`cost` maps rows of vectors to positive costs, the lower the better.

    `known` is a good start. Optimizers that find a front use `trade_off` instead of `cost`.
    `canonical` puts genes in order, where their order carries no meaning.
    """

    dimensions: int
    cost: Callable[[Floats], Floats]
    known: Floats | None = None
    trade_off: TradeOff | None = None
    canonical: Callable[[Floats], Floats] = np.asarray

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
    front: Front | None = None

    @classmethod
    def of(cls, vectors: Floats, costs: Floats, before: "Snapshot | None" = None) -> "Snapshot":
        best = costs.argmin()
        if before and before.best_cost <= costs[best]:
            return cls(before.best, before.best_cost, costs.copy())
        return cls(vectors[best].copy(), float(costs[best]), costs.copy())


def members(default: int) -> Any:
    return setting(
        default, "Population", "Candidates in each generation.", "", ge=4, le=MOST_MEMBERS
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
