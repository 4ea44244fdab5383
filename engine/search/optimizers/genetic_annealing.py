"""Genetic simulated annealing (Keskin and Karamancioglu): a GA, then annealing from its best."""

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np

from engine.model.settings import departure, inherited, percent, setting
from engine.search.optimizers.base import Problem, Snapshot, members, rounds
from engine.search.optimizers.operators import Crossover, Selection
from engine.search.optimizers.real_ga import RealGa

_COOLING = 0.95


def _acceptance(excess: float) -> float:
    """The logistic function of minus the excess, in a form that cannot overflow."""
    return (1 - math.tanh(excess / 2)) / 2


class GeneticAnnealing(RealGa):
    label = "Genetic simulated annealing"

    population: int = members(75)
    generations: int = rounds(200)
    selection: Selection = inherited(RealGa, "selection", "roulette")
    crossover: Crossover = inherited(RealGa, "crossover", "single-point")
    mutation_pct: float = inherited(RealGa, "mutation_pct", 1)
    annealing_pct: float = percent(60, "Annealing share", "The last generations, which anneal.")
    annealing: Literal["boltzmann", "fast"] = setting(
        "boltzmann", "Annealing", "Steps go by the root of the temperature, or by itself."
    )
    cooling: Literal["boltzmann", "exponential"] = setting(
        "boltzmann", "Cooling", "By the logarithm of the step count, or by 5% a step."
    )
    first_step_pct: float = percent(
        10, "First step", "The first annealing step, of a gene's range.", ge=0.01
    )
    many_neighbours: bool = departure(
        "Many neighbours", "An annealing step tries a whole population, and not one point."
    )

    def _temperature(self, step: int) -> float:
        """The temperature at a step, as a share of the starting one."""
        return 1 / math.log(math.e + step) if self.cooling == "boltzmann" else _COOLING**step

    def search(self, problem: Problem, rng: np.random.Generator) -> Iterator[Snapshot]:
        bred = max(1, round(self.generations * (1 - self.annealing_pct / 100)))
        for snapshot in self.evolve(problem, rng, bred):
            yield snapshot
        point, cost, first = snapshot.best, snapshot.best_cost, self.first_step_pct / 100
        count = self.population if self.many_neighbours else 1
        for step in range(self.generations - bred):
            heat = max(self._temperature(step), 1e-12)
            reach = first * (math.sqrt(heat) if self.annealing == "boltzmann" else heat)
            ways = rng.normal(size=(count, problem.dimensions))
            ways *= rng.normal(0, reach, (count, 1)) / np.linalg.norm(ways, axis=1)[:, None]
            neighbours = np.clip(point + ways, 0, 1)
            costs = problem.cost(neighbours)
            tried = Snapshot.of(neighbours, costs)
            worse = (tried.best_cost - cost) / cost
            if worse < 0 or rng.random() < _acceptance(worse / (first**2 * heat)):
                point, cost = tried.best, tried.best_cost
            snapshot = Snapshot.of(neighbours, costs, snapshot)
            yield snapshot
