"""Join a strategy, an optimizer and an objective into a search over courses."""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

import numpy as np

from engine.methods import Recipe
from engine.objectives import Objective, Target
from engine.physics.course import Course
from engine.physics.driving import Runs, drive
from engine.physics.records import Floats
from engine.progress import Leg, Progress
from engine.search.base import Problem


class _Search:
    """One search, over the courses that share a deadline."""

    def __init__(self, courses: Sequence[Course], schedule: float, recipe: Recipe, seed: int):
        self.courses, self.recipe = courses, recipe
        self.target = Target.of(courses, schedule)
        self.objective: Objective | None = recipe.objective
        # Seeded by segment, so that a segment's result does not depend on which others are chosen.
        self.rng = np.random.default_rng([seed, courses[0].number])
        self.cuts = np.cumsum([0, *(recipe.strategy.dimensions(course) for course in courses)])
        self.evaluations = 0
        self.best: Floats | None = None
        self.runs: list[Runs] = []

    def _drive(self, vectors: Floats) -> list[Runs]:
        return [
            drive(course, self.recipe.strategy.decode(vectors[:, start:end], course))
            for course, (start, end) in zip(self.courses, pairwise(self.cuts), strict=True)
        ]

    def generations(self, objective: Objective) -> Iterator[list[Leg]]:
        def cost(vectors: Floats) -> Floats:
            self.evaluations += len(vectors) * len(self.courses)
            runs = self._drive(vectors)
            time, energy, missed = np.sum([(r.time, r.energy, r.missed) for r in runs], axis=0)
            return objective.cost(time, energy, missed > 0, self.target)

        problem = Problem(int(self.cuts[-1]), cost, self.best)
        for snapshot in self.recipe.optimizer.search(problem, self.rng):
            if self.best is None or not np.array_equal(self.best, snapshot.best):
                self.best = snapshot.best.copy()
                self.runs = self._drive(self.best[None])
            fitness = 1 / snapshot.best_cost, float(np.mean(1 / snapshot.costs))
            yield [
                Leg(r.speeds[0], float(r.time[0]), float(r.energy[0]), *fitness) for r in self.runs
            ]
        delay = sum(float(run.time[0]) for run in self.runs) - self.target.schedule
        self.objective = objective.tightened(delay, self.target.schedule)


def search(
    groups: Sequence[tuple[Sequence[Course], float]], recipe: Recipe, seed: int
) -> Iterator[Progress]:
    """Search each group of courses under its deadline, all in step, a generation at a time."""
    searches = [_Search(courses, schedule, recipe, seed) for courses, schedule in groups]
    legs: dict[_Search, list[Leg]] = {}
    number = 0
    while active := {s: s.generations(s.objective) for s in searches if s.objective}:
        expected = number + recipe.optimizer.generations
        note = f"Penalty raised on {len(active)} of {len(searches)} searches" if number else ""
        while fresh := {s: found for s, steps in active.items() if (found := next(steps, None))}:
            legs |= fresh
            number += 1
            evaluations = sum(s.evaluations for s in searches)
            yield Progress(number, expected, evaluations, [*chain(*legs.values())], note)
            note = ""
