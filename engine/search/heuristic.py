"""Join a strategy, an optimizer and an objective into a search over courses."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, pairwise

import numpy as np

from engine.physics.course import Course
from engine.physics.driving import Runs
from engine.physics.records import Floats
from engine.search.methods import Recipe
from engine.search.objectives import Objective, Target
from engine.search.optimizers.base import Front, Problem, TradeOff
from engine.search.progress import Leg, Progress
from engine.search.strategies import Strategy

# A front is searched up to twice the flat-out time, or a little past a longer schedule.
_SLOWEST_FRONT = 2.0
_PAST_THE_SCHEDULE = 1.1
_HALVINGS = 30

# A penalty takes courses and a population's speeds on each, and returns joules for each member.
Penalty = Callable[[Sequence[Course], Sequence[Floats]], Floats]
# Each group is some courses, and the deadline that they share.
Groups = Sequence[tuple[Sequence[Course], float]]


class Encoding:
    """Some courses driven by one vector: each course's genes in turn."""

    def __init__(
        self, courses: Sequence[Course], strategy: Strategy, penalty: Penalty | None = None
    ) -> None:
        self.courses, self.strategy, self._penalty = courses, strategy, penalty
        self._cuts = np.cumsum([0, *(strategy.dimensions(course) for course in courses)])
        self.dimensions = int(self._cuts[-1])

    def _split(self, vectors: Floats) -> Iterator[tuple[Floats, Course]]:
        for course, (start, end) in zip(self.courses, pairwise(self._cuts), strict=True):
            yield vectors[:, start:end], course

    def drive(self, vectors: Floats) -> list[Runs]:
        return [self.strategy.run(*part) for part in self._split(vectors)]

    def totals(self, vectors: Floats, objective: Objective | None = None) -> Floats:
        """Four rows: time, energy, missed stops, and the charges for conduct and for windows."""
        sums, speeds = np.zeros((4, len(vectors))), []
        for part in self._split(vectors):
            runs = self.strategy.run(*part)
            sums[:3] += (runs.time, runs.energy, runs.missed)
            sums[3] += objective.surcharge(runs.conduct) if objective and runs.conduct else 0
            speeds += [runs.speeds] if self._penalty else []
        if self._penalty:
            sums[3] += self._penalty(self.courses, speeds)
        return sums

    def canonical(self, vectors: Floats) -> Floats:
        return np.hstack([self.strategy.canonical(genes) for genes, _ in self._split(vectors)])

    def time(self, vector: Floats) -> float:
        return float(self.totals(vector[None])[0, 0])

    def repair(self, vectors: Floats) -> Floats:
        return np.hstack([self.strategy.repair(*part) for part in self._split(vectors)])


def slowest_on_a_front(target: Target) -> float:
    return max(_SLOWEST_FRONT * target.flat_out_time, _PAST_THE_SCHEDULE * target.schedule)


class _Search:
    """One search, over the courses that share a deadline."""

    def __init__(self, trip: Encoding, schedule: float, recipe: Recipe, seed: int):
        self.recipe, self.trip = recipe, trip
        self.target = Target.of(trip.courses, schedule)
        self.objective: Objective | None = recipe.objective
        # Seeded by segment, so that a segment's result does not depend on which others are chosen.
        self.rng = np.random.default_rng([seed, trip.courses[0].number])
        self.evaluations = 0
        self.best: Floats | None = None
        self.front: Front | None = None
        self.runs: list[Runs] = []

    def _totals(self, vectors: Floats, objective: Objective | None = None) -> Floats:
        self.evaluations += len(vectors) * len(self.trip.courses)
        return self.trip.totals(vectors, objective)

    def _problem(self, objective: Objective) -> Problem:
        target = self.target

        def cost(vectors: Floats) -> Floats:
            time, energy, missed, surcharge = self._totals(vectors, objective)
            return objective.cost(time, energy + surcharge, missed > 0, target)

        def scores(vectors: Floats) -> Floats:
            time, energy, _, penalty = self._totals(vectors)
            # Past the slowest time of interest, a slower run counts as worse in both.
            beyond = np.maximum(time / slowest_on_a_front(target) - 1, 0) * objective.safeguards
            return np.column_stack((time, energy + penalty + 10 * beyond * target.energy_scale))

        def preference(found: Floats) -> Floats:
            return objective.cost(found[:, 0], found[:, 1], np.zeros(len(found), bool), target)

        trade_off = TradeOff(scores, self.trip.repair, preference)
        known = self.best if objective.safeguards else None
        return Problem(self.trip.dimensions, cost, known, trade_off, self.trip.canonical)

    def _legs(self, best: Floats, cost: float, costs: Floats) -> list[Leg]:
        if self.best is None or not np.array_equal(self.best, best):
            self.best, self.runs = best.copy(), self.trip.drive(best[None])
        fitness = 1 / cost, float(np.mean(1 / costs))
        return [
            Leg(r.speeds[0], float(r.time[0]), float(r.energy[0]), *fitness, r.conduct)
            for r in self.runs
        ]

    def _hurried(self, late: Floats) -> Floats:
        """The first vector that is on time, on the way from a late one to the fastest."""
        low, high = 0.0, 1.0
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            on_time = self.target.is_met_by(self.trip.time(late + middle * (1 - late)))
            low, high = (low, middle) if on_time else (middle, high)
        return np.ones_like(late) if high == 1 else late + high * (1 - late)

    def generations(self, objective: Objective) -> Iterator[list[Leg]]:
        problem, optimizer = self._problem(objective), self.recipe.optimizer
        for number, snapshot in enumerate(optimizer.search(problem, self.rng), start=1):
            best, cost, self.front = snapshot.best, snapshot.best_cost, snapshot.front
            if number == optimizer.generations:
                time = self.trip.time(best)
                self.objective = objective.tightened(time, self.target)
                if objective.binding and objective.safeguards and not self.target.is_met_by(time):
                    best = self._hurried(best)
                    cost = float(problem.cost(best[None])[0])
            yield self._legs(best, cost, snapshot.costs)


def keeps_time(groups: Groups, strategy: Strategy) -> bool:
    """Whether the strategy's fastest run is on time everywhere."""
    trips = ((Encoding(courses, strategy), Target.of(courses, time)) for courses, time in groups)
    return all(target.is_met_by(trip.time(np.ones(trip.dimensions))) for trip, target in trips)


def search(
    groups: Groups, recipe: Recipe, seed: int, penalty: Penalty | None = None
) -> Iterator[Progress]:
    """Search each group of courses under its deadline, all in step, a generation at a time."""
    searches = [
        _Search(Encoding(courses, recipe.strategy, penalty), schedule, recipe, seed)
        for courses, schedule in groups
    ]
    legs: dict[_Search, list[Leg]] = {}
    number = 0
    while active := {s: s.generations(s.objective) for s in searches if s.objective}:
        expected = number + recipe.optimizer.generations
        note = f"Penalty raised on {len(active)} of {len(searches)} searches" if number else ""
        while fresh := {s: found for s, steps in active.items() if (found := next(steps, None))}:
            legs |= fresh
            number += 1
            evaluations = sum(s.evaluations for s in searches)
            front = searches[0].front if len(searches) == 1 else None
            yield Progress(number, expected, evaluations, [*chain(*legs.values())], note, front)
            note = ""
