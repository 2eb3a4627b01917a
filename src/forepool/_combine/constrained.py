"""Constrained least squares for many subsets at once: weights that are non-negative and sum to one.

With such weights w the combination's squared error is w'Sw, where S holds the cross-products of the members'
errors. If a subset's best sum-to-one weights are non-negative, they are its optimum. If not, or if its members
are collinear, some member can be spared, and the optimum is the best among the subsets with one fewer.
With too many members for that lattice, each subset is solved on its own by an active-set method.
"""

import math

import numpy as np

from forepool._combine.enumeration import MAX_ENUMERATED
from forepool._combine.weighted import prefer_perfect
from forepool._compiled.kernel import helper, kernel
from forepool._types import Bools, Floats, Ints

_COLLINEAR = 1e-13  # a Cholesky pivot below this share of its diagonal is rounding error
_NO_GAIN = 1e-12  # a member whose gradient is below this cannot lower the error


def sweep_cls(errors: Floats, train: Bools, targets: Ints, members: Bools) -> Floats:
    models = errors.shape[1]
    whole = models <= MAX_ENUMERATED
    solved = np.empty((len(targets), 2**models if whole else len(members)))
    for out, rows, target in zip(solved, train, targets, strict=True):
        products = errors[rows].T @ errors[rows]
        sizes = products.diagonal()
        # A constant added to every entry moves no optimum, and makes S singular only for collinear members.
        shift = sizes[sizes > 0].min() if sizes.any() else 1.0
        if whole:
            _solve_lattice(products / shift + 1, errors[target], out)
        else:
            _solve_each(products / shift + 1, errors[target], members, out)
    combined = solved[:, members @ (1 << np.arange(models))] if whole else solved
    return prefer_perfect(combined, errors, train, targets, members)


@kernel
def _solve_lattice(products: Floats, errors: Floats, out: Floats) -> None:
    """The combined error of every subset, indexed by its bit mask.

    Counting upwards visits all subsets of a mask before it, and each mask extends an earlier one by its
    lowest bit, so the Cholesky factor L of S gains one row at a time.
    """
    models = len(errors)
    loss = np.empty(len(out))
    factor, forward = np.empty((models, models)), np.empty(models)  # L, and the solution of L z = 1
    path, weights = np.empty(models, np.int64), np.empty(models)
    depth = independent = 0
    for mask in range(1, len(out)):
        lowest = 0
        while not mask >> lowest & 1:
            lowest += 1
        depth -= lowest
        path[depth] = lowest
        independent = min(independent, depth)
        if independent == depth and _extend_factor(products, path, depth, factor, forward):
            independent += 1
        depth += 1

        feasible, precision, combined = independent == depth, 0.0, 0.0
        for i in range(depth - 1, -1, -1):
            if not feasible:
                break
            weight = forward[i]
            for j in range(i + 1, depth):
                weight -= factor[j, i] * weights[j]
            weights[i] = weight * factor[i, i]
            feasible = weight > 0
            precision += weights[i]
            combined += weights[i] * errors[path[i]]
        if feasible:
            loss[mask], out[mask] = 1 / precision, combined / precision
        else:
            best = mask ^ 1 << path[0]
            for i in range(1, depth):
                if loss[mask ^ 1 << path[i]] < loss[best]:
                    best = mask ^ 1 << path[i]
            loss[mask], out[mask] = loss[best], out[best]


@kernel
def _solve_each(products: Floats, errors: Floats, members: Bools, out: Floats) -> None:
    """Lawson and Hanson's method on x'Sx / 2 - sum(x) for x >= 0, whose solution is a multiple of the weights."""
    models = len(errors)
    factor, forward = np.empty((models, models)), np.empty(models)
    path, x, trial = np.empty(models, np.int64), np.empty(models), np.empty(models)
    for subset in range(len(members)):
        depth = 0
        for _ in range(10 * models):  # the method ends long before; the bound stops rounding error from cycling
            entering, steepest = -1, _NO_GAIN
            for member in range(models):
                if members[subset, member]:
                    gradient = 1.0
                    for i in range(depth):
                        gradient -= products[member, path[i]] * x[i]
                    if gradient > steepest:
                        entering, steepest = member, gradient
            if entering < 0 or depth == models:
                break
            path[depth], x[depth] = entering, 0.0
            if not _extend_factor(products, path, depth, factor, forward):
                break
            depth = _descend(products, path, depth + 1, factor, forward, x, trial)
        total = combined = 0.0
        for i in range(depth):
            total += x[i]
            combined += x[i] * errors[path[i]]
        out[subset] = combined / total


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
            _extend_factor(products, path, i, factor, forward)


@helper
def _extend_factor(products: Floats, path: Ints, row: int, factor: Floats, forward: Floats) -> bool:
    """Add the member `path[row]`; False if the earlier ones span it. The diagonal holds inverses."""
    member = path[row]
    pivot, remainder = products[member, member], 1.0
    for j in range(row):
        value = products[member, path[j]]
        for i in range(j):
            value -= factor[row, i] * factor[j, i]
        factor[row, j] = value = value * factor[j, j]
        pivot -= value * value
        remainder -= value * forward[j]
    if not pivot > _COLLINEAR * products[member, member]:
        return False
    factor[row, row] = 1 / math.sqrt(pivot)
    forward[row] = remainder * factor[row, row]
    return True
