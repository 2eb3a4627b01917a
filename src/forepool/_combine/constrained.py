"""Constrained least squares: weights that are non-negative and sum to one.

With such weights w the combination's squared error is w'Sw, where S holds the cross-products of the members'
errors. If a subset's best sum-to-one weights are non-negative, they are its optimum. If not, or if its members
are collinear, some member can be spared, and the optimum is the best among the subsets with one fewer.
"""

import math

import numpy as np

from forepool._combine.weighted import prefer_perfect
from forepool._compiled.kernel import helper, kernel
from forepool._types import Bools, Floats, Ints

_COLLINEAR = 1e-13  # a Cholesky pivot below this share of its diagonal is rounding error


def sweep_cls(errors: Floats, train: Bools, targets: Ints, members: Bools) -> Floats:
    models = errors.shape[1]
    lattice = np.empty((len(targets), 2**models))
    for out, rows, target in zip(lattice, train, targets, strict=True):
        products = errors[rows].T @ errors[rows]
        sizes = products.diagonal()
        # A constant added to every entry moves no optimum, and makes S singular only for collinear members.
        shift = sizes[sizes > 0].min() if sizes.any() else 1.0
        _solve_lattice(products / shift + 1, errors[target], out)
    combined = lattice[:, members @ (1 << np.arange(models))]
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
