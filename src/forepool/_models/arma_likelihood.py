"""The Gaussian likelihood of a seasonal ARMA(p, q)(P, Q) process, as residuals for the optimiser.

The parameter vector holds the partial autocorrelations of the AR, MA, seasonal AR and seasonal MA
polynomials, then the mean if there is one, then a slope for each regressor.
All four polynomials are written 1 - c[0] B - c[1] B^2 - ...
"""

import math
from typing import NamedTuple

import numpy as np
from numba import uint64

from forepool._compiled.kernel import helper, in_place
from forepool._compiled.lanes import Lanes, LanesArray, spread, total, zeros
from forepool._models.polynomials import apply_lags, from_partials, raise_order, undo_lags
from forepool._types import Floats, Ints

MAX_PARAMETERS = 32
_SETTLED = 1e-9  # how near the one-step variance must be to its limit, over all lanes
_SCALE = -1  # where `work` keeps the factor in the exact residuals


class Arma(NamedTuple):
    w: Floats  # the differenced series
    regressors: Floats  # a row each, differenced alike; it may reach beyond `w`
    period: int
    order: Ints  # p, q, P, Q, and 1 if there is a mean
    exact: bool  # if not, the likelihood is conditional on the first observations
    coefficients: LanesArray  # of the four polynomials, placed as in the parameter vector
    work: LanesArray


@helper
def workspace(period: int, largest: Ints) -> tuple[LanesArray, LanesArray]:
    """`coefficients` and `work` for all orders up to `largest`."""
    return zeros(MAX_PARAMETERS, np.float64), zeros(9 * _degree(period, largest) + 10, np.float64)


@helper
def _degree(period: int, order: Ints) -> int:
    return max(order[0] + period * order[2], order[1] + period * order[3], 1)


@in_place
def residuals(model: Arma, x: LanesArray, out: LanesArray) -> None:
    w, _, period, order, exact, coefficients, work = model
    at = 0
    for i in range(4):
        from_partials(x[at : at + order[i]], coefficients[at:])
        at += order[i]
    p, q, seasonal_p, seasonal_q = order[0], order[1], order[2], order[3]
    ar, ma = coefficients[:p], coefficients[p : p + q]
    seasonal_ar, seasonal_ma = coefficients[p + q : at - seasonal_q], coefficients[at - seasonal_q : at]
    ar_degree, ma_degree = p + period * seasonal_p, q + period * seasonal_q
    _deviations(model, x, out)
    apply_lags(out, ar, 1)
    apply_lags(out, seasonal_ar, period)
    if exact:
        size = _degree(period, order) + 1
        for i in range(5 * size):
            work[i] = spread(1.0 if i == size or i == 2 * size else 0.0)
        full_ar, full_ma = work[size : size + 1 + ar_degree], work[2 * size : 2 * size + 1 + ma_degree]
        apply_lags(full_ar, ar, 1)
        apply_lags(full_ar, seasonal_ar, period)
        apply_lags(full_ma, ma, 1)
        apply_lags(full_ma, seasonal_ma, period)
        gain, change = work[3 * size : 4 * size], work[4 * size : 5 * size]
        _autocovariances(full_ar, full_ma, gain, work[5 * size :])
        variance = gain[0]
        apply_lags(gain, ar, 1)
        apply_lags(gain, seasonal_ar, period)
        for i in range(size - 1):
            gain[i] = gain[i + 1]
            change[i] = gain[i] - work[size + i + 1] * variance
        work[_SCALE] = _innovations(ar_degree, ma_degree, variance, gain, change, work[:size], out)
    else:
        given = min(ar_degree, len(w) - 1)
        for t in range(len(w) if given else 0):  # rescaled, so that orders with fewer residuals compare fairly
            out[t] *= math.sqrt(len(w) / (len(w) - given)) if t >= given else 0.0
        undo_lags(out, ma, 1)
        undo_lags(out, seasonal_ma, period)


@helper
def _deviations(model: Arma, x: LanesArray, out: LanesArray) -> None:
    """The series less its mean and its regressors' effects."""
    w, regressors, _, order, _, _, _ = model
    at = order[0] + order[1] + order[2] + order[3]
    mean = x[at] if order[4] else spread(0.0)
    for t in range(len(w)):
        out[t] = w[t] - mean
    for j in range(len(regressors)):
        for t in range(len(w)):
            out[t] -= x[at + order[4] + j] * regressors[j, t]


@helper
def predict(model: Arma, x: LanesArray, horizon: int) -> Floats:
    """Forecasts of the deviations, by the exact filter."""
    n, size = len(model.w), _degree(model.period, model.order) + 1
    past, values = zeros(n, np.float64), np.zeros(n + horizon)
    residuals(model, x, past)
    _deviations(model, x, past)
    for t in range(n + min(horizon, size)):
        values[t] = past[t][0] if t < n else model.work[t - n][0]
    _add_autoregression(model, values, n)
    return values[n:]


@helper
def impulse_response(model: Arma, horizon: int) -> tuple[Floats, float]:
    """A unit error's effect on each later step, and the factor in the residuals of the latest exact call."""
    size = _degree(model.period, model.order) + 1
    values = np.zeros(horizon)
    for h in range(horizon):
        values[h] = model.work[2 * size + h][0] if h < size else 0.0
    _add_autoregression(model, values, 0)
    return values, model.work[_SCALE][0]


@helper
def _add_autoregression(model: Arma, values: Floats, start: int) -> None:
    size = _degree(model.period, model.order) + 1
    for h in range(start, len(values)):
        for lag in range(1, min(h + 1, size)):
            values[h] -= model.work[size + lag][0] * values[h - lag]


@helper
def _autocovariances(ar: LanesArray, ma: LanesArray, out: LanesArray, work: LanesArray) -> None:
    """The first autocovariances of ar(B) w = ma(B) e, for whole polynomials that start with their 1."""
    p, q, size = len(ar) - 1, len(ma) - 1, len(out)
    c, partials, pure = work[:size], work[size : 2 * size], work[2 * size :]
    for i in range(p):
        c[i] = -ar[i + 1]
    pure[0] = spread(1.0)  # the autocovariances of the AR part alone
    for order in range(p - 1, -1, -1):
        partials[order] = partial = c[order]
        scale = 1 / (1 - partial * partial)
        pure[0] *= scale
        for i in range((order + 1) // 2):
            j = order - 1 - i
            c[i], c[j] = (c[i] + partial * c[j]) * scale, (c[j] + partial * c[i]) * scale
    for lag in range(1, size + q):
        if lag <= p:
            raise_order(c, lag - 1, partials[lag - 1])
        value = spread(0.0)
        for i in range(min(lag, p) - 1, -1, -1):
            value += c[uint64(i)] * pure[uint64(lag - 1 - i)]
        pure[lag] = value
    for shift in range(q + 1):
        weight = spread(0.0)
        for i in range(q + 1 - shift):
            weight += ma[i] * ma[uint64(i + shift)]
        weight *= 1.0 if shift else 0.5
        for lag in range(size if total(abs(weight)) else 0):  # between the seasonal lags, most weights are zero
            out[lag] += weight * (pure[uint64(lag + shift)] + pure[uint64(abs(lag - shift))])


@helper
def _innovations(
    p: int, q: int, variance: Lanes, gain: LanesArray, change: LanesArray, state: LanesArray, out: LanesArray
) -> Lanes:
    """Turn `out` into one-step errors, scaled so that their squares sum to the likelihood, and return that scale.

    The Kalman filter by the Chandrasekhar recursions (Mélard, 1984): the state covariance changes by one outer product
    a step, so only that vector, `change`, is kept. `out` has passed through the AR polynomial, so after its first `p`
    values it is a moving average, which needs only `q` states (Ansley, 1979).
    """
    product, log_sum, settled = spread(1.0), spread(0.0), len(out)
    for t in range(len(out)):
        if t > max(p, q) and total(abs(variance - 1)) < _SETTLED:
            settled = t
            break
        first, precision = change[0], 1 / variance
        error = out[t] - state[0]
        out[t] = error * math.sqrt(precision)
        product *= variance
        if t % 64 == 63:
            product, log_sum = spread(1.0), log_sum + math.log(product)
        error *= precision
        ratio = first * precision
        for i in range(max(q, p - t)):
            old_gain, shifted = gain[i], change[i + 1]
            state[i] = state[i + 1] + old_gain * error
            gain[i], change[i] = old_gain - ratio * shifted, shifted - ratio * old_gain
        variance -= ratio * first
    for t in range(settled, len(out) if q else 0):  # the variance stays at 1, and the gain as it is
        out[uint64(t)] = error = out[uint64(t)] - state[0]
        for i in range(q):
            state[i] = state[i + 1] + gain[i] * error
    geometric_mean = math.exp((log_sum + math.log(product)) / (2 * len(out)))
    for t in range(len(out)):
        out[t] *= geometric_mean
    return geometric_mean
