"""The stepwise search over ARMA orders of Hyndman and Khandakar (2008), in the order of R's `auto.arima`."""

import math
from functools import lru_cache

import numpy as np

from forepool._compiled.kernel import helper, kernel
from forepool._compiled.linalg import add_up
from forepool._models.arma_likelihood import Arma, impulse_response, predict, residuals, workspace
from forepool._models.optimiser import broadcast, minimise, room_for
from forepool._models.polynomials import from_partials, roots_beyond
from forepool._types import Floats, Ints

MAX_ORDER, MAX_SEASONAL_ORDER = 5, 2
MAX_PARTIAL = 0.9999
_MIN_ROOT = 1.01
_MAX_FITS = 94
_TOLERANCE, _FINE_TOLERANCE = 0.01, 0.0005  # the latter for a search's winner, which forecasts
# An order with a root on the unit circle is slow to fit, and mostly has it at the next origin too. So it rests for
# some new values, twice as many each time.
_ON_THE_CIRCLE, _LONGEST_REST = 0.98, 8
# Behind an order's estimates: the logarithm of its last sum of squares, the length at that fit, and its rest.
FLOOR, _FITTED_AT, _REST = -3, -2, -1
# Orders are (p, q, P, Q, mean). The search starts from the best of these, the cheapest first, then moves to the first
# neighbour that is better. The last move switches the mean.
_STARTS = np.array([(0, 0, 0, 0, 1), (0, 0, 0, 0, 0), (1, 0, 1, 0, 1), (0, 1, 0, 1, 1), (2, 2, 1, 1, 1)])
_STEPS = [(-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1)]
_MOVES = np.array([*((0, 0, *s, 0) for s in _STEPS), *((*s, 0, 0, 0) for s in _STEPS), (0, 0, 0, 0, 1)])


def is_long(n: int, period: int) -> bool:
    """Whether R would search with the conditional likelihood, and fit only the winner exactly."""
    return n > 150 or period > 12


@lru_cache(maxsize=1024)
def largest_orders(n: int, period: int, mean: bool) -> Ints:
    seasonal = min(MAX_SEASONAL_ORDER, n // 3 // period) if period > 1 else 0
    plain = min(MAX_ORDER, n // 3, period - 1 if seasonal else MAX_ORDER)
    return np.array([plain, plain, seasonal, seasonal, mean])


def blank_estimates(seasonal: bool, regressors: int = 0) -> Floats:
    """A row for each order, to keep estimates from one search to the next. NaN marks an unfitted order."""
    seasonal_orders = MAX_SEASONAL_ORDER * seasonal
    rows = 2 * (MAX_ORDER + 1) ** 2 * (seasonal_orders + 1) ** 2
    return np.full((rows, 2 * (MAX_ORDER + seasonal_orders) + 4 + regressors), np.nan)


@kernel
def search_orders(
    w: Floats, regressors: Floats, period: int, largest: Ints, approximate: bool, estimates: Floats, horizon: int
) -> tuple[Ints, float, Floats]:
    """The best order, n log(sum of squares) plus the AICc penalty, and forecasts of `w`.

    If `approximate`, the search uses the conditional likelihood, and only its winner gets the exact one. More
    values cannot lower a sum of squares, so an order is passed over if even its `FLOOR` would lose.
    """
    coefficients, work = workspace(period, largest)
    order, centre = np.zeros(5, np.int64), np.zeros(5, np.int64)
    model = Arma(w, regressors, period, order, not approximate, coefficients, work)
    tried, scores = np.zeros((_MAX_FITS, 5), np.int64), np.full(_MAX_FITS, math.inf)
    seen = np.zeros(len(estimates), np.bool_)
    count, move, best = 0, -len(_STARTS), math.inf
    while move < len(_MOVES) and count < _MAX_FITS:
        allowed = True
        for i in range(5):
            order[i] = min(_STARTS[move, i], largest[i]) if move < 0 else centre[i] + _MOVES[move, i]
            order[4] %= 2
            allowed &= 0 <= order[i] <= largest[i]
        move += 1
        if not allowed or seen[_row(order)]:
            continue
        seen[_row(order)] = True
        x = estimates[_row(order)]
        if not 0 < len(w) - x[_FITTED_AT] < x[_REST]:
            at_best = len(w) * x[FLOOR] + _penalty(len(w), add_up(order) + len(regressors))
            scores[count] = at_best if at_best > best else _fit(model, x, _TOLERANCE, best)
        for i in range(5):
            tried[count, i] = order[i]
        if scores[count] < best:
            best = scores[count]
            for i in range(5 if move > 0 else 4):  # as in R, a start without the mean does not switch it off
                centre[i] = order[i]
            centre[4] = centre[4] if move > 0 else largest[4]
            move = min(move, 0)
        count += 1

    model = Arma(w, regressors, period, order, len(w) > 0, coefficients, work)
    x = estimates[0]
    for _ in range(count):
        winner = 0
        for other in range(count):
            winner = other if scores[other] < scores[winner] else winner
        for i in range(5):
            order[i] = tried[winner, i]
        x = estimates[_row(order)].copy() if approximate else estimates[_row(order)]
        tolerance = _FINE_TOLERANCE if horizon else _TOLERANCE
        best = _fit(model, x, tolerance, math.inf) if approximate or horizon else scores[winner]
        if best < math.inf:
            break
        scores[winner] = math.inf
    if horizon == 0:
        return order, best, np.zeros(0)
    return order, best, _forecast(model, x, horizon)


@kernel
def fit_order(
    w: Floats, period: int, order: Ints, estimates: Floats, horizon: int
) -> tuple[float, float, Floats, Floats]:
    """One order: the likelihood's sum of squares, that of the innovations, forecasts, and the impulse response."""
    coefficients, work = workspace(period, order)
    model = Arma(w, np.empty((0, 0)), period, order, len(w) > 0, coefficients, work)
    cost = _estimate(model, estimates, _TOLERANCE, math.inf)
    values = _forecast(model, estimates, horizon)
    impulse, factor = impulse_response(model, horizon)
    _leave_the_edge(estimates[: add_up(order) - order[4]])
    return cost, cost / factor**2, values, impulse


@helper
def _forecast(model: Arma, x: Floats, horizon: int) -> Floats:
    values = predict(model, broadcast(x), horizon)
    for h in range(horizon * model.order[4]):
        values[h] += x[add_up(model.order) - 1]
    for j in range(len(model.regressors)):
        for h in range(horizon):
            values[h] += x[add_up(model.order) + j] * model.regressors[j, len(model.w) + h]
    return values


@helper
def _leave_the_edge(partials: Floats) -> None:
    """The unit circle is a trap for the next warm start."""
    for j in range(len(partials)):
        partials[j] = max(min(partials[j], 0.95), -0.95)


@helper
def _row(order: Ints) -> int:
    seasonal = order[2] * (MAX_SEASONAL_ORDER + 1) + order[3]
    return ((seasonal * (MAX_ORDER + 1) + order[0]) * (MAX_ORDER + 1) + order[1]) * 2 + order[4]


@helper
def _estimate(model: Arma, estimates: Floats, tolerance: float, rival: float) -> float:
    """Fit `model.order` from its earlier estimates, if any, and return the sum of squares."""
    w, regressors, period, order, exact, coefficients, work = model
    n, size, partials = len(w), add_up(order) + len(regressors), add_up(order) - order[4]
    x, lower, upper = estimates[:size], np.full(size, -MAX_PARTIAL), np.full(size, MAX_PARTIAL)
    for i in range(partials, size):
        lower[i], upper[i] = -math.inf, math.inf
    fresh = math.isnan(estimates[0])
    for i in range(size if fresh else 0):
        x[i] = add_up(w) / n if order[4] and i == partials else 0.0
    cost, room = math.inf, room_for(n, size)
    for last in (False, True):
        if last or (fresh and exact):  # a conditional fit is a cheap start for the exact one
            stage = Arma(w, regressors, period, order, exact and last, coefficients, work)
            cost = minimise(residuals, stage, n, x, lower, upper, tolerance, math.inf if fresh else rival, room)
    return cost


@helper
def _penalty(n: int, size: int) -> float:
    return 2 * (size + 1) * n / max(n - size - 2, 1)


@helper
def _fit(model: Arma, estimates: Floats, tolerance: float, rival_aicc: float) -> float:
    """Fit `model.order` and return its AICc: infinite if a root is too near the unit circle."""
    w, regressors, period, order, _, _, _ = model
    n, size = len(w), add_up(order) + len(regressors)
    if size > order[4] and n - size - 2 <= 0:
        return math.inf
    penalty = _penalty(n, size)
    cost = _estimate(model, estimates, tolerance, math.exp((rival_aicc - penalty) / n))
    estimates[FLOOR] = math.log(cost) if cost < math.inf else math.nan
    at, polynomial, largest = 0, np.empty(size), 0.0
    for i in range(4):
        partials = estimates[at : at + order[i]]
        from_partials(partials, polynomial)
        if not roots_beyond(polynomial[: order[i]], _MIN_ROOT ** (period if i > 1 else 1)):
            cost = math.inf
            for partial in partials:
                largest = max(largest, abs(partial))
            _leave_the_edge(partials)
        at += order[i]
    rest = min(2 * estimates[_REST], _LONGEST_REST) if estimates[_REST] > 0 else 1
    estimates[_FITTED_AT], estimates[_REST] = n, rest if largest > _ON_THE_CIRCLE else 0
    return n * math.log(cost) + penalty
