"""A genetic algorithm on real numbers, with elitism."""

from collections.abc import Iterator

import numpy as np

from engine.model.settings import departure, percent, setting
from engine.search.optimizers.base import Optimizer, Problem, Snapshot, members, rounds
from engine.search.optimizers.operators import Crossover, Selection, cross, select

_ELITE = 2


class RealGa(Optimizer):
    label = "Genetic algorithm"

    population: int = members(40)
    generations: int = rounds(60)
    selection: Selection = setting("tournament", "Selection", "How parents are drawn.")
    by_rank: bool = departure("Roulette by rank", "Its slices go by rank, and not by fitness.")
    crossover: Crossover = setting("intermediate", "Crossover kind", "How two parents mix.")
    crossover_pct: float = percent(80, "Crossover", "Children that mix both parents.")
    mutation_pct: float = percent(30, "Mutation", "Chance that a child's gene moves.")
    mutation_size_pct: float = percent(
        20, "Mutation size", "Of a gene's range; it shrinks to 0 by the end."
    )

    def search(self, problem: Problem, rng: np.random.Generator) -> Iterator[Snapshot]:
        return self.evolve(problem, rng, self.generations)

    def evolve(self, problem: Problem, rng: np.random.Generator, count: int) -> Iterator[Snapshot]:
        vectors = problem.first_population(self.population, rng)
        costs = problem.cost(vectors)
        yield Snapshot.of(vectors, costs)
        born = self.population - _ELITE
        for generation in range(1, count):
            mothers, fathers = (
                vectors[select(self.selection, costs, born, rng, self.by_rank)] for _ in range(2)
            )
            crossed = rng.random((born, 1)) < self.crossover_pct / 100
            children = np.where(crossed, cross(self.crossover, mothers, fathers, rng), mothers)
            size = self.mutation_size_pct / 100 * (1 - generation / count)
            moved = rng.random(children.shape) < self.mutation_pct / 100
            children = np.clip(children + moved * rng.normal(0, size, children.shape), 0, 1)
            elite = np.argsort(costs, kind="stable")[:_ELITE]
            vectors = np.vstack((vectors[elite], children))
            costs = np.concatenate((costs[elite], problem.cost(children)))
            yield Snapshot.of(vectors, costs)
