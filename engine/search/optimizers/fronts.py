"""Pareto fronts of two objectives, both to be made small."""

import numpy as np
from numpy.typing import NDArray

from engine.model.settings import departure
from engine.search.optimizers.base import Floats, Front, Optimizer, Problem, Snapshot


def undominated(scores: Floats) -> NDArray[np.intp]:
    """The indices of the front, by rising first objective, and without repeats."""
    order = np.lexsort((scores[:, 1], scores[:, 0]))
    second = scores[order, 1]
    return order[second < np.minimum.accumulate(np.concatenate(([np.inf], second[:-1])))]


def hypervolume(scores: Floats, reference: tuple[float, float]) -> float:
    """The area between a front and a point that is worse in both."""
    inside = scores[(scores < reference).all(axis=1)]
    front = inside[undominated(inside)] if len(inside) else inside
    return float(np.diff(front[:, 0], append=reference[0]) @ (reference[1] - front[:, 1]))


class FrontOptimizer(Optimizer):
    """Searches for the whole trade-off. Its best is the member that the problem prefers."""

    leaning: bool = departure("Leaning start", "Each first member leans toward low or high genes.")

    def first_population(self, problem: Problem, rng: np.random.Generator) -> Floats:
        """Skew each member's genes, since uniform draws all score alike and give a short front."""
        leaning = np.exp(rng.normal(size=(self.population, 1))) if self.leaning else 1
        return problem.first_population(self.population, rng) ** leaning

    @staticmethod
    def snapshot(problem: Problem, front: Front, generation: Floats) -> Snapshot:
        assert problem.trade_off
        preferred = Snapshot.of(front.vectors, problem.trade_off.cost(front.scores))
        costs = problem.trade_off.cost(generation)
        return Snapshot(preferred.best, preferred.best_cost, costs, front)
