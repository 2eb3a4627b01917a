"""Maximum likelihood for one TBATS form (De Livera, Hyndman and Snyder, 2011).

The parameter vector is lambda (Box-Cox), alpha, beta, phi (damping), two gammas for each season length, and
the partial autocorrelations of the AR and MA errors. A form leaves out the ones that it does not use.
The states are the level, the trend if any, and a pair for each harmonic.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import uint64

from forepool._compiled.kernel import helper, in_place, kernel
from forepool._compiled.lanes import WIDTH, Lanes, LanesArray, numbers, spread, zeros
from forepool._models.optimiser import broadcast, minimise, room_for
from forepool._models.polynomials import apply_lags, from_partials, undo_lags
from forepool._models.tbats_stability import season_barrier, trend_is_stable
from forepool._types import Floats, Ints

_TOLERANCE = 0.01


class _TbatsProblem(NamedTuple):
    y: Floats  # its logarithm, under Box-Cox
    blocks: LanesArray  # the same with a time in each lane, under Box-Cox
    form: Ints  # Box-Cox, trend, damped, p, q
    rotations: Floats  # a row a harmonic: the cosine and sine of its frequency, and its season's number
    seed_map: Floats  # from the transformed series to the states at time 0
    states: LanesArray
    arma: LanesArray  # the AR, then the MA coefficients
    latest: Floats  # the parameters of the latest run, and its last residual
    results: Floats  # of that run, as `fit_form` lays them out


@kernel
def fit_form(
    y: Floats, form: Ints, rotations: Floats, seed_map: Floats, x: Floats, bounds: Floats, rival: float, results: Floats
) -> float:
    """Move `x` to the optimum, and return n log(sum of squares). `y` has a geometric mean of 1 under Box-Cox.

    `rival` is the value to beat. `results` receives the errors, the disturbances before the ARMA filter, the final
    states and the ARMA coefficients.
    """
    n, states, orders = len(y), len(seed_map), form[3] + form[4]
    memory, latest = zeros(states + orders + form[0] * -(-n // WIDTH), np.float64), np.empty(len(x) + 1)
    blocks = memory[states + orders :]
    flat = numbers(blocks)
    for t in range(n * form[0]):
        flat[t] = y[t]
    arma = memory[states : states + orders]
    problem = _TbatsProblem(y, blocks, form, rotations, seed_map, memory[:states], arma, latest, results)
    room = room_for(n + 1, len(x))
    cost = minimise(_residuals, problem, n + 1, x, bounds[0], bounds[1], _TOLERANCE, math.exp(rival / n), room)
    is_latest = True
    for i in range(len(x)):
        is_latest &= latest[i] == x[i]
    if not is_latest:
        _residuals(problem, broadcast(x), zeros(n + 1, np.float64))
    return n * math.log(cost - latest[-1] ** 2) if cost < math.inf else cost


@helper
def _box_cox(blocks: LanesArray, powers: Lanes, out: LanesArray) -> None:
    """Of the logarithms in `blocks`. The `powers` differ by a nudge at most, so the first and its slope will do."""
    power, inverse, nudges = powers[0], 1 / powers[0], powers - powers[0]
    for block in range(len(blocks)):
        grown = math.exp(blocks[block] * power)
        values = (grown - 1) * inverse
        slopes = (blocks[block] * grown - values) * inverse
        for lane in range(min(WIDTH, len(out) - block * WIDTH)):
            out[uint64(block * WIDTH + lane)] = values[lane] + nudges * slopes[lane]


@in_place
def _residuals(problem: _TbatsProblem, x: LanesArray, out: LanesArray) -> None:
    """The errors, and after them the barrier against instability."""
    y, blocks, form, rotations, seed_map, states, arma, latest, results = problem
    n, box_cox, trend, damped, p, q = len(y), form[0], form[1], form[2], form[3], form[4]
    _box_cox(blocks, x[0], out)
    for t in range(0 if box_cox else n):
        out[t] = spread(y[t])
    for i in range(len(states)):
        row, even, odd = seed_map[i], spread(0.0), spread(0.0)
        for t in range(n):
            even, odd = odd, even + out[t] * row[t]  # two sums in turn need not wait for each other
        states[i] = even + odd

    alpha = x[box_cox]
    beta = x[box_cox + 1] if trend else spread(0.0)
    phi = x[box_cox + 2] if damped else spread(1.0)
    gammas, pairs = x[box_cox + 1 + trend + damped :], states[1 + trend :]
    level, slope, season = states[0], states[1] if trend else spread(0.0), spread(0.0)
    for j in range(len(rotations)):
        season += pairs[2 * j]
    for t in range(n):
        slope *= phi
        level += slope
        out[t] = miss = out[t] - level - season
        results[uint64(n + t)] = miss[0]
        level += alpha * miss
        slope += beta * miss
        season = spread(0.0)
        for j in range(len(rotations)):
            cosine, sine, at = rotations[j, 0], rotations[j, 1], 2 * int(rotations[j, 2])
            first, second = pairs[uint64(2 * j)], pairs[uint64(2 * j + 1)]
            pairs[uint64(2 * j)] = turned = first * cosine + second * sine + gammas[uint64(at)] * miss
            pairs[uint64(2 * j + 1)] = second * cosine - first * sine + gammas[uint64(at + 1)] * miss
            season += turned
    states[0] = level
    if trend:
        states[1] = slope

    partials = x[len(x) - p - q :]
    from_partials(partials[:p], arma)
    from_partials(partials[p:], arma[p:])
    apply_lags(out[:n], arma[:p], 1)
    undo_lags(out[:n], arma[p:], 1)

    even = odd = spread(0.0)
    for t in range(n):
        results[t] = out[t][0]
        even, odd = odd, even + out[t] * out[t]
    out[n] = season_barrier(alpha, beta, phi, gammas, rotations) * math.sqrt((even + odd) / n)
    if trend and not trend_is_stable(alpha[0], beta[0], phi[0]):
        out[n] = spread(math.nan)
    for i in range(len(states) + p + q):
        results[2 * n + i] = states[i][0] if i < len(states) else arma[i - len(states)][0]
    for i in range(len(latest)):
        latest[i] = x[i][0] if i < len(x) else out[n][0]
