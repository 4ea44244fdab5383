"""SciPy's differential evolution, as a yardstick from a library."""

from collections.abc import Iterator

import numpy as np

from engine.model.settings import percent, setting
from engine.search.optimizers.base import Floats, Optimizer, Problem, Snapshot, members, rounds

_FEWEST_MEMBERS = 5


class Differential(Optimizer):
    label = "Differential evolution (SciPy)"

    population: int = members(30)
    generations: int = rounds(40)
    weight: float = setting(0.7, "Weight", "Of the difference that is added.", ge=0, le=1.99)
    crossover_pct: float = percent(90, "Crossover", "Genes taken from the mutant.")

    def search(self, problem: Problem, rng: np.random.Generator) -> Iterator[Snapshot]:
        vectors = problem.first_population(max(self.population, _FEWEST_MEMBERS), rng)
        costs = problem.cost(vectors)
        yield Snapshot.of(vectors, costs)

        def cost(columns: Floats) -> Floats:
            # Each call to SciPy begins by scoring the population that it was given.
            known = columns.T.shape == vectors.shape and np.allclose(columns.T, vectors, 0, 1e-14)
            return costs if known else problem.cost(np.clip(columns.T, 0, 1))

        # Imported late: no other method should pay for its start-up time.
        from scipy.optimize import differential_evolution

        # SciPy's public function cannot pause, so it is asked for one generation at a time.
        for _ in range(1, self.generations):
            found = differential_evolution(
                cost,
                [(0, 1)] * problem.dimensions,
                maxiter=1,
                init=vectors,
                mutation=self.weight,
                recombination=self.crossover_pct / 100,
                rng=rng,
                polish=False,
                vectorized=True,
                updating="deferred",
            )
            vectors, costs = found.population, found.population_energies
            yield Snapshot.of(vectors, costs)
