"""The weights w that are non-negative, sum to one and minimise w'Sw, by Lawson and Hanson's method."""

import math

import numpy as np

from forepool._compiled.kernel import helper, inlined, kernel
from forepool._compiled.lanes import Lanes, LanesArray, times
from forepool._types import Bools, Floats, Ints

_COLLINEAR = 1e-13  # a Cholesky pivot below this share of its diagonal is rounding error
_NO_GAIN = 1e-12  # a member whose gradient is below this cannot lower the error


@kernel
def least_variance_weights(products: Floats, members: Bools) -> Floats:
    """For each matrix S, on its row of `members`. A row without members has no weights."""
    count, models = members.shape
    factor, work, path = np.empty((models, models)), np.empty((3, models)), np.empty(models, np.int64)
    weights = np.zeros((count, models))
    for row in range(count):
        depth, total = active_set(products[row], members[row], path, factor, work), 0.0
        for i in range(depth):
            total += work[0, i]
        for i in range(depth):
            weights[row, path[i]] = work[0, i] / total
    return weights


@helper
def active_set(products: Floats, members: Bools, path: Ints, factor: Floats, work: Floats) -> int:
    """Minimise x'Sx / 2 - sum(x) for x >= 0, whose solution is a multiple of the weights.

    Returns how many members have one. They are the first of `path`, and the first row of `work` has their x.
    """
    models, depth, x, forward, trial = len(members), 0, work[0], work[1], work[2]
    for _ in range(10 * models):  # the method ends long before; the bound stops rounding error from cycling
        entering, steepest = -1, _NO_GAIN
        for member in range(models):
            if members[member]:
                gradient = 1.0
                for i in range(depth):
                    gradient -= products[member, path[i]] * x[i]
                if gradient > steepest:
                    entering, steepest = member, gradient
        if entering < 0 or depth == models:
            break
        path[depth], x[depth] = entering, 0.0
        if not extend_factor(products, path, depth, factor, forward) > 0:
            break
        depth = _descend(products, path, depth + 1, factor, forward, x, trial)
    return depth


@helper
def _descend(
    products: Floats, path: Ints, depth: int, factor: Floats, forward: Floats, x: Floats, trial: Floats
) -> int:
    """Move x to the optimum of the members on `path`, shedding each whose weight reaches zero. Returns their count."""
    while True:
        step, leaving = 1.0, -1
        for i in range(depth - 1, -1, -1):
            value = forward[i]
            for j in range(i + 1, depth):
                value -= factor[j, i] * trial[j]
            trial[i] = value * factor[i, i]
            if trial[i] < 0 and x[i] / (x[i] - trial[i]) <= step:
                step, leaving = x[i] / (x[i] - trial[i]), i
        for i in range(depth):
            x[i] += step * (trial[i] - x[i])
        if leaving < 0:
            return depth
        depth -= 1
        for i in range(leaving, depth):
            path[i], x[i] = path[i + 1], x[i + 1]
            extend_factor(products, path, i, factor, forward)


@inlined
def extend_factor(products: LanesArray, path: Ints, row: int, factor: LanesArray, forward: LanesArray) -> Lanes:
    """Add the member `path[row]`, in lanes or plain numbers. The diagonal holds inverses.

    The result is positive unless the earlier members span this one.
    """
    member = path[row]
    pivot = products[member, member]
    remainder = 1 + 0 * pivot
    for j in range(row):
        value = products[member, path[j]]
        for i in range(j):
            value -= times(factor[row, i], factor[j, i])
        factor[row, j] = value = value * factor[j, j]
        pivot -= times(value, value)
        remainder -= times(value, forward[j])
    factor[row, row] = 1 / math.sqrt(pivot)
    forward[row] = remainder * factor[row, row]
    return pivot - _COLLINEAR * products[member, member]
