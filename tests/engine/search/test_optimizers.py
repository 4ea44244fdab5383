"""Every optimizer on standard functions, apart from trains."""

import numpy as np
import pytest

from engine.search.optimizers import OPTIMIZERS
from engine.search.optimizers.base import Problem, TradeOff
from engine.search.optimizers.fronts import FrontOptimizer, hypervolume, undominated

FRONTS = [optimizer for optimizer in OPTIMIZERS.values() if issubclass(optimizer, FrontOptimizer)]
SINGLE = [optimizer for optimizer in OPTIMIZERS.values() if optimizer not in FRONTS]

# Off-centre, because some optimizers start in the middle of the cube.
CENTRE = np.array([0.31, 0.68, 0.22])


def sphere(vectors):
    return 1 + (((vectors - CENTRE) * 10.24) ** 2).sum(axis=1)


def rastrigin(vectors):
    x = (vectors - CENTRE) * 10.24
    return 1 + (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)


def snapshots(optimizer, function, seed, **settings):
    def cost(vectors):
        assert ((vectors >= 0) & (vectors <= 1)).all()
        return function(vectors)

    search = optimizer(**{"population": 50, "generations": 100} | settings).search
    return list(search(Problem(3, cost), np.random.default_rng(seed)))


@pytest.mark.parametrize("optimizer", SINGLE)
class TestEveryOptimizer:
    # The best of as many random points has a median excess of about 0.1 and 4.5.
    @pytest.mark.parametrize(("function", "excess"), [(sphere, 0.005), (rastrigin, 2.5)])
    def test_finds_the_minimum(self, optimizer, function, excess):
        costs = [snapshots(optimizer, function, seed)[-1].best_cost for seed in range(5)]
        assert np.median(costs) - 1 < excess

    def test_yields_each_generation_and_never_loses_its_best(self, optimizer):
        found = snapshots(optimizer, rastrigin, 0, generations=30)
        costs = [snapshot.best_cost for snapshot in found]
        assert len(costs) == 30
        assert costs == sorted(costs, reverse=True)
        assert costs == pytest.approx([rastrigin(s.best[None])[0] for s in found])

    def test_the_seed_decides_the_search(self, optimizer):
        a, b, c = (snapshots(optimizer, rastrigin, s, generations=5)[-1].best for s in (1, 1, 2))
        assert a.tolist() == b.tolist() != c.tolist()

    def test_the_smallest_search(self, optimizer):
        assert len(snapshots(optimizer, sphere, 0, population=4, generations=1)) == 1


@pytest.mark.parametrize("selection", ["roulette", "tournament"])
@pytest.mark.parametrize("crossover", ["single-point", "two-point", "intermediate"])
@pytest.mark.parametrize(
    ("annealing", "cooling"), [("boltzmann", "boltzmann"), ("fast", "exponential")]
)
def test_every_choice_of_the_eskisehir_paper(selection, crossover, annealing, cooling):
    choices = {
        "selection": selection,
        "crossover": crossover,
        "annealing": annealing,
        "cooling": cooling,
    }
    assert snapshots(OPTIMIZERS["genetic-annealing"], sphere, 0, **choices)[-1].best_cost < 1.005


def zdt1(vectors):
    g = 1 + 9 * vectors[:, 1:].mean(axis=1)
    return np.column_stack((vectors[:, 0], g - np.sqrt(vectors[:, 0] * g)))


def front_of(optimizer, scores, dimensions, seed=0, **settings):
    problem = Problem(
        dimensions, None, None, TradeOff(scores, lambda x: x, lambda f: f.sum(axis=1))
    )
    return list(optimizer(**settings).search(problem, np.random.default_rng(seed)))[-1]


@pytest.mark.parametrize("optimizer", FRONTS)
class TestEveryFrontOptimizer:
    def test_finds_the_front_of_zdt1(self, optimizer):
        front = front_of(optimizer, zdt1, 30, population=100).front
        # The true front is 1 - sqrt(x), with an area of 2/3 up to (1, 1).
        assert 0.64 < hypervolume(front.scores, (1, 1)) < 2 / 3
        assert front.scores == pytest.approx(zdt1(front.vectors))

    @pytest.mark.parametrize(("function", "excess"), [(sphere, 0.005), (rastrigin, 2.5)])
    def test_finds_the_minimum_where_both_objectives_agree(self, optimizer, function, excess):
        def twice(vectors):
            return np.column_stack((function(vectors),) * 2)

        assert (
            front_of(optimizer, twice, 3, population=50, generations=100).best_cost / 2 - 1 < excess
        )

    def test_the_seed_decides_the_search(self, optimizer):
        a, b, c = (front_of(optimizer, zdt1, 5, s, generations=5).best.tolist() for s in (1, 1, 2))
        assert a == b != c


def test_fronts_and_their_area():
    scores = np.array([[3, 1], [1, 3], [2, 2], [2, 3], [2, 2], [5, 0]], float)
    assert scores[undominated(scores)].tolist() == [[1, 3], [2, 2], [3, 1], [5, 0]]
    assert hypervolume(scores, (4, 4)) == 6
