"""The posterior mode of a linear model with normal and Laplace priors, and unknown noise."""

import math
from typing import NamedTuple

import numpy as np
from numba import uint64

from forepool._compiled.kernel import helper, in_place, kernel
from forepool._compiled.linalg import solve_positive
from forepool._types import Floats, Ints

NOISE_PRIOR = 0.5  # the standard deviation of the half-normal prior on the noise's


class _Work(NamedTuple):
    active: Ints
    signs: Floats
    target: Floats
    pulls: Floats
    matrix: Floats


@kernel
def posterior_mode(gram: Floats, moments: Floats, squares: float, n: int, normal: Floats, laplace: Floats) -> Floats:
    """The coefficients, from X'X, X'y and y'y. The first have the precisions `normal`, the rest the rates `laplace`.

    Given the noise variance the problem is a lasso, and given the coefficients the variance has a formula.
    """
    size = len(moments)
    x, ridge, lasso = np.zeros(size), np.zeros(size), np.zeros(size)
    work = _Work(np.empty(size, np.int64), np.empty(size), np.empty(size), np.empty(size), np.empty((size, size)))
    variance = 1.0
    for _ in range(200):
        for i in range(size):
            if i < len(normal):
                ridge[i] = variance * normal[i]
            else:
                lasso[i] = variance * laplace[i - len(normal)]
        _solve_lasso(gram, moments, ridge, lasso, x, work)
        _pulls(gram, moments, x, work.pulls)
        error = squares
        for i in range(size):
            error -= x[i] * (moments[i] + work.pulls[i])
        error, before = max(error, 1e-12 * n), variance
        variance = 2 * error / (n + math.sqrt(n * n + 4 * error / NOISE_PRIOR**2))
        if abs(variance - before) < 1e-6 * before:
            break
    return x


@helper
def _pulls(gram: Floats, moments: Floats, x: Floats, out: Floats) -> None:
    """The product of each feature with the residuals."""
    for i in range(len(x)):
        out[i] = moments[i]
    for j in range(len(x)):
        for i in range(len(x) if x[j] else 0):
            out[i] -= gram[j, i] * x[j]


@in_place
def _solve_lasso(gram: Floats, moments: Floats, ridge: Floats, lasso: Floats, x: Floats, work: _Work) -> None:
    """An active-set method. Neighbouring changes are so collinear that coordinate descent would crawl."""
    active, signs, target, pulls, matrix = work
    size, changed = len(x), 0  # the factor's rows stand up to the feature that last entered or left
    for i in range(size):
        signs[i] = np.sign(x[i])
    for _ in range(20 * size):
        count = factored = 0
        for i in range(size):
            if signs[i] != 0 or lasso[i] == 0:
                active[count], target[count] = i, moments[i] - lasso[i] * signs[i]
                if i < changed:
                    factored += 1
                else:
                    for b in range(count + 1):
                        matrix[count, b] = gram[i, uint64(active[b])]
                    matrix[count, count] += ridge[i] + 1e-13 * gram[i, i]
                count += 1
        if not solve_positive(matrix, target, count, factored):
            return
        reach, changed = 1.0, -1  # go as far as the first coefficient that would change its sign
        for a in range(count):
            i = active[a]
            if target[a] * signs[i] < 0 and x[i] / (x[i] - target[a]) < reach:
                reach, changed = x[i] / (x[i] - target[a]), i
        for a in range(count):
            x[active[a]] += reach * (target[a] - x[active[a]])
        if changed >= 0:
            x[changed] = signs[changed] = 0.0
            continue
        _pulls(gram, moments, x, pulls)
        strongest = 1 + 1e-7
        for i in range(size):
            if lasso[i] > 0 and signs[i] == 0 and abs(pulls[i]) / lasso[i] > strongest:
                strongest, changed = abs(pulls[i]) / lasso[i], i
        if changed < 0:
            return
        signs[changed] = np.sign(pulls[changed])
