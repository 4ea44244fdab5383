"""Selection and crossover, for the genetic algorithms that let the user choose them."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from engine.search.optimizers.base import Floats

Selection = Literal["roulette", "tournament"]
Crossover = Literal["single-point", "two-point", "intermediate"]


def tournament(costs: Floats, count: int, size: int, rng: np.random.Generator) -> NDArray[np.intp]:
    entrants = rng.integers(len(costs), size=(count, size))
    winners: NDArray[np.intp] = entrants[np.arange(count), costs[entrants].argmin(axis=1)]
    return winners


def select(
    kind: Selection, costs: Floats, count: int, rng: np.random.Generator, by_rank: bool = True
) -> NDArray[np.intp]:
    if kind == "tournament":
        return tournament(costs, count, 3, rng)
    # By raw fitness, runs a few percent apart are all but equally likely.
    slices = 1 / (np.sqrt(np.arange(1, len(costs) + 1)) if by_rank else np.sort(costs))
    return rng.choice(np.argsort(costs, kind="stable"), count, p=slices / slices.sum())


def cross(kind: Crossover, mothers: Floats, fathers: Floats, rng: np.random.Generator) -> Floats:
    if kind == "intermediate":
        return mothers + rng.random(mothers.shape) * (fathers - mothers)
    count, genes = mothers.shape
    cuts = rng.integers(1, max(2, genes), size=(1 if kind == "single-point" else 2, count, 1))
    return np.where((np.arange(genes) >= cuts).sum(axis=0) % 2 == 1, fathers, mothers)
