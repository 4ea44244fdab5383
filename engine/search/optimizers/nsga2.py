"""NSGA-II (Deb et al.) on pymoo, with simulated binary crossover and polynomial mutation."""

from collections.abc import Iterator

import numpy as np

from engine.model.settings import percent, setting
from engine.search.optimizers.base import Front, Problem, Snapshot, members, rounds
from engine.search.optimizers.fronts import FrontOptimizer, undominated


class Nsga2(FrontOptimizer):
    label = "NSGA-II"

    population: int = members(150)
    generations: int = rounds(150)
    crossover_pct: float = percent(90, "Crossover", "Pairs of parents that mix.")
    crossover_index: float = setting(
        15, "Crossover index", "Higher keeps children nearer their parents.", ge=1, le=100
    )
    mutation_index: float = setting(
        20, "Mutation index", "Higher makes mutations smaller.", ge=1, le=100
    )

    def search(self, problem: Problem, rng: np.random.Generator) -> Iterator[Snapshot]:
        # Imported late: no other method should pay for pymoo's start-up time and memory.
        from pymoo.algorithms.moo.nsga2 import NSGA2
        from pymoo.core.problem import Problem as Space
        from pymoo.core.termination import NoTermination
        from pymoo.operators.crossover.sbx import SBX
        from pymoo.operators.mutation.pm import PM

        assert problem.trade_off
        algorithm = NSGA2(
            pop_size=self.population,
            sampling=self.first_population(problem, rng),
            crossover=SBX(prob=self.crossover_pct / 100, eta=self.crossover_index),
            mutation=PM(eta=self.mutation_index),
            eliminate_duplicates=False,
        )
        space = Space(n_var=problem.dimensions, n_obj=2, xl=0.0, xu=1.0)
        algorithm.setup(space, termination=NoTermination(), seed=int(rng.integers(2**31)))
        for _ in range(self.generations):
            offspring = algorithm.ask()
            vectors = problem.trade_off.repair(offspring.get("X"))
            offspring.set("X", vectors, "F", problem.trade_off.scores(vectors))
            algorithm.tell(infills=offspring)
            vectors, scores = algorithm.pop.get("X", "F")
            best = undominated(scores)
            yield self.snapshot(problem, Front(vectors[best], scores[best]), scores)
