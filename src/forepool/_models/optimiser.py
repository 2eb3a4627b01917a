"""Bounded Levenberg-Marquardt, shared by the smoothing models and ARIMA.

Their Gaussian likelihoods are sums of squares once the residuals are scaled by a geometric mean. A model
supplies `residuals(data, x, out)`, which works on `Lanes`: the first lane of the first pass holds the point
itself and each later lane moves one parameter, so one pass gives seven columns of the Jacobian.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from forepool._compiled.kernel import helper, inlined
from forepool._compiled.lanes import WIDTH, LanesArray, numbers, spread, zeros
from forepool._compiled.linalg import solve_positive
from forepool._types import Floats

NUDGE = 1e-7  # the finite difference; series are scaled so that parameters are of order 1
MAX_STEPS = 100
SLIVER = 0.05
EXACT_FIT = 1e-22  # a mean square below this is rounding error, and counts as this


@inlined
def minimise(
    residuals: Callable[[Any, LanesArray, LanesArray], None],
    data: Any,
    n: int,
    x: Floats,
    lower: Floats,
    upper: Floats,
    tolerance: float,
    rival: float,
) -> float:
    """Move `x` to a minimum of the sum of `n` squared residuals, and return that sum.

    Stops when the next step promises to lower n log(sum), the deviance, by less than `tolerance`. In a search
    over forms, `rival` is the sum that this one must beat to matter, and else infinite. Most forms lose by far, so the
    fit also stops when a step promises to close only a sliver of that gap.
    A point where `residuals` writes a NaN is out of bounds; if the start is, the result is infinite.
    """
    size = len(x)
    passes = size // WIDTH + 1
    points, out = zeros(size, np.float64), zeros(passes * n, np.float64)
    products = zeros(passes * passes * WIDTH, np.float64)
    gram = numbers(products).reshape(passes * WIDTH, passes * WIDTH)
    work, free = np.empty((size + 2, size)), np.empty(size, np.uint32)  # unsigned indices are faster
    trial = x.copy()
    best, promised, damping = math.inf, 0.0, 1e-5
    for _ in range(MAX_STEPS):
        cost = math.inf
        for block in range(passes):
            _nudged(trial, block, points)
            residuals(data, points, out[block * n : (block + 1) * n])
            if block == 0:
                cost = _sum_of_squares(out, n)
            if not cost < best:
                break
        if cost < best:
            damping = _next_damping(damping, (best - cost) / promised)
            best = cost
            for i in range(size):
                x[i] = trial[i]
            _cross_products(out, n, passes, products)
        elif best == math.inf:
            break
        else:
            damping = max(damping * 6, 0.02)
        promised = _step(gram, x, lower, upper, damping, trial, work, free)
        if not n * promised > tolerance * best or promised < SLIVER * (best - rival) or best <= n * EXACT_FIT:
            break
    return max(best, n * EXACT_FIT)


@helper
def _next_damping(damping: float, achieved_share: float) -> float:
    if achieved_share < 0.25:
        return max(damping * 3, 0.02)
    return max(damping / 8, 1e-7) if achieved_share > 0.6 else damping


@helper
def _nudged(x: Floats, block: int, points: LanesArray) -> None:
    flat = numbers(points)
    for i in range(len(x)):
        points[i] = spread(x[i])
        if (i + 1) // WIDTH == block:
            flat[i * WIDTH + (i + 1) % WIDTH] += NUDGE


@helper
def _sum_of_squares(out: LanesArray, n: int) -> float:
    squares = spread(0.0)
    for t in range(n):
        squares += out[t] * out[t]
    return squares[0]


@helper
def _cross_products(out: LanesArray, n: int, passes: int, products: LanesArray) -> None:
    """The lower triangle of [r J]'[r J], from the residuals r and their nudged versions in `out`."""
    flat = numbers(out)
    for t in range(n):
        residual = flat[t * WIDTH]
        for block in range(passes):
            out[block * n + t] = (out[block * n + t] - residual) * (1 / NUDGE)
        flat[t * WIDTH] = residual
    for row in range(0, passes * WIDTH, 4):  # four rows at a time keep the processor's pipeline full
        left = flat[row // WIDTH * n * WIDTH + row % WIDTH :]
        for block in range(row // WIDTH + 1):
            right = out[block * n :]
            first = second = third = fourth = spread(0.0)
            for t in range(n):
                first += right[t] * left[t * WIDTH]
                second += right[t] * left[t * WIDTH + 1]
                third += right[t] * left[t * WIDTH + 2]
                fourth += right[t] * left[t * WIDTH + 3]
            for offset, value in enumerate((first, second, third, fourth)):
                products[(row + offset) * passes + block] = value


@helper
def _step(
    gram: Floats, x: Floats, lower: Floats, upper: Floats, damping: float, trial: Floats, work: Floats, free: Any
) -> float:
    """Put the damped Gauss-Newton step into `trial`, and return the fall in the sum that it promises.

    The first parameter to cross a bound is held there, and the others are solved again.
    """
    size = len(x)
    target, gradient = work[size], work[size + 1]
    count = 0
    for i in range(size):
        trial[i] = x[i]
        gradient[i] = gram[i + 1, 0]
        pressed = x[i] <= lower[i] if gradient[i] > 0 else x[i] >= upper[i]
        if not pressed and 0 < gram[i + 1, i + 1] < math.inf:
            free[count] = i
            count += 1
    promised = 0.0
    while count:
        for a in range(count):
            for b in range(a + 1):
                work[a, b] = gram[free[a] + 1, free[b] + 1]
            work[a, a] *= 1 + damping
            target[a] = -gradient[free[a]]
        if not solve_positive(work, target, count):
            break
        reach, blocked = 1.0, -1
        for a in range(count):
            room = (upper[free[a]] if target[a] > 0 else lower[free[a]]) - trial[free[a]]
            if abs(room) < reach * abs(target[a]):
                reach, blocked = room / target[a], a
        for a in range(count):
            # The equations just solved give J'J times the move, with no product to compute.
            i, move = free[a], reach * target[a]
            change = -reach * gradient[i] - damping * gram[i + 1, i + 1] * move
            trial[i] += move
            promised -= move * (2 * gradient[i] + change)
            gradient[i] += change
        if blocked < 0:
            break
        trial[free[blocked]] = upper[free[blocked]] if target[blocked] > 0 else lower[free[blocked]]
        count -= 1
        for a in range(blocked, count):
            free[a] = free[a + 1]
    return promised


@helper
def broadcast(x: Floats) -> LanesArray:
    """`x` in every lane: runs a model's recursion for one parameter vector."""
    points = zeros(len(x), np.float64)
    for i in range(len(x)):
        points[i] = spread(x[i])
    return points
