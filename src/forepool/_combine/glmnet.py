"""The lasso as R's `cv.glmnet` fits it by default (Friedman, Hastie and Tibshirani, 2010).

It minimises MSE / 2 + penalty * sum(|b|) on standardised columns, with a free intercept. Forecasts are nearly
collinear, so the result depends on where the descent and the path stop: the constants are glmnet's.
"""

from typing import NamedTuple

import numpy as np

from forepool._compiled.kernel import helper, kernel
from forepool._types import Bools, Floats, Ints

FOLDS, MAX_PASSES = 10, 100_000
_PENALTIES, _LEAST_PENALTIES = 100, 5
_TOLERANCE = 1e-7
_LEAST_GAIN, _ENOUGH = 1e-5, 0.999  # in R², at which the path ends


class LassoFit(NamedTuple):
    intercept: float
    slopes: Floats
    penalty: float


def cv_lasso(x: Floats, y: Floats, folds: Ints, max_passes: int = MAX_PASSES) -> LassoFit:
    """At the largest penalty whose cross-validated error is within one standard error of the least.

    `folds` has each row's fold, numbered from 0. A path ends early once it has used `max_passes`, glmnet's `maxit`.
    """
    penalties, path = lasso_path(x, y, max_passes)
    squares, sizes = np.empty((len(y), len(penalties))), np.bincount(folds)
    for fold in range(len(sizes)):
        held = folds == fold
        own_penalties, own_path = lasso_path(x[~held], y[~held], max_passes)
        for row in np.flatnonzero(held):
            predicted = np.interp(-penalties, -own_penalties, own_path[:, 0] + own_path[:, 1:] @ x[row])
            squares[row] = (y[row] - predicted) ** 2
    errors = squares.mean(axis=0)
    if len(y) < 3 * FOLDS:  # with such small folds, glmnet takes the spread of the rows instead
        folds, sizes = np.arange(len(y)), np.ones(len(y), int)
    by_fold = (folds == np.arange(len(sizes))[:, None]) @ squares / sizes[:, None]
    standard_errors = np.sqrt(sizes @ (by_fold - errors) ** 2 / len(y) / (len(sizes) - 1))
    chosen = np.argmax(errors <= (errors + standard_errors)[errors.argmin()])
    return LassoFit(float(path[chosen, 0]), path[chosen, 1:], float(penalties[chosen]))


def lasso_path(x: Floats, y: Floats, max_passes: int) -> tuple[Floats, Floats]:
    """Falling penalties, and for each a row with the intercept and the slopes."""
    x_means, y_mean = x.mean(axis=0), y.mean()
    x_scales, y_scale = x.std(axis=0), y.std()
    varies = x_scales > 1e-12 * np.abs(x_means)
    if not varies.any() or y_scale <= 1e-12 * abs(y_mean):
        return np.zeros(1), np.append(y_mean, np.zeros(x.shape[1]))[None]
    columns = (x - x_means)[:, varies] / x_scales[varies]
    gradient = (y - y_mean) @ columns / (len(y) * y_scale)
    smallest = 0.01 if len(y) < x.shape[1] else 1e-4
    penalties = np.abs(gradient).max() * smallest ** (np.arange(_PENALTIES) / (_PENALTIES - 1))
    standardised = _descend(columns.T @ columns / len(y), gradient, penalties, max_passes)
    slopes = np.zeros((len(standardised), x.shape[1]))
    slopes[:, varies] = standardised * y_scale / x_scales[varies]
    return penalties[: len(slopes)] * y_scale, np.column_stack([y_mean - slopes @ x_means, slopes])


@kernel
def _descend(correlations: Floats, gradient: Floats, penalties: Floats, max_passes: int) -> Floats:
    """Coordinate descent from each penalty to the next. The first leaves every slope at zero."""
    size = len(gradient)
    path, slopes, explained = np.zeros((len(penalties), size)), np.zeros(size), np.zeros(1)
    everyone, active, count, passes = np.arange(size), np.empty(size, np.int64), 0, 0
    entered: Bools = np.zeros(size, np.bool_)
    for step in range(1, len(penalties)):
        penalty, before, settled = penalties[step], explained[0], False
        while not settled:
            moved = np.inf
            while moved >= _TOLERANCE and passes <= max_passes:
                moved, passes = _cycle(active[:count], correlations, penalty, slopes, gradient, explained), passes + 1
            if passes > max_passes:
                return path[:step]
            moved, passes = _cycle(everyone, correlations, penalty, slopes, gradient, explained), passes + 1
            settled = moved < _TOLERANCE
            for j in range(size):
                if slopes[j] != 0 and not entered[j]:
                    active[count], entered[j], count = j, True, count + 1
        for j in range(size):
            path[step, j] = slopes[j]
        stalled = explained[0] - before < _LEAST_GAIN * explained[0]
        if step + 1 >= _LEAST_PENALTIES and (stalled or explained[0] > _ENOUGH):
            return path[: step + 1]
    return path


@helper
def _cycle(
    columns: Ints, correlations: Floats, penalty: float, slopes: Floats, gradient: Floats, explained: Floats
) -> float:
    """Move each of these slopes to its optimum, update the gradient and R², and give the largest squared move."""
    largest = 0.0
    for j in columns:
        free = gradient[j] + slopes[j]
        move = np.sign(free) * max(abs(free) - penalty, 0.0) - slopes[j]
        if move != 0:
            slopes[j] += move
            explained[0] += move * (2 * gradient[j] - move)
            largest = max(largest, move * move)
            for i in range(len(gradient)):
                gradient[i] -= correlations[j, i] * move
    return largest
