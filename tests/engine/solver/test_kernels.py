import numpy as np
import pytest
from pytest import approx

from engine.solver.kernels.constraints import log_of_product
from engine.solver.kernels.tridiagonal import factorize, substitute


@pytest.mark.parametrize("size", [1, 2, 3, 4, 41, 42])
def test_a_tridiagonal_system_is_solved_as_numpy_solves_it(size):
    rng = np.random.default_rng(size)
    diagonal, off, sides = (
        rng.uniform(2, 5, size),
        rng.uniform(-1, 1, size),
        rng.normal(size=(3, size)),
    )
    expected = np.linalg.solve(
        np.diag(diagonal) + np.diag(off[:-1], 1) + np.diag(off[:-1], -1), sides.T
    )
    factorize(diagonal, off, sides[0], sides[1])
    substitute(diagonal, off, sides[2])
    assert sides == approx(expected.T)


def test_the_logarithm_of_a_product_far_past_a_floats_range():
    factors = 10 ** np.random.default_rng(0).uniform(-60, 90, 3500)
    assert log_of_product(factors) == approx(np.log(factors).sum(), rel=1e-12)
