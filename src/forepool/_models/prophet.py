"""PROPHET: the posterior mode of the model of Taylor and Letham (2018), with its default priors."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from forepool._compiled.kernel import helper, kernel
from forepool._compiled.linalg import solve_positive
from forepool._models.base import Forecast, Model
from forepool._types import Floats

CHANGEPOINTS, CHANGEPOINT_RANGE = 25, 0.8
HARMONICS = 10
_FIRST_MONTH = np.datetime64("1980-01")
# Standard deviations of the normal priors, and the scale of the Laplace prior on the trend's changes.
LINE_PRIOR, SEASON_PRIOR, NOISE_PRIOR, CHANGE_PRIOR = 5.0, 10.0, 0.5, 0.05


@dataclass(kw_only=True)
class Prophet(Model):
    def forecast(self, y: Floats, horizon: int) -> Forecast:
        n, unit = len(y), np.abs(y).max()
        features, priors, changepoints = design(n, horizon, self.season_length)
        past, scaled = features[:n], y / unit
        laplace = np.full(changepoints, 1 / CHANGE_PRIOR)
        mode = posterior_mode(past.T @ past, past.T @ scaled, scaled @ scaled, n, priors**-2.0, laplace)
        changes = np.count_nonzero(mode[len(priors) :])
        form = f"Prophet({changes} changes, {len(priors) // 2 - 1} harmonics)"
        return Forecast(features[n:] @ mode * unit, form)


def design(n: int, horizon: int, period: int) -> tuple[Floats, Floats, int]:
    """The features (line, Fourier terms, changes of slope), the normal priors, and the number of changes."""
    cycles, fourier = _calendar(n + horizon, period)
    fourier = fourier[:, : None if n > 2 * period else 0]
    time = cycles / cycles[n - 1]
    early = int(n * CHANGEPOINT_RANGE)
    changes = time[np.linspace(0, early - 1, min(CHANGEPOINTS + 1, early)).round().astype(int)[1:]]
    hinges = np.maximum(time[:, None] - changes, 0)
    features = np.column_stack([np.ones(n + horizon), time, fourier, hinges])
    return features, np.array([LINE_PRIOR] * 2 + [SEASON_PRIOR] * fourier.shape[1]), len(changes)


@lru_cache(maxsize=128)
def _calendar(length: int, period: int) -> tuple[Floats, Floats]:
    """Time in cycles, and the Fourier terms of it.

    Prophet works on dates, where months differ in length, so they get a calendar's days here.
    """
    steps, harmonics = np.arange(length), min(HARMONICS, period // 2)
    cycles = steps / period
    if period == 12:
        days = (_FIRST_MONTH + steps).astype("datetime64[D]")
        cycles, harmonics = (days - days[0]).astype(float) / 365.25, HARMONICS
    angles = np.outer(cycles, 2 * np.pi * np.arange(1, harmonics + 1))
    return cycles, np.concatenate([np.cos(angles), np.sin(angles)], axis=1)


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


@helper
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
