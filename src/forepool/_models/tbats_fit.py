"""Maximum likelihood for one TBATS form (De Livera, Hyndman and Snyder, 2011).

The parameter vector is lambda (Box-Cox), alpha, beta, phi (damping), two gammas for each season length, and
the partial autocorrelations of the AR and MA errors. A form leaves out the ones that it does not use.
The states are the level, the trend if any, and a pair for each harmonic.
"""

import math
from typing import NamedTuple

import numpy as np

from forepool._compiled.kernel import helper, kernel
from forepool._compiled.lanes import LanesArray, spread, zeros
from forepool._models.optimiser import broadcast, minimise
from forepool._models.polynomials import apply_lags, from_partials, undo_lags
from forepool._models.tbats_stability import season_barrier, trend_is_stable
from forepool._types import Floats, Ints

_TOLERANCE = 0.01


class _TbatsProblem(NamedTuple):
    y: Floats  # its logarithm, under Box-Cox
    form: Ints  # Box-Cox, trend, damped, p, q
    rotations: Floats  # a row a harmonic: the cosine and sine of its frequency, and its season's number
    seed_map: Floats  # from the transformed series to the states at time 0
    states: LanesArray
    arma: LanesArray  # the AR, then the MA coefficients
    disturbances: LanesArray  # the errors before the ARMA filter


@kernel
def fit_form(
    y: Floats, form: Ints, rotations: Floats, seed_map: Floats, x: Floats, bounds: Floats, rival: float, results: Floats
) -> float:
    """Move `x` to the optimum, and return n log(sum of squares). `y` has a geometric mean of 1 under Box-Cox.

    `rival` is the value to beat. `results` receives the errors, the disturbances, the final states and the ARMA
    coefficients.
    """
    n, states, orders = len(y), len(seed_map), form[3] + form[4]
    kept = zeros(2 * n + states + orders, np.float64)
    at = 2 * n + states
    problem = _TbatsProblem(y, form, rotations, seed_map, kept[2 * n : at], kept[at:], kept[n : 2 * n])
    cost = minimise(_residuals, problem, n + 1, x, bounds[0], bounds[1], _TOLERANCE, math.exp(rival / n))
    out = zeros(n + 1, np.float64)
    _residuals(problem, broadcast(x), out)
    for i in range(len(kept)):
        results[i] = out[i][0] if i < n else kept[i][0]
    return n * math.log(cost - out[n][0] ** 2) if cost < math.inf else cost


@helper
def _residuals(problem: _TbatsProblem, x: LanesArray, out: LanesArray) -> None:
    """The errors, and after them the barrier against instability."""
    y, form, rotations, seed_map, states, arma, disturbances = problem
    box_cox, trend, damped, p, q = form[0], form[1], form[2], form[3], form[4]
    power = x[0]
    inverse_power = 1 / power
    for t in range(len(y)):
        out[t] = (math.exp(power * y[t]) - 1) * inverse_power if box_cox else spread(y[t])
    for i in range(len(states)):
        row, even, odd = seed_map[i], spread(0.0), spread(0.0)
        for t in range(len(y)):
            even, odd = odd, even + out[t] * row[t]  # two sums in turn need not wait for each other
        states[i] = even + odd

    alpha = x[box_cox]
    beta = x[box_cox + 1] if trend else spread(0.0)
    phi = x[box_cox + 2] if damped else spread(1.0)
    gammas, pairs = x[box_cox + 1 + trend + damped :], states[1 + trend :]
    level, slope, season = states[0], states[1] if trend else spread(0.0), spread(0.0)
    for j in range(len(rotations)):
        season += pairs[2 * j]
    for t in range(len(y)):
        slope *= phi
        level += slope
        disturbances[t] = out[t] = miss = out[t] - level - season
        level += alpha * miss
        slope += beta * miss
        season = spread(0.0)
        for j in range(len(rotations)):
            cosine, sine, at = rotations[j, 0], rotations[j, 1], 2 * int(rotations[j, 2])
            first, second = pairs[2 * j], pairs[2 * j + 1]
            pairs[2 * j] = turned = first * cosine + second * sine + gammas[at] * miss
            pairs[2 * j + 1] = second * cosine - first * sine + gammas[at + 1] * miss
            season += turned
    states[0] = level
    if trend:
        states[1] = slope

    partials = x[len(x) - p - q :]
    from_partials(partials[:p], arma)
    from_partials(partials[p:], arma[p:])
    apply_lags(out[: len(y)], arma[:p], 1)
    undo_lags(out[: len(y)], arma[p:], 1)

    squares = spread(0.0)
    for t in range(len(y) if len(rotations) else 0):
        squares += out[t] * out[t]
    out[len(y)] = season_barrier(alpha, beta, phi, gammas, rotations) * math.sqrt(squares / len(y))
    if trend and not trend_is_stable(alpha[0], beta[0], phi[0]):
        out[len(y)] = spread(math.nan)
