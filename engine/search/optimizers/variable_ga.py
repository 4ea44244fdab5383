"""The CBTC paper's genetic algorithm, whose chromosomes grow and shrink."""

from collections.abc import Iterator

import numpy as np

from engine.model.settings import percent, setting
from engine.search.optimizers.base import Floats, Optimizer, Problem, Snapshot, members, rounds
from engine.search.optimizers.operators import tournament

ABSENT = 1.0
# Mutations range over this many powers of ten in size, to both explore and fine-tune.
_MUTATION_DECADES = 3


class VariableGa(Optimizer):
    """A chromosome is padded to full length with genes of 1, which count as absent."""

    label = "Variable-length genetic algorithm"

    population: int = members(40)
    generations: int = rounds(100)
    entrants: int = setting(
        2, "Tournament", "Members that compete for each place.", "members", ge=1, le=20
    )
    crossover_pct: float = percent(80, "Crossover", "Children with a mate of their own length.")
    mutation_pct: float = percent(50, "Mutation", "Chance that a child's gene moves.")
    duplication_pct: float = percent(10, "Gene duplication", "Children that gain a gene.")
    deletion_pct: float = percent(10, "Gene deletion", "Children that lose a gene.")

    def _crossed(self, parents: Floats, rng: np.random.Generator) -> Floats:
        lengths = (parents < ABSENT).sum(axis=1)
        mates = ((lengths[:, None] == lengths) * rng.random((len(parents),) * 2)).argmax(axis=1)
        cuts = rng.integers(1, np.maximum(lengths, 2))
        crossed = rng.random(len(parents)) < self.crossover_pct / 100
        past_the_cut = np.arange(parents.shape[1]) >= cuts[:, None]
        return np.where(crossed[:, None] & past_the_cut, parents[mates], parents)

    def _resized(self, children: Floats, rng: np.random.Generator) -> Floats:
        rows, present = np.arange(len(children)), children < ABSENT
        gains, losses = rng.random((2, len(children))) * 100
        grown = rows[(gains < self.duplication_pct) & ~present.all(axis=1)]
        shrunk = rows[(losses < self.deletion_pct) & (present.sum(axis=1) > 1)]
        children[grown, (~present[grown]).argmax(axis=1)] = rng.random(len(grown))
        children[shrunk, (present * rng.random(children.shape))[shrunk].argmax(axis=1)] = ABSENT
        return children

    def search(self, problem: Problem, rng: np.random.Generator) -> Iterator[Snapshot]:
        vectors = problem.first_population(self.population, rng)
        lengths = rng.integers(1, problem.dimensions + 1, (self.population, 1))
        lengths[0] = problem.dimensions
        vectors[np.arange(problem.dimensions) >= lengths] = ABSENT
        costs = problem.cost(vectors := problem.canonical(vectors))
        snapshot = Snapshot.of(vectors, costs)
        yield snapshot
        for _ in range(1, self.generations):
            children = self._crossed(
                vectors[tournament(costs, self.population - 1, self.entrants, rng)], rng
            )
            moved = (children < ABSENT) & (rng.random(children.shape) < self.mutation_pct / 100)
            sizes = 0.3 * 10 ** -rng.uniform(0, _MUTATION_DECADES, children.shape)
            children = np.clip(children + moved * rng.normal(0, sizes), 0, ABSENT)
            children = problem.canonical(self._resized(children, rng))
            vectors = np.vstack((snapshot.best, children))
            costs = np.concatenate(([snapshot.best_cost], problem.cost(children)))
            snapshot = Snapshot.of(vectors, costs)
            yield snapshot
