"""Trains networks with one logistic hidden layer as R's `nnet` does: BFGS on squared errors.

Weights are laid out by hidden unit (bias, inputs, output weight), with the output's bias last. Single
precision is ample for a fit that stops long before it converges, and puts 16 observations in a `Lanes`.
A computed index is cast to `uint64`, or numba would spend as long on checking its sign as on the arithmetic.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64
from numpy.typing import NDArray

from forepool._compiled.kernel import helper, in_place, kernel
from forepool._compiled.lanes import WIDTH, Lanes, LanesArray, numbers, spread, total, zeros
from forepool._types import Ints

Singles = NDArray[np.float32]
_LANES = 2 * WIDTH
_GOOD_ENOUGH = 1e-4
_SATURATED = 9.94  # where the fraction in `_logistic` reaches 1


class _Data(NamedTuple):
    width: int  # inputs
    hidden: int
    inputs: LanesArray  # by block of observations, then by input
    targets: LanesArray
    present: LanesArray  # 0 in the lanes past the last observation
    activations: LanesArray  # of the latest `_loss`, by block and then by unit
    errors: LanesArray


@kernel
def train(inputs: Singles, targets: Singles, hidden: int, networks: Singles, steps: Ints) -> None:
    """Train each row of `networks` in place, for at most its number of `steps`."""
    n, width = inputs.shape
    blocks = -(-n // _LANES)
    data = _Data(
        width,
        hidden,
        zeros(blocks * width, np.float32),
        zeros(blocks, np.float32),
        zeros(blocks, np.float32),
        zeros(blocks * hidden, np.float32),
        zeros(blocks, np.float32),
    )
    for t in range(n):
        numbers(data.targets)[t], numbers(data.present)[t] = targets[t], 1
        for i in range(width):
            numbers(data.inputs)[(t // _LANES * width + i) * _LANES + t % _LANES] = inputs[t, i]
    for number, weights in enumerate(networks):
        _bfgs(data, weights, steps[number])


@helper
def _bfgs(data: _Data, weights: Singles, most_steps: int) -> None:
    """Nash's variable metric method: backtrack to a sufficient decrease, and restart now and then.

    The inverse Hessian H outgrows the processor's cache, so each step passes over it once: to apply the previous
    step's update, and to multiply it by the new gradient. Everything else follows from that product.
    """
    size, blocks = len(weights), -(-len(weights) // _LANES)
    x, trial, gradient = zeros(blocks, np.float32), zeros(blocks, np.float32), zeros(blocks, np.float32)
    direction, product = zeros(blocks, np.float32), zeros(blocks, np.float32)  # H times this gradient, and the next
    step, other = zeros(blocks, np.float32), zeros(blocks, np.float32)  # the update is step other' + other step'
    change, inverse = zeros(blocks, np.float32), zeros(size * blocks, np.float32)
    flat_trial, flat_gradient, flat_inverse = numbers(trial), numbers(gradient), numbers(inverse)
    flat_step, flat_other = numbers(step), numbers(other)
    for i in range(size):
        numbers(x)[i] = weights[i]
    loss = _loss(data, numbers(x))
    _gradient(data, numbers(x), flat_gradient)
    steps = age = 0  # age: updates since the last restart
    while steps < most_steps - 1 and loss > _GOOD_ENOUGH:
        if age == 0:
            flat_inverse[:] = 0
            for i in range(size):
                flat_inverse[(i // _LANES * size + i) * _LANES + i % _LANES] = 1
            for b in range(blocks):
                direction[b] = gradient[b]
                step[b] = other[b] = spread(np.float32(0))
        slope, length, tried = _dot(direction, gradient), 1.0, loss
        while slope * length > 1e-7 * loss:
            for b in range(blocks):
                trial[b] = x[b] - direction[b] * length
            tried = _loss(data, flat_trial)
            if tried < loss - 1e-4 * length * slope:
                break
            length, tried = length * 0.2, loss
        if not tried < loss:
            if age == 0:
                break
            age = 0
            continue

        for b in range(blocks):
            change[b] = gradient[b]
        _gradient(data, flat_trial, flat_gradient)
        _update_and_multiply(inverse, step, other, flat_step, flat_other, flat_gradient, product)
        for b in range(blocks):
            step[b], x[b] = trial[b] - x[b], trial[b]
            change[b], other[b] = gradient[b] - change[b], product[b] - direction[b]  # the latter is H times the former
        loss, steps, curvature = tried, steps + 1, _dot(step, change)
        age = age + 1 if curvature > 0 and age < 2 * size else 0
        if age:
            stretch = (1 + _dot(other, change) / curvature) / 2
            for b in range(blocks):
                other[b] = (step[b] * stretch - other[b]) * (1 / curvature)
            along_step, along_other = _dot(other, gradient), _dot(step, gradient)
            for b in range(blocks):
                direction[b] = product[b] + step[b] * along_step + other[b] * along_other
    for i in range(size):
        weights[i] = numbers(x)[i]


@in_place
def _dot(left: LanesArray, right: LanesArray) -> Any:
    products = left[0] * right[0]
    for b in range(1, len(left)):
        products += left[b] * right[b]
    return total(products)


@in_place
def _update_and_multiply(
    matrix: LanesArray, a: LanesArray, b: LanesArray, flat_a: Singles, flat_b: Singles, x: Singles, out: LanesArray
) -> None:
    """Add ab' + ba' to the symmetric `matrix`, stored by block and then by row, and multiply it by `x`."""
    size = len(matrix) // len(out)
    for block in range(len(out)):
        own_a, own_b, even, odd = a[block], b[block], spread(np.float32(0)), spread(np.float32(0))
        for i in range(size):
            at = uint64(block * size + i)
            matrix[at] = row = matrix[at] + own_a * flat_b[i] + own_b * flat_a[i]
            even, odd = odd, even + row * x[i]  # two sums in turn need not wait for each other
        out[block] = even + odd


@helper
def _logistic(x: Lanes) -> Lanes:
    """(1 + tanh(x / 2)) / 2 to within 5e-5, by Lambert's continued fraction, which is faster than exp."""
    x = max(min(x, _SATURATED), -_SATURATED)
    square = x * x
    numerator = x * (((square + 1512) * square + 277200) * square + 8648640)
    return 0.5 + numerator / (((square * 112 + 50400) * square + 3991680) * square + 34594560)


@in_place
def _loss(data: _Data, weights: Singles) -> float:
    """Takes the units in pairs, which share the loads. A last odd one is paired with itself."""
    width, hidden, inputs, targets, present, activations, errors = data
    blocks = len(targets)
    for unit in range(0, hidden, 2):
        twin = min(unit + 1, hidden - 1)
        first, second = unit * (width + 2), twin * (width + 2)
        for block in range(blocks):
            signal, twin_signal = spread(weights[uint64(first)]), spread(weights[uint64(second)])
            for i in range(width):
                value = inputs[uint64(block * width + i)]
                signal += value * weights[uint64(first + 1 + i)]
                twin_signal += value * weights[uint64(second + 1 + i)]
            activations[uint64(unit * blocks + block)] = signal
            activations[uint64(twin * blocks + block)] = twin_signal
    for i in range(len(activations)):
        activations[i] = _logistic(activations[i])
    squares = spread(np.float32(0))
    for block in range(blocks):
        error = weights[uint64(hidden * (width + 2))] - targets[block]
        for unit in range(hidden):
            error += activations[uint64(unit * blocks + block)] * weights[uint64(unit * (width + 2) + width + 1)]
        errors[block] = error = error * present[block]
        squares += error * error
    return np.float64(total(squares))


@in_place
def _gradient(data: _Data, weights: Singles, out: Singles) -> None:
    """At the weights of the latest `_loss`, whose activations it uses up."""
    width, hidden, inputs, _, _, activations, errors = data
    zero, blocks = spread(np.float32(0)), len(errors)
    error_sum = zero
    for block in range(blocks):
        error_sum += errors[block]
    out[uint64(hidden * (width + 2))] = 2 * total(error_sum)
    for unit in range(hidden):
        first, outer, bias = unit * (width + 2), zero, zero
        weight = 2 * weights[uint64(first + width + 1)]
        for block in range(blocks):
            activation = activations[uint64(unit * blocks + block)]
            outer += errors[block] * activation
            delta = errors[block] * activation * (1 - activation) * weight
            activations[uint64(unit * blocks + block)] = delta
            bias += delta
        out[uint64(first)], out[uint64(first + width + 1)] = total(bias), 2 * total(outer)
    for unit in range(0, hidden, 2):
        twin = min(unit + 1, hidden - 1)
        for i in range(width):
            inner = twin_inner = zero
            for block in range(blocks):
                value = inputs[uint64(block * width + i)]
                inner += activations[uint64(unit * blocks + block)] * value
                twin_inner += activations[uint64(twin * blocks + block)] * value
            out[uint64(unit * (width + 2) + 1 + i)] = total(inner)
            out[uint64(twin * (width + 2) + 1 + i)] = total(twin_inner)
