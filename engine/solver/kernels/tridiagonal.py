"""Solve a tridiagonal system with a few dense terms, in time linear in its size."""

import numpy as np

from engine.physics.compiled import fused, summing
from engine.physics.records import Floats


@summing
def dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for i in range(len(one)):
        total += one[i] * other[i]
    return total


@fused
def _pivot(diagonal: float, taken: float) -> float:
    """Rounding can cancel a pivot beside a very short interval."""
    return max(diagonal - taken, 1e-15 * diagonal)


@fused
def factorize(diagonal: Floats, off: Floats, one: Floats, other: Floats) -> None:
    """Thomas's algorithm in place, solving for two right-hand sides on the way.

    Each row waits for a division in the row before, so it works from both ends at once, toward the
    middle. It leaves inverse pivots in `diagonal` and factors in `off`, for `substitute`.
    """
    last, middle = len(diagonal) - 1, len(diagonal) // 2
    taken = factor = a = b = far_taken = far_factor = far_a = far_b = 0.0
    for i in range(middle):
        inverse, coupling = 1 / _pivot(diagonal[i], taken), off[i]
        a, b = one[i] - factor * a, other[i] - factor * b
        taken, factor = coupling * coupling * inverse, coupling * inverse
        diagonal[i], off[i], one[i], other[i] = inverse, factor, a * inverse, b * inverse
        j = last - i
        if j > middle:
            inverse, coupling = 1 / _pivot(diagonal[j], far_taken), off[j - 1]
            far_a, far_b = one[j] - far_factor * far_a, other[j] - far_factor * far_b
            far_taken, far_factor = coupling * coupling * inverse, coupling * inverse
            diagonal[j], off[j - 1] = inverse, far_factor
            one[j], other[j] = far_a * inverse, far_b * inverse
    inverse = diagonal[middle] = 1 / _pivot(diagonal[middle], taken + far_taken)
    a = far_a = one[middle] = (one[middle] - factor * a - far_factor * far_a) * inverse
    b = far_b = other[middle] = (other[middle] - factor * b - far_factor * far_b) * inverse
    for i in range(middle - 1, -1, -1):
        a = one[i] = one[i] - off[i] * a
        b = other[i] = other[i] - off[i] * b
        j = 2 * middle - i
        if j <= last:
            far_a = one[j] = one[j] - off[j - 1] * far_a
            far_b = other[j] = other[j] - off[j - 1] * far_b


@fused
def substitute(inverses: Floats, factors: Floats, side: Floats) -> None:
    """Solve in place for one more right-hand side."""
    last, middle = len(side) - 1, len(side) // 2
    value = factor = far = far_factor = 0.0
    for i in range(middle):
        value, factor = side[i] - factor * value, factors[i]
        side[i] = value * inverses[i]
        j = last - i
        if j > middle:
            far, far_factor = side[j] - far_factor * far, factors[j - 1]
            side[j] = far * inverses[j]
    value = far = side[middle] = (side[middle] - factor * value - far_factor * far) * inverses[
        middle
    ]
    for i in range(middle - 1, -1, -1):
        value = side[i] = side[i] - factors[i] * value
        j = 2 * middle - i
        if j <= last:
            far = side[j] = side[j] - factors[j - 1] * far


@fused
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
