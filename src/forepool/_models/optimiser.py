"""Bounded Levenberg-Marquardt, shared by the smoothing models and ARIMA.

Their Gaussian likelihoods are sums of squares once the residuals are scaled by a geometric mean. A model
supplies `residuals(data, x, out)`, which works on `Lanes`: the first lane of the first pass holds the point
itself and each later lane moves one parameter, so one pass gives seven columns of the Jacobian.
A computed index is cast to `uint64`, or numba would spend as long on checking its sign as on the arithmetic.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import uint64

from forepool._compiled.kernel import helper, in_place, inlined
from forepool._compiled.lanes import WIDTH, LanesArray, numbers, spread, with_lane, zeros
from forepool._types import Floats

NUDGE = 1e-7  # the finite difference; series are scaled so that parameters are of order 1
MAX_STEPS = 100
SLIVER = 0.05
EXACT_FIT = 1e-22  # a mean square below this is rounding error, and counts as this
_TRIAL, _GRADIENT, _MOVE, _FREE = range(4)  # the rows of `work`


class Room(NamedTuple):
    """What `minimise` works in. It serves one fit after another."""

    lanes: LanesArray
    flat: Floats  # the same memory
    work: Floats


@helper
def room_for(n: int, size: int) -> Room:
    """Up to so many residuals and parameters."""
    lanes = zeros(size + (2 * (size + 4) + n) * (size // WIDTH + 1), np.float64)
    return Room(lanes, numbers(lanes), np.empty((4, size)))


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
    room: Room,
) -> float:
    """Move `x` to a minimum of the sum of `n` squared residuals, and return that sum.

    Stops when the next step promises to lower n log(sum), the deviance, by less than `tolerance`. In a search
    over forms, `rival` is the sum that this one must beat to matter, and else infinite. Most forms lose by far, so the
    fit also stops when a step promises to close only a sliver of that gap.
    A point where `residuals` writes a NaN is out of bounds; if the start is, the result is infinite.
    """
    size = len(x)
    passes = size // WIDTH + 1
    cells = (size + 4) * passes  # of [r J]'[r J], whose rows come in fours
    memory, flat, work = room
    points, products, gram = memory[:size], memory[size:], flat[size * WIDTH :]
    reduced, flat_reduced = memory[size + cells :], flat[(size + cells) * WIDTH :]
    out, flat_out = memory[size + 2 * cells :], flat[(size + 2 * cells) * WIDTH :]
    for i in range(size):
        work[_TRIAL, i] = x[i]
    best, promised, damping = math.inf, 0.0, 1e-5
    for _ in range(MAX_STEPS):
        cost = math.inf
        for block in range(passes):
            for i in range(size):
                value, nudge = work[_TRIAL, i], NUDGE if (i + 1) // WIDTH == block else 0.0
                points[i] = with_lane(spread(value), (i + 1) % WIDTH, value + nudge)
            residuals(data, points, out[block * n : (block + 1) * n])
            if block == 0:
                cost = _sum_of_squares(out, n)
            if not cost < best:
                break
        if cost < best:
            damping = _next_damping(damping, (best - cost) / promised)
            best = cost
            for i in range(size):
                x[i] = work[_TRIAL, i]
            _cross_products(out, flat_out, n, size, products)
        elif best == math.inf:
            break
        else:
            damping = max(damping * 6, 0.02)
        promised = _step(products, gram, x, lower, upper, damping, work, reduced, flat_reduced)
        if not n * promised > tolerance * best or promised < SLIVER * (best - rival) or best <= n * EXACT_FIT:
            break
    return max(best, n * EXACT_FIT)


@helper
def _next_damping(damping: float, achieved_share: float) -> float:
    if achieved_share < 0.25:
        return max(damping * 3, 0.02)
    return max(damping / 8, 1e-7) if achieved_share > 0.6 else damping


@in_place
def _sum_of_squares(out: LanesArray, n: int) -> float:
    even = odd = 0.0
    for t in range(n):
        even, odd = odd, even + out[t][0] * out[t][0]  # two sums in turn need not wait for each other
    return even + odd


@in_place
def _cross_products(out: LanesArray, flat: Floats, n: int, size: int, products: LanesArray) -> None:
    """The lower triangle of [r J]'[r J], from the residuals r and their nudged versions in `out`."""
    passes = size // WIDTH + 1
    for block in range(passes - 1, -1, -1):
        for t in range(n):
            residual, at = flat[uint64(t * WIDTH)], uint64(block * n + t)
            slopes = (out[at] - residual) * (1 / NUDGE)
            out[at] = slopes if block else with_lane(slopes, 0, residual)
    for row in range(0, size + 1, 4):  # four rows at a time keep the processor's pipeline full
        for block in range(row // WIDTH + 1):
            first = second = third = fourth = spread(0.0)
            for t in range(n):
                right, left = out[uint64(block * n + t)], (row // WIDTH * n + t) * WIDTH + row % WIDTH
                first += right * flat[uint64(left)]
                second += right * flat[uint64(left + 1)]
                third += right * flat[uint64(left + 2)]
                fourth += right * flat[uint64(left + 3)]
            at = row * passes + block
            products[uint64(at)], products[uint64(at + passes)] = first, second
            products[uint64(at + 2 * passes)], products[uint64(at + 3 * passes)] = third, fourth


@in_place
def _step(
    products: LanesArray,
    gram: Floats,
    x: Floats,
    lower: Floats,
    upper: Floats,
    damping: float,
    work: Floats,
    reduced: LanesArray,
    flat: Floats,
) -> float:
    """Make the damped Gauss-Newton step the trial, and return the fall in the sum that it promises.

    The first parameter to cross a bound is held there, and the others are solved again.
    """
    size = len(x)
    passes = size // WIDTH + 1
    width = passes * WIDTH
    for i in range(size):
        work[_TRIAL, i] = x[i]
        work[_GRADIENT, i] = gradient = gram[uint64((i + 1) * width)]
        pressed = x[i] <= lower[i] if gradient > 0 else x[i] >= upper[i]
        work[_FREE, i] = not pressed and 0 < gram[uint64((i + 1) * (width + 1))] < math.inf
    promised, blocked = 0.0, size
    while blocked >= 0:
        for cell in range((size + 1) * passes):
            reduced[cell] = products[cell]
        for i in range(size):
            flat[uint64((i + 1) * width)] = work[_GRADIENT, i]
        if not _solve(reduced, flat, gram, damping, work, size):
            break
        reach, blocked = 1.0, -1
        for i in range(size):
            room = (upper[i] if work[_MOVE, i] > 0 else lower[i]) - work[_TRIAL, i]
            if abs(room) < reach * abs(work[_MOVE, i]):
                reach, blocked = room / work[_MOVE, i], i
        for i in range(size):
            if work[_FREE, i]:
                # The equations just solved give J'J times the move, with no product to compute.
                move = reach * work[_MOVE, i]
                change = -reach * work[_GRADIENT, i] - damping * gram[uint64((i + 1) * (width + 1))] * move
                work[_TRIAL, i] += move
                promised -= move * (2 * work[_GRADIENT, i] + change)
                work[_GRADIENT, i] += change
        if blocked >= 0:
            work[_TRIAL, blocked] = upper[blocked] if work[_MOVE, blocked] > 0 else lower[blocked]
            work[_FREE, blocked] = False
    return promised


@helper
def _solve(rows: LanesArray, flat: Floats, gram: Floats, damping: float, work: Floats, size: int) -> bool:
    """The move of the free parameters, by Gaussian elimination of whole `rows`, from the last one upwards.

    Lane 0 of a row is its right side. False if the equations are not positive definite.
    """
    passes = size // WIDTH + 1
    width, is_positive = passes * WIDTH, True
    for row in range(size, 0, -1):
        diagonal, inverse = uint64(row * (width + 1)), 0.0
        if work[_FREE, uint64(row - 1)]:
            inverse = 1 / (flat[diagonal] + damping * gram[diagonal])
            is_positive &= 0 < inverse < math.inf
            for block in range((row - 1) // WIDTH + 1):
                pivot = rows[uint64(row * passes + block)] * inverse
                for above in range(row - 1, max(block * WIDTH - 1, 0), -1):
                    rows[uint64(above * passes + block)] -= pivot * flat[uint64(row * width + above)]
        work[_MOVE, uint64(row - 1)] = inverse
    for i in range(size):
        value = flat[uint64((i + 1) * width)]
        for j in range(i):
            value += flat[uint64((i + 1) * width + j + 1)] * work[_MOVE, j] if work[_FREE, j] else 0.0
        work[_MOVE, i] = -value * work[_MOVE, i] if work[_FREE, i] else 0.0
    return is_positive


@helper
def broadcast(x: Floats) -> LanesArray:
    """`x` in every lane: runs a model's recursion for one parameter vector."""
    points = zeros(len(x), np.float64)
    for i in range(len(x)):
        points[i] = spread(x[i])
    return points
