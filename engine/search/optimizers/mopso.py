"""MOPSO (Coello et al.): a swarm, an archive on a grid, and leaders chosen by Boltzmann's rule."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from engine.model.settings import percent, setting
from engine.search.optimizers.base import (
    MOST_MEMBERS,
    Floats,
    Front,
    Problem,
    Snapshot,
    members,
    rounds,
)
from engine.search.optimizers.fronts import FrontOptimizer, undominated


class Mopso(FrontOptimizer):
    label = "MOPSO"

    population: int = members(150)
    generations: int = rounds(150)
    archive: int = setting(
        150, "Archive", "Most members of the front.", "members", ge=2, le=MOST_MEMBERS
    )
    divisions: int = setting(30, "Grid", "Boxes along each objective.", "boxes", ge=1, le=200)
    pressure: float = setting(
        1, "Leader pressure β", "How much emptier boxes are preferred.", ge=0, le=10
    )
    inertia: float = setting(0.4, "Inertia w", "The velocity that a particle keeps.", ge=0, le=1.2)
    cognitive: float = setting(1, "Cognitive pull", "Toward a particle's own best.", ge=0, le=4)
    social: float = setting(2, "Social pull", "Toward its leader.", ge=0, le=4)
    mutation_pct: float = percent(
        50, "Mutation", "Particles with one gene shaken; it shrinks to 0 by the end."
    )

    def _boxes(self, scores: Floats) -> NDArray[np.intp]:
        shares = (scores - scores.min(axis=0)) / np.maximum(np.ptp(scores, axis=0), 1e-300)
        cells = np.minimum(shares * self.divisions, self.divisions - 1).astype(np.intp)
        boxes: NDArray[np.intp] = cells[:, 0] * self.divisions + cells[:, 1]
        return boxes

    def _archived(self, vectors: Floats, scores: Floats, rng: np.random.Generator) -> Front:
        kept = undominated(scores)
        if len(kept) > self.archive:
            # Members draw lots in their box, and the fullest boxes lose first. Both ends stay.
            boxes = self._boxes(scores[kept])
            lots = rng.random(len(kept))
            place = ((boxes == boxes[:, None]) & (lots < lots[:, None])).sum(axis=1) + lots
            place[[0, -1]] = -1
            kept = kept[np.sort(np.argsort(place)[: self.archive])]
        return Front(vectors[kept], scores[kept])

    def _leaders(self, front: Front, rng: np.random.Generator) -> Floats:
        _, box, crowds = np.unique(
            self._boxes(front.scores), return_inverse=True, return_counts=True
        )
        chances = (np.exp(-self.pressure * (crowds - crowds.min())) / crowds)[box]
        return front.vectors[rng.choice(len(box), self.population, p=chances / chances.sum())]

    def search(self, problem: Problem, rng: np.random.Generator) -> Iterator[Snapshot]:
        assert problem.trade_off
        swarm = problem.trade_off.repair(self.first_population(problem, rng))
        scores = problem.trade_off.scores(swarm)
        velocity, own, own_scores = np.zeros_like(swarm), swarm.copy(), scores.copy()
        front = self._archived(swarm, scores, rng)
        yield self.snapshot(problem, front, scores)
        for generation in range(1, self.generations):
            pulls = rng.random((2, *swarm.shape))
            velocity *= self.inertia
            velocity += self.cognitive * pulls[0] * (own - swarm)
            velocity += self.social * pulls[1] * (self._leaders(front, rng) - swarm)
            swarm = swarm + velocity
            left = 1 - generation / self.generations
            shaken = np.flatnonzero(rng.random(self.population) < left * self.mutation_pct / 100)
            genes = rng.integers(problem.dimensions, size=len(shaken))
            swarm[shaken, genes] += left * rng.uniform(-0.5, 0.5, len(shaken))
            velocity[(swarm < 0) | (swarm > 1)] = 0
            swarm = problem.trade_off.repair(np.clip(swarm, 0, 1))
            scores = problem.trade_off.scores(swarm)

            better, worse = (scores <= own_scores).all(axis=1), (scores >= own_scores).all(axis=1)
            moved = better | (~worse & (rng.random(self.population) < 0.5))
            own[moved], own_scores[moved] = swarm[moved], scores[moved]
            front = self._archived(
                np.vstack((front.vectors, swarm)), np.vstack((front.scores, scores)), rng
            )
            yield self.snapshot(problem, front, scores)
