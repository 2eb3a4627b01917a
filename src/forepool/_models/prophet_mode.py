"""The posterior mode of a linear model with normal and Laplace priors, and unknown noise."""

import math

import numpy as np

from forepool._compiled.kernel import helper, in_place, kernel
from forepool._compiled.linalg import solve_positive
from forepool._types import Floats

NOISE_PRIOR = 0.5  # the standard deviation of the half-normal prior on the noise's


@kernel
def posterior_mode(gram: Floats, moments: Floats, squares: float, n: int, normal: Floats, laplace: Floats) -> Floats:
    """The coefficients, from X'X, X'y and y'y. The first have the precisions `normal`, the rest the rates `laplace`.

    Given the noise variance the problem is a lasso, and given the coefficients the variance has a formula.
    """
    size = len(moments)
    x, ridge, lasso = np.zeros(size), np.zeros(size), np.zeros(size)
    variance = 1.0
    for _ in range(200):
        for i in range(size):
            if i < len(normal):
                ridge[i] = variance * normal[i]
            else:
                lasso[i] = variance * laplace[i - len(normal)]
        _solve_lasso(gram, moments, ridge, lasso, x)
        error = squares
        for i in range(size):
            error -= x[i] * (moments[i] + _pull(gram, moments, x, i))
        error, before = max(error, 1e-12 * n), variance
        variance = 2 * error / (n + math.sqrt(n * n + 4 * error / NOISE_PRIOR**2))
        if abs(variance - before) < 1e-6 * before:
            break
    return x


@in_place
def _pull(gram: Floats, moments: Floats, x: Floats, i: int) -> float:
    """The product of feature `i` with the residuals."""
    value = moments[i]
    for j in range(len(x)):
        value -= gram[i, j] * x[j]
    return value


@helper
def _solve_lasso(gram: Floats, moments: Floats, ridge: Floats, lasso: Floats, x: Floats) -> None:
    """An active-set method. Neighbouring changes are so collinear that coordinate descent would crawl."""
    size = len(x)
    signs, active = np.empty(size), np.empty(size, np.int64)
    matrix, target = np.empty((size, size)), np.empty(size)
    for i in range(size):
        signs[i] = np.sign(x[i])
    for _ in range(20 * size):
        count = 0
        for i in range(size):
            if signs[i] != 0 or lasso[i] == 0:
                active[count], target[count] = i, moments[i] - lasso[i] * signs[i]
                for b in range(count + 1):
                    matrix[count, b] = gram[i, active[b]]
                matrix[count, count] += ridge[i] + 1e-13 * gram[i, i]
                count += 1
        if not solve_positive(matrix, target, count):
            return
        reach, leaving = 1.0, -1  # go as far as the first coefficient that would change its sign
        for a in range(count):
            i = active[a]
            if target[a] * signs[i] < 0 and x[i] / (x[i] - target[a]) < reach:
                reach, leaving = x[i] / (x[i] - target[a]), i
        for a in range(count):
            x[active[a]] += reach * (target[a] - x[active[a]])
        if leaving >= 0:
            x[leaving] = signs[leaving] = 0.0
            continue
        strongest, entering = 1 + 1e-7, -1
        for i in range(size):
            if lasso[i] > 0 and signs[i] == 0:
                pull = abs(_pull(gram, moments, x, i)) / lasso[i]
                if pull > strongest:
                    strongest, entering = pull, i
        if entering < 0:
            return
        signs[entering] = np.sign(_pull(gram, moments, x, entering))
