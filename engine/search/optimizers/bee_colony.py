"""Karaboga's artificial bee colony: employed, onlooker and scout bees."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from engine.model.settings import setting
from engine.search.optimizers.base import Optimizer, Problem, Snapshot, members, rounds


class BeeColony(Optimizer):
    """Half of the population are employed bees, each at a food source, and half look on."""

    label = "Artificial bee colony"

    population: int = members(40)
    generations: int = rounds(60)
    patience: int = setting(
        60,
        "Abandon after",
        "Failed visits before a scout leaves a source.",
        "visits",
        ge=1,
        le=10_000,
    )

    def search(self, problem: Problem, rng: np.random.Generator) -> Iterator[Snapshot]:
        count = self.population // 2
        sources = problem.first_population(count, rng)
        costs = problem.cost(sources)
        failures = np.zeros(count, int)

        def forage(visited: NDArray[np.intp]) -> None:
            """Each bee moves one gene of its source, toward or away from another source."""
            bees = np.arange(len(visited))
            others = (visited + rng.integers(1, count, len(visited))) % count
            genes = rng.integers(problem.dimensions, size=len(visited))
            found = sources[visited]
            found[bees, genes] += (
                rng.uniform(-1, 1, len(visited)) * (found - sources[others])[bees, genes]
            )
            found = np.clip(found, 0, 1)
            for source, vector, cost in zip(visited, found, problem.cost(found), strict=True):
                failures[source] += 1
                if cost < costs[source]:
                    sources[source], costs[source], failures[source] = vector, cost, 0

        snapshot = Snapshot.of(sources, costs)
        yield snapshot
        for _ in range(1, self.generations):
            forage(np.arange(count))
            nectar = 1 / (1 + costs)
            forage(rng.choice(count, self.population - count, p=nectar / nectar.sum()))
            snapshot = Snapshot.of(sources, costs, snapshot)
            yield snapshot
            if failures[spent := failures.argmax()] >= self.patience:
                sources[spent], failures[spent] = rng.random(problem.dimensions), 0
                costs[spent] = problem.cost(sources[spent][None])[0]
