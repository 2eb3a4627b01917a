"""Maximum likelihood for the exponential smoothing forms of Hyndman, Koehler, Ord and Snyder (2008).

alpha, beta and gamma smooth the level, trend and season, and phi damps the trend. The parameter vector is
alpha, [beta], [gamma], [phi], level, [trend], [all seasons but the last], with the states at time 0. It holds
beta and gamma as shares of their ranges, (0, alpha) and (0, 1 - alpha), so that all bounds are a box.
"""

import math
from typing import NamedTuple

import numpy as np

from forepool._compiled.kernel import helper, in_place, kernel
from forepool._compiled.lanes import Lanes, LanesArray, spread, zeros
from forepool._compiled.linalg import add_up
from forepool._models.decompose import fit_line, seasonal_indices
from forepool._models.optimiser import Room, broadcast, minimise, room_for
from forepool._models.polynomials import roots_beyond
from forepool._types import Floats, Ints

NONE, ADDITIVE, MULTIPLICATIVE = 0, 1, 2
MARGIN = 1e-4  # smoothing parameters stay this far inside (0, 1)
PHI_RANGE = (0.8, 0.98)
# A longer season keeps the initial states of a classical decomposition: the optimiser's cost is cubic in them.
MAX_FREE_SEASONS = 24
SHORT = 6  # up to this many observations, the first two give the initial states, as in R
# Starting points, in the order of trial. The last has no trend or season, so its forecasts cannot fall below zero.
_SLOW, _RESPONSIVE, _FLAT = range(3)
SUMMARY = 7  # level, trend, alpha, beta, gamma, phi, and the unit of the errors
MAX_PARAMETERS = 6 + MAX_FREE_SEASONS


class _EtsProblem(NamedTuple):
    y: Floats
    error: int
    trend: int
    damped: int
    season: int
    period: int  # 1 without a season
    indices: Floats  # a guess at the initial seasons, which stands if they are too many to be parameters
    states: LanesArray  # after a run: the SUMMARY, then the seasons by position in the cycle
    scratch: Floats


class Workspace(NamedTuple):
    states: LanesArray
    indices: Floats  # of a classical decomposition, a row for each kind of season
    rows: Floats  # a start, its two bounds, and one for scratch
    room: Room


@helper
def workspace(y: Floats, period: int) -> Workspace:
    indices, rows = np.empty((3, period)), np.empty((4, max(MAX_PARAMETERS, 2 * period)))
    for season in range(ADDITIVE, MULTIPLICATIVE + 1 if 1 < period <= len(y) / 2 else 0):
        for place, index in enumerate(seasonal_indices(y, period, season == MULTIPLICATIVE)):
            indices[season, place] = index
    room = room_for(len(y), min(5 + period, MAX_PARAMETERS))
    return Workspace(zeros(SUMMARY + period, np.float64), indices, rows, room)


@in_place
def fit_form(y: Floats, period: int, form: Ints, x: Floats, tolerance: float, rival: float, work: Workspace) -> float:
    """Move `x` to the best optimum from one to three starts, and return its sum of squares.

    An `x` that starts with NaN is fitted from scratch.
    """
    problem, n = _problem(y, period, form, work.indices[form[3]], work.states, work.rows[3]), len(y)
    start, lower, upper = work.rows[0], work.rows[1], work.rows[2]
    cost, warm = math.inf, not math.isnan(x[0])
    for guess in range(3):
        resumed = warm and guess == _SLOW
        size = _starting_values(problem, guess, resumed and n > SHORT, start, lower, upper)
        for j in range(size if resumed else 0):
            start[j] = min(max(x[j], lower[j]), upper[j])
        # From a cold start, a slow first step says little about where the fit will end.
        to_beat = min(rival, cost) if warm else math.inf
        found = minimise(_residuals, problem, n, start[:size], lower, upper, tolerance, to_beat, work.room)
        if found < cost:
            cost = found
            for j in range(size):
                x[j] = start[j]
        # The likelihood often has a local optimum where nothing is smoothed, so that earns a second start.
        frozen = x[0] < 0.05 or (problem.trend > 0 and problem.season == 0 and x[1] < 0.01)
        if cost < math.inf and not (frozen and guess == _SLOW):
            break
    return cost


@kernel
def final_states(y: Floats, period: int, form: Ints, x: Floats, result: Floats) -> float:
    """Fill in the SUMMARY, then the seasons by position in the cycle. Returns the residuals' sum of squares."""
    states, residuals, squares = zeros(len(result), np.float64), zeros(len(y), np.float64), 0.0
    is_held = form[3] and period > MAX_FREE_SEASONS
    indices = seasonal_indices(y, period, form[3] == MULTIPLICATIVE) if is_held else result
    _residuals(_problem(y, period, form, indices, states, result), broadcast(x), residuals)
    for j in range(len(result)):
        result[j] = states[j][0]
    for t in range(len(y)):
        squares += residuals[t][0] ** 2
    return squares


@helper
def _problem(y: Floats, period: int, form: Ints, indices: Floats, states: LanesArray, scratch: Floats) -> _EtsProblem:
    return _EtsProblem(y, form[0], form[1], form[2], form[3], period if form[3] else 1, indices, states, scratch)


@helper
def _starting_values(
    problem: _EtsProblem, guess: int, bounds_only: bool, x: Floats, lower: Floats, upper: Floats
) -> int:
    """Fill in a first guess of the given kind, and the bounds. Returns their number."""
    y, _, trend, damped, season, period, indices, _, _ = problem
    level, slope = (0.0, 0.0) if bounds_only else _first_states(problem, guess)
    short, responsive, flat = len(y) <= SHORT, guess == _RESPONSIVE, guess == _FLAT
    size = 0
    for used, value, low, high in (
        (True, 0.8 if responsive else 0.3, MARGIN, 1 - MARGIN),
        (trend > 0, 0.5 if responsive else 0.0 if flat else 0.1, 0.0, 1.0),
        (season > 0, 0.0 if flat else 0.05, 0.0, 1.0),
        (damped > 0, 0.97, PHI_RANGE[0], PHI_RANGE[1]),
        (True, level, level if short else -math.inf, level if short else math.inf),
        (trend > 0, slope, slope if short else -math.inf, slope if short else math.inf),
    ):
        if used:
            x[size], lower[size], upper[size] = value, low, high
            size += 1
    for index in indices[: period - 1 if period <= MAX_FREE_SEASONS else 0]:
        x[size] = index if not flat else 1.0 if season == MULTIPLICATIVE else 0.0
        lower[size], upper[size] = -math.inf if season == ADDITIVE else 0.0, math.inf
        size += 1
    return size


@helper
def _first_states(problem: _EtsProblem, guess: int) -> tuple[float, float]:
    """A guess at the level and the trend."""
    y, _, trend, _, season, period, indices, _, scratch = problem
    head = scratch[: min(max(10, 2 * period), len(y))]
    for t in range(len(head)):
        index = indices[t % period]
        head[t] = y[t] if not season else y[t] - index if season == ADDITIVE else y[t] / max(index, 0.01)
    level, slope = fit_line(head) if trend else (add_up(head) / len(head), 0.0)
    if len(y) <= SHORT:
        level, slope = head[0], head[1] - head[0]
    elif guess == _RESPONSIVE:
        level = head[0] - slope
    elif guess == _FLAT:
        level, slope = y[0], 0.0
    if trend == MULTIPLICATIVE:
        level, slope = (level, 1 + slope / level) if min(level, level + slope) > 0 else (head[0], 1.0)
    return level, slope


@in_place
def _residuals(problem: _EtsProblem, x: LanesArray, out: LanesArray) -> None:
    y, error, trend, damped, season, period, indices, states, scratch = problem
    seasons = states[SUMMARY:]
    alpha, beta, gamma, phi, slope, at = x[0], spread(0.0), spread(0.0), spread(1.0), spread(0.0), 1
    if trend:
        beta, at = MARGIN + x[at] * (alpha - MARGIN), at + 1
    if season:
        gamma, at = MARGIN + x[at] * (1 - alpha - MARGIN), at + 1
    if damped:
        phi, at = x[at], at + 1
    level, at = x[at], at + 1
    if trend:
        slope, at = x[at], at + 1
    if season:
        last = spread(0.0 if season == ADDITIVE else float(period))
        for j in range(period - 1):
            seasons[j] = x[at + j] if period <= MAX_FREE_SEASONS else spread(indices[j])
            last -= seasons[j]
        seasons[period - 1] = last

    position, valid = 0, True
    product, log_sum = spread(1.0), spread(0.0)
    for t in range(len(y)):
        if trend == MULTIPLICATIVE:
            slope = math.exp(phi * math.log(slope)) if damped else slope
            base = level * slope
        else:
            slope *= phi
            base = level + slope
        fitted = base
        if season:
            fitted = base + seasons[position] if season == ADDITIVE else base * seasons[position]
        miss = surprise = y[t] - fitted  # the surprise is the miss on the scale of the level
        out[t] = miss
        if error == MULTIPLICATIVE or season == MULTIPLICATIVE:
            relative = miss / fitted
            valid &= fitted[0] > 0
            if error == MULTIPLICATIVE:
                out[t] = relative
                product *= fitted
                if t % 64 == 63:  # seldom, as logs are slow, but before the product overflows
                    product, log_sum = spread(1.0), log_sum + math.log(product)
            if season == MULTIPLICATIVE:
                surprise = relative * base
                miss = relative * seasons[position]
        if season:
            seasons[position] += gamma * miss
            position = position + 1 if position + 1 < period else 0
        slope += beta * (surprise / level if trend == MULTIPLICATIVE else surprise)
        level = base + alpha * surprise
    for i, value in enumerate((level, slope, alpha, beta, gamma, phi, spread(1.0))):
        states[i] = value

    if error == MULTIPLICATIVE:
        log_sum += math.log(product)
        valid &= math.isfinite(log_sum[0])
        states[SUMMARY - 1] = geometric_mean = math.exp(log_sum / len(y))
        for t in range(len(y)):
            out[t] *= geometric_mean
    if not valid or (trend and season and not _forecastable(alpha, beta, gamma, phi, scratch[: period + 1])):
        out[0] = spread(math.nan)


@helper
def _forecastable(alpha: Lanes, beta: Lanes, gamma: Lanes, phi: Lanes, polynomial: Floats) -> bool:
    """Whether old observations fade from the forecasts: Hyndman, Akram and Archibald (2008)."""
    a, b, g, p = alpha[0], beta[0], gamma[0], phi[0]
    for i in range(len(polynomial)):
        polynomial[i] = a * p - a - b
    polynomial[0] = p - a - b
    polynomial[-2] += 1 - g
    polynomial[-1] = p * (a + g - 1)
    return roots_beyond(polynomial, 1 - 1e-6)
