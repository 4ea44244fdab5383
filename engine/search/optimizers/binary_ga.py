"""The genetic algorithm of Brenna, Foiadelli and Longo: bit strings, and the best two breed."""

from collections.abc import Iterator

import numpy as np

from engine.model.settings import departure, percent, setting
from engine.search.optimizers.base import Optimizer, Problem, Snapshot, members, rounds


class BinaryGa(Optimizer):
    label = "Binary genetic algorithm"

    population: int = members(16)
    generations: int = rounds(20)
    bits: int = setting(10, "Gene length", "Resolution of each number.", "bits", ge=2, le=30)
    gray_code: bool = departure("Gray code", "Neighbouring values differ in one bit.")
    crossover_pct: float = percent(80, "Crossover", "Children that mix both parents.")
    mutation_pct: float = percent(10, "Mutation", "Chance that a child's bit flips.", le=50)

    def search(self, problem: Problem, rng: np.random.Generator) -> Iterator[Snapshot]:
        levels = 2**self.bits - 1
        places = np.arange(self.bits - 1, -1, -1)
        genes = np.rint(problem.first_population(self.population, rng) * levels).astype(int)
        # In Gray code one flip can fine-tune any gene.
        coded = genes ^ (genes >> 1) if self.gray_code else genes
        strings = (coded[..., None] >> places & 1).reshape(self.population, -1)
        children, length = self.population - 2, strings.shape[1]

        for _ in range(self.generations):
            bits = strings.reshape(self.population, problem.dimensions, self.bits)
            digits = np.bitwise_xor.accumulate(bits, axis=2) if self.gray_code else bits
            vectors = (digits << places).sum(axis=2) / levels
            costs = problem.cost(vectors)
            ranking = np.argsort(costs, kind="stable")
            yield Snapshot.of(vectors, costs)

            parents = strings[ranking[:2]]
            crossed = rng.random(children) < self.crossover_pct / 100
            cuts = np.where(crossed, rng.integers(1, length, children), length)
            swapped = (np.arange(length) >= cuts[:, None]) ^ (np.arange(children) % 2 == 1)[:, None]
            flips = rng.random((children, length)) < self.mutation_pct / 100
            strings = np.vstack((parents, np.where(swapped, parents[1], parents[0]) ^ flips))
