"""Big Bang-Big Crunch (Erol and Eksin): scatter about a centre of mass, ever more closely."""

from collections.abc import Iterator

import numpy as np

from engine.model.settings import departure, percent, setting
from engine.search.optimizers.base import Floats, Optimizer, Problem, Snapshot, members, rounds

# The best member's weight is this many times the median member's.
_BEST_WEIGHT = 100


class BigBang(Optimizer):
    label = "Big Bang-Big Crunch"

    population: int = members(75)
    generations: int = rounds(200)
    scatter_pct: float = percent(
        50, "Scatter", "The first bang, of a gene's range.", ge=0.1, le=200
    )
    contraction: float = setting(
        4, "Contraction", "Powers of ten by which the scatter falls over the search.", ge=0, le=12
    )
    mass_from_best: bool = departure(
        "Masses from the best", "Count each cost from the best member's, and not from 0."
    )
    keeps_best: bool = departure("Keep the best", "The best so far joins every bang.")

    def _masses(self, costs: Floats) -> Floats:
        if not self.mass_from_best:
            return 1 / costs
        # Whole costs differ by a few percent, which would leave the centre where it was.
        excess = costs - costs.min()
        masses: Floats = 1 / (excess + max(float(np.median(excess)), 1e-300) / _BEST_WEIGHT)
        return masses

    def search(self, problem: Problem, rng: np.random.Generator) -> Iterator[Snapshot]:
        centre = np.full(problem.dimensions, 0.5) if problem.known is None else problem.known
        snapshot = None
        for generation in range(self.generations):
            scatter = (
                self.scatter_pct / 100 * 10 ** (-self.contraction * generation / self.generations)
            )
            stars = np.clip(
                centre + rng.normal(0, scatter, (self.population, problem.dimensions)), 0, 1
            )
            if self.keeps_best:
                stars[0] = snapshot.best if snapshot else centre
            costs = problem.cost(stars)
            snapshot = Snapshot.of(stars, costs, snapshot)
            yield snapshot
            mass = self._masses(costs)
            centre = mass / mass.sum() @ stars
