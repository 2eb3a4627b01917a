"""Linear algebra for matrices so small that a call to LAPACK would cost more than the work."""

import math
from typing import Any

from numba import uint64

from forepool._compiled.kernel import helper
from forepool._types import Floats


@helper
def add_up(values: Any) -> Any:
    """A kernel that calls numba's own `sum` or `argmin` imports SciPy when it is loaded, which is a third of a job."""
    total = 0
    for value in values:
        total += value
    return total


@helper
def solve_positive(matrix: Floats, vector: Floats, size: int, factored: int) -> bool:
    """Solve the leading `size` equations by Cholesky, in place; False if they are not positive definite.

    Reads the lower triangle of `matrix` and leaves the solution in `vector`. The first rows may be `factored` already.
    """
    for i in range(size):
        for j in range(i + 1 if i >= factored else 0):
            value = matrix[i, j]
            for k in range(j):
                value -= matrix[uint64(i), k] * matrix[uint64(j), k]
            if j < i:
                matrix[i, j] = value * matrix[j, j]
            elif value > 0:
                matrix[i, i] = 1 / math.sqrt(value)  # the inverse, to multiply by
            else:
                return False
        value = vector[i]
        for k in range(i):
            value -= matrix[i, k] * vector[k]
        vector[i] = value * matrix[i, i]
    for i in range(size - 1, -1, -1):
        vector[i] *= matrix[i, i]
        for k in range(i):
            vector[k] -= matrix[i, k] * vector[i]
    return True
