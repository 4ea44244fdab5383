"""Yang's firefly algorithm: each firefly moves toward every brighter one."""

from collections.abc import Iterator

import numpy as np

from engine.model.settings import setting
from engine.search.optimizers.base import Optimizer, Problem, Snapshot, members, rounds


class Firefly(Optimizer):
    label = "Firefly algorithm"

    population: int = members(75)
    generations: int = rounds(200)
    attractiveness: float = setting(0.2, "Attractiveness β", "The pull at no distance.", ge=0, le=2)
    absorption: float = setting(
        1, "Absorption γ", "How fast the pull fades with distance.", ge=0, le=100
    )
    randomness: float = setting(
        0.5, "Randomness α", "The random part of the first moves.", ge=0, le=2
    )
    calming: float = setting(
        4, "Calming", "Powers of ten by which randomness falls over the search.", ge=0, le=12
    )

    def search(self, problem: Problem, rng: np.random.Generator) -> Iterator[Snapshot]:
        swarm = problem.first_population(self.population, rng)
        snapshot = None
        for generation in range(self.generations):
            costs = problem.cost(swarm)
            snapshot = Snapshot.of(swarm, costs, snapshot)
            yield snapshot
            lights = swarm[np.argsort(costs, kind="stable")]
            swarm = lights.copy()
            alpha = self.randomness * 10 ** (-self.calming * generation / self.generations)
            for bright in range(self.population - 2, -1, -1):
                dimmer = swarm[bright + 1 :]
                towards = lights[bright] - dimmer
                pull = self.attractiveness * np.exp(-self.absorption * (towards**2).sum(axis=1))
                dimmer += pull[:, None] * towards + alpha * (rng.random(dimmer.shape) - 0.5)
            swarm = np.clip(swarm, 0, 1)
