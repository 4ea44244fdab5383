"""Solve a tridiagonal system with a few dense terms, in time linear in its size."""

import numpy as np

from engine.physics.compiled import compiled
from engine.physics.records import Floats


@compiled
def factorize(diagonal: Floats, off: Floats, one: Floats, other: Floats) -> None:
    """Thomas's algorithm in place, solving for two right-hand sides on the way.

    It leaves inverse pivots in `diagonal` and factors in `off`, for `substitute`.
    """
    pivot, factor, coupling, a, b = 1.0, 0.0, 0.0, 0.0, 0.0
    for i in range(len(diagonal)):
        # Rounding can cancel a pivot beside a very short interval.
        pivot = max(diagonal[i] - coupling * coupling / pivot, 1e-15 * diagonal[i])
        a, b = one[i] - factor * a, other[i] - factor * b
        coupling, inverse = off[i], 1 / pivot
        factor = off[i] = coupling * inverse
        diagonal[i], one[i], other[i] = inverse, a * inverse, b * inverse
    a = b = 0.0
    for i in range(len(diagonal) - 1, -1, -1):
        a = one[i] = one[i] - off[i] * a
        b = other[i] = other[i] - off[i] * b


@compiled
def substitute(inverses: Floats, factors: Floats, side: Floats) -> None:
    """Solve in place for one more right-hand side."""
    value = factor = 0.0
    for i in range(len(side)):
        value, factor = side[i] - factor * value, factors[i]
        side[i] = value * inverses[i]
    value = 0.0
    for i in range(len(side) - 1, -1, -1):
        value = side[i] = side[i] - factors[i] * value


@compiled
def eliminate(matrix: Floats, side: Floats) -> None:
    """Solve a small positive definite system in place. NumPy's solver would need SciPy here."""
    least = np.empty(len(side))
    for k in range(len(side)):
        least[k] = 1e-14 * matrix[k, k]
    for k in range(len(side)):
        matrix[k, k] = max(matrix[k, k], least[k])
        for row in range(k + 1, len(side)):
            factor = matrix[row, k] / matrix[k, k]
            side[row] -= factor * side[k]
            for column in range(k + 1, len(side)):
                matrix[row, column] -= factor * matrix[k, column]
    for k in range(len(side) - 1, -1, -1):
        for column in range(k + 1, len(side)):
            side[k] -= matrix[k, column] * side[column]
        side[k] /= matrix[k, k]
