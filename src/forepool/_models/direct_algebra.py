"""DIRECT's normal equations, for all steps at once. They are too small for BLAS and LAPACK to be quick."""

import numpy as np
from numba import uint64

from forepool._compiled.kernel import kernel
from forepool._compiled.lanes import WIDTH, numbers, spread, total, zeros
from forepool._types import Floats, Singles


@kernel
def weighted_products(inputs: Singles, targets: Floats, weights: Floats) -> Singles:
    """By step, [X y]' W [X y]. The `inputs` are by step, feature and origin, and a lane is an origin."""
    steps, features, origins = inputs.shape
    size, blocks = features + 1, -(-origins // (2 * WIDTH))
    rows, roots = zeros((size + 3) * blocks, np.float32), np.empty(origins, np.float32)  # they come in fours
    products, flat = np.empty((steps, size, size), np.float32), numbers(rows)
    for step in range(steps):
        for origin in range(origins):
            roots[origin] = np.sqrt(weights[step, origin])
            flat[features * blocks * 2 * WIDTH + origin] = roots[origin] * targets[step, origin]
        for i in range(features):
            row, given = flat[i * blocks * 2 * WIDTH :], inputs[step, i]
            for origin in range(origins):
                row[origin] = roots[origin] * given[origin]
        for i in range(0, size, 4):
            for j in range(min(i + 4, size)):
                first = second = third = fourth = spread(np.float32(0))
                for block in range(blocks):
                    right, at = rows[uint64(j * blocks + block)], i * blocks + block
                    first += right * rows[uint64(at)]
                    second += right * rows[uint64(at + blocks)]
                    third += right * rows[uint64(at + 2 * blocks)]
                    fourth += right * rows[uint64(at + 3 * blocks)]
                for more, sums in enumerate((first, second, third, fourth)):
                    if i + more < size:
                        products[step, i + more, j] = products[step, j, i + more] = total(sums)
    return products


@kernel
def ridge_slopes(products: Singles, penalty: float) -> Floats:
    """By step, (X'X + penalty I)^-1 X'y, from [X y]'[X y]. It factors that as L D L', and a lane is a step."""
    steps, size, features = len(products), products.shape[1], products.shape[1] - 1
    lower, scaled = zeros(size * size, np.float64), zeros(size, np.float64)
    slopes, flat = np.empty((steps, features)), numbers(lower)
    for first in range(0, steps, WIDTH):
        for lane in range(WIDTH):
            own = products[min(first + lane, steps - 1)]
            for i in range(size):
                for j in range(i + 1):
                    flat[uint64((i * size + j) * WIDTH + lane)] = own[i, j]
        for j in range(features):
            pivot = lower[j * size + j] + penalty
            for k in range(j):
                scaled[k] = lower[uint64(j * size + k)] * lower[uint64(k * size + k)]
                pivot -= scaled[k] * lower[uint64(j * size + k)]
            lower[j * size + j], inverse = pivot, 1 / pivot
            for i in range(j + 1, size):
                value = lower[uint64(i * size + j)]
                for k in range(j):
                    value -= scaled[k] * lower[uint64(i * size + k)]
                lower[uint64(i * size + j)] = value * inverse
        solution = lower[features * size :]  # the last row of L has made the forward substitution
        for j in range(features - 1, -1, -1):
            for k in range(j):
                solution[k] -= solution[j] * lower[uint64(j * size + k)]
            for lane in range(min(WIDTH, steps - first)):
                slopes[first + lane, j] = solution[j][lane]
    return slopes
