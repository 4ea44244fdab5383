"""Every optimizer on standard functions, apart from trains."""

import numpy as np
import pytest

from engine.search import OPTIMIZERS
from engine.search.base import Problem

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


@pytest.mark.parametrize("optimizer", OPTIMIZERS.values())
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
