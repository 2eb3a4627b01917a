"""Least squares for complex exponential smoothing (Svetunkov, Kourentzes and Ord, 2022).

A component is a pair of states, a value and its potential, smoothed by a complex weight a0 + i a1. Every form
has one such component, the level. The forms differ in their season:

- none: no season.
- simple: each position in the cycle has a level of its own.
- partial: a season is added to the level, and smoothed by a real weight b0, as in Holt-Winters.
- full: the added season is a complex component too, with the weight b0 + i b1.

The parameter vector is a0, a1, [b0], [b1]. The first states come from backcasting, not from the optimiser.
"""

import math
from typing import NamedTuple

import numpy as np

from forepool._compiled.kernel import helper, in_place, kernel
from forepool._compiled.lanes import Lanes, LanesArray, spread, zeros
from forepool._models.decompose import seasonal_indices
from forepool._models.optimiser import broadcast, minimise, room_for
from forepool._types import Floats

FORMS = ("none", "simple", "partial", "full")
NONE, SIMPLE, PARTIAL, FULL = range(4)
# With a1 = 1 this is SES with the weight a0 - 1. Forecasts grow by about a1 - 1 a step. Far outside these ranges old
# errors grow, and backcasting then gives a close fit with wild forecasts.
_REAL, _IMAGINARY, _PARTIAL = (1.0, 1.3, 2.0), (0.9, 1.0, 1.5), (0.01, 0.1, 1.0)  # lowest, first guess, highest
_RANGES = {
    NONE: (_REAL, _IMAGINARY),
    SIMPLE: (_REAL, _IMAGINARY),
    PARTIAL: (_REAL, _IMAGINARY, _PARTIAL),
    FULL: (_REAL, _IMAGINARY, _REAL, _IMAGINARY),
}
_TOLERANCE = 1e-3
_FIRST_POTENTIAL = 1 / 1.1  # as a share of the value


class _CesProblem(NamedTuple):
    y: Floats
    form: int
    first: Floats  # a guess at the level and then at each season, where backcasting starts
    values: LanesArray  # in the same order
    potentials: LanesArray


def weight_ranges(form: int) -> Floats:
    """Three rows: the lower bounds, a first guess and the upper bounds."""
    return np.array(_RANGES[form]).T.copy()


@kernel
def fit_form(y: Floats, period: int, form: int, ranges: Floats, forecast: Floats) -> float:
    """Move the guess in `ranges` to the optimum, fill in `forecast`, and return the sum of squared errors."""
    n = len(y)
    first = np.zeros(1 + period)
    if form == NONE:
        first[0] = y[:10].sum() / len(y[:10])
    else:
        seasons = y if form == SIMPLE else seasonal_indices(y, period, False)
        first[0] = y[:period].sum() / period
        for j in range(period):
            first[1 + j] = seasons[j]
    problem = _CesProblem(y, form, first, zeros(1 + period, np.float64), zeros(1 + period, np.float64))
    room = room_for(n, ranges.shape[1])
    squares = minimise(_residuals, problem, n, ranges[1], ranges[0], ranges[2], _TOLERANCE, math.inf, room)
    x = broadcast(ranges[1])
    _residuals(problem, x, zeros(n, np.float64))
    _extrapolate(problem, x, forecast)
    return squares


@helper
def _step(value: Lanes, potential: Lanes, real: Lanes, imaginary: Lanes, error: Lanes) -> tuple[Lanes, Lanes]:
    return (
        value - (1 - imaginary) * potential + (real - imaginary) * error,
        value + (1 - real) * potential + (real + imaginary) * error,
    )


@helper
def _season_step(form: int, x: LanesArray, value: Lanes, potential: Lanes, error: Lanes) -> tuple[Lanes, Lanes]:
    if form == PARTIAL:
        return value + x[2] * error, potential
    at = 0 if form == SIMPLE else 2
    return _step(value, potential, x[at], x[at + 1], error)


@in_place
def _residuals(problem: _CesProblem, x: LanesArray, out: LanesArray) -> None:
    """Run forwards, backwards and forwards again. Each run starts from the states that the last one predicts."""
    y, form, first, values, potentials = problem
    n, period, no_error = len(y), len(first) - 1, spread(0.0)
    for j in range(1 + period):
        values[j], potentials[j] = spread(first[j]), spread(first[j] * _FIRST_POTENTIAL)
    level, potential = values[0], potentials[0]
    for run in range(3):
        t, direction = (n - 1, -1) if run == 1 else (0, 1)
        j = 1 + t % period
        for _ in range(n):
            error = y[t] - (values[j] if form == SIMPLE else level if form == NONE else level + values[j])
            level, potential = _step(level, potential, x[0], x[1], error)
            if form != NONE:
                values[j], potentials[j] = _season_step(form, x, values[j], potentials[j], error)
            out[t] = error
            t, j = t + direction, j + direction
            j = 1 if j > period else period if j < 1 else j
        if run < 2:
            level, potential = _step(level, potential, x[0], x[1], no_error)
            for j in range(1, 1 + period if form != NONE else 0):
                values[j], potentials[j] = _season_step(form, x, values[j], potentials[j], no_error)
    values[0], potentials[0] = level, potential


@helper
def _extrapolate(problem: _CesProblem, x: LanesArray, forecast: Floats) -> None:
    y, form, first, values, potentials = problem
    period, no_error = len(first) - 1, spread(0.0)
    for step in range(len(forecast)):
        j = 1 + (len(y) + step) % period
        forecast[step] = (0.0 if form == SIMPLE else values[0][0]) + (0.0 if form == NONE else values[j][0])
        values[0], potentials[0] = _step(values[0], potentials[0], x[0], x[1], no_error)
        if form != NONE:
            values[j], potentials[j] = _season_step(form, x, values[j], potentials[j], no_error)
